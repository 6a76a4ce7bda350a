// Lines over the pixels of a picture.
import type { Colour } from "../colours.js";
import { type Markup, markup } from "../markup.js";

/** In pixels, from the upper left corner. */
export type Point = readonly [column: number, row: number];
export type Stroke = readonly Point[];

export interface Strokes {
  readonly kind: "contours" | "streamlines" | "arrows";
  readonly strokes: readonly Stroke[];
}

/** Without the points that lie within a quarter of a pixel of the line that is left, by Douglas and Peucker's method. */
function simplified(stroke: Stroke): Stroke {
  const [[x, y], last] = [stroke[0], stroke[stroke.length - 1]];
  const [across, down] = [last[0] - x, last[1] - y];
  const length = Math.hypot(across, down);
  let [farthest, largest] = [0, 0.25];
  for (let at = 1; at < stroke.length - 1; at++) {
    const [right, below] = [stroke[at][0] - x, stroke[at][1] - y];
    const distance = length > 1 ? Math.abs(right * down - below * across) / length : Math.hypot(right, below);
    if (distance > largest) [farthest, largest] = [at, distance];
  }
  if (farthest === 0) return [stroke[0], last];
  return [...simplified(stroke.slice(0, farthest + 1)), ...simplified(stroke.slice(farthest)).slice(1)];
}

/** In fifths of a pixel, each point from the one before. */
function pathOf(stroke: Stroke): string {
  const points = simplified(stroke).map((point) => point.map((value) => Math.round(5 * value)));
  const steps = points.slice(1).map(([x, y], at) => `${x - points[at][0]} ${y - points[at][1]}`);
  return `M${points[0].join(" ")}l${steps.join(" ")}`.replaceAll(" -", "-");
}

/** White on the dark part of the colour map, black on the bright. `scale` is the size of a pixel. */
export function drawStrokes(
  { kind, strokes }: Strokes,
  colourAt: (point: Point) => Colour | undefined,
  scale: number,
): Markup {
  const isBright = (point: Point): boolean => (colourAt(point)?.[1] ?? 0) > 160;
  const paths = ["", ""];
  for (const stroke of strokes) {
    // A contour has one colour, and an arrow is too short for two.
    const tones = kind === "streamlines" ? stroke.map(isBright) : [isBright(stroke[stroke.length >> 1])];
    for (let start = 0, end = 1; end < stroke.length; end++) {
      if (end < stroke.length - 1 && (tones[end] ?? tones[0]) === tones[start]) continue;
      paths[Number(tones[start])] += pathOf(stroke.slice(start, end + 1));
      start = end;
    }
  }
  const width = ((kind === "arrows" ? 0.8 : 0.6) * 5) / scale;
  const shapes = paths.map(
    (path, bright) => path !== "" && markup`<path d="${path}" stroke="${bright ? "#222" : "#fff"}"/>`,
  );
  const look = markup`fill="none" stroke-width="${width}" stroke-linecap="round" stroke-linejoin="round"`;
  return markup`<g class="${kind}" transform="scale(${String(scale / 5)})" ${look} opacity="${kind === "arrows" ? 1 : 0.8}">${shapes}</g>`;
}
