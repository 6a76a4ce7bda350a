// The shared memory through which a pool hands out the calls of one job.

/** Each takes numbers and returns one. What else it reads and writes lies in shared memory. */
export type Jobs = Readonly<Record<string, (...numbers: number[]) => number>>;

/** What the script of a session exports. A worker calls it once, with its copy of the session's context. */
export interface JobScript<Context = never> {
  createJobs(context: Context): Jobs | Promise<Jobs>;
}

export type Letter =
  | { readonly open: number; readonly script: string; readonly context: unknown; readonly names: readonly string[] }
  | { readonly idle: number; readonly job: number; readonly calls: readonly (readonly number[])[] }
  | { readonly close: number };

/** Slots of `counters`. BELL changes whenever there is a letter or a job. */
export const [BELL, UNCLAIMED, FINISHED, FAILED, SESSION, JOB, CALLS] = [0, 1, 2, 3, 4, 5, 6];
export const MOST_CALLS = 256;
/** A call's slots of `numbers` hold the count of its arguments, which its result replaces, and then the arguments. */
export const CALL_SLOTS = 24;
/** Waking a thread takes longer than the pause between two jobs, so a thread polls for a while before it sleeps. */
const POLLS = 200_000;

export interface Board {
  readonly counters: Int32Array;
  readonly numbers: Float64Array;
}

export const createBoard = (): Board => ({
  counters: new Int32Array(new SharedArrayBuffer(4 * (CALLS + 1))),
  numbers: new Float64Array(new SharedArrayBuffer(8 * CALL_SLOTS * MOST_CALLS)),
});

export function awaitChange(counters: Int32Array, slot: number, value: number): void {
  for (let poll = 0; poll < POLLS; poll++) if (Atomics.load(counters, slot) !== value) return;
  Atomics.wait(counters, slot, value);
}

/** The index of a call that is now this thread's, if any is left. The job stays on the board until it is finished. */
export function claim({ counters }: Board): number | undefined {
  for (let left; (left = Atomics.load(counters, UNCLAIMED)) > 0;) {
    if (Atomics.compareExchange(counters, UNCLAIMED, left, left - 1) === left) return counters[CALLS] - left;
  }
  return undefined;
}

export function finish({ counters }: Board): void {
  Atomics.add(counters, FINISHED, 1);
  Atomics.notify(counters, FINISHED);
}

export function perform({ numbers }: Board, call: number, job: Jobs[string]): void {
  const first = call * CALL_SLOTS;
  numbers[first] = job(...numbers.subarray(first + 1, first + 1 + numbers[first]));
}
