import { expect, test } from "vitest";
import { createMesh, removeCells } from "../../../runtime/mesh/build.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { perturbMesh, shuffleMesh } from "../../support/meshes.js";
import {
  boundaryMeasure,
  cellKeys,
  cellsWhere,
  expectClose,
  expectPartsKept,
  expectWellFormed,
  halvesMeasure,
  measureOf,
  netNormal,
  withParts,
} from "./checks.js";

const square = [0, 0, 1, 0, 1, 1, 0, 1];

test("sorts each cell and drops unused vertices, leaving the given arrays alone", () => {
  const cells = Int32Array.of(3, 2, 0, 0, 4, 3);
  const mesh = createMesh(2, [0, 0, NaN, 9, 1, 0, 1, 1, 0, 1], cells);
  expect([...mesh.coordinates]).toEqual(square);
  expect([...mesh.cells]).toEqual([0, 1, 2, 0, 2, 3]);
  expect([...cells]).toEqual([3, 2, 0, 0, 4, 3]);
});

test.each([
  [1e-6, 0],
  [1e6, 0],
  [1, 1e9],
])("tells thin cells from flat ones at size %d and offset %d", (size, offset) => {
  const place = (values: number[]) => values.map((value) => offset + size * value);
  expect(createMesh(2, place([0, 0, 1, 0, 0.5, 1e-4]), [0, 1, 2]).cellCount).toBe(1);
  expect(() => createMesh(2, place([0, 0, 0.1, 0.3, 0.3, 0.9]), [0, 1, 2])).toThrow(/cell 0 is degenerate/);
});

test.each<[number, number[], number[], RegExp]>([
  [4, [0, 1], [0, 1], /dimension 1, 2 or 3, not 4/],
  [2, [0, 0, 1], [0, 1, 2], /2 for each vertex, but there are 3/],
  [2, square, [], /there are none/],
  [2, square, [[0, 1, 2]] as never, /flat array/],
  [2, square, [0, 1, 2, 1, 3, 4], /cell 1 refers to vertex 4, but the vertices are numbered from 0 to 3/],
  [2, square, [0, 1, 1.5], /vertex 1.5/],
  [2, [0, 0, 1, NaN, 1, 1], [0, 1, 2], /vertex 1 has the coordinate NaN/],
  [2, square, [0, 1, 2, 0, 3, 3], /cell 1 is degenerate/],
  [3, [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], [0, 1, 2, 3], /cell 0 is degenerate.*one plane/],
  [2, square, [0, 1, 2, 0, 2, 3, 2, 1, 0], /cells 0 and 2 have the same vertices/],
  [2, [...square, -1, 2], [0, 1, 2, 0, 2, 3, 0, 2, 4], /cells 0, 1 and 2 share one edge/],
  [2, square, [0, 1, 2, 0, 1, 3], /cells 0 and 1 overlap/],
])("refuses arrays that are no mesh (%#)", (dimension, coordinates, cells, message) =>
  expect(() => createMesh(dimension, coordinates, cells)).toThrow(message),
);

test("removing cells keeps what is left of every part", () => {
  const whole = shuffleMesh(withParts(rectangle([0, 0], [1, 1], 4)), 1);
  const mesh = removeCells(
    whole,
    cellsWhere(whole, ([x, y]) => x < 0.5 && y < 0.25),
  );
  expectWellFormed(mesh);
  expectClose(measureOf(mesh), 0.875);
  expectClose(boundaryMeasure(mesh), 4);
  expectClose(measureOf(mesh, mesh.labels.cells.get("left")), 0.375);
  expectClose(halvesMeasure(mesh, mesh.labels.facets.get("floor")!), 0.5);
  // The quarter that has become boundary points out of the cells that remain.
  expectClose(netNormal(mesh, mesh.labels.facets.get("middle")!)[0], 0.75 - 0.25);
  expect(() => removeCells(whole, new Uint8Array(32).fill(1))).toThrow(/every cell/);
});

test.each([rectangle([0, 0], [1, 1], 6), box([0, 0, 0], [1, 1, 1], 4)])(
  "shuffling and perturbing keep the parts (%#)",
  (mesh) => {
    const shuffled = shuffleMesh(withParts(mesh), 2);
    expectPartsKept(shuffled);
    expect(shuffled.cells).not.toEqual(mesh.cells);
    expect(cellKeys(shuffled)).toEqual(cellKeys(mesh));
    const perturbed = perturbMesh(shuffled, 3);
    expectPartsKept(perturbed);
    expect(cellKeys(perturbed)).not.toEqual(cellKeys(mesh));
  },
);
