import { describe, expect, test } from "vitest";
import { createMesh, removeCells } from "../../../runtime/mesh/build.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { perturbMesh, seededRandom, shuffleMesh } from "../../support/meshes.js";
import { pointOf, range } from "./checks.js";

type Motion = (point: number[]) => number[];
const turned: Motion = ([x, y, z]) =>
  z === undefined
    ? [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y]
    : [(2 * x - y + 2 * z) / 3, (2 * x + 2 * y - z) / 3, (2 * y - x + 2 * z) / 3];
const motions: [string, Motion][] = [
  ["as it is", (point) => point],
  ["turned", turned],
  ["tiny", (point) => turned(point).map((value) => 1e-9 * value)],
  ["far away", (point) => turned(point).map((value) => 1e5 + value)],
  ["thin", ([x, ...rest]) => turned([1e-6 * x, ...rest])],
];

/** The warnings on the union of some pieces. With `merge`, vertices at one place become one. */
function warningsOn(pieces: Mesh[], motion: Motion, merge = false): string {
  const numbers = new Map<string, number>();
  const coordinates: number[] = [];
  const cells = pieces.flatMap((piece, index) =>
    [...piece.cells].map((vertex) => {
      const key = `${merge || index} ${pointOf(piece, vertex)}`;
      if (!numbers.has(key)) {
        numbers.set(key, numbers.size);
        coordinates.push(...motion(pointOf(piece, vertex)));
      }
      return numbers.get(key)!;
    }),
  );
  const warnings: string[] = [];
  createMesh(pieces[0].dimension, coordinates, cells, { onWarning: (message) => warnings.push(message) });
  return warnings.join("\n");
}

describe.each([2, 3])("in %iD", (dimension) => {
  /** A cube with its lowest corner at (x, y, y). */
  const cube = (x: number, y: number, side: number, cells: number) =>
    dimension === 2
      ? rectangle([x, y], [x + side, y + side], cells)
      : box([x, y, y], [x + side, y + side, y + side], cells);
  const unit = cube(0, 0, 1, 2);

  describe.each(motions)("%s", (_, motion) => {
    test.each<[string, Mesh[]]>([
      ["a body inside one cell of another", [unit, cube(0.3, 0.1, 0.01, 1)]],
      ["a body on the grid of another, far from its boundary", [cube(0, 0, 8, 8), cube(3, 3, 1, 1)]],
      ["two copies", [unit, unit]],
      ["bodies that cross", [unit, cube(0.9, 0.77, 1, 3)]],
      ["bodies that cross at vertices", [unit, cube(0.5, 0.5, 1, 2)]],
    ])("%s: overlap", (_, pieces) => expect(warningsOn(pieces, motion)).toMatch(/^cell \d+ and cell \d+.* overlap/));

    test.each([true, false])("vertices hang between unequal grids, merged: %s", (merge) => {
      for (const other of [cube(1, 0, 1, 4), cube(1, 0, 1, 3), cube(1, 0.1, 0.2, 1)]) {
        expect(warningsOn([unit, other], motion, merge)).toMatch(/^vertex \d+ at .* hangs on/);
      }
    });

    test.each<[string, Mesh[]]>([
      ["a slit", [unit, cube(1, 0, 1, 2)]],
      ["pieces that touch at a corner", [unit, cube(1, 1, 1, 3)]],
      ["a narrow gap", [unit, cube(1 + 1e-3, 0, 1, 3)]],
    ])("%s: no warning", (_, pieces) => expect(warningsOn(pieces, motion)).toBe(""));

    test("a shuffled mesh full of holes gives no warning", () => {
      const whole = perturbMesh(cube(0, 0, 1, dimension === 2 ? 24 : 6), 1);
      const random = seededRandom(2);
      const holed = removeCells(
        whole,
        Uint8Array.from(range(whole.cellCount), () => Number(random() < 0.3)),
      );
      expect(warningsOn([shuffleMesh(holed, 3)], motion)).toBe("");
    });
  });

  test("graded cells and a gap of 1e-7 give no warning", () => {
    expect(warningsOn([cube(0, 0, 1, 6)], ([x, ...rest]) => turned([x ** 12, ...rest]))).toBe("");
    expect(warningsOn([unit, cube(1 + 1e-7, 0, 1, 3)], turned)).toBe("");
  });

  test("a vertex hangs although it is printed with six digits", () => {
    const printed: Motion = (point) => turned(point).map((value) => Number((value / 7).toPrecision(6)));
    expect(warningsOn([unit, cube(1, 0, 1, 4)], printed, true)).toMatch(/hangs/);
  });
});

test("a hanging vertex is named by the caller's number", () => {
  const warnings: string[] = [];
  createMesh(2, [9, 9, 0, 0, 2, 0, 1, 1, 1, 0, 1, -1], [1, 2, 3, 1, 4, 5, 4, 2, 5], {
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringMatching(/^vertex 4 at \(1, 0\) hangs on an edge of cell 0/)]);
});

test("bricks that cut their common side differently do not match", () => {
  const brick = box([0, 0, 0], [1, 1, 1], 1);
  const mirrored = createMesh(
    3,
    brick.coordinates.map((value, slot) => [1 + value, 1 - value, value][slot % 3]),
    brick.cells,
  );
  expect(warningsOn([brick, mirrored], turned, true)).toMatch(/faces that do not match/);
});
