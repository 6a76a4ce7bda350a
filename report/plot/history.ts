// Outputs against time: one plot for each, since their units differ.
import type { History, Results } from "../../runtime/study/results.js";
import { seriesColour } from "../colours.js";
import { type Markup, markup, svg, symbol, text } from "../markup.js";
import { linearTicks } from "../scales.js";
import { historiesOf, labelsOf, own } from "../table/columns.js";
import { curve, legend, type Series } from "./log-log.js";

type Point = readonly [t: number, value: number];

const width = 560;
const area = { left: 62, top: 22, width: 480, height: 220 };
const bottom = area.top + area.height;
const MOST_LEVELS = 6;
/** A variation below this share of the values is rounding, and is drawn flat. */
const FLAT = 1e-9;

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

/** The ends, and the least and the largest value in each column of pixels, so that no peak is lost. */
function thinned(points: readonly Point[]): Point[] {
  const size = Math.ceil(points.length / area.width);
  const kept = new Set(points.slice(0, 1));
  for (let start = 0; start < points.length; start += size) {
    const sorted = points.slice(start, start + size).sort((a, b) => a[1] - b[1]);
    for (const point of [sorted[0], sorted[sorted.length - 1]].sort((a, b) => a[0] - b[0])) kept.add(point);
  }
  return [...new Set([...kept, ...points.slice(-1)])];
}

function rangeOf(values: readonly number[], padding: number): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const size = Math.max(-low, high);
  const margin = high - low > FLAT * size ? padding * (high - low) : 0.1 * size || 1;
  return [low - margin, high + margin];
}

/** Where the values differ in their late digits only, the labels count from a round number near them. */
function offsetOf(low: number, high: number): number {
  const unit = 10 ** Math.ceil(Math.log10(high - low));
  return high - low < 1e-3 * Math.abs(low) ? Number((Math.floor(low / unit) * unit).toPrecision(14)) : 0;
}

function drawing(name: string, series: readonly Series[]): { content: Markup; height: number } {
  const all = series.flatMap(({ points }) => points);
  const [[first, last], [low, high]] = [0, 1].map((axis) =>
    rangeOf(
      all.map((point) => point[axis]),
      0.06 * axis,
    ),
  );
  const offset = offsetOf(low, high);
  const column = (t: number): number => area.left + ((t - first) / (last - first)) * area.width;
  const row = (value: number): number => bottom - ((value - low) / (high - low)) * area.height;
  const [times, values] = [linearTicks(first, last, 8), linearTicks(low - offset, high - offset, 6)];
  const grid = (path: Markup): Markup => markup`<path d="${path}" stroke="#e4e4e4" stroke-width="0.7"/>`;
  const key = series.length > 1 ? legend(series, bottom + 60) : { entries: undefined, end: bottom + 46 };
  const content = [
    markup`<rect width="${width}" height="${key.end}" fill="#fff"/>`,
    times.ticks.map(({ value, label }) => [
      grid(markup`M${column(value)} ${area.top}V${bottom}`),
      text(column(value), bottom + 18, "middle", label),
    ]),
    values.ticks.map(({ value, label }) => [
      grid(markup`M${area.left} ${row(value + offset)}h${area.width}`),
      text(area.left - 5, row(value + offset) + 4, "end", label),
    ]),
    text(area.left, area.top - 6, "start", [
      values.factor,
      offset !== 0 && ` ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`,
    ]),
    markup`<rect x="${area.left}" y="${area.top}" width="${area.width}" height="${area.height}" fill="none" stroke="#000" stroke-width="0.8"/>`,
    text(area.left + area.width / 2, bottom + 37, "middle", ["time", times.factor && [" (", times.factor, ")"]]),
    markup`<g transform="translate(12 ${area.top + area.height / 2}) rotate(-90)">${text(0, 0, "middle", symbol(name, "svg"))}</g>`,
    series.map((one) => {
      const placed = one.points.map(([t, value]): Point => [column(t), row(value)]);
      return markup`<g class="series">${curve(one, placed, placed.length > 20 ? placed.slice(-1) : placed)}</g>`;
    }),
    key.entries,
  ];
  return { content: markup`${content}`, height: key.end };
}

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
    return series.length > 0 ? [{ name, ...drawing(name, series) }] : [];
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
