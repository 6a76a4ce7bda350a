import { WeakformError } from "../../errors.js";
import type { Analysis, Outcome, SolveRequest } from "../../linalg/backend.js";
import type { ScaledMatrix } from "../../linalg/check/scaling.js";
import { findAsymmetry } from "../../linalg/check/symmetry.js";
import { nodeCoordinates } from "../../linalg/field-space.js";
import { givenPreconditioner } from "../../linalg/given-preconditioner.js";
import { SingularMatrixError, type SystemStructure } from "../../linalg/solver.js";
import { scaleByField, type Scaling } from "./field-scaling.js";
import { mirrorPattern, mirrorValues } from "./mirrored-pattern.js";
import { partition } from "./partition.js";
import type { MatrixShare, RowBlock } from "./protocol.js";
import type { Ranks } from "./ranks.js";

/** Deals a system out to the ranks, under the number `system`. */
export async function analyseOnRanks(ranks: Ranks, system: number, structure: SystemStructure): Promise<Analysis> {
  const pattern = mirrorPattern(structure.pattern);
  const { size, rowStarts, columns } = pattern;
  const fields = structure.fields.filter(({ start, end }) => end > start);
  const { order, starts } = partition(structure, ranks.count);
  const rowsOf = (rank: number): Int32Array => order.subarray(starts[rank], starts[rank + 1]);
  const entryCount = (rank: number): number =>
    rowsOf(rank).reduce((sum, row) => sum + rowStarts[row + 1] - rowStarts[row], 0);
  const hasDenseRows = order.some((row) => rowStarts[row + 1] - rowStarts[row] > 10 * Math.sqrt(size));

  const positions = fields.map(nodeCoordinates);

  function patternShare(rank: number, renumbered: Int32Array): RowBlock {
    const rows = rowsOf(rank);
    const block = { rowStarts: new Int32Array(rows.length + 1), columns: new Int32Array(entryCount(rank)) };
    let filled = 0;
    rows.forEach((row, index) => {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        block.columns[filled++] = renumbered[columns[entry]];
      }
      block.rowStarts[index + 1] = filled;
    });
    const parts = fields.map(({ name, start, end, blockSize }, field) => {
      const own = rows.filter((row) => row >= start && row < end);
      const coordinates = positions[field] && Float64Array.from(own, (row) => positions[field]![row - start]);
      return { name, blockSize, count: own.length, coordinates };
    });
    return { ...block, firstRow: starts[rank], fields: parts, hasDenseRows };
  }

  function valueShare(rank: number, values: Float64Array, scaling: Scaling): Float64Array {
    const share = new Float64Array(entryCount(rank));
    let filled = 0;
    for (const row of rowsOf(rank)) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        share[filled++] = values[entry] * scaling.rows[row] * scaling.columns[columns[entry]];
      }
    }
    return share;
  }

  async function solve(scaling: Scaling, data: Float64Array, { second, ...mode }: SolveRequest = {}): Promise<Outcome> {
    if (second) await solve(scaling, second, mode);
    const [before, after] = mode.transposed ? [scaling.columns, scaling.rows] : [scaling.rows, scaling.columns];
    const replies = await ranks.request((rank) => {
      const rows = rowsOf(rank);
      const rightHandSide = new Float64Array(rows.length).map((_, index) => data[rows[index]] * before[rows[index]]);
      return { kind: "solve", system, rightHandSide, mode };
    });
    replies.forEach((reply, rank) => {
      rowsOf(rank).forEach((row, index) => (data[row] = reply.solution[index] * after[row]));
    });
    const failure = replies.find((reply) => reply.failure)?.failure;
    const stalled = failure && `PETSc's solver did not converge (${failure})`;
    return { iterations: exact ? 0 : replies[0].iterations, stalled };
  }

  const renumbered = new Int32Array(size);
  order.forEach((unknown, position) => (renumbered[unknown] = position));
  const [{ direct }] = await ranks.request((rank) => ({
    kind: "analyse",
    system,
    block: patternShare(rank, renumbered),
  }));
  const given = { fields, preconditioner: structure.preconditioner };
  const exact = direct && !given.preconditioner;
  let disposed = false;

  return {
    async invert(matrix, { failures, shift = 0 }) {
      if (disposed) throw new Error("the factorisation has been disposed of");
      if (failures > 0) return undefined;
      const preconditioner = await givenPreconditioner(given, matrix);
      const scaling = exact ? { rows: matrix.rowScales, columns: matrix.columnScales } : scaleByField(matrix, fields);
      const deal = (own: ScaledMatrix): ((rank: number) => MatrixShare) => {
        const values = mirrorValues(pattern, own.values);
        const symmetric =
          own === matrix
            ? matrix.symmetric && (exact || matrix.rowScales.every((scale) => scale > 0))
            : findAsymmetry(own, scaling.rows, scaling.columns, new Uint8Array(size)) === 0;
        return (rank) => ({ values: valueShare(rank, values, scaling), symmetric });
      };
      const [ofMatrix, ofPreconditioner] = [deal(matrix), preconditioner && deal(preconditioner)];
      const [{ failure, singular }] = await ranks.request((rank) => {
        return { kind: "factorise", system, matrix: ofMatrix(rank), preconditioner: ofPreconditioner?.(rank), shift };
      });
      if (singular && preconditioner) throw new WeakformError("the preconditioner's form is singular");
      if (failure) throw new WeakformError(failure);
      // MUMPS stops at a zero pivot without saying where.
      if (singular) throw new SingularMatrixError();
      return { method: "petsc", exact, solve: (vector, request) => solve(scaling, vector, request) };
    },

    async dispose() {
      const held = !disposed && ranks.alive;
      disposed = true;
      if (held) await ranks.request(() => ({ kind: "dispose", system }));
    },
  };
}
