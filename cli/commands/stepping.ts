// What the command does between time steps: it shows the time left, writes frames, and lets the user stop the run.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Instant } from "../../runtime/drivers/time/evolve.js";
import { shortTime } from "../../runtime/drivers/time/timeline.js";
import { WeakformError } from "../../runtime/errors.js";
import type { Solution } from "../../runtime/study/solution.js";
import type { History, Step } from "../../runtime/study/results.js";
import type { OutputDirectory } from "../output/directory.js";

/** In milliseconds. */
const WRITING_INTERVAL = 2000;
const LISTENING_INTERVAL = 50;
/** A signal is heard only between steps, so during longer ones it ends the process at once. */
const LONGEST_WAIT = 5000;
/** Of the run's time, for keeping the folder up to date. */
const WRITING_SHARE = 0.05;

const statuses = { SIGINT: 130, SIGTERM: 143 } as const;

export function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export class Stepping {
  /** Of a level that has taken steps and has no row yet. */
  history?: History;
  /** The exit status, once a signal has stopped the run. */
  status?: number;
  /** For the line of progress. */
  note?: string;
  private listening = false;
  private readonly clock = { first: 0, last: 0, listened: 0, nextWriting: 0 };
  private readonly hear = (signal: NodeJS.Signals): void => void (this.status = statuses[signal as "SIGINT"]);

  constructor(private readonly directory?: OutputDirectory) {}

  listen(wanted: boolean): void {
    if (wanted !== this.listening)
      for (const signal of Object.keys(statuses)) process[wanted ? "on" : "off"](signal, this.hear);
    this.listening = wanted;
  }

  /** The first step also builds and factorises, so it says little about the others. */
  private describe({ step, steps }: Step, when: string, now: number): void {
    if (step === 1) this.clock.first = now;
    const left =
      step === 1 ? "" : `, ${duration((((now - this.clock.first) / (step - 1)) * (steps - step)) / 1000)} left`;
    this.note = step < steps ? `${when}${left}` : undefined;
  }

  async observe({ name, t, step, isFrame, history }: Instant, solution: Solution, level: number): Promise<void> {
    const { directory, clock } = this;
    if (isFrame && directory)
      await solution.withSnapshot(
        (snapshot) => directory.addFrame(level, step?.step ?? 0, { name, t }, snapshot),
        false,
      );
    const now = performance.now();
    const isQuick = now - clock.last < LONGEST_WAIT;
    clock.last = now;
    if (step === undefined) return void (clock.nextWriting = now + WRITING_INTERVAL);
    const when = `${name} = ${shortTime(t)} (step ${step.step} of ${step.steps})`;
    this.describe(step, when, now);
    this.history = history;
    const goesOn = step.step < step.steps;
    const writes = goesOn && now >= clock.nextWriting;
    directory?.keepHistory(history, writes);
    if (writes) clock.nextWriting = now + Math.max(WRITING_INTERVAL, (performance.now() - now) / WRITING_SHARE);
    const wanted = goesOn && isQuick;
    if (this.listening && (!wanted || now - clock.listened > LISTENING_INTERVAL)) {
      // The first turn may begin after the loop has looked for signals.
      await nextTurn().then(nextTurn);
      clock.listened = now;
    }
    this.listen(wanted);
    if (this.status !== undefined) throw new WeakformError(`interrupted after ${when}`);
  }
}
