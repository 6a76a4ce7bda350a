// The last resort of a forced iteration: incomplete factors, which know nothing of the spaces.
import type { SystemStructure } from "../../solver.js";
import { allocateAccumulator, allocateRows, applyRows, trimRows } from "../memory/rows.js";
import { UnsuitableError } from "../preconditioned.js";
import { copyMatrix, diagonalSign, placeFields } from "./layout.js";
import type { Method } from "./method.js";

/** The factors may hold this many times the matrix's entries, and take this many multiplications for each of theirs. */
const FILL = 12;
const PRODUCTS_PER_ENTRY = 400;
const SMALL_FACTORS = 1e7;
const COARSEST_DROP = 0.1;
const RESTART = 60;

/** Scaled entries below `drop` are dropped, or larger ones if the factors would not fit. */
export function incompleteFactors({ pattern, fields }: SystemStructure, drop: number): Method {
  const { size, rowStarts } = pattern;
  const wanted = FILL * rowStarts[size] + SMALL_FACTORS;
  return {
    work: PRODUCTS_PER_ENTRY * wanted,
    bytes: 0,
    prepare(arena, matrix) {
      // Elimination fills in the diagonal that a multiplier lacks.
      const rank = new Map(
        fields.map((field) => [field, field.space?.kind === "global" ? 2 : Number(diagonalSign(matrix, field) === 0)]),
      );
      const layout = placeFields(
        matrix,
        fields.toSorted((first, second) => rank.get(first)! - rank.get(second)!),
      );
      const rows = copyMatrix(arena, matrix, layout);
      const [weights, pivots] = [arena.allocate(8 * size), arena.allocate(4 * size)];
      for (const { start, field, factor } of layout) {
        const scales = matrix.rowScales.subarray(field.start, field.end);
        arena.doubles(weights, size).set(
          scales.map((scale) => (scale / factor) ** 2),
          start,
        );
      }
      const room = Math.floor(Math.min(wanted, arena.spareBytes / 24));
      const factors = allocateRows(arena, size, size, room);
      const output = arena.record(factors.starts, factors.columns, factors.values, 0, room);
      for (let smallest = drop; ; smallest *= 10) {
        if (smallest > COARSEST_DROP)
          throw new UnsuitableError("incomplete factors of this matrix do not fit in memory");
        const work = allocateAccumulator(arena, size);
        const most = PRODUCTS_PER_ENTRY * room;
        const products = arena.kernels.factoriseIncompletely(
          rows.address,
          size,
          weights,
          smallest,
          most,
          work,
          output,
          pivots,
        );
        arena.free(work);
        if (products >= 0) break;
      }
      const { entries } = trimRows(arena, factors);
      return {
        layout,
        system: {
          size,
          weights,
          definite: false,
          restart: RESTART,
          operator: (x, y) => applyRows(arena, rows, x, y),
          preconditioner(b, x) {
            arena.kernels.substituteIncomplete(factors.address, size, pivots, b, x);
            arena.work += entries;
          },
        },
      };
    },
  };
}
