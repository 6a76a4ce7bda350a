// Threads with instances of their own of a WebAssembly module, on one shared memory.

export interface Crew {
  /** Calls one function with each list of arguments, and returns the results. */
  run(name: string, calls: readonly (readonly number[])[]): number[];
  /** Leaves calls to a thread for when it has nothing else to do. They may never be made. */
  whenIdle(name: string, calls: readonly (readonly number[])[]): void;
  close(): void;
}

export type Hire = (module: WebAssembly.Module, memory: WebAssembly.Memory) => Crew;

export type FunctionTable = Readonly<Record<string, (...numbers: number[]) => number>>;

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
