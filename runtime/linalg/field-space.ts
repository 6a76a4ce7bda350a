// What a preconditioner may know of a field's space. Whatever takes time is a function, which factors never call.
import type { SparseRows } from "./sparse.js";

export interface FieldSpace {
  /**
   * `continuous` and `discontinuous` values and the normal component of a `flux` lie on cells, and a `trace` on facets.
   * Multigrid knows nothing of `other` spaces.
   */
  readonly kind: "continuous" | "discontinuous" | "flux" | "trace" | "global" | "other";
  /** Of the mesh and its vertices. */
  readonly dimension: number;
  readonly coordinates: Float64Array;
  /** Whether a node has one unknown for each axis, so that rigid motions make sense. */
  readonly alongAxes: boolean;
  /** Whether it holds no more than the constants in full. */
  readonly lowestOrder: boolean;
  /** Whether the nodes are the vertices. */
  readonly onVertices: boolean;
  /** Whether it lives on every cell. Then `nodes` lists `nodesPerCell` for each. */
  readonly everywhere: boolean;
  readonly nodes: Int32Array;
  readonly nodesPerCell: number;
  /**
   * The lowest-order continuous space in this one: a row for each unknown, and a column for each vertex and component.
   * For a flux, the integrals of those functions against its normal trace, out of the first cell that lists it.
   * It is written to the arrays that `allocate` gives for at most so many entries.
   */
  readonly fromVertices?: (allocate: (entries: number) => SparseRows) => void;
  /** For each axis, the share of the unknowns that would separate the others at the middle, and the cells across. */
  sections(): { readonly share: number; readonly layers: number }[];
}
