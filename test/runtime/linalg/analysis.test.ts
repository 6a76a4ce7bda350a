import { expect, test } from "vitest";
import { analyse, estimateCost } from "../../../runtime/linalg/direct/analysis.js";
import { plain } from "../../../runtime/linalg/direct/binaries.generated.js";
import { embeddedSolver } from "../../../runtime/linalg/embedded.js";
import { separateUncoupled } from "../../../runtime/linalg/direct/uncoupled.js";
import { decodeBinary, Workspace } from "../../../runtime/linalg/direct/workspace.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { Builder, diffusion, keepCells, mapMesh, random, range, recoveryError, type System } from "./systems.js";

const workspace = new Workspace(new WebAssembly.Module(decodeBinary(plain)), false);

/** One unknown for each vertex, and `global` more in every patch. */
function analyseMesh({ dimension, cells, cellCount, vertexCount, coordinates }: Mesh, global = 0) {
  const corners = dimension + 1;
  const centroids = new Float64Array(dimension * cellCount);
  const unknowns = new Int32Array((corners + global) * cellCount).map(
    (_, k) => vertexCount + (k % (corners + global)) - corners,
  );
  cells.forEach((vertex, k) => {
    const cell = Math.floor(k / corners);
    unknowns[k + cell * global] = vertex;
    for (let axis = 0; axis < dimension; axis++)
      centroids[cell * dimension + axis] += coordinates[vertex * dimension + axis] / corners;
  });
  const starts = Int32Array.from(range(cellCount + 1), (cell) => cell * (corners + global));
  return analyse(workspace, vertexCount + global, { dimension, starts, unknowns, centroids });
}
const flops = (mesh: Mesh, global = 0) => estimateCost(analyseMesh(mesh, global)).flops;

const side = 128;
const grid = rectangle([0, 0], [1, 1], side);
/** George's count for nested dissection of a grid along its lines is 829/84 n^3 multiplications. */
const george = 2 * (829 / 84) * side ** 3;
const next = random(1);

test("orders every unknown once, and passes each boundary on in increasing order", () => {
  const { order, pivotStarts, boundaryStarts, boundaries, childCounts } = analyseMesh(box([0, 0, 0], [1, 1, 1], 8), 1);
  expect([...order.toSorted()]).toEqual(range(9 ** 3 + 1));
  const stack: number[][] = [];
  childCounts.forEach((children, front) => {
    const boundary = [...boundaries.subarray(boundaryStarts[front], boundaryStarts[front + 1])];
    const passed = stack.splice(stack.length - children).flat();
    expect(boundary.every((position, k) => position > (boundary[k - 1] ?? pivotStarts[front + 1] - 1))).toBe(true);
    expect(
      passed.every(
        (position) =>
          position >= pivotStarts[front] && (position < pivotStarts[front + 1] || boundary.includes(position)),
      ),
    ).toBe(true);
    stack.push(boundary);
  });
  expect(stack).toEqual([[]]);
});

test.each([
  ["a grid", ([x, y]: number[]) => [x, y]],
  ["a stretched grid", ([x, y]: number[]) => [1e-6 * x, 1e6 * y]],
  ["a grid far from the origin", ([x, y]: number[]) => [1e9 + x, y - 1e9]],
  ["a turned grid", ([x, y]: number[]) => [x + 0.4 * y, y - 0.4 * x]],
  ["a shaken grid", (x: number[]) => x.map((value) => value + (next() - 0.5) / side / 2)],
  ["a grid graded towards two sides", (x: number[]) => x.map((value) => value ** 4)],
])("dissects %s about as well as along its lines", (_, move) => {
  expect(flops(mapMesh(grid, move))).toBeLessThan(1.25 * george);
});

test("a grid whose lines all bend towards one point costs less than half as much again", () => {
  const bent = mapMesh(grid, (x) => x.map((value) => (value - 0.4) * Math.hypot(x[0] - 0.4, x[1] - 0.4) ** 4));
  expect(flops(bent)).toBeLessThan(1.5 * george);
});

test("an L-shaped domain costs less than its share of the square", () => {
  expect(flops(keepCells(grid, ([x, y]) => x < 0.5 || y < 0.5))).toBeLessThan(0.75 * george);
});

test("the work grows as N^1.5 in the plane and N^2 in space", () => {
  expect(Math.log(flops(rectangle([0, 0], [1, 1], 3 * side)) / flops(grid)) / Math.log(9)).toBeLessThan(1.55);
  const cube = (cells: number) => flops(box([0, 0, 0], [1, 1, 1], cells - 1));
  expect(Math.log(cube(36) / cube(18)) / Math.log(8)).toBeLessThan(2.1);
});

test("components that never couple cost what they would cost alone", async () => {
  const scalar = diffusion(rectangle([0, 0], [1, 1], 40), { reaction: 1 });
  const { size, rowStarts, columns } = scalar.pattern;
  const builder = new Builder(["u", size, 3]);
  const spread = (unknown: number) => range(3).map((component) => 3 * unknown + component);
  for (const patch of range(scalar.patches.starts.length - 1)) {
    const { unknowns, centroids } = scalar.patches;
    builder.patch([...unknowns.subarray(3 * patch, 3 * patch + 3)].flatMap(spread), [
      ...centroids.subarray(2 * patch, 2 * patch + 2),
    ]);
  }
  for (const row of range(3 * size)) {
    const node = Math.floor(row / 3);
    for (let k = rowStarts[node]; k < rowStarts[node + 1]; k++)
      builder.add(row, 3 * columns[k] + (row % 3), scalar.values[k]);
  }
  const vector = builder.build();
  const cost = (system: System) =>
    estimateCost(analyse(workspace, system.pattern.size, separateUncoupled(system))).flops;
  expect(cost(vector)).toBeLessThan(3.3 * cost(scalar));
  expect(await recoveryError(embeddedSolver(), vector)).toBeLessThan(1e-9);
});

test("a global unknown goes last and adds little", () => {
  expect(analyseMesh(grid, 1).order.at(-1)).toBe(grid.vertexCount);
  expect(flops(grid, 1)).toBeLessThan(1.05 * flops(grid));
});
