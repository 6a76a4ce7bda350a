import { expect, test } from "vitest";
import { createMesh, removeCells } from "../../../runtime/mesh/build.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { perturbMesh, seededRandom, shuffleMesh } from "../../support/meshes.js";
import { cellKeys, cellsWhere, expectNested, expectPartsKept, range, withParts, worstShape } from "./checks.js";

const twice = (mesh: Mesh) => refineUniformly(refineUniformly(mesh));

test.each([rectangle([0, 0], [1, 1], 4, "crossed"), box([0, 0, 0], [1, 1, 1], [4, 2, 2])])(
  "is nested and keeps every part (%#)",
  (first) => {
    let mesh = shuffleMesh(perturbMesh(withParts(first), 1), 2);
    for (let level = 0; level < 2; level++) {
      const refined = refineUniformly(mesh);
      expect(refined.cellCount).toBe(mesh.cellCount * 2 ** mesh.dimension);
      expectNested(mesh, refined);
      expectPartsKept(refined);
      mesh = refined;
    }
  },
);

test.each([
  [
    [0, 0, 0],
    [1, 1, 1],
  ],
  [
    [0.1, -0.3, 7],
    [0.4, 5, 7.01],
  ],
  [
    [1e4, 1e4, -1e4],
    [1e4 + 3, 1e4 + 0.3, 0.9 - 1e4],
  ],
])("refining the box from %j to %j is doubling its cells", (lo, hi) => {
  expect(cellKeys(twice(shuffleMesh(box(lo, hi, [1, 2, 3]), 4)))).toEqual(cellKeys(box(lo, hi, [4, 8, 12])));
});

test("refining commutes with removing cells", () => {
  const notched = (cells: number) => {
    const mesh = box([-1, -1, -1], [1, 1, 1], cells);
    return removeCells(
      mesh,
      cellsWhere(mesh, ([x, y]) => x > 0 && y > 0),
    );
  };
  expect(cellKeys(twice(notched(2)))).toEqual(cellKeys(notched(8)));
});

const regular = [1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1];
const tetrahedra = range(8).map((seed) => (seed === 0 ? regular : range(12).map(seededRandom(seed))));

test.each(tetrahedra.map((points) => createMesh(3, points, [0, 1, 2, 3])))(
  "tetrahedra keep their shape, whatever their numbering (%#)",
  (first) => {
    expect(cellKeys(twice(shuffleMesh(first, 5)))).toEqual(cellKeys(twice(first)));
    // Six squared edges and a squared doubled diagonal add up to at most 8 d^2, and that sum bounds twice each squared edge.
    expect(worstShape(twice(twice(first)))).toBeLessThanOrEqual(8 * worstShape(first));
  },
);

test("the vertices of nearby cells are numbered close together", () => {
  const { cells, cellCount } = twice(twice(rectangle([0, 0], [1, 1], 8)));
  const spans = range(cellCount).map((cell) => cells[3 * cell + 2] - cells[3 * cell]);
  expect(spans.sort((a, b) => a - b)[cellCount / 2]).toBeLessThan(32);
});
