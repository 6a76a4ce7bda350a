// How large an update the rounding of the residual alone would cause. No choice of units changes this.
import { NotFiniteError } from "../../assembly/not-finite.js";
import type { System } from "../system.js";
import { lengths } from "./sizes.js";

const ROUNDING = 4 * Number.EPSILON;
/** The estimate is one random draw, and so is the update that it is compared with. */
const MARGIN = 8;

/** The same signs on every run. */
function randomSigns(seed: number): () => number {
  let bits = seed;
  return () => ((bits = (Math.imul(bits, 1664525) + 1013904223) | 0) < 0 ? -1 : 1);
}

/** Undefined if the iterate lies on the edge of a term's domain. */
async function shakenResidual(system: System, sign: () => number): Promise<Float64Array | undefined> {
  const { state, fixed } = system;
  for (let row = 0; row < fixed.length; row++) if (!fixed[row]) state.solution[row] *= 1 + ROUNDING * sign();
  state.changed("solution");
  try {
    return await system.residual();
  } catch (error) {
    if (error instanceof NotFiniteError) return undefined;
    throw error;
  }
}

/**
 * For each field, at the iterate where the Jacobian was last factorised. The Jacobian overstates what the last bits of
 * the iterate do to a law with a cusp, and shaking them overstates it at a jump, so each row takes the smaller of the two.
 */
export async function roundingNoise(
  system: System,
  iterate: Float64Array,
  residual: Float64Array,
  seed: number,
): Promise<number[]> {
  const { state, matrix } = system;
  const [solution, previous] = [state.solution.slice(), state.previous.slice()];
  const sign = randomSigns(seed);
  state.solution.set(iterate);
  state.changed("solution");
  state.lag();
  const predicted = system.sizesOfProducts(matrix, iterate);
  const errors = await system.sizesOfTerms();
  const shaken = await shakenResidual(system, sign);
  for (let row = 0; row < errors.length; row++) {
    const seen = shaken ? Math.abs(shaken[row] - residual[row]) : 0;
    errors[row] = sign() * (ROUNDING * errors[row] + Math.min(seen, ROUNDING * predicted[row]));
  }
  state.solution.set(previous);
  state.lag();
  state.solution.set(solution);
  state.changed("solution");
  return lengths(system.fields, await system.substitute(errors)).map((noise) => MARGIN * noise);
}
