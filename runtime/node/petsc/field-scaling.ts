import type { ScaledMatrix } from "../../linalg/check/scaling.js";
import type { FieldRange } from "../../linalg/solver.js";

/** Entry (i, j) is multiplied by rows[i] * columns[j]. */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/**
 * One positive factor per field. It removes the units, but keeps the signs that the user's preconditioner expects and
 * the constants that multigrid takes for its smoothest mode.
 */
export function scaleByField(matrix: ScaledMatrix, fields: readonly FieldRange[]): Scaling {
  const { rowScales: rows, columnScales: columns } = matrix;
  const isolated = new Uint8Array(matrix.size);
  for (const entry of matrix.isolated) isolated[matrix.columns[entry]] = 1;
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
