// A constrained Delaunay triangulation of a polygon, which takes new vertices.
import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { incircle, orient2d } from "robust-predicates";
import { WeakformError } from "../../errors.js";
import { withRoom } from "../arrays.js";
import { describePlace } from "../geometry.js";
import type { Chord, Polygon } from "./chords.js";
import type { Zone } from "./outline.js";
import { boxOf, diameterOf, type Point } from "./points.js";

/** Edge e belongs to triangle e / 3, which is on its left, and starts at corner e. */
export const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previous = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: number): number => (edge / 3) | 0;

function refuseOutline(place: Point): never {
  throw new WeakformError(
    `the outlines near ${describePlace(place, 2)} are too close to tell whether they meet; make them meet exactly, or move them apart`,
  );
}

/** With a frame round the polygon. The libraries' triangles run clockwise, so they get a mirror image, of about unit size. */
function triangulate({ points, chords }: Polygon): { corners: Uint32Array; twins: Int32Array; edges: number[] } {
  const diameter = diameterOf(boxOf(points));
  const [left, right, bottom, top] = boxOf(points, diameter);
  const scale = 2 ** -Math.round(Math.log2(diameter));
  const framed = [...points.flat(), left, bottom, right, bottom, right, top, left, top];
  const delaunay = new Delaunator(Float64Array.from(framed, (value, slot) => (slot % 2 ? -scale : scale) * value));
  const constrainer = new Constrainautor(delaunay);
  for (const { start, end } of chords) {
    try {
      constrainer.constrainOne(start, end);
    } catch {
      refuseOutline(points[start]);
    }
  }
  const edges = chords.map(({ start, end }) => constrainer.findEdge(start, end));
  return { corners: delaunay.triangles, twins: delaunay.halfedges, edges };
}

export class Triangulation {
  points: Float64Array;
  vertexCount: number;
  triangleCount = 0;
  corners = new Int32Array(0);
  /** The same edge in the other triangle, or -1. */
  twins = new Int32Array(0);
  /** The chord that each edge is, or -1. */
  chordOf = new Int32Array(0);
  /** The index of each triangle's zone. */
  zoneOf = new Int32Array(0);
  readonly zones: Zone[] = [];
  readonly chords: Chord[];

  /** The triangles that a new vertex would replace, and the edges round them, anticlockwise. */
  readonly cavity: number[] = [];
  readonly rim: number[] = [];
  private readonly pending: number[] = [];
  private saved = new Int32Array(0);
  private visits = new Int32Array(0);
  private visit = 0;

  constructor(polygon: Polygon) {
    this.points = Float64Array.from(polygon.points.flat());
    this.vertexCount = polygon.points.length;
    this.chords = [...polygon.chords];
    const { corners, twins, edges } = triangulate(polygon);
    const chordOf = new Int32Array(corners.length).fill(-1);
    edges.forEach((edge, chord) => (chordOf[edge] = chordOf[twins[edge]] = chord));

    // Zones spread from the chords, and the triangles outside the domain are dropped.
    const zoneOf = new Int32Array(corners.length / 3).fill(-1);
    const indices = new Map<string, number>();
    for (const [chord, { piece, start }] of this.chords.entries()) {
      for (const [zone, first] of [
        [piece.left, edges[chord]],
        [piece.right, twins[edges[chord]]],
      ] as const) {
        const key = zone[0] ? zone.join() : "outside";
        if (!indices.has(key)) indices.set(key, this.zones.push(zone) - 1);
        for (const pending = [first]; pending.length > 0;) {
          const edge = pending.pop()!;
          if (edge < 0 ? !zone[0] : zoneOf[triangleOf(edge)] === indices.get(key)) continue;
          if (edge < 0 || zoneOf[triangleOf(edge)] >= 0) refuseOutline(polygon.points[start]);
          zoneOf[triangleOf(edge)] = indices.get(key)!;
          for (const other of [next(edge), previous(edge)]) if (chordOf[other] < 0) pending.push(twins[other]);
        }
      }
    }
    const numbers = zoneOf.map((zone) => (this.zones[zone][0] ? this.addTriangle() : -1));
    const renumbered = (edge: number): number =>
      numbers[triangleOf(edge)] < 0 ? -1 : 3 * numbers[triangleOf(edge)] + (edge % 3);
    for (let old = 0; old < corners.length; old++) {
      const edge = renumbered(old);
      if (edge < 0) continue;
      this.corners[edge] = corners[old];
      this.twins[edge] = renumbered(twins[old]);
      this.chordOf[edge] = chordOf[old];
      this.zoneOf[triangleOf(edge)] = zoneOf[triangleOf(old)];
    }
    for (let edge = 0; edge < 3 * this.triangleCount; edge += 3) {
      if (!this.sees(edge, ...this.point(this.corners[edge + 2]))) refuseOutline(this.point(this.corners[edge]));
    }
    // Delaunator's own test of circles is not exact.
    this.restoreDelaunay();
  }

  point(vertex: number): Point {
    return [this.points[2 * vertex], this.points[2 * vertex + 1]];
  }

  /** Whether a point is strictly on an edge's own side. */
  sees(edge: number, x: number, y: number): boolean {
    const { points, corners } = this;
    const a = 2 * corners[edge];
    const b = 2 * corners[next(edge)];
    return orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y) < 0;
  }

  private encircles(triangle: number, x: number, y: number): boolean {
    const { points, corners } = this;
    const a = 2 * corners[3 * triangle];
    const b = 2 * corners[3 * triangle + 1];
    const c = 2 * corners[3 * triangle + 2];
    return incircle(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1], x, y) > 0;
  }

  private addTriangle(): number {
    if (this.triangleCount === this.zoneOf.length) {
      this.zoneOf = withRoom(this.zoneOf, this.triangleCount + 1);
      this.visits = withRoom(this.visits, this.zoneOf.length);
      this.corners = withRoom(this.corners, 3 * this.zoneOf.length);
      this.twins = withRoom(this.twins, 3 * this.zoneOf.length);
      this.chordOf = withRoom(this.chordOf, 3 * this.zoneOf.length);
    }
    return this.triangleCount++;
  }

  /**
   * Finds the cavity of a point, from the triangle of `edge`, and says whether the point sees all of its rim. With
   * `splits` the edge is a chord that the point replaces by two, and the point may lie off it, on the true curve.
   */
  dig(edge: number, x: number, y: number, splits: boolean): boolean {
    const { cavity, rim, pending, twins, chordOf, visits } = this;
    const visit = ++this.visit;
    cavity.length = rim.length = 0;
    const enter = (through: number): void => {
      visits[triangleOf(through)] = visit;
      cavity.push(triangleOf(through));
      pending.push(previous(through), next(through));
    };
    if (!splits) pending.push(edge);
    else if (twins[edge] >= 0) enter(twins[edge]);
    enter(edge);
    let isStar = true;
    while (pending.length > 0) {
      const side = pending.pop()!;
      const beyond = triangleOf(twins[side]);
      const isOpen = chordOf[side] < 0 && visits[beyond] !== visit;
      if (isOpen && (this.encircles(beyond, x, y) || (splits && !this.sees(side, x, y)))) enter(twins[side]);
      else {
        rim.push(side);
        isStar &&= this.sees(side, x, y);
      }
    }
    return isStar;
  }

  /** Joins the rim that `dig` found to a new vertex. `cavity` then has the new triangles, with that vertex last. */
  fill(x: number, y: number): number {
    const { cavity, rim } = this;
    const vertex = this.vertexCount++;
    this.points = withRoom(this.points, 2 * this.vertexCount);
    this.points[2 * vertex] = x;
    this.points[2 * vertex + 1] = y;
    while (cavity.length < rim.length) cavity.push(this.addTriangle());
    const { corners, twins, chordOf, zoneOf } = this;
    const saved = (this.saved = withRoom(this.saved, 5 * rim.length));
    for (let index = 0; index < rim.length; index++) {
      const edge = rim[index];
      saved[5 * index] = corners[edge];
      saved[5 * index + 1] = corners[next(edge)];
      saved[5 * index + 2] = twins[edge];
      saved[5 * index + 3] = chordOf[edge];
      saved[5 * index + 4] = zoneOf[triangleOf(edge)];
    }
    for (let index = 0; index < rim.length; index++) {
      const edge = 3 * cavity[index];
      const following = index + 1 < rim.length ? index + 1 : 0;
      corners[edge] = saved[5 * index];
      corners[edge + 1] = saved[5 * index + 1];
      corners[edge + 2] = vertex;
      this.join(edge, saved[5 * index + 2], saved[5 * index + 3]);
      if (saved[5 * following] === saved[5 * index + 1]) this.join(edge + 1, 3 * cavity[following] + 2, -1);
      else twins[edge + 1] = twins[3 * cavity[following] + 2] = -1;
      zoneOf[cavity[index]] = saved[5 * index + 4];
    }
    return vertex;
  }

  /** As `fill`, for the point of a chord at the parameter `t`. */
  fillChord(chord: number, t: number, x: number, y: number): void {
    const whole = this.chords[chord];
    const vertex = this.fill(x, y);
    this.chords[chord] = { ...whole, end: vertex, to: t };
    const second = this.chords.push({ ...whole, start: vertex, from: t }) - 1;
    const chordTo = (end: number): number => (end === whole.start ? chord : end === whole.end ? second : -1);
    for (const triangle of this.cavity) {
      this.chordOf[3 * triangle + 1] = chordTo(this.corners[3 * triangle + 1]);
      this.chordOf[3 * triangle + 2] = chordTo(this.corners[3 * triangle]);
    }
    for (const triangle of [...this.cavity]) this.legalise(3 * triangle + 1, this.cavity);
  }

  private join(edge: number, twin: number, chord: number): void {
    this.twins[edge] = twin;
    this.chordOf[edge] = chord;
    if (twin < 0) return;
    this.twins[twin] = edge;
    this.chordOf[twin] = chord;
  }

  /** Flips an edge that is not Delaunay, and those that this spoils. The triangles are added to `changed`. */
  private legalise(first: number, changed?: number[]): void {
    const { corners, twins, chordOf, points, pending } = this;
    for (pending.push(first); pending.length > 0;) {
      const edge = pending.pop()!;
      if (chordOf[edge] >= 0) continue;
      const twin = twins[edge];
      const before = previous(edge);
      const beyond = previous(twin);
      const far = corners[beyond];
      if (!this.encircles(triangleOf(edge), points[2 * far], points[2 * far + 1])) continue;
      corners[edge] = far;
      corners[twin] = corners[before];
      this.join(edge, twins[beyond], chordOf[beyond]);
      this.join(twin, twins[before], chordOf[before]);
      this.join(before, beyond, -1);
      pending.push(edge, next(edge), twin, next(twin));
      changed?.push(triangleOf(edge), triangleOf(twin));
    }
  }

  restoreDelaunay(): void {
    for (let edge = 0; edge < 3 * this.triangleCount; edge++) if (this.twins[edge] > edge) this.legalise(edge);
  }
}
