import { align, WORKSPACE_START, type Workspace } from "./workspace.js";
import type { ScaledMatrix } from "../check/scaling.js";

/** The factors of a scaled matrix, as batches of records in the order of elimination. */
export class Factors {
  constructor(
    private readonly workspace: Workspace,
    readonly matrix: ScaledMatrix,
    private readonly positions: Int32Array,
    private readonly batches: readonly Uint8Array[],
  ) {}

  /** Overwrites `vector` with the solution for the scaled matrix or its transpose. `second` costs little more. */
  solve(vector: Float64Array, transposed = false, second?: Float64Array): void {
    const { workspace, batches, positions } = this;
    const { size, symmetric } = this.matrix;
    const triangles = symmetric ? 1 : 2;
    const useUpper = Number(transposed && !symmetric);
    const work = WORKSPACE_START;
    const given = work + 2048;
    // Rows and columns of LU are exchanged independently, so the solution cannot overwrite the right-hand side.
    const solution = symmetric ? given : given + 16 * size;
    const records = align(solution + 16 * size);
    workspace.reserve(records + batches.reduce((longest, batch) => Math.max(longest, batch.length), 0));
    const { kernels, bytes, doubles } = workspace;

    interleave(doubles.subarray(given / 8), positions, vector, second ?? vector);
    for (const batch of batches) {
      bytes.set(batch, records);
      kernels.substituteForward(records, records + batch.length, triangles, useUpper, given, work);
    }
    for (let k = batches.length - 1; k >= 0; k--) {
      bytes.set(batches[k], records);
      kernels.substituteBack(records, records + batches[k].length, triangles, useUpper, given, solution, work);
    }
    separate(doubles.subarray(solution / 8), positions, vector, second ?? vector);
  }
}

function interleave(pairs: Float64Array, positions: Int32Array, first: Float64Array, second: Float64Array): void {
  for (let unknown = 0; unknown < positions.length; unknown++) {
    pairs[2 * positions[unknown]] = first[unknown];
    pairs[2 * positions[unknown] + 1] = second[unknown];
  }
}

function separate(pairs: Float64Array, positions: Int32Array, first: Float64Array, second: Float64Array): void {
  for (let unknown = 0; unknown < positions.length; unknown++) {
    first[unknown] = pairs[2 * positions[unknown]];
    second[unknown] = pairs[2 * positions[unknown] + 1];
  }
}
