// A stiff inclusion is held in place only by its soft surroundings, with forces near the rounding of its own entries.
import { newDoubles } from "../allocation.js";
import { computePreciseResidual, computeResidual, emptyResidual } from "./residual.js";
import type { ScaledMatrix } from "./scaling.js";
import type { FieldRange } from "../solver.js";
import { maxNorm } from "../vectors.js";

/** A ratio of scales, which go with the square root of the stiffness. */
const CONTRAST = 100;

/** Whether z is sizeable in rows of very different stiffness, as when a stiff inclusion moves its surroundings. */
export function spansContrast({ columnScales }: ScaledMatrix, { start, end }: FieldRange, z: Float64Array): boolean {
  const sizeable = 0.01 * maxNorm(z.subarray(start, end));
  let [smallest, largest] = [Infinity, 0];
  for (let unknown = start; unknown < end; unknown++) {
    if (Math.abs(z[unknown]) < sizeable) continue;
    smallest = Math.min(smallest, columnScales[unknown]);
    largest = Math.max(largest, columnScales[unknown]);
  }
  return largest > CONTRAST * smallest;
}

/**
 * A component that is constant wherever z reaches and satisfies the field's equations, in the soft parts too.
 * If all `fields` are given, it satisfies theirs as well, and to rounding.
 */
export function annihilatedConstant(
  matrix: ScaledMatrix,
  { start, end, blockSize }: FieldRange,
  z: Float64Array,
  fields?: readonly FieldRange[],
): Float64Array | undefined {
  const tolerance = fields ? 1e-14 : 1e-11;
  const reached = 1e-6 * maxNorm(z.subarray(start, end));
  const image = emptyResidual(matrix);
  for (let component = 0; component < blockSize; component++) {
    const constant = newDoubles(matrix.size);
    for (let unknown = start + component; unknown < end; unknown += blockSize) {
      constant[unknown] = Number(Math.abs(z[unknown]) > reached);
    }
    if (!constant.includes(1)) continue;
    computeResidual(matrix, constant, newDoubles(matrix.size), image);
    const cancels = (rows: { start: number; end: number }): boolean => {
      const largest = maxNorm(image.terms.subarray(rows.start, rows.end));
      for (let row = rows.start; row < rows.end; row++) {
        const floor = rows.start === start ? 1 / Math.abs(matrix.rowScales[row] * matrix.columnScales[row]) : largest;
        if (Math.abs(image.vector[row]) > tolerance * (image.terms[row] + floor)) return false;
      }
      return true;
    };
    if ((fields ?? [{ start, end }]).every(cancels)) return constant;
  }
  return undefined;
}

/**
 * The rows of a diffusion operator sum to zero, and in a stiff part what rounding leaves of those sums acts as a leak.
 * Returns the sums that are mere rounding, if the soft rows show that the field's operator is of that kind.
 */
export function roundedRowSums(matrix: ScaledMatrix, { start, end, blockSize }: FieldRange): Float64Array | undefined {
  if (blockSize > 1) return undefined;
  const { size, rowStarts, columns, columnScales } = matrix;
  const fixed = new Set(matrix.isolated.map((entry) => columns[entry]));
  const image = emptyResidual(matrix);
  computePreciseResidual(matrix, newDoubles(size).fill(-1, start, end), newDoubles(size), image);
  const stiffest = columnScales.subarray(start, end).reduce((least, scale) => Math.min(least, scale));
  const sums = newDoubles(size);
  const [soft, stiff] = [0, 1].map(() => ({ rows: 0, balanced: 0 }));
  for (let row = start; row < end; row++) {
    const vanishes = Math.abs(image.vector[row]) < 16 * Number.EPSILON * image.terms[row];
    if (vanishes) sums[row] = image.vector[row];
    if (columns.subarray(rowStarts[row], rowStarts[row + 1]).some((column) => fixed.has(column))) continue;
    const kind = columnScales[row] > CONTRAST * stiffest ? soft : stiff;
    kind.rows++;
    if (vanishes) kind.balanced++;
  }
  // A few rows with a Robin term may not balance. A reaction term spares only the vertex rows of P2.
  const { rows, balanced } = soft.rows > 0 ? soft : stiff;
  return rows > 0 && balanced >= 0.75 * rows ? sums : undefined;
}
