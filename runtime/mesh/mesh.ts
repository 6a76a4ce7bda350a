import { type Dimension, type ReferenceCell, referenceCells, simplex } from "../element/cell.js";
import type { GridAxis } from "./generate/grid.js";
import { type Glued, glue, type Seam } from "./periodic/glue.js";
import { buildEntities, type Entities, type Facets, withHalves } from "./topology.js";
import type { FileCells, Preimage, TrueCurve } from "./true-geometry.js";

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

/** What a mesh file holds for the options of `file(...)`, beside its curved cells and its seams. */
export interface FileOffers {
  /** The warnings that are due without each option. */
  readonly notices: Readonly<Partial<Record<"order" | "periodic" | "simplices", string>>>;
  /** The same file with its quadrilaterals or hexahedra cut. */
  readonly simplices?: () => Mesh;
  /** Why its pairs of sides could not be read. */
  readonly seamFault?: Error;
  /** The mesh that a program has refined into this one. Options apply to it, and it is then refined again. */
  readonly coarser?: Mesh;
}

export interface MeshData {
  readonly dimension: Dimension;
  /** Whether the cells are quadrilaterals or hexahedra. */
  readonly isProduct?: boolean;
  readonly coordinates: Float64Array;
  /** Each cell's vertices: increasing for a simplex, and otherwise in any lexicographic order. Every vertex belongs to a cell. */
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
  readonly fileCells?: FileCells;
  /** The degree, if above 1, of the polynomials by which the cells follow the curves and the map. */
  readonly order?: number;
  readonly seams?: readonly Seam[];
  /** The sides that a file pairs. They are joined only on request. */
  readonly fileSeams?: readonly Seam[];
  readonly offers?: FileOffers;
  readonly uncut?: Uncut;
  /**
   * For tetrahedra that are the uniform refinement of a coarser mesh, two vertices per vertex: the ends of the coarse
   * edge that it halves, or itself twice if it is a coarse vertex. An end that has been removed is -1.
   */
  readonly coarseEnds?: Int32Array;
  /** For a mesh made by bisection, the marked edges of each cell, as refine/bisection.ts encodes them. */
  readonly markedEdges?: Uint16Array;
}

/** An immutable conforming mesh of one kind of cell. Edges and facets are numbered on first use. */
export class Mesh {
  readonly dimension: Dimension;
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
    private readonly topology: { facets?: Facets; edges?: Entities; glued?: Glued } = {},
  ) {
    const { dimension } = data;
    this.dimension = dimension;
    this.cell = data.isProduct ? referenceCells[dimension === 2 ? "quadrilateral" : "hexahedron"] : simplex(dimension);
    this.coordinates = data.coordinates;
    this.cells = data.cells;
    this.vertexCount = data.coordinates.length / dimension;
    this.cellCount = data.cells.length / this.cell.vertexCount;
    this.labels = data.labels ?? { cells: new Map(), facets: new Map() };
  }

  /** @internal The same cells with their periodic seams left open, so that each entity has one place. */
  get open(): Mesh {
    return this.data.seams ? this.with({ seams: undefined }) : this;
  }

  /** @internal */
  get glued(): Glued | undefined {
    return this.data.seams && (this.topology.glued ??= glue(this.open, this.data.seams));
  }

  /** @internal */
  get facets(): Facets {
    const { cells, vertexCount, cell, dimension, topology } = this;
    return (
      this.glued?.facets ?? (topology.facets ??= withHalves(buildEntities(cells, vertexCount, cell, dimension - 1)))
    );
  }

  /** @internal */
  get edges(): Entities {
    if (this.dimension === 2) return this.facets;
    return this.glued?.edges ?? (this.topology.edges ??= buildEntities(this.cells, this.vertexCount, this.cell, 1));
  }

  /** @internal The vertices, edges or facets of each cell. Twins on seams count as one vertex. */
  entities(dimension: number): Pick<Entities, "ofCells" | "count"> {
    if (dimension === 0) return { ofCells: this.glued?.cells ?? this.cells, count: this.vertexCount };
    return dimension === 1 ? this.edges : this.facets;
  }

  /** @internal The same cells with other attributes. */
  with(changes: Partial<Omit<MeshData, "dimension" | "isProduct" | "cells">>): Mesh {
    return new Mesh({ ...this.data, ...changes }, this.topology);
  }
}
