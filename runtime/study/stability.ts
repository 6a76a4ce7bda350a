// `weakform stability`: which meshes it looks at, and what it concludes from their constants.
import type { FormModule } from "../contract.js";
import { LARGEST_COUNTED_KERNEL } from "../systems/spectral/inf-sup.js";
import type { PlanOptions } from "./plan.js";
import type { Level } from "./results.js";
import { slotsIn } from "./settings.js";

/** A constant that falls faster than this power of h is taken to tend to 0. */
const STEEPEST_FALL = 0.3;
/** For a file that does not say how far to refine uniformly. */
const USUAL_STUDY = { levels: 4, maxUnknowns: 100_000 };

/** The file's study, made uniform. One over a param stays if that param shapes the mesh. */
export function uniformStudy(given: FormModule, options: PlanOptions): [FormModule, PlanOptions] {
  const { levels, sweep, adapt, maximumUnknowns, location } = given.study;
  const follows = (slot: number): boolean => {
    const entry = given.numbers[slot];
    return entry.kind === "parameter" && (entry.name === sweep?.parameter || entry.initial.numbers.some(follows));
  };
  const study = {
    levels: adapt === undefined ? levels : undefined,
    sweep: slotsIn([given.mesh, given.figures]).some(follows) ? sweep : undefined,
    maximumUnknowns,
    location,
  };
  const bounds = [study.levels, study.sweep, maximumUnknowns, options.levels, options.maxUnknowns];
  return [{ ...given, study }, bounds.every((bound) => bound === undefined) ? USUAL_STUDY : {}];
}

export function judgeStability(levels: readonly Level[]): { passed: boolean; verdict: string } {
  const singular = levels.findLast(({ kernel }) => kernel);
  const rate = levels.at(-1)?.rates.constant ?? null;
  if (singular) {
    const { kernel, unknowns } = singular;
    const dimension = kernel === LARGEST_COUNTED_KERNEL ? `${kernel} or more` : kernel;
    const causes = "look for spaces that are no stable pair, or for a missing boundary condition or constraint";
    return {
      passed: false,
      verdict: `with ${unknowns} unknowns the operator has a kernel of dimension ${dimension}; ${causes}`,
    };
  }
  if (rate === null)
    return {
      passed: true,
      verdict: "the operator has no kernel; only a finer mesh can show whether its constant falls",
    };
  if (rate <= STEEPEST_FALL)
    return { passed: true, verdict: "the operator has no kernel, and its constant does not fall with h" };
  return { passed: false, verdict: `the constant still falls like h^${rate.toFixed(2)} on the last mesh` };
}
