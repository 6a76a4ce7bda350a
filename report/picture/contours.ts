import { contours } from "d3-contour";
import type { Point, Stroke } from "./strokes.js";
import type { View } from "./views.js";

/** Every other pixel is looked at. */
const stride = 2;

/** The lines on which the values at the pixels have these levels. They end where the field does. */
export function contourLines(values: Float64Array, levels: readonly number[], { canvas }: View): Stroke[] {
  const [width, height] = [canvas.width, canvas.height].map((pixels) => Math.ceil(pixels / stride));
  const grid: number[] = [];
  for (let row = 0; row < canvas.height; row += stride)
    for (let column = 0; column < canvas.width; column += stride) grid.push(values[row * canvas.width + column]);
  // Samples have coordinates that are halves. A true crossing lies between two; where the field ends, d3 takes the last.
  const isKnown = ([x, y]: readonly number[]): boolean =>
    (x % 1 !== 0.5 || y % 1 !== 0.5) &&
    [Math.floor, Math.ceil].every((end) => Number.isFinite(grid[end(y - 0.5) * width + end(x - 0.5)]));
  const tracer = contours().size([width, height]);
  // A plateau on a round level would otherwise be ringed by its rounding errors.
  const shift = 1e-6 * ((levels[1] ?? levels[0]) - levels[0]);
  const strokes: Point[][] = [];
  for (const level of levels.map((round) => round + shift)) {
    let crossings = 0;
    for (let at = width; at < grid.length; at++) {
      const side = grid[at] - level;
      if (side * (grid[at - 1] - level) < 0 || side * (grid[at - width] - level) < 0) crossings++;
    }
    // So many lines would hide the colours.
    if (crossings > grid.length / 12) return [];
    for (const ring of crossings > 0 ? tracer.contour(grid, level).coordinates.flat() : []) {
      strokes.push([]);
      for (const point of ring) {
        if (isKnown(point))
          strokes[strokes.length - 1].push([(point[0] - 0.5) * stride + 0.5, (point[1] - 0.5) * stride + 0.5]);
        else if (strokes[strokes.length - 1].length > 0) strokes.push([]);
      }
    }
  }
  return strokes.filter(({ length }) => length > 2);
}
