// Reference tables: how one is described, and how far the product is from it.
//
// Each file in tables/ exports an array of tables as its default. A table is an object with
//
//   name        what reports call it
//   file        the program, relative to forms/
//   set         consts and params for all rows, as after --set
//   options     options of `study`, such as { quadrature: 20 } or { adapt: false }
//   columns     a name for each entry of a row (see below)
//   rows        arrays of numbers; null where the source has no value, or one that does not hold
//   quick       how many of the first rows the test suite runs; `npm run published` runs them all
//   tolerance   relative, for the columns that have none of their own; 1e-4 unless given
//   tolerances  by column: a relative tolerance, or { absolute: 1 }
//   derived     by column: (values, level, solution) => number, where `values` has every other column by name
//
// The first column says which solve a row is. It is either "level", the number of refinements of the first mesh, or the
// name of a param, and then each row is one solve on the first mesh. The other columns are named as in the file (errors,
// `total`, estimators and outputs), or `eff(theta)`, `rate(e_u)`, `theta[2]` (the root of the estimator's third term),
// `unknowns`, `cells`, `h` or `iterations`. The counts `unknowns`, `cells` and `N` must match exactly, and `iterations`
// to within 1.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compileFile, study } from "../../dist/cli/index.js";
import { estimatorTerms } from "../../dist/runtime/study/snapshot.js";

const EXACT = { absolute: 0 };
const COUNTS = { unknowns: EXACT, cells: EXACT, N: EXACT, iterations: { absolute: 1 } };

export async function allTables() {
  const folder = new URL("tables/", import.meta.url);
  const names = readdirSync(folder).filter((name) => name.endsWith(".js"));
  const modules = await Promise.all(names.sort().map((name) => import(new URL(name, folder).href)));
  return modules.flatMap((module) => module.default);
}

const modules = new Map();

/** Tables of one file and settings share a compilation. */
function compiled({ file, set }) {
  const key = JSON.stringify([file, set]);
  const path = fileURLToPath(new URL(`../../forms/${file}`, import.meta.url));
  if (!modules.has(key)) modules.set(key, compileFile(path, { set }));
  return modules.get(key);
}

async function valuesOf(level, solution, derived = {}) {
  const { unknowns, cells, h, iterations } = level;
  const values = { unknowns, cells, h, iterations, ...level.errors, ...level.estimators, ...level.outputs };
  for (const [name, value] of Object.entries(level.effectivity)) values[`eff(${name})`] = value;
  for (const [name, value] of Object.entries(level.rates)) values[`rate(${name})`] = value;
  const counts = {};
  for (const { estimator, value } of await estimatorTerms(solution.state)) {
    counts[estimator] ??= 0;
    values[`${estimator}[${counts[estimator]++}]`] = value;
  }
  for (const [name, derive] of Object.entries(derived)) values[name] = derive(values, level, solution);
  return values;
}

/** The product's values for each of `keys`, the entries of the first column. */
async function solveRows(table, keys) {
  const module = await compiled(table);
  const [key] = table.columns;
  const solved = [];
  const onLevel = async (level, solution) => solved.push(await valuesOf(level, solution, table.derived));
  if (key === "level") {
    await study(module, { ...table.options, levels: Math.max(...keys) + 1, onLevel });
    return keys.map((level) => solved[level]);
  }
  for (const value of keys) await study(module, { ...table.options, levels: 1, parameters: { [key]: value }, onLevel });
  return solved;
}

/**
 * One entry for each number of the table: { row, column, expected, actual, deviation, allowed, relative, passed }.
 * A column that the product lacks has the deviation NaN, and does not pass.
 */
export async function deviations(table, { quick = false } = {}) {
  const { name, columns, tolerance = 1e-4, tolerances = {} } = table;
  const rows = quick ? table.rows.slice(0, table.quick ?? 0) : table.rows;
  if (rows.length === 0) throw new Error(`${name} has no ${quick ? "quick " : ""}rows`);
  if (rows.some((row) => row.length !== columns.length)) throw new Error(`${name} has a row of the wrong length`);
  const keys = rows.map(([key]) => key);
  const solved = await solveRows(table, keys);
  return rows.flatMap(([key, ...numbers], index) =>
    numbers.flatMap((expected, position) => {
      if (expected === null) return [];
      const column = columns[position + 1];
      const actual = solved[index]?.[column] ?? NaN;
      const limit = tolerances[column] ?? COUNTS[column] ?? tolerance;
      const relative = typeof limit === "number";
      const allowed = relative ? limit : limit.absolute;
      const deviation = Math.abs(actual - expected) / (relative ? Math.abs(expected) : 1);
      const row = `${columns[0]} = ${key}`;
      return [{ row, column, expected, actual, deviation, allowed, relative, passed: deviation <= allowed }];
    }),
  );
}

export function describeDeviation({ row, column, expected, actual, deviation, allowed }) {
  return `${column} at ${row} is ${actual} against ${expected}: off by ${deviation.toExponential(1)}, allowed ${allowed}`;
}

/** What the quick rows miss, in words. A test expects this to be empty. */
export async function quickMisses(table) {
  return (await deviations(table, { quick: true })).filter(({ passed }) => !passed).map(describeDeviation);
}
