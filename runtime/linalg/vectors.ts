import { newDoubles } from "./allocation.js";

/** The largest magnitude; NaN if there is one. */
export function maxNorm(vector: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < vector.length; k++) {
    const magnitude = Math.abs(vector[k]);
    if (magnitude > largest || magnitude !== magnitude) largest = magnitude;
  }
  return largest;
}

export function dot(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < first.length; k++) sum += first[k] * second[k];
  return sum;
}

/** Entry by entry. */
export function multiply(
  first: Float64Array,
  second: Float64Array,
  product: Float64Array = newDoubles(first.length),
): Float64Array {
  for (let k = 0; k < first.length; k++) product[k] = first[k] * second[k];
  return product;
}

export function addMultiple(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] += factor * vector[k];
}

export function scaleInto(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] = factor * vector[k];
}

export function divide(target: Float64Array, divisor: number): Float64Array {
  for (let k = 0; k < target.length; k++) target[k] /= divisor;
  return target;
}

/** Entry by entry. */
export function quotient(
  first: Float64Array,
  second: Float64Array,
  result: Float64Array = newDoubles(first.length),
): Float64Array {
  for (let k = 0; k < first.length; k++) result[k] = first[k] / second[k];
  return result;
}

/** Reproducible numbers between -1 and 1. */
export function fillRandom(vector: Float64Array, seed = 1): Float64Array {
  for (let k = 0, state = Math.imul(0x2545f491, seed); k < vector.length; k++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    vector[k] = Math.imul(state, 0x9e3779b1) / 2 ** 31;
  }
  return vector;
}

export function copyOf(vector: Float64Array): Float64Array {
  const copy = newDoubles(vector.length);
  copy.set(vector);
  return copy;
}
