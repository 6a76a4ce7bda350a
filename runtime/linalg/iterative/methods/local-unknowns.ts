// Finds the unknowns that couple only within one cell, and that are worth eliminating before an iteration.
import { newInts } from "../../allocation.js";
import type { FieldRange, Patches, SystemStructure } from "../../solver.js";
import type { DescribedField } from "./layout.js";

export interface LocalUnknowns {
  /** Cell by cell. The k-th cell that has any begins at `firsts[k]`. */
  readonly members: Int32Array;
  readonly firsts: Int32Array;
  /** The fields that have no others. */
  readonly whole: readonly DescribedField[];
}

/** Fewer do not repay the elimination. */
const LEAST_SHARE = 0.3;
export const LARGEST_CELL = 250;

export const sizeOf = (fields: readonly FieldRange[]): number =>
  fields.reduce((sum, { start, end }) => sum + end - start, 0);

/** 1 for each unknown on an inner node that lies in one patch only. */
function markLocal({ unknowns }: Patches, fields: readonly DescribedField[]): Uint8Array {
  const local = new Uint8Array(fields.at(-1)!.end);
  for (const { start, blockSize, space } of fields) {
    const { nodes, nodesPerCell, innerNodes } = space;
    for (let end = nodesPerCell; innerNodes > 0 && end <= nodes.length; end += nodesPerCell) {
      for (let at = end - innerNodes; at < end && nodes[at] >= 0; at++)
        for (let block = 0; block < blockSize; block++) local[start + nodes[at] * blockSize + block] = 2;
    }
  }
  for (let k = 0; k < unknowns.length; k++) local[unknowns[k]] >>= 1;
  return local;
}

export function findLocalUnknowns(
  structure: SystemStructure,
  fields: readonly DescribedField[],
): LocalUnknowns | undefined {
  const size = sizeOf(fields);
  const inner = fields.reduce(
    (sum, { blockSize, space }) => sum + (blockSize * space.innerNodes * space.nodes.length) / space.nodesPerCell,
    0,
  );
  if (inner < LEAST_SHARE * size) return undefined;
  const { patches } = structure;
  const local = markLocal(patches, fields);
  let whole = fields.filter(({ start, end }) => !local.subarray(start, end).includes(0));
  // A small discontinuous field is a pressure. Its elimination would leave a stiff penalty, if it were possible.
  if (2 * sizeOf(whole) <= size && !fields.some(({ space }) => space.kind === "trace")) {
    for (const { start, end } of whole) local.fill(0, start, end);
    whole = [];
  }
  const { starts, unknowns } = patches;
  const [members, firsts] = [newInts(size), newInts(starts.length)];
  let [count, cells] = [0, 0];
  for (let patch = 0; patch + 1 < starts.length; patch++) {
    for (let k = starts[patch]; k < starts[patch + 1]; k++) if (local[unknowns[k]]) members[count++] = unknowns[k];
    if (count - firsts[cells] > LARGEST_CELL) return undefined;
    if (count > firsts[cells]) firsts[++cells] = count;
  }
  if (count < LEAST_SHARE * size) return undefined;
  return { members: members.subarray(0, count), firsts: firsts.subarray(0, cells + 1), whole };
}
