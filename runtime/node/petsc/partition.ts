import type { SystemStructure } from "../../linalg/solver.js";
import { allIndices } from "../../mesh/indices.js";

/** Rank r owns the unknowns order[starts[r]] to order[starts[r + 1] - 1], which increase. */
export interface Partition {
  readonly order: Int32Array;
  readonly starts: Int32Array;
}

/** Coordinates of each unknown, an array per axis: the mean of the centroids of its patches. */
function locate({ pattern: { size }, patches }: SystemStructure): Float64Array[] {
  const { dimension, starts, unknowns, centroids } = patches;
  const counts = new Int32Array(size);
  for (let entry = 0; entry < starts[starts.length - 1]; entry++) counts[unknowns[entry]]++;
  return Array.from({ length: dimension }, (_, axis) => {
    const coordinates = new Float64Array(size);
    for (let patch = 0; patch + 1 < starts.length; patch++) {
      for (let entry = starts[patch]; entry < starts[patch + 1]; entry++) {
        coordinates[unknowns[entry]] += centroids[dimension * patch + axis] / counts[unknowns[entry]];
      }
    }
    return coordinates;
  });
}

function longestAxis(axes: Float64Array[], unknowns: Int32Array): Float64Array {
  const extents = axes.map((coordinates) => {
    let [low, high] = [Infinity, -Infinity];
    for (const unknown of unknowns) {
      low = Math.min(low, coordinates[unknown]);
      high = Math.max(high, coordinates[unknown]);
    }
    return high - low;
  });
  return axes[extents.indexOf(Math.max(...extents))];
}

/** Recursive coordinate bisection. Cuts are by count, for graded meshes, and never between a node's components. */
export function partition(structure: SystemStructure, ranks: number): Partition {
  const { size } = structure.pattern;
  const axes = locate(structure);
  const startsNode = new Uint8Array(size);
  for (const { start, end, blockSize } of structure.fields) {
    for (let node = start; node < end; node += blockSize) {
      startsNode[node] = 1;
      for (const coordinates of axes) coordinates.fill(coordinates[node], node + 1, node + blockSize);
    }
  }

  /** Moves about `wanted` unknowns to the front, keeping the order on both sides, and returns how many. */
  function cut(unknowns: Int32Array, wanted: number): number {
    if (wanted === 0) return 0;
    const coordinates = longestAxis(axes, unknowns);
    const sorted = new Float64Array(unknowns.length).map((_, index) => coordinates[unknowns[index]]).sort();
    const threshold = sorted[wanted];
    let ties = wanted - sorted.indexOf(threshold);
    const back = new Int32Array(unknowns.length);
    let [frontCount, backCount, toFront] = [0, 0, false];
    for (const unknown of unknowns) {
      const tied = coordinates[unknown] === threshold;
      if (startsNode[unknown]) toFront = tied ? ties > 0 : coordinates[unknown] < threshold;
      if (tied) ties--;
      if (toFront) unknowns[frontCount++] = unknown;
      else back[backCount++] = unknown;
    }
    unknowns.set(back.subarray(0, backCount), frontCount);
    return frontCount;
  }

  const order = allIndices(size);
  const starts = new Int32Array(ranks + 1);
  starts[ranks] = size;
  function bisect(first: number, end: number): void {
    if (end - first === 1) return;
    const middle = (first + end) >> 1;
    const unknowns = order.subarray(starts[first], starts[end]);
    starts[middle] = starts[first] + cut(unknowns, Math.floor((unknowns.length * (middle - first)) / (end - first)));
    bisect(first, middle);
    bisect(middle, end);
  }
  bisect(0, ranks);
  return { order, starts };
}
