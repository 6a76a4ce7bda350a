import { align, WORKSPACE_START, type Workspace } from "./workspace.js";
import type { Inverse, Outcome, SolveRequest } from "../backend.js";
import type { ScaledMatrix } from "../check/scaling.js";

/** The factors of a scaled matrix, as batches of records in the order of elimination. */
export class Factors implements Inverse {
  readonly method = "direct";
  readonly exact = true;

  constructor(
    private readonly workspace: Workspace,
    readonly matrix: ScaledMatrix,
    private readonly positions: Int32Array,
    private readonly batches: readonly Uint8Array[],
  ) {}

  async solve(vector: Float64Array, { transposed = false, second = vector }: SolveRequest = {}): Promise<Outcome> {
    const { workspace, batches, positions } = this;
    const { size, symmetric, rowScales, columnScales } = this.matrix;
    const [before, after] = transposed ? [columnScales, rowScales] : [rowScales, columnScales];
    const triangles = symmetric ? 1 : 2;
    const useUpper = Number(transposed && !symmetric);
    const work = WORKSPACE_START;
    const given = work + 2048;
    // Rows and columns of LU are exchanged independently, so the solution cannot overwrite the right-hand side.
    const solution = symmetric ? given : given + 16 * size;
    const records = align(solution + 16 * size);
    workspace.reserve(records + batches.reduce((longest, batch) => Math.max(longest, batch.length), 0));
    const { kernels, bytes, doubles } = workspace;

    interleave(doubles.subarray(given / 8), positions, before, vector, second);
    for (const batch of batches) {
      bytes.set(batch, records);
      kernels.substituteForward(records, records + batch.length, triangles, useUpper, given, work);
    }
    for (let k = batches.length - 1; k >= 0; k--) {
      bytes.set(batches[k], records);
      kernels.substituteBack(records, records + batches[k].length, triangles, useUpper, given, solution, work);
    }
    separate(doubles.subarray(solution / 8), positions, after, vector, second);
    return { iterations: 0 };
  }
}

function interleave(
  pairs: Float64Array,
  positions: Int32Array,
  scales: Float64Array,
  first: Float64Array,
  second: Float64Array,
): void {
  for (let unknown = 0; unknown < positions.length; unknown++) {
    pairs[2 * positions[unknown]] = scales[unknown] * first[unknown];
    pairs[2 * positions[unknown] + 1] = scales[unknown] * second[unknown];
  }
}

function separate(
  pairs: Float64Array,
  positions: Int32Array,
  scales: Float64Array,
  first: Float64Array,
  second: Float64Array,
): void {
  for (let unknown = 0; unknown < positions.length; unknown++) {
    first[unknown] = scales[unknown] * pairs[2 * positions[unknown]];
    second[unknown] = scales[unknown] * pairs[2 * positions[unknown] + 1];
  }
}
