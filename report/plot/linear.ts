// Plots of curves over a linear axis.
import { extent } from "d3-array";
import { scaleLinear } from "d3-scale";
import { type Markup, markup, type Part, text } from "../markup.js";
import { linearTicks, logarithmicTicks } from "../scales.js";
import { curve, legend, type Series } from "./log-log.js";

export type Point = readonly [x: number, y: number];

export interface LinearPlot {
  readonly xLabel: Part;
  readonly yLabel?: Part;
  /** A curve breaks where a value is not finite. */
  readonly series: readonly Series[];
  /** Points that the axes must reach too. */
  readonly reach?: readonly Point[];
  /** Whether the values are decimal logarithms. */
  readonly logarithmic?: boolean;
  readonly marked: (points: readonly Point[]) => readonly Point[];
}

export const plotWidth = 560;
export const plotArea = { left: 62, top: 22, width: 480, height: 220 };
/** A variation below this share of the values is rounding, and is drawn flat. */
const FLAT = 1e-9;

/** The ends, the least and the largest of each run of points within half a unit of the drawing, so that no peak is lost. */
export function thinned(points: readonly Point[]): Point[] {
  const column = (at: number): number =>
    Math.floor((2 * plotArea.width * (points[at][0] - points[0][0])) / (points[points.length - 1][0] - points[0][0]));
  const kept = new Set<number>();
  for (let start = 0, end = 1; start < points.length; start = end++) {
    let [least, most] = [start, start];
    const isKnown = Number.isFinite(points[start][1]);
    for (; end < points.length && column(end) === column(start) && Number.isFinite(points[end][1]) === isKnown; end++) {
      if (points[end][1] < points[least][1]) least = end;
      if (points[end][1] > points[most][1]) most = end;
    }
    for (const at of [start, Math.min(least, most), Math.max(least, most), end - 1]) kept.add(at);
  }
  return Array.from(kept, (at) => points[at]);
}

function rangeOf(values: readonly number[], padding: number, least = 0): [number, number] {
  const [low = 0, high = 0] = extent(values.filter((value) => Math.abs(value) < 1e305));
  const size = Math.max(-low, high);
  const margin = Math.max(
    high - low > FLAT * size ? padding * (high - low) : 0.1 * size || 1,
    (least - high + low) / 2,
  );
  return [low - margin, high + margin];
}

/** Where the values differ in their late digits only, the labels count from a round number near them. */
function offsetOf(low: number, high: number): number {
  const unit = 10 ** Math.ceil(Math.log10(high - low));
  return high - low < 1e-3 * Math.abs(low) ? Number((Math.floor(low / unit) * unit).toPrecision(14)) : 0;
}

export function linearPlot(plot: LinearPlot): { content: Markup; height: number } {
  const { series, reach = [], logarithmic } = plot;
  const { left, top, width, height } = plotArea;
  const bottom = top + height;
  const all = [...reach, ...series.flatMap(({ points }) => points)];
  const along = (axis: number): number[] => all.map((point) => point[axis]);
  const [first, last] = rangeOf(along(0), 0);
  const [low, high] = rangeOf(along(1), 0.06, logarithmic ? 1 : 0);
  const offset = logarithmic ? 0 : offsetOf(low, high);
  const column = scaleLinear([first, last], [left, left + width]);
  const row = scaleLinear([low, high], [bottom, top]).clamp(true);
  const across = linearTicks(first, last, 8);
  const up = logarithmic
    ? { ticks: logarithmicTicks(low, high).filter(({ label }) => label), factor: undefined }
    : linearTicks(low - offset, high - offset, 6);
  const grid = (path: Markup): Markup => markup`<path d="${path}" stroke="#e4e4e4" stroke-width="0.7"/>`;
  const key = series.length > 1 ? legend(series, bottom + 60) : { entries: undefined, end: bottom + 46 };
  const content = [
    markup`<rect width="${plotWidth}" height="${key.end}" fill="#fff"/>`,
    across.ticks.map(({ value, label }) => [
      grid(markup`M${column(value)} ${top}V${bottom}`),
      text(column(value), bottom + 18, "middle", label),
    ]),
    up.ticks.map(({ value, label }) => [
      grid(markup`M${left} ${row(value + offset)}h${width}`),
      text(left - 5, row(value + offset) + 4, "end", label),
    ]),
    text(left, top - 6, "start", [up.factor, offset !== 0 && ` ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`]),
    markup`<rect x="${left}" y="${top}" width="${width}" height="${height}" fill="none" stroke="#000" stroke-width="0.8"/>`,
    text(left + width / 2, bottom + 37, "middle", [plot.xLabel, across.factor && [" (", across.factor, ")"]]),
    markup`<g transform="translate(12 ${top + height / 2}) rotate(-90)">${text(0, 0, "middle", plot.yLabel)}</g>`,
    series.map((one) => {
      const runs: Point[][] = [[]];
      for (const [x, y] of one.points) {
        if (Number.isFinite(y)) runs[runs.length - 1].push([column(x), row(y)]);
        else runs.push([]);
      }
      return markup`<g class="series">${runs.map((run) => run.length > 0 && curve(one, run, plot.marked(run)))}</g>`;
    }),
    key.entries,
  ];
  return { content: markup`${content}`, height: key.end };
}
