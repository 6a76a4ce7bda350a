// Pivots cannot tell a singular system from a regular one: rounding grows with the size, and contrasts make honest
// pivots tiny. Instead the factors find the vectors that the matrix shrinks most, and the matrix itself judges them.
import { newDoubles } from "../allocation.js";
import type { FieldRange, Kernel, WeakMode } from "../solver.js";
import { addMultiple, divide, dot, fillRandom, maxNorm, multiply, quotient, scaledNorm } from "../vectors.js";
import type { CheckedInverse } from "./checked-inverse.js";
import { annihilatedConstant, roundedRowSums, spansContrast } from "./contrast.js";
import { refine, refinePrecisely } from "./refinement.js";
import { computePreciseResidual, computeResidual } from "./residual.js";
import { likelyRounding } from "./sensitivity.js";

/** A null space magnifies the probe by 1e12 or more, a Laplacian on a million unknowns by about 1e3. */
export const SUSPICIOUS_GROWTH = 1e7;
/** A mode this weak can hide a null vector from inverse iteration. Then the probe must be solved for precisely. */
const MASKING_GROWTH = 1e11;
/** What the rounding of assembly can leave of y.Az, relative to |y|.|A||z|. */
const ASSEMBLY_NOISE = 4 * Number.EPSILON;

/** What the errors of y and z add, relative to their lengths. It decides when y and z lie in a zero block. */
const VECTOR_NOISE = 1e-22;

export interface Diagnosis {
  /** It is unclear when the factors are too inaccurate to tell. */
  readonly verdict: "regular" | "singular" | "unclear";
  /** Present if the matrix is singular or nearly so: the unknown that it determines least. */
  readonly weakest?: number;
  readonly diagonalErrors?: Float64Array;
  readonly mode?: WeakMode;
  readonly kernel?: Kernel;
}

/** A fixed right-hand side that is, in all likelihood, not in the range of any singular matrix. */
export function probeLoad(inverse: CheckedInverse, load: Float64Array): Float64Array {
  return inverse.withoutIsolated(quotient(fillRandom(load), inverse.matrix.rowScales, load));
}

/** For an exact inverse. `solution` is that for the probe. */
export async function diagnoseByProbe(inverse: CheckedInverse, solution: Float64Array): Promise<Diagnosis> {
  const { rowScales, columnScales } = inverse.matrix;
  const response = quotient(solution, columnScales, solution);
  const growth = maxNorm(response);
  if (growth < SUSPICIOUS_GROWTH) return { verdict: "regular" };
  const iterate = async (vector: Float64Array, transposed: boolean): Promise<Float64Array> => {
    const [before, after] = transposed ? [columnScales, rowScales] : [rowScales, columnScales];
    const load = quotient(divide(vector.slice(), maxNorm(vector)), before);
    const next = quotient(await inverse.solve(load, { transposed }), after);
    return divide(next, maxNorm(next));
  };
  const left = await iterate(response, true);
  const right = await iterate(left, false);
  if (Number.isNaN(maxNorm(right))) return { verdict: "unclear", weakest: dominantUnknown(response, inverse.fields) };
  const start = multiply(response, columnScales);
  const diagnosis = judge(inverse, left, right);
  return growth < MASKING_GROWTH ? diagnosis : confirm(inverse, diagnosis, start, growth);
}

/**
 * An iteration cannot solve for a load outside the range, but it recovers a known solution except for its part in the
 * null space. Not every method solves with the transpose, so that part stands in for the left vector too.
 */
export async function diagnoseByRecovery(inverse: CheckedInverse): Promise<Diagnosis> {
  const { matrix, residual } = inverse;
  const constant = constantNullVector(inverse);
  if (constant) {
    return { verdict: "singular", weakest: constant.indexOf(1), kernel: { vectors: [constant], certain: true } };
  }
  const known = inverse.withoutIsolated(multiply(fillRandom(newDoubles(matrix.size)), matrix.columnScales));
  computeResidual(matrix, known, newDoubles(matrix.size), residual);
  const load = residual.vector.slice();
  const x = await inverse.solve(load.slice(), { tolerance: 1e-8 });
  const missed = (): Float64Array | undefined => {
    const part = known.slice();
    addMultiple(part, 1, x);
    // A null vector holds about 1 / sqrt(size) of a random one.
    const share = maxNorm(quotient(part, matrix.columnScales, part));
    return share < 1e-3 / Math.sqrt(matrix.size) ? undefined : divide(part, share);
  };
  // Only a checked solution tells a null space from a preconditioner that has fooled the iteration.
  if (missed() && !(await refine(inverse, x, load))) return { verdict: "unclear" };
  const right = missed();
  if (!right) return { verdict: "regular" };
  return confirm(inverse, judge(inverse, right, right), newDoubles(matrix.size), 1 / Number.EPSILON);
}

/** The usual null vectors, constant in one component of one field, on which an iteration may simply break down. */
export function constantNullVector(inverse: CheckedInverse): Float64Array | undefined {
  const coupled = inverse.withoutIsolated(newDoubles(inverse.matrix.size).fill(1));
  for (const field of inverse.fields) {
    const constant = annihilatedConstant(inverse.matrix, field, coupled, inverse.fields);
    if (constant) return constant;
  }
  return undefined;
}

/** By the scaled vectors that the matrix shrinks most. */
function judge(
  { matrix, fields, residual: image }: CheckedInverse,
  left: Float64Array,
  right: Float64Array,
): Diagnosis {
  const y = multiply(left, matrix.rowScales);
  const z = multiply(right, matrix.columnScales);
  const weakest = dominantUnknown(right, fields);
  const field = fields.find(({ start, end }) => start <= weakest && weakest < end)!;
  const contrast = spansContrast(matrix, field, z);
  const diagonalErrors = contrast ? roundedRowSums(matrix, field) : undefined;
  computePreciseResidual({ ...matrix, diagonalErrors }, z, newDoubles(matrix.size), image);
  const terms = multiply(y.map(Math.abs), image.terms);
  const total = terms.reduce((sum, term) => sum + term, 0);
  let noise = ASSEMBLY_NOISE * total;
  if (contrast && !annihilatedConstant(matrix, field, z)) {
    // A regular system comes closer than that across a contrast, so a multiple of the likely error will do.
    noise = diagonalErrors ? 0 : Math.min(noise, 16 * likelyRounding(terms));
  }
  noise += VECTOR_NOISE * Math.sqrt(dot(left, left) * dot(right, right));
  const stiffness = -dot(y, image.vector);
  if (!(Math.abs(stiffness) > noise)) {
    const shrunk = maxNorm(multiply(image.vector, matrix.rowScales)) < 1 / SUSPICIOUS_GROWTH;
    return { verdict: shrunk ? "singular" : "unclear", weakest, kernel: { vectors: [z], certain: false } };
  }
  const mode = diagonalErrors ? undefined : { left: y, right: z, stiffness, unknown: weakest };
  return { verdict: "regular", weakest, diagonalErrors, mode };
}

/** A regular verdict stands if the probe can be solved for precisely, starting from `x`. */
async function confirm(
  inverse: CheckedInverse,
  diagnosis: Diagnosis,
  x: Float64Array,
  growth: number,
): Promise<Diagnosis> {
  if (diagnosis.verdict !== "regular") return diagnosis;
  const { size, columnScales } = inverse.matrix;
  const solved = await refinePrecisely(inverse, x, probeLoad(inverse, newDoubles(size)), diagnosis.diagonalErrors);
  if (solved && scaledNorm(x, columnScales) < 1e6 * growth) return diagnosis;
  const weakest = inverse.exact ? dominantUnknown(quotient(x, columnScales), inverse.fields) : diagnosis.weakest;
  return { verdict: "unclear", weakest };
}

/** The largest entry of the field that holds most of the scaled vector. */
export function dominantUnknown(vector: Float64Array, fields: readonly FieldRange[]): number {
  const overflow = vector.findIndex((value) => !Number.isFinite(value));
  if (overflow >= 0) return overflow;
  const shares = fields.map(({ start, end }) => dot(vector.subarray(start, end), vector.subarray(start, end)));
  const { start, end } = fields[shares.indexOf(Math.max(...shares))];
  const largest = maxNorm(vector.subarray(start, end));
  return start + vector.subarray(start, end).findIndex((value) => Math.abs(value) === largest);
}
