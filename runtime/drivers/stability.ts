// Takes the inf-sup constant of each system, and solves those whose solution a Jacobian may read.
import type { Stability, State } from "../assembly/state.js";
import type { SystemDescriptor } from "../contract.js";
import { WeakformError } from "../errors.js";
import { NO_EFFORT, type Outcome } from "../systems/sequence.js";
import { applyInitialValues } from "../systems/solve.js";
import { infSupConstant, LARGEST_COUNTED_KERNEL } from "../systems/spectral/inf-sup.js";
import { withPositivePeak } from "../systems/spectral/modes.js";
import { solveSteady, type SteadyOptions } from "./steady.js";

function warnOfTraces({ discretisation: { module, options } }: State, { norm }: SystemDescriptor): void {
  for (const [field, name] of norm?.names ?? []) {
    const { onFacets, location, name: own } = module.fields[field];
    if (!onFacets) continue;
    const remedy = "if the method's norm is another, state it with 'stability norm=FORM'";
    options.warn?.(`'${own}' is measured in ${name} of its facets; ${remedy}`, location);
  }
}

/** Returns the failure of a solve, which then leaves the first iterate. */
async function trySolving(state: State, options: SteadyOptions, index: number): Promise<Outcome | WeakformError> {
  try {
    return await solveSteady(state, options, [index]);
  } catch (error) {
    if (!(error instanceof WeakformError)) throw error;
    const unknowns = state.unknowns(state.discretisation.module.systems[index].unknowns);
    unknowns.solution.fill(0);
    await applyInitialValues({ state, unknowns });
    unknowns.lag();
    return error;
  }
}

export async function examineStability(state: State, options: SteadyOptions): Promise<Outcome> {
  const { systems } = state.discretisation.module;
  let outcome = NO_EFFORT;
  let [constant, kernel] = [Infinity, 0];
  let worst: Stability["mode"] | undefined;
  for (const [index, descriptor] of systems.entries()) {
    const { unknowns, rest, eigenproblem } = descriptor;
    warnOfTraces(state, descriptor);
    const solved = rest.length > 0 ? await trySolving(state, options, index) : { iterations: 1 };
    if (eigenproblem) {
      const [real, imag] = await state.formula(eigenproblem.near);
      state.setEigenvalue(eigenproblem.name, "selected", [real, imag]);
    }
    const least = await infSupConstant(state, descriptor, options.solver, options.clock);
    // A kernel is why the solve has failed. Without one, the Jacobian at the first iterate says nothing.
    if (solved instanceof WeakformError && kernel + least.kernel === 0) throw solved;
    if (least.vector && kernel === 0 && (least.kernel > 0 || least.value < constant))
      worst = { fields: unknowns, values: withPositivePeak(least.vector, least.vector.length, false) };
    [constant, kernel] = [Math.min(constant, least.value), Math.min(LARGEST_COUNTED_KERNEL, kernel + least.kernel)];
    const iterations = Math.max(outcome.iterations, "iterations" in solved ? solved.iterations : 1);
    outcome = { iterations, linear: least.effort ?? outcome.linear };
    if (rest.length === 0 && index < systems.length - 1 && (least.kernel === 0 || eigenproblem))
      await solveSteady(state, options, [index]);
  }
  if (worst === undefined)
    throw new WeakformError("no function on this mesh meets the Dirichlet conditions and constraints; use a finer one");
  state.stability = { constant: constant === Infinity ? 0 : constant, kernel, mode: worst };
  return outcome;
}
