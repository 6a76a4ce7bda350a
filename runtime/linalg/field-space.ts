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
  /** Whether it lives on every cell. */
  readonly everywhere: boolean;
  /** Those of each cell, or -1 where it does not live. The last `innerNodes` belong to no other. A trace has none such. */
  readonly nodes: Int32Array;
  readonly nodesPerCell: number;
  readonly innerNodes: number;
  /**
   * The lowest-order continuous space in this one: a row for each unknown, and a column for each vertex and component.
   * For a flux, the integrals of those functions against its normal trace, out of the first cell that lists it.
   * It is written to the arrays that `allocate` gives for at most so many entries.
   */
  readonly fromVertices?: (allocate: (entries: number) => SparseRows) => void;
  /** Of the unknowns in a layer of cells, the share on one of its sides. Without any, the layer itself separates. */
  readonly sideShare: number;
  /** For each axis, the cells across the mesh. */
  layers(): number[];
}

/** The position as a member of a field that has rigid motions, which for a nodal basis is where its nodes are. */
export function nodeCoordinates({
  start,
  end,
  space,
}: {
  start: number;
  end: number;
  space?: FieldSpace;
}): Float64Array | undefined {
  if (!space?.alongAxes || space.kind === "flux") return undefined;
  const { coordinates, fromVertices, onVertices } = space;
  if (!fromVertices) return onVertices ? coordinates : undefined;
  let rows!: SparseRows;
  fromVertices(
    (entries) =>
      (rows = {
        rowStarts: new Int32Array(end - start + 1),
        columns: new Int32Array(entries),
        values: new Float64Array(entries),
      }),
  );
  const { rowStarts, columns, values } = rows;
  return new Float64Array(end - start).map((_, row) => {
    let sum = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      sum += values[entry] * coordinates[columns[entry]];
    return sum;
  });
}
