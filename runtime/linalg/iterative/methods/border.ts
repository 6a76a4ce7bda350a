// Global unknowns, such as the multiplier of a mean value, have dense rows and columns. They come last, and are
// eliminated exactly from the preconditioner of the rest, which may be singular without them.
import { inverse, Matrix } from "ml-matrix";
import type { Arena } from "../memory/arena.js";
import { applyRows, extractRows, freeRows, type Rows, viewRows } from "../memory/rows.js";
import { type Preconditioned, UnsuitableError } from "../preconditioned.js";

/** By the diagonal that the last rows would get if the rest of the matrix were diagonal. */
function weighBorder(arena: Arena, below: Rows, weights: Float64Array): void {
  const { rowStarts, columns, values } = viewRows(arena, below);
  const first = below.width - below.count;
  for (let row = 0; row < below.count; row++) {
    let sum = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      sum += columns[entry] < first ? values[entry] ** 2 * weights[columns[entry]] : Math.abs(values[entry]);
    }
    weights[first + row] = 1 / sum;
  }
}

/** `prepare` is given the matrix without its last `count` rows and columns. Each may free its matrix. */
export function withBorder(
  arena: Arena,
  matrix: Rows,
  count: number,
  prepare: (core: Rows) => Preconditioned,
): Preconditioned {
  if (count === 0) return prepare(matrix);
  const size = matrix.count;
  const inner = { start: 0, end: size - count };
  const outer = { start: inner.end, end: size };
  const below = extractRows(arena, matrix, outer, { start: 0, end: size });
  const beside = extractRows(arena, matrix, inner, outer);
  const coreRows = extractRows(arena, matrix, inner, inner);
  freeRows(arena, matrix);
  const core = prepare(coreRows);
  const offset = 8 * inner.end;
  const [space, image] = [arena.vectors(size), arena.allocate(8 * count)];
  const weights = space.create();

  // Each global unknown with the core's response to it. Their images in the last rows make the Schur complement.
  const schur = new Matrix(count, count);
  const responses = Array.from({ length: count }, (_, unknown) => {
    const response = arena.zeros(8 * size);
    arena.doubles(response + offset, count)[unknown] = 1;
    applyRows(arena, beside, response + offset, weights, -1);
    core.preconditioner(weights, response);
    applyRows(arena, below, response, image);
    schur.setColumn(unknown, [...arena.doubles(image, count)]);
    return response;
  });
  let inverted: number[][];
  try {
    inverted = inverse(schur).to2DArray();
  } catch {
    throw new UnsuitableError("the equations of the global unknowns are dependent");
  }
  arena.doubles(weights, size).set(arena.doubles(core.weights, inner.end));
  weighBorder(arena, below, arena.doubles(weights, size));

  return {
    size,
    weights,
    definite: false,
    restart: core.restart,
    operator(x, y) {
      core.operator(x, y);
      applyRows(arena, beside, x + offset, y, 1, y);
      applyRows(arena, below, x, y + offset);
    },
    preconditioner(b, x) {
      core.preconditioner(b, x);
      arena.doubles(x + offset, count).fill(0);
      applyRows(arena, below, x, image, -1, b + offset);
      const left = arena.doubles(image, count);
      inverted.forEach((row, unknown) => {
        const value = row.reduce((sum, entry, k) => sum + entry * left[k], 0);
        space.combine(x, 1, value, responses[unknown]);
      });
    },
  };
}
