// Sparse matrices in an arena, and the algebra on them.
import type { SparseRows } from "../../sparse.js";
import type { Arena } from "./arena.js";
import type { Address, RowKernels } from "./kernels.js";

/** Compressed sparse rows, with columns in no order. `address` is that of the record which the kernels take. */
export interface Rows {
  readonly address: Address;
  readonly count: number;
  readonly width: number;
  readonly entries: number;
  readonly starts: Address;
  readonly columns: Address;
  readonly values: Address;
}

export function allocateRows(arena: Arena, count: number, width: number, entries: number): Rows {
  // Kernels write an entry before they know whether to keep it.
  const [starts, columns, values] = [4 * (count + 2), 4 * (entries + 1), arena.valueBytes * (entries + 1)].map(
    (bytes) => arena.allocate(bytes),
  );
  arena.ints(starts, 1)[0] = 0;
  return { address: arena.record(starts, columns, values), count, width, entries, starts, columns, values };
}

/** Gives back the room that the rows have not used. */
export function trimRows(arena: Arena, rows: Rows): Rows {
  const entries = arena.ints(rows.starts, rows.count + 1)[rows.count];
  arena.shrink(rows.columns, 4 * entries);
  arena.shrink(rows.values, arena.valueBytes * entries);
  return { ...rows, entries };
}

export function freeRows(arena: Arena, ...all: Rows[]): void {
  arena.free(...all.flatMap(({ address, starts, columns, values }) => [address, starts, columns, values]));
}

export function holdRows(arena: Arena, { rowStarts, columns, values }: SparseRows, width: number): Rows {
  const count = rowStarts.length - 1;
  const entries = rowStarts[count];
  const rows = allocateRows(arena, count, width, entries);
  arena.ints(rows.starts, count + 1).set(rowStarts);
  arena.ints(rows.columns, entries).set(columns.subarray(0, entries));
  arena.reals(rows.values, entries).set(values.subarray(0, entries));
  arena.work += 2 * entries;
  return rows;
}

/** Valid until the next allocation. */
export function viewRows(arena: Arena, { count, entries, starts, columns, values }: Rows): SparseRows {
  return {
    rowStarts: arena.ints(starts, count + 1),
    columns: arena.ints(columns, entries),
    values: arena.reals(values, entries),
  };
}

/** An accumulator for rows of this width. Its record comes first, and all of it is one block. */
export function allocateAccumulator(arena: Arena, width: number): Address {
  const address = arena.allocate(64 + 16 * (width + 1));
  const [sums, marks, list] = [0, 8, 12].map((bytes) => address + 64 + bytes * (width + 1));
  arena.erase(sums, list - sums);
  arena.ints(address, 3).set([sums, marks, list]);
  return address;
}

interface Shape {
  readonly count: number;
  readonly width: number;
  /** A guess. One that is too low costs another attempt. */
  readonly entries: number;
  readonly work: number;
  /** The widths of the kernel's accumulators. */
  readonly accumulators?: readonly number[];
}

/** Each thread writes its rows to a stretch of its own, and the stretches are then joined. */
export function buildRows<Name extends keyof RowKernels>(
  arena: Arena,
  shape: Shape,
  kernel: Name,
  ...rest: RowKernels[Name]
): Rows {
  const { count, width, work, accumulators = [] } = shape;
  const scratchBytes = 16 * accumulators.reduce((sum, length) => sum + length, 1);
  const bounds = arena.divide(count, work, Math.floor(arena.spareBytes / 2 / scratchBytes));
  const parts = bounds.length - 1;
  const room = Math.ceil(((parts > 1 ? 1.25 : 1) * shape.entries) / parts) + 4096;
  const rows = allocateRows(arena, count, width, room * parts);
  const { starts, columns, values } = rows;
  const scratch = Array.from({ length: parts }, (_, part) => [
    arena.record(starts, columns, values, part * room, (part + 1) * room - 1),
    ...accumulators.map((length) => allocateAccumulator(arena, length)),
  ]);
  const ends = arena.runParts(kernel, bounds, work, (part) => [...scratch[part], ...rest]);
  arena.free(...scratch.flat());
  if (ends.includes(-1)) {
    freeRows(arena, rows);
    return buildRows(arena, { ...shape, entries: 4 * room * parts }, kernel, ...rest);
  }
  for (let part = 1, end = ends[0]; part < parts; end += ends[part] - part++ * room) {
    arena.ints(columns, rows.entries).copyWithin(end, part * room, ends[part]);
    arena.reals(values, rows.entries).copyWithin(end, part * room, ends[part]);
    arena.kernels.shiftStarts(starts, bounds[part], bounds[part + 1], end - part * room);
  }
  return trimRows(arena, rows);
}

const meanLength = ({ entries, count }: Rows): number => entries / Math.max(1, count);

/** Of two or three matrices. `rowLength` is a generous guess at the mean length of the product's rows. */
export function multiplyRows(arena: Arena, [left, middle, right]: readonly Rows[], rowLength: number): Rows {
  const terms = left.entries * meanLength(middle);
  const distinct = Math.min(terms, 3 * left.entries);
  const { count } = left;
  const { width } = right ?? middle;
  const shape = {
    count,
    width,
    entries: count * Math.min(width, rowLength),
    work: 40 * count + 8 * left.entries + terms + (right ? distinct * (4 + meanLength(right)) : 0),
    accumulators: [middle.width, right?.width ?? 0],
  };
  return buildRows(arena, shape, "multiplyRows", left.address, middle.address, right?.address ?? 0);
}

/** First + factor × second. */
export function addRows(arena: Arena, first: Rows, factor: number, second: Rows): Rows {
  const { count, width } = first;
  const entries = first.entries + second.entries;
  const shape = { count, width, entries, work: 3 * entries, accumulators: [width] };
  return buildRows(arena, shape, "addRows", first.address, factor, second.address);
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

export function extractRows(arena: Arena, matrix: Rows, rows: Span, columns: Span): Rows {
  const starts = arena.ints(matrix.starts, matrix.count + 1);
  const entries = starts[rows.end] - starts[rows.start];
  const shape = { count: rows.end - rows.start, width: columns.end - columns.start, entries, work: 2 * entries };
  return buildRows(arena, shape, "extractRows", matrix.address, rows.start, columns.start, shape.width);
}

/** The rows and the columns that are listed, in that order. By default, all columns. */
export function selectRows(arena: Arena, matrix: Rows, rows: Int32Array, columns?: Int32Array): Rows {
  const [listed, places] = [arena.hold(rows), columns ? arena.allocate(4 * matrix.width) : 0];
  if (columns) {
    const view = arena.ints(places, matrix.width).fill(-1);
    for (let k = 0; k < columns.length; k++) view[columns[k]] = k;
  }
  const starts = arena.ints(matrix.starts, matrix.count + 1);
  let entries = 0;
  for (let k = 0; k < rows.length; k++) entries += starts[rows[k] + 1] - starts[rows[k]];
  const shape = { count: rows.length, width: columns?.length ?? matrix.width, entries, work: 2 * entries };
  const selection = buildRows(arena, shape, "selectRows", matrix.address, listed, places);
  arena.free(listed, places);
  return selection;
}

export function transposeRows(arena: Arena, { address, count, width, entries }: Rows): Rows {
  const result = allocateRows(arena, width, count, entries);
  arena.ints(result.starts, width + 2).fill(0);
  arena.kernels.transposeRows(address, count, width, result.address);
  arena.work += 4 * entries;
  return result;
}

/** y = base + factor × matrix × x, where `base` may be y. */
export function applyRows(arena: Arena, matrix: Rows, x: Address, y: Address, factor = 1, base: Address = 0): void {
  const work = 0.6 * matrix.entries + 1.2 * matrix.count;
  arena.run("multiplyVector", matrix.count, work, matrix.address, factor, x, base, y);
}
