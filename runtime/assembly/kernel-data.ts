// Feeds an assembly kernel its costly data, and a finer rule on the entities where those data call for one.
import type { KernelInput, PointKernel, VectorKernel } from "../contract.js";
import type { QuadratureRule } from "../element/quadrature/simplex.js";
import { heapOf } from "../heap/heap.js";
import { entityMeasure } from "../mesh/geometry.js";
import { Batches } from "./batches.js";
import { Binding, evaluatePoints, type IntegralBinding, type Range } from "./binding.js";
import { executorFor, inRounds } from "./executor.js";
import { adaptRules, type Monitor } from "./quadrature/adapt.js";

const LARGEST_STORE = 2 ** 27;

/** Integrates each of the data on its own. */
function monitorOf(data: Binding<PointKernel>): Monitor {
  const { kernel, set, cell, sources } = data;
  return ({ points, weights }) => {
    const input = data.inputAt(points);
    return (position) => {
      const values = evaluatePoints({ ...data, input }, position, position + 1);
      const scale =
        entityMeasure(sources.discretisation.mesh, set.entities[position], set.halves !== undefined) / cell.measure;
      const integrals = new Float64Array(kernel.outputCount);
      for (let entry = 0; entry < values.length; entry++)
        integrals[entry % integrals.length] += scale * weights[(entry / integrals.length) | 0] * values[entry];
      return integrals;
    };
  };
}

export class KernelData {
  ranges: readonly Range[];
  private readonly data?: Binding<PointKernel>;
  /** Whether the kernel runs again with the same data, so that they are worth keeping. */
  private readonly iterated: boolean;
  /** For the values that are not kept. */
  private spare?: Float64Array;
  private batches: Float64Array[] = [];
  private rules = new Map<number, QuadratureRule>();
  private readonly inputs = new Map<number, KernelInput>();
  private rounds?: Range[][];
  /** Made on first use; false if there are none. */
  private batched?: Batches | false;
  private signature?: string;

  constructor(private readonly binding: IntegralBinding<VectorKernel>) {
    const { sources, kernel, set, input } = binding;
    this.data = kernel.data && new Binding(sources, kernel.data, set, input.points);
    this.iterated = kernel.accesses.some(({ role }) => role !== "argument");
    this.ranges = binding.ranges();
  }

  /** Of one run over all ranges, very roughly in nanoseconds. A rule of its own makes an entity tabulate its bases. */
  get work(): number {
    const { count, input } = this.binding;
    const ownPoints = [...this.rules.values()].reduce((sum, { weights }) => sum + weights.length, 0);
    return 20 * count * input.pointCount + 800 * ownPoints;
  }

  /** `signature` is that of what the data read. */
  renew(signature: string): void {
    const { binding, data } = this;
    if (data === undefined || signature === this.signature) return;
    this.batches = [];
    this.inputs.clear();
    this.rules = adaptRules(binding, monitorOf(data), binding.kernel.dataSources ?? []);
    this.ranges = binding.ranges(this.rules.keys());
    this.rounds = undefined;
    this.signature = signature;
  }

  /** The range lies within one batch. */
  private values(data: Binding<PointKernel>, start: number, end: number): Float64Array {
    const { batch, count } = this.binding;
    const index = Math.floor(start / batch);
    const width = data.input.pointCount * data.kernel.outputCount;
    if (!this.iterated || (index + 1) * batch * width > LARGEST_STORE)
      return evaluatePoints(data, start, end, (this.spare ??= new Float64Array(Math.min(batch, count) * width)));
    this.batches[index] ??= evaluatePoints(data, index * batch, Math.min(count, (index + 1) * batch));
    return this.batches[index].subarray((start % batch) * width);
  }

  private ownInput(data: Binding<PointKernel>, position: number, { points, weights }: QuadratureRule): KernelInput {
    const input = this.inputs.get(position) ?? {
      ...this.binding.inputAt(points, weights),
      store: evaluatePoints({ ...data, input: data.inputAt(points) }, position, position + 1),
    };
    if (this.iterated) this.inputs.set(position, input);
    return input;
  }

  /** The ranges with the kernel's own rule, in rounds that threads may share. */
  private get sharedRounds(): Range[][] | undefined {
    return (this.rounds ??= inRounds(this.binding, this.usualRanges));
  }

  private get usualRanges(): Range[] {
    return this.ranges.filter(([start]) => !this.rules.has(start));
  }

  /** Says whether it has added the usual ranges. */
  private addInBatches(target: Float64Array): boolean {
    const { binding, data } = this;
    const heap = heapOf(target);
    const batches = heap && (this.batched ??= Batches.of(binding) ?? false);
    if (!batches) return false;
    const shared = heap.threads > 1 && batches.isWorthSharing ? this.sharedRounds : undefined;
    let done = 0;
    return batches.add(target, shared ?? this.usualRanges.map((range) => [range]), (input, start, end) => {
      if (data) input.store = this.values(data, start, end);
      binding.kernel.run(input, start, end);
      binding.sources.discretisation.options.progress?.("assembling", (done += end - start) / binding.count);
    });
  }

  /** Likewise. Data that are kept between runs are kept here alone. */
  private addInTeam(target: Float64Array): boolean {
    const { binding, data } = this;
    const executor = data && this.iterated ? undefined : executorFor(binding);
    const rounds = executor && this.sharedRounds;
    if (executor === undefined || rounds === undefined) return false;
    const isShared = !(target.buffer instanceof ArrayBuffer);
    const sums = isShared ? target : new Float64Array(executor.allocate(target.byteLength));
    const team = executor.hire({
      kernel: binding.kernel,
      input: { ...binding.input, target: sums, probing: false },
      batch: binding.batch,
      data,
    });
    if (team === undefined) return false;
    try {
      let done = 0;
      for (const round of rounds) {
        team.run(round.map(([start, end]) => [start, end, 0]));
        done += round.reduce((sum, [start, end]) => sum + end - start, 0);
        binding.sources.discretisation.options.progress?.("assembling", done / binding.count);
      }
    } finally {
      team.close();
    }
    for (let entry = 0; !isShared && entry < sums.length; entry++) target[entry] += sums[entry];
    return true;
  }

  addAll(target: Float64Array): void {
    // In a vector the products are the smaller part of the work, so threads gain more by sharing all of it.
    const isVector = !("blocks" in this.binding.kernel);
    const added =
      (isVector && this.addInTeam(target)) || this.addInBatches(target) || (!isVector && this.addInTeam(target));
    const left = added ? this.ranges.filter(([start]) => this.rules.has(start)) : this.ranges;
    this.binding.visit("assembling", left, (start, end) => this.run(target, start, end));
  }

  /** Adds one of the ranges, or a part of one. */
  run(target: Float64Array, start: number, end: number, probing = false): void {
    const { binding, data } = this;
    const rule = this.rules.get(start);
    const input = data && rule ? this.ownInput(data, start, rule) : binding.input;
    if (data && !rule) input.store = this.values(data, start, end);
    [input.target, input.probing] = [target, probing];
    binding.kernel.run(input, start, end);
  }
}
