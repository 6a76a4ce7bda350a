// Runs a study and gathers its table.
import type { State } from "../assembly/state.js";
import type { FormModule, Names } from "../contract.js";
import type { Instant } from "../drivers/time/evolve.js";
import { type FormModule as AnyModule, upgrade } from "../formats.js";
import { embeddedSolver } from "../linalg/embedded.js";
import { Levels } from "./levels.js";
import { type PlanOptions, planStudy } from "./plan.js";
import { type LinkOptions, setCoefficients } from "./problem.js";
import type { Level, Run, Step } from "./results.js";
import { measure } from "./row.js";
import { checkedSetting, overridesOf, parameterEntries, resolveParameters } from "./settings.js";
import { Solution } from "./solution.js";
import { warningLog } from "./warnings.js";

export interface StudyOptions<N extends Names = Names> extends LinkOptions<N>, PlanOptions {
  /** Called after each level, with its row and its solution. The study waits for a returned promise. */
  readonly onLevel?: (level: Level, solution: Solution<N>) => unknown;
  /** Called after each time step of each level, likewise. The solution is good only until the call has ended. */
  readonly onStep?: (step: Step<NonNullable<N["recorded"]>>, solution: Solution<N>, level: number) => unknown;
  /** @internal Sees the start of each level too, and its history so far. */
  readonly onInstant?: (instant: Instant, solution: Solution<N>, level: number) => unknown;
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
  const observe = async (instant: Instant, state: State, row: number): Promise<void> => {
    const solution = new Solution<N>(state);
    await options.onInstant?.(instant, solution, row);
    if (instant.step) await options.onStep?.(instant.step, solution, row);
    await solution.idle();
  };
  try {
    const solved = new Levels({ ...options, module, plan, overrides, solver, prepare, quadrature, warn, observe });
    for await (const { state, clock, iterations, linear, settings, dt, history } of solved.all()) {
      const { cells, unknowns, h, ...values } = await clock.time("evaluate", () =>
        measure(state, plan.estimator !== undefined, levels.at(-1), dt),
      );
      const level = {
        cells,
        unknowns,
        h,
        ...(dt && { dt }),
        iterations,
        linear,
        ...values,
        seconds: { ...clock.seconds },
        ...(settings && { settings }),
        ...(history && { history }),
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
