// The files that sum up a study.
import type { Results } from "../../runtime/study/results.js";
import { historySvg } from "../plot/history.js";
import { historiesOf } from "../table/columns.js";
import { csvHistory, csvTable } from "../table/csv.js";
import { latexTable } from "../table/latex.js";
import type { Report } from "./report.js";

type Renderers = Record<string, (results: Results, report: Report) => string>;

const PAGE = "report.html";

const summaries: Renderers = {
  "results.json": (results) => JSON.stringify(results, null, 2) + "\n",
  "table.csv": csvTable,
  "table.tex": latexTable,
  "convergence.svg": (results, report) => report.convergenceSvg(results),
};

const histories: Renderers = {
  "history.csv": csvHistory,
  "history.svg": (results) => `<?xml version="1.0" encoding="UTF-8"?>\n${historySvg(results).source}\n`,
};

export const summaryNames = [...Object.keys(summaries), PAGE];
/** Written where a run has time steps. */
export const historyNames = Object.keys(histories);

/** Names and texts, the page last. Given the files of `fields`, it links to those and to the others. */
export function* summaryFiles(
  results: Results,
  report: Report,
  fields?: readonly string[],
): Generator<[string, string]> {
  const ofTime = results.runs.some((run) => historiesOf(run).length > 0) ? histories : {};
  for (const [name, render] of Object.entries({ ...ofTime, ...summaries })) yield [name, render(results, report)];
  yield [PAGE, report.html(results, fields && [...Object.keys({ ...summaries, ...ofTime }), ...fields])];
}
