// The loops of vectors.ts.
import type { Doubles, DoublesOut, int } from "../heap/types.js";

/** Writes a zero to each page of memory. */
export function touchPages(start: int, end: int, vector: DoublesOut): void {
  for (let k = start; k < end; k += 512) vector[k] = 0;
}

/** The first entry that is not finite, or -1. */
export function findNotFinite(start: int, end: int, vector: Doubles): int {
  for (let first = start; first < end; first += 1024) {
    const last = first + 1024 < end ? first + 1024 : end;
    // A sum is not finite if an entry is not, and is quicker than testing each.
    let even = vector[last - 1];
    let odd: number = 0;
    for (let k = first + 1; k < last; k += 2) {
      even += vector[k - 1];
      odd += vector[k];
    }
    if (0 * (even + odd) === 0) continue;
    for (let k = first; k < last; k++) if (0 * vector[k] !== 0) return k;
  }
  return -1;
}

/** NaN if there is one. */
export function largestMagnitude(count: int, vector: Doubles): number {
  let largest: number = 0;
  for (let k = 0; k < count; k++) {
    const magnitude = Math.abs(vector[k]);
    if (magnitude > largest || magnitude !== magnitude) largest = magnitude;
  }
  return largest;
}

export function largestQuotient(count: int, x: Doubles, scales: Doubles): number {
  let largest: number = 0;
  for (let k = 0; k < count; k++) if (Math.abs(x[k]) > largest * scales[k]) largest = Math.abs(x[k]) / scales[k];
  return largest;
}

/** A zero stays positive. */
export function negateEntries(count: int, vector: Doubles, target: DoublesOut): void {
  for (let k = 0; k < count; k++) target[k] = 0 - vector[k];
}

export function divideEntries(count: int, first: Doubles, second: Doubles, result: DoublesOut): void {
  for (let k = 0; k < count; k++) result[k] = first[k] / second[k];
}

/** Marsaglia's shifts, and a product that mixes the bits. */
export function writeRandom(count: int, seed: int, vector: DoublesOut): void {
  for (let k = 0, state = seed; k < count; k++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const mixed: number = Math.imul(state, -1640531535);
    vector[k] = mixed / 2147483648.0;
  }
}

export function sumProducts(count: int, first: Doubles, second: Doubles): number {
  let sum: number = 0;
  for (let k = 0; k < count; k++) sum += first[k] * second[k];
  return sum;
}

export function multiplyPairs(count: int, first: Doubles, second: Doubles, product: DoublesOut): void {
  for (let k = 0; k < count; k++) product[k] = first[k] * second[k];
}

export function addMultiples(count: int, factor: number, vector: Doubles, target: DoublesOut): void {
  for (let k = 0; k < count; k++) target[k] += factor * vector[k];
}
