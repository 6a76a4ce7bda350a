import { compiled, inRanges } from "../heap/compiled.js";
import * as sparseLoops from "./sparse.loops.js";

export const rowLoops = compiled(sparseLoops);

/** Compressed sparse rows of a square matrix. Columns increase within a row. */
export interface SparsityPattern {
  readonly size: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
}

export interface SparseMatrix extends SparsityPattern {
  readonly values: Float64Array;
}

/** Of any shape, with the columns in any order. */
export interface SparseRows extends Omit<SparsityPattern, "size"> {
  readonly values: Float64Array | Float32Array;
}

function isZero(vector: Float64Array): boolean {
  for (let index = 0; index < vector.length; index++) if (vector[index] !== 0) return false;
  return true;
}

/** Runs a loop that takes a range of rows and the matrix first, on as many threads as there are. */
export function overRows<Rest extends unknown[]>(
  loop: (
    start: number,
    end: number,
    rowStarts: Int32Array,
    columns: Int32Array,
    values: Float64Array,
    ...rest: Rest
  ) => void,
  { size, rowStarts, columns, values }: SparseMatrix,
  ...rest: NoInfer<Rest>
): void {
  inRanges(loop, size, rowStarts[size] - rowStarts[0], rowStarts, columns, values, ...rest);
}

export function addProduct(
  target: Float64Array,
  pattern: SparsityPattern,
  values: Float64Array,
  vector: Float64Array,
): Float64Array {
  if (!isZero(vector)) overRows(rowLoops.addRowProducts, { ...pattern, values }, vector, target);
  return target;
}

/** |A| |x| */
export function sizesOfProducts(pattern: SparsityPattern, values: Float64Array, vector: Float64Array): Float64Array {
  const sums = new Float64Array(pattern.size);
  // The terms are written last.
  overRows(rowLoops.subtractRowProducts, { ...pattern, values }, vector, sums, sums, sums);
  return sums;
}

/** The largest magnitude in each row. */
export function rowMaxima({ size, rowStarts }: SparsityPattern, values: Float64Array): Float64Array {
  const maxima = new Float64Array(size);
  for (let row = 0; row < size; row++)
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      maxima[row] = Math.max(maxima[row], Math.abs(values[entry]));
  return maxima;
}

export function diagonalOf({ size, rowStarts, columns }: SparsityPattern, values: Float64Array): Float64Array {
  const diagonal = new Float64Array(size);
  for (let row = 0; row < size; row++)
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      if (columns[entry] === row) diagonal[row] = values[entry];
  return diagonal;
}

export function transposed({ size, rowStarts, columns }: SparsityPattern, values: Float64Array): SparseMatrix {
  const result = {
    size,
    rowStarts: new Int32Array(size + 1),
    columns: new Int32Array(columns.length),
    values: new Float64Array(columns.length),
  };
  for (let entry = 0; entry < columns.length; entry++) result.rowStarts[columns[entry] + 1]++;
  for (let row = 0; row < size; row++) result.rowStarts[row + 1] += result.rowStarts[row];
  const next = result.rowStarts.slice();
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const place = next[columns[entry]]++;
      result.columns[place] = row;
      result.values[place] = values[entry];
    }
  }
  return result;
}

export function withoutZeros({ size, rowStarts, columns, values }: SparseMatrix): SparseMatrix {
  const starts = new Int32Array(size + 1);
  for (let row = 0; row < size; row++) {
    starts[row + 1] = starts[row];
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) if (values[entry] !== 0) starts[row + 1]++;
  }
  const kept = {
    size,
    rowStarts: starts,
    columns: new Int32Array(starts[size]),
    values: new Float64Array(starts[size]),
  };
  for (let entry = 0, next = 0; entry < values.length; entry++) {
    if (values[entry] === 0) continue;
    kept.columns[next] = columns[entry];
    kept.values[next++] = values[entry];
  }
  return kept;
}
