import { describe, expect, test } from "vitest";
import { embeddedSolver } from "../../../runtime/linalg/embedded.js";
import { SingularMatrixError } from "../../../runtime/linalg/solver.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { Builder, darcy, diffusion, elasticity, keepCells, product, random, range } from "./systems.js";
import { recoveryError, relativeError, solve, stokes, transport } from "./systems.js";

const solver = embeddedSolver();
const square = rectangle([0, 0], [1, 1], 24);
const cube = box([0, 0, 0], [1, 1, 1], 6);

/** All unknowns in one patch. */
function dense(rows: number[][]) {
  const builder = new Builder(["x", rows.length]);
  builder.patch(range(rows.length), [0, 0]);
  rows.forEach((row, i) => row.forEach((value, j) => value !== 0 && builder.add(i, j, value)));
  return builder.build();
}

describe.each([
  ["triangles", square],
  ["tetrahedra", cube],
])("recovers a random solution on %s", (_, mesh) => {
  test.each([
    ["diffusion", () => diffusion(mesh, { boundary: () => 0 })],
    ["convection", () => diffusion(mesh, { boundary: () => 0, wind: 1e4 })],
    ["an indefinite Helmholtz operator", () => diffusion(mesh, { reaction: -333 })],
    ["diffusion with a mean value", () => diffusion(mesh, { mean: true })],
    ["Darcy flow", () => darcy(mesh, { boundary: () => 0 })],
    ["Darcy flow with a mean value", () => darcy(mesh, { mean: true })],
    ["Stokes flow", () => stokes(mesh, "CR", { mean: true, factor: -1 })],
    ["elasticity", () => elasticity(mesh, (x) => x[0] === 0)],
    ["upwind transport", () => transport(mesh)],
    [
      "two separate bodies",
      () =>
        diffusion(
          keepCells(mesh, (x) => Math.abs(x[0] - 0.5) > 1 / 6),
          { reaction: 1 },
        ),
    ],
  ])("%s", async (_, make) => {
    expect(await recoveryError(solver, make())).toBeLessThan(1e-9);
  });

  test("an unsymmetric saddle point", async () => {
    const system = darcy(mesh, { boundary: () => 0 });
    const next = random(5);
    system.values.forEach((value, k) => (system.values[k] = value * (1 + 0.01 * next())));
    expect(await recoveryError(solver, system)).toBeLessThan(1e-9);
  });
});

test("solves tiny systems with no diagonal", async () => {
  expect([...(await solve(solver, dense([[4]]), Float64Array.of(2)))]).toEqual([0.5]);
  expect([
    ...(await solve(
      solver,
      dense([
        [0, 2],
        [2, 0],
      ]),
      Float64Array.of(2, 6),
    )),
  ]).toEqual([3, 1]);
  expect([
    ...(await solve(
      solver,
      dense([
        [0, 2, 0],
        [0, 0, 4],
        [8, 0, 0],
      ]),
      Float64Array.of(2, 8, 24),
    )),
  ]).toEqual([3, 1, 2]);
});

test("solves a system with no unknowns, and one with no load", async () => {
  const builder = new Builder();
  builder.patch([], [0, 0]);
  expect(await solve(solver, builder.build())).toHaveLength(0);
  expect((await solve(solver, darcy(square, { mean: true }))).every((value) => value === 0)).toBe(true);
});

test("solves random patch systems, symmetric or not, with zero diagonals and centroids that say nothing", async () => {
  for (let seed = 1; seed <= 120; seed++) {
    const next = random(seed * 7919);
    const size = 2 * (1 + Math.floor(next() ** 2 * 150));
    const builder = new Builder(["x", size]);
    const couple = (unknowns: number[]) => {
      builder.patch(
        unknowns,
        range(2 + (seed % 2)).map(() => (seed % 5 === 0 ? 0 : unknowns[0] + 20 * next())),
      );
      for (const i of unknowns) {
        for (const j of unknowns.filter((other) => other < i)) {
          const value = next() - 0.5;
          builder.add(i, j, value);
          builder.add(j, i, seed % 3 === 0 ? next() - 0.5 : value);
        }
      }
    };
    for (let first = 0; first < size; first++) {
      couple([...new Set([first, first ^ 1, ...range(3).map(() => (first + Math.floor(25 * next())) % size)])]);
    }
    expect(await recoveryError(solver, builder.build()), `seed ${seed}`).toBeLessThan(1e-8);
  }
});

test("solves a block-diagonal system", async () => {
  const next = random(2);
  const builder = new Builder(["u", 3000]);
  for (const cell of range(1000)) {
    const unknowns = range(3).map((k) => 3 * cell + k);
    builder.patch(unknowns, [next(), next()]);
    for (const i of unknowns) for (const j of unknowns) builder.add(i, j, i === j ? 3 : next());
  }
  expect(await recoveryError(solver, builder.build())).toBeLessThan(1e-14);
});

test("recovers from element growth that weak pivots cause", async () => {
  // With the diagonal as pivots, the last column grows by a factor of 2.9 in each step.
  const size = 150;
  const next = random(4);
  const rows = range(size).map((i) =>
    range(size).map((j) => (j === size - 1 ? next() : i === j ? 1 : j < i ? -1.9 : 0)),
  );
  const system = dense(rows);
  const b = product(system, Float64Array.from(range(size), next));
  expect(relativeError(product(system, await solve(solver, system, b)), b)).toBeLessThan(1e-12);
});

test("keeps several factorisations alive, and factorises new values in an old pattern", async () => {
  const systems = [diffusion(square, { reaction: 1 }), darcy(cube, { boundary: () => 0 })];
  const factorisations = [await solver.analyse(systems[0]), await solver.analyse(systems[1])];
  for (const [k, system] of systems.entries()) await factorisations[k].factorise(system.values);
  const check = async (k: number, seed: number) => {
    const expected = Float64Array.from({ length: systems[k].pattern.size }, random(seed));
    expect(relativeError(await factorisations[k].solve(product(systems[k], expected)), expected)).toBeLessThan(1e-10);
  };
  await check(0, 1);
  await check(1, 2);
  await factorisations[0].factorise(diffusion(square).values);
  await expect(factorisations[0].solve(systems[0].rightHandSide)).rejects.toThrow(SingularMatrixError);
  systems[0] = diffusion(square, { reaction: 1, wind: 5 });
  await factorisations[0].factorise(systems[0].values);
  await check(1, 3);
  await check(0, 4);
});

test("reports its progress", async () => {
  const fractions: number[] = [];
  await solve(solver, { ...diffusion(cube, { reaction: 1 }), progress: (fraction) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions[0]).toBeLessThan(0.2);
  expect(fractions.at(-1)).toBeGreaterThan(0.9);
  expect(fractions.at(-1)).toBeLessThanOrEqual(1);
});

test("refuses a system beyond the memory limit in the analysis, and says what it needs", async () => {
  const system = diffusion(rectangle([0, 0], [1, 1], 60), { reaction: 1 });
  await expect(embeddedSolver({ memoryLimit: 1e5 }).analyse(system)).rejects.toThrow(
    /3,721 unknowns needs at least [\d.]+ [MG]iB/,
  );
});
