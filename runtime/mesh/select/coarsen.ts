import { plural } from "../../element/cell.js";
import { WeakformError } from "../../errors.js";
import { numberTuples, gather } from "../arrays.js";
import { smoothRuns } from "./curves.js";
import { squaredDistance } from "../geometry.js";
import type { Mesh } from "../mesh.js";

/** A partition of a set of facets that is twice as coarse. */
export interface CoarsePartition {
  readonly count: number;
  /** `dimension` increasing mesh vertices for each coarse facet. */
  readonly vertices: Int32Array;
  /** The coarse facet of each given facet. */
  readonly parents: Int32Array;
  /**
   * For each given facet and each of its vertices in increasing order, `dimension - 1` reference coordinates in the
   * coarse facet. In 2D they go by arc length.
   */
  readonly corners: Float64Array;
}

/** `facets` are increasing facet numbers. */
export function coarsenFacets(mesh: Mesh, facets: Int32Array): CoarsePartition {
  if (mesh.cell.facet.isProduct || mesh.dimension === 1)
    throw new WeakformError(
      `coarsened joins edges or triangles, and the facets here are ${plural(mesh.cell.facet.shape)}`,
    );
  const twins = new Set(mesh.data.seams?.flatMap((seam) => [...seam].flat()));
  if (twins.size > 0 && gather(mesh.facets.vertices, facets, mesh.dimension).some((vertex) => twins.has(vertex)))
    throw new WeakformError("a coarsened field cannot reach a periodic side");
  return mesh.dimension === 2 ? joinEdges(mesh, facets) : joinTriangles(mesh, facets);
}

function joinEdges(mesh: Mesh, facets: Int32Array): CoarsePartition {
  const vertices: number[] = [];
  const parents = new Int32Array(facets.length);
  const corners = new Float64Array(2 * facets.length);
  for (const { path, edges } of smoothRuns(mesh, facets)) {
    const lengthOf = (edge: number): number =>
      Math.sqrt(squaredDistance(mesh.coordinates, 2, path[edge], path[edge + 1]));
    for (let start = 0, end; start < edges.length; start = end) {
      end = edges.length - start <= 3 ? edges.length : start + 2;
      let total = 0;
      for (let edge = start; edge < end; edge++) total += lengthOf(edge);
      const forward = path[start] < path[end];
      for (let edge = start, covered = 0; edge < end; edge++) {
        const near = path[edge] < path[edge + 1] ? 0 : 1;
        parents[edges[edge]] = vertices.length / 2;
        corners[2 * edges[edge] + near] = forward ? covered / total : 1 - covered / total;
        covered += lengthOf(edge);
        corners[2 * edges[edge] + 1 - near] = forward ? covered / total : 1 - covered / total;
      }
      vertices.push(Math.min(path[start], path[end]), Math.max(path[start], path[end]));
    }
  }
  return { count: vertices.length / 2, vertices: Int32Array.from(vertices), parents, corners };
}

function joinTriangles(mesh: Mesh, facets: Int32Array): CoarsePartition {
  const { coarseEnds } = mesh.data;
  if (!coarseEnds) {
    throw new WeakformError(
      "in 3D, `coarsened` needs a mesh that is the uniform refinement of another, and this one is not; use a box with even cell counts or refine the mesh uniformly first, and do not adapt it",
    );
  }
  const fine = mesh.facets.vertices;
  const cutThrough = (index: number): WeakformError => {
    const centre = [0, 1, 2].map((axis) => {
      const sum = [0, 1, 2].reduce((sum, at) => sum + mesh.coordinates[3 * fine[3 * facets[index] + at] + axis], 0);
      return Number((sum / 3).toPrecision(6));
    });
    return new WeakformError(
      `this part cannot be coarsened: near (${centre.join(", ")}) it does not consist of whole facets of the mesh twice as coarse; choose cell counts that put the part and its rim on every second grid plane`,
    );
  };

  const triangles = new Int32Array(3 * facets.length);
  const corners = new Float64Array(6 * facets.length);
  const ends = new Int32Array(6);
  const sorted = new Int32Array(6);
  for (let index = 0; index < facets.length; index++) {
    for (let end = 0; end < 6; end++) ends[end] = coarseEnds[2 * fine[3 * facets[index] + (end >> 1)] + (end & 1)];
    sorted.set(ends);
    sorted.sort();
    let distinct = 1;
    for (let end = 1; end < 6; end++) if (sorted[end] !== sorted[distinct - 1]) sorted[distinct++] = sorted[end];
    if (distinct !== 3 || sorted[0] < 0) throw cutThrough(index);
    for (let corner = 0; corner < 3; corner++) triangles[3 * index + corner] = sorted[corner];
    for (let end = 0; end < 6; end++) {
      const corner = sorted.indexOf(ends[end]);
      if (corner > 0) corners[6 * index + 2 * (end >> 1) + corner - 1] += 0.5;
    }
  }
  const { numbers: parents, firsts } = numberTuples(triangles, 3);
  const sizes = new Uint8Array(firsts.length);
  for (const parent of parents) sizes[parent]++;
  const partial = sizes.findIndex((size) => size !== 4);
  if (partial >= 0) throw cutThrough(firsts[partial]);
  const vertices = new Int32Array(3 * firsts.length).map(
    (_, slot) => triangles[3 * firsts[Math.floor(slot / 3)] + (slot % 3)],
  );
  return { count: firsts.length, vertices, parents, corners };
}
