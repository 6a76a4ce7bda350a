import { describe, expect, test } from "vitest";
import { box, rectangle, sector } from "../../../runtime/mesh/generate/generators.js";
import { extent, largestDiameter } from "../../../runtime/mesh/geometry.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import {
  boundaryMeasure,
  cellKeys,
  cellPoints,
  expectClose,
  expectWellFormed,
  facetPoints,
  measureOf,
  range,
  simplexKey,
} from "./checks.js";

describe("rectangle", () => {
  test.each([
    ["right", 2],
    ["left", 2],
    ["crossed", 4],
  ] as const)("fills the domain with the %s diagonal", (diagonal, pieces) => {
    const mesh = rectangle([-1, 2], [2, 4], [3, 5], diagonal);
    expectWellFormed(mesh);
    expect(mesh.cellCount).toBe(15 * pieces);
    expectClose(measureOf(mesh), 6);
    expectClose(boundaryMeasure(mesh), 10);
  });

  test("the right diagonal rises and the left one falls", () => {
    const keyOf = (...flat: number[]) => simplexKey(range(3).map((corner) => flat.slice(2 * corner, 2 * corner + 2)));
    expect(cellKeys(rectangle([0, 0], [1, 1], 1))).toContain(keyOf(0, 0, 1, 0, 1, 1));
    expect(cellKeys(rectangle([0, 0], [1, 1], 1, "left"))).toContain(keyOf(0, 0, 1, 0, 0, 1));
  });

  test("ends exactly at its corners, and rounds a count that is nearly whole", () => {
    const mesh = rectangle([0.1, -0.7], [0.3, 0.1], 0.7 / 0.1);
    expect(mesh.cellCount).toBe(98);
    expect([...mesh.coordinates.slice(0, 2), ...mesh.coordinates.slice(-2)]).toEqual([0.1, -0.7, 0.3, 0.1]);
  });

  test("has the extent and diameter of its grid", () => {
    const mesh = rectangle([-7, 1], [-4, 5], 2);
    expect(extent(mesh)).toEqual({ diameter: 5, magnitude: 7 });
    expect(largestDiameter(mesh)).toBe(2.5);
  });
});

test("a box has six tetrahedra around each brick's diagonal", () => {
  const mesh = box([0, 0, 0], [2, 3, 4], [2, 3, 4]);
  expectWellFormed(mesh);
  expect(mesh.cellCount).toBe(144);
  expectClose(measureOf(mesh), 24);
  expectClose(boundaryMeasure(mesh), 52);
  for (const cell of range(mesh.cellCount)) {
    const points = cellPoints(mesh, cell);
    expect(points[3]).toEqual(points[0].map((value) => value + 1));
  }
});

describe("sector", () => {
  test.each([1, 2, 3, 4, 6, 7])("with %i rings is the polygon inscribed in the arc", (rings) => {
    for (const [from, to, wedges] of [
      [Math.PI / 2, 2 * Math.PI, 6],
      [-1, 2 * Math.PI - 1, 8],
      [0.2, 1.2, 2],
      [0, 0.1, 1],
    ]) {
      const mesh = sector(2, from, to, rings);
      const chords = wedges * rings;
      const angle = (to - from) / chords;
      expectWellFormed(mesh);
      expect(mesh.cellCount).toBe(wedges * rings ** 2);
      expectClose(measureOf(mesh), chords * 2 * Math.sin(angle));
      expectClose(boundaryMeasure(mesh), chords * 4 * Math.sin(angle / 2) + (wedges === 8 ? 0 : 4));
      const arc = mesh.labels.facets.get(mesh.data.curves![0].label)!;
      expect(arc.length).toBe(chords);
      for (const half of arc)
        for (const point of facetPoints(mesh, mesh.facets.ofCells[half])) expectClose(Math.hypot(...point), 2);
    }
  });

  test("doubling the rings is refining", () => {
    const fan = sector(1, Math.PI / 2, 2 * Math.PI, 1);
    expect(cellKeys(sector(1, Math.PI / 2, 2 * Math.PI, 4))).toEqual(cellKeys(refineUniformly(refineUniformly(fan))));
  });

  test("sides along the axes lie exactly on them", () => {
    const { coordinates } = sector(1, Math.PI / 2, 2 * Math.PI, 6);
    expect(coordinates.filter((value) => value !== 0 && Math.abs(value) < 1e-9).length).toBe(0);
  });
});

test.each<[() => unknown, RegExp]>([
  [() => rectangle([0, 0], [1, 1], 2.5), /whole number, 1 or more, not 2.5/],
  [() => rectangle([0, 0], [1, 1], 0), /whole number/],
  [() => rectangle([0, 0], [1, 1], NaN), /whole number/],
  [() => rectangle([0, 0], [1, 1], [1, 2, 3]), /one count or 2/],
  [() => rectangle([0, 0, 0], [1, 1], 1), /needs 2 finite coordinates, not \[0, 0, 0\]/],
  [() => rectangle([0, 1], [1, 0], 1), /x\[1\] runs from 1 to 0/],
  [() => rectangle([0, 0], [1, 1], 1, "up" as "left"), /right, left or crossed, not up/],
  [() => rectangle([1e15, 0], [1e15 + 1, 1], 100), /too thin along x\[0\]/],
  [() => rectangle([0, 0], [1, 1], 1e6), /2,000,000,000,000 cells, and the limit is 50,000,000/],
  [() => box([0, 0, 0], [1, 1, Infinity], 1), /3 finite coordinates/],
  [() => box([0, 0, 0], [1, 1, 1], 1000), /the limit is/],
  [() => sector(0, 0, 1, 1), /radius/],
  [() => sector(1, 0, 270, 1), /radians/],
  [() => sector(1, 1, 0, 1), /the smaller first/],
  [() => sector(1, 0, 1, 1e5), /the limit is/],
])("refuses bad arguments (%#)", (make, message) => expect(make).toThrow(message));
