// Shapes that are joined from loops, and the pieces of those loops that a mesh must follow.
import type { Loop } from "./loop.js";
import { findNodes, type Node } from "./nodes.js";
import { type Box, dot, type Point, toleranceIn } from "./points.js";

export type Shape =
  | { readonly op: "loop"; readonly loop: Loop }
  | { readonly op: "union" | "difference" | "intersection"; readonly left: Shape; readonly right: Shape };

/** A value from those of the loops. A shape that is used many times is visited once. */
function fold<Value>(
  ofLoop: (loop: Loop) => Value,
  join: (op: Exclude<Shape["op"], "loop">, left: Value, right: Value) => Value,
): (shape: Shape) => Value {
  const known = new Map<Shape, Value>();
  return function visit(shape): Value {
    if (!known.has(shape))
      known.set(
        shape,
        shape.op === "loop" ? ofLoop(shape.loop) : join(shape.op, visit(shape.left), visit(shape.right)),
      );
    return known.get(shape)!;
  };
}

/** Whether shapes hold a place, given which loops do. */
export const membership = (isInside: (loop: Loop) => boolean): ((shape: Shape) => boolean) =>
  fold(isInside, (op, left, right) => (op === "union" ? left || right : left && right === (op === "intersection")));

export const contains = (shape: Shape, point: Point): boolean => membership((loop) => loop.contains(point))(shape);

function joinBoxes(op: Shape["op"], left: Box, right: Box): Box {
  if (op === "difference") return left;
  const [low, high] = op === "union" ? [Math.min, Math.max] : [Math.max, Math.min];
  return [low(left[0], right[0]), high(left[1], right[1]), low(left[2], right[2]), high(left[3], right[3])];
}

export const boundsOf = (shape: Shape): Box => fold((loop) => loop.box, joinBoxes)(shape);

/** Those of a simpler kind come first, and stand for a stretch that several share. */
export function loopsOf(shapes: readonly Shape[]): Loop[] {
  const loops: Loop[] = [];
  const collect = fold(
    (loop) => loops.push(loop),
    () => 0,
  );
  for (const shape of shapes) collect(shape);
  return ["polygon", "disc", "curve"].flatMap((kind) => loops.filter((loop) => loop.kind === kind));
}

/** For each shape, whether it holds a place. The domain is the first. */
export type Zone = readonly boolean[];

/** A smooth stretch of a loop between two nodes. */
export interface Piece {
  readonly loop: Loop;
  readonly start: Node;
  readonly end: Node;
  /** The loop's parameters, in rising order. */
  readonly from: number;
  readonly to: number;
  readonly left: Zone;
  readonly right: Zone;
}

export interface Outline {
  readonly pieces: readonly Piece[];
  readonly tolerance: number;
}

/** The boundary of the first shape, and those of the others inside it. */
export function outlineOf(shapes: readonly Shape[]): Outline {
  const loops = loopsOf(shapes);
  const reached = loops.map(({ box }) => box).reduce((left, right) => joinBoxes("union", left, right));
  const tolerance = toleranceIn(boundsOf(shapes[0]), reached);
  const nodes = findNodes(loops, tolerance);
  const pieces: Piece[] = [];
  for (const loop of loops) {
    const stops = nodes.filter((node) => node.stops.has(loop)).sort((a, b) => a.stops.get(loop)! - b.stops.get(loop)!);
    for (const [index, start] of stops.entries()) {
      const end = stops[(index + 1) % stops.length];
      const [from, to] = [start.stops.get(loop)!, end.stops.get(loop)! + (end === stops[0] ? loop.count : 0)];
      const sides = loopsBeside(loops, { loop, start, end, from, to }, tolerance);
      if (!sides) continue;
      const [left, right] = sides.map((inside) => shapes.map(membership((each) => inside.has(each))));
      if ((left[0] || right[0]) && left.some((holds, shape) => holds !== right[shape]))
        pieces.push({ loop, start, end, from, to, left, right });
    }
  }
  return { pieces, tolerance };
}

/** The loops that hold the left and the right side of a stretch; nothing if an earlier loop runs along it too. */
function loopsBeside(
  loops: readonly Loop[],
  { loop, start, end, from, to }: Omit<Piece, "left" | "right">,
  tolerance: number,
): Set<Loop>[] | undefined {
  const [left, right] = [new Set<Loop>(), new Set<Loop>()];
  (loop.area > 0 ? left : right).add(loop);
  // Panels crowd at the corners of a curve, where other loops are near, so the probes go by length.
  const probes = [0.38, 0.71].map((share) => parameterAtShare(loop, from, to, share));
  const points = probes.map((t) => loop.at(t));
  for (const other of loops) {
    if (other === loop || !other.isNear(points[0], 4 * tolerance)) continue;
    const feet = points.map((point) => other.foot(point));
    const farther = Number(feet[1].distance > feet[0].distance);
    if (feet[farther].distance <= 2 * tolerance && start.stops.has(other) && end.stops.has(other)) {
      if (loops.indexOf(other) < loops.indexOf(loop)) return undefined;
      (dot(loop.direction(probes[0]), other.direction(feet[0].t)) * other.area > 0 ? left : right).add(other);
    } else if (other.contains(points[farther])) for (const side of [left, right]) side.add(other);
  }
  return [left, right];
}

/** The ends of a stretch, and the ends of panels between them. */
export function breaksOf(from: number, to: number): number[] {
  const first = Math.floor(from) + 1;
  return [from, ...Array.from({ length: Math.ceil(to) - first }, (_, index) => first + index), to];
}

function parameterAtShare(loop: Loop, from: number, to: number, share: number): number {
  const breaks = breaksOf(from, to);
  const lengths = breaks.slice(1).map((t, index) => (t - breaks[index]) * loop.length(Math.floor(breaks[index])));
  let rest = share * lengths.reduce((sum, length) => sum + length);
  let index = 0;
  while (rest > lengths[index]) rest -= lengths[index++];
  return breaks[index] + (rest / lengths[index]) * (breaks[index + 1] - breaks[index]);
}
