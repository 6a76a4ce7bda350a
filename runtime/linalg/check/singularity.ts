// Pivots cannot tell a singular system from a regular one: rounding grows with the size, and contrasts make honest
// pivots tiny. Instead the factors find the vectors that the matrix shrinks most, and the matrix itself judges them.
import { newDoubles } from "../allocation.js";
import { annihilatesConstant, roundedRowSums, spansContrast } from "./contrast.js";
import type { Factors } from "../direct/factors.js";
import { refinePrecisely, scaledNorm } from "./refinement.js";
import { computePreciseResidual, emptyResidual } from "./residual.js";

import type { FieldRange } from "../solver.js";
import { divide, dot, maxNorm, multiply } from "../vectors.js";

/** A null space magnifies the probe by 1e12 or more, a Laplacian on a million unknowns by about 1e3. */
const SUSPICIOUS_GROWTH = 1e7;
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
}

/** A fixed right-hand side that is, in all likelihood, not in the range of any singular matrix. */
export function fillProbe(probe: Float64Array): Float64Array {
  for (let k = 0, state = 0x2545f491; k < probe.length; k++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    probe[k] = state / 2 ** 31;
  }
  return probe;
}

/** `response` is the solution for the probe. */
export function diagnose(factors: Factors, fields: readonly FieldRange[], response: Float64Array): Diagnosis {
  const growth = maxNorm(response);
  if (growth < SUSPICIOUS_GROWTH) return { verdict: "regular" };
  const { matrix } = factors;
  const iterate = (vector: Float64Array, transposed: boolean): Float64Array => {
    const next = divide(vector.slice(), maxNorm(vector));
    factors.solve(next, transposed);
    return divide(next, maxNorm(next));
  };
  const left = iterate(response, true);
  const right = iterate(left, false);
  if (Number.isNaN(maxNorm(right))) return { verdict: "unclear", weakest: dominantUnknown(response, fields) };

  const y = multiply(left, matrix.rowScales);
  const z = multiply(right, matrix.columnScales);
  const weakest = dominantUnknown(right, fields);
  const field = fields.find(({ start, end }) => start <= weakest && weakest < end)!;
  const contrast = spansContrast(matrix, field, z);
  const diagonalErrors = contrast ? roundedRowSums(matrix, field) : undefined;
  const image = emptyResidual(matrix.size);
  computePreciseResidual({ ...matrix, diagonalErrors }, z, newDoubles(matrix.size), image);
  const terms = multiply(y.map(Math.abs), image.terms);
  const total = terms.reduce((sum, term) => sum + term, 0);
  let noise = ASSEMBLY_NOISE * total;
  if (contrast && !annihilatesConstant(matrix, field, z)) {
    // A regular system comes closer than that across a contrast, so the likely error replaces the bound.
    noise = diagonalErrors ? 0 : Number.EPSILON * (total / 32 + 2 * Math.sqrt(dot(terms, terms)));
  }
  noise += VECTOR_NOISE * Math.sqrt(dot(left, left) * dot(right, right));
  if (!(Math.abs(dot(y, image.vector)) > noise)) {
    const shrunk = maxNorm(multiply(image.vector, matrix.rowScales)) < 1 / SUSPICIOUS_GROWTH;
    return { verdict: shrunk ? "singular" : "unclear", weakest };
  }
  if (growth < MASKING_GROWTH) return { verdict: "regular", weakest, diagonalErrors };

  const probe = fillProbe(newDoubles(matrix.size)).map((value, row) => value / matrix.rowScales[row]);
  const x = multiply(response, matrix.columnScales);
  if (
    refinePrecisely(factors, fields, x, probe, image, diagonalErrors) &&
    scaledNorm(x, matrix.columnScales) < 1e6 * growth
  ) {
    return { verdict: "regular", weakest, diagonalErrors };
  }
  return {
    verdict: "unclear",
    weakest: dominantUnknown(
      x.map((value, k) => value / matrix.columnScales[k]),
      fields,
    ),
  };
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
