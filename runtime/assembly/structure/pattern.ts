// The sparsity pattern of a set of matrix kernels, and the place of each of their entries in it. Blocks that no kernel
// couples are left out. There is no intermediate matrix, because touching fresh memory costs more than the work itself.
import type { MatrixKernel } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { compiled } from "../../heap/compiled.js";
import { plainStore, type Store } from "../../heap/heap.js";
import type { SparsityPattern } from "../../linalg/sparse.js";
import type { Binding } from "../binding.js";
import type { Discretisation } from "../discretisation.js";
import { allocate } from "../executor.js";
import { checkMemory } from "../memory.js";
import { Coupling } from "./coupling.js";
import * as patternLoops from "./pattern.loops.js";

const { accumulateRows } = compiled(patternLoops);

const MOST_ENTRIES = 2 ** 31 - 2;

function refuseSize(entries: number): never {
  throw new WeakformError(
    `the matrix would need at least ${entries.toExponential(1)} entries, past the limit of 2.1e+9; use a coarser mesh`,
  );
}

/** The entries of all the cells' and facets' own matrices. */
export function localEntries(bindings: readonly Binding<MatrixKernel>[]): number {
  let entries = 0;
  for (const { kernel, count, sources } of bindings) {
    const sizeOf = (access: number): number => sources.discretisation.space(kernel.accesses[access].field).element.size;
    for (const [test, , trial] of kernel.blocks) entries += count * sizeOf(test) * sizeOf(trial);
  }
  return entries;
}

/** `fields` increase. Sets each binding's placements. The fields in `withDiagonal` get a whole diagonal. */
export function buildPattern(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
  withDiagonal: readonly number[] = [],
  store: Store = plainStore((bytes) => allocate(discretisation, bytes)),
): SparsityPattern {
  const check = (entries: number, bytesEach: number): void => {
    checkMemory(discretisation.options.availableMemory, bytesEach * entries, "assembling this matrix");
    if (entries > MOST_ENTRIES) refuseSize(entries);
  };
  check(localEntries(bindings), 8);
  const { starts, size } = discretisation.offsets(fields);
  const known = new Map<string, Coupling>();
  const couplingOf = (test: number, trial: number): Coupling => {
    const [key, rows, columns] = [`${test} ${trial}`, discretisation.space(test), discretisation.space(trial)];
    if (!known.has(key)) known.set(key, new Coupling(rows, columns, starts.get(test)!, starts.get(trial)!, store));
    return known.get(key)!;
  };
  const pending = bindings.map(({ kernel, input: { cells } }) =>
    kernel.blocks.map(([testAccess, testBlock, trialAccess, trialBlock]) => {
      const [test, trial] = [kernel.accesses[testAccess], kernel.accesses[trialAccess]];
      return couplingOf(test.field, trial.field).addBlock(cells[test.side], cells[trial.side], testBlock, trialBlock);
    }),
  );
  for (const field of withDiagonal) couplingOf(field, field).addDiagonal();

  const couplings = [...known.values()].sort((a, b) => a.firstColumn - b.firstColumn);
  const rowStarts = store.zeros(Int32Array, size + 1);
  for (const coupling of couplings) coupling.measureRows(rowStarts);
  const entries = accumulateRows(size, rowStarts);
  check(entries, 20);
  const columns = store.zeros(Int32Array, entries);
  for (const coupling of couplings) coupling.writeColumns(rowStarts, columns);
  bindings.forEach(({ input }, index) => input.placements.push(...pending[index].map((place) => place())));
  return { size, rowStarts, columns };
}
