// The sparsity pattern of a set of matrix kernels, and the place of each of their entries in it. The work is done on
// nodes and then expanded to blocks; blocks that no kernel couples are left out. It is one pass with no intermediate
// matrix, because touching fresh memory costs more than the work itself.
import type { MatrixKernel } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { newInts } from "../../linalg/allocation.js";
import type { SparsityPattern } from "../../linalg/sparse.js";
import type { Space } from "../../space/space.js";
import type { Binding } from "../binding.js";
import { Coupling, Incidence } from "./coupling.js";
import type { Discretisation } from "../discretisation.js";
import { allocate } from "../executor.js";
import { checkMemory } from "../memory.js";

const MOST_ENTRIES = 2 ** 31 - 2;

/** The rows of one test field. */
class FieldRows {
  readonly couplings = new Map<number, Coupling>();
  readonly incidences = new Map<Int32Array, Incidence>();

  constructor(
    private readonly discretisation: Discretisation,
    private readonly space: Space,
    private readonly starts: ReadonlyMap<number, number>,
  ) {}

  coupling(trial: number): Coupling {
    if (!this.couplings.has(trial)) {
      this.couplings.set(
        trial,
        new Coupling(this.space, this.discretisation.space(trial), this.starts.get(trial) as number, (bytes) =>
          allocate(this.discretisation, bytes),
        ),
      );
    }
    return this.couplings.get(trial) as Coupling;
  }

  incidence(rows: Int32Array): Incidence {
    if (!this.incidences.has(rows)) this.incidences.set(rows, new Incidence(this.space, rows));
    return this.incidences.get(rows) as Incidence;
  }

  /** `rowStarts` begins at the field's first row, which is filled in already. */
  write(rowStarts: Int32Array, columns: Int32Array): void {
    const couplings = [...this.couplings.values()].sort((a, b) => a.start - b.start);
    const incidences = [...this.incidences.values()];
    const { nodeCount, blocks } = this.space;
    for (let node = 0; node < nodeCount; node++) writeNode(node, blocks, couplings, incidences, rowStarts, columns);
  }
}

function writeNode(
  node: number,
  blocks: number,
  couplings: Coupling[],
  incidences: Incidence[],
  rowStarts: Int32Array,
  columns: Int32Array,
): void {
  let repeats = node > 0;
  for (let index = 0; repeats && index < incidences.length; index++) repeats = incidences[index].repeats(node);
  for (let index = 0; index < couplings.length; index++) couplings[index].moveTo(node, repeats);
  for (let block = 0, row = node * blocks; block < blocks; block++, row++) {
    let end = rowStarts[row];
    for (let index = 0; index < couplings.length; index++)
      end = couplings[index].writeColumns(node, block, columns, end);
    if (end > MOST_ENTRIES) refuseSize(end);
    rowStarts[row + 1] = end;
  }
  for (let index = 0; index < couplings.length; index++) couplings[index].writeSteps(node);
}

function refuseSize(entries: number): never {
  throw new WeakformError(
    `the matrix would need at least ${entries.toExponential(1)} entries, past the limit of 2.1e+9; use a coarser mesh`,
  );
}

function checkSize(discretisation: Discretisation, bindings: readonly Binding<MatrixKernel>[]): void {
  let entries = 0;
  for (const { kernel, count } of bindings) {
    const sizeOf = (access: number): number => discretisation.space(kernel.accesses[access].field).element.size;
    for (const [test, , trial] of kernel.blocks) entries += count * sizeOf(test) * sizeOf(trial);
  }
  checkMemory(discretisation.options.availableMemory, 8 * entries, "assembling this matrix");
  if (entries > MOST_ENTRIES) refuseSize(entries);
}

/** `fields` increase. Sets each binding's placements. The fields in `withDiagonal` get a whole diagonal. */
export function buildPattern(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
  withDiagonal: readonly number[] = [],
): SparsityPattern {
  checkSize(discretisation, bindings);
  const { starts, size } = discretisation.offsets(fields);
  const all = fields.map((field) => new FieldRows(discretisation, discretisation.space(field), starts));
  const pending = bindings.map(({ kernel, input }) =>
    kernel.blocks.map(([testAccess, testBlock, trialAccess, trialBlock]) => {
      const [test, trial] = [kernel.accesses[testAccess], kernel.accesses[trialAccess]];
      const rows = all[fields.indexOf(test.field)];
      const incidence = rows.incidence(input.cells[test.side]);
      return rows.coupling(trial.field).addBlock(incidence, input.cells[trial.side], testBlock, trialBlock);
    }),
  );
  for (const field of withDiagonal) all[fields.indexOf(field)].coupling(field).addDiagonal();
  bindings.forEach(({ input }, index) => input.placements.push(...pending[index].map((place) => place())));

  // Untouched memory costs nothing, so the bound is allocated whole.
  const bound = all
    .flatMap(({ couplings }) => [...couplings.values()])
    .reduce((sum, coupling) => sum + coupling.bound, 0);
  const columns = newInts(Math.min(bound, MOST_ENTRIES));
  const rowStarts = newInts(size + 1);
  all.forEach((rows, position) => rows.write(rowStarts.subarray(starts.get(fields[position])), columns));
  checkMemory(discretisation.options.availableMemory, 16 * rowStarts[size], "assembling this matrix");
  return { size, rowStarts, columns: columns.subarray(0, rowStarts[size]) };
}
