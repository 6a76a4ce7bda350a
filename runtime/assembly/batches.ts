// Assembles into a heap, many cells at a time. The kernel only computes each cell's factors. Their products with the
// tables, which are most of the work, are made with SIMD instructions and on all threads.
import type { KernelInput, MatrixKernel, Product, VectorKernel } from "../contract.js";
import { type Heap, heapOf } from "../heap/heap.js";
import { gather } from "../mesh/arrays.js";
import type { Binding, Range } from "./binding.js";

/** The factors of a run of cells must stay in the cache. */
const FACTORS_PER_RUN = 2 ** 14;
/** Of all tables together. A kernel that sums along the axes overtakes them much sooner. */
const MOST_ENTRIES = { usually: 2 ** 21, besideLines: 2 ** 17 };
/** Fewer cells do not repay the laying out of the tables. */
const LEAST_CELLS = 200;
/** At a time, so that threads of unequal speed end together. */
const RUNS_PER_THREAD = 4;

const inFours = (count: number): number => 4 * Math.ceil(count / 4);

/** A product as ./wasm/products.ts takes it. */
interface Laid {
  readonly places: Int32Array;
  readonly table: Float64Array;
  readonly sizes: readonly [rows: number, columns: number];
}

/** Undefined if the table would have more entries than there is `room` for. */
function layOut(
  { kernel, input, sources }: Binding<VectorKernel>,
  { accesses, tensor, terms }: Product,
  room: number,
): Laid | undefined {
  const { pointCount, tables, tensors } = input;
  const { factorsPerPoint = 0 } = kernel;
  const [rows, columns = 1] = accesses.map(
    (access) => sources.discretisation.space(kernel.accesses[access].field).element.size,
  );
  const entries = rows * columns;
  const fixed = tensor ? tensors[tensor[0]].length / entries : 0;
  const factors = [...new Set(terms.map(([factor]) => factor))];
  const depth = fixed + pointCount * factors.length;
  if (depth * entries > room) return undefined;
  const [places, table] = [new Int32Array(depth), new Float64Array(depth * inFours(entries))];
  const at = (entry: number, k: number): number => 4 * ((entry >> 2) * depth + k) + (entry & 3);
  for (let k = 0; k < fixed; k++) {
    places[k] = 8 * (pointCount * factorsPerPoint + tensor![1] + k);
    for (let entry = 0; entry < entries; entry++) table[at(entry, k)] = tensors[tensor![0]][entry * fixed + k];
  }
  for (const [factor, test, trial] of terms) {
    for (let point = 0, k = fixed + factors.indexOf(factor); point < pointCount; point++, k += factors.length) {
      places[k] = 8 * (point * factorsPerPoint + factor);
      for (let row = 0, entry = 0; row < rows; row++) {
        for (let column = 0; column < columns; column++, entry++) {
          const other = trial === undefined ? 1 : tables[trial][point * columns + column];
          table[at(entry, k)] += tables[test][point * rows + row] * other;
        }
      }
    }
  }
  return { places, table, sizes: [rows, columns] };
}

/** The nodes of the cells from `start` to `end`, which increase. */
function copyNodes(nodes: Int32Array, size: number, cells: Int32Array, [start, end]: Range, to: Int32Array): void {
  const inOneRun = cells[end - 1] - cells[start] === end - 1 - start;
  to.set(
    inOneRun
      ? nodes.subarray(cells[start] * size, (cells[end - 1] + 1) * size)
      : gather(nodes, cells.subarray(start, end), size),
  );
}

export class Batches {
  /** Of a cell's factors. */
  private readonly stride: number;
  private readonly runLength: number;

  private constructor(
    private readonly binding: Binding<VectorKernel>,
    private readonly laid: readonly Laid[],
  ) {
    const { kernel, input } = binding;
    this.stride = input.pointCount * (kernel.factorsPerPoint ?? 0) + (kernel.factorsPerEntity ?? 0);
    this.runLength = inFours(Math.min(binding.batch, FACTORS_PER_RUN / this.stride));
  }

  /** Undefined if the kernel must do all the work itself. */
  static of(binding: Binding<VectorKernel>): Batches | undefined {
    const { kernel, input, count } = binding;
    if (!kernel.products || count < LEAST_CELLS) return undefined;
    const laid: Laid[] = [];
    let room = input.lines.length > 0 ? MOST_ENTRIES.besideLines : MOST_ENTRIES.usually;
    for (const product of kernel.products) {
      const next = layOut(binding, product, room);
      if (!next) return undefined;
      laid.push(next);
      room -= next.table.length;
    }
    return new Batches(binding, laid);
  }

  /** Whether the products repay the dealing of ranges into rounds, and outweigh the factors, which one thread computes. */
  get isWorthSharing(): boolean {
    const each = this.laid.reduce((sum, { table }) => sum + table.length, 0);
    return each > 40 * this.stride && each * this.binding.count > 2e7;
  }

  /**
   * Adds the ranges, of which those in one round must add to different entries. `compute` runs the kernel on a part of one
   * of the binding's batches. Returns false, and has done nothing, if the heap does not hold all that is needed.
   */
  add(
    target: Float64Array,
    rounds: readonly (readonly Range[])[],
    compute: (input: KernelInput, start: number, end: number) => void,
  ): boolean {
    const heap = heapOf(target);
    const { placements } = this.binding.input;
    if (!heap || placements.some(({ firsts, steps }) => heapOf(firsts) !== heap || heapOf(steps) !== heap))
      return false;
    return heap.briefly(() => {
      const widest = rounds.reduce((most, round) => Math.max(most, round.length), 1);
      const plan = this.describe(heap, target, Math.min(widest, RUNS_PER_THREAD * heap.threads));
      if (plan) for (const round of rounds) this.addRound(heap, plan, round, compute);
      return plan !== undefined;
    });
  }

  /** Writes the records into the heap, and sets aside memory for so many runs. */
  private describe(heap: Heap, target: Float64Array, runs: number): Plan | undefined {
    const { binding, laid, runLength, stride } = this;
    const { kernel, input, sources } = binding;
    const products = kernel.products!;
    const tests = [...new Map(products.map(({ accesses }, index) => [accesses[0], laid[index].sizes[0]]))];
    const results = runLength * stride;
    let length = results + 4 * Math.max(...laid.map(({ sizes: [rows, columns] }) => inFours(rows * columns)));
    const nodes = tests.map(([access, size]) => {
      const first = 8 * length;
      length += (runLength * size) / 2;
      return { access, size, first };
    });
    const held: (ArrayBufferView | undefined)[] = [];
    const hold = (array: Int32Array | Float64Array): number => {
      held.push(heap.copy(array));
      return held.at(-1)?.byteOffset ?? 0;
    };
    const records = products.flatMap(({ block, accesses: [test] }, index) => {
      const { places, table, sizes } = laid[index];
      const common = [
        places.length,
        hold(places),
        hold(table),
        ...sizes,
        nodes.find(({ access }) => access === test)!.first,
      ];
      if (!(kernel as Partial<MatrixKernel>).blocks) {
        const { blocks } = sources.discretisation.space(kernel.accesses[test].field);
        return [...common, input.offsets[test] + block, blocks, 0, 0, 0];
      }
      const { shift, firsts, steps } = input.placements[block];
      return [...common, shift, 0, firsts.byteOffset, steps.byteOffset, steps.BYTES_PER_ELEMENT];
    });
    const rest = [8 * stride, 8 * results, hold(Int32Array.from(records)), products.length, target.byteOffset];
    const memories = Array.from({ length: runs }, () => heap.take(Float64Array, length)?.fill(0));
    if ([...held, ...memories].includes(undefined)) return undefined;
    const inputs = memories.map((factors) => ({ ...input, factors: factors!, factorStride: stride, probing: false }));
    return { nodes, inputs, rest };
  }

  private addRound(
    heap: Heap,
    { nodes, inputs, rest }: Plan,
    round: readonly Range[],
    compute: (input: KernelInput, start: number, end: number) => void,
  ): void {
    const { kernel, batch } = this.binding;
    const waiting = round.map(([start, end]) => ({ start, end }));
    while (waiting.length > 0) {
      const calls = waiting.slice(0, inputs.length).map((range, slot) => {
        const [input, { start }] = [inputs[slot], range];
        const end = (range.start = Math.min(range.end, start + this.runLength, start - (start % batch) + batch));
        if (end === range.end) waiting.splice(waiting.indexOf(range), 1);
        compute(input, start, end);
        const { buffer, byteOffset } = input.factors;
        for (const { access, size, first } of nodes) {
          const own = new Int32Array(buffer, byteOffset + first, (end - start) * size);
          copyNodes(input.nodes[access], size, input.cells[kernel.accesses[access].side], [start, end], own);
        }
        return [start, end, byteOffset, ...rest];
      });
      heap.run("addProducts", calls);
    }
  }
}

interface Plan {
  /** Where a run's memory has the nodes of each test function, in bytes. */
  readonly nodes: readonly { readonly access: number; readonly size: number; readonly first: number }[];
  /** For each run that is added at once, with its memory for `factors`. */
  readonly inputs: readonly KernelInput[];
  /** The last arguments of `addProducts`. */
  readonly rest: readonly number[];
}
