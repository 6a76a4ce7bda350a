// Tells the solver where the unknowns are, so that it can dissect the mesh.
import { newDoubles, newInts } from "../../linalg/allocation.js";
import type { MatrixKernel } from "../../contract.js";
import type { FieldRange, Patches, SystemStructure } from "../../linalg/solver.js";
import { cellCentroids } from "../../mesh/geometry.js";
import { allIndices } from "../../mesh/indices.js";
import { CellMap } from "../../mesh/mapping.js";
import { entitiesOf } from "../../space/space.js";
import type { Binding } from "../binding.js";
import type { Discretisation } from "../discretisation.js";
import { describeSpace } from "./field-space.js";

/** A patch for each cell or facet, with the unknowns of one row of nodes from each member. */
interface Family {
  readonly centroids: Float64Array;
  readonly members: readonly { readonly field: number; readonly rows: Int32Array }[];
}

function facetCentroids({ mesh }: Discretisation, facets: Int32Array): Float64Array {
  const map = new CellMap(mesh, true);
  const middle = mesh.cell.facet.centroid;
  const centroids = new Float64Array(facets.length * mesh.dimension);
  facets.forEach((facet, place) => map.moveTo(facet).toPhysical(middle, 0, centroids, place));
  return centroids;
}

/** The fields on facets that hybridise a method, and so belong with the cells around them. */
function hybridFields(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding[],
): number[] {
  const { parts } = discretisation.module;
  const onCellBoundaries = bindings.flatMap(({ kernel }) => (kernel.domain.type === "dK" ? kernel.accesses : []));
  return fields.filter((field) => {
    const { facets, descriptor } = discretisation.space(field);
    const everywhere = descriptor.support.some((part) => parts[part].op === "facets");
    return facets && (everywhere || onCellBoundaries.some((access) => access.field === field));
  });
}

/** One member for each facet of the reference cell. */
function aroundCells(discretisation: Discretisation, field: number): Family["members"] {
  const { mesh } = discretisation;
  const { facetCount } = mesh.cell;
  const { ofCells } = mesh.facets;
  const rows = discretisation.space(field).facets?.rows as Int32Array;
  return Array.from({ length: facetCount }, (_, local) => ({
    field,
    rows: newInts(mesh.cellCount).map((_, cell) => rows[ofCells[cell * facetCount + local]]),
  }));
}

function joinsTwoCells({ kernel: { blocks, accesses, sides }, input }: Binding<MatrixKernel>): boolean {
  return blocks.some(([test, , trial]) => {
    const [one, other] = [accesses[test].side, accesses[trial].side];
    const areCells = [one, other].every((side) => !["global", "facet"].includes(sides[side].kind));
    return areCells && input.cells[one] !== input.cells[other];
  });
}

function familiesOf(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
): Family[] {
  const { mesh } = discretisation;
  const rows = allIndices(mesh.cellCount);
  const onCells = fields.filter((field) => !discretisation.space(field).facets);
  const hybrid = hybridFields(discretisation, fields, bindings);
  const apart = fields.filter((field) => !onCells.includes(field) && !hybrid.includes(field));
  const inCell = [
    ...onCells.map((field) => ({ field, rows })),
    ...hybrid.flatMap((field) => aroundCells(discretisation, field)),
  ];
  const families: Family[] = [{ centroids: cellCentroids(mesh), members: inCell }];
  for (const field of apart) {
    const facets = entitiesOf(discretisation.space(field));
    families.push({
      centroids: facetCentroids(discretisation, facets),
      members: [{ field, rows: allIndices(facets.length) }],
    });
  }
  for (const set of new Set(bindings.map((binding) => binding.set))) {
    const own = bindings.filter((binding) => binding.set === set);
    const members: { field: number; rows: Int32Array }[] = [];
    for (const { kernel, input } of own) {
      for (const { field, side } of kernel.accesses.filter((access) => access.role === "argument")) {
        const rows = input.cells[side];
        if (!members.some((member) => member.field === field && member.rows === rows)) members.push({ field, rows });
      }
    }
    // What a facet couples within one cell is in that cell's patch already.
    if (set.halves && (own.some(joinsTwoCells) || members.some(({ field }) => apart.includes(field)))) {
      families.push({ centroids: facetCentroids(discretisation, set.entities), members });
    }
  }
  return families;
}

export function buildPatches(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
): Patches {
  const { dimension } = discretisation.mesh;
  const { starts: fieldStarts, size } = discretisation.offsets(fields);
  const families = familiesOf(discretisation, fields, bindings).map(({ centroids, members }) => ({
    centroids,
    members: members.map(({ field, rows }) => {
      const { nodes, blocks, element } = discretisation.space(field);
      return { rows, nodes, blocks, width: element.size, first: fieldStarts.get(field) as number };
    }),
  }));
  const bound = families.reduce((sum, { centroids }) => sum + centroids.length / dimension, 0);
  const starts = newInts(bound + 1);
  const centroids = families.length === 1 ? families[0].centroids : newDoubles(bound * dimension);
  const unknowns = newInts(
    families
      .flatMap(({ members }) => members)
      .reduce((sum, { rows, blocks, width }) => sum + rows.length * blocks * width, 0),
  );
  const lastPatch = newInts(size).fill(-1);
  let count = 0;
  for (const family of families) {
    for (let entity = 0; entity < family.centroids.length / dimension; entity++) {
      let end = starts[count];
      for (let member = 0; member < family.members.length; member++) {
        const { rows, nodes, blocks, width, first } = family.members[member];
        if (rows[entity] < 0) continue;
        for (let at = rows[entity] * width, last = at + width; at < last; at++) {
          const unknown = first + nodes[at] * blocks;
          if (nodes[at] < 0 || lastPatch[unknown] === count) continue;
          lastPatch[unknown] = count;
          for (let block = 0; block < blocks; block++) unknowns[end++] = unknown + block;
        }
      }
      if (end === starts[count]) continue;
      for (let axis = 0; axis < dimension; axis++)
        centroids[count * dimension + axis] = family.centroids[entity * dimension + axis];
      starts[++count] = end;
    }
  }
  return {
    dimension,
    starts: starts.subarray(0, count + 1),
    unknowns: unknowns.subarray(0, starts[count]),
    centroids: centroids.subarray(0, count * dimension),
  };
}

/** They are built when a solver first asks, and go when it drops the structure. */
export function withPatches(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
  structure: Omit<SystemStructure, "patches">,
): SystemStructure {
  let patches: Patches | undefined;
  return {
    ...structure,
    get patches() {
      return (patches ??= buildPatches(discretisation, fields, bindings));
    },
  };
}

export function fieldRanges(discretisation: Discretisation, fields: readonly number[]): FieldRange[] {
  return [...discretisation.offsets(fields).starts].map(([field, start]) => {
    const space = discretisation.space(field);
    const { descriptor, size, blocks } = space;
    return { name: descriptor.name, start, end: start + size, blockSize: blocks, space: describeSpace(space) };
  });
}
