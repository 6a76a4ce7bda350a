// The loops of coupling.ts and pattern.ts. Entity by entity, a row of the test space's nodes meets a row of the trial space's.
import type { int, Ints, IntsOut, Steps, StepsOut } from "../../heap/types.js";

function meetsRange(nodes: Ints, first: int, size: int, start: int, end: int): boolean {
  for (let at = first; at < first + size; at++) if (nodes[at] >= start && nodes[at] < end) return true;
  return false;
}

/**
 * For each trial node, lists the places `entity * trialSize + basis` that hold it, in the entities that have a test node
 * in the range. `starts` are zeros, two more than there are nodes.
 */
export function listPlaces(
  start: int,
  end: int,
  entities: int,
  testRows: Ints,
  testNodes: Ints,
  testSize: int,
  trialRows: Ints,
  trialNodes: Ints,
  trialSize: int,
  trialCount: int,
  starts: IntsOut,
  places: IntsOut,
): void {
  for (let entity = 0; entity < entities; entity++) {
    if (!meetsRange(testNodes, testRows[entity] * testSize, testSize, start, end)) continue;
    for (let at = trialRows[entity] * trialSize, last = at + trialSize; at < last; at++)
      starts[trialNodes[at] + 2] += 1;
  }
  for (let node = 2, sum = 0; node < trialCount + 2; node++) {
    sum += starts[node];
    starts[node] = sum;
  }
  for (let entity = 0; entity < entities; entity++) {
    if (!meetsRange(testNodes, testRows[entity] * testSize, testSize, start, end)) continue;
    for (let basis = 0, first = trialRows[entity] * trialSize; basis < trialSize; basis++) {
      const slot = trialNodes[first + basis] + 1;
      const place = starts[slot];
      places[place] = entity * trialSize + basis;
      starts[slot] = place + 1;
    }
  }
}

/**
 * Visits the trial nodes in order, so each test node of the range meets its neighbours in order, and no row needs sorting.
 * `counts` and `lasts` are zeros. A step is the neighbour's rank times `width`. With `hasDiagonal`, each node is its own
 * neighbour, and `diagonal` gets that step. Returns the most neighbours of any node.
 */
export function rankNeighbours(
  start: int,
  end: int,
  testRows: Ints,
  testNodes: Ints,
  testSize: int,
  trialSize: int,
  trialCount: int,
  starts: Ints,
  places: Ints,
  width: int,
  hasDiagonal: boolean,
  diagonal: IntsOut,
  counts: IntsOut,
  lasts: IntsOut,
  steps: StepsOut,
): int {
  for (let other = 1; other <= trialCount; other++) {
    if (hasDiagonal && other > start && other <= end) {
      diagonal[other - 1] = counts[other - 1] * width;
      counts[other - 1] += 1;
      lasts[other - 1] = other;
    }
    for (let entry = starts[other - 1], last = starts[other]; entry < last; entry++) {
      const entity = (places[entry] / trialSize) | 0;
      let pair = places[entry] + entity * (testSize - 1) * trialSize;
      for (let at = testRows[entity] * testSize, stop = at + testSize; at < stop; at++, pair += trialSize) {
        const node = testNodes[at];
        if (node < start || node >= end) continue;
        // No later node has been met yet, so this adds 1 for a new neighbour without a branch.
        const count = counts[node] - ((lasts[node] - other) >> 31);
        counts[node] = count;
        lasts[node] = other;
        steps[pair] = (count - 1) * width;
      }
    }
  }
  let most = 0;
  for (let node = start; node < end; node++) if (counts[node] > most) most = counts[node];
  return most;
}

/** Adds a coupling's entries to the lengths of one block's rows. `firsts`, which may be `counts`, get the lengths before. */
export function lengthenRows(
  start: int,
  end: int,
  counts: Ints,
  width: int,
  blocks: int,
  firstRow: int,
  lengths: IntsOut,
  firsts: IntsOut,
): void {
  for (let node = start, row = firstRow + start * blocks; node < end; node++, row += blocks) {
    const before = lengths[row];
    lengths[row] = before + counts[node] * width;
    firsts[node] = before;
  }
}

/** Turns lengths into the starts of rows, and returns their sum, which may be too large for them. */
export function accumulateRows(size: int, rowStarts: IntsOut): number {
  let total: number = 0;
  for (let row = 0, sum = 0; row <= size; row++) {
    const length = rowStarts[row];
    rowStarts[row] = sum;
    sum += length;
    total += length;
  }
  return total;
}

export function addRowStarts(start: int, end: int, blocks: int, firstRow: int, rowStarts: Ints, firsts: IntsOut): void {
  for (let node = start; node < end; node++) firsts[node] += rowStarts[firstRow + node * blocks];
}

/** For a range of entities, and one block of each side. */
export function writeColumns(
  start: int,
  end: int,
  testRows: Ints,
  testNodes: Ints,
  testSize: int,
  trialRows: Ints,
  trialNodes: Ints,
  trialSize: int,
  firstColumn: int,
  blocks: int,
  firsts: Ints,
  steps: Steps,
  columns: IntsOut,
): void {
  for (let entity = start, pair = start * testSize * trialSize; entity < end; entity++) {
    const trial = trialRows[entity] * trialSize;
    for (let test = testRows[entity] * testSize, last = test + testSize; test < last; test++) {
      const first = firsts[testNodes[test]];
      for (let at = trial; at < trial + trialSize; at++, pair++)
        columns[first + steps[pair]] = firstColumn + trialNodes[at] * blocks;
    }
  }
}

export function writeDiagonal(
  start: int,
  end: int,
  firstColumn: int,
  blocks: int,
  firsts: Ints,
  diagonal: Ints,
  columns: IntsOut,
): void {
  for (let node = start; node < end; node++) columns[firsts[node] + diagonal[node]] = firstColumn + node * blocks;
}

/** Gives another pair of blocks the columns of the first, plus `change`. */
export function repeatColumns(
  start: int,
  end: int,
  counts: Ints,
  sources: Ints,
  sourceWidth: int,
  firsts: Ints,
  shift: int,
  width: int,
  change: int,
  columns: IntsOut,
): void {
  for (let node = start; node < end; node++) {
    let from = sources[node];
    for (let to = firsts[node] + shift, last = to + counts[node] * width; to < last; to += width, from += sourceWidth)
      columns[to] = columns[from] + change;
  }
}

export function rescaleSteps(start: int, end: int, from: int, to: int, steps: StepsOut): void {
  for (let pair = start; pair < end; pair++) steps[pair] = ((steps[pair] / from) | 0) * to;
}
