// Takes the unknowns that Dirichlet conditions fix out of a matrix.
import type { FieldRange } from "../linalg/solver.js";
import type { SparsityPattern } from "../linalg/sparse.js";

const IDLE_SHARE = 1e-13;

/** Leaves 1 on the diagonal of the fixed rows and 0 elsewhere in those rows and columns, which keeps a symmetry. */
export function eliminate(
  { size, rowStarts, columns }: SparsityPattern,
  values: Float64Array,
  fixed: Uint8Array,
): void {
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (fixed[row] | fixed[columns[entry]]) values[entry] = columns[entry] === row ? 1 : 0;
    }
  }
}

/**
 * A row that holds only fixed unknowns keeps, in its other columns, the rounding of entries that should be zero. The
 * solver would scale that up to an equation. Entries are compared within a field, where they have the same units.
 */
export function findIdleRow(
  { size, rowStarts, columns }: SparsityPattern,
  values: Float64Array,
  fixed: Uint8Array,
  fields: readonly FieldRange[],
): number | undefined {
  const isIdleIn = (row: number, start: number, end: number): boolean => {
    let largestFixed = 0;
    let largestFree = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const column = columns[entry];
      if (column < start || column >= end) continue;
      if (fixed[column]) largestFixed = Math.max(largestFixed, Math.abs(values[entry]));
      else largestFree = Math.max(largestFree, Math.abs(values[entry]));
    }
    return largestFree <= IDLE_SHARE * largestFixed;
  };
  for (let row = 0; row < size; row++) {
    if (!fixed[row] && isIdleIn(row, 0, size) && fields.every(({ start, end }) => isIdleIn(row, start, end)))
      return row;
  }
  return undefined;
}
