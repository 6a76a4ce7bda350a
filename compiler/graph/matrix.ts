// Small matrices of nodes, as lists of rows.
import type { Node } from "./node.js";

export type Matrix<Entry = Node> = readonly (readonly Entry[])[];

/** What the entries need: the graph has it for nodes, and `ComplexArithmetic` for pairs of them. */
export interface Arithmetic<Entry> {
  readonly one: Entry;
  scale(factor: number, entry: Entry): Entry;
  subtract(left: Entry, right: Entry): Entry;
  divide(left: Entry, right: Entry): Entry;
  dot(left: readonly Entry[], right: readonly Entry[]): Entry;
}

export const range = (length: number): number[] => Array.from({ length }, (_, position) => position);

export function rowsOf<Entry>(entries: readonly Entry[], width: number): Entry[][] {
  return range(entries.length / width).map((row) => entries.slice(row * width, (row + 1) * width));
}

export function transpose<Entry>(matrix: Matrix<Entry>): Entry[][] {
  return matrix[0].map((_, column) => matrix.map((row) => row[column]));
}

export function product<Entry>(arithmetic: Arithmetic<Entry>, left: Matrix<Entry>, right: Matrix<Entry>): Entry[][] {
  const columns = transpose(right);
  return left.map((row) => columns.map((column) => arithmetic.dot(row, column)));
}

function cofactor<Entry>(arithmetic: Arithmetic<Entry>, matrix: Matrix<Entry>, row: number, column: number): Entry {
  const minor = matrix
    .filter((_, other) => other !== row)
    .map((entries) => entries.filter((_, other) => other !== column));
  return arithmetic.scale((row + column) % 2 === 0 ? 1 : -1, determinant(arithmetic, minor));
}

export function determinant<Entry>(arithmetic: Arithmetic<Entry>, matrix: Matrix<Entry>): Entry {
  if (matrix.length === 0) return arithmetic.one;
  return arithmetic.dot(
    matrix[0],
    matrix[0].map((_, column) => cofactor(arithmetic, matrix, 0, column)),
  );
}

export function inverse<Entry>(arithmetic: Arithmetic<Entry>, matrix: Matrix<Entry>): Entry[][] {
  const whole = determinant(arithmetic, matrix);
  return matrix.map((_, row) =>
    matrix.map((_, column) => arithmetic.divide(cofactor(arithmetic, matrix, column, row), whole)),
  );
}

/** One component for vectors of length 2, three for length 3. `times` gives the product of two axes' entries. */
export function alternate<Entry>(
  arithmetic: Arithmetic<Entry>,
  length: number,
  times: (first: number, second: number) => Entry,
): Entry[] {
  const pairs = length === 2 ? [[0, 1]] : range(3).map((axis) => [(axis + 1) % 3, (axis + 2) % 3]);
  return pairs.map(([first, second]) => arithmetic.subtract(times(first, second), times(second, first)));
}
