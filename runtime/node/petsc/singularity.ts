// A singular system with a consistent right-hand side has solutions with a perfect residual, and the size of a pivot
// depends on the scaling. So each matrix is probed with right-hand sides of our own.
import { SingularMatrixError } from "../../linalg/solver.js";
import { dot } from "../../linalg/vectors.js";
import {
  absoluteProduct,
  backwardError,
  type FactorisedSystem,
  notConverged,
  residual,
  solveAndRefine,
} from "./refinement.js";

/** Beyond this condition number, the rounding of the entries alone can change a solution by a tenth. */
const largestCondition = 1e15;

/** Reproducible numbers in [0.5, 1.5) times `sizes`, and zero for isolated unknowns. */
function randomVector({ isolated }: FactorisedSystem, sizes: Float64Array): Float64Array {
  let state = 1;
  return sizes.map((size, unknown) => {
    state = (state * 48271) % 2147483647;
    return isolated[unknown] ? 0 : size * (0.5 + state / 2147483647);
  });
}

function largestUnknown({ equilibration: { columns } }: FactorisedSystem, vector: Float64Array): number {
  let largest = 0;
  for (let unknown = 1; unknown < vector.length; unknown++) {
    if (Math.abs(vector[unknown] / columns[unknown]) > Math.abs(vector[largest] / columns[largest])) largest = unknown;
  }
  return largest;
}

/** One step of inverse iteration, which a null vector dominates. */
async function inverseIterate(system: FactorisedSystem, transposed: boolean): Promise<Float64Array> {
  const { rows, columns } = system.equilibration;
  const sizes = (transposed ? columns : rows).map((scale) => 1 / scale);
  const { solution, failure } = await system.solve(randomVector(system, sizes), { transposed });
  if (failure) throw notConverged(failure);
  return solution;
}

/**
 * Given candidates for a left and a right null vector, w and v, solves for the load sign(w) |A| |v|: the worst that
 * rounding the entries could do to A v. The growth from v to the response, in the norm |w|^T |A| |v|, estimates a
 * condition number that no scaling of rows or columns changes. Throws if that is too large, or if the load cannot be met.
 */
async function estimateCondition(system: FactorisedSystem, left: Float64Array, right: Float64Array): Promise<number> {
  const { matrix } = system;
  const loadFor = (vector: Float64Array): Float64Array =>
    absoluteProduct(matrix, vector).map((size, row) => size * Math.sign(left[row]));
  let candidate = right;
  // The first growth can also come from a candidate whose fields are out of proportion. The second cannot.
  for (let step = 0; step < 2; step++) {
    const load = loadFor(candidate);
    const { solution, failure } = await system.solve(load, { tolerance: 1e-6 });
    if (failure || !solution.every(Number.isFinite)) break;
    const growth = dot(left, loadFor(solution)) / dot(left, load);
    const unmet = Math.abs(dot(left, residual(matrix, solution, load)) / dot(left, load));
    if (growth < largestCondition && unmet < 0.5) return growth;
    if (growth > 1) candidate = solution.map((value) => value / growth);
  }
  throw new SingularMatrixError(largestUnknown(system, candidate));
}

/** The usual null vectors, constant in one component of one field, on which an iteration may simply break down. */
function checkConstants(system: FactorisedSystem): void {
  const { isolated } = system;
  const zeros = new Float64Array(isolated.length);
  for (const { start, end, blockSize } of system.fields) {
    for (let first = start; first < start + blockSize; first++) {
      const constant = zeros.slice();
      for (let unknown = first; unknown < end; unknown += blockSize) constant[unknown] = 1 - isolated[unknown];
      if (!constant.includes(1)) continue;
      const error = backwardError(system, constant, residual(system.matrix, constant, zeros), false);
      if (error < 1e-14) throw new SingularMatrixError(constant.indexOf(1));
    }
  }
}

/** An iteration recovers a known solution except for its part in the null space. Returns that part, if any shows. */
async function unrecoveredPart(system: FactorisedSystem): Promise<Float64Array | undefined> {
  const { columns } = system.equilibration;
  const known = randomVector(system, columns);
  const load = residual(system.matrix, known, new Float64Array(known.length)).map((value) => -value);
  const missedBy = (solution: Float64Array): Float64Array | undefined => {
    const part = known.map((value, unknown) => value - solution[unknown]);
    return part.every((value, unknown) => Math.abs(value) < 1e-6 * columns[unknown]) ? undefined : part;
  };
  const { solution, failure } = await system.solve(load, { tolerance: 1e-10 });
  if (failure) throw notConverged(failure);
  // Only a checked solution tells a null space from a preconditioner that has fooled the iteration.
  return missedBy(solution) && missedBy(await solveAndRefine(system, load, false));
}

/** Throws SingularMatrixError if the matrix is singular to working precision. */
export async function checkRegular(system: FactorisedSystem): Promise<{ illConditioned: boolean }> {
  if (system.isolated.every(Boolean)) return { illConditioned: false };
  checkConstants(system);
  let right: Float64Array | undefined;
  let left: Float64Array;
  const { rows, columns } = system.equilibration;
  const asLeft = (vector: Float64Array): Float64Array => vector.map((value, row) => (value / columns[row]) * rows[row]);
  if (system.direct) {
    right = await inverseIterate(system, false);
    left = system.symmetric ? asLeft(right) : await inverseIterate(system, true);
  } else {
    right = await unrecoveredPart(system);
    if (!right) return { illConditioned: false };
    // Not every method solves with the transpose, so the right vector stands in for the left one.
    left = asLeft(right);
  }
  return { illConditioned: (await estimateCondition(system, left, right)) > 1e7 };
}

/** For the factors of a slightly shifted singular matrix. */
export async function undeterminedUnknown(system: FactorisedSystem): Promise<number> {
  return largestUnknown(system, await inverseIterate(system, false));
}
