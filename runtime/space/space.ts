// The finite element space of one field on one mesh.
import type { FieldDescriptor } from "../contract.js";
import type { ReferenceElement } from "../element/element.js";
import type { BlockLayout } from "../element/layout.js";
import { coordinateElement, elementOf, layoutOf } from "../element/space-tree.js";
import { WeakformError } from "../errors.js";
import { gather } from "../mesh/arrays.js";
import { coarsenFacets } from "../mesh/select/coarsen.js";
import { allIndices, indicesWhere } from "../mesh/indices.js";
import type { Mesh } from "../mesh/mesh.js";
import { ridgeKey } from "../mesh/select/parts.js";
import { buildEntities } from "../mesh/topology.js";
import { CoarseBasis } from "./coarsened.js";
import { type Numbering, numberNodes, type Incidence } from "./numbering.js";
import type { Frame } from "./transformed.js";

/**
 * Values are stored as `[node][block]`. A space on cells has a row of `nodes` for every cell of the mesh, and a space
 * on facets has one for each of its own facets.
 */
export interface Space extends Numbering {
  readonly descriptor: FieldDescriptor;
  readonly mesh: Mesh;
  readonly element: ReferenceElement;
  readonly layout: BlockLayout;
  readonly blocks: number;
  readonly size: number;
  /** For a space on a region, 1 for each of its cells. */
  readonly region?: Uint8Array;
  /** For a space on facets: its half-facets, and the row of each facet of the mesh, or -1. */
  readonly facets?: { readonly halves: Int32Array; readonly rows: Int32Array };
  readonly coarse?: CoarseBasis;
  /** The nodes that are turned to fit Dirichlet conditions, by the first of each group. */
  readonly frames?: ReadonlyMap<number, Frame>;
}

function complete(descriptor: FieldDescriptor, mesh: Mesh, element: ReferenceElement, numbering: Numbering): Space {
  const layout = layoutOf(descriptor.space);
  const blocks = layout.embedding.length;
  return { descriptor, mesh, element, layout, blocks, size: numbering.nodeCount * blocks, ...numbering };
}

export function cellSpace(descriptor: FieldDescriptor, mesh: Mesh, region?: Uint8Array): Space {
  const element = elementOf(descriptor.space, mesh.cell);
  if (element.global)
    return complete(descriptor, mesh, element, { nodes: new Int32Array(mesh.cellCount), nodeCount: 1 });
  if (element === coordinateElement(mesh.cell) && !region && !mesh.glued)
    return complete(descriptor, mesh, element, { nodes: mesh.cells, nodeCount: mesh.vertexCount });
  const numbering = numberNodes(element, mesh.cells, (dimension) => mesh.entities(dimension), region);
  return { ...complete(descriptor, mesh, element, numbering), region };
}

/** `halves` are in the order of their facets. */
export function facetSpace(descriptor: FieldDescriptor, mesh: Mesh, halves: Int32Array): Space {
  const { vertexCount } = mesh;
  const cell = mesh.cell.facet;
  const element = elementOf(descriptor.space, cell);
  const facets = halves.map((half) => mesh.facets.ofCells[half]);
  const rows = new Int32Array(mesh.facets.count).fill(-1);
  facets.forEach((facet, row) => (rows[facet] = row));
  const edgesOf = (vertices: Int32Array): ReturnType<Incidence> => {
    if (!mesh.glued || descriptor.coarsened) return buildEntities(vertices, vertexCount, cell, 1);
    const ofCells = new Int32Array(vertices.length).map((_, at) =>
      ridgeKey(mesh, facets[Math.floor(at / cell.facetCount)], at % cell.facetCount),
    );
    return { ofCells, count: mesh.edges.count };
  };
  const numberOver = (vertices: Int32Array): Numbering =>
    numberNodes(element, vertices, (entityDimension) =>
      entityDimension > 0
        ? edgesOf(vertices)
        : { ofCells: mesh.glued ? gather(mesh.glued.vertices, vertices) : vertices, count: vertexCount },
    );
  if (!descriptor.coarsened || facets.length === 0) {
    return {
      ...complete(descriptor, mesh, element, numberOver(gather(mesh.facets.vertices, facets, cell.vertexCount))),
      facets: { halves, rows },
    };
  }
  const partition = WeakformError.at(descriptor.location, () => coarsenFacets(mesh, facets));
  const { nodes, nodeCount } = numberOver(partition.vertices);
  const space = complete(descriptor, mesh, element, {
    nodes: gather(nodes, partition.parents, element.size),
    nodeCount,
  });
  return { ...space, facets: { halves, rows }, coarse: new CoarseBasis(element, partition) };
}

/** The cells or facets where a space lives, increasing. */
export function entitiesOf({ mesh, region, facets }: Space): Int32Array {
  if (facets) return facets.halves.map((half) => mesh.facets.ofCells[half]);
  return region ? indicesWhere(mesh.cellCount, (cell) => region[cell] === 1) : allIndices(mesh.cellCount);
}
