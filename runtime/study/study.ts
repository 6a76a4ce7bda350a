// Runs a study and gathers its table.
import type { State } from "../assembly/state.js";
import type { FormModule, Names } from "../contract.js";
import { type FormModule as AnyModule, upgrade } from "../formats.js";
import { embeddedSolver } from "../linalg/embedded.js";
import { Levels } from "./levels.js";
import { type PlanOptions, planStudy } from "./plan.js";
import { type LinkOptions, setCoefficients, Solution } from "./problem.js";
import type { Level, Run } from "./results.js";
import { measure } from "./row.js";
import { checkedSetting, overridesOf, parameterEntries, resolveParameters } from "./settings.js";
import { warningLog } from "./warnings.js";

export interface StudyOptions<N extends Names = Names> extends LinkOptions<N>, PlanOptions {
  /** Called after each level, with its row and its solution. The study waits for a returned promise. */
  readonly onLevel?: (level: Level, solution: Solution<N>) => unknown;
}

/** The file's consts and params; a param that the study varies has its first value. */
export function settingsOf(module: FormModule, options: StudyOptions): Run["settings"] {
  const overrides = overridesOf(options.parameters);
  const { sweep } = planStudy(module, resolveParameters(module, overrides), overrides, options);
  if (sweep) overrides.set(sweep.parameter, sweep.values[0]);
  return Object.fromEntries([...module.constants, ...parameterEntries(module, resolveParameters(module, overrides))]);
}

/** Solves a module on each of its study's meshes, and returns the table. */
export async function study<N extends Names>(given: AnyModule<N>, options: StudyOptions<N> = {}): Promise<Run> {
  const module = upgrade(given);
  const overrides = overridesOf(options.parameters);
  const plan = planStudy(module, resolveParameters(module, overrides), overrides, options);
  const solver = options.solver ?? embeddedSolver();
  const prepare = (state: State): void => setCoefficients(state, options.coefficients);
  const quadrature = checkedSetting(options.quadrature, "the quadrature degree", "degree");
  const { warn, warnings } = warningLog(options.onWarning);
  const levels: Level[] = [];
  try {
    const solved = new Levels({ ...options, module, plan, overrides, solver, prepare, quadrature, warn });
    for await (const { state, clock, iterations, linear, settings } of solved.all()) {
      const { cells, unknowns, h, ...values } = await clock.time("evaluate", () =>
        measure(state, plan.estimator !== undefined, levels.at(-1)),
      );
      const level = {
        cells,
        unknowns,
        h,
        iterations,
        linear,
        ...values,
        seconds: { ...clock.seconds },
        ...(settings && { settings }),
      };
      levels.push(level);
      await options.onLevel?.(level, new Solution(state));
    }
  } finally {
    if (options.solver === undefined) await solver.close();
  }
  const settings = settingsOf(module, options as StudyOptions);
  return { name: module.name, settings, levels, ...(warnings.length > 0 && { warnings }) };
}
