// A straight cut through an unstructured mesh is jagged. The lightest separator in a band around it is a minimum cut.
import { Ints } from "./arrays";
import { ABOVE, BELOW, cutCost, SEPARATOR } from "./cuts";
import { addArc, reached, saturate, SINK, SOURCE, startNetwork, UNLIMITED } from "./flow";
import { groupCount, groupPatches, groupStarts, patchGroups, patchStarts, weights } from "./groups";
import { heapTop, ints, release, zeros } from "./heap";

/** The side of a group that belongs to an enclosing separator. */
export const PLACED = 3;
/** The weight of the band on each side, as a multiple of the separator's. */
const BAND_WIDTH = 2;

/** For a group in the band, the first of its two nodes in the network; otherwise 0. */
let nodes!: Ints;
let visits!: Ints;
let visit: i32;
let neighbours!: Ints;

export function prepareSmoothing(): void {
  nodes = zeros(groupCount);
  visits = zeros(groupCount);
  neighbours = ints(groupCount);
  visit = 0;
}

function listNeighbours(group: i32, sides: Ints): i32 {
  let count = 0;
  visits[group] = ++visit;
  for (let k = groupStarts[group], end = groupStarts[group + 1]; k < end; k++) {
    for (let entry = patchStarts[groupPatches[k]], last = patchStarts[groupPatches[k] + 1]; entry < last; entry++) {
      const other = patchGroups[entry];
      if (visits[other] == visit) continue;
      visits[other] = visit;
      if (sides[other] != PLACED) neighbours[count++] = other;
    }
  }
  return count;
}

/** Changes `sides`  if there is a clearly better separator. `band` is scratch. */
export function smoothCut(groups: Ints, count: i32, sides: Ints, band: Ints): void {
  const mark = heapTop();
  const before = zeros(3);
  let length = 0;
  for (let k = 0; k < count; k++) {
    const group = groups[k];
    before.add(sides[group], weights[group]);
    if (sides[group] != SEPARATOR) continue;
    band[length++] = group;
    nodes[group] = 2 * length;
  }
  const room = ints(2);
  for (let side = BELOW; side <= ABOVE; side++) room[side] = min(BAND_WIDTH * before[SEPARATOR], before[side] / 3);
  let arcs = 0;
  for (let k = 0; k < length; k++) {
    const found = listNeighbours(band[k], sides);
    arcs += found + 1;
    for (let j = 0; j < found; j++) {
      const other = neighbours[j];
      if (nodes[other] || room.add(sides[other], -weights[other]) <= 0) continue;
      band[length++] = other;
      nodes[other] = 2 * length;
    }
  }

  // Of equal cuts the flow finds the one nearest the source, which should shrink the heavier side.
  const heavier = before[BELOW] >= before[ABOVE] ? BELOW : ABOVE;
  startNetwork(2 * length + 2, arcs);
  for (let k = 0; k < length; k++) connect(band[k], sides, heavier);
  saturate();

  const after = ints(3);
  memory.copy(after.at(0), before.at(0), 12);
  for (let k = 0; k < length; k++) {
    after.add(sides[band[k]], -weights[band[k]]);
    after.add(newSide(band[k], heavier), weights[band[k]]);
  }
  const better = after[SEPARATOR] < before[SEPARATOR] && cost(after) < 0.99 * cost(before);
  for (let k = 0; k < length; k++) {
    if (better) sides[band[k]] = newSide(band[k], heavier);
    nodes[band[k]] = 0;
  }
  release(mark);
}

/** A group is two nodes, with its weight as the capacity between them. */
function connect(group: i32, sides: Ints, sourceSide: i32): void {
  const entry = nodes[group];
  let touched = 0;
  addArc(entry, entry + 1, weights[group]);
  for (let k = 0, found = listNeighbours(group, sides); k < found; k++) {
    const other = neighbours[k];
    if (nodes[other]) addArc(entry + 1, nodes[other], UNLIMITED);
    else touched |= sides[other] == sourceSide ? 1 : 2;
  }
  if (touched & 1) addArc(SOURCE, entry, UNLIMITED);
  if (touched & 2) addArc(entry + 1, SINK, UNLIMITED);
}

function newSide(group: i32, sourceSide: i32): i32 {
  return reached(nodes[group] + 1) ? sourceSide : reached(nodes[group]) ? SEPARATOR : 1 - sourceSide;
}

function cost(sideWeights: Ints): f32 {
  return cutCost(<f32>sideWeights[BELOW], <f32>sideWeights[ABOVE], <f32>sideWeights[SEPARATOR]);
}
