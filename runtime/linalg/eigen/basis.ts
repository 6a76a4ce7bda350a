// Orthonormal vectors, real or complex. A complex one holds the two parts of each entry side by side.
import { addMultiple, divide, dot } from "../vectors.js";
import { type Complex, plus, scaled } from "./dense.js";

export interface InnerProduct {
  readonly complex: boolean;
  /** Its matrix times a vector. The result is read before the next call. */
  weigh(vector: Float64Array): Float64Array;
}

/** Conjugates the first. */
export function scalarProduct(first: Float64Array, second: Float64Array, complex: boolean): Complex {
  let imag = 0;
  for (let k = 0; complex && k < first.length; k += 2) imag += first[k] * second[k + 1] - first[k + 1] * second[k];
  return [dot(first, second), imag];
}

export function addComplexMultiple(target: Float64Array, [real, imag]: Complex, vector: Float64Array): Float64Array {
  addMultiple(target, real, vector);
  for (let k = 0; imag !== 0 && k < target.length; k += 2) {
    target[k] -= imag * vector[k + 1];
    target[k + 1] += imag * vector[k];
  }
  return target;
}

export function combine(vectors: readonly Float64Array[], weights: readonly Complex[]): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  weights.forEach((weight, index) => addComplexMultiple(sum, weight, vectors[index]));
  return sum;
}

/**
 * Takes from a vector its parts along orthonormal ones, and scales the rest to length 1. Returns those parts, and the
 * length that the rest had.
 */
export function orthonormalise(
  vector: Float64Array,
  basis: readonly Float64Array[],
  product: InnerProduct,
): { parts: Complex[]; length: number } {
  let parts = basis.map((): Complex => [0, 0]);
  let weighed = product.weigh(vector);
  let square = dot(vector, weighed);
  // What a pass has shortened much holds that pass's rounding, and needs another.
  for (let pass = 0, before = Infinity; pass < 3 && basis.length > 0 && square < before / 2; pass++) {
    const found = basis.map((member) => scalarProduct(member, weighed, product.complex));
    found.forEach((part, index) => addComplexMultiple(vector, scaled(part, -1), basis[index]));
    parts = parts.map((part, index) => plus(part, found[index]));
    weighed = product.weigh(vector);
    [before, square] = [square, dot(vector, weighed)];
  }
  const length = Math.sqrt(Math.max(0, square));
  if (length > 0) divide(vector, length);
  return { parts, length };
}
