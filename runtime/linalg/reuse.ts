// When the factors of one matrix are to serve for the next, as in Newton's method and in time steps.
import type { CheckedInverse } from "./check/checked-inverse.js";
import { maxNorm } from "./vectors.js";

/** Cheaper factors are simply made again. */
const LEAST_WORTH = 4;
/** After a step that has changed the solution by this share, only costly factors are worth a try. */
const LARGE_STEP = 0.5;
const COSTLY = 15;

export class Reuse {
  /** The matrices that the present factors have served, and the steps spent on them. */
  private matrices = 0;
  private steps = 0;
  /** After failures, reuse rests for ever more matrices. */
  private rest = 0;
  private nextRest = 0;
  private moved = false;

  /**
   * `last` has served the matrix before. Factors are renewed once that took more steps than the mean since they were
   * made, their own cost included. A nearly singular matrix needs exact ones.
   */
  pays(last: CheckedInverse): boolean {
    const { worth = 0, stale, iterations, diagnosis } = last;
    if (stale) this.nextRest = 0;
    else this.matrices = this.steps = 0;
    this.matrices++;
    this.steps += iterations;
    if (worth < (this.moved ? COSTLY : LEAST_WORTH) || this.rest-- > 0 || diagnosis?.verdict !== "regular")
      return false;
    return diagnosis.weakest === undefined && iterations <= (worth + this.steps) / this.matrices;
  }

  /** Told of each step of a nonlinear iteration. */
  stepped(step: Float64Array, from: Float64Array): void {
    this.moved = maxNorm(step) > LARGE_STEP * maxNorm(from);
  }

  failed(): void {
    this.rest = this.nextRest;
    this.nextRest = 2 * this.nextRest + 1;
  }
}
