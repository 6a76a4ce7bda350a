// Solves one system: once if it is affine, else by Newton or Picard iteration.
import { BoundAssignment } from "../assembly/assignment.js";
import type { State } from "../assembly/state.js";
import type { Assignment, Formula } from "../contract.js";
import { type FieldRange, SingularMatrixError } from "../linalg/solver.js";
import { maxNorm } from "../linalg/vectors.js";
import { iterate } from "./iteration/iterate.js";
import type { IterationSettings } from "./iteration/settings.js";
import { checkedSetting } from "../study/settings.js";
import { warnIfIllConditioned } from "./singular/conditioning.js";
import { explainSingular } from "./singular/explain.js";
import { solveEigenproblem } from "./spectral/eigenproblem.js";
import type { System } from "./system.js";

export async function assign(state: State, assignment: Assignment): Promise<void> {
  await state.prepare(assignment.kernel);
  const values = state.values(assignment.field);
  new BoundAssignment(state, assignment).apply((index, value) => (values[index] = value));
  state.unknowns([assignment.field]).changed("solution");
}

export async function applyInitialValues({ state, unknowns }: Pick<System, "state" | "unknowns">): Promise<void> {
  for (const assignment of state.discretisation.module.initial)
    if (unknowns.starts.has(assignment.field)) await assign(state, assignment);
}

function iterationSettings(
  { state: { discretisation, numbers }, descriptor }: System,
  patience?: number,
): IterationSettings {
  const { solver } = discretisation.module;
  const { nonlinear, lagged, rest, unknowns } = descriptor;
  const setting = (formula: Formula | undefined, name: string, kind: "positive" | "count"): number | undefined =>
    checkedSetting(formula?.compute(numbers)[0], name, kind, solver.location);
  const nonlinearTerms = rest.flatMap(({ hazards }) => hazards.map(({ location }) => location));
  return {
    method: nonlinear ? "Newton" : "Picard",
    quadratic: nonlinear && !lagged,
    tolerance: setting(solver.tolerance, "tolerance", "positive"),
    maximumIterations:
      setting(solver.maximumIterations, "max_iterations", "count") ?? (nonlinear && !lagged ? patience : undefined),
    monitor: solver.monitor && unknowns.includes(solver.monitor.field) ? solver.monitor.update : undefined,
    nonlinearTerms,
    location: solver.location ?? nonlinearTerms[0],
  };
}

/** The fields that neither `initial` nor an earlier solve has given a value. */
function unsetFields({ state, unknowns, fields }: System): FieldRange[] {
  const given = state.discretisation.module.initial.map(({ field }) => unknowns.starts.get(field));
  return fields.filter(
    ({ start, end }) => !given.includes(start) && maxNorm(unknowns.solution.subarray(start, end)) === 0,
  );
}

async function solveAffine(system: System): Promise<number> {
  const { unknowns } = system;
  unknowns.solution.fill(0);
  try {
    const step = await system.step(await system.residual(system.scratch), unknowns.solution);
    if (step !== unknowns.solution) unknowns.solution.set(step);
  } catch (error) {
    throw error instanceof SingularMatrixError ? explainSingular(system, error) : error;
  }
  return 1;
}

/** An iteration starts from the current solution. Returns the number of linear systems solved. */
export async function solve(system: System, patience?: number): Promise<number> {
  const { unknowns } = system;
  if (unknowns.solution.length === 0) return 0;
  try {
    await system.updateConditions();
    if (system.descriptor.eigenproblem) return await solveEigenproblem(system, system.descriptor.eigenproblem);
    const iterations = await (system.affine
      ? solveAffine(system)
      : iterate(system, iterationSettings(system, patience), unsetFields(system)));
    warnIfIllConditioned(system);
    return iterations;
  } finally {
    unknowns.changed("solution");
    unknowns.lag();
  }
}
