// Finds the cell that holds a point.
import { WeakformError } from "../../errors.js";
import { depthOf } from "../../element/cell.js";
import { shapeNodes } from "../curved/nodes.js";
import { cellCentroids, cellDiameter, extent } from "../geometry.js";
import { CellMap } from "../mapping.js";
import type { Mesh } from "../mesh.js";
import { type BoxTree, buildBoxTree, someInBox } from "./box-tree.js";

interface CellTree extends BoxTree {
  readonly cells: Int32Array;
  /** How far outside the mesh a point may be. */
  readonly tolerance: number;
  /** How far a curved cell may reach beyond the box of its nodes. */
  readonly bulge: number;
}

/** Keyed by the coordinates, which a mesh shares with its relabelled copies. */
const trees = new WeakMap<Float64Array, CellTree>();

/** A point of the true boundary may miss a curved cell by this share of its diameter. */
const CURVE_ERROR = 1e-3;

/**
 * The cell of each point, among those that `within` selects, and its reference coordinates there. A point that is
 * outside by less than 1e-9 of the mesh's size, or by the error of a curved cell unless `strict`, is moved onto the
 * boundary. Any other has cell -1 and coordinates NaN.
 */
export function locatePoints(
  mesh: Mesh,
  points: Float64Array,
  within?: Uint8Array,
  strict = false,
): { cells: Int32Array; reference: Float64Array } {
  const { dimension } = mesh;
  if (points.length % dimension !== 0) {
    throw new WeakformError(`points in this mesh have ${dimension} coordinates each, but ${points.length} are given`);
  }
  const tree = treeOf(mesh);
  const { tolerance, bulge } = tree;
  const map = new CellMap(mesh);
  const { levels } = mesh.cell;
  const cells = new Int32Array(points.length / dimension);
  const reference = new Float64Array(points.length);
  let [index, best, bestDistance] = [0, -1, 0];

  /** Writes the reference point, and returns how far it is beyond a facet, or 0 inside. */
  const distanceOutside = (cell: number): number => {
    if (!map.moveTo(cell).toReference(points, index, reference, index)) return Infinity;
    let distance = 0;
    for (const { constant, slope } of levels) {
      let [level, steepness] = [constant, 0];
      for (let edge = 0; edge < dimension; edge++) level += slope[edge] * reference[index * dimension + edge];
      if (level >= -1e-14) continue;
      for (let axis = 0; axis < dimension; axis++)
        steepness += slope.reduce((sum, rate, edge) => sum + rate * map.inverse[3 * edge + axis], 0) ** 2;
      distance = Math.max(distance, -level / Math.sqrt(steepness));
    }
    return distance;
  };
  const consider = (cell: number): boolean => {
    if (within && !within[cell]) return false;
    const distance = distanceOutside(cell);
    const lenient = bulge > 0 && map.isBent && !strict;
    if (!(distance <= bestDistance && distance <= tolerance + (lenient ? CURVE_ERROR * cellDiameter(mesh, cell) : 0)))
      return false;
    best = cell;
    bestDistance = distance;
    return distance === 0;
  };
  const box = new Float64Array(2 * dimension);
  /** Looks for the nearest cell within `reach`, and is true once a cell holds the point. */
  const search = (reach: number): boolean => {
    for (let axis = 0; axis < dimension; axis++) {
      box[2 * axis] = points[index * dimension + axis] - reach;
      box[2 * axis + 1] = points[index * dimension + axis] + reach;
    }
    return someInBox(tree, box, consider);
  };

  for (; index < cells.length; index++) {
    const first = index * dimension;
    // Points often come several to a cell.
    if (best < 0 || distanceOutside(best) !== 0 || !(depthOf(mesh.cell, reference, first) > 1e-9)) {
      [best, bestDistance] = [-1, Infinity];
      if (!search(0)) search(tolerance + bulge);
      if (best >= 0) distanceOutside(best);
    }
    cells[index] = best;
    let total = 0;
    for (let at = first; at < first + dimension; at++) total += reference[at] = Math.max(0, Math.min(reference[at], 1));
    for (let at = first; at < first + dimension; at++)
      reference[at] /= best < 0 ? NaN : mesh.cell.isProduct ? 1 : Math.max(total, 1);
  }
  return { cells, reference };
}

function treeOf(mesh: Mesh): CellTree {
  const { coordinates, cells, bent } = shapeNodes(mesh);
  let tree = trees.get(coordinates);
  if (tree?.cells === cells) return tree;
  const { diameter, magnitude } = extent(mesh);
  const tolerance = 1e-9 * diameter + 8 * Number.EPSILON * magnitude;
  const bulge =
    (mesh.data.order &&
      bent?.reduce((most, isBent, cell) => Math.max(most, isBent && cellDiameter(mesh, cell) / 4), 0)) ??
    0;
  tree = { ...buildBoxTree(mesh.dimension, coordinates, cells, cellCentroids(mesh)), cells, tolerance, bulge };
  trees.set(coordinates, tree);
  return tree;
}
