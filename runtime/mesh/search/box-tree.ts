import { gather } from "../arrays.js";
import type { Mesh } from "../mesh.js";
import { leafSize, spatialOrder } from "./ordering.js";

/**
 * Bounding boxes of nested ranges of `order`. Node 1 has every simplex, and the halves of node i are 2i and 2i + 1.
 * Ranges split as in `spatialOrder`.
 */
export interface BoxTree {
  readonly order: Int32Array;
  /** The low and the high bound on each axis. */
  readonly boxes: Float64Array;
}

/** `simplices` has the vertices of each cell or facet, and `centres` a point of each. */
export function buildBoxTree(
  dimension: number,
  coordinates: Float64Array,
  simplices: Int32Array,
  centres: Float64Array,
): BoxTree {
  const order = spatialOrder(centres, dimension);
  const corners = simplices.length / order.length;
  let nodeCount = 2;
  for (let size = order.length; size > leafSize; size = Math.ceil(size / 2)) nodeCount *= 2;
  const width = 2 * dimension;
  const boxes = new Float64Array(nodeCount * width);
  const bound = (node: number, start: number, end: number): void => {
    const isLeaf = end - start <= leafSize;
    if (!isLeaf) {
      bound(2 * node, start, (start + end) >> 1);
      bound(2 * node + 1, (start + end) >> 1, end);
    }
    for (let axis = 0; axis < dimension; axis++) {
      const left = 2 * node * width + 2 * axis;
      let low = isLeaf ? Infinity : Math.min(boxes[left], boxes[left + width]);
      let high = isLeaf ? -Infinity : Math.max(boxes[left + 1], boxes[left + width + 1]);
      for (let index = start; isLeaf && index < end; index++) {
        for (let corner = 0; corner < corners; corner++) {
          const value = coordinates[simplices[order[index] * corners + corner] * dimension + axis];
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      boxes[node * width + 2 * axis] = low;
      boxes[node * width + 2 * axis + 1] = high;
    }
  };
  bound(1, 0, order.length);
  return { order, boxes };
}

/** Visits the simplices of each leaf that meets a box, until `visit` is true. Returns whether it was. */
export function someInBox(
  tree: BoxTree,
  box: Float64Array,
  visit: (simplex: number) => boolean,
  node = 1,
  start = 0,
  end = tree.order.length,
): boolean {
  const { order, boxes } = tree;
  if (!meets(box, boxes, node)) return false;
  if (end - start > leafSize) {
    const middle = (start + end) >> 1;
    return (
      someInBox(tree, box, visit, 2 * node, start, middle) || someInBox(tree, box, visit, 2 * node + 1, middle, end)
    );
  }
  for (let index = start; index < end; index++) if (visit(order[index])) return true;
  return false;
}

/** Consecutive cells are usually close together, and then one search serves a batch of them. */
const batchSize = 16;
const mostPerBatch = 256;

/**
 * Visits each pair of a cell and a facet whose boxes meet, until `visit` is true. `facets` has the vertices of each,
 * and each box is widened by `slack` times its size.
 */
export function someNearPair(
  { dimension, coordinates, cells, cellCount }: Mesh,
  facets: Int32Array,
  slack: number,
  visit: (cell: number, facet: number) => boolean,
): boolean {
  const width = 2 * dimension;
  const enclose = (vertices: Int32Array, start: number, end: number, boxes: Float64Array, at: number): void => {
    for (let axis = 0; axis < dimension; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let slot = start; slot < end; slot++) {
        const value = coordinates[vertices[slot] * dimension + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      boxes[at + 2 * axis] = low - slack * (high - low);
      boxes[at + 2 * axis + 1] = high + slack * (high - low);
    }
  };
  const firstVertices = facets.filter((_, slot) => slot % dimension === 0);
  const tree = buildBoxTree(dimension, coordinates, facets, gather(coordinates, firstVertices, dimension));
  const facetBoxes = new Float64Array(firstVertices.length * width);
  for (let facet = 0; facet < firstVertices.length; facet++) {
    enclose(facets, facet * dimension, (facet + 1) * dimension, facetBoxes, facet * width);
  }

  const box = new Float64Array(width);
  const near = new Int32Array(mostPerBatch);
  let count = 0;
  let cell = 0;
  const collect = (facet: number): boolean => {
    if (meets(box, facetBoxes, facet)) near[count++] = facet;
    return count === mostPerBatch;
  };
  const pair = (facet: number): boolean => meets(box, facetBoxes, facet) && visit(cell, facet);
  for (let first = 0; first < cellCount; first += batchSize) {
    const end = Math.min(first + batchSize, cellCount);
    enclose(cells, first * (dimension + 1), end * (dimension + 1), box, 0);
    count = 0;
    const scattered = someInBox(tree, box, collect);
    for (cell = first; count > 0 && cell < end; cell++) {
      enclose(cells, cell * (dimension + 1), (cell + 1) * (dimension + 1), box, 0);
      if (scattered && someInBox(tree, box, pair)) return true;
      for (let index = 0; !scattered && index < count; index++) if (pair(near[index])) return true;
    }
  }
  return false;
}

function meets(box: Float64Array, boxes: Float64Array, index: number): boolean {
  for (let low = 0, slot = index * box.length; low < box.length; low += 2, slot += 2) {
    if (!(box[low + 1] >= boxes[slot] && box[low] <= boxes[slot + 1])) return false;
  }
  return true;
}
