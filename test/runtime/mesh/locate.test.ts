import { expect, test } from "vitest";
import { refineMarked } from "../../../runtime/mesh/refine/adaptive.js";
import { removeCells } from "../../../runtime/mesh/build.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { locatePoints } from "../../../runtime/mesh/search/locate.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { perturbMesh, seededRandom, shuffleMesh } from "../../support/meshes.js";
import { cellPoints, cellsWhere, range, sum } from "./checks.js";

function graded(mesh: Mesh, rounds: number): Mesh {
  for (let round = 0; round < rounds; round++) {
    mesh = refineMarked(
      mesh,
      cellsWhere(mesh, (centre) => Math.hypot(...centre) < 0.6 * 2 ** -round),
      "bisection",
    );
  }
  return mesh;
}

test.each([
  rectangle([0, 0], [1, 1], 1),
  perturbMesh(rectangle([0, 0], [1e-6, 1e-6], 9), 1),
  perturbMesh(box([0, 0, 0], [1e6, 1e6, 1e6], 5), 1),
  graded(rectangle([0, 0], [1, 1], 2), 45),
  graded(box([0, 0, 0], [1, 1, 1], 2), 40),
])("finds a point in every cell, with its reference coordinates (%#)", (ordered) => {
  const mesh = shuffleMesh(ordered, 2);
  const random = seededRandom(3);
  const weights = range(mesh.cellCount)
    .map(() => range(mesh.dimension + 1).map(() => 0.01 + random()))
    .map((row) => row.map((weight) => weight / sum(row)));
  const points = weights.flatMap((row, cell) =>
    range(mesh.dimension).map((axis) => sum(cellPoints(mesh, cell).map((point, corner) => row[corner] * point[axis]))),
  );
  const { cells, reference } = locatePoints(mesh, Float64Array.from(points));
  expect([...cells]).toEqual(range(mesh.cellCount));
  const expected = weights.flatMap((row) => row.slice(1));
  expect(reference.every((value, slot) => Math.abs(value - expected[slot]) < 1e-12)).toBe(true);
  expect(locatePoints(mesh, mesh.coordinates).cells.includes(-1)).toBe(false);
});

test.each([
  [1, 0],
  [1e-6, 0],
  [1e6, 0],
  [1, 1e5],
])("tolerates rounding at the boundary, at size %d and offset %d", (size, offset) => {
  const place = (values: number[]) => Float64Array.from(values, (value) => offset + size * value);
  const whole = rectangle(place([-1, -1]), place([1, 1]), 4);
  const mesh = removeCells(
    whole,
    cellsWhere(whole, ([x, y]) => x > offset && y > offset),
  );
  const near = locatePoints(mesh, place([-1 - 1e-10, 0.3, 1e-10, 0.7, 1 + 1e-10, -1 - 1e-10]));
  expect(near.cells.includes(-1)).toBe(false);
  expect(near.reference.every((value) => value >= 0 && value <= 1)).toBe(true);
  const far = locatePoints(mesh, place([-0.3, -0.4, NaN, 0, -1 - 1e-6, 0.3, 0.5, 0.5, 1e-6, 0.7, Infinity, 0]));
  expect([...far.cells.slice(1)]).toEqual([-1, -1, -1, -1, -1]);
  expect(far.reference.slice(2).every(Number.isNaN)).toBe(true);
});

test("a mask picks the side of an interface", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 4);
  const left = cellsWhere(mesh, ([x]) => x < 0.5);
  const points = Float64Array.of(0.5, 0.3, 0.6, 0.9, 0.3, 0.6);
  expect([...locatePoints(mesh, points, left).cells].map((cell) => left[cell])).toEqual([1, undefined]);
  expect(
    [
      ...locatePoints(
        mesh,
        points,
        left.map((member) => 1 - member),
      ).cells,
    ].map((cell) => left[cell]),
  ).toEqual([0, 0]);
});
