// `weakform run` and `weakform compare`.
import { basename, dirname, resolve } from "node:path";
import type { LinearSolver } from "../../runtime/linalg/solver.js";
import type { Level, Results, Run } from "../../runtime/study/results.js";
import { settingsOf, study } from "../../runtime/study/study.js";
import { moduleName } from "../compilation/host.js";
import type { OutputDirectory } from "../output/directory.js";
import { comparisonTable, RowPrinter } from "../../report/table/text.js";
import { print, printError, screen, terminalWidth } from "../terminal.js";
import { chooseSolver, Job } from "./job.js";
import { type Options, type Setting, UsageError } from "./options.js";
import { Stepping } from "./stepping.js";
import { wrapped } from "../../report/table/layout.js";
import { labelsOf, printable } from "../../report/table/columns.js";
import type { Solution } from "../../runtime/study/solution.js";

/** With, for a file that has no error and no output, the table of its fields on the last level. */
type Outcome = Run & { readonly fields?: string };

/** A run that fails keeps its finished levels. */
async function runJob(
  job: Job,
  solver: LinearSolver,
  stepping: Stepping,
  directory?: OutputDirectory,
  onRow?: (level: Level) => void,
): Promise<Outcome> {
  const { name } = job;
  const levels: Level[] = [];
  let settings: Run["settings"] = Object.fromEntries(
    job.varied.map(([key, text]) => [key, Number.isFinite(Number(text)) ? Number(text) : text]),
  );
  const soFar = (): Run => ({ name, settings, levels, ...(job.warnings.length > 0 && { warnings: job.warnings }) });
  let begun = false;
  try {
    const program = await job.load();
    const options = job.studyOptions(program, solver, () => stepping.note);
    settings = settingsOf(program.module, options);
    if (directory) {
      const { describeProblem } = await import("../compilation/description.js");
      const description = await describeProblem(await program.checked());
      begun = true;
      directory.beginRun({
        name,
        settings,
        description,
        timed: program.module.driver.kind === "time",
        warnings: job.warnings,
      });
    }
    const { errors, outputs, fieldOutputs, driver } = program.module;
    const silent =
      !job.options.json && driver.kind !== "stability" && errors.length + outputs.length + fieldOutputs.length === 0;
    let last: Solution | undefined;
    await study(program.module, {
      ...options,
      onInstant: (instant, solution, level) => stepping.observe(instant, solution, level),
      async onLevel(level, solution) {
        stepping.history = undefined;
        levels.push(level);
        if (silent) last = solution;
        // The files come first, so that a row on the screen is a row on the disk.
        try {
          options.progress?.("writing");
          if (directory) await solution.withSnapshot((snapshot) => directory.addLevel(level, snapshot));
        } finally {
          onRow?.(level);
        }
      },
    });
    if (!last) return soFar();
    const { fieldsTable } = await import("../../report/table/fields.js");
    return { ...soFar(), fields: await last.withSnapshot((snapshot) => fieldsTable(snapshot, terminalWidth())) };
  } catch (failure) {
    const error = job.report(failure);
    // A single run that never started leaves the folder's earlier results as they are.
    const { history } = stepping;
    if (onRow === undefined || levels.length > 0 || history) {
      if (!begun) directory?.beginRun({ name, settings, warnings: job.warnings });
      directory?.failRun(error);
    }
    return { ...soFar(), error, ...(history && { history }) };
  } finally {
    stepping.listen(false);
  }
}

function printFields(runs: readonly Outcome[], drawn: boolean): void {
  const labels = labelsOf(runs);
  const say = (text: string): string => wrapped(printable(text), terminalWidth());
  runs.forEach(({ fields }, index) => fields && print(`\n${runs.length > 1 ? say(labels[index]) : ""}${fields}`));
  if (!drawn && runs.some(({ fields }) => fields))
    print(`\n${say("To see a picture of each field, add --out DIR and open DIR/report.html.")}`);
}

/** What a command makes of its runs, if they are a test. */
export interface Conclusion {
  readonly passed: boolean;
  /** Follows the table. */
  readonly text: string;
  /** Stands in for the results. */
  readonly json: unknown;
}

export async function runJobs(
  jobs: readonly Job[],
  options: Options,
  single: boolean,
  conclude?: (runs: readonly Run[]) => Conclusion,
): Promise<number> {
  const solver = await chooseSolver(options);
  const directory =
    options.out === undefined ? undefined : (await import("../output/directory.js")).OutputDirectory.open(options.out);
  const printer = options.json ? undefined : new RowPrinter(screen());
  const runs: Outcome[] = [];
  let interrupted: number | undefined;
  try {
    for (const job of jobs) {
      const stepping = new Stepping(directory);
      runs.push(await runJob(job, solver, stepping, directory, single ? (level) => printer?.add(level) : undefined));
      if ((interrupted = stepping.status)) break;
    }
  } finally {
    printer?.finish();
    await solver.close();
  }
  const results: Results = { format: 1, runs };
  const hasResults = !single || runs[0].levels.length > 0 || runs[0].history !== undefined;
  const { passed = true, text = "", json = results } = conclude?.(runs) ?? {};
  if (hasResults && options.json) print(`${JSON.stringify(json, null, 2)}\n`);
  else if (!single) print(comparisonTable(results, terminalWidth()));
  if (text && !options.json) print(text);
  printFields(runs, directory !== undefined);
  const report = hasResults ? directory?.finish() : directory?.abandon();
  if (report) (options.json ? printError : print)(`Report: ${report}\n`);
  return interrupted ?? (!passed || runs.some((run) => run.error !== undefined) ? 1 : 0);
}

export function run(path: string, options: Options): Promise<number> {
  return runJobs([new Job(path, options)], options, true);
}

/** One for each file and each combination of the varied settings. */
export function comparedJobs<Kind extends Job>(
  paths: readonly string[],
  options: Options,
  Made: new (...given: ConstructorParameters<typeof Job>) => Kind,
): Kind[] {
  const { vary = [] } = options;
  const twice = vary.find(([[name]], position) => vary.findIndex(([[other]]) => other === name) < position);
  if (twice) throw new UsageError(`--vary names '${twice[0][0]}' twice; list all its values in one option`);
  const combinations = vary.reduce<Setting[][]>(
    (heads, values) => heads.flatMap((head) => values.map((value) => [...head, value])),
    [[]],
  );
  const nameOf = (path: string): string => {
    const shared = paths.some((other) => resolve(other) !== resolve(path) && moduleName(other) === moduleName(path));
    return (shared ? `${basename(dirname(resolve(path)))}/` : "") + moduleName(path);
  };
  return paths.flatMap((path) => combinations.map((varied) => new Made(path, options, varied, nameOf(path))));
}

export function compare(paths: readonly string[], options: Options): Promise<number> {
  return runJobs(comparedJobs(paths, options, Job), options, false);
}
