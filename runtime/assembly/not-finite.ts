// Words the cause of a value that is not finite.
import type { Hazard } from "../contract.js";
import { WeakformError } from "../errors.js";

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
