// Equilibration. The scaled matrix does not depend on the units of any field or equation, so no later test does.
import { newDoubles } from "./allocation.js";
import type { MirroredPattern } from "./mirrored-pattern.js";
import { SingularMatrixError, type FieldRange } from "./solver.js";

/** The matrix to factorise has the entries rowScales[i] * a[i][j] * columnScales[j], the largest near 1. */
export interface ScaledMatrix extends MirroredPattern {
  readonly values: Float64Array;
  readonly rowScales: Float64Array;
  readonly columnScales: Float64Array;
  readonly symmetric: boolean;
  /** Unknowns that are alone in their row and column, and their entries. Their units are unrelated to the rest. */
  readonly isolated: { readonly unknowns: number[]; readonly diagonal: number[] };
}

/** Scaled entries that differ by less are taken to differ by the rounding of assembly. */
const SYMMETRY_TOLERANCE = 1e-13;
const SAMPLE_SIZE = 4096;
const SAMPLE_STRIDE = 61;
/** A very small field holds global unknowns, whose rows are sums over the mesh. */
export const isGlobal = ({ start, end }: FieldRange): boolean => end - start <= 16;

export function scaleMatrix(
  pattern: MirroredPattern,
  values: Float64Array,
  fields: readonly FieldRange[],
): ScaledMatrix {
  const { size, rowStarts, columns, mirrors } = pattern;
  const rowScales = newDoubles(size);
  const columnScales = newDoubles(size);
  const isolated = { unknowns: [], diagonal: [] };
  const matrix = { size, rowStarts, columns, mirrors, values, rowScales, columnScales, isolated, symmetric: false };
  const factors = equationFactors(matrix, fields);

  // The largest field is scaled by its own block; the others also by how they couple to those already scaled.
  const sequence = [...fields.keys()].sort((a, b) => fields[b].end - fields[b].start - fields[a].end + fields[a].start);
  for (let left = size, whole = false; left > 0;) {
    const before = left;
    for (const field of sequence) {
      left -= scaleField(matrix, fields[field], factors[field], whole);
      if (left < before) whole = false;
    }
    if (whole) throw new SingularMatrixError(columnScales.indexOf(0));
    whole = left === before;
  }
  matrix.symmetric = isSymmetric(matrix);
  if (!matrix.symmetric && fields.length > 1) shrinkLargeRows(matrix);
  return matrix;
}

/** For each field, the factor on its rows that makes the blocks off the diagonal match their transposes best. */
function equationFactors(matrix: ScaledMatrix, fields: readonly FieldRange[]): number[] {
  const ratios = fields.map((_, field) => blockRatios(matrix, fields, field));
  const factors = fields.map(() => 0);
  const spread = (field: number, factor: number): void => {
    if (factors[field] !== 0 || factor === 0 || !Number.isFinite(factor)) return;
    factors[field] = factor;
    for (let other = 0; other < fields.length; other++) {
      if (other < field) spread(other, factor / ratios[field][other]);
      if (other > field) spread(other, factor * ratios[other][field]);
    }
  };
  fields.forEach((_, field) => spread(field, 1));
  return factors;
}

/** For each earlier field g, the size of the block (g, field) over that of (field, g), negative if their signs differ. */
function blockRatios(
  { rowStarts, columns, mirrors, values }: ScaledMatrix,
  fields: readonly FieldRange[],
  field: number,
): Float64Array {
  const { start, end } = fields[field];
  const ends = Int32Array.from(fields, (range) => range.end);
  const below = new Float64Array(field);
  const above = new Float64Array(field);
  const signs = new Float64Array(field);
  const seen = new Int32Array(field);
  // A sample serves, but a coupling across an interface lies in a few rows only.
  for (let row = start, wanting = field; row < end && field > 0; row += wanting > 0 ? 1 : SAMPLE_STRIDE) {
    const sampled = row % SAMPLE_STRIDE === 0;
    for (let entry = rowStarts[row], other = 0; entry < rowStarts[row + 1] && columns[entry] < start; entry++) {
      while (columns[entry] >= ends[other]) other++;
      if (seen[other] >= SAMPLE_SIZE && wanting > 0 && !sampled) continue;
      const value = values[entry];
      const mirrored = values[mirrors[entry]];
      if (Math.abs(value) > below[other]) below[other] = Math.abs(value);
      if (Math.abs(mirrored) > above[other]) above[other] = Math.abs(mirrored);
      signs[other] += value * mirrored;
      if (value * mirrored !== 0 && ++seen[other] === SAMPLE_SIZE) wanting--;
    }
  }
  return above.map((size, other) => (signs[other] < 0 ? -size : size) / below[other]);
}

/**
 * Scales those unknowns of a field that have no scale yet and something to take one from, and returns their number.
 * With `whole`, the whole row counts as the field's own block.
 */
function scaleField(matrix: ScaledMatrix, field: FieldRange, factor: number, whole: boolean): number {
  const { rowStarts, columns, values, rowScales, columnScales } = matrix;
  const { start, end } = field;
  const global = isGlobal(field);
  const ownStart = whole ? 0 : start;
  const ownEnd = whole ? matrix.size : end;
  let count = 0;
  for (let row = start; row < end; row++) {
    if (columnScales[row] !== 0) continue;
    let own = 0;
    let coupling = 0;
    let sum = 0;
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) {
      const column = columns[entry];
      const magnitude = Math.abs(values[entry]);
      sum += magnitude;
      if (column >= ownStart && column < ownEnd) {
        if (magnitude > own) own = magnitude;
      } else if (global) coupling += magnitude * columnScales[column];
      else if (magnitude * columnScales[column] > coupling) coupling = magnitude * columnScales[column];
    }
    const size = Math.max(Math.sqrt(own * Math.abs(factor)), coupling * Math.abs(factor));
    if (size === 0) continue;
    if (sum === own) noteIfIsolated(matrix, row);
    columnScales[row] = 1 / powerOfTwoNear(size);
    rowScales[row] = factor * columnScales[row];
    count++;
  }
  return count;
}

function noteIfIsolated({ rowStarts, columns, mirrors, values, isolated }: ScaledMatrix, row: number): void {
  let diagonal = 0;
  for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
    if (columns[entry] === row) diagonal = values[entry];
    else if (values[entry] !== 0 || values[mirrors[entry]] !== 0) return;
  }
  isolated.unknowns.push(row);
  isolated.diagonal.push(diagonal);
}

const bits = new DataView(new ArrayBuffer(8));

/** Scaling by powers of two rounds nothing. */
function powerOfTwoNear(value: number): number {
  bits.setFloat64(0, value * Math.SQRT2, true);
  bits.setInt32(4, Math.max(bits.getInt32(4, true) & 0x7ff00000, 0x00100000), true);
  bits.setInt32(0, 0, true);
  return bits.getFloat64(0, true);
}

function isSymmetric({ size, rowStarts, columns, mirrors, values, rowScales, columnScales }: ScaledMatrix): boolean {
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end && columns[entry] < row; entry++) {
      const column = columns[entry];
      const below = rowScales[row] * values[entry] * columnScales[column];
      const above = rowScales[column] * values[mirrors[entry]] * columnScales[row];
      if (Math.abs(below - above) > SYMMETRY_TOLERANCE) return false;
    }
  }
  return true;
}

/** A coupling with no counterpart across the diagonal can leave a row far larger than 1. */
function shrinkLargeRows({ size, rowStarts, columns, values, rowScales, columnScales }: ScaledMatrix): void {
  for (let row = 0; row < size; row++) {
    let largest = 0;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const magnitude = Math.abs(values[entry]) * columnScales[columns[entry]];
      if (magnitude > largest) largest = magnitude;
    }
    largest *= Math.abs(rowScales[row]);
    if (largest > 4) rowScales[row] /= powerOfTwoNear(largest);
  }
}
