// PETSc's own test of convergence may use a preconditioned or a recurred residual, or none. This one uses the true one.
import { WeakformError } from "../../errors.js";
import type { FieldRange } from "../../linalg/solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import type { Replies, SolveMode } from "./protocol.js";
import type { Equilibration } from "./scaling.js";

/** A matrix, with PETSc's unchecked solver for it. */
export interface FactorisedSystem {
  readonly matrix: SparseMatrix;
  readonly fields: readonly FieldRange[];
  readonly equilibration: Equilibration;
  readonly direct: boolean;
  solve(rightHandSide: Float64Array, mode?: SolveMode): Promise<Replies["solve"]>;
}

/** Backward errors: the one that refinement aims at, and the largest that is returned when it stalls. */
const goal = 1e-14;
const acceptable = 1e-12;
const mostPasses = 30;

/** b - A x, with compensated sums so that a dense row is as accurate as the others. */
export function residual(matrix: SparseMatrix, solution: Float64Array, rightHandSide: Float64Array): Float64Array {
  const { rowStarts, columns, values } = matrix;
  return rightHandSide.map((sum, row) => {
    let lost = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const term = -values[entry] * solution[columns[entry]];
      const next = sum + term;
      const added = next - sum;
      lost += sum - (next - added) + (term - added);
      sum = next;
    }
    return sum + lost;
  });
}

/** |A| |x| */
export function absoluteProduct({ rowStarts, columns, values }: SparseMatrix, vector: Float64Array): Float64Array {
  return vector.map((_, row) => {
    let sum = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      sum += Math.abs(values[entry] * vector[columns[entry]]);
    }
    return sum;
  });
}

export function notConverged(failure: string): WeakformError {
  return new WeakformError(
    `PETSc's solver did not converge (${failure}): the --petsc options may not suit this system, ` +
      "or it may be singular; without them MUMPS solves it or says so",
  );
}

/**
 * The largest residual of a row, relative to the size of that row's terms. An unknown is taken to be as large as the
 * largest one after equilibration; `byField` also bounds it by the largest in its field. That is stricter under high
 * contrast, but out of reach for a field whose solution is zero.
 */
function backwardError(
  { matrix, fields, equilibration: { columns } }: FactorisedSystem,
  solution: Float64Array,
  rightHandSide: Float64Array,
  remainder: Float64Array,
  byField: boolean,
): number {
  const norm = solution.reduce((largest, value, unknown) => Math.max(largest, Math.abs(value) / columns[unknown]), 0);
  const sizes = columns.map((scale) => scale * norm);
  for (const { start, end } of byField ? fields : []) {
    const bound = solution.subarray(start, end).reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    for (let unknown = start; unknown < end; unknown++) sizes[unknown] = Math.min(sizes[unknown], bound);
  }
  const terms = absoluteProduct(matrix, sizes);
  return remainder.reduce(
    (largest, value, row) =>
      value === 0 ? largest : Math.max(largest, Math.abs(value) / (terms[row] + Math.abs(rightHandSide[row]))),
    0,
  );
}

export async function solveAndRefine(system: FactorisedSystem, data: Float64Array): Promise<Float64Array> {
  const { isolated, diagonal } = system.equilibration;
  // Dirichlet values have other units than the equations, and would swamp them in any norm.
  const rightHandSide = data.map((value, unknown) => (isolated[unknown] ? 0 : value));
  let solution = new Float64Array(data.length);
  let remainder: Float64Array = rightHandSide;
  let error = rightHandSide.every((value) => value === 0) ? 0 : Infinity;
  let failure: string | undefined;
  for (let pass = 0; pass < mostPasses && error > goal && !failure; pass++) {
    // The first correction usually lacks only a few digits.
    const shortened = !system.direct && pass === 1 && error < 1e-6;
    const step = await system.solve(remainder, shortened ? { tolerance: (0.01 * goal) / error } : {});
    failure = step.failure;
    const next = solution.map((value, unknown) => (isolated[unknown] ? 0 : value + step.solution[unknown]));
    const nextRemainder = residual(system.matrix, next, rightHandSide);
    const nextError = backwardError(system, next, rightHandSide, nextRemainder, true);
    const stalled = !(nextError < error / 2);
    if (next.every(Number.isFinite)) [solution, remainder, error] = [next, nextRemainder, nextError];
    if (stalled && !shortened && isAcceptable()) break;
  }

  function isAcceptable(): boolean {
    return error <= acceptable || backwardError(system, solution, rightHandSide, remainder, false) <= acceptable;
  }
  if (!isAcceptable()) {
    if (failure) throw notConverged(failure);
    throw new WeakformError(
      `PETSc's solution does not satisfy the system (backward error ${error.toExponential(1)}): ` +
        "the --petsc options do not suit it, or it is nearly singular",
    );
  }
  return solution.map((value, unknown) => (isolated[unknown] ? data[unknown] / diagonal[unknown] : value));
}
