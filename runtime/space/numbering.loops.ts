// The loops of numbering.ts.
import type { int, Ints, IntsOut } from "../heap/types.js";

/** Writes each cell's entities of one dimension, plus `offset`, in the places of their first nodes. */
export function placeEntities(
  cellCount: int,
  ofCells: Ints,
  perCell: int,
  offset: int,
  size: int,
  firstBasis: int,
  perEntity: int,
  nodes: IntsOut,
): void {
  for (let cell = 0, from = 0; cell < cellCount; cell++) {
    for (let local = 0, at = cell * size + firstBasis; local < perCell; local++, at += perEntity)
      nodes[at] = offset + ofCells[from++];
  }
}

/**
 * Replaces the entities in `nodes` by their nodes. `runs` has the length of each entity's run of basis functions, and the
 * `interior` ones follow. `firsts` are zeros, one for each entity. A cell that starts with -1 is left out. Returns the count.
 */
export function numberEntities(
  cellCount: int,
  size: int,
  runCount: int,
  runs: Ints,
  interior: int,
  firsts: IntsOut,
  nodes: IntsOut,
): int {
  let count = 0;
  for (let at = 0; at < cellCount * size;) {
    if (nodes[at] < 0) {
      for (const end = at + size; at < end; at++) nodes[at] = -1;
      continue;
    }
    for (let run = 0; run < runCount; run++) {
      const entity = nodes[at];
      const length = runs[run];
      if (firsts[entity] === 0) {
        firsts[entity] = count + 1;
        count += length;
      }
      for (let node = firsts[entity] - 1, end = at + length; at < end; at++) nodes[at] = node++;
    }
    for (const end = at + interior; at < end; at++) nodes[at] = count++;
  }
  return count;
}
