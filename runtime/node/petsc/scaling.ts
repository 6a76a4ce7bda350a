import { type FieldRange, SingularMatrixError } from "../../linalg/solver.js";
import type { SparseMatrix } from "../../linalg/sparse.js";

/** Entry (i, j) is multiplied by rows[i] * columns[j]. All are powers of two, so nothing is rounded. */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/** A scaling that brings the largest entry of each row and column near 1, and what was learnt on the way. */
export interface Equilibration extends Scaling {
  /** Up to the rounding of the assembly. If so, `rows` equals `columns`. */
  readonly symmetric: boolean;
  readonly diagonal: Float64Array;
  /** 1 for an unknown that is coupled to no other, as under a Dirichlet condition. */
  readonly isolated: Uint8Array;
}

const powerOfTwo = (value: number): number => 2 ** Math.round(Math.log2(value));

/** Throws if a row or a column is all zeros. */
function inspect({ size, rowStarts, columns, values }: SparseMatrix): Pick<Equilibration, "diagonal" | "isolated"> {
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
 * Scales each unknown in turn against its diagonal and those already scaled; multipliers wait for what they constrain.
 * The result does not depend on the fields' units, whereas Ruiz's iteration leaves a tiny block of a saddle point tiny.
 */
function scaleInTurn({ size, rowStarts, columns, values }: SparseMatrix, diagonal: Float64Array): Float64Array {
  const scales = new Float64Array(size);
  for (let round = 0; round < 4; round++) {
    for (let row = 0; row < size; row++) {
      if (scales[row] > 0 || (round === 0 && diagonal[row] === 0)) continue;
      let largest = Math.sqrt(Math.abs(diagonal[row]));
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        largest = Math.max(largest, Math.abs(values[entry]) * scales[columns[entry]]);
      }
      if (largest > 0) scales[row] = powerOfTwo(1 / largest);
    }
  }
  return scales.map((scale) => scale || 1);
}

/** Ruiz's iteration, in place. `rows` and `columns` may be one array, for a symmetric matrix. */
function balance(matrix: SparseMatrix, { rows, columns }: Scaling): void {
  const { size, rowStarts, values } = matrix;
  for (let sweep = 0, changed = true; sweep < 20 && changed; sweep++) {
    const [rowLargest, columnLargest] = [new Float64Array(size), new Float64Array(size)];
    for (let row = 0; row < size; row++) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const column = matrix.columns[entry];
        const magnitude = Math.abs(values[entry]) * rows[row] * columns[column];
        if (magnitude > rowLargest[row]) rowLargest[row] = magnitude;
        if (magnitude > columnLargest[column]) columnLargest[column] = magnitude;
      }
    }
    changed = false;
    const update = (scales: Float64Array, largest: Float64Array): void => {
      for (let index = 0; index < size; index++) {
        if (largest[index] > 0.25 && largest[index] < 4) continue;
        scales[index] /= powerOfTwo(Math.sqrt(largest[index]));
        changed = true;
      }
    };
    update(rows, rowLargest);
    if (columns !== rows) update(columns, columnLargest);
  }
}

/** An entry whose mirror image is not stored must vanish. */
function isSymmetric({ size, rowStarts, columns, values }: SparseMatrix, scales: Float64Array): boolean {
  // Rows are visited in order, so each row's cursor only moves forward in its search for mirror images.
  const cursors = rowStarts.slice(0, size);
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const column = columns[entry];
      const end = rowStarts[column + 1];
      while (cursors[column] < end && columns[cursors[column]] < row) cursors[column]++;
      const mirror = cursors[column] < end && columns[cursors[column]] === row ? values[cursors[column]] : 0;
      if (Math.abs(values[entry] - mirror) * scales[row] * scales[column] > 1e-14) return false;
    }
  }
  return true;
}

export function equilibrate(matrix: SparseMatrix): Equilibration {
  const { diagonal, isolated } = inspect(matrix);
  const rows = scaleInTurn(matrix, diagonal);
  const symmetric = isSymmetric(matrix, rows);
  const columns = symmetric ? rows : rows.slice();
  balance(matrix, { rows, columns });
  return { rows, columns, symmetric, diagonal, isolated };
}

/** One factor per field. It removes the units, and keeps the constants that multigrid takes for its smoothest mode. */
export function scaleByField(equilibration: Equilibration, fields: readonly FieldRange[]): Scaling {
  const { isolated } = equilibration;
  const flatten = (scales: Float64Array): Float64Array => {
    const flat = scales.slice();
    for (const { start, end } of fields) {
      let [logarithms, count] = [0, 0];
      for (let unknown = start; unknown < end; unknown++) {
        if (isolated[unknown]) continue;
        logarithms += Math.log2(scales[unknown]);
        count++;
      }
      const mean = 2 ** Math.round(logarithms / count);
      for (let unknown = start; unknown < end; unknown++) if (!isolated[unknown]) flat[unknown] = mean;
    }
    return flat;
  };
  return { rows: flatten(equilibration.rows), columns: flatten(equilibration.columns) };
}
