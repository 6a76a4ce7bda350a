// Rough costs, from counts alone, so that a choice never depends on the machine's load or the number of threads.
import type { Attempt } from "../backend.js";
import type { SparsityPattern } from "../sparse.js";
import type { Cost } from "./analysis.js";

export interface Work {
  readonly cost: Cost;
  readonly matrix: SparsityPattern & { readonly symmetric: boolean };
  /** Whether a native library does the products. */
  readonly native: boolean;
}

/** The steps that factors in single precision usually need for a direct solver's accuracy. */
const USUAL_STEPS = 7;

/** In nanoseconds, like `stepTime`. */
function factorisationTime({ cost, matrix, native }: Work, numberBytes: number): number {
  const dense = cost.flops / (native ? 40 : 18) + 1.2 * cost.factorBytes;
  return (dense * numberBytes) / 8 + 10 * matrix.rowStarts[matrix.size] + 200 * matrix.size;
}

/** A substitution and a residual. */
function stepTime({ cost, matrix }: Work, numberBytes: number): number {
  const passes = matrix.symmetric ? 2 : 1;
  return (passes * cost.factorBytes * (4 + numberBytes)) / 100 + 1.5 * matrix.rowStarts[matrix.size] + 60 * matrix.size;
}

/** Undefined for factors so cheap that nothing is to be gained by keeping them. */
export function solvesPerFactorisation(work: Work, numberBytes: number): number | undefined {
  const time = factorisationTime(work, numberBytes);
  return numberBytes === 8 && time < 2e7 ? undefined : time / stepTime(work, numberBytes);
}

/** Factors that will serve for later matrices too are iterated on anyway, and then are quicker to read. A small system gains nothing. */
export function prefersSingle(work: Work, rough: Attempt["rough"]): boolean {
  const saved = factorisationTime(work, 8) - factorisationTime(work, 4) + stepTime(work, 8);
  return saved > 5e7 && saved > (rough === "reused" ? 1.2 : 1.5) * USUAL_STEPS * stepTime(work, 4);
}

/** The margins are for delayed pivots and for the vectors of a solve. */
export const neededBytes = ({ factorBytes, activeBytes }: Cost, size: number, numberBytes: number): number =>
  numberBytes === 8
    ? 1.05 * factorBytes + 1.2 * activeBytes + 80 * size
    : 0.56 * factorBytes + 0.6 * activeBytes + 240 * size;
