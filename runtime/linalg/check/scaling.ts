// Equilibration. The scaled matrix does not depend on the units of any field or equation, so no later test does.
import { newDoubles } from "../allocation.js";
import { SingularMatrixError, type FieldRange } from "../solver.js";
import type { SparseMatrix, SparsityPattern } from "../sparse.js";
import { equationFactors, findAsymmetry } from "./symmetry.js";

/** The matrix to factorise has the entries rowScales[i] * a[i][j] * columnScales[j], and rows that sum to about 1 in magnitude. */
export interface ScaledMatrix extends SparseMatrix {
  readonly rowScales: Float64Array;
  readonly columnScales: Float64Array;
  readonly symmetric: boolean;
  /** If it is not symmetric but many rows match their columns: 1 for each that does not. */
  readonly asymmetric?: Uint8Array;
  /** The diagonal entries that are alone in their row and column. The units of their unknowns are unrelated to the rest. */
  readonly isolated: number[];
}

export function scaleMatrix(
  { size, rowStarts, columns }: SparsityPattern,
  values: Float64Array,
  fields: readonly FieldRange[],
): ScaledMatrix {
  const [rowScales, columnScales] = [newDoubles(size), newDoubles(size)];
  const matrix = {
    size,
    rowStarts,
    columns,
    values,
    rowScales,
    columnScales,
    isolated: [] as number[],
    symmetric: false,
    asymmetric: undefined,
  };
  const factors = equationFactors(matrix, fields);

  // The largest field is scaled by its own block; the others also by how they couple to those already scaled.
  const length = (field: number): number => fields[field].end - fields[field].start;
  const sequence = [...fields.keys()].sort((a, b) => length(b) - length(a));
  for (let left = size, whole = false; left > 0;) {
    const before = left;
    for (const field of sequence) {
      left -= scaleField(matrix, fields[field], factors[field], whole);
      if (left < before) whole = false;
    }
    if (whole) throw new SingularMatrixError(columnScales.indexOf(0));
    whole = left === before;
  }
  const asymmetry = findAsymmetry(matrix, rowScales, columnScales);
  if (asymmetry?.count === 0) return { ...matrix, symmetric: true };
  return { ...matrix, ...finishUnsymmetric(matrix, asymmetry?.marks) };
}

/**
 * Scales those unknowns of a field that have no scale yet and something to take one from, and returns their number.
 * With `whole`, the whole row counts as the field's own block.
 */
function scaleField(matrix: ScaledMatrix, field: FieldRange, factor: number, whole: boolean): number {
  const { rowStarts, columns, values, rowScales, columnScales } = matrix;
  const ownStart = whole ? 0 : field.start;
  const ownEnd = whole ? matrix.size : field.end;
  let count = 0;
  for (let row = field.start; row < field.end; row++) {
    if (columnScales[row] !== 0) continue;
    // Sums rather than maxima keep the row of a global unknown from dwarfing the pivots as elimination adds it up.
    let own = 0;
    let coupling = 0;
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) {
      const column = columns[entry];
      if (column >= ownStart && column < ownEnd) own += Math.abs(values[entry]);
      else coupling += Math.abs(values[entry]) * columnScales[column];
    }
    const size = Math.max(Math.sqrt(own * Math.abs(factor)), coupling * Math.abs(factor));
    if (size === 0) continue;
    if (coupling === 0) noteIfAlone(matrix, row);
    columnScales[row] = 1 / powerOfTwoNear(size);
    rowScales[row] = factor * columnScales[row];
    count++;
  }
  return count;
}

function noteIfAlone({ rowStarts, columns, values, isolated }: ScaledMatrix, row: number): void {
  let diagonal = 0;
  for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
    if (columns[entry] === row) diagonal = entry;
    else if (values[entry] !== 0) return;
  }
  isolated.push(diagonal);
}

/** Scales go with the root of a coefficient. */
const CONTRASTING_SCALES = 200;

/** Whether the rows of some field differ widely in size. */
export function hasContrast(
  { size, columns, columnScales, isolated }: ScaledMatrix,
  fields: readonly FieldRange[],
): boolean {
  const alone = new Uint8Array(size);
  for (let k = 0; k < isolated.length; k++) alone[columns[isolated[k]]] = 1;
  return fields.some(({ start, end }) => {
    let [least, largest] = [Infinity, 0];
    for (let row = start; row < end; row++) {
      if (alone[row]) continue;
      if (columnScales[row] < least) least = columnScales[row];
      if (columnScales[row] > largest) largest = columnScales[row];
    }
    return largest > CONTRASTING_SCALES * least;
  });
}

const bits = new DataView(new ArrayBuffer(8));

/** Scaling by powers of two rounds nothing. */
function powerOfTwoNear(value: number): number {
  bits.setFloat64(0, value * Math.SQRT2, true);
  bits.setInt32(4, Math.max(bits.getInt32(4, true) & 0x7ff00000, 0x00100000), true);
  bits.setInt32(0, 0, true);
  return bits.getFloat64(0, true);
}

/**
 * A coupling with no counterpart across the diagonal can leave a row far above 1, or reach an unknown that is alone in
 * its row. Shrinks such rows, and returns the entries that are really isolated.
 */
function finishUnsymmetric(
  { size, rowStarts, columns, values, rowScales, columnScales, isolated }: ScaledMatrix,
  marks?: Uint8Array,
): Pick<ScaledMatrix, "isolated" | "asymmetric"> {
  let asymmetric = marks;
  const alone = new Uint8Array(size);
  for (const entry of isolated) alone[columns[entry]] = 1;
  for (let row = 0; row < size; row++) {
    if (marks?.[row] === 0) continue;
    let sum = 0;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      const magnitude = Math.abs(values[entry]) * columnScales[column];
      sum += magnitude;
      if (alone[column] && magnitude > 0 && column !== row) alone[column] = 0;
    }
    sum *= Math.abs(rowScales[row]);
    if (sum <= 16) continue;
    rowScales[row] /= powerOfTwoNear(sum);
    asymmetric = undefined;
  }
  return { isolated: isolated.filter((entry) => alone[columns[entry]]), asymmetric };
}
