// How much of a Newton step to take.
import { NotFiniteError } from "../../assembly/not-finite.js";
import type { FieldRange } from "../../linalg/solver.js";
import { addMultiple, divide } from "../../linalg/vectors.js";
import type { System } from "../system.js";
import { length, lengths } from "./sizes.js";

/** A nearly singular first Jacobian, as of a p-Laplacian, gives a step that is too long by many orders. */
const MOST_HALVINGS = 200;

/** The share of a step that was taken, and the residual there if it is at hand. */
export interface Move {
  readonly fraction: number;
  readonly residual?: Float64Array;
}

/** A search that fails has the term, if any, that kept its shortest step from being finite. */
type Search = Move | { readonly fraction?: undefined; readonly fault?: NotFiniteError };

export function moveFromPrevious({ unknowns, fixed, prescribed }: System, step: Float64Array, fraction: number): void {
  const { solution, previous } = unknowns;
  solution.set(previous);
  addMultiple(solution, fraction, step);
  // The sum of a value and its own correction may miss by a rounding.
  if (fraction === 1) for (let row = 0; row < fixed.length; row++) if (fixed[row]) solution[row] = prescribed[row];
  unknowns.changed("solution");
}

/** The next correction by the same Jacobian, unless it overflows. Overwrites `trial`. */
async function nextCorrection(
  system: System,
  { step, residual, trial }: Record<"step" | "residual" | "trial", Float64Array>,
  fraction: number,
): Promise<Float64Array | undefined> {
  addMultiple(trial, fraction - 1, residual);
  // After a wild step the solver must not be the one to overflow.
  const scale = Math.max(1, length(trial));
  if (!Number.isFinite(scale)) return undefined;
  const correction = divide(await system.estimate(divide(trial, scale)), 1 / scale);
  addMultiple(correction, fraction - 1, step);
  return Number.isFinite(length(correction)) ? correction : undefined;
}

/**
 * Halves the step until the residual falls or, failing that, the next correction does: that test does not depend on how
 * the equations are scaled. Noise cannot be told from descent, so only the fields that move count, and
 * a step that moves none is taken whole.
 */
export async function searchLine(
  system: System,
  step: Float64Array,
  residual: Float64Array,
  movingFields: () => Promise<FieldRange[]>,
): Promise<Search> {
  const lifts = system.lifts(step);
  let fault: NotFiniteError | undefined;
  // A shorter step would move no field.
  const [sizes, updates] = [system.unknowns.previous, step].map((vector) => lengths(system.fields, vector));
  const ratios = sizes.map((size, field) => (updates[field] > 0 ? size / updates[field] : Infinity));
  const shortest = Math.min(1, Math.max(2 ** -MOST_HALVINGS, 1e-15 * Math.min(...ratios)));
  for (let fraction = 1; fraction >= shortest; fraction /= 2) {
    moveFromPrevious(system, step, fraction);
    let trial: Float64Array;
    try {
      [trial, fault] = [await system.residual(), undefined];
    } catch (error) {
      if (!(error instanceof NotFiniteError)) throw error;
      fault = error;
      continue;
    }
    if (!lifts && length(trial) < (1 - 1e-4 * fraction) * length(residual)) return { fraction, residual: trial };
    const correction = await nextCorrection(system, { step, residual, trial }, fraction);
    if (correction === undefined) continue;
    const shortens = (fields: readonly FieldRange[]): boolean =>
      Math.hypot(...lengths(fields, correction)) <= (1 - fraction / 4) * Math.hypot(...lengths(fields, step));
    if (shortens(system.fields) || shortens(await movingFields())) return { fraction };
  }
  return { fault };
}
