// `weakform/report`: tables, plots, pictures and the HTML page, as text. It runs in Node and in browsers.
import type { FormModule, Names } from "../runtime/contract.js";
import { WeakformError } from "../runtime/errors.js";
import type { Solution } from "../runtime/study/solution.js";
import type { Results, Run } from "../runtime/study/results.js";
import { study, type StudyOptions } from "../runtime/study/study.js";
import { Report } from "./page/report.js";
import { drawLevel } from "./picture/pictures.js";
import { convergenceSvg } from "./plot/convergence.js";
import { csvTable } from "./table/csv.js";
import { htmlTable } from "./table/html.js";
import { latexTable } from "./table/latex.js";
import { comparisonTable } from "./table/text.js";

const formats = {
  text: (results: Results): string => comparisonTable(results),
  csv: csvTable,
  latex: latexTable,
  html: (results: Results): string => htmlTable(results).source,
};

const resultsOf = (given: Run | Results): Results => ("runs" in given ? given : { format: 1, runs: [given] });

/** The table of one run, as `study` gives it, or of all the runs of a results JSON. */
export function table(results: Run | Results, format: "text" | "csv" | "latex" | "html" = "text"): string {
  if (!Object.hasOwn(formats, format))
    throw new WeakformError(`there is no table format '${format}'; there are ${Object.keys(formats).join(", ")}`);
  return formats[format](resultsOf(results));
}

/** Errors and estimators against unknowns, as SVG. With the mesh's dimension, slopes are rounded to its fractions. */
export function plot(results: Run | Results, { dimension }: { readonly dimension?: number } = {}): string {
  return convergenceSvg(resultsOf(results), dimension).source;
}

/** The mesh, and each field and indicator, of a solved problem or a level of a study: one HTML `figure` a picture. */
export async function pictures<N extends Names>(solution: Solution<N>): Promise<{ mesh: string[]; fields: string[] }> {
  const { mesh, fields } = await solution.withSnapshot(drawLevel);
  return { mesh: mesh.figures.map(({ source }) => source), fields: fields.map(({ source }) => source) };
}

/** Runs a study as `study` does, and gives its report too: one page that needs no other file. */
export async function studyWithReport<N extends Names>(
  module: FormModule<N>,
  options: StudyOptions<N> = {},
): Promise<{ run: Run; html: string }> {
  const report = new Report();
  report.beginRun();
  const run = await study(module, {
    ...options,
    async onInstant({ isFrame, name, t }, solution) {
      if (isFrame) await solution.withSnapshot((snapshot) => report.addFrame(name, t, snapshot), false);
    },
    async onLevel(level, solution) {
      await solution.withSnapshot((snapshot) => report.addLevel(snapshot));
      await options.onLevel?.(level, solution);
    },
  });
  report.finish();
  return { run, html: report.html(resultsOf(run)) };
}
