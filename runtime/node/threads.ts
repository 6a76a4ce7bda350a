// Elimination on several threads. Each front sees the same arithmetic as on one thread, so the factors are identical.
import { Worker } from "node:worker_threads";
import { advised } from "../linalg/allocation.js";
import type { Cost } from "../linalg/direct/analysis.js";
import { Eliminator, type ContributionBlock, type EliminationJob } from "../linalg/direct/elimination.js";
import { type Batch, SLAB_BYTES } from "../linalg/direct/factor-store.js";
import { chooseSubtrees, type Subtree } from "../linalg/direct/subtrees.js";
import type { Workspace } from "../linalg/direct/workspace.js";
import { openBlas } from "./openblas.js";
import { closeBoard, createBoard, shareUpdate } from "./threads-update.js";

export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

export interface Assignment {
  readonly job: EliminationJob;
  readonly subtrees: readonly Subtree[];
  /** How many of the subtrees have been taken. */
  readonly taken: Int32Array;
  readonly board: Int32Array;
}

export interface SubtreeResult {
  readonly index: number;
  readonly batches: Batch[];
  readonly block: ContributionBlock;
}

/** The calling thread never waits for a worker that has taken no work, so one that starts late or not at all is harmless. */
export class Team {
  private workers: Worker[] = [];
  private failed = false;
  private results: SubtreeResult[] = [];
  private wake?: () => void;
  /** Holds the workers' copy of what is not shared yet. It is reused because the garbage collector does not weigh shared memory. */
  private copies = new SharedArrayBuffer(0);

  /** Makes sure of `threads - 1` workers. */
  start({ module, memory }: Workspace, threads: number): void {
    while (!this.failed && this.workers.length < threads - 1) {
      try {
        const workerData: WorkerSetup = { module, memory };
        const worker = new Worker(new URL("./threads-worker.js", import.meta.url), { workerData, execArgv: [] });
        worker.on("message", (result: SubtreeResult) => {
          this.results[result.index] = result;
          this.wake?.();
        });
        worker.on("error", () => {
          this.failed = true;
          this.wake?.();
        });
        worker.unref();
        this.workers.push(worker);
      } catch {
        this.failed = true;
      }
    }
  }

  async close(): Promise<void> {
    this.copies = new SharedArrayBuffer(0);
    await Promise.all(this.workers.splice(0).map((worker) => worker.terminate()));
    this.failed = false;
  }

  async eliminate(
    workspace: Workspace,
    job: EliminationJob,
    cost: Cost,
    onProgress?: (flops: number) => void,
  ): Promise<Batch[]> {
    const threads = this.workers.length + 1;
    const subtrees = chooseSubtrees(job.tree, threads);
    const overflow = (1.5 * cost.factorBytes * job.precision.bytes) / 8 - (job.slabs.resident?.length ?? 0);
    const expectedSlabs = overflow > 0 ? overflow / SLAB_BYTES + threads : 0;
    while (job.slabs.buffers.length < expectedSlabs)
      job.slabs.buffers.push(new Uint8Array(new SharedArrayBuffer(SLAB_BYTES)));
    const taken = new Int32Array(new SharedArrayBuffer(4));
    const board = createBoard();
    const assignment: Assignment = { job: this.share(job), subtrees, taken, board };
    const eliminator = new Eliminator(workspace, job, job.native ? openBlas()!.bind : undefined);
    try {
      for (const worker of this.workers) worker.postMessage(assignment);
      await this.eliminateSubtrees(eliminator, assignment, onProgress);
      eliminator.onProgress = onProgress;
      eliminator.shareUpdate = (...update) => shareUpdate(board, ...update);
      const runs: Batch[][] = [];
      let next = 0;
      for (const index of [...subtrees.keys()].sort((a, b) => subtrees[a].first - subtrees[b].first)) {
        runs.push(eliminator.eliminate(next, subtrees[index].first), this.results[index].batches);
        eliminator.push(this.results[index].block);
        delete this.results[index];
        next = subtrees[index].end;
      }
      return [...runs, eliminator.eliminate(next, job.tree.childCounts.length)].flat();
    } catch (error) {
      // Workers must not go on writing to slabs that will be used again.
      await this.close();
      throw error;
    } finally {
      closeBoard(board);
      this.results = [];
    }
  }

  private async eliminateSubtrees(
    eliminator: Eliminator,
    { subtrees, taken }: Assignment,
    onProgress?: (flops: number) => void,
  ): Promise<void> {
    // The workers are taken to keep pace with this thread.
    let unreported = subtrees.reduce((sum, { flops }) => sum + flops, 0);
    const report = (flops: number): void => {
      const step = Math.min(unreported, flops * (this.workers.length + 1));
      unreported -= step;
      onProgress?.(step);
    };
    eliminator.onProgress = onProgress && report;
    const eliminateHere = (index: number): void => {
      const batches = eliminator.eliminate(subtrees[index].first, subtrees[index].end);
      this.results[index] = { index, batches, block: eliminator.pop() };
    };
    for (let index; (index = Atomics.add(taken, 0, 1)) < subtrees.length;) eliminateHere(index);

    const missing = (): number[] => [...subtrees.keys()].filter((index) => !this.results[index]);
    for (const worker of this.workers) worker.ref();
    while (missing().length > 0 && !this.failed) await new Promise<void>((resolve) => (this.wake = resolve));
    for (const worker of this.workers) worker.unref();
    if (this.failed) {
      // If the cause lies in the job, it recurs here and is reported properly.
      await this.close();
      missing().forEach(eliminateHere);
    }
    report(unreported);
  }

  private share(job: EliminationJob): EliminationJob {
    const [tree, matrix, lower] = [
      { ...job.tree },
      { ...job.matrix, isolated: [], asymmetric: undefined },
      job.lower && { ...job.lower },
    ];
    const arrays = [tree, matrix, lower ?? {}].flatMap((part) =>
      Object.entries(part).flatMap(([key, array]) =>
        (array instanceof Int32Array || array instanceof Float64Array) && array.buffer instanceof ArrayBuffer
          ? [{ part, key, array }]
          : [],
      ),
    );
    const room = (array: ArrayBufferView): number => 8 * Math.ceil(array.byteLength / 8);
    const bytes = arrays.reduce((sum, { array }) => sum + room(array), 0);
    if (bytes > this.copies.byteLength) this.copies = advised(new SharedArrayBuffer(2 * bytes));
    let offset = 0;
    for (const { part, key, array } of arrays) {
      const copy =
        array instanceof Int32Array
          ? new Int32Array(this.copies, offset, array.length)
          : new Float64Array(this.copies, offset, array.length);
      copy.set(array);
      Object.assign(part, { [key]: copy });
      offset += room(array);
    }
    return { ...job, tree, matrix, lower };
  }
}
