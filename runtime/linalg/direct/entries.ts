// Brings the matrix's entries to the fronts. An entry enters the front that eliminates the earlier of its row and column.
// They are gathered where the matrix lies, for many fronts at a time, and then copied to the workspace.
import { compiled, piecemeal } from "../../heap/compiled.js";
import { zerosBeside } from "../../heap/heap.js";
import type { AssemblyTree } from "./analysis.js";
import type { EliminationJob } from "./elimination.js";
import * as entryLoops from "./entries.loops.js";
import { align, type Kernels, type Workspace } from "./workspace.js";

export const loops = compiled(entryLoops);

const POSITIONS = 1024;
const USUAL_ENTRIES = 2 ** 14;

/** As `gatherEntries` fills them. */
interface Lists {
  readonly longest: number;
  readonly ends: Int32Array;
  readonly laters: Int32Array;
  readonly scaled: Float64Array;
}

const known = new WeakMap<AssemblyTree, Lists>();

function listsFor({ tree, matrix: { values } }: EliminationJob): Lists {
  if (known.has(tree)) return known.get(tree)!;
  const { pivotStarts, boundaryStarts } = tree;
  let longest = 0;
  for (let k = 1; k < pivotStarts.length; k++)
    longest = Math.max(longest, pivotStarts[k] - pivotStarts[k - 1] + boundaryStarts[k] - boundaryStarts[k - 1]);
  const length = Math.min(USUAL_ENTRIES, values.length) + 2 * longest + 2;
  const lists = {
    longest,
    ends: zerosBeside(values, Int32Array, 2 * POSITIONS + 1),
    laters: zerosBeside(values, Int32Array, length),
    scaled: zerosBeside(values, Float64Array, length),
  };
  known.set(tree, lists);
  return lists;
}

export class Entries {
  /** The address after its part of the workspace. */
  readonly end: number;
  private readonly lists: Lists;
  private readonly addresses: readonly [ends: number, laters: number, scaled: number];
  private readonly gather: (start: number, end: number) => number;
  /** The positions whose entries are in the workspace, and the one before which all that are wanted lie. */
  private first = 0;
  private last = 0;
  private limit = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly kernels: Kernels,
    private readonly job: EliminationJob,
    start: number,
  ) {
    const { tree, matrix, lower } = job;
    const { longest, ends, laters, scaled } = (this.lists = listsFor(job));
    const second = align(start + ends.byteLength);
    this.addresses = [start, second, align(second + laters.byteLength)];
    this.end = align(this.addresses[2] + scaled.byteLength);
    const rows = [matrix.rowStarts, matrix.columns, matrix.values, matrix.rowScales, matrix.columnScales] as const;
    const columns = [lower !== undefined, lower?.starts ?? tree.order, lower?.entries ?? tree.order] as const;
    const rest = [tree.order, tree.positions, ...rows, ...columns, ends, laters, scaled] as const;
    const gatherEntries = piecemeal(loops.gatherEntries, rest);
    this.gather = (first, end) => gatherEntries(first, end, scaled.length - 1, longest, ...rest);
  }

  /** The fronts from `first` to `end` will follow. */
  expect(first: number, end: number): void {
    const { pivotStarts } = this.job.tree;
    [this.first, this.last, this.limit] = [pivotStarts[first], pivotStarts[first], pivotStarts[end]];
  }

  /** To the open front, which holds nothing else yet. */
  addTo(front: number): void {
    const { pivotStarts } = this.job.tree;
    const [ends, laters, scaled] = this.addresses;
    for (let position = pivotStarts[front], end = pivotStarts[front + 1]; position < end;) {
      if (position === this.last) this.fetch(position);
      const next = Math.min(end, this.last);
      this.kernels.addEntries(position, next, ends + 8 * (position - this.first), laters, scaled, this.job.shift ?? 0);
      position = next;
    }
  }

  private fetch(first: number): void {
    const { ints, doubles } = this.workspace;
    const { ends, laters, scaled } = this.lists;
    [this.first, this.last] = [first, this.gather(first, Math.min(this.limit, first + POSITIONS))];
    const lists = 2 * (this.last - first);
    ints.set(ends.subarray(0, lists + 1), this.addresses[0] / 4);
    ints.set(laters.subarray(0, ends[lists]), this.addresses[1] / 4);
    doubles.set(scaled.subarray(0, ends[lists]), this.addresses[2] / 8);
  }
}
