import { type ReferenceCell, simplex } from "../element/cell.js";
import type { GridAxis } from "./generate/grid.js";
import { buildEntities, buildFacets, type Entities, type Facets } from "./topology.js";
import type { Preimage, TrueCurve } from "./true-geometry.js";

/** A physical group of a mesh file, or a side of a grid. `label` is its key in the mesh's cell or facet labels. */
export interface Group {
  readonly kind: "cells" | "facets" | "points";
  readonly tag?: number;
  readonly name?: string;
  readonly label: string;
  /** For points, which have no label: refinement moves no vertex. */
  readonly positions?: readonly (readonly number[])[];
}

/** Sets of cells and facets that every refinement inherits. */
export interface Labels {
  /** 1 for each cell in the set. */
  readonly cells: ReadonlyMap<string, Uint8Array>;
  /** One half-facet for each facet in the set, which orients it. */
  readonly facets: ReadonlyMap<string, Int32Array>;
}

/** The mesh that a barycentric one was cut from. */
export interface Uncut {
  readonly mesh: Mesh;
  /** Whether the centroids are those of the preimage, which the map then moves. */
  readonly beforeMap: boolean;
}

export interface MeshData {
  readonly dimension: 2 | 3;
  readonly coordinates: Float64Array;
  /** Each cell's vertices in increasing order. Every vertex belongs to a cell. */
  readonly cells: Int32Array;
  readonly labels?: Labels;
  readonly groups?: readonly Group[];
  /** The element tag of each cell in the file that it was read from. */
  readonly cellTags?: Float64Array;
  /** For a refined mesh, the cell of the previous mesh that each cell came from. */
  readonly parents?: Int32Array;
  /** For a rectangle or a box, the lines that its vertices lie on, along each axis. */
  readonly grid?: readonly GridAxis[];
  readonly curves?: readonly TrueCurve[];
  readonly preimage?: Preimage;
  readonly uncut?: Uncut;
  /**
   * For tetrahedra that are the uniform refinement of a coarser mesh, two vertices per vertex: the ends of the coarse
   * edge that it halves, or itself twice if it is a coarse vertex. An end that has been removed is -1.
   */
  readonly coarseEnds?: Int32Array;
  /** For a mesh made by bisection, the marked edges of each cell, as refine/bisection.ts encodes them. */
  readonly markedEdges?: Uint16Array;
}

/** An immutable conforming mesh of triangles or tetrahedra. Edges and facets are numbered on first use. */
export class Mesh {
  readonly dimension: 2 | 3;
  readonly coordinates: Float64Array;
  readonly cells: Int32Array;
  readonly vertexCount: number;
  readonly cellCount: number;
  /** @internal */
  readonly labels: Labels;
  /** @internal */
  readonly cell: ReferenceCell;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: MeshData,
    private readonly topology: { facets?: Facets; edges?: Entities } = {},
  ) {
    this.dimension = data.dimension;
    this.cell = simplex(data.dimension);
    this.coordinates = data.coordinates;
    this.cells = data.cells;
    this.vertexCount = data.coordinates.length / data.dimension;
    this.cellCount = data.cells.length / this.cell.vertexCount;
    this.labels = data.labels ?? { cells: new Map(), facets: new Map() };
  }

  /** @internal */
  get facets(): Facets {
    return (this.topology.facets ??= buildFacets(this.cells, this.vertexCount, this.cell));
  }

  /** @internal */
  get edges(): Entities {
    if (this.dimension === 2) return this.facets;
    return (this.topology.edges ??= buildEntities(this.cells, this.vertexCount, this.cell, 1));
  }

  /** @internal The vertices, edges or facets of each cell. */
  entities(dimension: number): Pick<Entities, "ofCells" | "count"> {
    return dimension === 0
      ? { ofCells: this.cells, count: this.vertexCount }
      : dimension === 1
        ? this.edges
        : this.facets;
  }

  /** @internal The same cells with other attributes. */
  with(changes: Partial<Omit<MeshData, "dimension" | "cells">>): Mesh {
    return new Mesh({ ...this.data, ...changes }, this.topology);
  }
}
