// A WebAssembly memory for the long arrays of one system. To JavaScript they are ordinary typed arrays, and the compiled
// loops work on them in place, on any thread. No array is freed alone: the memory goes when nothing refers to any.
import { advised, createMemory, PAGE_BYTES } from "../linalg/allocation.js";
import { type Crew, fetchAhead, type FunctionTable, type Hire } from "./crew.js";

export type NumberArray = Int8Array | Uint8Array | Uint16Array | Int32Array | Float64Array;

export interface ArrayKind<Made> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): Made;
}

/** Where long arrays are made. */
export interface Store {
  zeros<Made extends NumberArray>(Kind: ArrayKind<Made>, length: number): Made;
  /** A copy, if that would serve the loops better. */
  hold<Made extends NumberArray>(array: Made): Made;
  /** The arrays that are made during `work` must not outlive it, unless its result is to be `kept`. */
  briefly<Result>(work: () => Result, kept?: (result: Result) => boolean): Result;
  close(): void;
}

type Allocate = (bytes: number) => ArrayBufferLike;

export const plainStore = (allocate: Allocate = (bytes) => advised(new ArrayBuffer(bytes))): Store => ({
  zeros: (Kind, length) => new Kind(allocate(Kind.BYTES_PER_ELEMENT * length) as ArrayBuffer, 0, length),
  hold: (array) => array,
  briefly: (work) => work(),
  close() {},
});

const ALIGNMENT = 64;
/** The module's own constants lie below. */
const FIRST_ADDRESS = 4096;
/** Less work than on this many bytes is done before the loops are compiled. */
const LEAST_BYTES = 2 ** 21;
/** The share of its size that a heap gives to arrays which may be dropped long before it is. */
const SPARE_SHARE = 0.6;
/** Dropped heaps may hold this much before a new one waits for their collection. */
const MOST_GARBAGE = 2 ** 26;

export interface HeapPlatform {
  /** The compiled loops, unless heaps cannot be had. */
  load(): WebAssembly.Module | undefined;
  /** The collector does not weigh shared memory, so it must be told. */
  collectGarbage(): void;
}

const heaps = new WeakMap<ArrayBufferLike, Heap>();
let platform: HeapPlatform | undefined;
/** It lends its room to loops whose arrays lie in no heap. */
let latest: Heap | undefined;
let garbage = 0;

/** Without a platform there are no heaps, and every loop runs as JavaScript. */
export function offerHeaps(offered: HeapPlatform | undefined): void {
  if (offered !== platform) [platform, latest] = [offered, undefined];
}

export const hasHeaps = (): boolean => platform !== undefined;

/** Lets go of a heap that has only been scratch. */
export function dropIdleHeap(): void {
  if (latest?.usedBytes === 0) latest.close();
}

export const heapOf = (array: ArrayBufferView): Heap | undefined => heaps.get(array.buffer);
export const latestHeap = (): Heap | undefined => latest;

export class Heap implements Store {
  private readonly loops: FunctionTable;
  threads = 1;
  private crew?: Crew;
  /** For what does not fit. */
  outside = plainStore();
  private top = FIRST_ADDRESS;
  /** Above this, all is zero. */
  private touched = FIRST_ADDRESS;
  private spent = 0;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly memory: WebAssembly.Memory,
    private readonly limit: number,
  ) {
    this.loops = new WebAssembly.Instance(module, { env: { memory } }).exports as FunctionTable;
  }

  /** At least `bytes` will be used. */
  employ(threads: number, hire: Hire, bytes: number): void {
    [this.threads, this.crew] = [threads, hire(this.module, this.memory)];
    if (this.reserve(bytes)) fetchAhead(this.crew, this.touched, bytes);
  }

  get touchedBytes(): number {
    return this.touched - FIRST_ADDRESS;
  }

  get usedBytes(): number {
    return this.top - FIRST_ADDRESS;
  }

  /** With arbitrary contents. Undefined if there is no room. */
  take<Made extends NumberArray>(Kind: ArrayKind<Made>, length: number): Made | undefined {
    const start = this.top;
    const end = start + ALIGNMENT * Math.ceil((Kind.BYTES_PER_ELEMENT * length) / ALIGNMENT);
    if (!this.reserve(end)) return undefined;
    [this.top, this.touched] = [end, Math.max(end, this.touched)];
    const { buffer } = this.memory;
    heaps.set(buffer, this);
    return new Kind(buffer, start, length);
  }

  copy<Made extends NumberArray>(array: Made): Made | undefined {
    const copy = this.take(array.constructor as ArrayKind<Made>, array.length);
    copy?.set(array);
    return copy;
  }

  hold<Made extends NumberArray>(array: Made): Made {
    return this.copy(array) ?? array;
  }

  /** Calls one of the module's functions with each list of arguments, all at once if there are threads. */
  run(name: string, calls: readonly (readonly number[])[]): number[] {
    return calls.length > 1 && this.crew ? this.crew.run(name, calls) : calls.map((list) => this.loops[name](...list));
  }

  zeros<Made extends NumberArray>(Kind: ArrayKind<Made>, length: number): Made {
    const stale = (this.touched - this.top) / Kind.BYTES_PER_ELEMENT;
    return (this.take(Kind, length)?.fill(0, 0, stale) as Made | undefined) ?? this.outside.zeros(Kind, length);
  }

  /** For arrays that are made again and again. Only the first few lie here. */
  spareZeros<Made extends NumberArray>(Kind: ArrayKind<Made>, length: number): Made {
    const bytes = Kind.BYTES_PER_ELEMENT * length;
    if (this.spent + bytes > SPARE_SHARE * (this.usedBytes - this.spent)) return plainStore().zeros(Kind, length);
    this.spent += bytes;
    return this.zeros(Kind, length);
  }

  briefly<Result>(work: () => Result, kept?: (result: Result) => boolean): Result {
    let { top, spent } = this;
    try {
      const result = work();
      if (kept?.(result)) ({ top, spent } = this);
      return result;
    } finally {
      [this.top, this.spent] = [top, spent];
    }
  }

  close(): void {
    this.crew?.close();
    [this.crew, this.threads] = [undefined, 1];
    garbage += this.touched;
    if (latest === this) latest = undefined;
  }

  /** The memory is shared, so growth leaves its arrays valid. Each growth costs a garbage collection. */
  private reserve(end: number): boolean {
    const { memory, limit } = this;
    const length = memory.buffer.byteLength;
    if (end > limit) return false;
    if (end <= length) return true;
    try {
      memory.grow(Math.ceil((Math.min(limit, 8 * end) - length) / PAGE_BYTES));
    } catch {
      return false;
    }
    return true;
  }
}

function newHeap(): Heap | undefined {
  const module = platform?.load();
  if (!module) return undefined;
  if (garbage > MOST_GARBAGE) {
    garbage = 0;
    platform!.collectGarbage();
  }
  try {
    const { memory, limit } = createMemory(true);
    advised(memory.buffer, limit);
    return (latest = new Heap(module, memory, limit));
  } catch {
    return undefined;
  }
}

/** Lends a store for work on about this many bytes. The next system takes over the memory, whose first touch is costly. */
export function withScratch<Result>(bytes: number, work: (store: Store) => Result): Result {
  const store = (bytes >= LEAST_BYTES && (latest ?? newHeap())) || plainStore();
  return store.briefly(() => work(store));
}

/** The store of a system with about this many bytes. `allocate` serves where there is no heap, or no room in it. */
export function openStore(bytes: number, allocate: Allocate, team?: { threads: number; crew: Hire }): Store {
  const heap = bytes >= LEAST_BYTES && (latest?.usedBytes === 0 ? latest : newHeap());
  if (!heap) return plainStore(allocate);
  heap.outside = plainStore(allocate);
  if (team) heap.employ(team.threads, team.crew, bytes / 2);
  return heap;
}

/** Zeros where the loops over `array` will find them quickest. */
export function zerosBeside<Made extends NumberArray>(array: NumberArray, Kind: ArrayKind<Made>, length: number): Made {
  return heapOf(array)?.spareZeros(Kind, length) ?? plainStore().zeros(Kind, length);
}

/** Lends the store that holds an array. */
export function withScratchBeside<Result>(array: NumberArray, work: (store: Store) => Result): Result {
  const store = heapOf(array) ?? plainStore();
  return store.briefly(() => work(store));
}
