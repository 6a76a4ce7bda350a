import { compiled, inRanges } from "../heap/compiled.js";
import { heapOf, type Store } from "../heap/heap.js";
import { newDoubles } from "./allocation.js";
import * as vectorLoops from "./vectors.loops.js";

const loops = compiled(vectorLoops);

/** Zeros that are in memory already, so that assembly does not stall on each new page. */
export function mappedZeros(store: Store, length: number): Float64Array {
  const zeros = store.zeros(Float64Array, length);
  if (heapOf(zeros)) inRanges(loops.touchPages, length, length, zeros);
  else vectorLoops.touchPages(0, length, zeros);
  return zeros;
}

/** Or -1. */
export function firstNotFinite(vector: Float64Array): number {
  const { length } = vector;
  if (!heapOf(vector)) return vectorLoops.findNotFinite(0, length, vector);
  return inRanges(loops.findNotFinite, length, length / 2, vector).find((place) => place >= 0) ?? -1;
}

/** The largest magnitude; NaN if there is one. */
export const maxNorm = (vector: Float64Array): number => loops.largestMagnitude(vector.length, vector);

/** The largest magnitude, each over its positive scale. */
export const scaledNorm = (x: Float64Array, scales: Float64Array): number => loops.largestQuotient(x.length, x, scales);

export function negateInto(target: Float64Array, vector: Float64Array): void {
  loops.negateEntries(vector.length, vector, target);
}

export function dot(first: Float64Array, second: Float64Array): number {
  return loops.sumProducts(first.length, first, second);
}

/** Entry by entry. */
export function multiply(
  first: Float64Array,
  second: Float64Array,
  product: Float64Array = newDoubles(first.length),
): Float64Array {
  loops.multiplyPairs(first.length, first, second, product);
  return product;
}

export function addMultiple(target: Float64Array, factor: number, vector: Float64Array): void {
  loops.addMultiples(target.length, factor, vector, target);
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
  loops.divideEntries(first.length, first, second, result);
  return result;
}

/** Reproducible numbers between -1 and 1. */
export function fillRandom(vector: Float64Array, seed = 1): Float64Array {
  loops.writeRandom(vector.length, Math.imul(0x2545f491, seed), vector);
  return vector;
}

export function copyOf(vector: Float64Array): Float64Array {
  const copy = newDoubles(vector.length);
  copy.set(vector);
  return copy;
}
