// Finds values that are not finite, and words their cause.
import type { Hazard } from "../contract.js";
import { WeakformError } from "../errors.js";

const SCAN_LENGTH = 4096;

function describe({ text, operation, derivative }: Hazard, value: number, where: string): string {
  const found = `${Number.isNaN(value) ? "NaN" : "infinite"} on ${where}`;
  if (operation === undefined)
    return `the term '${text}' is ${found}; look for a division by zero, or a root, logarithm or power of a negative number`;
  const subject = `the ${operation} in '${text}'`;
  if (!derivative || Number.isNaN(value)) return `${subject} is ${found}; its argument is out of range there`;
  return `the derivative of ${subject} is undefined on ${where}; its argument is 0 there, so write the term without it`;
}

export class NotFiniteError extends WeakformError {
  constructor(hazard: Hazard, value: number, where: string) {
    super(describe(hazard, value, where), hazard.location);
  }
}

/** Not finite if an entry is not, and quicker than testing each. */
function roughSum(values: Float64Array, start: number, end: number): number {
  let even = values[end - 1];
  let odd = 0;
  for (let index = start + 1; index < end; index += 2) {
    even += values[index - 1];
    odd += values[index];
  }
  return even + odd;
}

export function firstNotFinite(values: Float64Array): number {
  for (let start = 0; start < values.length; start += SCAN_LENGTH) {
    const end = Math.min(values.length, start + SCAN_LENGTH);
    if (Number.isFinite(roughSum(values, start, end))) continue;
    for (let index = start; index < end; index++) if (!Number.isFinite(values[index])) return index;
  }
  return -1;
}
