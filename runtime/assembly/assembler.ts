// Runs vector or matrix kernels into one array, and names the term and the cell if a value is not finite.
import type { Kernel, MatrixKernel, VectorKernel } from "../contract.js";
import { WeakformError } from "../errors.js";
import { firstNotFinite } from "../linalg/vectors.js";
import { bindIntegral, type IntegralBinding, type Sources } from "./binding.js";
import { KernelData } from "./kernel-data.js";
import { NotFiniteError } from "./not-finite.js";
import { numbersOfPoints } from "./points/locate.js";

/** Sources whose derived numbers and fields are brought up to date on demand. */
export interface LiveSources extends Sources {
  /** Returns a text that changes whenever anything that the kernel reads does. */
  prepare(kernel: Kernel): Promise<string>;
}

export class Assembler<K extends VectorKernel = VectorKernel> {
  readonly bindings: IntegralBinding<K>[] = [];
  readonly data: KernelData[] = [];
  /** For each kernel, the numbers that placed its point when it was bound. */
  private readonly placed: string[] = [];
  private signature?: string;

  /** `starts` places each field in the vector; matrix kernels get their placements from `buildPattern`. */
  constructor(
    private readonly sources: LiveSources,
    kernels: readonly K[],
    private readonly starts: ReadonlyMap<number, number>,
  ) {
    kernels.forEach((kernel, index) => this.bind(kernel, index));
  }

  private placeOf({ domain }: K): string {
    const { discretisation, numbers } = this.sources;
    return numbersOfPoints(discretisation.module.parts, domain.point)
      .map((slot) => numbers[slot])
      .join();
  }

  private bind(kernel: K, index: number): void {
    const binding = bindIntegral(this.sources, kernel);
    binding.input.offsets = Int32Array.from(kernel.accesses, ({ field }) => this.starts.get(field) ?? 0);
    [this.bindings[index], this.data[index], this.placed[index]] = [
      binding,
      new KernelData(binding),
      this.placeOf(kernel),
    ];
  }

  /** A load follows its point. A matrix cannot, since its pattern is fixed. */
  private follow(kernel: K, index: number): void {
    if (this.placeOf(kernel) === this.placed[index]) return;
    if (!("blocks" in kernel)) return this.bind(kernel, index);
    const { text, location } = kernel.domain.source;
    throw new WeakformError(`'${text}' holds an unknown, so its point cannot move; a program can link again`, location);
  }

  private async prepare(): Promise<string> {
    let signature = "";
    for (const [index, { kernel }] of this.bindings.entries()) {
      this.follow(kernel, index);
      const ofData = kernel.data ? await this.sources.prepare(kernel.data) : "";
      this.data[index].renew(ofData);
      signature += ofData + (await this.sources.prepare(kernel));
    }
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

  private run(target: Float64Array): void {
    if (this.bindings.length === 0) return;
    for (const data of this.data) data.addAll(target);
    const entry = firstNotFinite(target);
    if (entry >= 0) this.explain(target, entry);
  }

  /** Runs everything again, one entity at a time, until the entry goes wrong. */
  private explain(target: Float64Array, entry: number): never {
    const value = target[entry];
    target.fill(0);
    this.bindings.forEach((binding, index) => {
      const { hazards } = binding.kernel;
      const { probes } = binding.input;
      for (let position = 0; position < binding.count; position++) {
        probes.fill(0);
        this.data[index].run(target, position, position + 1, true);
        if (Number.isFinite(target[entry])) continue;
        const culprit = firstNotFinite(probes);
        const hazard = hazards.at(culprit) as (typeof hazards)[number];
        throw new NotFiniteError(hazard, hazard.operation ? probes[culprit] : value, binding.describe(position));
      }
    });
    throw new WeakformError("the assembled values overflow; rescale the problem");
  }
}

export type MatrixAssembler = Assembler<MatrixKernel>;
