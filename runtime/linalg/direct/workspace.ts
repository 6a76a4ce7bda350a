import { advised, createMemory, PAGE_BYTES } from "../allocation.js";
import { TooLargeError } from "../solver.js";

/** The functions of wasm/index.ts. Arrays are passed by their address in bytes, and flags as 0 or 1. */
export interface Kernels {
  allocate(bytes: number): number;
  release(mark: number): void;
  analyse(
    size: number,
    patches: number,
    dimension: number,
    starts: number,
    unknowns: number,
    centroids: number,
  ): number;
  openFront(symmetric: number, size: number, entries: number, indices: number, local: number): void;
  listIndices(delayed: number, firstPivot: number, pivots: number): void;
  addEntries(first: number, end: number, ends: number, laters: number, values: number, shift: number): void;
  mapBlock(indices: number, size: number, delayed: number, offset: number): void;
  addColumns(values: number, size: number, symmetric: number, first: number, end: number): void;
  packBlock(block: number, pivots: number): void;
  startPivoting(summed: number, width: number, scratch: number, threshold: number, negligible: number): void;
  eliminatePanel(first: number): number;
  findDependentColumn(pivots: number): number;
  updateFront(...panel: [...PanelUpdate, firstColumn: number, endColumn: number]): void;
  unpackPanel(columns: number, panel: number, width: number, depth: number, firstRow: number, height: number): void;
  writeRecord(record: number, first: number, pivots: number): number;
  scatterLoads(count: number, ...addressesAndNorms: number[]): void;
  gatherSolutions(count: number, ...addressesAndNorms: number[]): void;
  expectLoads(count: number): void;
  substituteForward(...run: [...Records, vector: number, work: number]): void;
  substituteBack(...run: [...Records, vector: number, solution: number, work: number]): void;
}

export type PanelUpdate = [
  front: number,
  height: number,
  lower: number,
  upper: number,
  width: number,
  depth: number,
  symmetric: number,
  firstRow: number,
];
/** The kernels for one kind of number. */
export interface Precision {
  readonly bytes: 4 | 8;
  readonly module: WebAssembly.Module;
}

type Records = [start: number, end: number, transposed: number];

const LARGE_BYTES = 2 ** 22;
/** The first address that may be used. Each thread that joins a shared memory writes the module's constants below it. */
export const WORKSPACE_START = 4096;

export function decodeBinary(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
}

/** The kernels and their memory. Nothing stays there between steps, so all factorisations of a solver share one. */
export class Workspace {
  readonly memory: WebAssembly.Memory;
  /** The bytes to which it can grow. */
  readonly limit: number;
  readonly kernels: Kernels;
  bytes!: Uint8Array;
  ints!: Int32Array;
  doubles!: Float64Array;
  private single?: Kernels;
  private large = false;

  constructor(
    readonly module: WebAssembly.Module,
    shared: boolean,
  ) {
    ({ memory: this.memory, limit: this.limit } = createMemory(shared));
    this.kernels = instantiate(module, this.memory);
    this.refresh();
  }

  kernelsFor({ bytes, module }: Precision): Kernels {
    return bytes === 8 ? this.kernels : (this.single ??= instantiate(module, this.memory));
  }

  /** Makes the addresses below `end` valid. The views may change. */
  reserve(end: number): void {
    const length = this.bytes.length;
    this.expect(end);
    if (end <= length) return;
    if (end > this.limit) throw this.tooSmall(end);
    const wanted = Math.min(this.limit, Math.max(end, Math.min(2 * length, length + 2 ** 28)));
    try {
      this.memory.grow(Math.ceil((wanted - length) / PAGE_BYTES));
    } catch {
      throw new TooLargeError(
        `the solver ran out of memory for a work area of ${describeBytes(end)}; use a coarser mesh`,
      );
    }
    this.refresh();
  }

  /** Announces that about this many bytes will be used. */
  expect(bytes: number): void {
    if (this.large || bytes < LARGE_BYTES) return;
    this.large = true;
    advised(this.memory.buffer, this.limit);
  }

  /** Whether a limit on the process's addresses has made it smaller than WebAssembly allows. */
  get cramped(): boolean {
    return this.limit < 2 ** 32 - PAGE_BYTES;
  }

  tooSmall(bytes?: number): TooLargeError {
    const need = bytes === undefined ? "a work area" : `a work area of ${describeBytes(bytes)},`;
    const bound = this.cramped
      ? `the ${describeBytes(this.limit)} that the limit on virtual memory leaves for it; raise ulimit -v, or use a coarser mesh`
      : "the embedded solver's 4 GiB; use a coarser mesh or the PETSc solver";
    return new TooLargeError(`the system needs ${need} beyond ${bound}`);
  }

  /** Renews the views after the memory has grown. */
  refresh(): void {
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.ints = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }
}

export const describeBytes = (bytes: number): string =>
  bytes < 2 ** 30 ? `${(bytes / 2 ** 20).toFixed(0)} MiB` : `${(bytes / 2 ** 30).toFixed(1)} GiB`;

/** Rounds an address up to a cache line. */
export const align = (address: number): number => Math.ceil(address / 64) * 64;
