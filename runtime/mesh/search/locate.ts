import { WeakformError } from "../../errors.js";
import { type BoxTree, buildBoxTree, someInBox } from "./box-tree.js";
import { cellCentroids, extent } from "../geometry.js";
import type { Mesh } from "../mesh.js";

interface CellTree extends BoxTree {
  readonly cells: Int32Array;
  /** How far outside the mesh a point may be. */
  readonly tolerance: number;
}

/** Keyed by the coordinates, which a mesh shares with its relabelled copies. */
const trees = new WeakMap<Float64Array, CellTree>();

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
  const { tolerance } = tree;

  const point = new Float64Array(dimension);
  const weights = new Float64Array(dimension + 1);
  let best = -1;
  let bestDistance = 0;
  const consider = (cell: number): boolean => {
    if (within && !within[cell]) return false;
    const distance = distanceOutside(mesh, cell, point, weights);
    if (distance > bestDistance) return false;
    best = cell;
    bestDistance = distance;
    return distance === 0;
  };
  const box = new Float64Array(2 * dimension);
  /** Looks for the nearest cell within `reach`, and is true once a cell holds the point. */
  const search = (reach: number): boolean => {
    for (let axis = 0; axis < dimension; axis++) {
      box[2 * axis] = point[axis] - reach;
      box[2 * axis + 1] = point[axis] + reach;
    }
    return someInBox(tree, box, consider);
  };

  const cells = new Int32Array(points.length / dimension);
  const reference = new Float64Array(points.length).fill(NaN);
  for (let index = 0; index < cells.length; index++) {
    for (let axis = 0; axis < dimension; axis++) point[axis] = points[index * dimension + axis];
    // Points often come several to a cell.
    if (best < 0 || distanceOutside(mesh, best, point, weights) > 0 || !weights.every(isClearlyPositive)) {
      best = -1;
      bestDistance = tolerance;
      if (!search(0)) search(bestDistance);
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

function buildTree(mesh: Mesh): CellTree {
  const { dimension, coordinates, cells } = mesh;
  const { diameter, magnitude } = extent(mesh);
  const tolerance = 1e-9 * diameter + 8 * Number.EPSILON * magnitude;
  return { ...buildBoxTree(dimension, coordinates, cells, cellCentroids(mesh)), cells, tolerance };
}
