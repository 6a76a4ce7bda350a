import { zerosBeside } from "../../heap/heap.js";
import { newInts } from "../allocation.js";
import type { SparsityPattern } from "../sparse.js";
import type { AssemblyTree } from "./analysis.js";
import { loops } from "./entries.js";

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
  const { size, rowStarts, columns } = pattern;
  // The unknowns of symmetric fronts are put last, so that no entry lies below them.
  const positions = newInts(size);
  positions.set(tree.positions);
  for (let front = 0; front < unsymmetric.length; front++) {
    for (let k = tree.pivotStarts[front]; !unsymmetric[front] && k < tree.pivotStarts[front + 1]; k++)
      positions[tree.order[k]] = size;
  }
  const starts = zerosBeside(columns, Int32Array, size + 1);
  loops.countLowerEntries(size, rowStarts, columns, positions, starts);
  const entries = zerosBeside(columns, Int32Array, starts[size]);
  loops.placeLowerEntries(size, rowStarts, columns, positions, starts, entries);
  return { unsymmetric, starts, entries };
}
