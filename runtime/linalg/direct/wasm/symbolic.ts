// Turns the dissection into fronts: finds the later unknowns that each node touches, and merges small nodes.
import { Doubles, Ints } from "./arrays";
import { dissect, nodeChildren, nodeCount, nodeEnds, sequence } from "./dissection";
import { findGroups, groupCount, groupOf, groupPatches, groupStarts, patchGroups, patchStarts } from "./groups";
import { weights } from "./groups";
import { allocate, heapTop, ints, zeros } from "./heap";

/** A group's rank is its index in `sequence`. */
let ranks!: Ints;
/** Each node's boundary, as increasing ranks. `lists` is the last allocation while it grows. */
let listStarts!: Ints;
let lists!: Ints;
let listCapacity: i32;
let pivotWeights!: Ints;
let boundaryWeights!: Ints;
/** The parent that took over a node's pivots, or 0. */
let mergedInto!: Ints;

/**
 * Returns the address of: the number of fronts, and the addresses of `order`, `pivotStarts`, `childCounts`,
 * `boundaryStarts` and `boundaries` of the assembly tree.
 */
export function analyse(
  size: i32,
  patchCount: i32,
  dimension: i32,
  starts: Ints,
  unknowns: Ints,
  centroids: Doubles,
): Ints {
  findGroups(size, patchCount, starts, unknowns);
  dissect(size, patchCount, dimension, centroids);
  ranks = ints(groupCount);
  for (let rank = 0; rank < groupCount; rank++) ranks[sequence[rank]] = rank;
  listStarts = zeros(nodeCount + 1);
  pivotWeights = zeros(nodeCount);
  boundaryWeights = zeros(nodeCount);
  mergedInto = zeros(nodeCount);
  const pending = ints(nodeCount);
  const children = ints(nodeCount);
  const seenPatches = zeros(patchCount);
  const seenRanks = zeros(groupCount);
  const scratch = ints(groupCount);
  lists = changetype<Ints>(heapTop());
  listCapacity = 0;
  for (let node = 0, top = 0; node < nodeCount; node++) {
    const count = nodeChildren[node];
    top -= count;
    const own = changetype<Ints>(pending.at(top));
    findBoundary(node, own, count, seenPatches, seenRanks, scratch);
    children[node] = count;
    for (let k = count - 1; k >= 0; k--) {
      const child = own[k];
      if (!worthMerging(child, node)) continue;
      mergedInto[child] = node;
      pivotWeights.add(node, pivotWeights[child]);
      children.add(node, children[child] - 1);
    }
    pending[top++] = node;
  }
  return numberFronts(size, children);
}

function findBoundary(node: i32, children: Ints, count: i32, seenPatches: Ints, seenRanks: Ints, scratch: Ints): void {
  const end = nodeEnds[node];
  const stamp = node + 1;
  const missing = listStarts[node] + groupCount - listCapacity;
  if (missing > 0) {
    const more = (missing + 0x10000) & ~15;
    allocate(4.0 * more);
    listCapacity += more;
  }
  const list = changetype<Ints>(lists.at(listStarts[node]));
  let length = 0;
  for (let k = 0; k < count; k++) {
    let found = 0;
    for (let entry = listStarts[children[k]], last = listStarts[children[k] + 1]; entry < last; entry++) {
      const rank = lists[entry];
      if (rank < end || seenRanks[rank] == stamp) continue;
      seenRanks[rank] = stamp;
      scratch[found++] = rank;
    }
    length = merge(list, length, scratch, found);
  }
  // A patch joins the front of its first group, and reaches the later ones through the boundaries.
  let found = 0;
  for (let own = node > 0 ? nodeEnds[node - 1] : 0; own < end; own++) {
    const group = sequence[own];
    pivotWeights.add(node, weights[group]);
    for (let k = groupStarts[group], last = groupStarts[group + 1]; k < last; k++) {
      const patch = groupPatches[k];
      if (seenPatches[patch]) continue;
      seenPatches[patch] = 1;
      for (let entry = patchStarts[patch], stop = patchStarts[patch + 1]; entry < stop; entry++) {
        const rank = ranks[patchGroups[entry]];
        if (rank < end || seenRanks[rank] == stamp) continue;
        seenRanks[rank] = stamp;
        scratch[found++] = rank;
      }
    }
  }
  shellSort(scratch, found);
  length = merge(list, length, scratch, found);
  listStarts[node + 1] = listStarts[node] + length;
  let weight = 0;
  for (let k = 0; k < length; k++) weight += weights[sequence[list[k]]];
  boundaryWeights[node] = weight;
}

function merge(list: Ints, length: i32, added: Ints, count: i32): i32 {
  for (let i = length - 1, j = count - 1; j >= 0;) {
    if (i >= 0 && list[i] > added[j]) {
      list[i + j + 1] = list[i];
      i--;
    } else {
      list[i + j + 1] = added[j];
      j--;
    }
  }
  return length + count;
}

function shellSort(list: Ints, length: i32): void {
  let gap = 1;
  while (gap < length >> 4) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (let i = gap; i < length; i++) {
      const value = list[i];
      let j = i;
      for (; j >= gap && list[j - gap] > value; j -= gap) list[j] = list[j - gap];
      list[j] = value;
    }
  }
}

/** Weighs the zeros that merging stores and multiplies against passing the child's block up, in units of one flop. */
function worthMerging(child: i32, parent: i32): bool {
  const pivots = <f64>pivotWeights[child];
  const boundary = <f64>boundaryWeights[child];
  const front = <f64>(pivotWeights[parent] + boundaryWeights[parent]);
  return pivots * (front - boundary) * (150 + front + boundary + pivots) < 4000 + 12 * boundary * boundary;
}

function numberFronts(size: i32, children: Ints): Ints {
  const order = ints(size);
  const pivotStarts = zeros(nodeCount + 1);
  const childCounts = ints(nodeCount);
  const boundaryStarts = zeros(nodeCount + 1);
  const nextPosition = ints(nodeCount);
  let fronts = 0;
  for (let node = 0; node < nodeCount; node++) {
    if (mergedInto[node]) continue;
    nextPosition[node] = pivotStarts[fronts];
    childCounts[fronts] = children[node];
    pivotStarts[fronts + 1] = pivotStarts[fronts] + pivotWeights[node];
    boundaryStarts[fronts + 1] = boundaryStarts[fronts] + boundaryWeights[node];
    fronts++;
  }
  for (let node = nodeCount - 1; node >= 0; node--) {
    const parent = mergedInto[node];
    if (parent && mergedInto[parent]) mergedInto[node] = mergedInto[parent];
  }
  // Merging keeps a node before its ancestors, so the boundaries stay sorted.
  const positions = ranks;
  for (let node = 0, rank = 0; node < nodeCount; node++) {
    const front = mergedInto[node] ? mergedInto[node] : node;
    for (; rank < nodeEnds[node]; rank++) {
      positions[sequence[rank]] = nextPosition.add(front, weights[sequence[rank]]);
    }
  }
  for (let unknown = size - 1; unknown >= 0; unknown--) order[positions.add(groupOf[unknown], -1)] = unknown;

  const boundaries = ints(boundaryStarts[fronts]);
  for (let node = 0, length = 0; node < nodeCount; node++) {
    if (mergedInto[node]) continue;
    for (let k = listStarts[node], last = listStarts[node + 1]; k < last; k++) {
      const group = sequence[lists[k]];
      for (let position = positions[group], end = position + weights[group]; position < end; position++) {
        boundaries[length++] = position;
      }
    }
  }
  const result = ints(6);
  result[0] = fronts;
  result[1] = changetype<i32>(order);
  result[2] = changetype<i32>(pivotStarts);
  result[3] = changetype<i32>(childCounts);
  result[4] = changetype<i32>(boundaryStarts);
  result[5] = changetype<i32>(boundaries);
  return result;
}
