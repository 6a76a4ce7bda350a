// Meshes and problems for the tests of the compiler, the assembly and the spaces, from the built package.
import { expect } from "vitest";
import { box, compile, link, rectangle } from "../../dist/cli/index.js";
import { Mesh } from "../../dist/runtime/mesh/mesh.js";
import { perturbMesh, shuffleMesh } from "../support/meshes.js";

/** WEAKFORM_FUZZ multiplies the number of random cases. */
export const fuzzCount = (usual: number) => Math.ceil(usual * Number(process.env.WEAKFORM_FUZZ ?? 1));

export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const cellStatement = (dimension: number) => `cell ${dimension === 2 ? "triangle" : "tetrahedron"}\n`;

/** The built package checks that a mesh is of its own class. */
export const shuffled = (mesh, seed: number) => new Mesh(shuffleMesh(mesh, seed).data);
export const perturbed = (mesh, seed: number) => new Mesh(perturbMesh(mesh, seed).data);

export const unitMesh = (dimension: number, cells) =>
  dimension === 2 ? rectangle([0, 0], [1, 1], cells) : box([0, 0, 0], [1, 1, 1], cells);

/** The unit square or cube in random order, with its inner vertices moved within or off the plane x[0] = 1/2. */
export function untidyMesh(dimension: number, cells, seed = 1) {
  const tidy = unitMesh(dimension, cells);
  const coordinates = perturbMesh(tidy, seed).coordinates.map((value, slot) =>
    slot % dimension === 0 && tidy.coordinates[slot] === 0.5 ? 0.5 : value,
  );
  return shuffled(new Mesh({ ...tidy.data, coordinates }), seed);
}

export async function linkOn(mesh, source: string, options = {}) {
  return link(await compile(cellStatement(mesh.dimension) + source), { mesh, ...options });
}

export async function solveOn(mesh, source: string, options = {}) {
  const problem = await linkOn(mesh, source, options);
  await problem.solve();
  return problem;
}

/** Each named number, to a tolerance that is relative above 1 and absolute below. */
export async function expectNumbers(problem, expected: Record<string, number>, tolerance = 1e-11) {
  for (const [name, value] of Object.entries(expected)) {
    const actual = await problem.assemble(name);
    expect(Math.abs(actual - value), `${name}: ${actual} against ${value}`).toBeLessThanOrEqual(
      tolerance * Math.max(1, Math.abs(value)),
    );
  }
}

export const dot = (a: ArrayLike<number>, b: ArrayLike<number>) => {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
};

export function multiply({ size, rowStarts, columns, values }, vector: Float64Array) {
  return new Float64Array(size).map((_, row) => {
    let sum = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) sum += values[entry] * vector[columns[entry]];
    return sum;
  });
}

/** Puts any values in place of a problem's unknowns and of their previous iterate. */
export function setUnknowns({ state }, solution: Float64Array, previous = solution) {
  state.solution.set(solution);
  state.previous.set(previous);
  state.unknowns().changed("solution");
  state.unknowns().changed("previous");
}
