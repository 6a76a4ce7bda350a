// The curved cells of a file, as the true geometry that refinement follows.
import { NodalBasis } from "../../element/polynomials/nodal.js";
import { coordinateElement } from "../../element/space-tree.js";
import { Mesh } from "../mesh.js";
import { locatePoints } from "../search/locate.js";
import type { FileCells } from "../true-geometry.js";

/** The mesh becomes the image of itself under the map that takes each straight cell onto its curved one. */
export function followFile(mesh: Mesh, { order, positions }: FileCells): Mesh {
  const { dimension, coordinates, cells, cell } = mesh;
  const straight = new Mesh({ dimension, isProduct: cell.isProduct, coordinates, cells });
  const [curved, flat] = [order, 1].map((degree) => new NodalBasis(coordinateElement(cell, degree)));
  const size = curved.values.length;
  // Only the displacement is interpolated, so that what the file leaves straight stays so to the last digit.
  const moves = positions.slice();
  for (let node = 0; node < size; node++) {
    flat.evaluate(curved.nodes, node * dimension);
    for (let row = 0; row < mesh.cellCount; row++) {
      for (let axis = 0; axis < dimension; axis++) {
        const at = (row * size + node) * dimension + axis;
        let [low, high] = [Infinity, -Infinity];
        flat.values.forEach((hat, corner) => {
          const value = coordinates[cells[row * cell.vertexCount + corner] * dimension + axis];
          [low, high] = [Math.min(low, value), Math.max(high, value)];
          moves[at] -= hat * value;
        });
        if (Math.abs(moves[at]) < 1e-10 * (high - low) + 1e-14 * Math.abs(high)) moves[at] = 0;
      }
    }
  }
  const map = (points: Float64Array): Float64Array => {
    const { cells: owners, reference } = locatePoints(straight, points);
    const images = points.slice();
    owners.forEach((owner, point) => {
      curved.evaluate(reference, point * dimension);
      for (let node = 0; node < size; node++) {
        if (Math.abs(curved.values[node]) < 1e-13) continue;
        for (let axis = 0; axis < dimension; axis++)
          images[point * dimension + axis] += curved.values[node] * moves[(owner * size + node) * dimension + axis];
      }
    });
    return images;
  };
  return mesh.with({ coordinates: coordinates.slice(), preimage: { coordinates, map }, fileCells: undefined });
}
