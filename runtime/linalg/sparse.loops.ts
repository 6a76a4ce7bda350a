// Products with a range of rows. A turn of a loop costs as much as an entry, so each takes several.
import type { Doubles, DoublesOut, int, Ints } from "../heap/types.js";

export function addRowProducts(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  x: Doubles,
  target: DoublesOut,
): void {
  for (let row = start; row < end; row++) {
    let sum: number = 0;
    let entry = rowStarts[row];
    const last = rowStarts[row + 1];
    for (; entry < last - 2; entry += 3) {
      sum +=
        values[entry] * x[columns[entry]] +
        values[entry + 1] * x[columns[entry + 1]] +
        values[entry + 2] * x[columns[entry + 2]];
    }
    for (; entry < last; entry++) sum += values[entry] * x[columns[entry]];
    target[row] += sum;
  }
}

/** b - A x, and |b| + |A| |x|. Either may overwrite b. */
export function subtractRowProducts(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  x: Doubles,
  b: Doubles,
  residual: DoublesOut,
  terms: DoublesOut,
): void {
  for (let row = start; row < end; row++) {
    let sum = b[row];
    let magnitude = Math.abs(sum);
    let entry = rowStarts[row];
    const last = rowStarts[row + 1];
    for (; entry < last - 3; entry += 4) {
      const first = values[entry] * x[columns[entry]];
      const second = values[entry + 1] * x[columns[entry + 1]];
      const third = values[entry + 2] * x[columns[entry + 2]];
      const fourth = values[entry + 3] * x[columns[entry + 3]];
      sum -= first + second + (third + fourth);
      magnitude += Math.abs(first) + Math.abs(second) + (Math.abs(third) + Math.abs(fourth));
    }
    for (; entry < last; entry++) {
      const product = values[entry] * x[columns[entry]];
      sum -= product;
      magnitude += Math.abs(product);
    }
    residual[row] = sum;
    terms[row] = magnitude;
  }
}

/** The same, and -A y, for little more than one pass over the matrix. */
export function subtractTwoRowProducts(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  x: Doubles,
  b: Doubles,
  residual: DoublesOut,
  terms: DoublesOut,
  y: Doubles,
  image: DoublesOut,
): void {
  for (let row = start; row < end; row++) {
    let sum = b[row];
    let magnitude = Math.abs(sum);
    let other: number = 0;
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) {
      const value = values[entry];
      const column = columns[entry];
      const product = value * x[column];
      sum -= product;
      magnitude += Math.abs(product);
      other -= value * y[column];
    }
    residual[row] = sum;
    terms[row] = magnitude;
    image[row] = other;
  }
}

const SPLITTER: number = 134217729;

/** As if in twice the precision: the rounding errors of products (Dekker) and sums (Knuth) are added to `residual`. */
export function subtractRowProductsPrecisely(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  x: Doubles,
  b: Doubles,
  residual: DoublesOut,
  terms: DoublesOut,
): void {
  for (let row = start; row < end; row++) {
    let sum = b[row];
    let error = residual[row];
    let magnitude = Math.abs(sum);
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) {
      const u = -values[entry];
      const v = x[columns[entry]];
      const uHigh = SPLITTER * u - (SPLITTER * u - u);
      const vHigh = SPLITTER * v - (SPLITTER * v - v);
      const product = u * v;
      const next = sum + product;
      const added = next - sum;
      error += uHigh * vHigh - product + uHigh * (v - vHigh) + (u - uHigh) * vHigh + (u - uHigh) * (v - vHigh);
      error += sum - (next - added) + (product - added);
      sum = next;
      magnitude += Math.abs(product);
    }
    residual[row] = sum + error;
    terms[row] = magnitude;
  }
}
