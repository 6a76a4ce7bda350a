// A WebAssembly memory with its kernels: allocation, and the sharing of rows among threads.
import { type Crew, fetchAhead, type FunctionTable, equalRanges, total } from "../../../heap/crew.js";
import { advised, PAGE_BYTES } from "../../allocation.js";
import { describeBytes } from "../../direct/workspace.js";
import { TooLargeError } from "../../solver.js";
import type { VectorSpace } from "../krylov.js";
import type { Address, Kernels, RangeKernels } from "./kernels.js";

export interface ArenaOptions {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  /** The bytes to which it may grow. */
  readonly limit: number;
  /** Of a matrix entry's value, as the module was built. */
  readonly valueBytes: 4 | 8;
  /** The calling thread included. */
  readonly threads: number;
  readonly crew?: Crew;
  readonly annex?: Arena;
}

const ALIGNMENT = 64;
/** The module's own constants lie below, and each new instance writes them again. */
const FIRST_ADDRESS = 4096;
const LARGE_BYTES = 2 ** 22;
/** Less work is not worth handing to another thread. */
const WORK_PER_PART = 2e4;
/** Of one pass over a vector, for each entry. */
export const VECTOR_WORK = 0.4;

export class Arena {
  readonly kernels: Kernels;
  readonly valueBytes: number;
  /** What has been computed here, counted in about the nanoseconds of one core. Unlike a clock's, it repeats. */
  work = 0;
  /** The blocks in use, by address. */
  private blocks: { readonly start: Address; end: Address }[] = [];
  private large = false;

  constructor(private readonly options: ArenaOptions) {
    const { module, memory } = options;
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
    this.valueBytes = options.valueBytes;
  }

  /** The bytes are not cleared. Views of the memory may be invalid afterwards. */
  allocate(bytes: number): Address {
    const { blocks } = this;
    const length = ALIGNMENT * Math.ceil((bytes + 1) / ALIGNMENT);
    let [place, start] = [0, FIRST_ADDRESS];
    while (place < blocks.length && blocks[place].start - start < length) start = blocks[place++].end;
    this.reserve(start + length);
    blocks.splice(place, 0, { start, end: start + length });
    return start;
  }

  zeros(bytes: number): Address {
    const address = this.allocate(bytes);
    this.erase(address, bytes);
    return address;
  }

  erase(address: Address, bytes: number): void {
    this.run("clearBytes", bytes, bytes / 20, address);
  }

  /** Announces that at least this many bytes will be used. */
  expect(bytes: number): void {
    const { crew, limit } = this.options;
    if (!crew || bytes > limit) return;
    this.reserve(bytes);
    fetchAhead(crew, FIRST_ADDRESS, bytes);
  }

  /** A copy of an array. */
  hold(array: Int32Array | Float64Array): Address {
    const address = this.allocate(array.byteLength);
    this.bytes(address, array.byteLength).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return address;
  }

  /** Addresses and integers side by side, as the kernels' records have them. */
  record(...members: number[]): Address {
    return this.hold(Int32Array.from(members));
  }

  free(...addresses: Address[]): void {
    this.blocks = this.blocks.filter(({ start }) => !addresses.includes(start));
  }

  shrink(address: Address, bytes: number): void {
    this.blocks.find(({ start }) => start === address)!.end = address + ALIGNMENT * Math.ceil((bytes + 1) / ALIGNMENT);
  }

  clear(): void {
    this.blocks = [];
    this.options.annex?.clear();
  }

  dispose(): void {
    this.options.crew?.close();
    this.options.annex?.dispose();
  }

  /** Where the coarser levels go. */
  get annex(): Arena {
    return this.options.annex ?? this;
  }

  get spareBytes(): number {
    return this.options.limit - (this.blocks.at(-1)?.end ?? 0);
  }

  bytes(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.options.memory.buffer, address, length);
  }

  ints(address: Address, length: number): Int32Array {
    return new Int32Array(this.options.memory.buffer, address, length);
  }

  doubles(address: Address, length: number): Float64Array {
    return new Float64Array(this.options.memory.buffer, address, length);
  }

  /** The values of a matrix. */
  reals(address: Address, length: number): Float32Array | Float64Array {
    if (this.valueBytes === 8) return this.doubles(address, length);
    return new Float32Array(this.options.memory.buffer, address, length);
  }

  /** The bounds of equal ranges of rows, one for each thread that this much work can use. */
  divide(count: number, work: number, most = Infinity): number[] {
    return equalRanges(count, Math.min(this.options.threads, most, work / WORK_PER_PART));
  }

  /** Calls a kernel on each range, with the arguments for that part. */
  runParts(kernel: string, bounds: readonly number[], work: number, rest: (part: number) => number[]): number[] {
    this.work += work;
    const calls = bounds.slice(1).map((end, part) => [bounds[part], end, ...rest(part)]);
    if (calls.length > 1) return this.options.crew!.run(kernel, calls);
    return [(this.kernels as unknown as FunctionTable)[kernel](...calls[0])];
  }

  /** Returns the sum of the kernel's results. */
  run<Name extends keyof RangeKernels>(kernel: Name, count: number, work: number, ...rest: RangeKernels[Name]): number {
    return total(this.runParts(kernel, this.divide(count, work), work, () => rest));
  }

  /** `weights` are those of the inner product. */
  vectors(size: number, weights: Address = 0): VectorSpace<Address> {
    const work = VECTOR_WORK * size;
    return {
      create: () => this.allocate(8 * size),
      dot: (first, second) => this.run("dot", size, work, first, second, weights),
      combine: (target, own, factor, vector) => void this.run("combine", size, work, target, own, factor, vector),
    };
  }

  private reserve(end: number): void {
    const { memory, limit } = this.options;
    const length = memory.buffer.byteLength;
    if (end <= length) return;
    const refusal = (): TooLargeError =>
      new TooLargeError(
        `the iterative solver needs more than the ${describeBytes(Math.min(end, limit))} that it can have`,
      );
    if (end > limit) throw refusal();
    if (!this.large && end > LARGE_BYTES) advised(memory.buffer, limit);
    this.large ||= end > LARGE_BYTES;
    // Each growth costs a garbage collection, and pages that are never touched cost nothing.
    const grow = (bytes: number): boolean => {
      try {
        return memory.grow(Math.floor((bytes - length) / PAGE_BYTES)) >= 0;
      } catch {
        return false;
      }
    };
    const needed = PAGE_BYTES * Math.ceil(end / PAGE_BYTES);
    if (!grow(Math.max(needed, Math.min(limit, 8 * end))) && !grow(needed)) throw refusal();
  }
}
