// The order and the signs in which a method wants the fields, and the copying of the system into an arena.
import type { ScaledMatrix } from "../../check/scaling.js";
import type { FieldSpace } from "../../field-space.js";
import type { FieldRange } from "../../solver.js";
import type { SparseMatrix, SparseRows } from "../../sparse.js";
import type { Arena } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { allocateRows, freeRows, type Rows, selectRows, type Span, trimRows, viewRows } from "../memory/rows.js";
import type { Plan } from "../multigrid/hierarchy.js";

export type DescribedField = FieldRange & { readonly space: FieldSpace };

/** `start` and `end` are its place in the arena's vectors. */
export interface PlacedField<Field extends FieldRange = DescribedField> extends Span {
  readonly field: Field;
  /** On its equations. */
  readonly factor: number;
  /** The field's unknowns that lie here, counted from its first, if others have been eliminated. */
  readonly kept?: Int32Array;
}

/** The entries that are copied in at a time, few enough to stay in the cache. */
const WINDOW = 2 ** 14;
const SAMPLED_ROWS = 200;

/** The sign of most diagonal entries of a field, or 0 if most are absent. Rows that hold nothing else do not count. */
export function diagonalSign({ rowStarts, columns, values }: SparseRows, { start, end }: Span): number {
  let [sum, seen, alone] = [0, 0, 0];
  for (let row = start; row < end; row += 1 + Math.floor((end - start) / SAMPLED_ROWS)) {
    let [diagonal, others] = [0, false];
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (columns[entry] === row) diagonal = Math.sign(values[entry]);
      else others ||= values[entry] !== 0;
    }
    if (others) [sum, seen] = [sum + diagonal, seen + 1];
    else alone += diagonal;
  }
  return seen === 0 ? Math.sign(alone) : 2 * Math.abs(sum) > seen ? Math.sign(sum) : 0;
}

/** Whether the sums of most rows oppose their diagonal, as a Helmholtz term makes them. Then the matrix may be indefinite. */
export function opposesConstants({ size, rowStarts, columns, values }: SparseMatrix): boolean {
  let balance = 0;
  for (let row = 0; row < size; row += 1 + Math.floor(size / SAMPLED_ROWS)) {
    let [sum, diagonal] = [0, 0];
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      sum += values[entry];
      if (columns[entry] === row) diagonal = values[entry];
    }
    balance += sum / diagonal < -1e-12 ? 1 : -1;
  }
  return balance > 0;
}

/** The factors are those that make the matrix symmetric, if any do, and the first field's diagonal positive. */
export function placeFields<Field extends FieldRange>(
  matrix: ScaledMatrix,
  order: readonly Field[],
): PlacedField<Field>[] {
  const factorOf = ({ start }: FieldRange): number => matrix.rowScales[start] / matrix.columnScales[start];
  const common = (diagonalSign(matrix, order[0]) || 1) / factorOf(order[0]);
  let end = 0;
  return order.map((field) => ({
    field,
    start: end,
    end: (end += field.end - field.start),
    factor: common * factorOf(field),
  }));
}

export const keepsOrder = (layout: readonly PlacedField<FieldRange>[]): boolean =>
  layout.every(({ start, field }) => start === field.start);

/** With `half`, which needs the fields in their own order, only the triangle of ../wasm/triangle.ts. */
export function copyMatrix(
  arena: Arena,
  matrix: SparseMatrix,
  layout: readonly PlacedField<FieldRange>[],
  half = false,
): Rows {
  const { size, rowStarts } = matrix;
  // A symmetric matrix has as many nonzeros on either side, whatever its pattern.
  const rows = allocateRows(arena, size, size, half ? (rowStarts[size] >> 1) + 2 * size : rowStarts[size]);
  const places = keepsOrder(layout) ? 0 : arena.allocate(4 * size);
  for (const { start, field } of places ? layout : []) {
    const own = arena.ints(places, size).subarray(field.start, field.end);
    for (let k = 0; k < own.length; k++) own[k] = start + k;
  }
  for (const { start, field, factor } of layout) {
    for (let first = field.start, end = first; first < field.end; first = end) {
      while (end < field.end && rowStarts[end] - rowStarts[first] < WINDOW) end = Math.min(field.end, end + 16);
      const [from, to] = [rowStarts[first], rowStarts[end]];
      const parts = [
        rowStarts.subarray(first, end + 1),
        matrix.columns.subarray(from, to),
        matrix.values.subarray(from, to),
      ];
      const [starts, columns, values] = parts.map((part) => arena.hold(part));
      const firstRow = start + first - field.start;
      arena.kernels.appendRows(
        rows.address,
        firstRow,
        end - first,
        starts,
        columns,
        values,
        factor,
        places,
        Number(half),
      );
      arena.free(starts, columns, values);
    }
  }
  arena.free(places);
  arena.work += 2.5 * rowStarts[size];
  return trimRows(arena, rows);
}

export function copyLoad(
  arena: Arena,
  layout: readonly PlacedField<FieldRange>[],
  load: Float64Array,
  to: Address,
): void {
  for (const { start, end, field, factor } of layout) {
    arena.doubles(to, end).set(load.subarray(field.start, field.end), start);
    if (factor !== 1) arena.vectors(end - start).combine(to + 8 * start, 0, factor, to + 8 * start);
  }
}

export function copySolution(
  arena: Arena,
  layout: readonly PlacedField<FieldRange>[],
  from: Address,
  x: Float64Array,
): void {
  for (const { start, end, field } of layout) x.set(arena.doubles(from, end).subarray(start), field.start);
}

/** Multigrid goes from a field's space to the functions of the vertices, and aggregates those. */
export function planFor(arena: Arena, { field: { space, blockSize, start, end }, kept }: PlacedField): Plan {
  const { fromVertices, coordinates, dimension } = space;
  const located = space.alongAxes && (fromVertices !== undefined || space.onVertices);
  const nodes = { size: blockSize, components: blockSize, points: located ? coordinates : undefined };
  if (!fromVertices) return { nodes };
  let rows!: Rows;
  fromVertices((entries) => {
    rows = allocateRows(arena, end - start, (blockSize * coordinates.length) / dimension, entries);
    return viewRows(arena, rows);
  });
  const whole = trimRows(arena, rows);
  const prolongation = kept ? selectRows(arena, whole, kept) : whole;
  if (kept) freeRows(arena, whole);
  arena.work += 10 * prolongation.entries;
  return { nodes, prolongation };
}
