// The multipliers of `constraint` statements, and how much of the data each one cancels.
import type { State } from "../../assembly/state.js";
import type { System } from "../system.js";

/** A force below this share of the terms beside it is their rounding. */
const ROUNDING = 1e-11;
/** A mode whose energy is below this share of its terms costs none. */
const FREE = 1e-14;

export interface Imbalance {
  /** The multiplier's field. */
  readonly field: number;
  /** Of a complex multiplier, its modulus. */
  readonly value: number;
  /** Whether the equations leave free what the constraint fixes. If not, it overrules one like `div(u) = 0`. */
  readonly gauge: boolean;
  /** The share of the sources and fluxes that nothing but the multiplier balances. */
  readonly share: number;
  /** The same, where Dirichlet values count even if they carry no flux. */
  readonly grossShare: number;
}

/** Numbered in the order of the file. */
export function multiplierValues(state: State): Record<string, number> {
  const constraints = state.discretisation.module.systems
    .flatMap((system) => system.constraints)
    .sort((a, b) => a.field - b.field);
  return Object.fromEntries(
    constraints.flatMap(({ field }, index) => {
      const values = state.values(field);
      const suffixes = values.length === 1 ? [""] : [".real", ".imag"];
      return suffixes.map((suffix, part) => [`constraint_${index + 1}${suffix}`, values[part]]);
    }),
  );
}

function entryOf({ pattern: { rowStarts, columns }, matrix }: System, row: number, column: number): number {
  for (let entry = rowStarts[row + 1] - 1; entry >= rowStarts[row] && columns[entry] >= column; entry--)
    if (columns[entry] === column) return matrix[entry];
  return 0;
}

function weigh(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < values.length; row++) sum += Math.abs(weights[row] * values[row]);
  return sum;
}

/**
 * The energy that a mode would have if its terms did not cancel. A pressure has none of its own, and is given that of the
 * velocity which its terms would drive.
 */
function stiffness(system: System, mode: Float64Array): number {
  const terms = system.sizesOfProducts(system.matrix, mode);
  const driven = terms.map((term, row) => {
    const diagonal = entryOf(system, row, row);
    return diagonal === 0 ? 0 : term / diagonal;
  });
  return weigh(mode, terms) + weigh(driven, terms);
}

/** Half of what flows in and out of the equations, summed with these weights: net for each Dirichlet value, and gross. */
function throughput({ pattern, parts, fixed, prescribed }: System, weights: Float64Array): [number, number] {
  const { size, rowStarts, columns } = pattern;
  const fluxes = new Float64Array(size);
  let gross = 0;
  const anyFixed = fixed.includes(1);
  for (let row = 0; anyFixed && row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (!fixed[columns[entry]]) continue;
      const flux = weights[row] * parts.linear[entry];
      fluxes[columns[entry]] += flux;
      gross += Math.abs(flux * prescribed[columns[entry]]);
    }
  }
  // Where both are there, the nonlinear terms balance the load, and are no further data.
  const sources = Math.max(weigh(weights, parts.load), weigh(weights, parts.rest));
  return [(sources + weigh(fluxes, prescribed)) / 2, (sources + gross) / 2];
}

/**
 * Of a system that has just been solved. Left out are the multipliers that are zero to rounding, and those that are the
 * force which holds a solution to its constraint, like the pressure that keeps a volume.
 */
export async function findImbalances(system: System, constraints: readonly number[]): Promise<Imbalance[]> {
  const { unknowns, matrix } = system;
  const imbalances: Imbalance[] = [];
  if (constraints.length === 0) return imbalances;
  const terms = system.sizesOfProducts(matrix, unknowns.solution);
  const rowsOf = (field: number): [start: number, end: number] => {
    const start = unknowns.starts.get(field) as number;
    return [start, start + system.state.values(field).length];
  };
  for (const field of constraints) {
    const [start, end] = rowsOf(field);
    const parts = unknowns.solution.subarray(start, end);
    const value = parts.length === 1 ? parts[0] : Math.hypot(...parts);
    if (value === 0) continue;
    const phase = parts.map((part) => part / value);
    const column = terms.map((_, row) =>
      phase.reduce((sum, weight, part) => sum + weight * entryOf(system, row, start + part), 0),
    );
    if (Math.abs(value) * weigh(column, column) <= ROUNDING * weigh(column, terms)) continue;

    // How the solution answers a change of the constraint's value. For a gauge that takes no force: it is the free mode.
    const unit = new Float64Array(terms.length);
    unit.set(phase, start);
    const mode = await system.substitute(unit);
    const force = Math.hypot(...mode.subarray(start, end));
    for (const other of system.descriptor.constraints) mode.fill(0, ...rowsOf(other.field));
    const hasDiagonal = column.some((entry, row) => entry !== 0 && entryOf(system, row, row) !== 0);
    const gauge = force * weigh(mode, column) <= FREE * stiffness(system, mode);
    if (!gauge && hasDiagonal) continue;
    const weights = gauge ? mode : mode.map((entry, row) => (column[row] === 0 ? 0 : entry));
    const absorbed = Math.abs(value) * weigh(weights, column);
    if (absorbed <= ROUNDING * weigh(weights, terms)) continue;
    const [net, gross] = throughput(system, weights);
    imbalances.push({ field, value, gauge, share: absorbed / net, grossShare: absorbed / gross });
  }
  return imbalances;
}
