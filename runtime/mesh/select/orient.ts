import { pairTuples } from "../arrays.js";
import { facetNormal, halfFacetSign } from "../geometry.js";
import type { Mesh } from "../mesh.js";

/**
 * A half-facet for each of the distinct facets, chosen by geometry alone. Normals agree along each piece, which ends
 * where three or more facets meet. A piece continues the outward normal of the outer facets that it has; otherwise
 * the first significant component of its net normal is positive; and if there is none, as when it is closed, its
 * normals point away from its centre on balance.
 */
export function orientFacets(mesh: Mesh, facets: Int32Array): Int32Array {
  const { dimension } = mesh;
  const { halves } = mesh.facets;
  if (facets.every((facet) => halves[2 * facet + 1] < 0)) return facets.map((facet) => halves[2 * facet]);

  const across = joinRidges(mesh, facets);
  // 1 where the chosen normal is `facetNormal`, and -1 where it is the opposite.
  const signs = new Int8Array(facets.length);
  const queue = new Int32Array(facets.length);
  for (let seed = 0; seed < facets.length; seed++) {
    if (signs[seed] !== 0) continue;
    signs[seed] = 1;
    queue[0] = seed;
    let size = 1;
    for (let next = 0; next < size; next++) {
      const index = queue[next];
      for (let ridge = 0; ridge < dimension; ridge++) {
        const other = across[index * dimension + ridge];
        const neighbour = Math.floor(other / dimension);
        if (other < 0 || signs[neighbour] !== 0) continue;
        // Facets that agree run through their common ridge in opposite senses.
        signs[neighbour] = (ridge + (other % dimension)) % 2 === 0 ? -signs[index] : signs[index];
        queue[size++] = neighbour;
      }
    }
    const piece = queue.subarray(0, size);
    if (preference(mesh, facets, piece, signs) < 0) for (const index of piece) signs[index] *= -1;
  }
  return facets.map((facet, index) => {
    const first = halves[2 * facet];
    return halves[2 * facet + 1] < 0 || halfFacetSign(mesh, first) === signs[index] ? first : halves[2 * facet + 1];
  });
}

/** Ridge i of a facet leaves out its vertex i. Gives the same ridge in the one other facet that has it, or -1. */
function joinRidges(mesh: Mesh, facets: Int32Array): Int32Array {
  const { dimension } = mesh;
  const ridges = new Int32Array(facets.length * dimension * (dimension - 1));
  for (let index = 0, slot = 0; index < facets.length; index++) {
    for (let ridge = 0; ridge < dimension; ridge++) {
      for (let corner = 0; corner < dimension; corner++) {
        if (corner !== ridge) ridges[slot++] = mesh.facets.vertices[facets[index] * dimension + corner];
      }
    }
  }
  return pairTuples(ridges, dimension - 1);
}

/** Positive if a piece's signs should stay, and negative if they should be reversed. */
function preference(mesh: Mesh, facets: Int32Array, piece: Int32Array, signs: Int8Array): number {
  const { dimension, coordinates } = mesh;
  const { halves, vertices } = mesh.facets;
  const origin = vertices[facets[piece[0]] * dimension] * dimension;
  const normal = new Float64Array(3);
  const netNormal = [0, 0, 0];
  const moment = [0, 0, 0];
  let measure = 0;
  let outward = 0;
  let flux = 0;
  for (const index of piece) {
    const facet = facets[index];
    facetNormal(mesh, facet, normal);
    const size = Math.hypot(normal[0], normal[1], normal[2]);
    measure += size;
    if (halves[2 * facet + 1] < 0) outward += signs[index] * halfFacetSign(mesh, halves[2 * facet]) * size;
    for (let axis = 0; axis < dimension; axis++) {
      let centre = 0;
      for (let corner = 0; corner < dimension; corner++) {
        centre +=
          (coordinates[vertices[facet * dimension + corner] * dimension + axis] - coordinates[origin + axis]) /
          dimension;
      }
      netNormal[axis] += signs[index] * normal[axis];
      moment[axis] += size * centre;
      flux += signs[index] * normal[axis] * centre;
    }
  }
  for (let axis = 0; axis < dimension; axis++) flux -= (netNormal[axis] * moment[axis]) / measure;
  return [outward, ...netNormal].find((value) => Math.abs(value) > 1e-6 * measure) ?? flux;
}
