// Products, sums and parts of sparse matrices.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { Accumulator, Output, Rows } from "./rows";

/** y = factor A x, plus `base` if there is one. */
export function multiplyVector(
  start: i32,
  end: i32,
  matrix: Rows,
  factor: f64,
  x: Doubles,
  base: Doubles,
  y: Doubles,
): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = start; row < end; row++) {
    const sum = factor * values.gather(columns, starts[row], starts[row + 1], x);
    y[row] = changetype<usize>(base) ? base[row] + sum : sum;
  }
}

/** Adds the product of the transpose with x to y. */
export function addTransposed(matrix: Rows, count: i32, x: Doubles, y: Doubles): void {
  const starts = matrix.starts;
  for (let row = 0; row < count; row++) matrix.values.scatter(matrix.columns, starts[row], starts[row + 1], x[row], y);
}

/** Left × middle × right, where `right` may be null. No product of two is stored. */
export function multiplyRows(
  start: i32,
  end: i32,
  output: Output,
  inner: Accumulator,
  outer: Accumulator,
  left: Rows,
  middle: Rows,
  right: Rows,
): i32 {
  let at = output.first;
  for (let row = start; row < end && at >= 0; row++) {
    let length = 0;
    for (let entry = left.starts[row], last = left.starts[row + 1]; entry < last; entry++) {
      length = inner.add(length, row + 1, left.values[entry], middle, left.columns[entry]);
    }
    if (!changetype<usize>(right)) {
      at = inner.flush(length, output, at, row);
      continue;
    }
    let count = 0;
    for (let k = 0; k < length; k++) {
      const column = inner.list[k];
      count = outer.add(count, row + 1, inner.sums[column], right, column);
      inner.sums[column] = 0;
    }
    at = outer.flush(count, output, at, row);
  }
  return at;
}

/** First + factor × second. */
export function addRows(
  start: i32,
  end: i32,
  output: Output,
  sum: Accumulator,
  first: Rows,
  factor: f64,
  second: Rows,
): i32 {
  let at = output.first;
  for (let row = start; row < end && at >= 0; row++) {
    const length = sum.add(0, row + 1, 1, first, row);
    at = sum.flush(sum.add(length, row + 1, factor, second, row), output, at, row);
  }
  return at;
}

/** The block that begins at `firstRow` and `firstColumn`. */
export function extractRows(
  start: i32,
  end: i32,
  output: Output,
  matrix: Rows,
  firstRow: i32,
  firstColumn: i32,
  width: i32,
): i32 {
  let at = output.first;
  for (let row = start; row < end; row++) {
    for (let entry = matrix.starts[firstRow + row], last = matrix.starts[firstRow + row + 1]; entry < last; entry++) {
      const column = matrix.columns[entry] - firstColumn;
      if (<u32>column >= <u32>width) continue;
      if (at == output.limit) return -1;
      output.columns[at] = column;
      output.values[at++] = matrix.values[entry];
    }
    output.starts[row + 1] = at;
  }
  return at;
}

/** The result's starts are zeros, and have room for one more than usual. */
export function transposeRows(matrix: Rows, count: i32, width: i32, result: Rows): void {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  const next = result.starts;
  const rows = result.columns;
  const moved = result.values;
  for (let entry = 0, last = starts[count]; entry < last; entry++) next.add(columns[entry] + 2, 1);
  for (let column = 0, sum = 0; column < width; column++) sum = next.add(column + 2, sum);
  for (let row = 0; row < count; row++) {
    for (let entry = starts[row], last = starts[row + 1]; entry < last; entry++) {
      const place = next.add(columns[entry] + 1, 1) - 1;
      rows[place] = row;
      moved[place] = values[entry];
    }
  }
}

export function shiftStarts(starts: Ints, start: i32, end: i32, shift: i32): void {
  for (let row = start; row < end; row++) starts.add(row + 1, shift);
}

/**
 * Appends rows that the caller has copied in, times `factor` and without their zeros. `places`, if any, renumbers the
 * columns. With `half`, the columns must increase, and the rows are cut as in triangle.ts.
 */
export function appendRows(
  output: Rows,
  firstRow: i32,
  count: i32,
  starts: Ints,
  columns: Ints,
  values: Doubles,
  factor: f64,
  places: Ints,
  half: bool,
): void {
  const kept = output.columns;
  const scaled = output.values;
  let at = output.starts[firstRow];
  for (let k = 0, row = firstRow; k < count; k++, row++) {
    let entry = starts[k] - starts[0];
    const last = starts[k + 1] - starts[0];
    for (const bound = half ? row : i32.MAX_VALUE; entry < last && columns[entry] < bound; entry++) {
      const value = values[entry];
      kept[at] = changetype<usize>(places) ? places[columns[entry]] : columns[entry];
      scaled[at] = factor * value;
      at += <i32>(value != 0);
    }
    if (half) {
      kept[at] = row;
      scaled[at++] = entry < last && columns[entry] == row ? 0.5 * factor * values[entry] : 0;
    }
    output.starts[row + 1] = at;
  }
}

/**
 * `sign` times a field's own block, with `share` of the diagonal of |below| × weights × |mirrored|ᵀ added: what the
 * elimination of the earlier fields would add if they were diagonal.
 */
export function complementRows(
  start: i32,
  end: i32,
  output: Output,
  sum: Accumulator,
  own: Rows,
  sign: f64,
  below: Rows,
  mirrored: Rows,
  weights: Doubles,
  share: f64,
): i32 {
  const sums = sum.sums;
  let at = output.first;
  for (let row = start; row < end && at >= 0; row++) {
    const first = below.starts[row];
    const last = below.starts[row + 1];
    let added: f64 = 0;
    for (let entry = first; entry < last; entry++) sums[below.columns[entry]] = below.values[entry];
    for (let entry = mirrored.starts[row]; entry < mirrored.starts[row + 1]; entry++) {
      const column = mirrored.columns[entry];
      added += abs(sums[column] * mirrored.values[entry]) * weights[column];
    }
    for (let entry = first; entry < last; entry++) sums[below.columns[entry]] = 0;
    sums[row] = share * added;
    sum.marks[row] = row + 1;
    sum.list[0] = row;
    at = sum.flush(sum.add(1, row + 1, sign, own, row), output, at, row);
  }
  return at;
}
