import type { Family, ReferenceElement } from "../../../runtime/element/element.js";

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Every family up to degree 4, as `[family, degree, dimension]`. */
export const lowOrders = (["P", "DG", "RT", "BDM", "Nedelec"] as Family[]).flatMap((family) =>
  (family === "P" || family === "DG" ? [1, 2, 3] : [2, 3]).flatMap((dimension) =>
    range(5)
      .slice(family === "P" || family === "BDM" ? 1 : 0)
      .map((degree): [Family, number, number] => [family, degree, dimension]),
  ),
);

/** Random points of the reference simplex, after its vertices. */
export function samplePoints(dimension: number, count: number, random: () => number): Float64Array {
  const vertices = range(dimension + 1).flatMap((vertex) =>
    range(dimension).map((axis) => Number(vertex === axis + 1)),
  );
  const inside = range(count).flatMap(() => {
    const shares = range(dimension + 1).map(() => -Math.log(1 - random()));
    const total = shares.reduce((sum, share) => sum + share);
    return shares.slice(1).map((share) => share / total);
  });
  return Float64Array.from([...vertices, ...inside]);
}

export function multiply(matrix: Float64Array, vector: ArrayLike<number>): Float64Array {
  return new Float64Array(matrix.length / vector.length).map((_, row) => {
    let sum = 0;
    for (let column = 0; column < vector.length; column++) sum += matrix[row * vector.length + column] * vector[column];
    return sum;
  });
}

/** The function with these degrees of freedom, as `[point][component]`. */
export function evaluate(
  element: ReferenceElement,
  dofs: ArrayLike<number>,
  points: Float64Array,
  derivative?: number[],
) {
  const { size, valueSize } = element;
  const table = element.tabulate(points, derivative);
  return new Float64Array(table.length / size).map((_, entry) => {
    const first = Math.floor(entry / valueSize) * size * valueSize + (entry % valueSize);
    let sum = 0;
    for (let basis = 0; basis < size; basis++) sum += dofs[basis] * table[first + basis * valueSize];
    return sum;
  });
}

/** The largest difference, relative to the largest expected value or to 1. */
export function distance(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  let [difference, scale] = [actual.length === expected.length ? 0 : Infinity, 1];
  for (let index = 0; index < expected.length; index++) {
    difference = Math.max(difference, Math.abs(actual[index] - expected[index]));
    scale = Math.max(scale, Math.abs(expected[index]));
  }
  return difference / scale;
}
