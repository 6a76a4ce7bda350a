import type { Group, Mesh } from "../../mesh/mesh.js";
import { orientFacets } from "../../mesh/select/orient.js";
import type { Contents } from "./contents.js";
import type { Scanner } from "./scanner.js";

/** Each group of cells takes a byte for every cell of the mesh. */
const maximumMemberships = 2e9;

/**
 * The mesh with the physical groups of its cells and facets. `cellsOfElements` has the cell of each element of the
 * mesh's dimension, and `facetVertices` the increasing vertices of each element one dimension lower.
 */
export function withGroups(
  mesh: Mesh,
  scanner: Scanner,
  contents: Contents,
  cellsOfElements: Int32Array,
  facetVertices: Int32Array,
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
    forEachElement(ranges, (element) => (members[cellsOfElements[element]] = 1));
    labels.cells.set(addGroup("cells", tag, name), members);
  }

  for (const { tag, name, ranges } of borders) {
    const facets: number[] = [];
    const strays: number[] = [];
    forEachElement(ranges, (element) => {
      const facet = findFacet(mesh, facetVertices, element * dimension);
      if (facet >= 0) facets.push(facet);
      else strays.push(contents.elements[dimension - 1].tags[element]);
    });
    if (strays.length > 0) {
      warn(
        `physical group ${name === undefined ? tag : `"${name}"`} loses ${strays.length} of its ${strays.length + facets.length} elements, such as element ${strays[0]}, because no cell has them as ${dimension === 2 ? "an edge; embed the curve in its surface" : "a face; embed the surface in its volume"} in Gmsh, and put that in a physical group`,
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
      const position = positionOf(contents.elements[0].corners[element]);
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

/** The facet with the increasing vertices at `start`, or -1. Facets are numbered by their lowest vertex. */
function findFacet({ dimension, facets }: Mesh, wanted: Int32Array, start: number): number {
  const { vertices, count } = facets;
  let facet = 0;
  for (let high = count; facet < high;) {
    const middle = (facet + high) >>> 1;
    if (vertices[middle * dimension] < wanted[start]) facet = middle + 1;
    else high = middle;
  }
  const last = dimension - 1;
  for (let at = facet * dimension; facet < count && vertices[at] === wanted[start]; facet++, at += dimension) {
    if (vertices[at + 1] === wanted[start + 1] && vertices[at + last] === wanted[start + last]) return facet;
  }
  return -1;
}
