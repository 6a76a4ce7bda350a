import { normalOf } from "../../element/functionals.js";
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
  const { facetCount: ridges } = mesh.cell.facet;
  const { halves } = mesh.facets;
  if (facets.every((facet) => halves[2 * facet + 1] < 0)) return facets.map((facet) => halves[2 * facet]);

  const { across, senses } = joinRidges(mesh, facets);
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
      for (let ridge = index * ridges; ridge < (index + 1) * ridges; ridge++) {
        const other = across[ridge];
        const neighbour = Math.floor(other / ridges);
        if (other < 0 || signs[neighbour] !== 0) continue;
        // Facets that agree run through their common ridge in opposite senses.
        signs[neighbour] = -senses[ridge] * senses[other] * signs[index];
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

/** For each ridge of each facet, the same ridge in the one other facet that has it, or -1; and its sense in the facet. */
function joinRidges(mesh: Mesh, facets: Int32Array): { across: Int32Array; senses: Int8Array } {
  const { facet: cell } = mesh.cell;
  const own = cell.entities[cell.dimension - 1] ?? [];
  const width = cell.dimension;
  const outward = own.map(
    (corners, ridge) =>
      -normalOf(cell, corners).reduce((sum, entry, axis) => sum + entry * cell.levels[ridge].slope[axis], 0),
  );
  const ridges = new Int32Array(facets.length * own.length * width);
  const senses = new Int8Array(facets.length * own.length).map((_, at) => {
    const first = facets[Math.floor(at / own.length)] * cell.vertexCount;
    const ends = own[at % own.length].map((corner) => mesh.facets.vertices[first + corner]);
    ridges.set(
      ends.toSorted((a, b) => a - b),
      at * width,
    );
    return Math.sign(outward[at % own.length]) * (ends[0] > ends[1] ? -1 : 1);
  });
  return { across: width === 0 ? ridges : pairTuples(ridges, width), senses };
}

/** Positive if a piece's signs should stay, and negative if they should be reversed. */
function preference(mesh: Mesh, facets: Int32Array, piece: Int32Array, signs: Int8Array): number {
  const { dimension, coordinates } = mesh;
  const { halves, vertices } = mesh.facets;
  const width = mesh.cell.facet.vertexCount;
  const origin = vertices[facets[piece[0]] * width] * dimension;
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
      for (let corner = 0; corner < width; corner++)
        centre +=
          (coordinates[vertices[facet * width + corner] * dimension + axis] - coordinates[origin + axis]) / width;
      netNormal[axis] += signs[index] * normal[axis];
      moment[axis] += size * centre;
      flux += signs[index] * normal[axis] * centre;
    }
  }
  for (let axis = 0; axis < dimension; axis++) flux -= (netNormal[axis] * moment[axis]) / measure;
  return [outward, ...netNormal].find((value) => Math.abs(value) > 1e-6 * measure) ?? flux;
}
