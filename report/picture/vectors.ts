// Arrows and streamlines of the part of a vector field that lies in a flat picture.
import { quantile } from "d3-array";
import { lengthAt } from "../../runtime/study/sampled.js";
import { border } from "./camera.js";
import type { Point, Stroke } from "./strokes.js";
import type { View } from "./views.js";

/** In units of the drawing. */
const arrowSpacing = 16;
const lineSpacing = 11;

/** The vector at a pixel as it runs in the picture, which may be stretched, and has its rows downwards. */
function inPicture({ camera, canvas }: View, vectors: Float64Array): (pixel: number, axis: number) => number {
  const components = vectors.length / canvas.entities.length;
  const { axes = [0, 1], zooms } = camera;
  const factors = [zooms[0], -zooms[1]].map((zoom) => zoom / Math.max(zooms[0], zooms[1]));
  return (pixel, axis) => factors[axis] * vectors[pixel * components + axes[axis]];
}

function arrowhead([x, y]: Point, [across, down]: Point, size: number): Stroke {
  const wing = (side: number): Point => [x - size * (across + side * down), y - size * (down - side * across)];
  return [wing(0.45), [x, y], wing(-0.45)];
}

/** Those longer than `longest` are cut to one length; by default, a tenth of them. */
export function arrows(view: View, vectors: Float64Array, longest?: number): Stroke[] {
  const { canvas, camera } = view;
  const { axes = [0, 1] } = camera;
  const components = vectors.length / canvas.entities.length;
  const component = inPicture(view, vectors);
  const spacing = arrowSpacing / camera.scale;
  const places = (pixels: number): number[] => {
    const count = Math.max(1, Math.round((pixels - 2 * border) / spacing));
    return Array.from({ length: count }, (_, at) => Math.floor(border + ((at + 0.5) * (pixels - 2 * border)) / count));
  };
  const pixels = places(canvas.height).flatMap((row) =>
    places(canvas.width).map((column) => row * canvas.width + column),
  );
  const lengths = pixels.map((pixel) => lengthAt(vectors, pixel * components, components));
  const seen = lengths.filter((length) => length > 0 && length < Infinity);
  const typical = longest ?? quantile(seen, 0.9) ?? NaN;
  return pixels.flatMap((pixel, at) => {
    const length = Math.hypot(...axes.map((axis) => vectors[pixel * components + axis]));
    const size = 0.85 * spacing * Math.min(1, length / typical);
    if (!(size * camera.scale >= 1.5 && lengths[at] < Infinity)) return [];
    const norm = Math.hypot(component(pixel, 0), component(pixel, 1));
    const direction: Point = [component(pixel, 0) / norm, component(pixel, 1) / norm];
    const [tail, tip] = [-size / 2, size / 2].map((along): Point => [
      (pixel % canvas.width) + along * direction[0],
      Math.floor(pixel / canvas.width) + along * direction[1],
    ]);
    return [[tail, tip], arrowhead(tip, direction, Math.min(3.5 / camera.scale, size / 2))];
  });
}

/** The unit vector at any place, interpolated between pixels. Undefined outside, and where nothing moves. */
function directionFinder(view: View, vectors: Float64Array, slowest: number): (point: Point) => Point | undefined {
  const { width, height } = view.canvas;
  const component = inPicture(view, vectors);
  return ([x, y]) => {
    const [column, row] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
    if (!(column >= 0 && row >= 0 && column < width - 1 && row < height - 1)) return undefined;
    const [right, below, pixel] = [x - 0.5 - column, y - 0.5 - row, row * width + column];
    const mixed = (axis: number): number =>
      (1 - below) * ((1 - right) * component(pixel, axis) + right * component(pixel + 1, axis)) +
      below * ((1 - right) * component(pixel + width, axis) + right * component(pixel + width + 1, axis));
    const [across, down] = [mixed(0), mixed(1)];
    const speed = Math.hypot(across, down);
    return speed > slowest && speed < Infinity ? [across / speed, down / speed] : undefined;
  };
}

/** Points in square bins, to tell whether a place is near one. */
class Crowd {
  private readonly bins = new Map<number, Point[]>();

  constructor(private readonly size: number) {}

  private binOf([x, y]: Point): number {
    return Math.floor(y / this.size) * 4096 + Math.floor(x / this.size);
  }

  add(point: Point): void {
    const bin = this.binOf(point);
    if (!this.bins.get(bin)?.push(point)) this.bins.set(bin, [point]);
  }

  /** The distance is at most the size of a bin. */
  isNear(point: Point, distance: number): boolean {
    const bin = this.binOf(point);
    for (let around = 0; around < 9; around++) {
      for (const other of this.bins.get(bin + (Math.floor(around / 3) - 1) * 4096 + (around % 3) - 1) ?? [])
        if ((other[0] - point[0]) ** 2 + (other[1] - point[1]) ** 2 < distance ** 2) return true;
    }
    return false;
  }
}

/** Evenly spaced by Jobard and Lefer's method: each starts beside an earlier one, and ends where it comes close to any. */
export function streamlines(view: View, vectors: Float64Array, slowest: number): Stroke[] {
  const { width, height, scale } = view.camera;
  const directionAt = directionFinder(view, vectors, slowest);
  const spacing = Math.min(lineSpacing / scale, Math.min(width, height) / 8);
  const step = spacing / 10;
  const crowd = new Crowd(spacing);
  const moved = ([x, y]: Point, [across, down]: Point, by: number): Point => [x + by * across, y + by * down];

  /** By the midpoint rule. A line also ends at itself, but for the points that it has just left. */
  const follow = (seed: Point, by: number, own: Crowd): { points: Point[]; closed: boolean } => {
    const points = [seed];
    for (let here = seed; ;) {
      const first = directionAt(here);
      const second = first && directionAt(moved(here, first, by / 2));
      if (!first || !second || first[0] * second[0] + first[1] * second[1] < 0.8) break;
      here = moved(here, second, by);
      if (!directionAt(here) || crowd.isNear(here, spacing / 2)) break;
      const gap = Math.hypot(here[0] - seed[0], here[1] - seed[1]);
      if (by > 0 && points.length > 12 && gap < 1.2 * step) return { points: [...points, seed], closed: true };
      if (own.isNear(here, gap < spacing ? step / 2 : spacing / 3)) break;
      points.push(here);
      if (points.length > 8) own.add(points[points.length - 8]);
    }
    return { points, closed: false };
  };

  const lines: Point[][] = [];
  const heads: Stroke[] = [];
  const startAt = (seed: Point): void => {
    if (!directionAt(seed) || crowd.isNear(seed, 0.99 * spacing)) return;
    const own = new Crowd(spacing);
    const ahead = follow(seed, step, own);
    const line = ahead.closed ? ahead.points : [...follow(seed, -step, own).points.slice(1).reverse(), ...ahead.points];
    if (line.length < 20) return;
    for (const point of line) crowd.add(point);
    lines.push(line);
    const count = Math.ceil((line.length * step * scale) / 200);
    for (let head = 0; head < count; head++) {
      const point = line[Math.floor(((head + 0.5) * line.length) / count)];
      heads.push(arrowhead(point, directionAt(point) as Point, 4 / scale));
    }
  };
  let grown = 0;
  const growFrom = (seed: Point): void => {
    for (startAt(seed); grown < lines.length; grown++) {
      for (const point of lines[grown].filter((_, at) => at % 5 === 0)) {
        const [across, down] = directionAt(point) as Point;
        for (const side of [spacing, -spacing]) startAt(moved(point, [-down, across], side));
      }
    }
  };
  growFrom([width / 2, height / 2]);
  for (let row = spacing / 2; row < height; row += spacing)
    for (let column = spacing / 2; column < width; column += spacing) growFrom([column, row]);
  return [...lines, ...heads];
}
