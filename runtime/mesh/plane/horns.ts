// Sharp corners between two arcs that bend the same way, as at the tips of a crescent. The cell in such a corner is
// thinner than the arcs bulge, at every scale, so the edges that refine it must bend as they do.
import type { TrueCurve } from "../true-geometry.js";
import { parameterAt, pointOn } from "./chords.js";
import type { Loop } from "./loop.js";
import { along, cross, distance, dot, fractionAlong, minus, type Point } from "./points.js";
import { next, previous, type Triangulation } from "./triangulation.js";

export interface Horn {
  /** One of the two arcs. */
  readonly loop: Loop;
  readonly tip: Point;
  /** The middle of the cell's third side. */
  readonly base: Point;
  readonly width: number;
  /** The mean of the steps from the middle of each chord to that of its arc. */
  readonly bulge: Point;
}

export function findHorns(mesh: Triangulation): Horn[] {
  const { chords, chordOf, corners } = mesh;
  const horns: Horn[] = [];
  for (let edge = 0; edge < 3 * mesh.triangleCount; edge++) {
    if (chordOf[edge] < 0 || chordOf[previous(edge)] < 0) continue;
    const sides = [edge, previous(edge)].map((side) => chords[chordOf[side]]);
    if (sides.some(({ piece }) => piece.loop.isStraight)) continue;
    const [first, second] = sides.map((chord) => {
      const [a, b] = [mesh.point(chord.start), mesh.point(chord.end)];
      const middle = pointOn(chord.piece, parameterAt(chord, distance(a, b) / 2));
      return minus(middle, along(a, b, fractionAlong(a, b, middle)));
    });
    const [tip, left, right] = [edge, next(edge), previous(edge)].map((at) => mesh.point(corners[at]));
    const [base, width] = [along(left, right, 0.5), distance(left, right)];
    if (dot(first, second) > 0 && width < distance(tip, base) / 2)
      horns.push({ loop: sides[0].piece.loop, tip, base, width, bulge: along(first, second, 0.5) });
  }
  return horns;
}

/** Edges are straight in coordinates that are sheared until the horn's middle line is straight. */
export function bulgesIn(horns: readonly Horn[]): TrueCurve["bulgeBeside"] {
  if (horns.length === 0) return undefined;
  return (first, second) => {
    const ends = [first, second].map((end): Point => [end[0], end[1]]);
    for (const { tip, base, width, bulge } of horns) {
      const reach = (width + 2 * Math.hypot(...bulge)) * distance(tip, base);
      const [from, to] = ends.map((end) => fractionAlong(tip, base, end));
      if (Math.min(from, to) < -0.01 || Math.max(from, to) > 1.1) continue;
      if (ends.some((end) => Math.abs(cross(minus(base, tip), minus(end, tip))) > reach)) continue;
      return bulge.map((step) => step * (to - from) ** 2);
    }
    return undefined;
  };
}
