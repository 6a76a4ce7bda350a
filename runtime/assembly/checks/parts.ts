// Whether a part is what its condition says, though it takes each cell or facet whole, by its centroid.
import type { PartDescriptor, PointKernel } from "../../contract.js";
import { insetVertices } from "../../element/cell.js";
import type { Warn } from "../../errors.js";
import { entityMeasure, facetNormal } from "../../mesh/geometry.js";
import { type Binding, evaluatePoints } from "../binding.js";

/**
 * Where an entity is sampled, as fractions of the way from each vertex to the centroid. That keeps clear of the chords
 * of a curve that the mesh follows.
 */
const INSETS = [0.03, 0.2, 0.5];
/** A side that is named by a thin band, as in x[0] > 0.99, may lose this share of its measure round its corners. */
const BAND = 0.05;

/** Each cut entity's position, with the measure that it has on the wrong side at least. */
function findCuts(binding: Binding<PointKernel>, meets: (position: number) => number): Map<number, number> {
  const { cell, kernel, set, sources } = binding;
  const input = binding.inputAt(Float64Array.from(INSETS.flatMap((inset) => insetVertices(cell, inset))));
  const cuts = new Map<number, number>();
  for (const [start, end] of binding.ranges()) {
    const values = evaluatePoints({ ...binding, input }, start, end);
    for (let sample = 0; sample < values.length / kernel.outputCount; sample++) {
      const position = start + Math.floor(sample / input.pointCount);
      if (values[sample * kernel.outputCount] !== 1 - meets(position)) continue;
      const inset = INSETS[Math.floor((sample % input.pointCount) / cell.vertexCount)];
      cuts.set(
        position,
        (inset / 2) * entityMeasure(sources.discretisation.mesh, set.entities[position], !!set.halves),
      );
    }
  }
  return cuts;
}

/** Whether all that is cut off lies in slivers of facets that meet the chosen ones at a corner. */
function isBand({ set, sources }: Binding, chosen: readonly number[], cuts: ReadonlyMap<number, number>): boolean {
  const { mesh } = sources.discretisation;
  const corners = mesh.cell.facet.vertexCount;
  const verticesOf = (position: number): Int32Array =>
    mesh.facets.vertices.subarray(set.entities[position] * corners, (set.entities[position] + 1) * corners);
  const normalOf = (position: number): Float64Array => {
    const normal = new Float64Array(3);
    facetNormal(mesh, set.entities[position], normal);
    return normal.map((entry) => entry / Math.hypot(...normal));
  };
  const around: number[][] = [];
  for (const position of chosen) for (const vertex of verticesOf(position)) (around[vertex] ??= []).push(position);
  const turnsCorner = (position: number): boolean => {
    const own = normalOf(position);
    const neighbours = [...verticesOf(position)].flatMap((vertex) => around[vertex] ?? []);
    const cosines = neighbours.map((other) => normalOf(other).reduce((sum, entry, axis) => sum + entry * own[axis], 0));
    return cosines.length > 0 && cosines.every((cosine) => Math.abs(cosine) < 0.8);
  };
  const measure = chosen.reduce((sum, position) => sum + entityMeasure(mesh, set.entities[position], true), 0);
  return [...cuts.values()].reduce((sum, lost) => sum + lost) < BAND * measure && [...cuts.keys()].every(turnsCorner);
}

/** `atCentroids` are the outputs of the part's kernel. */
export function checkSelection(
  { source, alternatives }: Extract<PartDescriptor, { op: "condition" }>,
  binding: Binding<PointKernel>,
  atCentroids: Float64Array,
  warn: Warn,
): void {
  const { outputCount } = binding.kernel;
  const onFacets = binding.set.halves !== undefined;
  const entity = onFacets ? "facet" : "cell";
  alternatives.forEach(({ text, location }, alternative) => {
    if (atCentroids.some((value, entry) => value === 1 && entry % outputCount === alternative + 1)) return;
    const curved = onFacets
      ? "; the centroids of straight facets lie off a curve, so name that with an inequality"
      : "";
    warn(`'${text}' selects nothing in '${source.text}': no ${entity}'s centroid meets it${curved}`, location);
  });
  const meets = (position: number): number => atCentroids[position * outputCount];
  const cuts = findCuts(binding, meets);
  if (cuts.size === 0) return;
  if (onFacets && isBand(binding, [...binding.set.entities.keys()].filter(meets), cuts)) return;
  warn(
    `the condition of '${source.text}' cuts through ${entity}s, such as ${binding.describe([...cuts.keys()][0])}, and each ` +
      `goes whole to the side of its centroid, on every level; use a mesh that follows the condition, or conditional() in the integrand`,
    source.location,
  );
}
