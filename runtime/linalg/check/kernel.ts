// What a singular matrix leaves undetermined. For a small shift s, s (A + s)^-1 keeps the null vectors of A and
// removes all others. It is a projection unless A has eigenvalues near s, as a merely ill-conditioned matrix does.
import { newDoubles } from "../allocation.js";
import { SingularMatrixError } from "../solver.js";
import { addMultiple, divide, dot, fillRandom, multiply, quotient } from "../vectors.js";
import type { CheckedInverse } from "./checked-inverse.js";
import { spansContrast } from "./contrast.js";
import { constantNullVector, dominantUnknown } from "./singularity.js";

export const KERNEL_SHIFT = 1e-12;
/** A kernel of fewer dimensions is counted, and a larger one estimated. */
const PROBES = 12;
const MOST_DEFECT = 0.02;

const length = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** `shifted` solves with the shifted matrix. */
export async function describeKernel(shifted: CheckedInverse, weakest?: number): Promise<SingularMatrixError> {
  const { matrix, fields } = shifted;
  const project = async (vector: Float64Array): Promise<Float64Array> =>
    divide(quotient(await shifted.solve(quotient(vector, matrix.rowScales)), matrix.columnScales), 1 / KERNEL_SHIFT);
  const basis: Float64Array[] = [];
  let [probes, trace, defect, kept] = [0, 0, 0, 0];
  while (probes < PROBES && probes < basis.length + 2) {
    // Its entries have variance 1, so it holds about 1 of each null vector.
    const probe = divide(fillRandom(newDoubles(matrix.size), ++probes), Math.sqrt(1 / 3));
    const once = await project(probe);
    const twice = await project(once);
    trace += dot(probe, twice);
    kept += length(once);
    addMultiple(once, -1, twice);
    defect += length(once);
    const whole = length(twice);
    for (const earlier of basis) addMultiple(twice, -dot(earlier, twice), earlier);
    if (length(twice) > 1e-3 * Math.max(1, whole)) basis.push(divide(twice, length(twice)));
  }
  if (basis.length === 0) return new SingularMatrixError(weakest);

  // A Jordan block magnifies instead.
  const defective = defect > 100 * kept;
  const vectors = basis.map((vector) => multiply(vector, matrix.columnScales));
  const unknown = dominantUnknown(basis[0], fields);
  const field = fields.find(({ end }) => unknown < end)!;
  const certain = defective || defect < MOST_DEFECT * kept;
  const contrast = basis.length < PROBES && spansContrast(matrix, field, vectors[0]);
  // Among vectors that may only be weakly held, a constant that is truly free comes first.
  const constant = !certain || contrast ? constantNullVector(shifted) : undefined;
  if (constant) return new SingularMatrixError(constant.indexOf(1), { vectors: [constant], certain: true });
  const dimension = basis.length < PROBES ? basis.length : Math.max(PROBES, Math.round(trace / probes));
  return new SingularMatrixError(unknown, {
    vectors,
    dimension: defective ? undefined : dimension,
    certain,
    contrast,
  });
}
