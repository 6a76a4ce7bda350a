// Small systems with known solutions, and what the PETSc tests share.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

const finds = (script) => spawnSync(process.execPath, ["-e", script], { stdio: "ignore" }).status === 0;

/** Found without the solver's help, so that a fault in it cannot skip its tests. */
export const petscMissing =
  !existsSync("dist/runtime/node/petsc/rank.js") ||
  spawnSync("mpiexec", ["--version"]).status !== 0 ||
  !finds(`require("koffi").load(process.env.WEAKFORM_PETSC_LIBRARY || "libpetsc_real.so")`);

export function titled(title) {
  if (!petscMissing) return title;
  console.warn(`${title}: skipped, since PETSc, mpiexec, koffi or dist/ is missing`);
  return `${title} (skipped: PETSc is missing)`;
}

export function random(seed) {
  return () => (seed = (seed * 16807 + 12345) % 2147483647) / 2147483647;
}

/** `fields` are [name, count, blockSize]; `place` gives an unknown's position; `fill` adds the entries. */
export function system(fields, place, fill) {
  let size = 0;
  const ranges = fields.map(([name, count, blockSize = 1]) => ({ name, start: size, end: (size += count), blockSize }));
  const rows = Array.from({ length: size }, () => new Map());
  fill((row, column, value) => rows[row].set(column, (rows[row].get(column) ?? 0) + value));
  const sorted = rows.map((row) => [...row].sort((a, b) => a[0] - b[0]));
  const rowStarts = new Int32Array(size + 1);
  sorted.forEach((row, index) => (rowStarts[index + 1] = rowStarts[index] + row.length));
  // A patch per row holds the row's unknown and its neighbours.
  const members = sorted.map((row, index) => [...new Set([index, ...row.map(([column]) => column)])]);
  const starts = new Int32Array(size + 1);
  members.forEach((patch, index) => (starts[index + 1] = starts[index] + patch.length));
  return {
    pattern: { size, rowStarts, columns: Int32Array.from(sorted.flat(), ([column]) => column) },
    values: Float64Array.from(sorted.flat(), ([, value]) => value),
    fields: ranges,
    patches: {
      dimension: 2,
      starts,
      unknowns: Int32Array.from(members.flat()),
      centroids: Float64Array.from(rows.flatMap((_, unknown) => place(unknown))),
    },
  };
}

export const dense = (rows) =>
  system(
    [["u", rows.length]],
    (unknown) => [unknown, 0],
    (add) => rows.forEach((row, i) => row.forEach((value, j) => value !== 0 && add(i, j, value))),
  );

function gridEdges(side) {
  const edges = [];
  for (let node = 0; node < side * side; node++) {
    if ((node + 1) % side !== 0) edges.push([node, node + 1]);
    if (node + side < side * side) edges.push([node, node + side]);
  }
  return edges;
}

/** Diffusion on a grid. `fixed` puts a Dirichlet condition on the first row of nodes; without it constants are free. */
export function diffusion(side, { fixed = true, conductivity = () => 1, drift = 0, components = 1 } = {}) {
  const place = (node) => [(node % side) / side, Math.floor(node / side) / side];
  return system(
    [["u", components * side * side, components]],
    (unknown) => place(Math.floor(unknown / components)),
    (add) => {
      const isFixed = (node) => fixed && node < side;
      for (let component = 0; component < components; component++) {
        const put = (i, j, value) =>
          add(components * i + component, components * j + component, isFixed(i) || isFixed(j) ? 0 : value);
        for (const [a, b] of gridEdges(side)) {
          const weight = conductivity(...place(a));
          put(a, a, weight);
          put(a, b, -weight);
          put(b, b, weight + drift);
          put(b, a, -weight - drift);
        }
        for (let node = 0; isFixed(node); node++) add(components * node + component, components * node + component, 1);
      }
    },
  );
}

/** Fluxes on a grid's edges and pressures at its nodes, with no stored diagonal for those. `mean` adds a dense row. */
export function darcy(side, { resistance = () => 1, length = 1, mean = true } = {}) {
  const edges = gridEdges(side);
  const nodes = side * side;
  const place = (node) => [(node % side) / side, Math.floor(node / side) / side];
  return system(
    [["σ", edges.length], ["p", nodes], ...(mean ? [["mean", 1]] : [])],
    (unknown) => place(unknown < edges.length ? edges[unknown][0] : (unknown - edges.length) % nodes),
    (add) => {
      const both = (i, j, value) => [add(i, j, value), add(j, i, value)];
      edges.forEach(([a, b], edge) => {
        add(edge, edge, resistance(...place(a)));
        both(edge, edges.length + a, length);
        both(edge, edges.length + b, -length);
      });
      for (let node = 0; mean && node < nodes; node++) both(edges.length + nodes, edges.length + node, length ** 2);
    },
  );
}

/** Multiplies each entry by `factor(row, column)`. */
export function rescaled(problem, factor) {
  const { size, rowStarts, columns } = problem.pattern;
  const values = problem.values.slice();
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) values[entry] *= factor(row, columns[entry]);
  }
  return { ...problem, values };
}

export function multiply({ pattern: { rowStarts, columns }, values }, vector) {
  return vector.map((_, row) => {
    let sum = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) sum += values[entry] * vector[columns[entry]];
    return sum;
  });
}

/** The largest relative error in recovering a random solution whose entries have the given sizes. */
export async function recoveryError(factorisation, problem, sizeOf = () => 1) {
  const next = random(7);
  const expected = Float64Array.from({ length: problem.pattern.size }, (_, unknown) => (1 + next()) * sizeOf(unknown));
  const solution = await factorisation.solve(multiply(problem, expected));
  return expected.reduce((largest, value, unknown) => Math.max(largest, Math.abs(solution[unknown] / value - 1)), 0);
}

export async function solveError(solver, problem, sizeOf = undefined) {
  const factorisation = await solver.analyse(problem);
  try {
    await factorisation.factorise(problem.values);
    return await recoveryError(factorisation, problem, sizeOf);
  } finally {
    await factorisation.dispose();
  }
}
