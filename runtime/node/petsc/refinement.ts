// PETSc's own test of convergence may use a preconditioned or a recurred residual, or none. This one uses the true one.
import { WeakformError } from "../../errors.js";
import { computePreciseResidual, computeResidual, emptyResidual } from "../../linalg/check/residual.js";
import type { FieldRange } from "../../linalg/solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";
import { maxNorm } from "../../linalg/vectors.js";
import type { PreparedMatrix } from "./preparation.js";
import type { Replies, SolveMode } from "./protocol.js";

/** A matrix, with PETSc's unchecked solver for it. */
export interface FactorisedSystem extends PreparedMatrix {
  readonly fields: readonly FieldRange[];
  readonly direct: boolean;
  solve(rightHandSide: Float64Array, mode?: SolveMode): Promise<Replies["solve"]>;
}

/** Backward errors: the one that refinement aims at, and the largest that is returned when it stalls. */
const goal = 1e-14;
const acceptable = 1e-12;
/** The relative change at which the solution of an ill-conditioned system has settled. */
const settled = 1e-10;
const mostPasses = 30;

/** b - A x */
export function residual(matrix: SparseMatrix, solution: Float64Array, rightHandSide: Float64Array): Float64Array {
  const result = emptyResidual(matrix.size);
  computePreciseResidual(matrix, solution, rightHandSide, result);
  return result.vector;
}

/** |A| |x| */
export function absoluteProduct(matrix: SparseMatrix, vector: Float64Array): Float64Array {
  const result = emptyResidual(matrix.size);
  computeResidual(matrix, vector, result.vector, result);
  return result.terms;
}

export function notConverged(failure: string): WeakformError {
  return new WeakformError(
    `PETSc's solver did not converge (${failure}): the --petsc options may not suit this system, ` +
      "or it may be singular; without them MUMPS solves it or says so",
  );
}

function scaledNorm({ equilibration: { columns } }: FactorisedSystem, vector: Float64Array): number {
  return maxNorm(vector.map((value, unknown) => value / columns[unknown]));
}

/**
 * The largest residual of a row, relative to the size of that row's terms. An unknown is taken to be as large as the
 * largest one after equilibration; `byField` also bounds it by the largest in its field. That is stricter under high
 * contrast, but out of reach for a field whose solution is zero.
 */
export function backwardError(
  system: FactorisedSystem,
  solution: Float64Array,
  remainder: Float64Array,
  byField: boolean,
): number {
  const norm = scaledNorm(system, solution);
  const sizes = system.equilibration.columns.map((scale) => scale * norm);
  for (const { start, end } of byField ? system.fields : []) {
    const bound = maxNorm(solution.subarray(start, end));
    for (let unknown = start; unknown < end; unknown++) sizes[unknown] = Math.min(sizes[unknown], bound);
  }
  return maxNorm(
    absoluteProduct(system.matrix, sizes).map((terms, row) => (remainder[row] === 0 ? 0 : remainder[row] / terms)),
  );
}

/** If `illConditioned`, a small residual proves little, and refinement goes on until the solution stops changing. */
export async function solveAndRefine(
  system: FactorisedSystem,
  data: Float64Array,
  illConditioned: boolean,
): Promise<Float64Array> {
  const { isolated, diagonal } = system;
  // Dirichlet values have other units than the equations, and would swamp them in any norm.
  const rightHandSide = data.map((value, unknown) => (isolated[unknown] ? 0 : value));
  const solution = new Float64Array(data.length);
  let remainder: Float64Array = rightHandSide;
  let error = maxNorm(rightHandSide) === 0 ? 0 : Infinity;
  let change = 0;
  let failure: string | undefined;
  const isAcceptable = (): boolean => backwardError(system, solution, remainder, false) <= acceptable;
  for (let pass = 0; pass < mostPasses && (error > goal || change > settled) && !failure; pass++) {
    // An iteration's first correction usually lacks only a few digits.
    const shortened = !system.direct && !illConditioned && pass === 1 && error < 1e-6;
    const step = await system.solve(remainder, shortened ? { tolerance: (0.01 * goal) / error } : {});
    failure = step.failure;
    if (!Number.isFinite(maxNorm(step.solution))) break;
    step.solution.forEach((value, unknown) => (solution[unknown] += isolated[unknown] ? 0 : value));
    remainder = residual(system.matrix, solution, rightHandSide);
    const previousError = error;
    error = backwardError(system, solution, remainder, true);
    if (illConditioned) change = scaledNorm(system, step.solution) / scaledNorm(system, solution);
    if (!shortened && !(error < previousError / 2) && change <= settled && isAcceptable()) break;
  }
  if (!(isAcceptable() && change <= settled)) {
    if (failure) throw notConverged(failure);
    throw new WeakformError(
      `refinement of PETSc's solution does not converge (backward error ${error.toExponential(1)}): ` +
        "the --petsc options do not suit this system, or it is nearly singular",
    );
  }
  return solution.map((value, unknown) => (isolated[unknown] ? data[unknown] / diagonal[unknown] : value));
}
