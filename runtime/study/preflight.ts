// Finds the faults that show only on a mesh, without solving: unknown groups, empty parts, fields out of their place.
import { BoundAssignment } from "../assembly/assignment.js";
import { bindIntegral } from "../assembly/binding.js";
import { Discretisation } from "../assembly/discretisation.js";
import { State } from "../assembly/state.js";
import type { FormModule } from "../contract.js";
import { setMoment, Timeline } from "../drivers/time/timeline.js";
import { firstMesh } from "./first-mesh.js";
import { overridesOf, resolveParameters } from "./settings.js";
import { settingsOf, type StudyOptions } from "./study.js";
import { warningLog } from "./warnings.js";

/** The state of a study's first level, before anything is solved. */
export function firstState(module: FormModule, options: StudyOptions): State {
  const settings = settingsOf(module, options);
  const overrides = overridesOf(options.parameters);
  const swept = module.study.sweep?.parameter;
  if (swept !== undefined) overrides.set(swept, settings[swept] as number);
  const parameters = resolveParameters(module, overrides);
  const { warn } = warningLog(options.onWarning);
  const mesh = firstMesh(module, parameters, options.mesh, warn);
  const state = new State(new Discretisation(module, mesh, { ...options, warn }), parameters);
  if (module.driver.kind === "time") {
    const { start, dt } = new Timeline(module.driver, parameters);
    setMoment(state, { time: () => start, dt });
  }
  return state;
}

export function checkOnMesh(module: FormModule, options: StudyOptions): void {
  const state = firstState(module, options);
  const equations = module.systems.flatMap(
    ({ load, scaledLoads = [], recalled = [], linear, rest, preconditioner }) => [
      ...load,
      ...scaledLoads.flatMap(({ kernels }) => kernels),
      ...recalled,
      ...linear,
      ...rest,
      ...preconditioner,
    ],
  );
  const exported = module.exports.flatMap((entry) => (entry.kind === "number" ? [] : entry.kernels));
  for (const kernel of [...equations, ...module.functionals, ...exported]) bindIntegral(state, kernel, 0);
  const interpolations = module.fields.flatMap(({ interpolation }) => interpolation ?? []);
  for (const assignment of [...module.dirichlet, ...module.initial, ...interpolations])
    new BoundAssignment(state, assignment);
}
