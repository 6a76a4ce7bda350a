// The multifrontal method. The workspace holds, from the bottom up: the index of each position in the current front,
// the matrix's next entries, records waiting to be moved out, the stack of contribution blocks, and the current front
// with its panels.
import { advised } from "../allocation.js";
import type { AssemblyTree } from "./analysis.js";
import { Entries } from "./entries.js";
import { type Batch, FactorStore, type Slabs } from "./factor-store.js";
import { type Blas, updateColumns, type Updater } from "./front-update.js";
import type { LowerColumns } from "./lower-columns.js";
import type { ScaledMatrix } from "../check/scaling.js";
import { SingularMatrixError } from "../solver.js";
import { align, WORKSPACE_START, type Kernels, type PanelUpdate, type Precision, type Workspace } from "./workspace.js";

export interface EliminationJob {
  readonly tree: AssemblyTree;
  readonly matrix: ScaledMatrix;
  readonly precision: Precision;
  /** Whether larger fronts are updated by a native library. */
  readonly native: boolean;
  /** Present unless the matrix is symmetric. */
  readonly lower?: LowerColumns;
  /** A pivot must be at least this fraction of the largest entry in its column. */
  readonly threshold: number;
  /** A column with no larger entry is taken for rounding errors, and not delayed. */
  readonly negligible: number;
  /** Added to the diagonal, in double precision only. */
  readonly shift?: number;
  /** Contribution blocks that would take the stack beyond this many bytes wait outside the workspace. */
  readonly stackLimit: number;
  readonly slabs: Slabs;
}

/** What a front hands to its parent. Its first `delayed` rows and columns are pivots that failed. */
export interface ContributionBlock {
  readonly size: number;
  readonly delayed: number;
  readonly symmetric: number;
  /** Where it lies on the stack; it takes no room there if it has `bytes`. */
  readonly address: number;
  readonly bytes?: Uint8Array;
}

/** Records are moved out in batches that stay in the second-level cache. */
const BATCH_BYTES = 2 ** 18;
/** Records of a front up to this size go straight into the batch. */
const SMALL_RECORD_BYTES = 2 ** 17;

/** Null vectors that fit within a subtree occur all over the mesh. */
const LOCAL_KERNEL = { vectors: [], dimension: Infinity, certain: true };

/** Below this many products, a call to a native library costs more than it saves. */
const NATIVE_PRODUCTS = 12_000;

/** The columns within a panel are updated in WebAssembly, so a quicker update wants narrower ones. */
function panelWidth(size: number, native: boolean): number {
  if (native) return size > 6000 ? 128 : size > 1500 ? 64 : size > 300 ? 32 : 16;
  return size > 600 ? 64 : size > 150 ? 32 : 16;
}

export class Eliminator {
  /** Called with the flops of each step. */
  onProgress?: (flops: number) => void;
  /** Takes over the update of the front after each panel. It calls `meanwhile`, which only reads the panel. */
  shareUpdate?: (updater: Updater, update: PanelUpdate, meanwhile: () => void) => void;

  private readonly entries: Entries;
  private readonly store: FactorStore;
  private readonly kernels: Kernels;
  private readonly numberBytes: number;
  /** For small fronts and for large ones. */
  private readonly updater: Updater;
  private nativeUpdater?: Updater;
  private boundBytes?: Uint8Array;
  private readonly batchStart: number;
  private readonly stackStart: number;
  private readonly stack: ContributionBlock[] = [];
  private batches: Batch[] = [];
  private batchEnd: number;
  private stackEnd: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly job: EliminationJob,
    private readonly blas?: Blas,
  ) {
    this.store = new FactorStore(job.slabs);
    this.kernels = workspace.kernelsFor(job.precision);
    this.numberBytes = job.precision.bytes;
    this.updater = { kernels: this.kernels, numberBytes: this.numberBytes };
    this.entries = new Entries(workspace, this.kernels, job, align(WORKSPACE_START + 4 * job.matrix.size));
    this.batchStart = this.batchEnd = this.entries.end;
    this.stackStart = this.stackEnd = this.batchStart + BATCH_BYTES + SMALL_RECORD_BYTES + 64;
  }

  /** Eliminates the fronts [first, end), whose other children must be on the stack. Returns their records in batches. */
  eliminate(first: number, end: number): Batch[] {
    this.batches = [];
    this.entries.expect(first, end);
    for (let front = first; front < end; front++) this.eliminateFront(front);
    this.flush();
    return this.batches;
  }

  /** Takes the top block off the stack, for another eliminator's `push`. */
  pop(): ContributionBlock {
    const block = this.stack.pop()!;
    this.stackEnd = block.address;
    return block.bytes ? block : this.copyOut(block);
  }

  push({ size, delayed, symmetric, bytes }: ContributionBlock): void {
    this.stack.push({ size, delayed, symmetric, address: this.stackEnd, bytes });
  }

  private eliminateFront(front: number): void {
    const { workspace, kernels, numberBytes, stack, job } = this;
    const { pivotStarts, boundaryStarts, childCounts } = job.tree;
    const symmetric = job.lower ? 1 - job.lower.unsymmetric[front] : 1;
    const firstChild = stack.length - childCounts[front];
    let delayed = 0;
    for (let child = firstChild; child < stack.length; child++) delayed += stack[child].delayed;
    const summed = delayed + pivotStarts[front + 1] - pivotStarts[front];
    const size = summed + boundaryStarts[front + 1] - boundaryStarts[front];
    const strip = numberBytes === 8 ? 4 : 8;
    const height = (size + strip - 1) & -strip;
    const width = Math.min(summed, panelWidth(size, job.native) + 1);

    // The gap below the front lets its block be packed downwards over it.
    const entries = align(this.stackEnd + 8 * height + 64);
    const indices = entries + numberBytes * height * height;
    const panels = align(indices + 12 * height + 16);
    const panelBytes = numberBytes * width * height;
    const unpacked = align(panels + 2 * numberBytes * (width + 1) * (height + 1));
    const spare = job.native ? unpacked + 2 * panelBytes : unpacked;
    workspace.reserve(spare + Math.max(BATCH_BYTES, recordBytes(width, height)) + 64);

    kernels.openFront(symmetric, size, entries, indices, WORKSPACE_START);
    const { ints } = workspace;
    for (let k = boundaryStarts[front], end = boundaryStarts[front + 1], at = indices / 4 + summed; k < end; k++)
      ints[at++] = job.tree.boundaries[k];
    kernels.listIndices(delayed, pivotStarts[front], summed - delayed);
    this.entries.addTo(front);
    for (let child = firstChild, offset = 0; child < stack.length; offset += stack[child++].delayed) {
      this.addBlock(stack[child], offset, spare);
    }
    if (firstChild < stack.length) this.stackEnd = stack[firstChild].address;
    while (stack.length > firstChild) stack.pop();

    kernels.startPivoting(summed, width, panels, job.threshold, job.negligible);
    let done = 0;
    for (let pivots; done < summed && (pivots = kernels.eliminatePanel(done)) > 0;) {
      const next = done + pivots;
      const first = next & -strip;
      const upper = panels + panelBytes;
      if (job.native && pivots * (size - next) * (size - next) > NATIVE_PRODUCTS << symmetric) {
        kernels.unpackPanel(unpacked, panels, width, pivots, first, height);
        kernels.unpackPanel(unpacked + panelBytes, upper, width, pivots, first, height);
        const update: PanelUpdate = [entries, height, unpacked, unpacked + panelBytes, size, pivots, symmetric, next];
        this.finishPanel(this.boundUpdater(), update, done, size, spare);
      } else if (this.shareUpdate) {
        this.finishPanel(
          this.updater,
          [entries, height, panels, upper, width, pivots, symmetric, first],
          done,
          size,
          spare,
        );
      } else {
        this.record(done, pivots, size, spare);
        kernels.updateFront(entries, height, panels, upper, width, pivots, symmetric, first, first, height);
      }
      done = next;
      this.onProgress?.(pivots * (size - done + pivots / 2 + 1) ** 2);
    }

    const dependent = summed - done > size - summed ? kernels.findDependentColumn(done) : -1;
    if (dependent >= 0) throw new SingularMatrixError(job.tree.order[dependent], LOCAL_KERNEL);

    const block = { size: size - done, delayed: summed - done, symmetric, address: this.stackEnd, bytes: undefined };
    kernels.packBlock(block.address, done);
    const blockEnd = block.address + 8 * Math.ceil(this.blockBytes(block) / 8);
    if (blockEnd - this.stackStart > job.stackLimit) stack.push(this.copyOut(block));
    else {
      stack.push(block);
      this.stackEnd = blockEnd;
    }
  }

  private finishPanel(updater: Updater, update: PanelUpdate, done: number, size: number, spare: number): void {
    const record = (): void => this.record(done, update[5], size, spare);
    if (this.shareUpdate) return this.shareUpdate(updater, update, record);
    record();
    updateColumns(updater, update, update[7], update[1]);
  }

  private boundUpdater(): Updater {
    const { bytes, memory } = this.workspace;
    if (this.boundBytes !== bytes) this.nativeUpdater = { ...this.updater, native: this.blas!(memory) };
    this.boundBytes = bytes;
    return this.nativeUpdater!;
  }

  private addBlock(block: ContributionBlock, offset: number, spare: number): void {
    const { size, delayed, symmetric, address, bytes } = block;
    const { kernels } = this;
    if (!bytes) {
      kernels.mapBlock(address, size, delayed, offset);
      kernels.addColumns(address + 8 * size, size, symmetric, 0, size);
      return;
    }
    const memory = this.workspace.bytes;
    memory.set(bytes.subarray(0, 8 * size), spare);
    kernels.mapBlock(spare, size, delayed, offset);
    const step = Math.floor(BATCH_BYTES / (this.numberBytes * size));
    for (let first = 0; first < size; first += step) {
      const end = Math.min(first + step, size);
      memory.set(bytes.subarray(this.blockBytes(block, first), this.blockBytes(block, end)), spare);
      kernels.addColumns(spare, size, symmetric, first, end);
    }
  }

  /** The length of a block up to a column. */
  private blockBytes({ size, symmetric }: ContributionBlock, column = size): number {
    return 8 * size + this.numberBytes * (size * column - (symmetric * column * (column - 1)) / 2);
  }

  private copyOut(block: ContributionBlock): ContributionBlock {
    const { size, delayed, symmetric, address } = block;
    const bytes = new Uint8Array(advised(new ArrayBuffer(this.blockBytes(block))));
    bytes.set(this.workspace.bytes.subarray(address, address + bytes.length));
    return { size, delayed, symmetric, address, bytes };
  }

  private record(first: number, pivots: number, size: number, spare: number): void {
    const { kernels } = this;
    const { bytes } = this.workspace;
    if (recordBytes(pivots, size - first) <= SMALL_RECORD_BYTES) {
      this.batchEnd = kernels.writeRecord(this.batchEnd, first, pivots);
      if (this.batchEnd - this.batchStart > BATCH_BYTES) this.flush();
    } else {
      this.flush();
      this.batches.push(this.store.keep(bytes.subarray(spare, kernels.writeRecord(spare, first, pivots) >>> 0)));
    }
  }

  private flush(): void {
    if (this.batchEnd === this.batchStart) return;
    this.batches.push(this.store.keep(this.workspace.bytes.subarray(this.batchStart, this.batchEnd)));
    this.batchEnd = this.batchStart;
  }
}

/** An upper bound. */
const recordBytes = (pivots: number, rows: number): number => 16 * (pivots + 1) * (rows + 2);

/** The room that the largest front leaves for the stack, if it grows by a tenth through delayed pivots. */
export function stackRoom({ limit }: Workspace, size: number, largestFront: number, numberBytes: number): number {
  return limit - 4 * size - 2 ** 26 - numberBytes * (1.1 * largestFront) ** 2;
}
