import type { Inverse, Outcome, SolveRequest } from "../backend.js";
import type { ScaledMatrix } from "../check/scaling.js";
import type { EliminationJob } from "./elimination.js";
import type { Batch } from "./factor-store.js";
import { align, WORKSPACE_START, type Workspace } from "./workspace.js";

/** Vectors pass through the workspace this many entries at a time: their positions, their scales, and two of them. */
const WINDOW = 4096;
const [POSITIONS, SCALES, ...ENTRIES] = [0, 1, 2, 3].map((part) => WORKSPACE_START + 4096 + 8 * WINDOW * part);
const VECTORS_START = ENTRIES[1] + 8 * WINDOW;

/** Substitution uses a workspace up to this address. Rows and columns of LU are exchanged apart, so it has two vectors. */
export const vectorsEnd = (size: number, symmetric: boolean): number =>
  align(VECTORS_START + (symmetric ? 16 : 32) * size);

/** The factors of a scaled matrix, as batches of records in the order of elimination. */
export class Factors implements Inverse {
  readonly method = "direct";
  readonly exact: boolean;
  readonly matrix: ScaledMatrix;
  private readonly longest: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly job: EliminationJob,
    private readonly batches: readonly Batch[],
    readonly worth?: number,
  ) {
    this.matrix = job.matrix;
    this.exact = job.precision.bytes === 8;
    this.longest = batches.reduce((longest, batch) => Math.max(longest, "start" in batch ? 0 : batch.length), 0);
  }

  async solve(vector: Float64Array, { transposed = false, second }: SolveRequest = {}): Promise<Outcome> {
    const { workspace, batches, job } = this;
    const { size, symmetric, rowScales, columnScales } = this.matrix;
    const [before, after] = transposed ? [columnScales, rowScales] : [rowScales, columnScales];
    const solution = symmetric ? VECTORS_START : VECTORS_START + 16 * size;
    const staging = batches.reduce(
      (end, batch) => ("start" in batch ? Math.max(end, align(batch.end)) : end),
      vectorsEnd(size, symmetric),
    );
    workspace.reserve(staging + this.longest);
    const kernels = workspace.kernelsFor(job.precision);
    const place = (batch: Batch): [number, number] => {
      if ("start" in batch) return [batch.start, batch.end];
      workspace.bytes.set(batch, staging);
      return [staging, staging + batch.length];
    };

    const vectors = second ? [vector, second] : [vector];
    kernels.expectLoads(vectors.length);
    // Single precision has little range.
    const norms = vectors.map((entries) => (this.exact ? 1 : scaledMaximum(entries, before)));
    this.move("scatterLoads", vectors, before, norms, VECTORS_START);
    for (const batch of batches)
      kernels.substituteForward(...place(batch), Number(transposed), VECTORS_START, WORKSPACE_START);
    for (let k = batches.length - 1; k >= 0; k--) {
      kernels.substituteBack(...place(batches[k]), Number(transposed), VECTORS_START, solution, WORKSPACE_START);
    }
    this.move("gatherSolutions", vectors, after, norms, solution);
    return { iterations: 0 };
  }

  private move(
    kernel: "scatterLoads" | "gatherSolutions",
    vectors: readonly Float64Array[],
    scales: Float64Array,
    norms: readonly number[],
    address: number,
  ): void {
    const { ints, doubles } = this.workspace;
    const { positions } = this.job.tree;
    const kernels = this.workspace.kernelsFor(this.job.precision);
    const last = vectors.length - 1;
    for (let start = 0; start < positions.length; start += WINDOW) {
      const end = Math.min(positions.length, start + WINDOW);
      const windows = vectors.map((_, lane) => doubles.subarray(ENTRIES[lane] / 8, ENTRIES[lane] / 8 + end - start));
      ints.set(positions.subarray(start, end), POSITIONS / 4);
      doubles.set(scales.subarray(start, end), SCALES / 8);
      if (kernel === "scatterLoads") windows.forEach((window, lane) => window.set(vectors[lane].subarray(start, end)));
      kernels[kernel](end - start, POSITIONS, SCALES, ENTRIES[0], ENTRIES[last], norms[0], norms[last], address);
      if (kernel === "gatherSolutions") windows.forEach((window, lane) => vectors[lane].set(window, start));
    }
  }
}

function scaledMaximum(vector: Float64Array, scales: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < vector.length; k++) {
    const magnitude = Math.abs(vector[k] * scales[k]);
    if (magnitude > largest) largest = magnitude;
  }
  return largest || 1;
}
