// Takes the unknowns that Dirichlet conditions fix out of a matrix.
import { compiled, inRanges } from "../heap/compiled.js";
import { total } from "../heap/crew.js";
import type { FieldRange } from "../linalg/solver.js";
import type { SparsityPattern } from "../linalg/sparse.js";
import * as fixedRowLoops from "./fixed-rows.loops.js";

const { markRowsNearFixed } = compiled(fixedRowLoops);

const IDLE_SHARE = 1e-13;

/** The entries in fixed rows and columns. Elimination leaves 1 on the diagonal and 0 elsewhere, which keeps a symmetry. */
export class FixedEntries {
  /** The free rows that have any. */
  readonly rows: Int32Array;
  private readonly entries: Int32Array;
  private readonly held: Float64Array;

  constructor({ size, rowStarts, columns }: SparsityPattern, fixed: Uint8Array) {
    const near = new Uint8Array(size);
    const bound = total(inRanges(markRowsNearFixed, size, rowStarts[size], rowStarts, columns, fixed, near));
    const [rows, entries, ones] = [new Int32Array(size), new Int32Array(bound), [] as number[]];
    let [rowCount, count] = [0, 0];
    for (let row = near.indexOf(1); row >= 0; row = near.indexOf(1, row + 1)) {
      const [own, before] = [fixed[row], count];
      for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
        if ((own | fixed[columns[entry]]) === 0) continue;
        if (columns[entry] === row) ones.push(count);
        entries[count++] = entry;
      }
      if (!own && count > before) rows[rowCount++] = row;
    }
    [this.rows, this.entries] = [rows.slice(0, rowCount), entries.slice(0, count)];
    this.held = new Float64Array(count);
    for (const place of ones) this.held[place] = 1;
  }

  /** Eliminates them, or puts back what the call before has taken out. */
  exchange(values: Float64Array): void {
    const { entries, held } = this;
    for (let k = 0; k < entries.length; k++) {
      const value = values[entries[k]];
      values[entries[k]] = held[k];
      held[k] = value;
    }
  }
}

export const eliminate = (pattern: SparsityPattern, values: Float64Array, fixed: Uint8Array): void =>
  new FixedEntries(pattern, fixed).exchange(values);

/**
 * A row that holds only fixed unknowns keeps, in its other columns, the rounding of entries that should be zero. The
 * solver would scale that up to an equation. Entries are compared within a field, where they have the same units.
 */
export function findIdleRow(
  { size, rowStarts, columns }: SparsityPattern,
  values: Float64Array,
  fixed: Uint8Array,
  fields: readonly FieldRange[],
  rows: Int32Array,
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
  return rows.find((row) => isIdleIn(row, 0, size) && fields.every(({ start, end }) => isIdleIn(row, start, end)));
}
