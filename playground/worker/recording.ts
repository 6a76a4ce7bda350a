// Turns a running study into what the page shows, and into the files that `--out` would write.
import { summaryFiles } from "../../report/page/files.js";
import { Report } from "../../report/page/report.js";
import { fieldsTable } from "../../report/table/fields.js";
import type { Description } from "../../report/typeset/problem.js";
import type { FormModule } from "../../runtime/contract.js";
import type { Instant } from "../../runtime/drivers/time/evolve.js";
import type { Location } from "../../runtime/errors.js";
import { type Frame, pvd } from "../../runtime/io/pvd.js";
import { cellsVtu, facetsVtu } from "../../runtime/io/vtu.js";
import type { Solution } from "../../runtime/study/solution.js";
import type { Level, Results, Run, Snapshot } from "../../runtime/study/results.js";
import { settingsOf } from "../../runtime/study/study.js";

export interface Outcome {
  readonly levels: number;
  /** The table and the pictures. */
  readonly html: string;
  /** For a file that asks for no number, the table of its fields as text. */
  readonly fields?: string;
  /** Those that are new or have changed. */
  readonly files: ReadonlyMap<string, Blob>;
}

export type News = { readonly progress: string } | Outcome;

/** In milliseconds. */
const PROGRESS_INTERVAL = 100;
const HISTORY_INTERVAL = 2000;
const TABLE_WIDTH = 80;

const tell = (news: News): void => postMessage({ news });

export class Recording {
  private readonly report = new Report();
  private run: Run;
  private fields?: string;
  private files = new Map<string, Blob>();
  private readonly series = new Map<string, Frame[]>();
  private step = "";
  private readonly due = { progress: 0, history: performance.now() + HISTORY_INTERVAL };

  constructor(
    private readonly module: FormModule,
    description: Description,
  ) {
    this.run = { name: module.name, settings: settingsOf(module, {}), levels: [] };
    this.report.beginRun(description);
  }

  warn(message: string, location?: Location): void {
    this.run = { ...this.run, warnings: [...(this.run.warnings ?? []), { message, location }] };
  }

  progress(task: string, fraction?: number): void {
    const now = performance.now();
    if (now < this.due.progress && (fraction !== undefined || this.step)) return;
    this.due.progress = now + PROGRESS_INTERVAL;
    const done = fraction === undefined ? "" : ` ${Math.floor(100 * fraction)}%`;
    tell({ progress: `Level ${this.run.levels.length}: ${this.step || task + done}` });
  }

  async addInstant({ name, t, step, isFrame, history }: Instant, solution: Solution): Promise<void> {
    if (isFrame)
      await solution.withSnapshot((snapshot) => {
        this.report.addFrame(name, t, snapshot);
        for (const [stem, file] of this.keep(snapshot, `.${String(step?.step ?? 0).padStart(4, "0")}`))
          this.series.set(stem, [...(this.series.get(stem) ?? []), { time: t, file }]);
      }, false);
    if (step === undefined) return;
    this.step = `step ${step.step} of ${step.steps}`;
    this.progress(this.step);
    this.run = { ...this.run, history };
    if (performance.now() > this.due.history) this.publish();
  }

  async addLevel(level: Level, solution: Solution): Promise<void> {
    this.step = "";
    this.progress("drawing");
    const { errors, outputs, fieldOutputs } = this.module;
    await solution.withSnapshot((snapshot) => {
      this.report.addLevel(snapshot);
      this.keep(snapshot, "");
      if (errors.length + outputs.length + fieldOutputs.length === 0) this.fields = fieldsTable(snapshot, TABLE_WIDTH);
    });
    this.run = { ...this.run, levels: [...this.run.levels, level], history: undefined };
    this.publish();
  }

  finish(error?: string): void {
    this.run = { ...this.run, error };
    this.report.finish();
    if (this.run.levels.length > 0 || this.run.history) this.publish();
  }

  /** Writes the VTU files of the current level, and gives the name of each, without and with its endings. */
  private keep(snapshot: Snapshot, ending: string): [stem: string, file: string][] {
    return Object.entries({ "": cellsVtu(snapshot), ".facets": facetsVtu(snapshot) }).flatMap(([kind, content]) => {
      if (content === undefined) return [];
      const stem = `${this.run.name}${kind}-${this.run.levels.length}`;
      // A chunk is good only until the next is made.
      this.files.set(`${stem}${ending}.vtu`, new Blob(Array.from(content, (chunk) => chunk.slice())));
      return [[stem, `${stem}${ending}.vtu`]];
    });
  }

  private publish(): void {
    const { files, fields, report, run } = this;
    const results: Results = { format: 1, runs: [run] };
    for (const [stem, frames] of this.series) files.set(`${stem}.pvd`, new Blob([pvd(frames)]));
    for (const [name, text] of summaryFiles(results, report)) files.set(name, new Blob([text]));
    tell({ levels: run.levels.length, html: report.panel(results), fields, files });
    this.files = new Map();
    this.due.history = performance.now() + HISTORY_INTERVAL;
  }
}
