// Log-log plots. Inside this file every coordinate is a decimal logarithm until it is placed.
import { scaleLinear } from "d3-scale";
import { type Markup, markup, minus, type Part, svg, text } from "../markup.js";
import { logarithmicTicks } from "../scales.js";

type Point = readonly [x: number, y: number];

export interface Series {
  readonly label: Part;
  /** About how many characters the label has. */
  readonly length: number;
  readonly colour: string;
  readonly marker: number;
  readonly dashed: boolean;
  readonly heavy: boolean;
  /** Those that are not positive are left out. */
  readonly points: readonly Point[];
}

export interface Plot {
  readonly title: string;
  readonly xLabel: Part;
  readonly yLabel: string;
  readonly series: readonly Series[];
  /** Given where the abscissa counts unknowns, so that slopes are likely to be multiples of its reciprocal. */
  readonly dimension?: number;
}

const width = 560;
const area = { left: 62, top: 10, width: 480, height: 320 };
const bottom = area.top + area.height;
const markers = [
  "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
  "m-2.9-2.9h5.8v5.8h-5.8z",
  "m0-4l3.7 6.4h-7.4z",
  "m0-4l4 4l-4 4l-4-4z",
  "m0 4l3.7-6.4h-7.4z",
];

/** Undefined unless the points lie at two places along the axis, at least. */
export function logLogPlot(plot: Plot): Markup | undefined {
  const series = plot.series
    .map((one) => ({
      ...one,
      points: one.points
        .map(([x, y]): Point => [Math.log10(x), Math.log10(y)])
        .filter((point) => point.every(Number.isFinite)),
    }))
    .filter(({ points }) => points.length > 0);
  const points = series.flatMap((one) => one.points);
  if (points.every(([x]) => x === points[0][0])) return undefined;

  const guides = slopeGuides(series, plot.dimension);
  const [xLow, xHigh] = paddedRange(points.map(([x]) => x));
  const [yLow, yHigh] = paddedRange([...points, ...guides.flatMap(({ from, to }) => [from, to])].map(([, y]) => y));
  const column = scaleLinear([xLow, xHigh], [area.left, area.left + area.width]);
  const row = scaleLinear([yLow, yHigh], [bottom, area.top]);
  const place = ([x, y]: Point): Point => [column(x), row(y)];

  const xTicks = logarithmicTicks(xLow, xHigh).map(({ value, label }) => [
    label && markup`<path d="M${column(value)} ${area.top}V${bottom}" stroke="#e4e4e4" stroke-width="0.7"/>`,
    markup`<path d="M${column(value)} ${bottom}v${label ? -5 : -2.5}" stroke="#000" stroke-width="0.7"/>`,
    label && text(column(value), bottom + 18, "middle", label),
  ]);
  const yTicks = logarithmicTicks(yLow, yHigh).map(({ value, label }) => [
    label && markup`<path d="M${area.left} ${row(value)}h${area.width}" stroke="#e4e4e4" stroke-width="0.7"/>`,
    markup`<path d="M${area.left} ${row(value)}h${label ? 5 : 2.5}" stroke="#000" stroke-width="0.7"/>`,
    label && text(area.left - 5, row(value) + 4, "end", label),
  ]);
  const triangles = guides.map(({ from, to, label }) => {
    const [[x0, y0], [x1, y1]] = [place(from), place(to)];
    const outline = markup`<path d="M${x0} ${y0}V${y1}H${x1}z" fill="none" stroke="#444" stroke-width="0.8"/>`;
    return markup`<g class="guide" font-size="12">${outline}${text(x0 - 4, (y0 + y1) / 2 + 5, "end", label)}</g>`;
  });
  const key = legend(series, bottom + 60);
  return svg(width, key.end, plot.title, [
    markup`<rect width="${width}" height="${key.end}" fill="#fff"/>`,
    xTicks,
    yTicks,
    markup`<rect x="${area.left}" y="${area.top}" width="${area.width}" height="${area.height}" fill="none" stroke="#000" stroke-width="0.8"/>`,
    text(area.left + area.width / 2, bottom + 37, "middle", plot.xLabel),
    markup`<g transform="translate(12 ${area.top + area.height / 2}) rotate(-90)">${text(0, 0, "middle", plot.yLabel)}</g>`,
    triangles,
    // The total often runs along its largest part, and must not hide it.
    series
      .toReversed()
      .map((one) => markup`<g class="series">${curve(one, one.points.map(place), one.points.map(place))}</g>`),
    key.entries,
  ]);
}

function paddedRange(values: readonly number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const padding = Math.max(0.05 * (high - low), (0.5 - (high - low)) / 2);
  return [low - padding, high + padding];
}

export function curve(
  { colour, dashed, heavy, marker }: Series,
  vertices: readonly Point[],
  marked: readonly Point[],
): Markup {
  const points = vertices.map(([x, y]) => markup`${x},${y} `);
  const shapes = marked.map(([x, y]) => markup`M${x} ${y}${markers[marker % markers.length]}`);
  const dashes = dashed && markup` stroke-dasharray="5 3"`;
  const line = markup`<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="${heavy ? 2.8 : 1.4}"${dashes}/>`;
  return markup`${line}<path d="${shapes}" fill="${dashed ? "#fff" : colour}" stroke="${colour}"/>`;
}

/** Below the plot, where it hides nothing. */
export function legend(series: readonly Series[], top: number): { entries: Part; end: number } {
  const needed = 44 + 6.6 * Math.max(...series.map(({ length }) => length));
  const columns = Math.max(1, Math.min(series.length, Math.floor(area.width / needed)));
  const entries = series.map((one, index) => {
    const x = area.left + (index % columns) * Math.min(needed + 20, area.width / columns);
    const y = top + 18 * Math.floor(index / columns);
    const fontSize = 13 * Math.min(1, area.width / (44 + 6.6 * one.length));
    const ends: Point[] = [0, 28].map((offset) => [x + offset, y - 4]);
    return markup`<g font-size="${fontSize}">${curve(one, ends, [[x + 14, y - 4]])}${text(x + 34, y, "start", one.label)}</g>`;
  });
  return { entries, end: top + 18 * Math.ceil(series.length / columns) - 6 };
}

interface Guide {
  /** The ends of the triangle's sloping side. */
  readonly from: Point;
  readonly to: Point;
  readonly label: string;
}

/** A triangle for each distinct final slope, under the lowest curve that has it and has room for it. */
function slopeGuides(series: readonly Series[], dimension: number | undefined): Guide[] {
  const all = series.flatMap(({ points }) => points);
  const span = (axis: number): number => Math.max(...all.map((p) => p[axis])) - Math.min(...all.map((p) => p[axis]));
  const guides: (Guide & { slope: number })[] = [];
  const lowestFirst = series.map(({ points }) => points).sort((a, b) => a[a.length - 1][1] - b[b.length - 1][1]);
  for (const points of lowestFirst) {
    const observed = finalSlope(points);
    if (!(observed < -0.1) || guides.length === 3) continue;
    const { slope, label } = roundSlope(observed, dimension);
    if (guides.some((guide) => Math.abs(guide.slope - slope) < 0.15 * Math.abs(slope))) continue;
    const end = points[points.length - 1][0] - 0.02 * span(0);
    const start = Math.max(points[0][0], end - 0.16 * span(0));
    // The intercept of the line with this slope that touches the curve from below, between start and end.
    const near = pointsAlong(points).filter(([x]) => x > start - 0.08 * span(0));
    const intercept = Math.min(...near.map(([x, y]) => y - slope * x)) - 0.045 * span(1);
    const [from, to]: Point[] = [start, end].map((x) => [x, intercept + slope * x]);
    // The triangle and its label, with a margin.
    const margin = 0.02 * span(1);
    const covers = ([x, y]: Point): boolean =>
      x > start - 0.08 * span(0) &&
      x < end &&
      y > to[1] - margin &&
      y < intercept + slope * Math.max(x, start) + margin;
    const obstacles = [...lowestFirst, ...guides.map((guide) => [guide.from, guide.to])];
    if (!obstacles.some((path) => pointsAlong(path).some(covers))) guides.push({ slope, label, from, to });
  }
  return guides;
}

function pointsAlong(path: readonly Point[]): Point[] {
  return path.slice(1).flatMap(([x, y], index) => {
    const [x0, y0] = path[index];
    return Array.from({ length: 33 }, (_, step): Point => [x0 + (step / 32) * (x - x0), y0 + (step / 32) * (y - y0)]);
  });
}

/** By least squares over the last points that span a factor of three. NaN if there are none. */
function finalSlope(points: readonly Point[]): number {
  const first = points.findLastIndex(([x]) => x <= points[points.length - 1][0] - Math.log10(3));
  if (first < 0) return NaN;
  const last = points.slice(first);
  const mean = last.reduce((sum, [x]) => sum + x, 0) / last.length;
  return last.reduce((sum, [x, y]) => sum + (x - mean) * y, 0) / last.reduce((sum, [x]) => sum + (x - mean) ** 2, 0);
}

function roundSlope(slope: number, dimension: number | undefined): { slope: number; label: string } {
  // Thirds are the slopes of uniform refinement at a re-entrant corner.
  const denominators = dimension === undefined ? [] : slope > -0.75 ? [dimension, 3] : [dimension];
  for (const denominator of denominators) {
    const numerator = Math.round(slope * denominator);
    if (Math.abs(numerator / denominator - slope) > 0.1 * Math.min(1, Math.abs(slope))) continue;
    const fraction = numerator % denominator === 0 ? `${numerator / denominator}` : `${numerator}/${denominator}`;
    return { slope: numerator / denominator, label: minus(fraction) };
  }
  return { slope: Number(slope.toFixed(1)), label: minus(slope.toFixed(1)) };
}
