// Several fields, such as a velocity and a pressure: an upper triangle of blocks, each with multigrid or a diagonal in
// the place of its Schur complement (Elman, Silvester and Wathen).
import type { Arena } from "../memory/arena.js";
import { applyRows, buildRows, extractRows, freeRows, type Rows, transposeRows } from "../memory/rows.js";
import { buildMultigrid } from "../multigrid/hierarchy.js";
import type { Preconditioned } from "../preconditioned.js";
import { type PlacedField, planFor } from "./layout.js";

/** `sign` is that of the field's diagonal, after its factor. Fields without a diagonal come last. */
export type SignedField = PlacedField & { readonly sign: number };

const RESTART = 40;

/** The matrix is kept. */
export function blockTriangle(
  arena: Arena,
  matrix: Rows,
  symmetric: boolean,
  fields: readonly SignedField[],
): Preconditioned {
  const size = matrix.count;
  const weights = arena.allocate(8 * size);
  const blocks = fields.map((field) => {
    const { start, end } = field;
    const sign = field.sign || -1;
    const [below, above] = [
      extractRows(arena, matrix, field, { start: 0, end: start }),
      extractRows(arena, matrix, { start: 0, end: start }, field),
    ];
    const mirrored = transposeRows(arena, above);
    const own = extractRows(arena, matrix, field, field);
    const count = end - start;
    const shape = {
      count,
      width: count,
      entries: own.entries + count,
      work: 3 * (below.entries + own.entries),
      accumulators: [Math.max(start, count)],
    };
    const rows = buildRows(
      arena,
      shape,
      "complementRows",
      own.address,
      sign,
      below.address,
      mirrored.address,
      weights,
      sign < 0 ? 1 : 0,
    );
    freeRows(arena, below, mirrored, own);
    const plan = field.sign === 0 ? { nodes: { size: 1, components: 1 } } : planFor(arena, field);
    const block = buildMultigrid(arena, { symmetric, rows }, plan);
    arena.doubles(weights, size).set(arena.doubles(block.weights, count), start);
    return { start, count, sign, above, block };
  });
  const left = arena.allocate(8 * size);
  return {
    size,
    weights,
    definite: false,
    restart: RESTART,
    operator: (x, y) => applyRows(arena, matrix, x, y),
    preconditioner(b, x) {
      arena.vectors(size).combine(left, 0, 1, b);
      for (const { start, count, sign, above, block } of blocks.toReversed()) {
        const [load, own] = [left + 8 * start, x + 8 * start];
        if (sign < 0) arena.vectors(count).combine(load, 0, -1, load);
        block.preconditioner(load, own);
        if (above.entries > 0) applyRows(arena, above, own, left, -1, left);
      }
    },
  };
}
