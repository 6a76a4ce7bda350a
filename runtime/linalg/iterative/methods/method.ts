import type { ScaledMatrix } from "../../check/scaling.js";
import type { FieldRange } from "../../solver.js";
import type { Arena } from "../memory/arena.js";
import type { Preconditioned } from "../preconditioned.js";
import type { PlacedField } from "./layout.js";

export interface Prepared {
  readonly system: Preconditioned;
  readonly layout: readonly PlacedField<FieldRange>[];
  /** Whether the discretisation converges only like the size of the cells. */
  readonly firstOrder?: boolean;
}

/** One way to precondition the matrices of a pattern. */
export interface Method {
  /** What its setup and first solve usually take, in an arena's units. */
  readonly work: number;
  /** What it usually takes in double precision. */
  readonly bytes: number;
  /** Whether it hardly ever fails on such a matrix, if that is symmetric and has no contrasts. */
  isDependable?(matrix: ScaledMatrix): boolean;
  /** May throw UnsuitableError. */
  prepare(arena: Arena, matrix: ScaledMatrix): Prepared;
}
