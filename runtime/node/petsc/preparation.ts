import { type MirroredPattern, mirrorValues } from "../../linalg/mirrored-pattern.js";
import { scaleMatrix } from "../../linalg/check/scaling.js";
import { type FieldRange, SingularMatrixError } from "../../linalg/solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";

/** Entry (i, j) is multiplied by rows[i] * columns[j]. */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

export interface PreparedMatrix {
  readonly matrix: SparseMatrix;
  /** 1 for an unknown that is coupled to no other, as under a Dirichlet condition. */
  readonly isolated: Uint8Array;
  readonly diagonal: Float64Array;
  /** Brings the largest entry of each row near 1. Errors are measured after it. */
  readonly equilibration: Scaling;
  /** What PETSc's copy of the matrix is scaled with, and whether that copy is symmetric. */
  readonly scaling: Scaling;
  readonly symmetric: boolean;
}

/** Throws if a row or a column is all zeros. */
function inspect({ size, rowStarts, columns, values }: SparseMatrix): Pick<PreparedMatrix, "diagonal" | "isolated"> {
  const diagonal = new Float64Array(size);
  const [rowCoupled, columnCoupled] = [new Uint8Array(size), new Uint8Array(size)];
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (columns[entry] === row) diagonal[row] = values[entry];
      else if (values[entry] !== 0) rowCoupled[row] = columnCoupled[columns[entry]] = 1;
    }
  }
  for (const coupled of [columnCoupled, rowCoupled]) {
    const empty = coupled.findIndex((flag, unknown) => !flag && diagonal[unknown] === 0);
    if (empty >= 0) throw new SingularMatrixError(empty);
  }
  return { diagonal, isolated: rowCoupled.map((flag, unknown) => 1 - (flag | columnCoupled[unknown])) };
}

/**
 * One positive factor per field. It removes the units, but keeps the signs that the user's preconditioner expects and
 * the constants that multigrid takes for its smoothest mode.
 */
function scaleByField({ rows, columns }: Scaling, isolated: Uint8Array, fields: readonly FieldRange[]): Scaling {
  const flat = { rows: rows.map(Math.abs), columns: columns.slice() };
  for (const { start, end } of fields) {
    let [columnExponents, ratioExponents, count] = [0, 0, 0];
    for (let unknown = start; unknown < end; unknown++) {
      if (isolated[unknown]) continue;
      columnExponents += Math.log2(columns[unknown]);
      ratioExponents += Math.log2(flat.rows[unknown] / columns[unknown]);
      count++;
    }
    const columnScale = 2 ** Math.round(columnExponents / count);
    const rowScale = columnScale * 2 ** (ratioExponents / count);
    for (let unknown = start; unknown < end; unknown++) {
      if (isolated[unknown]) continue;
      flat.rows[unknown] = rowScale;
      flat.columns[unknown] = columnScale;
    }
  }
  return flat;
}

export function prepareMatrix(
  pattern: MirroredPattern,
  values: Float64Array,
  fields: readonly FieldRange[],
  direct: boolean,
): PreparedMatrix {
  const matrix = { ...pattern, values: mirrorValues(pattern, values) };
  const { diagonal, isolated } = inspect(matrix);
  const { rowScales, columnScales, symmetric } = scaleMatrix(pattern, matrix.values, fields);
  const equilibration = { rows: rowScales, columns: columnScales };
  return {
    matrix,
    isolated,
    diagonal,
    equilibration,
    scaling: direct ? equilibration : scaleByField(equilibration, isolated, fields),
    symmetric: symmetric && (direct || rowScales.every((scale) => scale > 0)),
  };
}
