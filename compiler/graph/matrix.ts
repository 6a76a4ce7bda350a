// Small matrices of nodes, as lists of rows.
import type { Graph } from "./graph.js";
import type { Node } from "./node.js";

export type Matrix = readonly (readonly Node[])[];

export const range = (length: number): number[] => Array.from({ length }, (_, position) => position);

export function rowsOf(entries: readonly Node[], width: number): Node[][] {
  return range(entries.length / width).map((row) => entries.slice(row * width, (row + 1) * width));
}

export function transpose(matrix: Matrix): Node[][] {
  return matrix[0].map((_, column) => matrix.map((row) => row[column]));
}

export function product(graph: Graph, left: Matrix, right: Matrix): Node[][] {
  const columns = transpose(right);
  return left.map((row) => columns.map((column) => graph.dot(row, column)));
}

function cofactor(graph: Graph, matrix: Matrix, row: number, column: number): Node {
  const minor = matrix
    .filter((_, other) => other !== row)
    .map((entries) => entries.filter((_, other) => other !== column));
  return graph.scale((row + column) % 2 === 0 ? 1 : -1, determinant(graph, minor));
}

export function determinant(graph: Graph, matrix: Matrix): Node {
  if (matrix.length === 0) return graph.one;
  return graph.dot(
    matrix[0],
    matrix[0].map((_, column) => cofactor(graph, matrix, 0, column)),
  );
}

export function inverse(graph: Graph, matrix: Matrix): Node[][] {
  const whole = determinant(graph, matrix);
  return matrix.map((_, row) => matrix.map((_, column) => graph.divide(cofactor(graph, matrix, column, row), whole)));
}

/** One component for vectors of length 2, three for length 3. `times` gives the product of two axes' entries. */
export function alternate(graph: Graph, length: number, times: (first: number, second: number) => Node): Node[] {
  const pairs = length === 2 ? [[0, 1]] : range(3).map((axis) => [(axis + 1) % 3, (axis + 2) % 3]);
  return pairs.map(([first, second]) => graph.subtract(times(first, second), times(second, first)));
}
