// Values and integrals of basis functions on the reference cell, for the compiler and the runtime alike.
import type { ReferenceElement } from "./element.js";
import { pointCount } from "./quadrature/simplex.js";

/** A weighted sum of reference derivatives of components, such as the divergence. */
export type Operator = readonly (readonly [component: number, derivative: readonly number[], weight: number])[];

/** The element whose basis is tabulated. */
export const spanOf = (element: ReferenceElement): ReferenceElement => element.transformation?.span ?? element;

function addComponent(table: Float64Array, values: Float64Array, component: number, weight: number): void {
  const stride = (values.length / table.length) | 0;
  for (let entry = 0, at = component; entry < table.length; entry++, at += stride) table[entry] += weight * values[at];
}

/** As `[point][basis]`. Calls at the same points may share `known`, and with it each derivative's table. */
export function tabulateOperator(
  given: ReferenceElement,
  operator: Operator,
  points: Float64Array,
  known = new Map<string, Float64Array>(),
): Float64Array {
  const element = spanOf(given);
  const table = new Float64Array(pointCount(points, element.dimension) * element.size);
  for (const [component, derivative, weight] of operator) {
    const key = `${element.name} ${derivative.join()}`;
    if (!known.has(key)) known.set(key, element.tabulate(points, derivative));
    addComponent(table, known.get(key) as Float64Array, component, weight);
  }
  return table;
}

export function concatenate(arrays: readonly Float64Array[]): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const whole = new Float64Array(arrays.reduce((sum, { length }) => sum + length, 0));
  arrays.reduce((start, array) => (whole.set(array, start), start + array.length), 0);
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
