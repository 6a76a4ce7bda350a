import { gather, renumberByFirstUse, sortTuples } from "../arrays.js";
import { lineBetween } from "../generate/grid.js";
import { type Labels, Mesh } from "../mesh.js";
import { hasTrueGeometry, type TrueCurve } from "../true-geometry.js";
import { requireUnfolded } from "../generate/mapped.js";

/** How the cells of a mesh are cut. Old vertices keep their numbers, and the midpoints follow them. */
export interface Subdivision {
  /** The vertices of each child in any order, with the children of one cell together. */
  readonly children: Int32Array;
  /** The first child of each cell, and then the number of children. */
  readonly firstChild: Int32Array;
  /** The two earlier vertices that each midpoint lies between. */
  readonly ends: Int32Array;
}

/**
 * The refined mesh, with everything that it inherits. `children` is renumbered in place, each child keeping the order
 * of its vertices, and `numbers` maps the subdivision's vertices to the mesh's.
 */
export function subdivide(mesh: Mesh, subdivision: Subdivision): { refined: Mesh; numbers: Int32Array } {
  const { dimension, cellCount } = mesh;
  const { curves, grid, groups, preimage } = mesh.data;
  const { children, firstChild } = subdivision;
  const corners = dimension + 1;

  const parents = new Int32Array(firstChild[cellCount]);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) parents[child] = cell;
  }

  const facets = new Map(
    [...mesh.labels.facets].map(([label, halves]) => [label, splitHalves(mesh, subdivision, halves)]),
  );
  const points = placeVertices(mesh, subdivision, facets);

  const { coordinates, numbers } = renumberByFirstUse(dimension, points, children);
  const cells = children.slice();
  sortTuples(cells, corners);
  for (const halves of facets.values()) {
    halves.forEach((half, index) => (halves[index] = cells.indexOf(children[half], half - (half % corners))));
  }
  const labels = {
    cells: new Map([...mesh.labels.cells].map(([label, members]) => [label, gather(members, parents)])),
    facets,
  };
  const image = preimage && { coordinates: preimage.map(coordinates), preimage: { ...preimage, coordinates } };
  const refined = new Mesh({ dimension, coordinates, cells, labels, groups, parents, curves, grid, ...image });
  return { refined: hasTrueGeometry(refined) ? requireUnfolded(refined) : refined, numbers };
}

/** The half-facets of the children that make up the given ones, each as the slot of its opposite vertex. */
function splitHalves(mesh: Mesh, { children, firstChild, ends }: Subdivision, halves: Int32Array): Int32Array {
  const { vertexCount } = mesh;
  const corners = mesh.dimension + 1;
  // A vertex lies off a facet exactly when it descends from the vertex opposite that facet.
  const descends = (vertex: number, ancestor: number): boolean =>
    vertex < vertexCount
      ? vertex === ancestor
      : descends(ends[2 * (vertex - vertexCount)], ancestor) ||
        descends(ends[2 * (vertex - vertexCount) + 1], ancestor);

  const pieces: number[] = [];
  for (const half of halves) {
    const cell = Math.floor(half / corners);
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) {
      let offCount = 0;
      let off = -1;
      for (let slot = child * corners; slot < (child + 1) * corners; slot++) {
        if (!descends(children[slot], mesh.cells[half])) continue;
        offCount++;
        off = slot;
      }
      if (offCount === 1) pieces.push(off);
    }
  }
  return Int32Array.from(pieces);
}

/** The old vertices and then the midpoints, before any map. `facets` are the children's labelled half-facets. */
function placeVertices(mesh: Mesh, { children, ends }: Subdivision, facets: Labels["facets"]): Float64Array {
  const { dimension, vertexCount } = mesh;
  const { curves = [], grid, preimage } = mesh.data;
  const corners = dimension + 1;
  const curveOf = new Map<number, TrueCurve>();
  for (const curve of curves) {
    for (const half of facets.get(curve.label) ?? []) {
      const start = half - (half % corners);
      for (let slot = start; slot < start + corners; slot++) if (slot !== half) curveOf.set(children[slot], curve);
    }
  }
  const bending = curves.flatMap(({ midpointBeside }) => midpointBeside ?? []);
  const points = new Float64Array((vertexCount + ends.length / 2) * dimension);
  points.set(preimage?.coordinates ?? mesh.coordinates);
  for (let midpoint = 0; midpoint < ends.length / 2; midpoint++) {
    const first = ends[2 * midpoint] * dimension;
    const second = ends[2 * midpoint + 1] * dimension;
    const start = (vertexCount + midpoint) * dimension;
    const curve = curveOf.size > 0 ? curveOf.get(vertexCount + midpoint) : undefined;
    if (curve) {
      const [a, b] = [points.subarray(first, first + dimension), points.subarray(second, second + dimension)];
      points.set(curve.between(a, b, 0.5), start);
      continue;
    }
    for (let axis = 0; axis < dimension; axis++) {
      points[start + axis] = grid
        ? lineBetween(grid[axis], points[first + axis], points[second + axis])
        : (points[first + axis] + points[second + axis]) / 2;
    }
    for (const bend of bending) points.set(bend(points.subarray(first), points.subarray(second)) ?? [], start);
  }
  return points;
}
