import { describe, expect, test } from "vitest";
import { createMesh, removeCells } from "../../../runtime/mesh/build.js";
import { coarsenFacets } from "../../../runtime/mesh/select/coarsen.js";
import { box, rectangle, sector } from "../../../runtime/mesh/generate/generators.js";
import { Mesh } from "../../../runtime/mesh/mesh.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { perturbMesh, shuffleMesh } from "../../support/meshes.js";
import {
  cellsWhere,
  facetPoints,
  facetsWhere,
  isOuter,
  outerFacets,
  pointOf,
  range,
  simplexKey,
  sum,
} from "./checks.js";

function coarseFacets(mesh: Mesh, facets: Int32Array) {
  const { count, vertices, parents } = coarsenFacets(mesh, facets);
  return range(count).map((coarse) => {
    const own = [...vertices.subarray(coarse * mesh.dimension, (coarse + 1) * mesh.dimension)];
    expect(own).toEqual([...new Set(own)].sort((a, b) => a - b));
    return {
      points: own.map((vertex) => pointOf(mesh, vertex)),
      size: parents.filter((parent) => parent === coarse).length,
    };
  });
}
const keys = (mesh: Mesh, facets: Int32Array) =>
  coarseFacets(mesh, facets)
    .map(({ points }) => simplexKey(points))
    .sort();
const sizes = (mesh: Mesh, facets: Int32Array) =>
  coarseFacets(mesh, facets)
    .map(({ size }) => size)
    .sort()
    .join("");

/** On flat parts, the reference coordinates lead back to the fine vertices. */
function expectCornersMatch(mesh: Mesh, facets: Int32Array) {
  const { parents, corners } = coarsenFacets(mesh, facets);
  const coarse = coarseFacets(mesh, facets);
  const width = mesh.dimension - 1;
  facets.forEach((facet, index) => {
    const [origin, ...others] = coarse[parents[index]].points;
    const mapped = range(mesh.dimension).map((corner) =>
      origin.map(
        (value, axis) =>
          value +
          sum(
            others.map((other, at) => corners[(index * mesh.dimension + corner) * width + at] * (other[axis] - value)),
          ),
      ),
    );
    mapped.forEach((point, corner) =>
      point.forEach((value, axis) => expect(value).toBeCloseTo(facetPoints(mesh, facet)[corner][axis], 12)),
    );
  });
}

/** The mesh between y = -100 and a graph, and the facets on the graph. */
function graph(xs: number[], height: (x: number) => number): [Mesh, Int32Array] {
  const cells = range(xs.length - 1).flatMap((at) => [0, 1, 2, 1, 2, 3].map((corner) => 2 * at + corner));
  const mesh = shuffleMesh(
    createMesh(
      2,
      xs.flatMap((x) => [x, -100, x, height(x)]),
      cells,
    ),
    1,
  );
  return [mesh, facetsWhere(mesh, ([, y]) => y > -20)];
}

function polygon(count: number): Mesh {
  const rim = range(count).flatMap((at) => [
    Math.cos((2 * Math.PI * at) / count),
    Math.sin((2 * Math.PI * at) / count),
  ]);
  return createMesh(
    2,
    [...rim, 0, 0],
    range(count).flatMap((at) => [at, (at + 1) % count, count]),
  );
}

describe("in 2D", () => {
  test.each([1, 2, 3])("each side has pairs, and a triple at its far end (numbering %i)", (seed) => {
    const mesh = shuffleMesh(rectangle([0, 0], [5, 7], [5, 7]), seed);
    const expected = [
      ...[0, 7].flatMap((y) =>
        [
          [0, 2],
          [2, 5],
        ].map((ends) => ends.map((x) => [x, y])),
      ),
      ...[0, 5].flatMap((x) =>
        [
          [0, 2],
          [2, 4],
          [4, 7],
        ].map((ends) => ends.map((y) => [x, y])),
      ),
    ];
    expect(keys(mesh, outerFacets(mesh))).toEqual(expected.map(simplexKey).sort());
    expectCornersMatch(mesh, outerFacets(mesh));
  });

  test("a lone edge stays alone, and an empty part is empty", () => {
    const mesh = rectangle([0, 0], [1, 1], [1, 2]);
    expect(sizes(mesh, outerFacets(mesh))).toBe("1122");
    expect(coarsenFacets(mesh, new Int32Array(0)).count).toBe(0);
  });

  test("coordinates go by length", () => expectCornersMatch(...graph([0, 0.1, 1, 1.5, 1.6, 4], (x) => x / 3)));

  test("no pair crosses a junction", () => {
    const mesh = rectangle([0, 0], [6, 4], [6, 4]);
    expect(
      sizes(
        mesh,
        facetsWhere(mesh, ([x, y]) => y === 0 || x === 3),
      ),
    ).toBe("2233");
  });

  test("a mild kink between straight sides is a corner", () => {
    expect(sizes(...graph(range(7), (x) => 0.01 * Math.abs(x - 3)))).toBe("33");
    expect(sizes(...graph(range(8), (x) => 0.1 * (Math.abs(x - 3) + Math.abs(x - 4))))).toBe("133");
    expect(sizes(...graph(range(5), (x) => 0.1 * (x % 2)))).toBe("1111");
  });

  test("a kink between curves is a corner, but an inflection is not", () => {
    expect(sizes(...graph(range(11), (x) => 0.2 * Math.abs(x - 5) + 0.01 * x * x))).toBe("2233");
    expect(sizes(...graph(range(19), (x) => Math.sin((Math.PI * x) / 9)))).toBe("2".repeat(9));
    expect(sizes(...graph(range(19), (x) => Math.sin(0.4 * x)))).toBe("2".repeat(9));
  });

  test.each([
    [6, "111111"],
    [7, "223"],
    [12, "222222"],
    [13, "222223"],
  ])("a regular polygon with %i edges gives %s", (count, expected) => {
    const mesh = polygon(count);
    expect(sizes(mesh, outerFacets(mesh))).toBe(expected);
    for (const shuffled of range(4).map((seed) => shuffleMesh(mesh, seed))) {
      expect(keys(shuffled, outerFacets(shuffled))).toEqual(keys(mesh, outerFacets(mesh)));
    }
  });

  test("the arc of a sector has no corners, however coarse", () => {
    for (const [mesh, expected] of [
      [sector(1, 0, Math.PI / 2, 1), "112"],
      [sector(1, Math.PI / 2, 2 * Math.PI, 3), "2".repeat(9) + "33"],
      [sector(1, 0, 2 * Math.PI, 2), "2".repeat(8)],
    ] as const) {
      expect(sizes(mesh, outerFacets(mesh))).toBe(expected);
    }
  });

  test.each([
    [1e-6, 0],
    [1e6, 0],
    [1, 1e8],
  ])("a tilted square of size %d at offset %d has four corners", (size, offset) => {
    const { data } = rectangle([0, 0], [1, 1], 5);
    const coordinates = data.coordinates.map(
      (value, slot, all) => offset + size * (0.8 * value + (slot % 2 ? 0.6 : -0.6) * all[slot ^ 1]),
    );
    const mesh = new Mesh({ ...data, coordinates });
    expect(sizes(mesh, outerFacets(mesh))).toBe("22223333");
  });
});

describe("in 3D", () => {
  const cube = (cells: number | number[]) => box([0, 0, 0], [1, 1, 1], cells);
  const notched = (mesh: Mesh, from = 0.5) =>
    removeCells(
      mesh,
      cellsWhere(mesh, ([x, y]) => x > from && y > from),
    );
  const part = (mesh: Mesh) => facetsWhere(mesh, ([x], facet) => isOuter(mesh, facet) || Math.abs(x - 0.5) < 1e-12);

  test.each([
    ["an even box", cube([4, 2, 6]), cube([2, 1, 3])],
    ["an even box with cells removed", notched(cube(4)), notched(cube(2))],
    ["a refined mesh", refineUniformly(perturbMesh(cube([2, 3, 3]), 1)), perturbMesh(cube([2, 3, 3]), 1)],
  ])("%s has the facets of the coarser mesh", (_, fine, coarse) => {
    const mesh = shuffleMesh(fine, 1);
    expect(keys(mesh, part(mesh))).toEqual(
      [...part(coarse)].map((facet) => simplexKey(facetPoints(coarse, facet))).sort(),
    );
    expectCornersMatch(mesh, part(mesh));
  });

  test("refuses a mesh with no coarser one, and a part that cuts its facets", () => {
    expect(() => coarsenFacets(cube(3), outerFacets(cube(3)))).toThrow(/even cell counts/);
    const mesh = cube(2);
    for (const facets of [facetsWhere(mesh, ([x, , z]) => z === 0 && x < 0.5), facetsWhere(mesh, ([x]) => x === 0.5)]) {
      expect(() => coarsenFacets(mesh, facets)).toThrow(/near \(.*\) it does not consist of whole facets/);
    }
    const cut = notched(cube(4), 0.75);
    expect(() => coarsenFacets(cut, outerFacets(cut))).toThrow(/whole facets/);
  });
});
