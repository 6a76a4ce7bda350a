// Iterative refinement, and the check of the residual.
import type { FieldRange } from "../solver.js";
import { addMultiple, maxNorm, multiply, quotient } from "../vectors.js";
import type { CheckedInverse } from "./checked-inverse.js";
import { Extrapolation } from "./extrapolation.js";
import { computePreciseResidual, computeResidual } from "./residual.js";

/**
 * Refinement stops at this backward error, row by row. Factors leave about a quarter of theirs, in sums over large
 * subdomains. What an iteration leaves may be smooth, which the inverse magnifies, so it has to go further.
 */
const targetError = ({ exact, worth, matrix, toleratedError }: CheckedInverse): number =>
  toleratedError ?? 128 * Number.EPSILON * (exact || worth !== undefined ? Math.sqrt(matrix.size) : 1);
/** A row counts as at least this fraction of the largest in its field, since a solution may pass through zero. */
const ROW_FLOOR = 1e-3;
/** Where a whole field vanishes, its rows hold only rounding errors. Then the error against the largest row decides. */
const ACCEPTED_ERROR = 1e-13;
/** The most that is asked of an iteration for one correction. */
const TIGHT_TOLERANCE = 1e-6;
const MAX_STEPS = 30;
const MAX_SETTLED_STEPS = 6;
const MAX_PRECISE_STEPS = 60;
/** A field whose scaled values are this much smaller than others has lost as many digits to them. */
const DISPARITY = 1e6;
/** A field this small holds global unknowns, such as multipliers, which often vanish. */
export const GLOBAL_FIELD_SIZE = 16;

/** Like Math.max it keeps a NaN, but it is several times as quick. */
const larger = (known: number, value: number): number => (value > known || value !== value ? value : known);

function largestProduct(first: Float64Array, second: Float64Array, { start, end }: FieldRange): number {
  let largest = 0;
  for (let row = start; row < end; row++) largest = larger(largest, Math.abs(first[row] * second[row]));
  return largest;
}

function backwardErrors(
  { residual: { vector, terms }, matrix: { rowScales, columnScales }, fields }: CheckedInverse,
  x: Float64Array,
): { byRow: number; overall: number } {
  const worstRow = ({ start, end }: FieldRange, least: number, stiffScale: number): number => {
    let worst = 0;
    for (let row = start; row < end; row++) {
      const floor = columnScales[row] > stiffScale ? (least * stiffScale) / columnScales[row] : least;
      const residual = Math.abs(vector[row] * rowScales[row]);
      worst = larger(worst, residual / (Math.abs(terms[row] * rowScales[row]) + floor + Number.MIN_VALUE));
    }
    return worst;
  };
  let [byRow, largestResidual, largestRow] = [0, 0, Number.MIN_VALUE];
  for (const field of fields) {
    const largest = largestProduct(terms, rowScales, field);
    // Under a contrast the scaled rows of the soft parts are small, and their floor is lower in proportion.
    const own = x.subarray(field.start, field.end);
    const stiffScale = maxNorm(own) / scaledNorm(own, columnScales.subarray(field.start, field.end)) || Infinity;
    byRow = larger(byRow, worstRow(field, ROW_FLOOR * largest, stiffScale));
    largestResidual = larger(largestResidual, largestProduct(vector, rowScales, field));
    largestRow = larger(largestRow, largest);
  }
  return { byRow, overall: largestResidual / largestRow };
}

export function scaledNorm(x: Float64Array, columnScales: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < x.length; k++)
    if (Math.abs(x[k]) > largest * columnScales[k]) largest = Math.abs(x[k]) / columnScales[k];
  return largest;
}

/** Whether some field is a small difference of large terms, like the flow behind a barrier under a high pressure. */
export function hasFaintField({ matrix: { columnScales }, fields }: CheckedInverse, x: Float64Array): boolean {
  if (fields.length === 1) return false;
  const whole = scaledNorm(x, columnScales);
  return fields.some((field) => {
    let largest = 0;
    let largestScale = 0;
    for (let unknown = field.start; unknown < field.end; unknown++) {
      if (Math.abs(x[unknown]) > largest) largest = Math.abs(x[unknown]);
      if (columnScales[unknown] > largestScale && x[unknown] !== 0) largestScale = columnScales[unknown];
    }
    return field.end - field.start > GLOBAL_FIELD_SIZE && whole * largestScale > DISPARITY * largest;
  });
}

/** Judges the residual that has just been computed. One that has `stagnated` need only be small as a whole. */
export function passesResidual(inverse: CheckedInverse, x: Float64Array, stagnated: boolean): boolean {
  const { byRow, overall } = backwardErrors(inverse, x);
  inverse.backwardError = overall;
  return byRow <= targetError(inverse) || (stagnated && overall <= ACCEPTED_ERROR);
}

/** Improves `x` while that is needed and helps. Returns whether its residual passes. */
export async function refine(inverse: CheckedInverse, x: Float64Array, b: Float64Array): Promise<boolean> {
  const { matrix, residual } = inverse;
  const target = targetError(inverse);
  for (let step = 0, previous = Infinity, tolerance = 0; ; step++) {
    computeResidual(matrix, x, b, residual);
    const { byRow, overall } = backwardErrors(inverse, x);
    inverse.backwardError = overall;
    if (byRow <= target) return true;
    // Rows that hold only rounding errors do not improve, while the others still may.
    const progress = overall <= ACCEPTED_ERROR ? byRow : 1 + overall / ACCEPTED_ERROR;
    const stagnates = !(progress < previous / 2);
    // Across a contrast, an iteration can gain a digit in its own norm and none in the rows that matter here.
    const insists = stagnates && !inverse.exact && tolerance > TIGHT_TOLERANCE && overall > ACCEPTED_ERROR;
    if (step === MAX_STEPS || inverse.stalled || (stagnates && !insists)) return overall <= ACCEPTED_ERROR;
    previous = progress;
    tolerance = insists ? TIGHT_TOLERANCE : Math.max(TIGHT_TOLERANCE, (0.1 * target) / byRow);
    addMultiple(x, 1, await inverse.solve(residual.vector, { tolerance }));
  }
}

/**
 * For a nearly singular matrix or a faint field, where a small residual proves little: refines until the corrections vanish.
 * The factors may be quite wrong in a few directions, which extrapolation finds from successive corrections.
 */
export async function refinePrecisely(
  inverse: CheckedInverse,
  x: Float64Array,
  b: Float64Array,
  diagonalErrors?: Float64Array,
): Promise<boolean> {
  const { residual } = inverse;
  const matrix = { ...inverse.matrix, diagonalErrors };
  const extrapolation = new Extrapolation();
  let settled = 0;
  for (let count = 0; count < MAX_PRECISE_STEPS; count++) {
    computePreciseResidual(matrix, x, b, residual);
    const { byRow, overall } = backwardErrors(inverse, x);
    inverse.backwardError = overall;
    if (settled > 0 && byRow <= targetError(inverse)) return true;
    if (settled > MAX_SETTLED_STEPS) return overall <= ACCEPTED_ERROR;
    const correction = quotient(
      await inverse.solve(residual.vector, { tolerance: TIGHT_TOLERANCE }),
      matrix.columnScales,
    );
    if (inverse.stalled || !Number.isFinite(maxNorm(correction))) return false;
    const vanishes = maxNorm(correction) <= 1e-12 * scaledNorm(x, matrix.columnScales);
    if (vanishes) settled++;
    addMultiple(x, 1, multiply(extrapolation.step(correction, !vanishes), matrix.columnScales));
  }
  return false;
}
