// Outputs against time: one plot for each, since their units differ.
import type { History, Results } from "../../runtime/study/results.js";
import { seriesColour } from "../colours.js";
import { type Markup, markup, svg, symbol, text } from "../markup.js";
import { historiesOf, labelsOf, own } from "../table/columns.js";
import { linearPlot, plotWidth as width, type Point, thinned } from "./linear.js";
import type { Series } from "./log-log.js";

const MOST_LEVELS = 6;

/** The levels of a single run, or the last level of each of several. */
function labelledHistories({ runs }: Results): { label: string; history: History }[] {
  const labels = labelsOf(runs);
  return runs.flatMap((run, index) =>
    historiesOf(run)
      .map((history, level) => {
        const settings = Object.entries(run.levels[level]?.settings ?? {}).map((entry) => entry.join("="));
        return { history, label: runs.length > 1 ? labels[index] : settings.join() || `level ${level}` };
      })
      .slice(runs.length > 1 ? -1 : -MOST_LEVELS),
  );
}

const marked = (points: readonly Point[]): readonly Point[] => (points.length > 20 ? points.slice(-1) : points);

function drawings(results: Results): { name: string; content: Markup; height: number }[] {
  const histories = labelledHistories(results);
  const names = new Set(histories.flatMap(({ history }) => Object.keys(history.outputs)));
  return [...names].flatMap((name) => {
    const series = histories.flatMap(({ label, history: { t, outputs } }, index): Series[] => {
      const points = (own(outputs, name) ?? []).flatMap((value, step): Point[] =>
        value === null ? [] : [[t[step], value]],
      );
      const look = { colour: seriesColour(index), marker: index, dashed: false, heavy: false };
      return points.length > 0 ? [{ label, length: label.length, points: thinned(points), ...look }] : [];
    });
    return series.length > 0
      ? [{ name, ...linearPlot({ xLabel: "time", yLabel: symbol(name, "svg"), series, marked }) }]
      : [];
  });
}

export function historyPlots(results: Results): Markup[] {
  return drawings(results).map(({ name, content, height }) => svg(width, height, `${name} against time`, content));
}

/** All of them in one drawing, one under another. */
export function historySvg(results: Results): Markup {
  let top = 0;
  const placed = drawings(results).map(
    ({ content, height }) => markup`<g transform="translate(0 ${(top += height) - height})">${content}</g>`,
  );
  const excuse = "nothing to plot: no output is a number";
  return top > 0
    ? svg(width, top, "outputs against time", placed)
    : svg(480, 40, excuse, text(240, 24, "middle", excuse));
}
