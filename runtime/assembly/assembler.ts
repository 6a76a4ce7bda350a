// Runs vector or matrix kernels into one array, and names the term and the cell if a value is not finite.
import type { Kernel, MatrixKernel, PointKernel, Quotation, VectorKernel } from "../contract.js";
import { WeakformError } from "../errors.js";
import { Binding, bindIntegral, evaluatePoints, type Sources } from "./binding.js";

/** Sources whose derived numbers and fields are brought up to date on demand. */
export interface LiveSources extends Sources {
  /** Returns a text that changes whenever anything that the kernel reads does. */
  prepare(kernel: Kernel): Promise<string>;
}

const SCAN_LENGTH = 4096;

export class NotFiniteError extends WeakformError {
  constructor(term: Quotation, value: number, where: string) {
    const cause = "look for a division by zero, or a root, logarithm or power of a negative number";
    super(
      `the term '${term.text}' is ${Number.isNaN(value) ? "NaN" : "infinite"} on ${where}; ${cause}`,
      term.location,
    );
  }
}

/** Not finite if an entry is not, and quicker than testing each. */
function roughSum(values: Float64Array, start: number, end: number): number {
  let even = values[end - 1];
  let odd = 0;
  for (let index = start + 1; index < end; index += 2) {
    even += values[index - 1];
    odd += values[index];
  }
  return even + odd;
}

export function firstNotFinite(values: Float64Array): number {
  for (let start = 0; start < values.length; start += SCAN_LENGTH) {
    const end = Math.min(values.length, start + SCAN_LENGTH);
    if (Number.isFinite(roughSum(values, start, end))) continue;
    for (let index = start; index < end; index++) if (!Number.isFinite(values[index])) return index;
  }
  return -1;
}

const LARGEST_STORE = 2 ** 27;

/** A kernel's costly data at its quadrature points: kept between runs if they fit, else evaluated batch by batch. */
class DataStore {
  private readonly binding: Binding<PointKernel>;
  private readonly width: number;
  private batches: Float64Array[] = [];
  private signature?: string;

  constructor({ sources, set, input }: Binding, kernel: PointKernel) {
    this.binding = new Binding(sources, kernel, set, input.points);
    this.width = input.pointCount * kernel.outputCount;
  }

  async prepare(sources: LiveSources): Promise<string> {
    const signature = await sources.prepare(this.binding.kernel);
    if (signature !== this.signature) this.batches = [];
    return (this.signature = signature);
  }

  /** The range lies within one batch. */
  from(start: number): Float64Array {
    const { batch, count } = this.binding;
    const index = Math.floor(start / batch);
    const values =
      this.batches[index] ?? evaluatePoints(this.binding, index * batch, Math.min(count, (index + 1) * batch));
    if ((index + 1) * batch * this.width <= LARGEST_STORE) this.batches[index] = values;
    return values.subarray((start % batch) * this.width);
  }
}

export class Assembler<K extends VectorKernel = VectorKernel> {
  readonly bindings: readonly Binding<K>[];
  private readonly stores: readonly (DataStore | undefined)[];
  private signature?: string;

  /** `starts` places each field in the vector; matrix kernels get their placements from `buildPattern`. */
  constructor(
    private readonly sources: LiveSources,
    kernels: readonly K[],
    starts: ReadonlyMap<number, number>,
    degree?: number,
  ) {
    this.bindings = kernels.map((kernel) => bindIntegral(sources, kernel, degree));
    this.stores = this.bindings.map((binding) => binding.kernel.data && new DataStore(binding, binding.kernel.data));
    for (const { kernel, input } of this.bindings)
      input.offsets = Int32Array.from(kernel.accesses, ({ field }) => starts.get(field) ?? 0);
  }

  private async prepare(): Promise<string> {
    let signature = "";
    for (const { kernel } of this.bindings) signature += await this.sources.prepare(kernel);
    for (const store of this.stores) signature += await store?.prepare(this.sources);
    return signature;
  }

  /** Overwrites `target`, unless nothing has changed since this did so last. Says whether it did. */
  async update(target: Float64Array): Promise<boolean> {
    const signature = await this.prepare();
    if (signature === this.signature) return false;
    if (this.signature !== undefined) target.fill(0);
    this.signature = "failed";
    this.run(target);
    this.signature = signature;
    return true;
  }

  async addTo(target: Float64Array): Promise<Float64Array> {
    await this.prepare();
    this.run(target);
    return target;
  }

  private runRange(index: number, target: Float64Array, start: number, end: number): void {
    const { kernel, input } = this.bindings[index];
    input.target = target;
    input.store = this.stores[index]?.from(start) ?? input.store;
    kernel.run(input, start, end);
  }

  private run(target: Float64Array): void {
    if (this.bindings.length === 0) return;
    this.bindings.forEach((binding, index) =>
      binding.inBatches("assembling", (start, end) => this.runRange(index, target, start, end)),
    );
    const entry = firstNotFinite(target);
    if (entry >= 0) this.explain(target, entry);
  }

  /** Runs everything again, one entity at a time, until the entry goes wrong. */
  private explain(target: Float64Array, entry: number): never {
    const value = target[entry];
    target.fill(0);
    this.bindings.forEach((binding, index) => {
      const { kernel, input } = binding;
      for (let position = 0; position < binding.count; position++) {
        input.probes.fill(0);
        input.probing = true;
        this.runRange(index, target, position, position + 1);
        input.probing = false;
        if (Number.isFinite(target[entry])) continue;
        const suspect = Math.max(0, firstNotFinite(input.probes));
        throw new NotFiniteError(kernel.suspects[suspect], value, binding.describe(position));
      }
    });
    throw new WeakformError("the assembled values overflow; rescale the problem");
  }
}

export type MatrixAssembler = Assembler<MatrixKernel>;
