// Solves the discrete equations: once if they are affine, else by Newton or Picard iteration.
import { BoundAssignment } from "../assembly/assignment.js";
import type { State } from "../assembly/state.js";
import type { Formula } from "../contract.js";
import { type FieldRange, SingularMatrixError } from "../linalg/solver.js";
import { maxNorm } from "../linalg/vectors.js";
import { iterate } from "./iteration/iterate.js";
import type { IterationSettings } from "./iteration/settings.js";
import { checkedSetting } from "./settings.js";
import { warnIfIllConditioned } from "./singular/conditioning.js";
import { explainSingular } from "./singular/explain.js";
import type { System } from "./system.js";

export async function applyInitialValues(state: State): Promise<void> {
  for (const assignment of state.discretisation.module.initial) {
    await state.prepare(assignment.kernel);
    const values = state.values(assignment.field);
    new BoundAssignment(state, assignment).apply((index, value) => (values[index] = value));
  }
  state.changed("solution");
}

function iterationSettings({ discretisation, numbers }: State): IterationSettings {
  const { solver, residual } = discretisation.module;
  const { nonlinear, rest } = residual;
  const setting = (formula: Formula | undefined, name: string, kind: "positive" | "count"): number | undefined =>
    checkedSetting(formula?.compute(numbers)[0], name, kind, solver.location);
  const nonlinearTerms = rest.flatMap(({ hazards }) => hazards.map(({ location }) => location));
  return {
    method: nonlinear ? "Newton" : "Picard",
    quadratic: nonlinear && rest.every(({ accesses }) => accesses.every(({ role }) => role !== "lagged")),
    tolerance: setting(solver.tolerance, "tolerance", "positive"),
    maximumIterations: setting(solver.maximumIterations, "max_iterations", "count"),
    monitor: solver.monitor?.update,
    nonlinearTerms,
    location: solver.location ?? nonlinearTerms[0],
  };
}

/** The fields that neither `initial` nor an earlier solve has given a value. */
function unsetFields({ state, fields }: System): FieldRange[] {
  const given = state.discretisation.module.initial.map(({ field }) => state.starts.get(field));
  return fields.filter(
    ({ start, end }) => !given.includes(start) && maxNorm(state.solution.subarray(start, end)) === 0,
  );
}

async function solveAffine(system: System): Promise<number> {
  const { state } = system;
  state.solution.fill(0);
  try {
    state.solution.set(await system.step(await system.residual(system.scratch)));
  } catch (error) {
    throw error instanceof SingularMatrixError ? explainSingular(system, error) : error;
  }
  return 1;
}

/** An iteration starts from the state's solution. Returns the number of linear systems solved. */
export async function solve(system: System): Promise<number> {
  const { state } = system;
  if (state.solution.length === 0) return 0;
  const before = state.solution.slice();
  try {
    await system.updateConditions();
    const iterations = await (system.affine
      ? solveAffine(system)
      : iterate(system, iterationSettings(state), unsetFields(system)));
    warnIfIllConditioned(system);
    return iterations;
  } catch (error) {
    state.solution.set(before);
    throw error;
  } finally {
    state.changed("solution");
    state.lag();
  }
}
