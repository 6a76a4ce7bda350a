import { WeakformError } from "../errors.js";

export const maximumCells = 50_000_000;

/** Refuses a mesh before its arrays are allocated. */
export function checkCellCount(count: number, subject: string, remedy: string): void {
  if (count <= maximumCells) return;
  const [cells, limit] = [count, maximumCells].map((value) =>
    value < 1e15 ? value.toLocaleString("en-US") : value.toPrecision(3),
  );
  throw new WeakformError(`${subject} would have ${cells} cells, and the limit is ${limit}; ${remedy}`);
}
