// An incomplete LU factorisation that drops small entries (Saad's ILUT). Row i of `factors` holds L's entries, then at
// `pivots[i]` the inverse of the pivot, then U's entries.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { Accumulator, Output, Rows } from "./rows";

/** The share of a row's dropped entries that its pivot gains. All would keep a definite matrix so (Ajiz and Jennings). */
const COMPENSATION = 0.2;

function push(heap: Ints, length: i32, value: i32): void {
  let place = length;
  for (; place > 0 && heap[(place - 1) >> 1] > value; place = (place - 1) >> 1) heap[place] = heap[(place - 1) >> 1];
  heap[place] = value;
}

/** Removes the least of `length` + 1 values. */
function pop(heap: Ints, length: i32): i32 {
  const least = heap[0];
  const moved = heap[length];
  let place = 0;
  for (let child = 1; child < length; child = 2 * place + 1) {
    if (child + 1 < length && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= moved) break;
    heap[place] = heap[child];
    place = child;
  }
  heap[place] = moved;
  return least;
}

/**
 * Entries are measured with the roots of the weights on both sides, and a pivot is at least `smallest`. Returns the
 * number of multiplications, or -1 if the factors do not fit or would take more than `most`.
 */
export function factoriseIncompletely(
  matrix: Rows,
  count: i32,
  weights: Doubles,
  smallest: f64,
  most: f64,
  work: Accumulator,
  factors: Output,
  pivots: Ints,
): f64 {
  const sums = work.sums;
  const marks = work.marks;
  const heap = work.list;
  const columns = factors.columns;
  const values = factors.values;
  let products: f64 = 0;
  for (let row = 0, at = 0; row < count; row++) {
    let length = 1;
    heap[0] = row;
    marks[row] = row + 1;
    for (let entry = matrix.starts[row]; entry < matrix.starts[row + 1]; entry++) {
      const column = matrix.columns[entry];
      sums[column] = matrix.values[entry];
      if (column != row) push(heap, length++, column);
      marks[column] = row + 1;
    }
    const floor = (smallest * smallest) / weights[row];
    let lost: f64 = 0;
    while (length > 0) {
      const column = pop(heap, --length);
      let value = sums[column];
      sums[column] = 0;
      const isSmall = value * value * weights[column] < floor;
      if (column == row) pivots[row] = at;
      else if (isSmall) {
        lost += abs(value) * sqrt(weights[column] / weights[row]);
        continue;
      }
      if (at == factors.limit) return -1;
      if (column < row) {
        value *= values[pivots[column]];
        const last = factors.starts[column + 1];
        products += <f64>(last - pivots[column]);
        for (let entry = pivots[column] + 1; entry < last; entry++) {
          const other = columns[entry];
          sums[other] -= value * values[entry];
          if (marks[other] != row + 1) push(heap, length++, other);
          marks[other] = row + 1;
        }
      }
      columns[at] = column;
      values[at++] = value;
    }
    const pivot = values[pivots[row]];
    const size = abs(pivot) + COMPENSATION * lost;
    values[pivots[row]] = copysign(size * weights[row] < smallest ? weights[row] / sqrt(smallest) : 1 / size, pivot);
    factors.starts[row + 1] = at;
    if (products > most) return -1;
  }
  return products;
}

export function substituteIncomplete(factors: Rows, count: i32, pivots: Ints, b: Doubles, x: Doubles): void {
  const columns = factors.columns;
  const values = factors.values;
  for (let row = 0; row < count; row++) {
    let sum = b[row];
    for (let entry = factors.starts[row], last = pivots[row]; entry < last; entry++)
      sum -= values[entry] * x[columns[entry]];
    x[row] = sum;
  }
  for (let row = count - 1; row >= 0; row--) {
    let sum = x[row];
    for (let entry = pivots[row] + 1, last = factors.starts[row + 1]; entry < last; entry++)
      sum -= values[entry] * x[columns[entry]];
    x[row] = sum * values[pivots[row]];
  }
}
