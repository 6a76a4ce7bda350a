import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { cellCentroids } from "../../../runtime/mesh/geometry.js";
import { markBulk, markMaximum, refineToEquidistribute } from "../../../runtime/mesh/refine/marking.js";
import { expectNested, expectPartsKept, sum, withParts } from "./checks.js";

const squares = (...indicators: number[]) => Float64Array.from(indicators, (value) => value * value);

test.each([1, 1e-100, 1e100])("maximum compares indicators, not their squares, at scale %d", (scale) => {
  const indicators = squares(...[10, 4.9, 5 - 1e-11, 6, 0].map((value) => scale * value));
  expect([...markMaximum(indicators, 0.5)]).toEqual([1, 0, 1, 1, 0]);
  expect([...markMaximum(indicators, 1)]).toEqual([1, 0, 0, 0, 0]);
  expect([...markMaximum(indicators, 0)]).toEqual([1, 1, 1, 1, 1]);
});

test("bulk stops at its fraction, and takes ties along", () => {
  expect([...markBulk(Float64Array.of(1, 5, 3, 1), 0.5)]).toEqual([0, 1, 0, 0]);
  expect([...markBulk(Float64Array.of(1, 5, 3, 1), 0.51)]).toEqual([0, 1, 1, 0]);
  expect([...markBulk(Float64Array.of(3 - 1e-12, 5, 3, 1), 0.5)]).toEqual([1, 1, 1, 0]);
  expect([...markBulk(Float64Array.of(1e-30, 5, 0), 1)]).toEqual([1, 1, 0]);
  expect([...markBulk(Float64Array.of(0, 0), 0.5)]).toEqual([1, 1]);
});

test("bulk marks enough, and no value more than it needs", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 }),
    fc.integer({ min: 1, max: 64 }),
    (values, parts) => {
      const marked = markBulk(Float64Array.from(values), parts / 64);
      const chosen = values.filter((_, cell) => marked[cell]);
      const least = Math.min(...chosen);
      expect(chosen).toEqual(values.filter((value) => value >= least));
      expect(64 * sum(chosen)).toBeGreaterThanOrEqual(parts * sum(values));
      expect(64 * sum(chosen.filter((value) => value > least))).toBeLessThan(parts * sum(values));
    },
  );
  fc.assert(property, { seed: 1 });
});

test("refuses fractions and indicators that mean nothing", () => {
  expect(() => markMaximum(squares(1), 50)).toThrow(/from 0 to 1, not 50/);
  expect(() => markBulk(squares(1), 0)).toThrow(/above 0/);
  expect(() => markBulk(squares(1, NaN), 0.5)).toThrow(/cell 1 is NaN/);
  expect(() => markMaximum(Float64Array.of(1, -1), 0.5)).toThrow(/cell 1 is -1/);
});

describe.each([
  ["blue_green", withParts(rectangle([0, 0], [1, 1], 16))],
  ["bisection", withParts(rectangle([0, 0], [1, 1], 16))],
  ["bisection", withParts(box([0, 0, 0], [1, 1, 1], [16, 2, 2]))],
] as const)("equidistribution by %s (%#)", (method, mesh) => {
  const centroids = cellCentroids(mesh);
  const xOf = (cell: number) => centroids[cell * mesh.dimension];
  const refine = (indicator: (x: number, cell: number) => number) => {
    const refined = refineToEquidistribute(
      mesh,
      new Float64Array(mesh.cellCount).map((_, cell) => indicator(xOf(cell), cell) ** 2),
      method,
    );
    expectNested(mesh, refined);
    expectPartsKept(refined);
    const counts = new Int32Array(mesh.cellCount);
    for (const parent of refined.data.parents!) counts[parent]++;
    return counts;
  };

  test("twice the indicator gives half the diameter", () => {
    const counts = refine((x) => (x < 1 / 16 ? 4 : x > 15 / 16 ? 2 : 0.01));
    const fewest = (test: (x: number) => boolean) => Math.min(...counts.filter((_, cell) => test(xOf(cell))));
    expect(fewest((x) => x > 15 / 16)).toBeGreaterThan(1);
    expect(fewest((x) => x < 1 / 16) / fewest((x) => x > 15 / 16)).toBe(2 ** mesh.dimension);
    expect(counts.every((count, cell) => count === 1 || Math.abs(xOf(cell) - 0.5) > 0.2)).toBe(true);
  });

  test("equal indicators refine every cell a little, even when they vanish", () => {
    const pieces = method === "bisection" ? 2 : 4;
    expect(new Set(refine((x) => 1 + 1e-13 * x))).toEqual(new Set([pieces]));
    expect(new Set(refine(() => 0))).toEqual(new Set([pieces]));
  });

  test("one huge indicator makes a bounded step", () => {
    const counts = refine((_, cell) => (cell === 100 ? 1e30 : 1));
    expect(counts[100]).toBe(64);
    expect(sum(counts)).toBeLessThan(3 * mesh.cellCount);
  });
});
