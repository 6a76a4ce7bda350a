// `weakform stability`, which is a run or a comparison whose levels hold inf-sup constants.
import { labelsOf, printable } from "../../report/table/columns.js";
import { wrapped } from "../../report/table/layout.js";
import type { PlanOptions } from "../../runtime/study/plan.js";
import type { Run } from "../../runtime/study/results.js";
import { judgeStability, uniformStudy } from "../../runtime/study/stability.js";
import { loadProgram, type Program } from "../compilation/program.js";
import { terminalWidth } from "../terminal.js";
import { Job } from "./job.js";
import type { Options } from "./options.js";
import { comparedJobs, type Conclusion, runJobs } from "./run.js";

class StabilityJob extends Job {
  /** As a sentence, unless the file states them. */
  norms = "";
  private plan: PlanOptions = {};

  override async load(): Promise<Program> {
    const program = await loadProgram(this.host, { ...this.request(), stability: true });
    const [module, plan] = uniformStudy(program.module, this.options);
    const names = module.systems.flatMap(({ norm }) => norm?.names ?? []);
    const listed = names.map(([field, norm]) => `${module.fields[field].name} in ${norm}`).join(", ");
    [this.plan, this.norms] = [plan, listed && ` Measured: ${listed}.`];
    return { ...program, module };
  }

  override studyOptions(...given: Parameters<Job["studyOptions"]>): ReturnType<Job["studyOptions"]> {
    return { ...super.studyOptions(...given), ...this.plan };
  }
}

function conclude(jobs: readonly StabilityJob[], runs: readonly Run[], single: boolean): Conclusion {
  const labels = labelsOf(runs);
  let text = "";
  const results = runs.map(({ name, settings, levels, error }, index) => {
    const { passed, verdict } = judgeStability(levels);
    if (error === undefined) {
      const sentence = `${passed ? "Passed" : "FAILED"}: ${verdict}.${jobs[index].norms}`;
      text += `\n${wrapped(printable(single ? sentence : `${labels[index]}: ${sentence}`), terminalWidth())}`;
      if (!passed) jobs[index].warnings.push({ message: `the stability test has failed: ${verdict}` });
    }
    const rows = levels.map(({ unknowns, h, errors: { constant }, kernel }) => ({ unknowns, h, constant, kernel }));
    return { name, settings, passed: passed && error === undefined, levels: rows, error };
  });
  const passed = results.every((result) => result.passed);
  const [{ levels, error }] = results;
  return { passed, text, json: { format: 1, passed, ...(single ? { levels, error } : { runs: results }) } };
}

export function stability(paths: readonly string[], options: Options): Promise<number> {
  const jobs = comparedJobs(paths, options, StabilityJob);
  const single = !options.stability && options.vary === undefined;
  return runJobs(jobs, options, single, (runs) => conclude(jobs, runs, single));
}
