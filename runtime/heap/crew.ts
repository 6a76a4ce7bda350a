// Threads with instances of their own of a WebAssembly module, on one shared memory.

export interface Crew {
  /** Calls one function with each list of at most 23 numbers, in any order and on any thread. Returns the results in order. */
  run(name: string, calls: readonly (readonly number[])[]): number[];
  /** Leaves calls to a thread for when it has nothing else to do. They may never be made. */
  whenIdle(name: string, calls: readonly (readonly number[])[]): void;
  /** The threads let go of what they were given. */
  close(): void;
}

export type Hire = (module: WebAssembly.Module, memory: WebAssembly.Memory) => Crew;

export type FunctionTable = Readonly<Record<string, (...numbers: number[]) => number>>;

/** The bounds of ranges from 0 to `count`, all of about one length: `most` of them, but none empty unless it is alone. */
export function equalRanges(count: number, most: number): number[] {
  const parts = Math.max(1, Math.min(count, Math.floor(most)));
  return Array.from({ length: parts + 1 }, (_, part) => Math.round((count * part) / parts));
}

/** Of the results of all ranges. */
export const total = (results: readonly number[]): number => results.reduce((sum, result) => sum + result, 0);

const HUGE_PAGE = 2 ** 21;
/** A guess that is too high must not waste much. */
const MOST_FETCHED = 2 ** 30;

/** The first touch of memory can take as long as the work on it, so an idle thread goes ahead. The addresses must be valid. */
export function fetchAhead(crew: Crew, start: number, end: number): void {
  const length = Math.min(MOST_FETCHED, end - start) / HUGE_PAGE;
  crew.whenIdle(
    "fetchPages",
    Array.from({ length }, (_, page) => [start + page * HUGE_PAGE, start + (page + 1) * HUGE_PAGE]),
  );
}
