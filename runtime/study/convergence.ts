// When an iteration has converged. Each field is judged by its own size, so that no unit or contrast can hide one.
import type { FieldRange } from "../linalg/solver.js";
import { addMultiple, dot, maxNorm } from "../linalg/vectors.js";
import type { System } from "./system.js";

export const DEFAULT_TOLERANCE = 1e-10;
/** Relative updates below these may be rounding noise, which an ill-conditioned system amplifies. */
export const NOISE_FLOOR = { byDefault: 1e-6, whenGiven: 1e-13 };
/** A residual that is this share of its terms holds nothing but their rounding. */
export const ROUNDING = 1e-14;
/** A field that tends to zero is measured against this share of its first size. */
const SHARE_OF_START = 1e-4;

export function length(vector: Float64Array): number {
  const square = dot(vector, vector);
  if (square > 1e-250 && square < Infinity) return Math.sqrt(square);
  const largest = maxNorm(vector);
  if (!(largest > 0 && largest < Infinity)) return largest;
  const scaled = vector.map((entry) => entry / largest);
  return largest * Math.sqrt(dot(scaled, scaled));
}

export class ConvergenceTest {
  private readonly starts: readonly number[];
  private readonly quadratic: boolean;
  private last: readonly number[] = [];
  private lastStep?: Float64Array;
  /** The fields whose updates have stopped falling, and lost their direction, since the residual came down to rounding. */
  private readonly noisy = new Set<number>();
  /** Of the last residual. It takes passes over the matrix, so it waits to be asked, before the solution moves. */
  backwardError = (): number => Infinity;
  /** Whether more iterations would only stir the noise. */
  exhausted = false;

  constructor(
    private readonly system: System,
    private readonly tolerance?: number,
  ) {
    const { nonlinear, rest } = system.state.discretisation.module.residual;
    this.quadratic = nonlinear && rest.every(({ accesses }) => accesses.every(({ role }) => role !== "lagged"));
    this.starts = this.lengths(system.state.solution);
  }

  lengths(vector: Float64Array): number[] {
    return this.system.fields.map(({ start, end }) => length(vector.subarray(start, end)));
  }

  /** For each equation that holds the field: the largest share of a row's terms that the field's update makes up. */
  private influences(field: FieldRange, step: Float64Array, next: Float64Array): number[] {
    const { pattern, matrix, fields } = this.system;
    const { rowStarts, columns } = pattern;
    return fields.flatMap(({ start, end }) => {
      let largest = -1;
      for (let row = start; row < end; row++) {
        let [change, scale] = [0, 0];
        for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
          const column = columns[entry];
          scale += Math.abs(matrix[entry] * next[column]);
          if (column >= field.start && column < field.end) change += Math.abs(matrix[entry] * step[column]);
        }
        if (change > 0) largest = Math.max(largest, change / scale);
      }
      return largest < 0 ? [] : [largest];
    });
  }

  /** Whether the state's solution, which has this residual, plus this full step is the answer. */
  accepts(step: Float64Array, residual: Float64Array): boolean {
    const { fields, state } = this.system;
    const tolerance = this.tolerance ?? DEFAULT_TOLERANCE;
    const floor = this.tolerance === undefined ? NOISE_FLOOR.byDefault : NOISE_FLOOR.whenGiven;
    const next = state.solution.slice();
    addMultiple(next, 1, step);
    const updates = this.lengths(step);
    const sizes = this.lengths(next).map((size, field) => Math.max(size, SHARE_OF_START * this.starts[field]));
    const { last } = this;
    this.last = updates;
    // Newton's updates fall quadratically, so one that falls by less than a fifth has met the noise.
    const stalled = updates.map((update, field) => update >= (this.quadratic ? 0.8 : 1) * (last[field] ?? Infinity));
    // The first residual does not show how far the Dirichlet values are from being met.
    let known = this.system.lifts(step) ? Infinity : undefined;
    const backwardError = (this.backwardError = (): number => (known ??= this.system.backwardError(residual)));
    const { lastStep = step } = this;
    this.lastStep = step;
    // A field that runs away, where a law saturates, also leaves ever less of a residual.
    fields.forEach(({ start, end }, field) => {
      const turns = dot(step.subarray(start, end), lastStep.subarray(start, end)) <= 0;
      if (stalled[field] && (turns || updates[field] <= DEFAULT_TOLERANCE * sizes[field])) this.noisy.add(field);
    });
    if (this.noisy.size > 0 && !(backwardError() <= ROUNDING)) this.noisy.clear();
    this.exhausted = this.noisy.size === fields.length;
    const open = [...fields.keys()].filter((field) => {
      const [update, size] = [updates[field], sizes[field]];
      // A Picard iteration may also stall by drifting or circling, which leaves a residual.
      const stuck = stalled[field] && (this.quadratic || backwardError() <= DEFAULT_TOLERANCE);
      const cannotImprove = stuck || (this.quadratic && update <= 0.01 * last[field]);
      return !(update <= tolerance * size || (cannotImprove && Math.max(update, last[field]) <= floor * size));
    });
    if (open.every((field) => this.noisy.has(field))) return true;
    if (open.length === fields.length) return false;
    // A field whose answer is zero, like a multiplier, holds only noise: what counts is its effect on the equations.
    return open.every((field) => {
      const influences = this.influences(fields[field], step, next);
      // One that has digits of its own goes on until its updates are lost in the rounding of every equation.
      if (updates[field] < 1e-3 * sizes[field] && !stalled[field]) return influences.every((share) => share <= 1e-14);
      return (
        influences.every((share) => share <= tolerance) ||
        (stalled[field] && backwardError() <= DEFAULT_TOLERANCE && influences.some((share) => share <= 1e-12))
      );
    });
  }
}
