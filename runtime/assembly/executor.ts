// Who runs a kernel over its cells or facets.
import type { VectorKernel } from "../contract.js";
import type { Binding, Range } from "./binding.js";

export interface AssemblyTask {
  readonly binding: Binding<VectorKernel>;
  /** Ranges that share a node add into the same entries. */
  readonly target: Float64Array;
  /** Each is short, and together they cover the binding's entities. */
  readonly ranges: readonly Range[];
  /** Adds a range, or a part of one, on the calling thread. */
  readonly run: (start: number, end: number) => void;
}

/** Returns when every range has been added, in any order. */
export type Executor = (task: AssemblyTask) => void;

export const serialExecutor: Executor = ({ binding, ranges, run }) => binding.visit("assembling", ranges, run);
