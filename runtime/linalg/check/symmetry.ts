import { compiled, divideBeside, inParts, inRanges } from "../../heap/compiled.js";
import { total } from "../../heap/crew.js";
import { withScratchBeside } from "../../heap/heap.js";
import type { FieldRange } from "../solver.js";
import type { SparseMatrix } from "../sparse.js";
import { fillRandom } from "../vectors.js";
import * as checkLoops from "./check.loops.js";

const loops = compiled(checkLoops);

/** Scaled entries that differ by less are taken to differ by the rounding of assembly. */
const SYMMETRY_TOLERANCE = 1e-13;
const SAMPLE_SIZE = 512;
const SAMPLE_STRIDE = 251;

/**
 * Marks the rows that differ from their columns, and counts them. Undefined if many do, as under
 * convection, where there is no symmetry worth keeping.
 */
export function findAsymmetry(
  matrix: SparseMatrix,
  rowScales: Float64Array,
  columnScales: Float64Array,
  marks: Uint8Array,
): number | undefined {
  const { size, rowStarts, columns, values } = matrix;
  // The first fields are often symmetric by themselves, so a sample of all rows comes first.
  let [sampled, differing] = [0, 0];
  for (let row = 0; row < size; row += 1 + 2 * (size >> 9), sampled++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const column = columns[entry];
      const mirrored = rowScales[column] * valueAt(matrix, column, row) * columnScales[row];
      if (Math.abs(rowScales[row] * values[entry] * columnScales[column] - mirrored) <= SYMMETRY_TOLERANCE) continue;
      differing++;
      break;
    }
  }
  if (differing > sampled / 2) return undefined;
  return markDifferences(matrix, rowScales, columnScales, marks);
}

/** A row that matches its column has the same product with a random vector. That needs no search for mirrored entries. */
function markDifferences(
  { size, rowStarts, columns, values }: SparseMatrix,
  rowScales: Float64Array,
  columnScales: Float64Array,
  marks: Uint8Array,
): number {
  return withScratchBeside(values, (store) => {
    const probe = fillRandom(store.zeros(Float64Array, size));
    inRanges(loops.scaleProbe, size, size, columnScales, probe);
    // Each thread has sums of its own, which must not outweigh its rows.
    const bounds = divideBeside(values, size, rowStarts[size], Math.ceil(rowStarts[size] / (4 * size + 1)));
    const parts = bounds.length - 1;
    const sums = store.zeros(Float64Array, parts * size);
    const rows = [rowStarts, columns, values, rowScales, columnScales, probe] as const;
    inParts(loops.compareWithTranspose, bounds, (part) => [...rows, part * size, sums] as const);
    return total(
      inRanges(loops.markDifferences, size, size, sums, parts, size, columnScales, 2 * SYMMETRY_TOLERANCE, marks),
    );
  });
}

/** For each field, the factor on its rows that makes the blocks off the diagonal match their transposes best. */
export function equationFactors(matrix: SparseMatrix, fields: readonly FieldRange[]): number[] {
  const factors = fields.map(() => 0);
  const spread = (field: number, factor: number): void => {
    factors[field] = factor;
    for (let other = 0; other < fields.length; other++) {
      if (factors[other] !== 0) continue;
      const [from, to] = [fields[field], fields[other]];
      // Reading the rows of the smaller field is quicker.
      const ratio =
        to.end - to.start < from.end - from.start ? blockRatio(matrix, to, from) : 1 / blockRatio(matrix, from, to);
      if (Number.isFinite(ratio) && ratio !== 0) spread(other, factor * ratio);
    }
  };
  for (let field = 0; field < fields.length; field++) if (factors[field] === 0) spread(field, 1);
  return factors;
}

/**
 * The size of the block (other, field) over that of (field, other), negative if their signs differ. A sample of the rows
 * serves, but a coupling across an interface lies in a few rows only, so the search goes on until it has enough.
 */
function blockRatio(matrix: SparseMatrix, field: FieldRange, other: FieldRange): number {
  const { rowStarts, columns, values } = matrix;
  let [own, mirrored, sign, seen] = [0, 0, 0, 0];
  const pairs: [number, number][] = [];
  for (let offset = 0; offset < SAMPLE_STRIDE && seen < SAMPLE_SIZE; offset++) {
    for (let row = field.start + offset; row < field.end; row += SAMPLE_STRIDE) {
      const first = findEntry(matrix, row, other.start);
      for (let entry = first; entry < rowStarts[row + 1] && columns[entry] < other.end; entry++) {
        const value = valueAt(matrix, columns[entry], row);
        own = Math.max(own, Math.abs(values[entry]));
        mirrored = Math.max(mirrored, Math.abs(value));
        sign += value * values[entry];
        if (value !== 0 && pairs.length < 4 * SAMPLE_SIZE) pairs.push([values[entry], value]);
        if (value !== 0 && ++seen > 16 * SAMPLE_SIZE) break;
      }
    }
  }
  // A boundary term may spoil the ratio of the largest entries, where the bulk agrees on one.
  const ratios = pairs.filter(([, value]) => Math.abs(value) > 1e-3 * mirrored).map(([entry, value]) => value / entry);
  const median = ratios.sort((a, b) => a - b)[ratios.length >> 1];
  const agreeing = ratios.filter((ratio) => Math.abs(ratio / median - 1) < 1e-10).length;
  if (agreeing > 0.6 * ratios.length && Math.abs(Math.abs((median * own) / mirrored) - 1) > 1e-10) {
    const [entry, value] = pairs
      .filter(([entry, value]) => Math.abs(value / entry / median - 1) < 1e-10)
      .reduce((best, pair) => (Math.abs(pair[0]) > Math.abs(best[0]) ? pair : best));
    return value / entry;
  }
  return (sign < 0 ? -mirrored : mirrored) / own;
}

function valueAt(matrix: SparseMatrix, row: number, column: number): number {
  const entry = findEntry(matrix, row, column);
  return entry < matrix.rowStarts[row + 1] && matrix.columns[entry] === column ? matrix.values[entry] : 0;
}

/** The first entry of the row from `column` on. */
export function findEntry({ rowStarts, columns }: SparseMatrix, row: number, column: number): number {
  let low = rowStarts[row];
  for (let high = rowStarts[row + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}
