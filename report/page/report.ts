import type { EstimatorTerm, Results, Run, Snapshot } from "../../runtime/study/results.js";
import { Film } from "../picture/film.js";
import { historyPlots } from "../plot/history.js";
import { labelsOf, own } from "../table/columns.js";
import { convergencePlot, convergenceSvg, timePlot } from "../plot/convergence.js";
import { figure, type Markup, markup, minus, type Part, symbol } from "../markup.js";
import { drawLevel, type MeshPicture } from "../picture/pictures.js";
import { type Description, Problem } from "../typeset/problem.js";
import { termShares } from "../plot/shares.js";
import { slider, sliderDigest, sliderScript } from "./slider.js";
import { style } from "./style.js";
import { htmlTable } from "../table/html.js";

/** What is kept of a run's snapshots: finished figures, whose size does not grow with the mesh. */
interface Gallery {
  readonly description?: Description;
  problem?: Problem;
  readonly meshes: MeshPicture[];
  readonly terms: (readonly EstimatorTerm[])[];
  /** Of the last level. */
  fields: readonly Markup[];
  doubtful: readonly Markup[];
  /** The frames of the last two levels, until the run ends and those of one are drawn. */
  films: { readonly film: Film; readonly level: number; readonly timeName: string }[];
  animation?: { readonly level: number; readonly content: Markup };
}

/** The page may load nothing and run nothing but its slider, whatever text finds its way in. */
const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/** Collects the figures of a study as it goes, and prints them with its results as one self-contained page. */
export class Report {
  private readonly galleries: Gallery[] = [];
  private dimension = 2;
  private finished = false;

  beginRun(description?: Description): void {
    this.endRun();
    this.galleries.push({ description, meshes: [], terms: [], fields: [], doubtful: [], films: [] });
  }

  /** A frame of the level that is being solved. */
  addFrame(timeName: string, time: number, snapshot: Snapshot): void {
    const gallery = this.galleries[this.galleries.length - 1];
    const level = gallery.meshes.length;
    if (gallery.films.at(-1)?.level !== level)
      gallery.films = [...gallery.films.slice(-1), { film: new Film(snapshot), level, timeName }];
    gallery.films[gallery.films.length - 1].film.add(time, snapshot);
  }

  /** A level that failed in its first step has nothing to show. */
  private endRun(): void {
    const gallery = this.galleries.at(-1);
    const last = gallery?.films.splice(0).findLast(({ film }) => film.length > 1);
    const frames = last?.film.draw();
    if (gallery && last && frames?.[0].figures.length)
      gallery.animation = { level: last.level, content: slider(last.timeName, frames) };
  }

  addLevel(snapshot: Snapshot): void {
    const gallery = this.galleries[this.galleries.length - 1];
    const { mesh, fields, doubtful } = drawLevel(snapshot, gallery.meshes.length);
    gallery.meshes.push(mesh);
    gallery.fields = fields;
    gallery.doubtful = doubtful;
    gallery.terms.push(snapshot.terms);
    this.dimension = snapshot.mesh.dimension;
  }

  finish(): void {
    this.endRun();
    this.finished = true;
  }

  convergenceSvg(results: Results): string {
    return `<?xml version="1.0" encoding="UTF-8"?>\n${convergenceSvg(results, this.dimension).source}\n`;
  }

  /** `files` lie beside the page, which links to them. */
  html(results: Results, files: readonly string[] = []): string {
    const { runs } = results;
    const labels = labelsOf(runs);
    const title = [...new Set(runs.map((run) => run.name))].join(", ") || "weakform";
    const failures = runs.map(
      ({ error, levels }, index) =>
        error !== undefined &&
        markup`<div class="failure">${labels[index]} failed on level ${levels.length}:<pre>${error}</pre></div>\n`,
    );
    const overview = [tableOf(results), this.plots(results)];
    const body =
      runs.length === 1
        ? [settingsOf(runs[0]), this.problem(0, runs[0], 2), overview, this.details(0, runs[0], 2)]
        : [
            overview,
            runs.map((run, index) =>
              section(2, labels[index], [settingsOf(run), this.problem(index, run, 3), this.details(index, run, 3)]),
            ),
          ];
    const links = files.map((file) => markup`<a href="./${encodeURIComponent(file)}">${file}</a>&emsp; `);
    const moves = this.galleries.some(({ animation }) => animation);
    return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}${moves && `; script-src '${sliderDigest}'`}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${style}</style>
</head>
<body>
<h1>${title}</h1>
${!this.finished && markup`<p class="note">The study had not ended when this was written. These are its finished levels.</p>`}
${failures}${warningsOf(results)}${body}${links.length > 0 && section(2, "Files", markup`<p>${links}</p>`)}
${moves && sliderScript}</body>
</html>
`.source;
  }

  /** The results of one run, pictures before plots, for a page that has the style and shows the problem apart. */
  panel(results: Results): string {
    const [run] = results.runs;
    const pictures = [this.fields(0, run, 2), this.meshes(0, run, 2)];
    const script = this.galleries[0].animation && sliderScript;
    return markup`${warningsOf(results)}${tableOf(results)}${pictures}${this.plots(results)}${this.shares(0, run, 2)}${script}`
      .source;
  }

  private plots(results: Results): Part {
    const convergence = [convergencePlot(results, this.dimension), timePlot(results)].flatMap((plot) => plot ?? []);
    const framed = (plots: readonly Markup[]): Markup[] => plots.map((plot) => figure(plot, undefined));
    return [figures(2, "Convergence", framed(convergence)), figures(2, "History", framed(historyPlots(results)))];
  }

  private typeset(index: number, { settings }: Run): Problem | undefined {
    const gallery = this.galleries[index];
    return (gallery.problem ??= gallery.description && new Problem(gallery.description, settings, this.dimension));
  }

  private problem(index: number, run: Run, rank: number): Part {
    const problem = this.typeset(index, run);
    if (!problem) return undefined;
    // In a comparison the results come first, and each problem is folded away.
    return rank === 2
      ? section(rank, "Problem", problem.section)
      : markup`<details${index === 0 && " open"}><summary>Problem</summary>${problem.section}</details>\n`;
  }

  private details(index: number, run: Run, rank: number): Part {
    return [this.shares(index, run, rank), this.meshes(index, run, rank), this.fields(index, run, rank)];
  }

  private shares(index: number, run: Run, rank: number): Part {
    const problem = this.typeset(index, run);
    const shares = termShares(
      this.galleries[index].terms,
      (term) => problem?.term(term) ?? markup`<code>${term.text}</code>`,
    );
    return shares.length > 0 && section(rank, "Estimator terms", shares);
  }

  private meshes(index: number, run: Run, rank: number): Part {
    const chosen = chooseMeshes(this.galleries[index].meshes, run);
    return figures(
      rank,
      "Meshes",
      [0, 1].flatMap((view) => chosen.flatMap((mesh) => mesh.figures[view] ?? [])),
    );
  }

  private fields(index: number, run: Run, rank: number): Part {
    const { meshes, fields, doubtful, animation } = this.galleries[index];
    return [
      figures(
        rank,
        `${run.levels[0]?.kernel === undefined ? "Fields" : "The worst mode"} on level ${meshes.length - 1}`,
        fields,
      ),
      doubtful.length > 0 &&
        markup`<details><summary>Vector fields as displacements</summary><div class="figures">${doubtful}</div></details>\n`,
      animation && section(rank, `Frames of level ${animation.level}`, animation.content),
    ];
  }
}

function section(rank: number, title: string, content: Part): Markup {
  return markup`<section><h${rank}>${title}</h${rank}>\n${content}</section>\n`;
}

function figures(rank: number, title: string, items: readonly Markup[]): Part {
  return items.length > 0 && section(rank, title, markup`<div class="figures">${items}</div>`);
}

function tableOf(results: Results): Part {
  return results.runs.some((run) => run.levels.length > 0) && section(2, "Results", htmlTable(results));
}

function warningsOf({ runs }: Results): Part {
  const labels = labelsOf(runs);
  return runs.map(({ warnings = [] }, index) =>
    warnings.map(({ message, location }) => {
      const place = location && markup` <span class="place">${location.file}:${location.line}</span>`;
      return markup`<div class="warning">Warning${runs.length > 1 && [" in ", labels[index]]}: ${message}${place}</div>\n`;
    }),
  );
}

function settingsOf({ settings, levels }: Run): Part {
  const items = Object.entries(settings)
    .filter(([name]) => own(levels[0]?.settings, name) === undefined)
    .map(([name, value], index) => [
      index > 0 && ",\u2002",
      symbol(name, "html"),
      `\u00a0=\u00a0${typeof value === "number" ? minus(String(Number(value.toPrecision(12)))) : value}`,
    ]);
  return items.length > 0 && markup`<p class="note">${items}</p>\n`;
}

/** The first mesh, the last whose cells can be told apart, and one between. */
function chooseMeshes(meshes: readonly MeshPicture[], { levels }: Run): MeshPicture[] {
  const distinct = meshes.filter(
    (mesh, level) => level === 0 || (mesh.legible && levels[level].cells !== levels[level - 1].cells),
  );
  const last = distinct.length - 1;
  return distinct.filter((_, index) => index === 0 || index === Math.round(last / 2) || index === last);
}
