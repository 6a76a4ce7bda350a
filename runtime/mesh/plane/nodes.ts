// The points that loops are cut at: their corners, and where two of them cross, touch or part.
import { type BoxTree, buildBoxTree, someInBox } from "../search/box-tree.js";
import { allIndices } from "../indices.js";
import type { Loop } from "./loop.js";
import { along, bisect, boxOf, distance, minimise, type Point } from "./points.js";

interface Panel {
  readonly loop: Loop;
  readonly index: number;
}

export interface Node {
  readonly point: Point;
  /** Its parameter on each loop that passes through it. */
  readonly stops: ReadonlyMap<Loop, number>;
}

/** Loops that touch stay within the tolerance of each other for about its root. This is well above that, in tolerances. */
const TOUCH_LENGTH = 3e5;

/** Where the first panel crosses the second, or comes within the tolerance of it. A stretch that they share has none inside. */
function contactsOf(first: Panel, second: Panel, tolerance: number): Point[] {
  const { loop, index } = first;
  const window = second.loop.around(second.index);
  const gap = (t: number): number => second.loop.offset(loop.at(t), ...window);
  const turns = loop.isStraight && second.loop.isStraight ? [] : [1, -1];
  const extremes = turns.map((sign) => minimise(index, index + 1, (t) => sign * gap(t)));
  const marks = [index, ...extremes.sort((a, b) => a - b), index + 1];
  const sideAt = (t: number): number => (Math.abs(gap(t)) <= tolerance ? 0 : Math.sign(gap(t)));
  const sides = marks.map(sideAt);
  const contacts: Point[] = [];
  for (let mark = 1; mark < marks.length; mark++) {
    if (sides[mark - 1] === sides[mark]) continue;
    const [near, far] = sides[mark] === 0 ? [mark, mark - 1] : [mark - 1, mark];
    const holds = sides[near] === 0 ? (t: number) => sideAt(t) === 0 : (t: number) => gap(t) * sides[near] > 0;
    const point = loop.at(bisect(marks[near], marks[far], holds));
    if (sides[near] !== 0) contacts.push(point);
    else {
      // The ends of panels are the roundest numbers.
      const touches = [index, index + 1, marks[near]].filter(
        (t) => t === marks[near] || Math.abs(gap(t)) < tolerance / 1e4,
      );
      contacts.push(
        touches.map((t) => loop.at(t)).find((touch) => distance(touch, point) < TOUCH_LENGTH * tolerance) ?? point,
      );
    }
  }
  return contacts.filter((point) => second.loop.foot(point, ...window).distance <= 1.5 * tolerance);
}

class Nodes {
  readonly all: Node[] = [];
  private readonly onLoop = new Map<Loop, Node[]>();
  private readonly panels: Panel[];
  private readonly tree: BoxTree;

  constructor(
    loops: readonly Loop[],
    private readonly tolerance: number,
  ) {
    for (const loop of loops) this.onLoop.set(loop, []);
    this.panels = loops.flatMap((loop) => loop.points.map((_, index) => ({ loop, index })));
    const bounds = Float64Array.from(
      this.panels.flatMap(({ loop, index }) => loop.bounds(index, 2 * tolerance).flat()),
    );
    const starts = Float64Array.from(loops.flatMap(({ points }) => points.flat()));
    this.tree = buildBoxTree(2, bounds, allIndices(2 * this.panels.length), starts);

    for (const loop of loops) for (const corner of loop.corners) this.add(loop.at(corner), loop);
    for (const panel of this.panels) {
      for (const other of this.near(panel.loop.bounds(panel.index, 0))) this.meet(panel, other);
    }
    for (const loop of loops) if (this.onLoop.get(loop)!.length === 0) this.add(loop.at(0), loop);
    for (const loop of loops) if (loop.isFlat) loop.refuseCrossing(loop.at(loop.count / 3));
  }

  private near(points: readonly Point[]): Panel[] {
    const box = boxOf(points);
    const found: Panel[] = [];
    someInBox(this.tree, Float64Array.from(box), (number) => {
      const { loop, index } = this.panels[number];
      const [low, high] = loop.bounds(index, 2 * this.tolerance);
      if (low[0] <= box[1] && high[0] >= box[0] && low[1] <= box[3] && high[1] >= box[2])
        found.push(this.panels[number]);
      return false;
    });
    return found;
  }

  /** The shorter or the curved panel is measured against the other, which is then nearly a line along all of it. */
  private meet(first: Panel, second: Panel): void {
    const { loop } = first;
    const { tolerance } = this;
    const isOwn = loop === second.loop;
    if (
      isOwn &&
      (loop.kind === "disc" || Math.abs(loop.beside(first.index - second.index, 0)) <= (loop.isStraight ? 1 : 3))
    )
      return;
    const order =
      Number(second.loop.isStraight) - Number(loop.isStraight) ||
      second.loop.length(second.index) - loop.length(first.index);
    if (order < 0) return;
    for (const point of contactsOf(first, second, tolerance)) {
      const isBeside = (other: Point): boolean => distance(other, point) < 2 * TOUCH_LENGTH * tolerance;
      if (isOwn) {
        // The two sides of a cusp touch near it.
        if (loop.isStraight || ![...loop.corners].some((corner) => isBeside(loop.at(corner))))
          loop.refuseCrossing(point);
        continue;
      }
      const isSameContact = ({ point: other, stops }: Node): boolean =>
        stops.has(second.loop) &&
        isBeside(other) &&
        second.loop.foot(loop.foot(along(point, other, 0.5)).point).distance <= 1.5 * tolerance;
      if (!this.onLoop.get(loop)!.some(isSameContact)) this.add(ontoAxes(point, second), loop);
    }
  }

  private add(point: Point, owner: Loop): void {
    const { tolerance } = this;
    if (this.onLoop.get(owner)!.some((node) => distance(node.point, point) <= 4 * tolerance)) return;
    const feet = this.near([point])
      .map(({ loop, index }) => ({ loop, ...loop.foot(point, index, index + 1) }))
      .filter((foot) => foot.distance <= 2 * tolerance)
      .sort((first, second) => first.distance - second.distance);
    const stops = new Map<Loop, number>();
    for (const { loop, t } of feet) {
      const known = stops.get(loop);
      if (known === undefined) stops.set(loop, loop.wrap(t));
      else if (distance(loop.at((known + loop.beside(t, known)) / 2), point) > 100 * tolerance)
        loop.refuseCrossing(point);
    }
    this.all.push({ point, stops });
    for (const loop of stops.keys()) this.onLoop.get(loop)!.push(this.all.at(-1)!);
  }
}

/** A point of a side along an axis takes that side's coordinate exactly. */
function ontoAxes(point: Point, { loop, index }: Panel): Point {
  const [a, b] = [loop.at(index), loop.at(index + 1)];
  return loop.isStraight ? [a[0] === b[0] ? a[0] : point[0], a[1] === b[1] ? a[1] : point[1]] : point;
}

/** Every loop has at least one. A loop that meets itself is refused. */
export const findNodes = (loops: readonly Loop[], tolerance: number): readonly Node[] =>
  new Nodes(loops, tolerance).all;
