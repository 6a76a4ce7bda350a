// Values and integrals of basis functions on the reference cell, for the compiler and the runtime alike.
import type { ReferenceElement } from "./element.js";

/** A weighted sum of reference derivatives of components, such as the divergence. */
export type Operator = readonly (readonly [component: number, derivative: readonly number[], weight: number])[];

/** The element whose basis is tabulated. */
export const spanOf = (element: ReferenceElement): ReferenceElement => element.transformation?.span ?? element;

/** As `[point][basis]`. */
export function tabulateOperator(given: ReferenceElement, operator: Operator, points: Float64Array): Float64Array {
  const element = spanOf(given);
  const table = new Float64Array((points.length / element.dimension) * element.size);
  for (const [component, derivative, weight] of operator) {
    const values = element.tabulate(points, derivative);
    for (let entry = 0; entry < table.length; entry++)
      table[entry] += weight * values[entry * element.valueSize + component];
  }
  return table;
}

/** Of arrays that have one length. */
export function concatenate(arrays: readonly Float64Array[]): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const whole = new Float64Array(arrays.length * arrays[0].length);
  arrays.forEach((array, position) => whole.set(array, position * array.length));
  return whole;
}

export type Product = readonly [test: Float64Array, trial: Float64Array, weight: number];

/** Integrates each term, a sum of products of two tables, for every pair of basis functions: `[test][trial][term]`. */
export function integrateProducts(terms: readonly (readonly Product[])[], weights: Float64Array): Float64Array {
  const [rows, columns] = [0, 1].map((position) => (terms[0][0][position] as Float64Array).length / weights.length);
  const tensor = new Float64Array(rows * columns * terms.length);
  terms.forEach((products, term) => {
    for (const [test, trial, weight] of products) {
      for (let point = 0; point < weights.length; point++) {
        for (let row = 0; row < rows; row++) {
          const factor = weight * weights[point] * test[point * rows + row];
          for (let column = 0; column < columns; column++) {
            tensor[(row * columns + column) * terms.length + term] += factor * trial[point * columns + column];
          }
        }
      }
    }
  });
  return tensor;
}
