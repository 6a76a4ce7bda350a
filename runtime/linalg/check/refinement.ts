// Iterative refinement, and the check of the residual.
import { compiled } from "../../heap/compiled.js";
import { addMultiple, maxNorm, multiply, quotient, scaledNorm } from "../vectors.js";
import * as checkLoops from "./check.loops.js";
import type { CheckedInverse } from "./checked-inverse.js";
import { Extrapolation } from "./extrapolation.js";
import { computePreciseResidual, computeResidual } from "./residual.js";

const loops = compiled(checkLoops);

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

function backwardErrors(
  { residual: { vector, terms }, matrix: { rowScales, columnScales }, fields }: CheckedInverse,
  x: Float64Array,
): { byRow: number; overall: number } {
  const largest = new Float64Array(2);
  let [byRow, largestResidual, largestRow] = [0, 0, Number.MIN_VALUE];
  for (const { start, end } of fields) {
    const [left, sizes, rows, columns, own] = [vector, terms, rowScales, columnScales, x].map((whole) =>
      whole.subarray(start, end),
    );
    byRow = Math.max(byRow, loops.measureResidual(0, end - start, left, sizes, rows, columns, own, ROW_FLOOR, largest));
    [largestRow, largestResidual] = [Math.max(largestRow, largest[0]), Math.max(largestResidual, largest[1])];
  }
  return { byRow, overall: largestResidual / largestRow };
}

/** Whether some field is a small difference of large terms, like the flow behind a barrier under a high pressure. */
export function hasFaintField({ matrix: { columnScales }, fields }: CheckedInverse, x: Float64Array): boolean {
  if (fields.length === 1) return false;
  const whole = scaledNorm(x, columnScales);
  return fields.some(({ start, end }) => {
    const own = x.subarray(start, end);
    const largestScale = loops.largestScaleInUse(own.length, own, columnScales.subarray(start, end));
    return own.length > GLOBAL_FIELD_SIZE && whole * largestScale > DISPARITY * maxNorm(own);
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
