// Equilibration. The scaled matrix does not depend on the units of any field or equation, so no later test does.
import { compiled, inRanges } from "../../heap/compiled.js";
import { total } from "../../heap/crew.js";
import { zerosBeside } from "../../heap/heap.js";
import { SingularMatrixError, type FieldRange } from "../solver.js";
import type { SparseMatrix, SparsityPattern } from "../sparse.js";
import * as checkLoops from "./check.loops.js";
import { equationFactors, findAsymmetry, findEntry } from "./symmetry.js";

const loops = compiled(checkLoops);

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

/** Where the scales of a matrix are kept. One matrix after another may use the same. */
export type ScalingRoom = Record<"rowScales" | "columnScales", Float64Array> & Record<"alone" | "marks", Uint8Array>;

export const scalingRoom = (size: number, values: Float64Array): ScalingRoom => ({
  rowScales: zerosBeside(values, Float64Array, size),
  columnScales: zerosBeside(values, Float64Array, size),
  alone: zerosBeside(values, Uint8Array, size),
  marks: zerosBeside(values, Uint8Array, size),
});

export function scaleMatrix(
  { size, rowStarts, columns }: SparsityPattern,
  values: Float64Array,
  fields: readonly FieldRange[],
  { rowScales, columnScales, alone, marks }: ScalingRoom = scalingRoom(size, values),
): ScaledMatrix {
  for (const array of [columnScales, alone, marks]) array.fill(0);
  const matrix = { size, rowStarts, columns, values, rowScales, columnScales };
  const factors = equationFactors(matrix, fields);
  /** With `whole`, the whole row counts as the field's own block. */
  const scaleField = ({ start, end }: FieldRange, factor: number, whole: boolean): number => {
    const own = whole ? ([0, size] as const) : ([start, end] as const);
    const rest = [start, rowStarts, columns, values, ...own, factor, rowScales, columnScales, alone] as const;
    return total(inRanges(loops.scaleRows, end - start, rowStarts[end] - rowStarts[start], ...rest));
  };

  // The largest field is scaled by its own block; the others also by how they couple to those already scaled.
  const length = (field: number): number => fields[field].end - fields[field].start;
  const sequence = [...fields.keys()].sort((a, b) => length(b) - length(a));
  for (let left = size, whole = false; left > 0;) {
    const before = left;
    for (const field of sequence) {
      left -= scaleField(fields[field], factors[field], whole);
      if (left < before) whole = false;
    }
    if (whole) throw new SingularMatrixError(columnScales.indexOf(0));
    whole = left === before;
  }
  const count = findAsymmetry(matrix, rowScales, columnScales, marks);
  let asymmetric = count ? marks : undefined;
  if (count !== 0) {
    // A coupling with no counterpart across the diagonal can leave a row far above 1, or reach an unknown that is alone in its row.
    const rest = [count === undefined, marks, columnScales, rowScales, alone.includes(1), alone] as const;
    if (total(inRanges(loops.shrinkRows, size, rowStarts[size], rowStarts, columns, values, ...rest)) > 0)
      asymmetric = undefined;
  }
  const isolated: number[] = [];
  for (let row = alone.indexOf(1); row >= 0; row = alone.indexOf(1, row + 1))
    isolated.push(findEntry(matrix, row, row));
  return { ...matrix, symmetric: count === 0, asymmetric, isolated };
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
