// Points of the plane, and searches along one parameter.
export type Point = readonly [number, number];

export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];
export const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];
export const distance = (a: Point, b: Point): number => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** A coordinate that both ends share is kept exactly. */
export const along = (a: Point, b: Point, t: number): Point => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

/** Where a point's projection lies on the line from `a`, at 0, to `b`, at 1. */
export function fractionAlong(a: Point, b: Point, point: Point): number {
  const chord = minus(b, a);
  return dot(minus(point, a), chord) / dot(chord, chord);
}

/** The angle by which the way from `a` through `b` to `c` turns, to either side. */
export function turning(a: Point, b: Point, c: Point): number {
  const [before, after] = [minus(b, a), minus(c, b)];
  return Math.abs(Math.atan2(cross(before, after), dot(before, after)));
}

/** The low and the high bound of x, and then of y. */
export type Box = readonly [number, number, number, number];

export function boxOf(points: readonly Point[], margin = 0): Box {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, right, bottom, top] = [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)];
  }
  return [left - margin, right + margin, bottom - margin, top + margin];
}

export const diameterOf = ([left, right, bottom, top]: Box): number => Math.hypot(right - left, top - bottom);

/** The distance within which two points of a shape are one. `reached` holds all that the points are computed from. */
export const toleranceIn = (box: Box, reached = box): number =>
  1e-9 * diameterOf(box) + 256 * Number.EPSILON * Math.max(...reached.map(Math.abs));

/** Where a condition that holds at `from` and not at `to` ends. */
export function bisect(from: number, to: number, holds: (t: number) => boolean): number {
  for (let step = 0; step < 54; step++) {
    const middle = (from + to) / 2;
    if (holds(middle)) from = middle;
    else to = middle;
  }
  return from;
}

/** By golden sections, which need no derivative: a curve's speed may be zero or infinite. */
export function minimise(from: number, to: number, value: (t: number) => number): number {
  const share = (3 - Math.sqrt(5)) / 2;
  let best = from + share * (to - from);
  let least = value(best);
  for (let step = 0; step < 66; step++) {
    const trial = best + share * (to - best);
    const found = value(trial);
    if (found < least) {
      from = best;
      best = trial;
      least = found;
    } else {
      to = from;
      from = trial;
    }
    if (Math.abs(from - best) > Math.abs(to - best)) [from, to] = [to, from];
  }
  return best;
}
