import { describe, expect, test } from "vitest";
import { refineMarked } from "../../../runtime/mesh/refine/adaptive.js";
import { createMesh } from "../../../runtime/mesh/build.js";
import { coarsenFacets } from "../../../runtime/mesh/select/coarsen.js";
import { box, rectangle, sector } from "../../../runtime/mesh/generate/generators.js";
import { cellMeasure } from "../../../runtime/mesh/geometry.js";
import { locatePoints } from "../../../runtime/mesh/search/locate.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { perturbMesh, seededRandom, shuffleMesh } from "../../support/meshes.js";
import {
  boundaryMeasure,
  cellKeys,
  cellPoints,
  cellsWhere,
  dot,
  expectClose,
  expectNested,
  expectPartsKept,
  expectWellFormed,
  facetPoints,
  measureOf,
  minus,
  outerFacets,
  range,
  withParts,
  worstShape,
} from "./checks.js";

const methods = ["blue_green", "bisection"] as const;
const everywhere = (mesh: Mesh) => new Uint8Array(mesh.cellCount).fill(1);
const markAt = (mesh: Mesh, point: number[]) => {
  const [found] = locatePoints(mesh, Float64Array.from(point)).cells;
  return everywhere(mesh).map((_, cell) => Number(cell === found));
};

function markAtRandom(mesh: Mesh, count: number, random: () => number): Uint8Array {
  const marked = new Uint8Array(mesh.cellCount);
  while (count-- > 0) marked[Math.floor(random() * mesh.cellCount)] = 1;
  return marked;
}

/** The smallest angle between two edges at a vertex of a cell. */
function smallestAngle(mesh: Mesh): number {
  let largestCosine = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    cellPoints(mesh, cell).forEach((apex, _, points) => {
      const edges = points.filter((point) => point !== apex).map((point) => minus(point, apex));
      edges.forEach((edge, at) => {
        const next = edges[(at + 1) % edges.length];
        largestCosine = Math.max(largestCosine, dot(edge, next) / Math.sqrt(dot(edge, edge) * dot(next, next)));
      });
    });
  }
  return Math.acos(largestCosine);
}

/** Moving vertices several times over gives edges in every order of length, and so every kind of marked cell. */
const irregular = (mesh: Mesh, seed: number) =>
  shuffleMesh(
    range(6).reduce((moved, step) => perturbMesh(moved, 10 * seed + step), withParts(mesh)),
    seed,
  );

test.each([
  [2, "blue_green", 1],
  [2, "blue_green", 2],
  [2, "bisection", 1],
  [2, "bisection", 2],
  [3, "bisection", 1],
  [3, "bisection", 2],
] as const)(
  "20 rounds of random marking in %iD by %s keep the mesh conforming, nested and regular (seed %i)",
  (dimension, method, seed) => {
    const first = irregular(
      dimension === 2 ? rectangle([0, 0], [1, 1], 6) : box([0, 0, 0], [1, 1, 1], [4, 3, 3]),
      seed,
    );
    const random = seededRandom(seed);
    let mesh = first;
    for (let round = 0; round < 20; round++) {
      const marked = markAtRandom(mesh, dimension === 2 ? 12 : 2, random);
      const refined = refineMarked(mesh, marked, method);
      expectNested(mesh, refined);
      const shares = [...refined.data.parents!].map(
        (parent, cell) => (marked[parent] * cellMeasure(refined, cell)) / cellMeasure(mesh, parent),
      );
      expect(shares.every((share) => share < 2 ** -dimension + 1e-9)).toBe(true);
      if (round % 5 === 4) expectPartsKept(refined);
      mesh = refined;
    }
    expect(smallestAngle(mesh)).toBeGreaterThan(smallestAngle(first) / (dimension === 2 ? 2 : 4));
  },
);

test.each(range(12))("the descendants of any tetrahedron have finitely many shapes and conform (seed %i)", (seed) => {
  const first = createMesh(3, range(12).map(seededRandom(seed)), [0, 1, 2, 3]);
  const levels = [first];
  for (const level of range(4)) levels.push(refineMarked(levels[level], everywhere(levels[level]), "bisection"));
  expect(levels[4].cellCount).toBe(8 ** 4);
  expectClose(boundaryMeasure(levels[4]), boundaryMeasure(first));
  expect(worstShape(levels[4])).toBeLessThanOrEqual(
    Math.max(worstShape(levels[2]), worstShape(levels[3])) * (1 + 1e-9),
  );
});

test("bisecting a box keeps its three shapes", () => {
  let mesh = box([0, 0, 0], [1, 1, 1], 2);
  for (let round = 0; round < 12; round++) mesh = refineMarked(mesh, markAt(mesh, [0.31, 0.47, 0.83]), "bisection");
  // A half of a cube's tetrahedron has the diameter sqrt(2) and the volume 1/12.
  expectClose(worstShape(mesh), 12 * Math.SQRT2 ** 3);
  expect(mesh.cellCount).toBeLessThan(12 * 600);
});

describe.each(methods)("%s", (method) => {
  test("refinement towards a point stays local", () => {
    let mesh = rectangle([0, 0], [1, 1], 4);
    for (let round = 0; round < 30; round++) mesh = refineMarked(mesh, markAt(mesh, [0.31, 0.47]), method);
    expect(mesh.cellCount).toBeLessThan(30 * 60);
    expectClose(smallestAngle(mesh), Math.PI / 4, 1e-6);
  });

  test("the result does not depend on numbering", () => {
    const adapt = (first: Mesh) =>
      range(3).reduce(
        (mesh) =>
          refineMarked(
            mesh,
            cellsWhere(mesh, ([x, y]) => x + 2.1 * y < 0.3),
            method,
          ),
        first,
      );
    const mesh = sector(1, 0, 2 * Math.PI, 3);
    expect(cellKeys(adapt(shuffleMesh(mesh, 1)))).toEqual(cellKeys(adapt(mesh)));
  });

  test("no marks change nothing", () => {
    const mesh = rectangle([0, 0], [1, 1], 3);
    const same = refineMarked(mesh, new Uint8Array(18), method);
    expect(cellKeys(same)).toEqual(cellKeys(mesh));
    expect([...same.data.parents!]).toEqual(range(18));
  });

  test("new boundary vertices of a disc are on its circle, which stays free of corners", () => {
    let mesh = sector(2, 0, 2 * Math.PI, 1);
    const random = seededRandom(3);
    for (let round = 0; round < 12; round++) mesh = refineMarked(mesh, markAtRandom(mesh, 10, random), method);
    expectWellFormed(mesh);
    const outer = outerFacets(mesh);
    for (const facet of outer) for (const point of facetPoints(mesh, facet)) expectClose(Math.hypot(...point), 2);
    expect(outer.length).toBeGreaterThan(16);
    expect(measureOf(mesh)).toBeLessThan(4 * Math.PI);
    expect(coarsenFacets(mesh, outer).count).toBe(Math.floor(outer.length / 2));
  });

  test("stops where the coordinates run out of digits", () => {
    let mesh = rectangle([1e6, 0], [1e6 + 1, 1], 1);
    expect(() => range(60).forEach(() => (mesh = refineMarked(mesh, markAt(mesh, [1e6, 0]), method)))).toThrow(
      /near \(1000000, .*as small as/,
    );
    expectWellFormed(mesh);
  });
});

test("red refinement of every cell is uniform refinement", () => {
  const mesh = irregular(rectangle([0, 0], [1, 1], 4), 1);
  expect(cellKeys(refineMarked(mesh, everywhere(mesh), "blue_green"))).toEqual(cellKeys(refineUniformly(mesh)));
});

test("refuses blue-green in 3D, marks of the wrong length, and coarsening after bisection in 3D", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 2);
  expect(() => refineMarked(mesh, everywhere(mesh), "blue_green")).toThrow(/use `refine=bisection`/);
  expect(() => refineMarked(mesh, new Uint8Array(5), "bisection")).toThrow(/5 marks for a mesh of 48 cells/);
  const adapted = refineMarked(mesh, markAt(mesh, [0, 0, 0]), "bisection");
  expect(() => coarsenFacets(adapted, outerFacets(adapted))).toThrow(/uniform refinement/);
});
