import type { ScaledMatrix } from "../../check/scaling.js";
import type { Arena } from "../memory/arena.js";
import { applyRows } from "../memory/rows.js";
import { copyMatrix } from "./layout.js";
import type { Method, Prepared } from "./method.js";

const RESTART = 60;

/** The system with the preconditioner that a method, which reduces nothing, builds for another matrix. */
export function prepareFrom(arena: Arena, method: Method, given: ScaledMatrix, matrix: ScaledMatrix): Prepared {
  const { layout, system } = method.prepare(arena, given);
  const { size, weights, preconditioner } = system;
  const rows = copyMatrix(arena, matrix, layout);
  return {
    layout,
    system: {
      size,
      weights,
      preconditioner,
      operator: (x, y) => applyRows(arena, rows, x, y),
      definite: false,
      restart: RESTART,
    },
  };
}
