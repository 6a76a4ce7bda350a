// Compiles and runs .form programs in the test's own process, from the built package.
import { fileURLToPath } from "node:url";
import { Matrix } from "ml-matrix";
import { expect } from "vitest";
import { compile, compileFile, study } from "../../dist/cli/index.js";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The last row of a study, and the warnings as "line: message". */
export async function runWarned(source, options = {}) {
  const warnings: string[] = [];
  const onWarning = (message, location) => warnings.push(`${location?.line}: ${message}`);
  return { ...(await runSource(source, { ...options, onWarning })).at(-1), warnings };
}

/** Options are those of `study`, and `set` for consts and params. */
export async function runSource(source, { set = undefined, path = undefined, ...options } = {}) {
  return (await study(await compile(source, { set, path }), options)).levels;
}

/** `name` is relative to forms/. */
export async function runForm(name, { set = undefined, ...options } = {}) {
  return (await study(await compileFile(`${root}forms/${name}`, { set }), options)).levels;
}

export function expectRelative(actual, expected, tolerance, label = "") {
  expect(Math.abs(actual - expected), `${label}: ${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected),
  );
}

/** An exported matrix of a linked problem, as a dense one. */
export async function denseExport(problem, name) {
  const { size, rowStarts, columns, values } = await problem.assemble(name);
  const matrix = Matrix.zeros(size, size);
  for (let row = 0; row < size; row++)
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      matrix.set(row, columns[entry], values[entry]);
  return matrix;
}
