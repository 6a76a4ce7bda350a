// How far a residual is above the rounding of the terms that it was summed from. No choice of units changes this.
import type { FieldRange } from "../linalg/solver.js";
import type { SparsityPattern } from "../linalg/sparse.js";

/** An unknown is lost in its own equation when its term there is this share of the others. */
const LOST_SHARE = 1e-13;
/** A solve can amplify the noise in single unknowns up to this share. */
const LARGEST_LOST_SHARE = 1e-9;

export interface Linearisation {
  readonly pattern: SparsityPattern;
  readonly fields: readonly FieldRange[];
  /** With the fixed rows and columns eliminated. */
  readonly matrix: Float64Array;
  readonly fixed: Uint8Array;
}

/** For each free row, the sum of the sizes of its residual's terms. */
export function sizesOfTerms(
  { pattern: { size, rowStarts, columns }, matrix, fixed }: Linearisation,
  { load, linear, rest }: Record<"load" | "linear" | "rest", Float64Array>,
  solution: Float64Array,
): Float64Array {
  const terms = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    if (fixed[row]) continue;
    let sum = Math.abs(load[row]) + Math.abs(rest[row]);
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      sum += (Math.abs(matrix[entry]) + Math.abs(linear[entry])) * Math.abs(solution[columns[entry]]);
    }
    terms[row] = sum;
  }
  return terms;
}

/** How large each unknown would have to be to balance its own equation alone. */
function reachesOf(
  { pattern: { size, rowStarts, columns }, matrix }: Linearisation,
  terms: Float64Array,
): Float64Array {
  const reaches = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end && columns[entry] <= row; entry++) {
      if (columns[entry] === row && matrix[entry] !== 0) reaches[row] = terms[row] / Math.abs(matrix[entry]);
    }
  }
  return reaches;
}

/** The largest share of a row's terms that is left in its residual. `terms` has the sum of their sizes for each row. */
export function backwardError(
  linearisation: Linearisation,
  solution: Float64Array,
  terms: Float64Array,
  residual: Float64Array,
): number {
  const {
    pattern: { rowStarts, columns },
    fields,
    matrix,
  } = linearisation;
  const reaches = reachesOf(linearisation, terms);
  let largest = 0;
  for (const { start, end } of fields) {
    for (let row = start; row < end; row++) {
      if (residual[row] === 0) continue;
      let scale = terms[row];
      let reach = 0;
      let lost = true;
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const column = columns[entry];
        reach += Math.abs(matrix[entry]) * reaches[column];
        if (reaches[column] > 0 && Math.abs(solution[column]) > LARGEST_LOST_SHARE * reaches[column]) lost = false;
        // A row's own terms may have cancelled in assembly, so its neighbours' count too.
        if (column >= start && column < end) scale = Math.max(scale, terms[column]);
      }
      // A row made only of lost unknowns, like div(u) = 0 in a fluid at rest, has no digits to judge.
      if (!lost || scale >= LOST_SHARE * reach) largest = Math.max(largest, Math.abs(residual[row]) / scale);
    }
  }
  return largest;
}
