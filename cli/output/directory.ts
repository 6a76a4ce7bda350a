import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { historyNames, summaryFiles, summaryNames } from "../../report/page/files.js";
import type { Instant } from "../../runtime/drivers/time/evolve.js";
import { WeakformError } from "../../runtime/errors.js";
import { type Frame, pvd } from "../../runtime/io/pvd.js";
import { cellsVtu, facetsVtu } from "../../runtime/io/vtu.js";
import type { History, Level, Results, Run, Snapshot } from "../../runtime/study/results.js";
import type { Description } from "../../report/typeset/problem.js";
import { Report } from "../../report/page/report.js";
import type { Warning } from "../../runtime/study/warnings.js";
import { isHeld, chunksOf, type Content } from "./atomic.js";
import { lockFolder } from "./lock.js";
import { Manifest } from "./manifest.js";

/** The folder of `--out`. After every level it is complete, so a run may be killed at any moment. */
export class OutputDirectory {
  private readonly runs: Run[] = [];
  /** What each run's VTU files start with. */
  private readonly stems: string[] = [];
  private readonly warnings: (readonly Warning[])[] = [];
  private readonly fieldFiles: string[] = [];
  private readonly report = new Report();
  /** The frames of each series of the level that is being solved. */
  private readonly series = new Map<string, Frame[]>();
  /** The first frames wait for a step to succeed, so that a run which cannot start leaves earlier results alone. */
  private readonly waiting = new Map<string, Content>();
  private cleared = false;

  private constructor(
    private readonly path: string,
    private readonly manifest: Manifest,
    private readonly unlock: () => void,
  ) {}

  /** Creates the folder and holds it until `finish`. Earlier results stay until there are new ones. */
  static open(path: string): OutputDirectory {
    return explainingFailures(path, () => {
      mkdirSync(path, { recursive: true });
      const unlock = lockFolder(path);
      try {
        const manifest = new Manifest(path);
        for (const name of summaryNames) manifest.check(name);
        return new OutputDirectory(path, manifest, unlock);
      } catch (error) {
        unlock();
        throw error;
      }
    });
  }

  /** Throws if a file that is not ours has the name of one of this run's VTU files. The run is begun even then. */
  beginRun({
    name,
    settings,
    description,
    timed,
    warnings = [],
  }: {
    name: string;
    settings: Run["settings"];
    description?: Description;
    timed?: boolean;
    /** Read at each writing, so those that are raised later are there too. */
    warnings?: readonly Warning[];
  }): void {
    const stem = stemFor(name, this.stems);
    this.stems.push(stem);
    this.series.clear();
    this.waiting.clear();
    this.warnings.push(warnings);
    this.runs.push({ name, settings, levels: [] });
    this.report.beginRun(description);
    explainingFailures(this.path, () => {
      for (const file of timed ? historyNames : []) this.manifest.check(file);
      for (const file of readdirSync(this.path)) {
        if (/^(.*?)(\.facets)?-(0|[1-9]\d*)(\.vtu|\.\d{4,}\.vtu|\.pvd)$/.exec(file.normalize())?.[1] === stem)
          this.manifest.check(file);
      }
    });
  }

  addLevel(level: Level, snapshot: Snapshot): void {
    const run = this.current;
    const stem = this.stems[this.stems.length - 1];
    this.current = { ...run, levels: [...run.levels, level], history: undefined };
    this.update(() => {
      const files = [`${stem}-${run.levels.length}.vtu`];
      this.manifest.write(files[0], cellsVtu(snapshot));
      const facets = facetsVtu(snapshot);
      if (facets) {
        files.push(`${stem}.facets-${run.levels.length}.vtu`);
        this.manifest.write(files[1], facets);
      }
      this.fieldFiles.push(...files);
      this.report.addLevel(snapshot);
    });
  }

  /** `step` is 0 at the start of a level. */
  addFrame(
    level: number,
    step: number,
    { name: timeName, t: time }: Pick<Instant, "name" | "t">,
    snapshot: Snapshot,
  ): void {
    const stem = this.stems[this.stems.length - 1];
    this.report.addFrame(timeName, time, snapshot);
    explainingFailures(this.path, () => {
      if (step > 0) this.clear();
      for (const [kind, content] of [["", cellsVtu(snapshot)] as const, [".facets", facetsVtu(snapshot)] as const]) {
        if (content === undefined) continue;
        const name = `${stem}${kind}-${level}`;
        const file = `${name}.${String(step).padStart(4, "0")}.vtu`;
        if (step === 0)
          this.waiting.set(
            file,
            Array.from(chunksOf(content), (chunk) => Uint8Array.from(chunk)),
          );
        else this.manifest.write(file, content);
        this.series.set(`${name}.pvd`, [...(this.series.get(`${name}.pvd`) ?? []), { time, file }]);
      }
    });
  }

  /** Notes the steps of a level that has not ended. With `write`, the folder is complete up to them. */
  keepHistory(history: History | undefined, write = false): void {
    this.current = { ...this.current, history };
    if (write) this.update();
  }

  failRun(message: string): void {
    this.current = { ...this.current, error: message };
    this.update();
  }

  /** Gives the folder back, and returns the path of the report. */
  finish(): string {
    try {
      this.report.finish();
      this.update();
    } finally {
      this.unlock();
    }
    return join(this.path, "report.html");
  }

  /** Gives the folder back without writing: if no level or failure was recorded, it keeps its earlier results. */
  abandon(): undefined {
    this.unlock();
  }

  private get current(): Run {
    if (this.runs.length === 0) throw new Error("beginRun must come first");
    return this.runs[this.runs.length - 1];
  }

  private set current(run: Run) {
    this.runs[this.runs.length - 1] = run;
  }

  private clear(): void {
    if (this.cleared) return;
    for (const name of new Set([...summaryNames, ...this.manifest.names])) this.manifest.remove(name);
    this.cleared = true;
  }

  private writeSeries(): void {
    for (const [file, content] of this.waiting) this.manifest.write(file, content);
    this.waiting.clear();
    for (const [file, frames] of this.series) {
      this.manifest.write(file, pvd(frames));
      if (!this.fieldFiles.includes(file)) this.fieldFiles.push(file);
    }
  }

  /** The summaries are removed first and written last, so they never speak of a file that is not there. */
  private update(writeFields?: () => void): void {
    explainingFailures(this.path, () => {
      this.clear();
      writeFields?.();
      this.writeSeries();
      const runs = this.runs.map((run, index) =>
        this.warnings[index].length > 0 ? { ...run, warnings: this.warnings[index] } : run,
      );
      const results: Results = { format: 1, runs };
      for (const [name, text] of summaryFiles(results, this.report, this.fieldFiles)) this.manifest.write(name, text);
      this.manifest.save();
    });
  }
}

/** A file name that is valid, and distinct from those taken, on every common file system. */
function stemFor(name: string, taken: readonly string[]): string {
  const words = name.normalize().replace(/[^\p{L}\p{N}_=-]+/gu, "_");
  const cleaned = [...words.replace(/^[_=-]+|_+$/g, "")].slice(0, 50).join("") || "run";
  // Windows reserves these before any extension.
  let stem = /^(con|prn|aux|nul|com\d|lpt\d)$/i.test(cleaned) ? `${cleaned}_` : cleaned;
  while (taken.some((other) => other.toLowerCase() === stem.toLowerCase())) stem += `_run${taken.length + 1}`;
  return stem;
}

const causes: Record<string, string> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EEXIST: "it is a file, not a folder",
  ENOTDIR: "a part of the path is a file, not a folder",
  ENOENT: "the folder cannot be created or has been removed",
  ENAMETOOLONG: "the name is too long",
};

function explainingFailures<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const { code, syscall, message, path: file, dest = file } = error as NodeJS.ErrnoException & { dest?: string };
    if (!code || !syscall) throw error;
    if (isHeld(error) && (syscall === "rename" || syscall === "unlink")) {
      throw new WeakformError(
        `cannot replace ${dest}: another program has it open, or permission is denied; close it, or choose another folder with --out`,
      );
    }
    throw new WeakformError(
      `cannot write results to ${path}: ${causes[code] ?? message}; choose another folder with --out`,
    );
  }
}
