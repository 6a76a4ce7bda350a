import { expect, test } from "vitest";
import { analyse } from "../../../runtime/linalg/direct/analysis.js";
import { plain } from "../../../runtime/linalg/direct/binaries.generated.js";
import { Eliminator } from "../../../runtime/linalg/direct/elimination.js";
import { Factors } from "../../../runtime/linalg/direct/factors.js";
import { findUnsymmetricFronts, listLowerColumns } from "../../../runtime/linalg/direct/lower-columns.js";
import { scaleMatrix } from "../../../runtime/linalg/check/scaling.js";
import { dot } from "../../../runtime/linalg/vectors.js";
import { decodeBinary, Workspace } from "../../../runtime/linalg/direct/workspace.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { Builder, darcy, diffusion, product, random, range, relativeError, stokes, type System } from "./systems.js";

const workspace = new Workspace(new WebAssembly.Module(decodeBinary(plain)), false);
const square = rectangle([0, 0], [1, 1], 10);
const scale = ({ pattern, values, fields }: System) => scaleMatrix(pattern, values, fields);

function factorise(system: System, threshold: number, stackLimit: number) {
  const tree = analyse(workspace, system.pattern.size, system.patches);
  const matrix = scale(system);
  const lower = matrix.symmetric
    ? undefined
    : listLowerColumns(matrix, tree, findUnsymmetricFronts(tree, matrix.asymmetric));
  const slabs = { buffers: [], claimed: new Int32Array(1), large: false };
  const precision = { bytes: 8, module: workspace.module } as const;
  const job = { tree, matrix, precision, native: false, lower, threshold, negligible: 0, stackLimit, slabs };
  return new Factors(workspace, job, new Eliminator(workspace, job).eliminate(0, tree.childCounts.length));
}

test("finds symmetry behind a factor on an equation, and only there", () => {
  for (const factor of [1, -1, 0.3, -1e-9]) expect(scale(stokes(square, "CR", { factor })).symmetric).toBe(true);
  expect(scale(diffusion(square, { wind: 1e-6 })).symmetric).toBe(false);
});

test.each([
  [0, 1],
  [0, 2],
  [1, 0],
  [2, 0],
  [1, 2],
])("a lone entry (%d, %d) off the diagonal breaks symmetry unless it is zero", (row, column) => {
  for (const value of [0, 0.5]) {
    const builder = new Builder(["x", 1000]);
    builder.patch(range(1000), [0, 0]);
    for (const k of range(1000)) builder.add(k, k, 2);
    builder.add(1, 4, 1);
    builder.add(4, 1, 1);
    builder.add(row + 1, column + 1, value);
    expect(scale(builder.build()).symmetric).toBe(value === 0);
  }
});

const symmetric = darcy(box([0, 0, 0], [1, 1, 1], 8), { boundary: () => 0, factor: -1 });
const next = random(1);
const unsymmetric = { ...symmetric, values: symmetric.values.map((value) => value * (1 + 0.01 * next())) };
const partlySymmetric = { ...symmetric, values: symmetric.values.map((value, k) => (k < 600 ? 1.5 * value : value)) };

test("an asymmetry in a few rows leaves most fronts symmetric", () => {
  const tree = analyse(workspace, symmetric.pattern.size, symmetric.patches);
  const flags = findUnsymmetricFronts(tree, scale(partlySymmetric).asymmetric);
  expect(flags.at(-1)).toBe(1);
  expect(flags.filter(Boolean).length).toBeLessThan(flags.length / 5);
});

test.each([
  ["LDL^T", symmetric],
  ["LU", unsymmetric],
  ["LU above LDL^T", partlySymmetric],
])("%s needs no refinement, however many pivots are delayed and wherever the blocks wait", async (_, system) => {
  const expected = Float64Array.from(system.rightHandSide, next);
  for (const [threshold, stackLimit] of [
    [0.01, Infinity],
    [0.01, 0],
    [0.4, 1e5],
  ]) {
    const factors = factorise(system, threshold, stackLimit);
    const x = product(system, expected);
    await factors.solve(x);
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
  }
});

test.each([unsymmetric, partlySymmetric])(
  "the transposed solve is the adjoint of the plain one (%#)",
  async (system) => {
    const factors = factorise(system, 0.01, Infinity);
    const [u, v] = [0, 1].map(() => Float64Array.from(unsymmetric.rightHandSide, next));
    const [x, y] = [u.slice(), v.slice()];
    await factors.solve(x);
    await factors.solve(y, { transposed: true });
    expect(dot(v, x) / dot(y, u)).toBeCloseTo(1, 10);
  },
);
