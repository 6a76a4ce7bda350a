// The sizes of a system's fields. Each field is measured alone, so that no unit or contrast can hide one.
import type { FieldRange } from "../../linalg/solver.js";
import { dot, maxNorm, addMultiple } from "../../linalg/vectors.js";

/** A field that varies by less than this share of its values is a constant. */
const FLAT = 1e-12;

export function length(vector: Float64Array): number {
  const square = dot(vector, vector);
  if (square > 1e-250 && square < Infinity) return Math.sqrt(square);
  const largest = maxNorm(vector);
  if (!(largest > 0 && largest < Infinity)) return largest;
  const scaled = vector.map((entry) => entry / largest);
  return largest * Math.sqrt(dot(scaled, scaled));
}

export function lengths(fields: readonly FieldRange[], vector: Float64Array): number[] {
  return fields.map(({ start, end }) => length(vector.subarray(start, end)));
}

export function difference(first: Float64Array, second: Float64Array): Float64Array {
  const result = first.slice();
  addMultiple(result, -1, second);
  return result;
}

function fillWithMean(values: Float64Array, block: number, blockSize: number, level: Float64Array): void {
  let sum = 0;
  for (let row = block; row < values.length; row += blockSize) sum += values[row] - values[block];
  const mean = values[block] + (sum * blockSize) / values.length;
  for (let row = block; row < values.length; row += blockSize) level[row] = mean;
}

/**
 * What the size of each field is measured from, so that an added constant changes nothing: the mean of each component.
 * A field that is constant is measured from the first iterate, or from zero if that is nearer.
 */
export function datum(fields: readonly FieldRange[], solution: Float64Array, first: Float64Array): Float64Array {
  const levels = new Float64Array(solution.length);
  for (const { start, end, blockSize } of fields) {
    const [values, level, origin] = [solution, levels, first].map((vector) => vector.subarray(start, end));
    for (let block = 0; block < blockSize; block++) fillWithMean(values, block, blockSize, level);
    const whole = length(values);
    if (length(difference(values, level)) > FLAT * whole) continue;
    if (length(difference(values, origin)) < whole) level.set(origin);
    else level.fill(0);
  }
  return levels;
}
