// Finds cells that overlap, or that touch without being joined, in a mesh that has no defect. No such mesh is folded,
// so the number of cells that cover a point changes only across boundary facets, and only those need be looked at.
import { gather, numberTuples } from "./arrays.js";
import { someNearPair } from "./search/box-tree.js";
import { cellDeterminant, cellDiameter, cellMagnitude, facetNormal, describePlace } from "./geometry.js";
import { indicesWhere } from "./indices.js";
import { CellMap } from "./mapping.js";
import type { Mesh } from "./mesh.js";
import { oppositeHalf } from "./topology.js";

export type Nonconformity =
  | { readonly kind: "overlap" | "crossed faces"; readonly cells: readonly [number, number] }
  | { readonly kind: "hanging"; readonly cell: number; readonly vertex: number };

/** Barycentric coordinates below this are what remains of 0 once a file has rounded its numbers. */
const margin = 1e-4;
/** Facets with no common vertex may be the walls of a narrow gap, so they touch only within this. */
const narrowestGap = 1e-9;

/** An overlap if there is one, or else a hanging vertex, or else two faces that cut a quadrilateral differently. */
export function findNonconformity(mesh: Mesh): Nonconformity | undefined {
  const { dimension, coordinates, cells, facets } = mesh;
  if (dimension === 1 || mesh.cell.isProduct) return undefined;
  const corners = dimension + 1;
  const outer = indicesWhere(facets.count, (facet) => facets.halves[2 * facet + 1] < 0);
  const halves = outer.map((facet) => facets.halves[2 * facet]);
  const vertices = gather(facets.vertices, outer, dimension);
  const firstVertices = outer.map((_, index) => vertices[index * dimension]);
  const origins = gather(coordinates, firstVertices, dimension);
  const gradients = depthGradients(mesh, halves, origins);
  const map = new CellMap(mesh.with({ order: undefined }));

  let found: Nonconformity | undefined;
  someNearPair(mesh, vertices, margin, (cell, index) => {
    let level = 0;
    let outside = 0;
    let off = 0;
    for (let corner = 0; corner < corners; corner++) {
      let depth = 0;
      const start = cells[cell * corners + corner] * dimension;
      for (let axis = 0, at = index * dimension; axis < dimension; axis++, at++) {
        depth += gradients[at] * (coordinates[start + axis] - origins[at]);
      }
      if (Math.abs(depth) <= margin) level++;
      else off = corner;
      if (depth < -margin) outside++;
    }
    // Most cells lie behind the facet's plane and have no facet in it.
    if (outside === 0 && level < dimension) return false;
    const half = halves[index];
    const owner = Math.floor(half / corners);
    if (owner === cell) return false;
    if (level + outside < corners && liesUnder(mesh, map, half, cell)) {
      found = { kind: "overlap", cells: [owner, cell] };
      return true;
    }
    if (level === dimension && outside === 1 && found?.kind !== "hanging") {
      found = misfit(mesh, map, half, cell * corners + off) ?? found;
    }
    return false;
  });
  return found;
}

/** For each half-facet, the gradient of the barycentric coordinate that is 0 on it. `origins` has a point of each. */
function depthGradients(mesh: Mesh, halves: Int32Array, origins: Float64Array): Float64Array {
  const { dimension, coordinates, cells } = mesh;
  const gradients = new Float64Array(origins.length);
  const normal = new Float64Array(3);
  halves.forEach((half, index) => {
    facetNormal(mesh, mesh.facets.ofCells[half], normal);
    let height = 0;
    for (let axis = 0; axis < dimension; axis++) {
      height += normal[axis] * (coordinates[cells[half] * dimension + axis] - origins[index * dimension + axis]);
    }
    for (let axis = 0; axis < dimension; axis++) gradients[index * dimension + axis] = normal[axis] / height;
  });
  return gradients;
}

/** A bound on the rounding error of barycentric coordinates in a cell. */
function roundingIn(mesh: Mesh, cell: number): number {
  const base = cellDiameter(mesh, cell) ** (mesh.dimension - 1);
  return (16 * Number.EPSILON * cellMagnitude(mesh, cell) * base) / Math.abs(cellDeterminant(mesh, cell));
}

const reference = new Float64Array(3);
/** Four to a vertex. */
const barycentric = new Float64Array(16);

/** Writes the barycentric coordinates in `cell` of each vertex of another cell. */
function placeIn({ dimension, coordinates, cells }: Mesh, map: CellMap, cell: number, other: number): void {
  map.moveTo(cell);
  for (let corner = 0; corner <= dimension; corner++) {
    map.toReference(coordinates, cells[other * (dimension + 1) + corner], reference, 0);
    let rest = 1;
    for (let axis = 0; axis < dimension; axis++) rest -= barycentric[4 * corner + axis + 1] = reference[axis];
    barycentric[4 * corner] = rest;
  }
}

/** The vertices in `barycentric` but one. */
function facetOpposite(opposite: number, corners: number): number[][] {
  const vertices: number[][] = [];
  for (let corner = 0; corner < corners; corner++) {
    if (corner !== opposite) vertices.push([...barycentric.subarray(4 * corner, 4 * corner + corners)]);
  }
  return vertices;
}

/** Whether some point of a segment or a convex polygon has every coordinate above `floor`. */
function reachesAbove(polygon: number[][], floor: number): boolean {
  for (let axis = 0; polygon.length > 0 && axis < polygon[0].length; axis++) {
    const clipped: number[][] = [];
    for (let index = 0; index < polygon.length; index++) {
      const from = polygon[index];
      const to = polygon[(index + 1) % polygon.length];
      if (from[axis] > floor) clipped.push(from);
      if (from[axis] > floor === to[axis] > floor) continue;
      const fraction = (floor - from[axis]) / (to[axis] - from[axis]);
      clipped.push(from.map((value, entry) => value + fraction * (to[entry] - value)));
    }
    polygon = clipped;
  }
  return polygon.length > 0;
}

/** Whether `cell` holds a point of a copy of the half-facet that is drawn a little way into its own cell. */
function liesUnder(mesh: Mesh, map: CellMap, half: number, cell: number): boolean {
  const corners = mesh.dimension + 1;
  placeIn(mesh, map, cell, Math.floor(half / corners));
  const opposite = half % corners;
  for (let axis = 0; axis < corners; axis++) {
    let sum = 0;
    let largest = -Infinity;
    for (let corner = 0; corner < corners; corner++) sum += barycentric[4 * corner + axis];
    for (let corner = 0; corner < corners; corner++) {
      barycentric[4 * corner + axis] += margin * (sum - corners * barycentric[4 * corner + axis]);
      if (corner !== opposite) largest = Math.max(largest, barycentric[4 * corner + axis]);
    }
    if (largest <= 0) return false;
  }
  return reachesAbove(facetOpposite(opposite, corners), roundingIn(mesh, cell));
}

/** Compares a boundary half-facet with one that faces it in its plane. The matching sides of a slit fit. */
function misfit(mesh: Mesh, map: CellMap, half: number, facing: number): Nonconformity | undefined {
  if (oppositeHalf(mesh.facets, facing) >= 0) return undefined;
  const corners = mesh.dimension + 1;
  const [cell, other] = [Math.floor(half / corners), Math.floor(facing / corners)];
  const verticesOf = (owner: number): number[] => [...mesh.cells.subarray(owner * corners, (owner + 1) * corners)];
  const rounding = roundingIn(mesh, cell);
  placeIn(mesh, map, cell, other);
  const polygon = facetOpposite(facing % corners, corners);
  const depths = polygon.map((weights) => weights.splice(half % corners, 1)[0]);
  if (!reachesAbove(polygon, margin + rounding)) return undefined;

  const vertices = verticesOf(other).filter((vertex) => vertex !== mesh.cells[facing]);
  const shared = verticesOf(cell).filter((vertex) => vertices.includes(vertex)).length;
  if (shared === 0 && Math.min(...depths) < -narrowestGap - rounding) return undefined;
  const atCorner = (weights: number[]): boolean =>
    weights.filter((weight) => Math.abs(weight) > margin + rounding).length === 1;
  const hanging = polygon.findIndex((weights) => !atCorner(weights) && Math.min(...weights) >= -margin);
  if (hanging >= 0) return { kind: "hanging", cell, vertex: vertices[hanging] };
  return shared === 2 && !polygon.every(atCorner) ? { kind: "crossed faces", cells: [cell, other] } : undefined;
}

/** `nameCell` and `nameVertex` give the user's words and numbers. */
export function describeNonconformity(
  mesh: Mesh,
  found: Nonconformity,
  nameCell: (cell: number) => string,
  nameVertex: (vertex: number) => string,
): string {
  const { dimension, coordinates, cells } = mesh;
  const place = (vertex: number): string => describePlace(coordinates, dimension, vertex);
  const slit = "so the cells are not joined there: the mesh has a slit whose sides are boundary";
  if (found.kind === "hanging") {
    return `${nameVertex(found.vertex)} at ${place(found.vertex)} hangs on ${dimension === 2 ? "an edge" : "a face"} of ${nameCell(found.cell)}, ${slit}`;
  }
  const pair = `${found.cells.map(nameCell).join(" and ")}, near ${place(cells[found.cells[0] * (dimension + 1)])},`;
  return found.kind === "overlap"
    ? `${pair} overlap, so integrals count that part of the domain twice`
    : `${pair} touch in faces that do not match, ${slit}`;
}

/** Two vertices of the outer boundary at one place, exactly or to a resolution: the mark of pieces that were meshed apart. */
export function coincidentVertices(mesh: Mesh, resolution = 0): number[] | undefined {
  const { dimension, facets } = mesh;
  const width = mesh.cell.facet.vertexCount;
  const onBoundary = new Uint8Array(mesh.vertexCount);
  for (let facet = 0; facet < facets.count; facet++) {
    if (facets.halves[2 * facet + 1] >= 0) continue;
    for (let corner = 0; corner < width; corner++) onBoundary[facets.vertices[facet * width + corner]] = 1;
  }
  const outer = indicesWhere(
    mesh.vertexCount,
    (vertex) => onBoundary[vertex] === 1 && (mesh.glued?.vertices[vertex] ?? vertex) === vertex,
  );
  // Adding 0 gives -0 the bits of 0.
  const places = gather(mesh.coordinates, outer, dimension).map(
    (value) => (resolution > 0 ? Math.round(value / resolution) : value) + 0,
  );
  const { numbers, firsts } = numberTuples(new Int32Array(places.buffer), 2 * dimension);
  const repeated = numbers.findIndex((number, index) => firsts[number] !== index);
  return repeated < 0 ? undefined : [outer[firsts[numbers[repeated]]], outer[repeated]];
}
