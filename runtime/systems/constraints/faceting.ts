// How far a boundary may be from the curve or surface that it stands for.
import { dot } from "../../linalg/vectors.js";
import { facetMeasure, facetNormal, halfFacetSign } from "../../mesh/geometry.js";
import type { Mesh } from "../../mesh/mesh.js";
import { ridgeKey } from "../../mesh/select/parts.js";

/** Facets that meet at a larger angle than in an octagon form a true corner. */
const SHARPEST_BEND = 0.8;

/** The share of its measure that a domain may have lost: a polygon that bends by `a` lacks a²/6 of its circle. */
export function facetingError(mesh: Mesh, outerHalves: Int32Array): number {
  const waiting = new Map<number, Float64Array>();
  let [sum, count] = [0, 0];
  for (const half of outerHalves) {
    const facet = mesh.facets.ofCells[half];
    const scale = halfFacetSign(mesh, half) / facetMeasure(mesh, facet);
    const normal = new Float64Array(3);
    facetNormal(mesh, facet, normal);
    for (let axis = 0; axis < 3; axis++) normal[axis] *= scale;
    for (let local = 0; local < mesh.cell.facet.facetCount; local++) {
      const ridge = ridgeKey(mesh, facet, local);
      const neighbour = waiting.get(ridge);
      waiting.set(ridge, normal);
      if (neighbour === undefined) continue;
      const bend = Math.acos(Math.min(1, dot(normal, neighbour)));
      if (bend > 1e-6 && bend <= SHARPEST_BEND) [sum, count] = [sum + bend ** 2, count + 1];
    }
  }
  // A sphere's triangles lack about five times as much, for the same bend.
  return count === 0 ? 0 : (sum / count) * (mesh.dimension === 2 ? 1 / 6 : 5 / 6);
}
