// Maximum flow by Dinic's method. Node 0 is the source and node 1 the sink; arc a ^ 1 is the reverse of arc a.
import { Ints } from "./arrays";
import { ints } from "./heap";

export const SOURCE = 0;
export const SINK = 1;
export const UNLIMITED = 0x3fffffff;

let nodeCount: i32;
let arcCount: i32;
let firstArcs!: Ints;
let nextArcs!: Ints;
let heads!: Ints;
let capacities!: Ints;
let levels!: Ints;

export function startNetwork(nodes: i32, maxArcs: i32): void {
  nodeCount = nodes;
  arcCount = 0;
  firstArcs = ints(nodes);
  levels = ints(nodes);
  nextArcs = ints(2 * maxArcs);
  heads = ints(2 * maxArcs);
  capacities = ints(2 * maxArcs);
  memory.fill(firstArcs.at(0), 0xff, nodes << 2);
}

export function addArc(from: i32, to: i32, capacity: i32): void {
  addHalf(from, to, capacity);
  addHalf(to, from, 0);
}

function addHalf(from: i32, to: i32, capacity: i32): void {
  heads[arcCount] = to;
  capacities[arcCount] = capacity;
  nextArcs[arcCount] = firstArcs[from];
  firstArcs[from] = arcCount++;
}

/** Afterwards `reached` marks the source's side of a minimum cut. */
export function saturate(): void {
  const list = ints(nodeCount);
  const currentArcs = ints(nodeCount);
  while (findLevels(list)) {
    memory.copy(currentArcs.at(0), firstArcs.at(0), nodeCount << 2);
    block(list, currentArcs);
  }
}

export function reached(node: i32): bool {
  return levels[node] >= 0;
}

/** The search goes on past the sink's level, so that one round also uses the longer paths. */
function findLevels(queue: Ints): bool {
  memory.fill(levels.at(0), 0xff, nodeCount << 2);
  levels[SOURCE] = 0;
  queue[0] = SOURCE;
  for (let k = 0, length = 1; k < length; k++) {
    const level = levels[queue[k]] + 1;
    for (let arc = firstArcs[queue[k]]; arc >= 0; arc = nextArcs[arc]) {
      const head = heads[arc];
      if (capacities[arc] == 0 || levels[head] >= 0) continue;
      levels[head] = level;
      if (head != SINK) queue[length++] = head;
    }
  }
  return reached(SINK);
}

function block(path: Ints, currentArcs: Ints): void {
  let node = SOURCE;
  let length = 0;
  while (true) {
    if (node == SINK) {
      let amount = UNLIMITED;
      for (let k = 0; k < length; k++) amount = min(amount, capacities[path[k]]);
      for (let k = 0; k < length; k++) {
        capacities.add(path[k], -amount);
        capacities.add(path[k] ^ 1, amount);
      }
      node = SOURCE;
      length = 0;
    }
    const level = levels[node] + 1;
    let arc = currentArcs[node];
    while (arc >= 0 && (capacities[arc] == 0 || (levels[heads[arc]] != level && heads[arc] != SINK)))
      arc = nextArcs[arc];
    currentArcs[node] = arc;
    if (arc >= 0) {
      path[length++] = arc;
      node = heads[arc];
    } else if (length == 0) return;
    else {
      levels[node] = -1;
      node = heads[path[--length] ^ 1];
    }
  }
}
