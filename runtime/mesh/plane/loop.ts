// The closed line round a polygon, a disc or a curve, cut into panels that are nearly straight.
import type { Quotation } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { describePlace } from "../geometry.js";
import { alongCircle, type TrueCurve } from "../true-geometry.js";
import {
  along,
  bisect,
  type Box,
  boxOf,
  cross,
  diameterOf,
  distance,
  fractionAlong,
  minimise,
  minus,
  type Point,
  toleranceIn,
} from "./points.js";

/** The most that a loop turns between two panels, but at a corner. */
export const PANEL_TURNING = Math.PI / 60;

/** The point of a loop that is nearest to another. */
export interface Foot {
  readonly t: number;
  readonly point: Point;
  readonly distance: number;
}

/** Panel i has the parameters from i to i + 1. Parameters and panels count on round the loop, in both directions. */
export class Loop {
  readonly count: number;
  readonly box: Box;
  /** That of the panels' chords; positive if the inside is on the left. */
  readonly area: number;

  constructor(
    readonly kind: "polygon" | "disc" | "curve",
    readonly source: Quotation,
    /** The start of each panel. */
    readonly points: readonly Point[],
    /** The panels that start at a corner. */
    readonly corners: ReadonlySet<number>,
    private readonly within: (panel: number, fraction: number) => Point,
    private readonly circle?: { readonly centre: Point; readonly radius: number },
  ) {
    this.count = points.length;
    this.box = boxOf(points.flatMap((_, panel) => this.bounds(panel, 0)));
    const area = (point: Point, panel: number): number =>
      cross(minus(point, points[0]), minus(this.at(panel + 1), point));
    this.area = points.reduce((sum, point, panel) => sum + area(point, panel), 0) / 2;
  }

  get isStraight(): boolean {
    return this.kind === "polygon";
  }

  /** Whether it runs back along itself, or round two lobes in opposite senses. */
  get isFlat(): boolean {
    return Math.abs(this.area) <= toleranceIn(this.box) * diameterOf(this.box);
  }

  wrap(t: number): number {
    return t - this.count * Math.floor(t / this.count);
  }

  /** The parameter of the same point that is nearest to `other`. */
  beside(t: number, other: number): number {
    return t - this.count * Math.round((t - other) / this.count);
  }

  at(t: number): Point {
    const panel = Math.floor(t);
    return t === panel ? this.points[this.wrap(panel)] : this.within(this.wrap(panel), t - panel);
  }

  length(panel: number): number {
    return distance(this.at(panel), this.at(panel + 1));
  }

  /** More than the panel strays from its chord. */
  private bulge(panel: number): number {
    return this.isStraight ? 0 : PANEL_TURNING * this.length(panel);
  }

  /** Two opposite corners of a box round a panel. */
  bounds(panel: number, margin: number): Point[] {
    const [left, right, bottom, top] = boxOf([this.at(panel), this.at(panel + 1)], this.bulge(panel) + margin);
    return [
      [left, bottom],
      [right, top],
    ];
  }

  private chordFoot(point: Point, panel: number): Foot {
    const [a, b] = [this.at(panel), this.at(panel + 1)];
    const fraction = Math.min(1, Math.max(0, fractionAlong(a, b, point)));
    const foot = along(a, b, fraction);
    return { t: panel + fraction, point: foot, distance: distance(foot, point) };
  }

  private panelFoot(point: Point, panel: number): Foot {
    if (this.isStraight) return this.chordFoot(point, panel);
    let inner: number;
    if (this.circle) {
      const [x, y] = minus(point, this.circle.centre);
      const t = this.beside((Math.atan2(y, x) / (2 * Math.PI)) * this.count, panel);
      inner = Math.min(panel + 1, Math.max(panel, t));
    } else inner = minimise(panel, panel + 1, (t) => distance(this.at(t), point));
    return nearestOf(
      [panel, panel + 1, inner].map((t) => ({ t, point: this.at(t), distance: distance(this.at(t), point) })),
    );
  }

  /** On the panels from `first` up to `end`. */
  foot(point: Point, first = 0, end = this.count): Foot {
    const panels = Array.from({ length: end - first }, (_, index) => first + index);
    const rough = panels.map((panel) => this.chordFoot(point, panel).distance);
    const bound = panels.reduce((least, panel, index) => Math.min(least, rough[index] + this.bulge(panel)), Infinity);
    const near = panels.filter((panel, index) => rough[index] - this.bulge(panel) <= bound);
    return nearestOf(near.map((panel) => this.panelFoot(point, panel)));
  }

  /** A panel with those beside it, as far as no corner is between. */
  around(panel: number): [first: number, end: number] {
    const isSmooth = (at: number): number => Number(!this.corners.has(this.wrap(at)));
    return [panel - isSmooth(panel), panel + 1 + isSmooth(panel + 1)];
  }

  /** A unit tangent, taken on the panels before `end`. */
  direction(t: number, end = Infinity): Point {
    const panel = Math.min(Math.floor(t), end - 1);
    const step = this.isStraight ? 1 : 0.01;
    const [a, b] = [this.at(Math.max(panel, t - step)), this.at(Math.min(panel + 1, t + step))];
    const length = distance(a, b) || 1;
    return [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
  }

  /** The distance to the left of some panels, which go on straight past their ends. */
  offset(point: Point, first: number, end: number): number {
    const foot = this.foot(point, first, end);
    return cross(this.direction(foot.t, end), minus(point, foot.point));
  }

  isNear([x, y]: Point, margin: number): boolean {
    const [left, right, bottom, top] = this.box;
    return x >= left - margin && x <= right + margin && y >= bottom - margin && y <= top + margin;
  }

  contains(point: Point): boolean {
    if (!this.isNear(point, 0)) return false;
    if (this.circle) return distance(point, this.circle.centre) < this.circle.radius;
    let isInside = false;
    for (let panel = 0; panel < this.count; panel++) {
      const [a, b] = [this.points[panel], this.points[(panel + 1) % this.count]];
      const side = cross(minus(b, a), minus(point, a));
      if (a[1] > point[1] !== b[1] > point[1] && side > 0 === b[1] > a[1]) isInside = !isInside;
      if (Math.abs(side) < this.bulge(panel) * distance(a, b) && this.isInSliver(point, panel, panel + 1))
        isInside = !isInside;
    }
    return isInside;
  }

  /** The parameter at which a short arc lies over a fraction of its chord. */
  private over(from: number, to: number, fraction: number): number {
    const [a, b] = [this.at(from), this.at(to)];
    return bisect(from, to, (t) => fractionAlong(a, b, this.at(t)) < fraction);
  }

  /** Whether a point lies between a short arc and its chord, or within a margin of that. */
  isInSliver(point: Point, from: number, to: number, margin = 0): boolean {
    const [a, b] = [this.at(from), this.at(to)];
    const fraction = fractionAlong(a, b, point);
    if (!(fraction > 0 && fraction < 1)) return false;
    const height = (of: Point): number => cross(minus(b, a), minus(of, a)) / distance(a, b);
    const arc = height(this.at(this.over(from, to, fraction)));
    return height(point) > Math.min(0, arc) - margin && height(point) <= Math.max(0, arc) + margin;
  }

  /** An arc is taken as a graph over its chord, which is smooth however the user's parameter runs. */
  get between(): TrueCurve["between"] {
    if (this.circle) return alongCircle(this.circle.centre, this.circle.radius);
    return (a, b, fraction) => {
      const [from, to] = [a, b].map((end) => this.foot([end[0], end[1]]).t);
      return this.at(this.over(from, this.beside(to, from), fraction));
    };
  }

  refuseCrossing(point: Point): never {
    const place = point.map((value) => (Math.abs(value) < toleranceIn(this.box) ? 0 : value));
    throw new WeakformError(
      `the ${this.kind} crosses or touches itself at ${describePlace(place, 2)}; its outline must go round once, so join simpler shapes with + and -`,
      this.source.location,
    );
  }
}

const nearestOf = (feet: readonly Foot[]): Foot =>
  feet.reduce((best, foot) => (foot.distance < best.distance ? foot : best));
