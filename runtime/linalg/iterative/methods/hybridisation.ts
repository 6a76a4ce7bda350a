// Mixed methods whose only continuous field is a flux. Each cell gets its own copy of the flux, and a multiplier on the
// facets joins the copies again. The cells are then eliminated one by one, which is exact, and leaves a system like a
// Laplacian's for the multiplier: the trace of the potential (Arnold and Brezzi; Dobrev and others, algebraically).
import type { CellMatrices } from "../../solver.js";
import type { Arena } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import {
  addRows,
  applyRows,
  buildRows,
  extractRows,
  freeRows,
  holdRows,
  multiplyRows,
  type Rows,
  viewRows,
} from "../memory/rows.js";
import { buildMultigrid, type Plan } from "../multigrid/hierarchy.js";
import { type Preconditioned, UnsuitableError } from "../preconditioned.js";
import { withBorder } from "./border.js";
import { requirePivots } from "./condensation.js";
import { type PlacedField, planFor } from "./layout.js";

/** In this order. Multipliers on facets and global unknowns are kept in the reduced system. */
export interface MixedFields {
  readonly flux: PlacedField;
  readonly onFacets: readonly PlacedField[];
  readonly global: readonly PlacedField[];
  readonly discontinuous: readonly PlacedField[];
}

const unknownsOfCell = ({ field }: PlacedField): number => field.space.nodesPerCell * field.blockSize;

function listUnknowns(table: Int32Array, size: number, offset: number, { start, field }: PlacedField): void {
  const { blockSize } = field;
  const { nodes, nodesPerCell } = field.space;
  for (let first = offset, at = 0; at < nodes.length; first += size) {
    for (let node = 0, place = first; node < nodesPerCell; node++, at++) {
      for (let block = 0; block < blockSize; block++) table[place++] = start + nodes[at] * blockSize + block;
    }
  }
}

/** The record of ../wasm/cells.ts. */
function describeCells(
  arena: Arena,
  local: readonly PlacedField[],
  unknowns: number,
  keptEnd: number,
): { cells: Address; count: number; size: number } {
  const [flux] = local;
  const count = flux.field.space.nodes.length / flux.field.space.nodesPerCell;
  const size = local.reduce((sum, field) => sum + unknownsOfCell(field), 0);
  const [table, firsts, seconds] = [count * size, unknowns, unknowns].map((length) => arena.allocate(4 * length));
  let offset = 0;
  for (const field of local) {
    listUnknowns(arena.ints(table, count * size), size, offset, field);
    offset += unknownsOfCell(field);
  }
  for (const copies of [firsts, seconds]) arena.ints(copies, unknowns).fill(-1);
  const cells = arena.record(table, firsts, seconds, size, unknownsOfCell(flux), flux.end, keptEnd);
  if (!arena.kernels.findCopies(cells, count)) throw new UnsuitableError("more than two cells share a flux");
  return { cells, count, size };
}

/**
 * Gives the kept unknowns their part in the functions of the vertices. Each takes the value that satisfies its own row
 * if its neighbours have that value too, which is right for constants whatever the multiplier's sign and units.
 */
function extendPlan(arena: Arena, plan: Plan, reduced: Rows, blockSize: number): Plan {
  const given = plan.prolongation!;
  const [own, kept] = [
    { start: 0, end: given.count },
    { start: given.count, end: reduced.count },
  ];
  if (kept.start === kept.end) return plan;
  const couplings = extractRows(arena, reduced, kept, own);
  const extension = multiplyRows(arena, [couplings, given], 64);
  const [matrix, added, known] = [reduced, extension, given].map((rows) => viewRows(arena, rows));
  const rowStarts = new Int32Array(reduced.count + 1);
  const [columns, values] = [
    new Int32Array(given.entries + extension.entries),
    new Float64Array(given.entries + extension.entries),
  ];
  rowStarts.set(known.rowStarts);
  columns.set(known.columns);
  columns.set(added.columns, given.entries);
  values.set(known.values);
  for (let row = kept.start; row < kept.end; row++) {
    let sum = 0;
    for (let entry = matrix.rowStarts[row]; entry < matrix.rowStarts[row + 1]; entry++) {
      const column = matrix.columns[entry];
      if (column >= kept.start && (column - row) % blockSize === 0) sum += matrix.values[entry];
    }
    const [first, end] = added.rowStarts.subarray(row - kept.start);
    for (let entry = first; entry < end; entry++)
      values[given.entries + entry] = sum > 0 ? -added.values[entry] / sum : 0;
    rowStarts[row + 1] = given.entries + end;
  }
  freeRows(arena, couplings, extension, given);
  return { ...plan, prolongation: holdRows(arena, { rowStarts, columns, values }, given.width) };
}

/** Frees the matrix. */
export function hybridise(
  arena: Arena,
  matrix: Rows,
  symmetric: boolean,
  fields: MixedFields,
  cellMatrices: CellMatrices,
): Preconditioned {
  const { flux, onFacets, global, discontinuous } = fields;
  const kept = { start: flux.end, end: [flux, ...onFacets, ...global].at(-1)!.end };
  const { cells, count, size } = describeCells(arena, [flux, ...discontinuous], matrix.count, kept.end);
  const copies = count * size;

  const inverses = arena.allocate(arena.valueBytes * copies * size);
  const work = copies * size * (8 + size);
  const bounds = arena.divide(count, work);
  const scratch = bounds.slice(1).map(() => arena.allocate(8 * size * (size + 3)));
  const shareCount = count * unknownsOfCell(flux) ** 2;
  const shares = arena.zeros(8 * shareCount);
  cellMatrices.addTo(arena.doubles(shares, shareCount), flux.field);
  arena.work += cellMatrices.work;
  const pivots = arena.runParts("invertCells", bounds, work, (part) => [
    scratch[part],
    cells,
    matrix.address,
    shares,
    flux.factor,
    inverses,
  ]);
  requirePivots(pivots);
  arena.free(shares, ...scratch);

  const shape = { entries: 2 * kept.end, work: 10 * copies };
  const constraints = buildRows(
    arena,
    { ...shape, count: kept.end, width: copies },
    "constrainCopies",
    cells,
    matrix.address,
  );
  const loads = buildRows(arena, { ...shape, count: copies, width: kept.end }, "loadCopies", cells, matrix.address);
  const own = extractRows(arena, matrix, kept, kept);
  const direct = placeLast(arena, own, kept.end);
  freeRows(arena, matrix, own);
  const rowLength = 2 * unknownsOfCell(flux) + 2 * global.length;
  const product = {
    count: kept.end,
    width: kept.end,
    entries: kept.end * rowLength,
    work: 8 * constraints.entries * size,
  };
  const factors = [constraints.address, inverses, loads.address] as const;
  let reduced = buildRows(arena, { ...product, accumulators: [kept.end] }, "reduceCells", size, ...factors);
  if (direct) {
    const first = reduced;
    reduced = addRows(arena, first, -1, direct);
    freeRows(arena, first, direct);
  }

  const globalCount = global.reduce((sum, { start, end }) => sum + end - start, 0);
  const system = withBorder(arena, reduced, globalCount, (rows) =>
    buildMultigrid(arena, { symmetric, rows }, extendPlan(arena, planFor(arena, flux), rows, flux.field.blockSize)),
  );
  const [load, solution] = [arena.allocate(8 * copies), arena.allocate(8 * copies)];
  const [keptSpace, offset] = [arena.vectors(kept.end - kept.start), 8 * kept.start];
  const solveCells = (): number => arena.run("solveCells", count, copies * size, size, inverses, load, solution);
  return {
    ...system,
    reduction: {
      reduce(whole, target) {
        arena.run("toCopies", copies, 2 * copies, cells, whole, load);
        solveCells();
        applyRows(arena, constraints, solution, target);
        keptSpace.combine(target + offset, 1, -1, whole + offset);
      },
      expand(multipliers, whole) {
        applyRows(arena, loads, multipliers, load, -1, load);
        solveCells();
        arena.run("fromCopies", matrix.count, 5 * matrix.count, cells, inverses, solution, whole);
        keptSpace.combine(whole + offset, 0, 1, multipliers + offset);
      },
    },
  };
}

/** A square block as the last rows and columns of a larger matrix. Undefined if it is zero. */
function placeLast(arena: Arena, block: Rows, size: number): Rows | undefined {
  if (block.entries === 0) return undefined;
  const { rowStarts, columns, values } = viewRows(arena, block);
  const first = size - block.count;
  const starts = new Int32Array(size + 1);
  starts.set(rowStarts, first);
  return holdRows(
    arena,
    { rowStarts: starts, columns: columns.map((column) => first + column), values: values.slice() },
    size,
  );
}
