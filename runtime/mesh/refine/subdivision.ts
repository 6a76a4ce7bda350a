import { WeakformError } from "../../errors.js";
import { gather, renumberByFirstUse, sortTuples } from "../arrays.js";
import { lineBetween } from "../generate/grid.js";
import { allIndices } from "../indices.js";
import { describeEntity } from "../mapping.js";
import { type Labels, Mesh } from "../mesh.js";
import type { Seam } from "../periodic/glue.js";
import { extendSeams, renumberSeams, twinsTogether } from "../periodic/seams.js";
import { hasTrueGeometry, type TrueCurve } from "../true-geometry.js";
import { requireUnfolded } from "../generate/mapped.js";

/** How the cells of a mesh are cut. Old vertices keep their numbers, and the midpoints follow them. */
export interface Subdivision {
  /** The vertices of each child, in any order that its shape allows, with the children of one cell together. */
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
  const { dimension, cellCount, cell: reference } = mesh;
  const { curves, grid, groups, preimage, isProduct, order } = mesh.data;
  const { children, firstChild, ends } = subdivision;
  const { vertexCount: corners, facetCount } = reference;

  const parents = new Int32Array(firstChild[cellCount]);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) parents[child] = cell;
  }

  const facets = new Map(
    [...mesh.labels.facets].map(([label, halves]) => [label, splitHalves(mesh, subdivision, halves)]),
  );
  const points = placeVertices(mesh, subdivision, facets);

  let { coordinates, numbers } = renumberByFirstUse(dimension, points, children);
  let seams = mesh.data.seams && renumberSeams(extendSeams(mesh.data.seams, mesh.vertexCount, ends), numbers);
  if (seams) {
    const next = twinsTogether(seams, coordinates, dimension);
    const before = coordinates;
    coordinates = new Float64Array(before.length);
    before.forEach(
      (value, at) => (coordinates[next[Math.floor(at / dimension)] * dimension + (at % dimension)] = value),
    );
    children.set(gather(next, children));
    numbers = numbers.map((number) => next[number] ?? -1);
    seams = renumberSeams(seams, next);
  }
  const cells = children.slice();
  if (!isProduct) {
    sortTuples(cells, corners);
    const across = reference.entities[dimension - 1].map((facet) =>
      [...reference.vertices.keys()].findIndex((corner) => !facet.includes(corner)),
    );
    for (const halves of facets.values()) {
      halves.forEach((half, index) => {
        const start = half - (half % facetCount);
        halves[index] = start + across.indexOf(cells.indexOf(children[start + across[half - start]], start) - start);
      });
    }
  }
  const labels = {
    cells: new Map([...mesh.labels.cells].map(([label, members]) => [label, gather(members, parents)])),
    facets,
  };
  const image = preimage && { coordinates: preimage.map(coordinates), preimage: { ...preimage, coordinates } };
  const refined = new Mesh({
    dimension,
    isProduct,
    coordinates,
    cells,
    labels,
    groups,
    parents,
    curves,
    grid,
    order,
    seams,
    ...image,
  });
  const unmatched = refined.glued?.unmatched;
  if (unmatched !== undefined && (ends.length === 0 || mesh.glued?.unmatched === undefined)) {
    const where = describeEntity(refined, refined.facets.ofCells[unmatched], true);
    throw new WeakformError(`the periodic sides are not meshed alike: ${where}, has no twin`);
  }
  return { refined: hasTrueGeometry(refined) ? requireUnfolded(refined) : refined, numbers };
}

/** The half-facets of the children that make up the given ones, before any sorting. */
function splitHalves(mesh: Mesh, { children, firstChild, ends }: Subdivision, halves: Int32Array): Int32Array {
  const { vertexCount, cells } = mesh;
  const { vertexCount: corners, facetCount, entities, dimension } = mesh.cell;
  const facets = entities[dimension - 1];
  const pieces: number[] = [];
  for (const half of halves) {
    const cell = Math.floor(half / facetCount);
    const own = facets[half % facetCount].map((corner) => cells[cell * corners + corner]);
    const liesOn = (vertex: number): boolean =>
      vertex < vertexCount
        ? own.includes(vertex)
        : liesOn(ends[2 * (vertex - vertexCount)]) && liesOn(ends[2 * (vertex - vertexCount) + 1]);
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) {
      const local = facets.findIndex((facet) => facet.every((corner) => liesOn(children[child * corners + corner])));
      if (local >= 0) pieces.push(child * facetCount + local);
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
  const bending = curves.flatMap(({ bulgeBeside }) => bulgeBeside ?? []);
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
    for (const bend of bending)
      bend(points.subarray(first), points.subarray(second))?.forEach((step, axis) => (points[start + axis] += step));
  }
  return points;
}

/** Joins the sides that a file pairs. Its vertices are numbered anew, as seams need. */
export function joinSeams(mesh: Mesh, seams: readonly Seam[]): Mesh {
  const whole = { children: mesh.cells.slice(), firstChild: allIndices(mesh.cellCount + 1), ends: new Int32Array(0) };
  const { refined } = subdivide(new Mesh({ ...mesh.data, seams }), whole);
  return refined.with({ parents: undefined, cellTags: mesh.data.cellTags });
}
