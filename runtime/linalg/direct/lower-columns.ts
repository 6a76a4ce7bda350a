import { newInts } from "../allocation.js";
import type { SparsityPattern } from "../sparse.js";
import type { AssemblyTree } from "./analysis.js";

/** The entries below the diagonal in the order of elimination, by columns. LU reads the rest from the rows. */
export interface LowerColumns {
  /** 1 for each front that is factorised by LU. The others have no columns here. */
  readonly unsymmetric: Uint8Array;
  /** By the position of the column. */
  readonly starts: Int32Array;
  /** Two numbers for each entry: its row, and its index in the pattern. */
  readonly entries: Int32Array;
}

/**
 * Elimination keeps the symmetry of a subtree whose rows all match their columns. So where only a boundary term, an
 * interface or one region breaks it, most fronts take LDL^T. `asymmetric` marks the other rows; by default all.
 */
export function findUnsymmetricFronts(
  { order, pivotStarts, childCounts }: AssemblyTree,
  asymmetric?: Uint8Array,
): Uint8Array {
  const unsymmetric = new Uint8Array(childCounts.length);
  if (!asymmetric) return unsymmetric.fill(1);
  const waiting: number[] = [];
  for (let front = 0; front < childCounts.length; front++) {
    let flag = 0;
    for (let child = 0; child < childCounts[front]; child++) flag |= waiting.pop()!;
    for (let position = pivotStarts[front]; position < pivotStarts[front + 1]; position++)
      flag |= asymmetric[order[position]];
    waiting.push((unsymmetric[front] = flag));
  }
  return unsymmetric;
}

export function listLowerColumns(pattern: SparsityPattern, tree: AssemblyTree, unsymmetric: Uint8Array): LowerColumns {
  const { size } = pattern;
  // The unknowns of symmetric fronts are put last, so that no entry lies below them.
  const positions = newInts(size);
  positions.set(tree.positions);
  for (let front = 0; front < unsymmetric.length; front++) {
    for (let k = tree.pivotStarts[front]; !unsymmetric[front] && k < tree.pivotStarts[front + 1]; k++)
      positions[tree.order[k]] = size;
  }
  const starts = newInts(size + 1);
  countEntries(pattern, positions, starts);
  for (let position = 0; position < size; position++) starts[position + 1] += starts[position];
  const entries = newInts(starts[size]);
  placeEntries(pattern, positions, starts, entries);
  return { unsymmetric, starts, entries };
}

function countEntries({ size, rowStarts, columns }: SparsityPattern, positions: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    if (position === size) continue;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      // Adds 2 if `other` is earlier, without a branch that cannot be predicted.
      counts[other] += ((other - position) >> 31) & 2;
    }
  }
}

/** Moves `ends` down to the starts. */
function placeEntries(
  { size, rowStarts, columns }: SparsityPattern,
  positions: Int32Array,
  ends: Int32Array,
  entries: Int32Array,
): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    if (position === size) continue;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      if (other >= position) continue;
      const place = (ends[other] -= 2);
      entries[place] = row;
      entries[place + 1] = entry;
    }
  }
}
