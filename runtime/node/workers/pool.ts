// Worker threads that share the calls of named jobs with the calling thread, which blocks until all are done.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Crew } from "../../heap/crew.js";
import {
  awaitChange,
  BELL,
  type Board,
  CALL_SLOTS,
  CALLS,
  claim,
  createBoard,
  FAILED,
  finish,
  FINISHED,
  JOB,
  type Jobs,
  type Letter,
  MOST_CALLS,
  perform,
  SESSION,
  UNCLAIMED,
} from "./board.js";

export interface WorkerSetup {
  readonly board: Board;
  /** Brings letters, and takes the text of an error back. */
  readonly port: MessagePort;
}

/** No call waits for a worker that has not claimed it, so one that starts late or not at all is harmless. */
export class WorkerPool {
  private workers: { readonly worker: Worker; readonly port: MessagePort }[] = [];
  private readonly board = createBoard();
  private sessions = 0;

  /** `threads` includes the calling one. */
  constructor(readonly threads: number) {}

  /** Each worker makes its jobs by the `createJobs` of `script`, from a clone of `context`. `own` are this thread's. */
  open(script: URL, context: unknown, own: Jobs): Crew {
    this.start();
    const [session, names] = [++this.sessions, Object.keys(own)];
    this.post({ open: session, script: script.href, context, names });
    return {
      run: (job, calls) => {
        const results: number[] = [];
        for (let first = 0; first < calls.length; first += MOST_CALLS) {
          results.push(...this.run(session, names.indexOf(job), own[job], calls.slice(first, first + MOST_CALLS)));
        }
        return results;
      },
      whenIdle: (job, calls) => this.post({ idle: session, job: names.indexOf(job), calls }, 1),
      close: () => this.post({ close: session }),
    };
  }

  /** Lets the workers start up ahead of their first session. */
  start(): void {
    for (let count = this.workers.length + 1; count < this.threads; count++) {
      const { port1, port2 } = new MessageChannel();
      const workerData: WorkerSetup = { board: this.board, port: port2 };
      try {
        const script = new URL("./worker.js", import.meta.url);
        const worker = new Worker(script, { workerData, transferList: [port2], execArgv: [] });
        worker.on("error", () => {}).unref();
        this.workers.push({ worker, port: port1 });
      } catch {
        return;
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map(({ worker }) => worker.terminate()));
  }

  private post(letter: Letter, readers = Infinity): void {
    for (const { port } of this.workers.slice(0, readers)) port.postMessage(letter);
    this.ring();
  }

  private ring(): void {
    Atomics.add(this.board.counters, BELL, 1);
    Atomics.notify(this.board.counters, BELL);
  }

  private run(session: number, index: number, job: Jobs[string], calls: readonly (readonly number[])[]): number[] {
    const { board } = this;
    const { counters, numbers } = board;
    calls.forEach((list, call) => numbers.set([list.length, ...list], call * CALL_SLOTS));
    [counters[SESSION], counters[JOB], counters[CALLS], counters[FINISHED], counters[FAILED]] = [
      session,
      index,
      calls.length,
      0,
      0,
    ];
    // The first call is always this thread's, whose cache holds its rows from the job before.
    Atomics.store(counters, UNCLAIMED, calls.length - 1);
    this.ring();
    const errors: unknown[] = [];
    for (let call: number | undefined = 0; call !== undefined; call = claim(board)) {
      try {
        if (errors.length === 0) perform(board, call, job);
      } catch (error) {
        errors.push(error);
      }
      finish(board);
    }
    for (let done; (done = Atomics.load(counters, FINISHED)) < calls.length;) awaitChange(counters, FINISHED, done);
    for (const { port } of counters[FAILED] ? this.workers : []) {
      for (let report; (report = receiveMessageOnPort(port));) errors.push(new Error(report.message));
    }
    if (errors.length > 0) throw errors[0];
    return calls.map((_, call) => numbers[call * CALL_SLOTS]);
  }
}
