import { WeakformError } from "../../errors.js";
import { mirrorPattern } from "../../linalg/mirrored-pattern.js";
import { type Factorisation, SingularMatrixError, type SystemStructure } from "../../linalg/solver.js";
import { partition } from "./partition.js";
import { prepareMatrix, type Scaling } from "./preparation.js";
import type { Replies, RowBlock, SolveMode } from "./protocol.js";
import type { Ranks } from "./ranks.js";
import { type FactorisedSystem, solveAndRefine } from "./refinement.js";
import { checkRegular, undeterminedUnknown } from "./singularity.js";

/** Deals a system out to the ranks, under the number `system`. */
export async function analyseOnRanks(ranks: Ranks, system: number, structure: SystemStructure): Promise<Factorisation> {
  const pattern = mirrorPattern(structure.pattern);
  const { size, rowStarts, columns } = pattern;
  const fields = structure.fields.filter(({ start, end }) => end > start);
  const { order, starts } = partition(structure, ranks.count);
  const rowsOf = (rank: number): Int32Array => order.subarray(starts[rank], starts[rank + 1]);
  const entryCount = (rank: number): number =>
    rowsOf(rank).reduce((sum, row) => sum + rowStarts[row + 1] - rowStarts[row], 0);
  const hasDenseRows = order.some((row) => rowStarts[row + 1] - rowStarts[row] > 10 * Math.sqrt(size));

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
    const parts = fields.map(({ name, start, end, blockSize }) => {
      return { name, blockSize, count: rows.reduce((count, row) => count + Number(row >= start && row < end), 0) };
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

  async function solveScaled(scaling: Scaling, data: Float64Array, mode: SolveMode): Promise<Replies["solve"]> {
    const [before, after] = mode.transposed ? [scaling.columns, scaling.rows] : [scaling.rows, scaling.columns];
    const replies = await ranks.request((rank) => {
      const rows = rowsOf(rank);
      const rightHandSide = new Float64Array(rows.length).map((_, index) => data[rows[index]] * before[rows[index]]);
      return { kind: "solve", system, rightHandSide, mode };
    });
    const solution = new Float64Array(size);
    replies.forEach((reply, rank) => {
      rowsOf(rank).forEach((row, index) => (solution[row] = reply.solution[index] * after[row]));
    });
    return { solution, failure: replies.find((reply) => reply.failure)?.failure };
  }

  const renumbered = new Int32Array(size);
  order.forEach((unknown, position) => (renumbered[unknown] = position));
  const [{ direct }] = await ranks.request((rank) => ({
    kind: "analyse",
    system,
    block: patternShare(rank, renumbered),
  }));
  let factorised: (FactorisedSystem & { illConditioned: boolean }) | undefined;
  let disposed = false;

  return {
    async factorise(values) {
      if (disposed) throw new Error("the factorisation has been disposed of");
      factorised = undefined;
      const prepared = prepareMatrix(pattern, values, fields, direct);
      const { matrix, scaling, symmetric } = prepared;
      const solve: FactorisedSystem["solve"] = (data, mode = {}) => solveScaled(scaling, data, mode);
      const candidate = { ...prepared, fields, direct, solve };
      const factoriseShifted = async (shift: number): Promise<Replies["factorise"]> => {
        const [reply] = await ranks.request((rank) => {
          return { kind: "factorise", system, values: valueShare(rank, matrix.values, scaling), symmetric, shift };
        });
        if (reply.failure) throw new WeakformError(reply.failure);
        return reply;
      };
      if ((await factoriseShifted(0)).singular) {
        // MUMPS stops at a zero pivot without saying where.
        const located = direct && !(await factoriseShifted(1e-12)).singular;
        throw new SingularMatrixError(located ? await undeterminedUnknown(candidate) : undefined);
      }
      factorised = { ...candidate, ...(await checkRegular(candidate)) };
    },

    async solve(rightHandSide) {
      if (!factorised) throw new Error("solve needs a successful factorise first");
      return solveAndRefine(factorised, rightHandSide, factorised.illConditioned);
    },

    async dispose() {
      const held = !disposed && ranks.alive;
      [factorised, disposed] = [undefined, true];
      if (held) await ranks.request(() => ({ kind: "dispose", system }));
    },
  };
}
