// The polygon that stands for an outline: chords as long as the size asks, and short enough to follow each curve.
import { WeakformError } from "../../errors.js";
import { describePlace } from "../geometry.js";
import { allIndices } from "../indices.js";
import { buildBoxTree, someInBox } from "../search/box-tree.js";
import type { Node } from "./nodes.js";
import { breaksOf, type Outline, type Piece } from "./outline.js";
import { along, bisect, boxOf, distance, type Point, turning } from "./points.js";

export type Size = (x: number, y: number) => number;

/** An arc leaves its chord at half this angle, which a triangle on the chord has room for. */
const CHORD_TURNING = Math.PI / 8;
const MOST_CHORDS = 1_000_000;

/** A part of a piece between two vertices, in the piece's direction. */
export interface Chord {
  readonly piece: Piece;
  readonly start: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
}

export interface Polygon {
  /** The nodes come first. */
  readonly points: readonly Point[];
  readonly nodeCount: number;
  readonly chords: readonly Chord[];
}

export function pointOn({ loop, start, end, from, to }: Piece, t: number): Point {
  return loop.isStraight ? along(start.point, end.point, (t - from) / (to - from)) : loop.at(t);
}

/** The parameter of the point at some distance from one end of a chord. */
export function parameterAt({ piece, from, to }: Chord, length: number, isFromEnd = false): number {
  const [near, far] = isFromEnd ? [to, from] : [from, to];
  const origin = pointOn(piece, near);
  return bisect(near, far, (t) => distance(pointOn(piece, t), origin) < length);
}

export function checkChordCount(count: number, place: Point): void {
  if (count <= MOST_CHORDS) return;
  throw new WeakformError(
    `the outline needs more than the limit of ${MOST_CHORDS.toLocaleString("en-US")} edges; near ${describePlace(place, 2)}, use a larger size, or close or widen the gap between two outlines`,
  );
}

/** The parameters that cut a piece into chords of equal weight. `before` is the number of chords so far. */
function divide(piece: Piece, size: Size, before: number): number[] {
  const { loop, from, to } = piece;
  const [marks, weights] = [[from], [0]];
  const weigh = (first: number, last: number, bend: number): void => {
    const middle = (first + last) / 2;
    const [a, b, centre] = [first, last, middle].map((t) => pointOn(piece, t));
    const weight = distance(a, b) / size(...centre);
    if (weight > 0.5 && first < middle && middle < last) {
      weigh(first, middle, bend / 2);
      return weigh(middle, last, bend / 2);
    }
    marks.push(last);
    checkChordCount(before + weights[weights.push(weights.at(-1)! + Math.max(weight, bend)) - 1], centre);
  };
  const bendAt = (t: number): number =>
    loop.corners.has(loop.wrap(t)) ? 0 : turning(loop.at(t - 1), loop.at(t), loop.at(t + 1)) / CHORD_TURNING;
  const breaks = loop.isStraight ? [from, to] : breaksOf(from, to);
  for (let index = 1; index < breaks.length; index++) {
    const [first, last] = [breaks[index - 1], breaks[index]];
    const panel = Math.floor(first);
    weigh(first, last, ((last - first) * (bendAt(panel) + bendAt(panel + 1))) / 2);
  }
  // Two arcs may have the same ends, so no arc is a single chord.
  const count = Math.max(loop.isStraight ? 1 : 2, Math.ceil(weights.at(-1)! - 0.01));
  const cuts = [from];
  for (let cut = 1, index = 1; cut < count; cut++) {
    const wanted = (weights.at(-1)! * cut) / count;
    while (weights[index] < wanted) index++;
    const share = (wanted - weights[index - 1]) / (weights[index] - weights[index - 1]);
    cuts.push(marks[index - 1] + share * (marks[index] - marks[index - 1]));
  }
  return [...cuts, to];
}

export function polygonOf({ pieces, tolerance }: Outline, size: Size): Polygon {
  const nodes = [...new Set(pieces.flatMap(({ start, end }) => [start, end]))];
  const numbers = new Map<Node, number>(nodes.map((node, number) => [node, number]));
  const points = nodes.map(({ point }) => point);
  const cut = (whole: Chord, cuts: readonly number[]): Chord[] => {
    const inner = cuts.slice(1, -1).map((t) => points.push(pointOn(whole.piece, t)) - 1);
    return cuts.slice(1).map((to, index) => ({
      piece: whole.piece,
      start: inner[index - 1] ?? whole.start,
      end: inner[index] ?? whole.end,
      from: cuts[index],
      to,
    }));
  };
  let chords = pieces.flatMap((piece) => {
    const { start, end, from, to } = piece;
    return cut(
      { piece, start: numbers.get(start)!, end: numbers.get(end)!, from, to },
      divide(piece, size, points.length),
    );
  });

  // The chords lie to each other as their arcs do, once no vertex is between an arc and its chord.
  for (let count = 0; count < chords.length;) {
    count = chords.length;
    const flat = Float64Array.from(points.flat());
    const tree = buildBoxTree(2, flat, allIndices(points.length), flat);
    chords = chords.flatMap((chord) => {
      const { piece, start, end, from, to } = chord;
      const length = distance(points[start], points[end]);
      if (piece.loop.isStraight || length < 8 * tolerance) return [chord];
      const box = Float64Array.from(boxOf([points[start], points[end]], length / 8));
      const intrudes = (vertex: number): boolean =>
        vertex !== start && vertex !== end && piece.loop.isInSliver(points[vertex], from, to, tolerance / 100);
      if (!someInBox(tree, box, intrudes)) return [chord];
      checkChordCount(points.length, points[start]);
      return cut(chord, [from, parameterAt(chord, length / 2), to]);
    });
  }
  return { points, nodeCount: nodes.length, chords };
}
