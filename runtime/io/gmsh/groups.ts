import type { Group, Mesh } from "../../mesh/mesh.js";
import { orientFacets } from "../../mesh/select/orient.js";
import type { Contents } from "./contents.js";
import type { Scanner } from "./scanner.js";

/** Each group of cells takes a byte for every cell of the mesh. */
const maximumMemberships = 2e9;

/** Elements, or the simplices that they are cut into, in the order of the elements. */
export interface Pieces {
  readonly corners: Int32Array;
  /** The element that each comes from. */
  readonly elements: Int32Array;
}

/**
 * The mesh with the physical groups of its cells and facets. `inner` has the cell of each piece of the mesh's
 * dimension, and `outer` the increasing vertices of each piece one dimension lower.
 */
export function withGroups(
  mesh: Mesh,
  scanner: Scanner,
  contents: Contents,
  inner: { readonly elements: Int32Array; readonly cells: Int32Array },
  outer: Pieces,
  warn: (message: string) => void,
): Mesh {
  const { dimension } = mesh;
  const groups: Group[] = [];
  const labels = { cells: new Map<string, Uint8Array>(), facets: new Map<string, Int32Array>() };
  const addGroup = (kind: Group["kind"], tag: number, name: string | undefined): string => {
    const label = `gmsh:${kind}:${tag}`;
    groups.push(name === undefined ? { kind, tag, label } : { kind, tag, name, label });
    return label;
  };

  const regions = groupsOf(contents, dimension);
  const borders = groupsOf(contents, dimension - 1);
  const all = [...regions, ...borders];
  if (all.length > 0 && all.every(({ ranges }) => ranges.length === 0)) {
    warn(
      "the mesh names physical groups, but no element is in one; in format 2.2, Gmsh drops them under `-save_all` or Mesh.SaveAll, so save without that or in format 4.1",
    );
  }
  if (regions.length * mesh.cellCount > maximumMemberships) {
    scanner.fail(
      `the mesh has ${regions.length} physical groups of cells, and the limit for ${mesh.cellCount} cells is ${Math.floor(maximumMemberships / mesh.cellCount)}; merge some of them`,
      0,
    );
  }
  for (const { tag, name, ranges } of regions) {
    const members = new Uint8Array(mesh.cellCount);
    forEachPiece(ranges, inner.elements, (piece) => (members[inner.cells[piece]] = 1));
    labels.cells.set(addGroup("cells", tag, name), members);
  }

  for (const { tag, name, ranges } of borders) {
    const facets: number[] = [];
    const strays: number[] = [];
    forEachPiece(ranges, outer.elements, (piece) => {
      const facet = findFacet(mesh, outer.corners, piece);
      if (facet >= 0) facets.push(facet);
      else strays.push(contents.elements[dimension - 1].tags[outer.elements[piece]]);
    });
    if (strays.length > 0) {
      warn(
        `physical group ${name === undefined ? tag : `"${name}"`} loses ${strays.length} of its ${strays.length + facets.length} elements, such as element ${strays[0]}, because no cell has them as ${["an end; embed the point in its curve", "an edge; embed the curve in its surface", "a face; embed the surface in its volume"][dimension - 1]} in Gmsh, and put that in a physical group`,
      );
    }
    const distinct = Int32Array.from(facets)
      .sort()
      .filter((facet, index, sorted) => index === 0 || facet !== sorted[index - 1]);
    labels.facets.set(addGroup("facets", tag, name), orientFacets(mesh, distinct));
  }
  return mesh.with({ labels, groups });
}

/** The mesh with the physical groups of points. `positionOf` gives the place of a node by its tag, if there is one. */
export function withPoints(mesh: Mesh, contents: Contents, positionOf: (tag: number) => number[] | undefined): Mesh {
  const points = groupsOf(contents, 0).flatMap(({ tag, name, ranges }): Group[] => {
    const positions: number[][] = [];
    forEachElement(ranges, (element) => {
      const position = positionOf(contents.elements[0].nodes[element]);
      if (position) positions.push(position);
    });
    return positions.length > 0 ? [{ kind: "points", tag, name, label: `gmsh:points:${tag}`, positions }] : [];
  });
  return mesh.with({ groups: [...(mesh.data.groups ?? []), ...points] });
}

/** For each owner in a group, the start and end of each of its runs of consecutive elements. */
type Ranges = (readonly number[])[];

function forEachElement(ranges: Ranges, visit: (element: number) => void): void {
  for (const bounds of ranges) {
    for (let run = 0; run < bounds.length; run += 2) {
      for (let element = bounds[run]; element < bounds[run + 1]; element++) visit(element);
    }
  }
}

function forEachPiece(ranges: Ranges, elements: Int32Array, visit: (piece: number) => void): void {
  for (const bounds of ranges) {
    for (let run = 0; run < bounds.length; run += 2) {
      for (let piece = firstFrom(elements, 1, bounds[run]); elements[piece] < bounds[run + 1]; piece++) visit(piece);
    }
  }
}

/** The first run of `width` entries that starts with at least `least`. Their starts do not fall. */
function firstFrom(runs: Int32Array, width: number, least: number): number {
  let low = 0;
  for (let high = runs.length / width; low < high;) {
    const middle = (low + high) >>> 1;
    if (runs[middle * width] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The groups of one dimension that have a name or elements, by increasing tag. */
function groupsOf(contents: Contents, dimension: number): { tag: number; name?: string; ranges: Ranges }[] {
  const { count, owners } = contents.elements[dimension];
  const runsOfOwners = new Map<number, number[]>();
  for (let start = 0, end = 0; start < count; start = end) {
    while (end < count && owners[end] === owners[start]) end++;
    if (!runsOfOwners.has(owners[start])) runsOfOwners.set(owners[start], []);
    runsOfOwners.get(owners[start])!.push(start, end);
  }
  const names = contents.names[dimension];
  const rangesOfTags = new Map<number, Ranges>([...names.keys()].map((tag) => [tag, []]));
  for (const [owner, bounds] of runsOfOwners) {
    for (const tag of contents.groupsOfOwners[dimension].get(owner) ?? []) {
      if (!rangesOfTags.has(tag)) rangesOfTags.set(tag, []);
      rangesOfTags.get(tag)!.push(bounds);
    }
  }
  return [...rangesOfTags]
    .map(([tag, ranges]) => ({ tag, name: names.get(tag), ranges }))
    .sort((first, second) => first.tag - second.tag);
}

/** The facet with the increasing vertices of a piece, or -1. Facets are numbered by their lowest vertex. */
function findFacet({ cell, facets: { vertices } }: Mesh, corners: Int32Array, piece: number): number {
  const width = cell.facet.vertexCount;
  const wanted = corners.subarray(piece * width, (piece + 1) * width);
  for (let facet = firstFrom(vertices, width, wanted[0]); vertices[facet * width] === wanted[0]; facet++) {
    if (vertices.subarray(facet * width, (facet + 1) * width).every((vertex) => wanted.includes(vertex))) return facet;
  }
  return -1;
}
