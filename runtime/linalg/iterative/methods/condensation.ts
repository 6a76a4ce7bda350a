// Static condensation: the unknowns inside each cell are eliminated, and the iteration runs on the Schur complement.
import { newDoubles, newInts } from "../../allocation.js";
import type { ScaledMatrix } from "../../check/scaling.js";
import type { Arena } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import {
  addRows,
  allocateRows,
  applyRows,
  freeRows,
  multiplyRows,
  type Rows,
  selectRows,
  viewRows,
} from "../memory/rows.js";
import { type Reduction, UnsuitableError } from "../preconditioned.js";
import { copyMatrix, diagonalSign, type PlacedField } from "./layout.js";
import type { LocalUnknowns } from "./local-unknowns.js";

export interface Condensed {
  /** With a positive diagonal in the first field, if that has one. */
  readonly rows: Rows;
  /** The fields that have unknowns left. */
  readonly fields: readonly PlacedField[];
  readonly reduction: Reduction;
}

/** The elimination loses the digits by which a cell's scaled pivot is small. */
const SMALLEST_PIVOT = 1e-11;

export function requirePivots(pivots: readonly number[]): void {
  if (!(Math.min(...pivots) > SMALLEST_PIVOT)) throw new UnsuitableError("the cells cannot be eliminated one by one");
}

/** The places in the layout of the local unknowns and of the others, and the fields of those. */
function separate(
  layout: readonly PlacedField[],
  members: Int32Array,
): { local: Int32Array; kept: Int32Array; fields: PlacedField[] } {
  const size = layout.at(-1)!.end;
  const places = newInts(size);
  for (const { start, field } of layout)
    for (let k = field.start; k < field.end; k++) places[k] = start + k - field.start;
  const local = members.map((unknown) => places[unknown]);
  const isLocal = new Uint8Array(size);
  for (let k = 0; k < local.length; k++) isLocal[local[k]] = 1;
  const kept = newInts(size - local.length);
  let end = 0;
  const fields = layout.flatMap((placed) => {
    const start = end;
    for (let place = placed.start; place < placed.end; place++) if (!isLocal[place]) kept[end++] = place;
    if (end === start) return [];
    const whole = end - start === placed.end - placed.start;
    return [{ ...placed, start, end, kept: whole ? undefined : kept.slice(start, end).map((k) => k - placed.start) }];
  });
  return { local, kept, fields };
}

/** Frees the blocks. */
function invertBlocks(arena: Arena, blocks: Rows, { members, firsts }: LocalUnknowns, allScales: Float64Array): Rows {
  const { count } = blocks;
  const [starts, scales] = [newInts(count + 1), newDoubles(count)];
  let [largest, entries] = [0, 0];
  for (let block = 1; block < firsts.length; block++) {
    const size = firsts[block] - firsts[block - 1];
    largest = Math.max(largest, size);
    for (let row = firsts[block - 1]; row < firsts[block]; row++) {
      starts[row + 1] = entries += size;
      scales[row] = allScales[members[row]];
    }
  }
  const inverses = allocateRows(arena, count, count, entries);
  arena.ints(inverses.starts, count + 1).set(starts);
  const work = entries * (4 + largest / 2);
  const bounds = arena.divide(firsts.length - 1, work);
  const scratch = bounds.slice(1).map(() => arena.allocate(8 * largest * (largest + 1)));
  const held = [arena.hold(firsts), arena.hold(scales)];
  requirePivots(
    arena.runParts("invertBlocks", bounds, work, (part) => [
      scratch[part],
      held[0],
      blocks.address,
      held[1],
      inverses.address,
    ]),
  );
  arena.free(...scratch, ...held);
  freeRows(arena, blocks);
  return inverses;
}

function gather(arena: Arena, from: Address, size: number, places: Int32Array, to: Address): void {
  const [source, target] = [arena.doubles(from, size), arena.doubles(to, places.length)];
  for (let k = 0; k < places.length; k++) target[k] = source[places[k]];
}

function scatter(arena: Arena, from: Address, places: Int32Array, to: Address, size: number): void {
  const [source, target] = [arena.doubles(from, places.length), arena.doubles(to, size)];
  for (let k = 0; k < places.length; k++) target[places[k]] = source[k];
}

export function condense(
  arena: Arena,
  matrix: ScaledMatrix,
  layout: readonly PlacedField[],
  unknowns: LocalUnknowns,
): Condensed {
  const { size } = matrix;
  const { local, kept, fields } = separate(layout, unknowns.members);
  const whole = copyMatrix(arena, matrix, layout);
  const [blocks, outward, inward, own] = [local, kept].flatMap((rows) =>
    [local, kept].map((columns) => selectRows(arena, whole, rows, columns)),
  );
  freeRows(arena, whole);
  const inverses = invertBlocks(arena, blocks, unknowns, matrix.columnScales);
  const aroundCell = Math.ceil((3 * outward.entries) / local.length);
  const responses = multiplyRows(arena, [inverses, outward], aroundCell);
  freeRows(arena, outward);
  const product = multiplyRows(arena, [inward, responses], 3 * aroundCell);
  const rows = addRows(arena, own, -1, product);
  freeRows(arena, own, product);
  const view = viewRows(arena, rows);
  const sign = (fields.length > 0 && diagonalSign(view, fields[0])) || 1;
  if (sign < 0) for (let entry = 0; entry < rows.entries; entry++) view.values[entry] *= -1;

  const [load, solution] = [arena.allocate(8 * local.length), arena.allocate(8 * local.length)];
  const reduction: Reduction = {
    reduce(given, reduced) {
      gather(arena, given, size, local, load);
      gather(arena, given, size, kept, reduced);
      applyRows(arena, inverses, load, solution);
      applyRows(arena, inward, solution, reduced, -1, reduced);
      if (sign < 0) arena.vectors(kept.length).combine(reduced, 0, -1, reduced);
    },
    expand(reduced, given) {
      applyRows(arena, responses, reduced, solution, -1, solution);
      scatter(arena, solution, local, given, size);
      scatter(arena, reduced, kept, given, size);
    },
  };
  return { rows, fields, reduction };
}
