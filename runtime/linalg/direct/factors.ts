import type { Inverse, Outcome, SolveRequest } from "../backend.js";
import type { ScaledMatrix } from "../check/scaling.js";
import type { EliminationJob } from "./elimination.js";
import type { Batch } from "./factor-store.js";
import { align, WORKSPACE_START, type Workspace } from "./workspace.js";

const VECTORS_START = WORKSPACE_START + 4096;

/** Substitution uses a workspace up to this address. Rows and columns of LU are exchanged apart, so it has two vectors. */
export const vectorsEnd = (size: number, symmetric: boolean): number =>
  align(VECTORS_START + (symmetric ? 16 : 32) * size);

type Pairs = Float32Array | Float64Array;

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
    const { positions } = job.tree;
    const solution = symmetric ? VECTORS_START : VECTORS_START + 16 * size;
    const staging = batches.reduce(
      (end, batch) => ("start" in batch ? Math.max(end, align(batch.end)) : end),
      vectorsEnd(size, symmetric),
    );
    workspace.reserve(staging + this.longest);
    const kernels = workspace.kernelsFor(job.precision);
    const pairs = (address: number): Pairs =>
      this.exact ? workspace.doubles.subarray(address / 8) : workspace.floats.subarray(address / 4);
    const place = (batch: Batch): [number, number] => {
      if ("start" in batch) return [batch.start, batch.end];
      workspace.bytes.set(batch, staging);
      return [staging, staging + batch.length];
    };

    const vectors = second ? [vector, second] : [vector];
    kernels.expectLoads(vectors.length);
    // Single precision has little range.
    const norms = vectors.map((entries) => (this.exact ? 1 : scaledMaximum(entries, before)));
    scatter(pairs(VECTORS_START), positions, before, vectors, norms);
    for (const batch of batches)
      kernels.substituteForward(...place(batch), Number(transposed), VECTORS_START, WORKSPACE_START);
    for (let k = batches.length - 1; k >= 0; k--) {
      kernels.substituteBack(...place(batches[k]), Number(transposed), VECTORS_START, solution, WORKSPACE_START);
    }
    gather(pairs(solution), positions, after, vectors, norms);
    return { iterations: 0 };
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

/** Spare lanes are cleared, since what they hold might be slow to compute with. */
function scatter(
  pairs: Pairs,
  positions: Int32Array,
  scales: Float64Array,
  vectors: Float64Array[],
  norms: number[],
): void {
  const lanes = 16 / pairs.BYTES_PER_ELEMENT;
  const [first, second = first] = vectors;
  const [firstFactor, secondFactor = firstFactor] = norms.map((norm) => 1 / norm);
  for (let k = 0; k < positions.length; k++) {
    const place = Math.imul(lanes, positions[k]);
    if (lanes > 2) pairs[place + 2] = pairs[place + 3] = 0;
    pairs[place] = firstFactor * (scales[k] * first[k]);
    pairs[place + 1] = secondFactor * (scales[k] * second[k]);
  }
}

function gather(
  pairs: Pairs,
  positions: Int32Array,
  scales: Float64Array,
  vectors: Float64Array[],
  norms: number[],
): void {
  const lanes = 16 / pairs.BYTES_PER_ELEMENT;
  const [[first, second], [firstNorm, secondNorm]] = [vectors, norms];
  for (let k = 0; k < positions.length; k++) {
    const place = Math.imul(lanes, positions[k]);
    first[k] = firstNorm * scales[k] * pairs[place];
    if (second) second[k] = secondNorm * scales[k] * pairs[place + 1];
  }
}
