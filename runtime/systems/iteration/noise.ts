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
  const { unknowns, fixed } = system;
  for (let row = 0; row < fixed.length; row++) if (!fixed[row]) unknowns.solution[row] *= 1 + ROUNDING * sign();
  unknowns.changed("solution");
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
  const { unknowns, matrix } = system;
  const [solution, previous] = [unknowns.solution.slice(), unknowns.previous.slice()];
  const sign = randomSigns(seed);
  unknowns.solution.set(iterate);
  unknowns.changed("solution");
  unknowns.lag();
  const predicted = system.sizesOfProducts(matrix, iterate);
  const errors = await system.sizesOfTerms();
  const shaken = await shakenResidual(system, sign);
  for (let row = 0; row < errors.length; row++) {
    const seen = shaken ? Math.abs(shaken[row] - residual[row]) : 0;
    errors[row] = sign() * (ROUNDING * errors[row] + Math.min(seen, ROUNDING * predicted[row]));
  }
  unknowns.solution.set(previous);
  unknowns.lag();
  unknowns.solution.set(solution);
  unknowns.changed("solution");
  return lengths(system.fields, await system.estimate(errors)).map((noise) => MARGIN * noise);
}
