// Pivots cannot tell a singular system from a regular one: rounding grows with the size, and contrasts make honest
// pivots tiny. Instead the factors find the vectors that the matrix shrinks most, and the matrix itself judges them.
import type { Factors } from "./factors.js";
import { computePreciseResidual, computeResidual, emptyResidual } from "./residual.js";
import type { ScaledMatrix } from "./scaling.js";
import type { FieldRange } from "./solver.js";
import { divide, dot, maxNorm, multiply } from "./vectors.js";

/** A null space magnifies the probe by 1e12 or more, a Laplacian on a million unknowns by about 1e3. */
const SUSPICIOUS_GROWTH = 1e7;
/** What the rounding of assembly can leave of y.Az, relative to |y|.|A||z|. */
const ASSEMBLY_NOISE = 4 * Number.EPSILON;
/** Across a large contrast a regular system comes closer than that, and is given up only here. */
const CONTRAST_NOISE = Number.EPSILON / 16;
/** What the errors of y and z add, relative to their lengths. It decides when y and z lie in a zero block. */
const VECTOR_NOISE = 1e-22;

export interface Diagnosis {
  readonly singular: boolean;
  /** Present if the matrix is singular or nearly so: the unknown that it determines least. */
  readonly weakest?: number;
}

/** A fixed right-hand side that is, in all likelihood, not in the range of any singular matrix. */
export function createProbe(size: number): Float64Array {
  const probe = new Float64Array(size);
  for (let k = 0, state = 0x2545f491; k < size; k++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    probe[k] = state / 2 ** 31;
  }
  return probe;
}

/** `response` is the solution for the probe. */
export function diagnose(factors: Factors, fields: readonly FieldRange[], response: Float64Array): Diagnosis {
  if (maxNorm(response) < SUSPICIOUS_GROWTH) return { singular: false };
  const { matrix } = factors;
  const iterate = (vector: Float64Array, transposed: boolean): Float64Array => {
    const next = divide(vector.slice(), maxNorm(vector));
    factors.solve(next, transposed);
    return divide(next, maxNorm(next));
  };
  const left = iterate(response, true);
  const right = iterate(left, false);
  if (Number.isNaN(maxNorm(right))) return { singular: true, weakest: dominantUnknown(response, fields) };

  const y = multiply(left, matrix.rowScales);
  const z = multiply(right, matrix.columnScales);
  const image = emptyResidual(matrix.size);
  computePreciseResidual(matrix, z, new Float64Array(matrix.size), image);
  const signal = Math.abs(dot(y, image.vector)) - VECTOR_NOISE * Math.sqrt(dot(left, left) * dot(right, right));
  const ratio = signal / dot(y.map(Math.abs), image.terms);
  const weakest = dominantUnknown(right, fields);
  if (ratio > ASSEMBLY_NOISE) return { singular: false, weakest };
  const field = fields.find(({ start, end }) => start <= weakest && weakest < end)!;
  const regular = ratio > CONTRAST_NOISE && spansContrast(matrix, field, z) && !annihilatesConstant(matrix, field, z);
  return { singular: !regular, weakest };
}

/** The largest entry of the field that holds most of the scaled vector. */
function dominantUnknown(vector: Float64Array, fields: readonly FieldRange[]): number {
  const overflow = vector.findIndex((value) => !Number.isFinite(value));
  if (overflow >= 0) return overflow;
  const shares = fields.map(({ start, end }) => dot(vector.subarray(start, end), vector.subarray(start, end)));
  const { start, end } = fields[shares.indexOf(Math.max(...shares))];
  const largest = maxNorm(vector.subarray(start, end));
  return start + vector.subarray(start, end).findIndex((value) => Math.abs(value) === largest);
}

/** Whether z is sizeable in rows of very different stiffness, as when a stiff inclusion moves its surroundings. */
function spansContrast({ columnScales }: ScaledMatrix, { start, end }: FieldRange, z: Float64Array): boolean {
  const sizeable = 0.01 * maxNorm(z.subarray(start, end));
  let [smallest, largest] = [Infinity, 0];
  for (let unknown = start; unknown < end; unknown++) {
    if (Math.abs(z[unknown]) < sizeable) continue;
    smallest = Math.min(smallest, columnScales[unknown]);
    largest = Math.max(largest, columnScales[unknown]);
  }
  return largest > 1e3 * smallest;
}

/** Whether a component that is constant wherever z reaches satisfies every equation, in the soft parts too. */
function annihilatesConstant(matrix: ScaledMatrix, { start, end, blockSize }: FieldRange, z: Float64Array): boolean {
  const reached = 1e-6 * maxNorm(z.subarray(start, end));
  const image = emptyResidual(matrix.size);
  for (let component = 0; component < blockSize; component++) {
    const constant = new Float64Array(matrix.size);
    for (let unknown = start + component; unknown < end; unknown += blockSize) {
      constant[unknown] = Number(Math.abs(z[unknown]) > reached);
    }
    if (!constant.includes(1)) continue;
    computeResidual(matrix, constant, new Float64Array(matrix.size), image);
    const cancels = (value: number, row: number): boolean =>
      Math.abs(value) <= 1e-11 * (image.terms[row] + 1 / Math.abs(matrix.rowScales[row] * matrix.columnScales[row]));
    if (image.vector.subarray(start, end).every((value, k) => cancels(value, start + k))) return true;
  }
  return false;
}
