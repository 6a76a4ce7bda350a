import { WeakformError } from "../errors.js";
import { cellCentroids, extent } from "./geometry.js";
import type { Mesh } from "./mesh.js";
import { leafSize, spatialOrder } from "./ordering.js";

/** Bounding boxes of nested ranges of `order`. Node 1 has every cell, and the halves of node i are 2i and 2i + 1. */
interface BoxTree {
  readonly cells: Int32Array;
  readonly order: Int32Array;
  /** The low and the high bound on each axis. */
  readonly boxes: Float64Array;
  /** How far outside the mesh a point may be. */
  readonly tolerance: number;
}

/** Keyed by the coordinates, which a mesh shares with its relabelled copies. */
const trees = new WeakMap<Float64Array, BoxTree>();

/**
 * The cell of each point, among those that `within` selects, and its reference coordinates there. A point that is
 * outside by less than 1e-9 of the mesh's size is moved onto the boundary. Any other has cell -1 and coordinates NaN.
 */
export function locatePoints(
  mesh: Mesh,
  points: Float64Array,
  within?: Uint8Array,
): { cells: Int32Array; reference: Float64Array } {
  const { dimension } = mesh;
  if (points.length % dimension !== 0) {
    throw new WeakformError(`points in this mesh have ${dimension} coordinates each, but ${points.length} are given`);
  }
  let tree = trees.get(mesh.coordinates);
  if (tree?.cells !== mesh.cells) trees.set(mesh.coordinates, (tree = buildTree(mesh)));
  const { order, boxes, tolerance } = tree;

  const point = new Float64Array(dimension);
  const weights = new Float64Array(dimension + 1);
  let best = -1;
  let bestDistance = 0;
  /** Looks for the nearest cell within `reach`, and is true once a cell holds the point. */
  const search = (node: number, start: number, end: number, reach: number): boolean => {
    for (let axis = 0, slot = 2 * node * dimension; axis < dimension; axis++, slot += 2) {
      if (!(point[axis] >= boxes[slot] - reach && point[axis] <= boxes[slot + 1] + reach)) return false;
    }
    if (end - start > leafSize) {
      const middle = (start + end) >> 1;
      return search(2 * node, start, middle, reach) || search(2 * node + 1, middle, end, reach);
    }
    for (let index = start; index < end; index++) {
      if (within && !within[order[index]]) continue;
      const distance = distanceOutside(mesh, order[index], point, weights);
      if (distance > bestDistance) continue;
      best = order[index];
      bestDistance = distance;
      if (distance === 0) return true;
    }
    return false;
  };

  const cells = new Int32Array(points.length / dimension);
  const reference = new Float64Array(points.length).fill(NaN);
  for (let index = 0; index < cells.length; index++) {
    for (let axis = 0; axis < dimension; axis++) point[axis] = points[index * dimension + axis];
    // Points often come several to a cell.
    if (best < 0 || distanceOutside(mesh, best, point, weights) > 0 || !weights.every(isClearlyPositive)) {
      best = -1;
      bestDistance = tolerance;
      if (!search(1, 0, order.length, 0)) search(1, 0, order.length, bestDistance);
      if (best >= 0) distanceOutside(mesh, best, point, weights);
    }
    cells[index] = best;
    if (best < 0) continue;
    let total = 0;
    for (let corner = 0; corner <= dimension; corner++) total += weights[corner] = Math.max(weights[corner], 0);
    for (let axis = 0; axis < dimension; axis++) reference[index * dimension + axis] = weights[axis + 1] / total;
  }
  return { cells, reference };
}

const isClearlyPositive = (weight: number): boolean => weight > 1e-9;

/** The gradient of each barycentric coordinate, times the determinant. */
const gradients = new Float64Array(12);

/** Writes a point's barycentric coordinates, and returns how far it is beyond the plane of a facet, or 0 inside. */
function distanceOutside(mesh: Mesh, cell: number, point: Float64Array, weights: Float64Array): number {
  const { dimension, coordinates: x, cells } = mesh;
  const start = cell * (dimension + 1);
  const origin = cells[start] * dimension;
  for (let corner = 1; corner <= dimension; corner++) {
    const u = cells[start + 1 + (corner % dimension)] * dimension;
    if (dimension === 2) {
      const sign = corner === 1 ? 1 : -1;
      gradients[3 * corner] = sign * (x[u + 1] - x[origin + 1]);
      gradients[3 * corner + 1] = sign * (x[origin] - x[u]);
      continue;
    }
    const v = cells[start + 1 + ((corner + 1) % 3)] * 3;
    for (let axis = 0; axis < 3; axis++) {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      gradients[3 * corner + axis] =
        (x[u + i] - x[origin + i]) * (x[v + j] - x[origin + j]) -
        (x[u + j] - x[origin + j]) * (x[v + i] - x[origin + i]);
    }
  }
  let determinant = 0;
  for (let axis = 0; axis < dimension; axis++) {
    determinant += gradients[3 + axis] * (x[cells[start + 1] * dimension + axis] - x[origin + axis]);
    gradients[axis] = -gradients[3 + axis] - gradients[6 + axis] - (dimension === 3 ? gradients[9 + axis] : 0);
  }
  let distance = 0;
  for (let corner = 0; corner <= dimension; corner++) {
    let product = 0;
    let squaredLength = 0;
    for (let axis = 0; axis < dimension; axis++) {
      product += gradients[3 * corner + axis] * (point[axis] - x[origin + axis]);
      squaredLength += gradients[3 * corner + axis] ** 2;
    }
    const weight = (weights[corner] = (corner === 0 ? 1 : 0) + product / determinant);
    if (weight < -1e-14) distance = Math.max(distance, Math.abs(weight * determinant) / Math.sqrt(squaredLength));
  }
  return distance;
}

function buildTree(mesh: Mesh): BoxTree {
  const { dimension, coordinates, cells, cellCount } = mesh;
  const order = spatialOrder(cellCentroids(mesh), dimension);
  let nodeCount = 2;
  for (let size = cellCount; size > leafSize; size = Math.ceil(size / 2)) nodeCount *= 2;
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
        for (let corner = 0; corner <= dimension; corner++) {
          const value = coordinates[cells[order[index] * (dimension + 1) + corner] * dimension + axis];
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      boxes[node * width + 2 * axis] = low;
      boxes[node * width + 2 * axis + 1] = high;
    }
  };
  bound(1, 0, cellCount);
  const { diameter, magnitude } = extent(mesh);
  return { cells, order, boxes, tolerance: 1e-9 * diameter + 8 * Number.EPSILON * magnitude };
}
