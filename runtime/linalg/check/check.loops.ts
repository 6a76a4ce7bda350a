// The loops of scaling.ts, symmetry.ts and refinement.ts.
import type { Bytes, BytesOut, Doubles, DoublesOut, int, Ints } from "../../heap/types.js";

const SMALLEST_NORMAL: number = 2.2250738585072014e-308;
const TWO_TO_THE_64: number = 1.8446744073709552e19;

/** Scaling by powers of two rounds nothing. The leading bit is found by Rump's two products. */
function powerOfTwoNear(value: number): number {
  const range: number = value > 1 ? TWO_TO_THE_64 : 1 / TWO_TO_THE_64;
  const spread = ((value * Math.SQRT2) / range) * 4503599627370497.0;
  if (!(spread < Infinity)) return spread;
  const power = (spread - 0.9999999999999999 * spread) * range;
  return power > SMALLEST_NORMAL ? power : SMALLEST_NORMAL;
}

/**
 * Scales those rows of a field, counted from `firstRow`, that have no scale yet and something to take one from, and returns
 * their number. The field's own block is from `ownStart` to `ownEnd`. Marks the rows that hold only their diagonal.
 */
export function scaleRows(
  start: int,
  end: int,
  firstRow: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  ownStart: int,
  ownEnd: int,
  factor: number,
  rowScales: DoublesOut,
  columnScales: DoublesOut,
  alone: BytesOut,
): int {
  let count = 0;
  for (let row = firstRow + start; row < firstRow + end; row++) {
    if (columnScales[row] !== 0) continue;
    // Sums rather than maxima keep the row of a global unknown from dwarfing the pivots as elimination adds it up.
    let own: number = 0;
    let coupling: number = 0;
    let first = rowStarts[row];
    let last = rowStarts[row + 1];
    for (; first < last && columns[first] < ownStart; first++)
      coupling += Math.abs(values[first]) * columnScales[columns[first]];
    for (; first < last && columns[last - 1] >= ownEnd; last--)
      coupling += Math.abs(values[last - 1]) * columnScales[columns[last - 1]];
    for (let entry = first; entry < last; entry++) own += Math.abs(values[entry]);
    const byOwn = Math.sqrt(own * Math.abs(factor));
    const size = byOwn > coupling * Math.abs(factor) ? byOwn : coupling * Math.abs(factor);
    if (size === 0) continue;
    if (coupling === 0) {
      let entry = rowStarts[row];
      while (entry < rowStarts[row + 1] && (values[entry] === 0 || columns[entry] === row)) entry++;
      if (entry === rowStarts[row + 1]) alone[row] = 1;
    }
    const scale = 1 / powerOfTwoNear(size);
    columnScales[row] = scale;
    rowScales[row] = factor * scale;
    count++;
  }
  return count;
}

/**
 * Shrinks the scaled rows that sum to far more than 1, and returns their number. Unless `all` are looked at, only the
 * marked ones are. An unknown that another row reaches is not `alone`.
 */
export function shrinkRows(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  all: boolean,
  marks: Bytes,
  columnScales: Doubles,
  rowScales: DoublesOut,
  anyAlone: boolean,
  alone: BytesOut,
): int {
  let count = 0;
  for (let row = start; row < end; row++) {
    if (!all && marks[row] === 0) continue;
    const last = rowStarts[row + 1];
    let sum: number = 0;
    for (let entry = rowStarts[row]; entry < last; entry++)
      sum += Math.abs(values[entry]) * columnScales[columns[entry]];
    for (let entry = rowStarts[row]; anyAlone && entry < last; entry++)
      if (alone[columns[entry]] !== 0 && values[entry] !== 0 && columns[entry] !== row) alone[columns[entry]] = 0;
    sum *= Math.abs(rowScales[row]);
    if (sum <= 16) continue;
    rowScales[row] /= powerOfTwoNear(sum);
    count++;
  }
  return count;
}

/** Each of the `probe`'s numbers, which are between -1 and 1, moves away from 0 by 1, and is scaled. */
export function scaleProbe(start: int, end: int, columnScales: Doubles, probe: DoublesOut): void {
  for (let row = start; row < end; row++) {
    const value = probe[row];
    probe[row] = (value + value / (Math.abs(value) + SMALLEST_NORMAL)) * columnScales[row];
  }
}

/** Adds to `differences`, from `offset` on, what these rows give to the transpose's product with the probe less their own. */
export function compareWithTranspose(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  rowScales: Doubles,
  columnScales: Doubles,
  probe: Doubles,
  offset: int,
  differences: DoublesOut,
): void {
  for (let row = start; row < end; row++) {
    const factor = rowScales[row] / columnScales[row];
    const own = probe[row] * factor;
    let sum: number = 0;
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) {
      const column = columns[entry];
      const value = values[entry];
      sum += value * probe[column];
      differences[offset + column] += value * own;
    }
    differences[offset + row] -= factor * sum;
  }
}

/** The differences are in `parts` of `size` each. Returns how many are marked. */
export function markDifferences(
  start: int,
  end: int,
  differences: Doubles,
  parts: int,
  size: int,
  columnScales: Doubles,
  tolerance: number,
  marks: BytesOut,
): int {
  let count = 0;
  for (let row = start; row < end; row++) {
    let sum: number = 0;
    for (let at = row; at < parts * size; at += size) sum += differences[at];
    if (!(Math.abs(sum) * columnScales[row] > tolerance)) continue;
    marks[row] = 1;
    count++;
  }
  return count;
}

/**
 * The backward error of a field's worst row, where a row counts as at least `floor` of the largest. `largest` gets the
 * largest scaled terms and residual. A NaN is kept.
 */
export function measureResidual(
  start: int,
  end: int,
  residual: Doubles,
  terms: Doubles,
  rowScales: Doubles,
  columnScales: Doubles,
  x: Doubles,
  floor: number,
  largest: DoublesOut,
): number {
  let ofTerms: number = 0;
  let ofResidual: number = 0;
  let ofX: number = 0;
  let ofScaledX: number = 0;
  for (let row = start; row < end; row++) {
    const term = Math.abs(terms[row] * rowScales[row]);
    const left = Math.abs(residual[row] * rowScales[row]);
    const value = Math.abs(x[row]);
    if (term > ofTerms || term !== term) ofTerms = term;
    if (left > ofResidual || left !== left) ofResidual = left;
    if (value > ofX) ofX = value;
    if (value > ofScaledX * columnScales[row]) ofScaledX = value / columnScales[row];
  }
  largest[0] = ofTerms;
  largest[1] = ofResidual;
  // Under a contrast the scaled rows of the soft parts are small, and their floor is lower in proportion.
  const stiffScale = ofX / ofScaledX > 0 ? ofX / ofScaledX : Infinity;
  const least = floor * ofTerms;
  let worst: number = 0;
  for (let row = start; row < end; row++) {
    const own = columnScales[row] > stiffScale ? (least * stiffScale) / columnScales[row] : least;
    const error = Math.abs(residual[row] * rowScales[row]) / (Math.abs(terms[row] * rowScales[row]) + own + 5e-324);
    if (error > worst || error !== error) worst = error;
  }
  return worst;
}

export function largestScaleInUse(count: int, x: Doubles, scales: Doubles): number {
  let largest: number = 0;
  for (let k = 0; k < count; k++) if (scales[k] > largest && x[k] !== 0) largest = scales[k];
  return largest;
}
