// The loops of polygon(...), disc(...) and curve(...).
import type { Quotation } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { describePlace } from "../geometry.js";
import { Loop, PANEL_TURNING } from "./loop.js";
import { along, boxOf, distance, type Point, toleranceIn, turning } from "./points.js";

const FIRST_PANELS = 240;
const MOST_PANELS = 100_000;

function refuse(source: Quotation, message: string): never {
  throw new WeakformError(message, source.location);
}

function requireFinite(point: Point, source: Quotation, what: () => string): Point {
  if (Math.abs(point[0]) <= 1e50 && Math.abs(point[1]) <= 1e50) return point;
  return refuse(source, `${what()} is (${point.join(", ")}); coordinates must be finite, and at most 1e50 in size`);
}

/** A corner that is given twice in a row counts once. */
export function polygonLoop(given: readonly Point[], source: Quotation): Loop {
  for (const corner of given) requireFinite(corner, source, () => "a corner of the polygon");
  const tolerance = toleranceIn(boxOf(given));
  const points = given.filter((corner, index) => distance(corner, given[(index + 1) % given.length]) > tolerance);
  if (points.length < 3) refuse(source, "the polygon is empty: it needs three corners at different places");
  const within = (side: number, t: number): Point => along(points[side], points[(side + 1) % points.length], t);
  return new Loop("polygon", source, points, new Set(points.keys()), within);
}

export function discLoop(centre: Point, radius: number, source: Quotation): Loop {
  requireFinite(centre, source, () => "the centre of the disc");
  if (!(radius > 0 && radius <= 1e50))
    refuse(source, `the radius of a disc must be positive and finite, not ${radius}`);
  if (radius < 100 * toleranceIn(boxOf([centre], radius)))
    refuse(source, `the radius ${radius} is lost in the rounding of the centre; move the shape nearer to the origin`);
  const count = 128;
  // By quarter turns, so that the points on the axes are exact.
  const within = (panel: number, t: number): Point => {
    const angle = (2 * Math.PI * ((panel % (count / 4)) + t)) / count;
    let [x, y] = [Math.cos(angle), Math.sin(angle)];
    for (let quarter = count / 4; quarter <= panel; quarter += count / 4) [x, y] = [-y, x];
    return [centre[0] + radius * x, centre[1] + radius * y];
  };
  const points = Array.from({ length: count }, (_, panel) => within(panel, 0));
  return new Loop("disc", source, points, new Set(), within, { centre, radius });
}

interface Sample {
  readonly s: number;
  readonly point: Point;
}

/** Panels are halved wherever the curve turns. Where it still does once they have no length, it has a corner. */
export function curveLoop(trace: (s: number) => Point, from: number, to: number, source: Quotation): Loop {
  if (!Number.isFinite(to - from) || from === to)
    refuse(source, `the parameter of a curve must run between two different numbers, not from ${from} to ${to}`);
  const sample = (s: number): Sample => ({
    s,
    point: requireFinite(trace(s), source, () => `the curve's point at ${s}`),
  });
  // Uneven steps, which no wave in the curve can hide between.
  const share = (step: number): number => (step + (step % 10 === 0 ? 0 : 0.2 * Math.sin(step * step))) / FIRST_PANELS;
  let samples = Array.from({ length: FIRST_PANELS }, (_, step) => sample(from + share(step) * (to - from)));
  const tolerance = toleranceIn(boxOf(samples.map(({ point }) => point)));
  const [start, end] = [samples[0].point, sample(to).point];
  // A root in the formula magnifies the rounding of the last parameter.
  if (distance(start, end) > 100 * tolerance) {
    refuse(
      source,
      `the curve is not closed: it starts at ${describePlace(start, 2)}, and ends ${distance(start, end).toPrecision(2)} away, at ${describePlace(end, 2)}`,
    );
  }
  const after = (index: number): Sample => samples[index + 1] ?? { s: to, point: start };
  const lengthOf = (index: number): number => distance(samples[index].point, after(index).point);
  let turns: boolean[];
  for (let isSettled = false; ;) {
    samples = samples.filter((_, index) => index === 0 || distance(samples[index - 1].point, samples[index].point) > 0);
    if (samples.length > 1 && lengthOf(samples.length - 1) === 0) samples.pop();
    if (samples.length < 3) refuse(source, "the curve is empty: it encloses no area");
    if (samples.length > MOST_PANELS) refuse(source, `the curve is too rough to follow with ${MOST_PANELS} chords`);
    turns = samples.map(
      ({ point }, index) => turning(samples.at(index - 1)!.point, point, after(index).point) > PANEL_TURNING,
    );
    if (isSettled) break;
    isSettled = true;
    samples = samples.flatMap((first, index) => {
      if (!(turns[index] || turns[(index + 1) % turns.length]) || lengthOf(index) < tolerance / 4) return [first];
      const middle = sample((first.s + after(index).s) / 2);
      if ([first, after(index)].every(({ point }) => distance(point, middle.point) > 0) && middle.s !== to) {
        isSettled = false;
        return [first, middle];
      }
      if (lengthOf(index) > 100 * tolerance && [first.s, after(index).s].includes(middle.s))
        refuse(
          source,
          `the curve jumps from ${describePlace(first.point, 2)} to ${describePlace(after(index).point, 2)}`,
        );
      return [first];
    });
  }
  const points = samples.map(({ point }) => point);
  const corners = new Set([...points.keys()].filter((index) => turns[index]));
  const within = (panel: number, t: number): Point =>
    sample(samples[panel].s + t * (after(panel).s - samples[panel].s)).point;
  return new Loop("curve", source, points, corners, within);
}
