import type { Level, Results, Run } from "../../runtime/study/results.js";
import { type Column, columnsOf, labelsOf, secondsOf } from "../table/columns.js";
import { greekLetter } from "../symbols.js";
import { seriesColour } from "../colours.js";
import { type Markup, type Part, svg, symbol, text } from "../markup.js";
import { logLogPlot, type Series } from "./log-log.js";

/** The errors against the unknowns or, in a study over a param that leaves the mesh alone, against the time step or that param. */
export function convergencePlot(results: Results, dimension?: number): Markup | undefined {
  const swept = sweptParam(results);
  if (swept) {
    const abscissae = (run: Run): number[] => run.levels.map((level) => swept.value(level) ?? NaN);
    return plot(results, `error against ${swept.name}`, symbol(swept.name, "svg"), abscissae);
  }
  const abscissae = (run: Run): number[] => run.levels.map((level) => level.unknowns);
  return plot(results, "error against unknowns", "unknowns", abscissae, dimension);
}

/** That plot as a drawing on its own, which says so if there is nothing to plot. */
export function convergenceSvg(results: Results, dimension?: number): Markup {
  const excuse = "nothing to plot: that takes two rows with an error, an estimator or a changing output";
  return convergencePlot(results, dimension) ?? svg(480, 40, excuse, text(240, 24, "middle", excuse));
}

/** Against the time up to and including each level, since an adapted mesh is not to be had without those before it. */
export function timePlot(results: Results): Markup | undefined {
  if (sweptParam(results)) return undefined;
  const abscissae = (run: Run): number[] => {
    let total = 0;
    return run.levels.map((level) => (total += secondsOf(level)));
  };
  return plot(results, "error against time", "cumulative time (s)", abscissae);
}

function sweptParam({ runs }: Results): Column | undefined {
  if (runs.some(({ levels }) => levels.some((level) => level.unknowns !== levels[0].unknowns))) return undefined;
  const varies = (column: Column): boolean => runs.some(({ levels }) => new Set(levels.map(column.value)).size > 1);
  const columns = columnsOf(runs.flatMap((run) => run.levels));
  return (
    columns.find((column) => column.kind === "dt" && varies(column)) ?? columns.find(({ kind }) => kind === "setting")
  );
}

function plot(
  { runs }: Results,
  title: string,
  xLabel: Part,
  abscissaeOf: (run: Run) => number[],
  dimension?: number,
): Markup | undefined {
  const labels = labelsOf(runs);
  const compared = runs.length > 1;
  const kinds = new Set(columnsOf(runs.flatMap((run) => run.levels)).map((column) => column.kind));
  // With no error and no estimator, the change in each output is what shows convergence.
  const measured = kinds.has("error") || kinds.has("estimator");

  const series = runs.flatMap((run, runIndex) => {
    const columns = columnsOf(run.levels);
    const ofKind = (kind: Column["kind"]): Column[] => columns.filter((column) => column.kind === kind);
    // A comparison shows each run's last error alone, which is its total.
    const errors = ofKind("error").slice(compared ? -1 : 0);
    const abscissae = abscissaeOf(run);
    return (measured ? [...errors, ...ofKind("estimator")] : ofKind("output")).map((column, index): Series => {
      const valueOf = (level: Level | undefined): number => (level && column.value(level)) ?? NaN;
      const ordinates = run.levels.map((level, row) =>
        measured ? valueOf(level) : Math.abs(valueOf(level) - valueOf(run.levels[row - 1])),
      );
      const prefix = compared ? `${labels[runIndex]}: ` : "";
      return {
        label: [prefix, symbol(column.name, "svg")],
        length: prefix.length + greekLetter(column.name).length,
        colour: compared ? seriesColour(runIndex) : column.name === "total" ? "#555" : seriesColour(index),
        marker: compared ? runIndex + Math.max(0, index - errors.length) : index,
        heavy: !compared && column.name === "total",
        dashed: column.kind === "estimator",
        points: ordinates.map((ordinate, row) => [abscissae[row], ordinate]),
      };
    });
  });
  const quantities = kinds.has("kernel")
    ? ["inf-sup constant"]
    : ["error", "estimator"].filter((kind) => kinds.has(kind as Column["kind"]));
  const yLabel = measured ? quantities.join(" and ") : "change from the level before";
  return logLogPlot({ title, xLabel, yLabel, series, dimension });
}
