import { gather, renumberByFirstUse, sortTuples } from "../arrays.js";
import { lineBetween } from "../generate/grid.js";
import { Mesh } from "../mesh.js";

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
  const { dimension, vertexCount, cellCount } = mesh;
  const { arc, grid, groups } = mesh.data;
  const { children, firstChild, ends } = subdivision;
  const corners = dimension + 1;

  const points = new Float64Array((vertexCount + ends.length / 2) * dimension);
  points.set(mesh.coordinates);
  for (let midpoint = 0; midpoint < ends.length / 2; midpoint++) {
    for (let axis = 0; axis < dimension; axis++) {
      const first = points[ends[2 * midpoint] * dimension + axis];
      const second = points[ends[2 * midpoint + 1] * dimension + axis];
      points[(vertexCount + midpoint) * dimension + axis] = grid
        ? lineBetween(grid[axis], first, second)
        : (first + second) / 2;
    }
  }
  const parents = new Int32Array(firstChild[cellCount]);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) parents[child] = cell;
  }

  const facets = new Map(
    [...mesh.labels.facets].map(([label, halves]) => [label, splitHalves(mesh, subdivision, halves)]),
  );
  if (arc) snapToCircle(points, vertexCount, children, facets.get(arc.label) ?? [], arc.radius);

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
  return { refined: new Mesh({ dimension, coordinates, cells, labels, groups, parents, arc, grid }), numbers };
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

function snapToCircle(
  points: Float64Array,
  oldCount: number,
  triangles: Int32Array,
  halves: Iterable<number>,
  radius: number,
): void {
  const snapped = new Set<number>();
  for (const half of halves) {
    const start = half - (half % 3);
    for (let slot = start; slot < start + 3; slot++) {
      if (slot !== half && triangles[slot] >= oldCount) snapped.add(triangles[slot]);
    }
  }
  for (const vertex of snapped) {
    const scale = radius / Math.hypot(points[2 * vertex], points[2 * vertex + 1]);
    points[2 * vertex] *= scale;
    points[2 * vertex + 1] *= scale;
  }
}
