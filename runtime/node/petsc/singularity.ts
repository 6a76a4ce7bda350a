// A singular system with a consistent right-hand side has solutions with a perfect residual, and the size of a pivot
// depends on the scaling. So each matrix is probed with right-hand sides of our own.
import { SingularMatrixError } from "../../linalg/solver.js";
import { absoluteProduct, type FactorisedSystem, notConverged, residual } from "./refinement.js";

/** Beyond this condition number, the rounding of the entries alone can change a solution by a per cent. */
const largestCondition = 1e14;

/** Reproducible numbers in [0.5, 1.5) times `sizes`, and zero for isolated unknowns. */
function randomVector({ equilibration: { isolated } }: FactorisedSystem, sizes: Float64Array): Float64Array {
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
 * condition number that no scaling of rows or columns changes. An iteration, for its part, cannot meet that load.
 */
async function confirm(system: FactorisedSystem, left: Float64Array, right: Float64Array): Promise<void> {
  const { matrix } = system;
  const dot = (vector: Float64Array): number => vector.reduce((sum, value, row) => sum + value * left[row], 0);
  const loadFor = (vector: Float64Array): Float64Array =>
    absoluteProduct(matrix, vector).map((size, row) => size * Math.sign(left[row]));
  let candidate = right;
  // The first growth can also come from a candidate whose fields are out of proportion. The second cannot.
  for (let step = 0; step < 2; step++) {
    const load = loadFor(candidate);
    const { solution, failure } = await system.solve(load, { tolerance: 1e-6 });
    if (failure || !solution.every(Number.isFinite)) break;
    const growth = dot(loadFor(solution)) / dot(load);
    const unmet = Math.abs(dot(residual(matrix, solution, load)) / dot(load));
    if (growth < largestCondition && unmet < 0.5) return;
    if (growth > 1) candidate = solution.map((value) => value / growth);
  }
  throw new SingularMatrixError(largestUnknown(system, candidate));
}

/** An iteration recovers a known solution except for its part in the null space. Returns that part, if any shows. */
async function unrecoveredPart(system: FactorisedSystem): Promise<Float64Array | undefined> {
  const { columns, isolated } = system.equilibration;
  const known = randomVector(system, columns);
  const load = residual(system.matrix, known, new Float64Array(known.length));
  const { solution, failure } = await system.solve(load, { tolerance: 1e-10 });
  if (failure) throw notConverged(failure);
  // The load is -A times the known solution.
  const part = known.map((value, unknown) => (isolated[unknown] ? 0 : value + solution[unknown]));
  return part.every((value, unknown) => Math.abs(value) < 1e-6 * columns[unknown]) ? undefined : part;
}

/** Throws SingularMatrixError if the matrix is singular to working precision. */
export async function checkRegular(system: FactorisedSystem): Promise<void> {
  if (system.equilibration.isolated.every(Boolean)) return;
  if (system.direct) {
    const right = await inverseIterate(system, false);
    await confirm(system, system.equilibration.symmetric ? right : await inverseIterate(system, true), right);
  } else {
    const part = await unrecoveredPart(system);
    const { rows, columns } = system.equilibration;
    // Not every method solves with the transpose, so the equilibrated right vector stands in for the left one.
    if (part)
      await confirm(
        system,
        part.map((value, row) => (value / columns[row]) * rows[row]),
        part,
      );
  }
}

/** For the factors of a slightly shifted singular matrix. */
export async function undeterminedUnknown(system: FactorisedSystem): Promise<number> {
  return largestUnknown(system, await inverseIterate(system, false));
}
