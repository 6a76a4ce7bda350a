import { expect, test } from "vitest";
import { refineMarked } from "../../../runtime/mesh/refine/adaptive.js";
import { box, rectangle, sector } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { seededRandom } from "../../support/meshes.js";
import { cellPoints, range } from "./checks.js";

const linesOf = (mesh: Mesh, axis: number) =>
  [...new Set(mesh.coordinates.filter((_, slot) => slot % mesh.dimension === axis))].sort((a, b) => a - b);
const refineAll = (mesh: Mesh) => refineMarked(mesh, new Uint8Array(mesh.cellCount).fill(1), "bisection");

test("grid lines are the decimals that they stand for, before and after refinement", () => {
  const random = seededRandom(1);
  const below = (limit: number) => Math.floor(limit * random());
  for (let round = 0; round < 100; round++) {
    const [first, step, count, exponent] = [below(200) - 150, 4 * (1 + below(9)), 1 + below(9), below(12) - 10];
    const decimals = (parts: number) =>
      range(parts * count + 1).map((line) => Number(`${first + (step / parts) * line}e${exponent}`));
    const [low, high] = [decimals(1)[0], decimals(1)[count]];
    const mesh = rectangle([low, low], [high, high], [count, 1]);
    expect(linesOf(mesh, 0)).toEqual(decimals(1));
    expect(linesOf(rectangle([low, low], [high, high], count, "crossed"), 1)).toEqual(decimals(2));
    expect(linesOf(refineUniformly(refineUniformly(mesh)), 0)).toEqual(decimals(4));
    expect(linesOf(refineAll(refineAll(mesh)), 0)).toEqual(decimals(4));
    expect(linesOf(refineUniformly(box([low, low, low], [high, high, high], [1, 1, count])), 2)).toEqual(decimals(2));
  }
});

test("ends may be fractions, rounded sums or multiples of pi", () => {
  const refined = (low: number, high: number, cells: number) =>
    linesOf(refineUniformly(rectangle([low, 0], [high, 1], cells)), 0);
  expect(refined(-1 / 3, 5 / 3, 3)).toEqual(range(7).map((line) => (line - 1) / 3));
  expect(refined(-0.1, 0.1 + 0.2, 2).slice(0, 4)).toEqual([-0.1, 0, 0.1, 0.2]);
  expect(refined(-0.3 * Math.PI, 1.1 * Math.PI, 7)[3]).toBe(0);
});

test("cells far smaller than the grid's rounding are still halved", () => {
  let mesh = rectangle([-0.1, -0.1], [0.5, 0.5], 6);
  for (let level = 0; level < 70; level++) {
    const atOrigin = (cell: number) => cellPoints(mesh, cell).some(([x, y]) => x === 0 && y === 0);
    mesh = refineMarked(
      mesh,
      Uint8Array.from(range(mesh.cellCount), (cell) => Number(atOrigin(cell))),
      "blue_green",
    );
  }
  expect(linesOf(mesh, 0).find((line) => line > 0)).toBe(0.1 / 2 ** 70);
});

test.each([0, 1, 2, 3])("the sides of the sector in quadrant %i stay on the axes", (quadrant) => {
  const mesh = refineAll(sector(0.7, (quadrant * Math.PI) / 2, ((quadrant + 1) * Math.PI) / 2, 6));
  expect(mesh.coordinates.filter((value) => Object.is(value, 0))).toHaveLength(2 * 13);
});
