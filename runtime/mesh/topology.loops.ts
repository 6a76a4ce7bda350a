// The loops of topology.ts. `frames` has four corners of the cell for each of its entities and each turn of that: the
// first three of the entity's vertices and the last. `turns` are by cell and entity, and are read only if `turnCount` > 1.
import type { Bytes, int, Ints, IntsOut } from "../heap/types.js";

/**
 * Each lowest vertex has a short bucket of the distinct entities found so far, and three vertices tell them apart.
 * `starts` and `found` are zeros, one more than there are vertices. Returns the number of entities.
 */
export function sortIntoBuckets(
  cellCount: int,
  cells: Ints,
  corners: int,
  perCell: int,
  frames: Ints,
  turns: Bytes,
  turnCount: int,
  vertexCount: int,
  starts: IntsOut,
  found: IntsOut,
  buckets: IntsOut,
  kept: int,
  ofCells: IntsOut,
): int {
  for (let base = 0, at = 0; base < cellCount * corners; base += corners) {
    for (let entity = 0; entity < perCell; entity++, at++) {
      const frame = 4 * (turnCount > 1 ? entity * turnCount + turns[at] : entity);
      starts[cells[base + frames[frame]] + 1] += 1;
    }
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) starts[vertex + 1] += starts[vertex];
  const thirdAt = kept > 1 ? 1 : 0;
  for (let base = 0, at = 0; base < cellCount * corners; base += corners) {
    for (let entity = 0; entity < perCell; entity++, at++) {
      const frame = 4 * (turnCount > 1 ? entity * turnCount + turns[at] : entity);
      const first = cells[base + frames[frame]];
      const second = cells[base + frames[frame + 1]];
      const third = cells[base + frames[frame + 2]];
      const count = found[first + 1];
      let rank = count - 1;
      let slot = (starts[first] + rank) * kept;
      // The latest are the likeliest.
      for (; rank >= 0 && (buckets[slot] !== second || buckets[slot + thirdAt] !== third); rank--) slot -= kept;
      if (rank < 0) {
        rank = count;
        slot = (starts[first] + count) * kept;
        buckets[slot] = second;
        buckets[slot + thirdAt] = third;
        buckets[slot + kept - 1] = cells[base + frames[frame + 3]];
        found[first + 1] = count + 1;
      }
      ofCells[at] = rank;
    }
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) found[vertex + 1] += found[vertex];
  for (let base = 0, at = 0; base < cellCount * corners; base += corners) {
    for (let entity = 0; entity < perCell; entity++, at++) {
      const frame = 4 * (turnCount > 1 ? entity * turnCount + turns[at] : entity);
      ofCells[at] += found[cells[base + frames[frame]]];
    }
  }
  return found[vertexCount];
}

export function emptyBuckets(
  vertexCount: int,
  starts: Ints,
  found: Ints,
  buckets: Ints,
  kept: int,
  width: int,
  vertices: IntsOut,
): void {
  for (let vertex = 0, at = 0; vertex < vertexCount; vertex++) {
    for (let slot = starts[vertex] * kept, end = found[vertex + 1] * width; at < end; at += width, slot += kept) {
      vertices[at] = vertex;
      for (let corner = 1; corner < width; corner++) vertices[at + corner] = buckets[slot + corner - 1];
    }
  }
}

export function pairHalves(halfCount: int, ofCells: Ints, facetCount: int, halves: IntsOut): void {
  for (let slot = 0; slot < 2 * facetCount; slot++) halves[slot] = -1;
  for (let half = 0; half < halfCount; half++) {
    const slot = 2 * ofCells[half];
    halves[halves[slot] < 0 ? slot : slot + 1] = half;
  }
}
