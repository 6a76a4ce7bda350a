// The sparsity pattern of a set of matrix kernels, and the place of each of their entries in it. The work is done on
// nodes and then expanded to blocks; blocks that no kernel couples are left out.
import type { MatrixKernel } from "../contract.js";
import { WeakformError } from "../errors.js";
import type { SparsityPattern } from "../linalg/sparse.js";
import type { Space } from "../space/space.js";
import { type Adjacency, buildAdjacency, type Incidences, type Link } from "./adjacency.js";
import type { Binding } from "./binding.js";
import type { Discretisation } from "./discretisation.js";
import { checkMemory } from "./memory.js";

const MOST_ENTRIES = 2 ** 31 - 1;

/** The entries between two fields. */
interface Coupling {
  readonly test: number;
  readonly trial: number;
  readonly links: Link[];
  /** For each test block, its trial blocks. */
  readonly blocks: number[][];
  /** The blocks of kernels that add into it. */
  readonly uses: { positions: Int32Array[]; index: number; link: number; testBlock: number; trialBlock: number }[];
  diagonal: boolean;
}

function checkEntryCount({ options }: Discretisation, count: number, bytesPerEntry: number): void {
  checkMemory(options.availableMemory, count * bytesPerEntry, "assembling this matrix");
  if (count > MOST_ENTRIES)
    throw new WeakformError(
      `the matrix would need ${count.toExponential(1)} entries, past the limit of 2.1e+9; use a coarser mesh`,
    );
}

function collectCouplings(
  discretisation: Discretisation,
  bindings: readonly Binding<MatrixKernel>[],
  withDiagonal: readonly number[],
): Coupling[] {
  const couplings: Coupling[] = [];
  const couple = (test: number, testBlock: number, trial: number, trialBlock: number): Coupling => {
    let coupling = couplings.find((known) => known.test === test && known.trial === trial);
    if (coupling === undefined) {
      const blocks = Array.from({ length: discretisation.space(test).blocks }, () => []);
      couplings.push((coupling = { test, trial, links: [], blocks, uses: [], diagonal: false }));
    }
    coupling.blocks[testBlock] = [...new Set([...coupling.blocks[testBlock], trialBlock])].sort((a, b) => a - b);
    return coupling;
  };
  let entries = 0;
  for (const { kernel, input, count } of bindings) {
    const sizeOf = (access: number): number => discretisation.space(kernel.accesses[access].field).element.size;
    entries += count * kernel.blocks.reduce((sum, [test, , trial]) => sum + sizeOf(test) * sizeOf(trial), 0);
    for (const [index, [testAccess, testBlock, trialAccess, trialBlock]] of kernel.blocks.entries()) {
      const [test, trial] = [kernel.accesses[testAccess], kernel.accesses[trialAccess]];
      const { links, uses } = couple(test.field, testBlock, trial.field, trialBlock);
      const [testRows, trialRows] = [input.cells[test.side], input.cells[trial.side]];
      const known = links.findIndex((link) => link.testRows === testRows && link.trialRows === trialRows);
      const link = known >= 0 ? known : links.push({ testRows, trialRows }) - 1;
      uses.push({ positions: input.positions, index, link, testBlock, trialBlock });
    }
  }
  checkEntryCount(discretisation, entries, 12);
  for (const field of withDiagonal) {
    for (let block = 0; block < discretisation.space(field).blocks; block++)
      couple(field, block, field, block).diagonal = true;
  }
  return couplings.sort((a, b) => a.trial - b.trial);
}

/** `positions` may be `slots` itself. */
function placeBlock(
  { nodes, blocks, element: { size } }: Space,
  rows: Int32Array,
  cursors: Int32Array,
  rank: number,
  width: number,
  slots: Int32Array,
  positions: Int32Array,
): void {
  const columns = (slots.length / (rows.length * size)) | 0;
  for (let entity = 0, at = 0; entity < rows.length; entity++) {
    for (let node = rows[entity] * size, last = node + size; node < last; node++) {
      const first = cursors[nodes[node] * blocks] + rank;
      for (const end = at + columns; at < end; at++) positions[at] = first + slots[at] * width;
    }
  }
}

/** Kernels that add into the same block share its positions, and the last block of a link takes over its slots. */
function fillPositions(
  test: Space,
  { uses, links, blocks }: Coupling,
  { slots }: Adjacency,
  cursors: Int32Array,
): void {
  const keyOf = ({ link, testBlock, trialBlock }: Coupling["uses"][number]): string =>
    `${link} ${testBlock} ${trialBlock}`;
  const distinct = [...new Map(uses.map((use) => [keyOf(use), use])).values()];
  for (const use of distinct) {
    const { link, testBlock, trialBlock } = use;
    const isLast = distinct.findLast((other) => other.link === link) === use;
    const placed = isLast ? slots[link] : new Int32Array(slots[link].length);
    const chosen = blocks[testBlock];
    placeBlock(
      test,
      links[link].testRows,
      cursors.subarray(testBlock),
      chosen.indexOf(trialBlock),
      chosen.length,
      slots[link],
      placed,
    );
    for (const other of uses) if (keyOf(other) === keyOf(use)) other.positions[other.index] = placed;
  }
}

/** Writes a coupling's columns at each row's cursor, and moves the cursors on. */
function fillColumns(
  { starts, neighbours }: Adjacency,
  blocks: readonly number[][],
  trialStart: number,
  trialBlocks: number,
  cursors: Int32Array,
  columns: Int32Array,
): void {
  blocks.forEach((list, block) => {
    const chosen = Int32Array.from(list);
    for (let node = 0; node < starts.length - 1; node++) {
      let at = cursors[node * blocks.length + block];
      for (let entry = starts[node]; entry < starts[node + 1]; entry++) {
        const first = trialStart + neighbours[entry] * trialBlocks;
        for (let rank = 0; rank < chosen.length; rank++) columns[at++] = first + chosen[rank];
      }
      cursors[node * blocks.length + block] = at;
    }
  });
}

/** `fields` increase. Sets each binding's positions. The fields in `withDiagonal` get a whole diagonal. */
export function buildPattern(
  discretisation: Discretisation,
  fields: readonly number[],
  bindings: readonly Binding<MatrixKernel>[],
  withDiagonal: readonly number[] = [],
): SparsityPattern {
  const { starts, size } = discretisation.offsets(fields);
  const startOf = (field: number): number => starts.get(field) as number;
  const couplings = collectCouplings(discretisation, bindings, withDiagonal);
  const incidences = fields.map((): Incidences => new Map());
  const adjacencies = couplings.map(({ test, trial, links, diagonal }) =>
    buildAdjacency(
      discretisation.space(test),
      discretisation.space(trial),
      links,
      diagonal,
      incidences[fields.indexOf(test)],
    ),
  );
  checkEntryCount(
    discretisation,
    couplings.reduce(
      (count, { blocks }, index) => count + blocks.flat().length * adjacencies[index].neighbours.length,
      0,
    ),
    24,
  );

  const rowStarts = new Int32Array(size + 1);
  couplings.forEach(({ test, blocks }, index) => {
    const nodeStarts = adjacencies[index].starts;
    blocks.forEach(({ length }, block) => {
      for (let node = 0, row = startOf(test) + block + 1; node < nodeStarts.length - 1; node++, row += blocks.length) {
        rowStarts[row] += length * (nodeStarts[node + 1] - nodeStarts[node]);
      }
    });
  });
  for (let row = 0; row < size; row++) rowStarts[row + 1] += rowStarts[row];

  const columns = new Int32Array(rowStarts[size]);
  const allCursors = rowStarts.slice();
  couplings.forEach((coupling, index) => {
    const [test, trial] = [discretisation.space(coupling.test), discretisation.space(coupling.trial)];
    const cursors = allCursors.subarray(startOf(coupling.test));
    fillPositions(test, coupling, adjacencies[index], cursors);
    fillColumns(adjacencies[index], coupling.blocks, startOf(coupling.trial), trial.blocks, cursors, columns);
  });
  return { size, rowStarts, columns };
}
