// The direct back end: the analysis of a pattern, and the elimination of each matrix within the memory that there is.
import type { Analysis, Attempt, Backend, Inverse } from "../backend.js";
import type { ScaledMatrix } from "../check/scaling.js";
import { type SystemStructure, TooLargeError } from "../solver.js";
import { analyse, estimateCost, type AssemblyTree, type Cost } from "./analysis.js";
import { Eliminator, stackRoom, type EliminationJob } from "./elimination.js";
import { SLAB_BYTES } from "./factor-store.js";
import { Factors } from "./factors.js";
import { listLowerColumns, type LowerColumns } from "./lower-columns.js";
import { separateUncoupled } from "./uncoupled.js";
import { describeBytes, Workspace } from "./workspace.js";

/** What differs between a browser and Node. */
export interface Platform {
  createWorkspace(): Workspace;
  /** Whether the workspace and the factors are in shared memory. */
  readonly shared: boolean;
  /** The bytes that can still be allocated. */
  availableMemory(): number;
  /** Called before the analysis of a system of this size. */
  prepare?(workspace: Workspace, size: number): void;
  /** Eliminates all fronts on several threads, unless the job is too small for that or the memory too tight. */
  eliminateInParallel?(
    workspace: Workspace,
    job: EliminationJob,
    cost: Cost,
    spareBytes: number,
    onProgress?: (flops: number) => void,
  ): Promise<Uint8Array[]> | undefined;
  close?(): Promise<void>;
}

/** Each is tried when the one before gives no acceptable solution. */
const PIVOTING = [
  { threshold: 0.01, negligible: 1e-13 },
  { threshold: 0.4, negligible: 0 },
];
/** A workspace never shrinks, so a larger stack would stay with the process. */
const STACK_LIMIT = 2 ** 30;
/** Needs below this are not worth asking the system about. */
const SMALL_BYTES = 2 ** 20;
const SEPARATE_ANALYSIS_SIZE = 150_000;

export class MultifrontalBackend implements Backend {
  readonly remedy = "check the data for values near the limits of double precision";
  private workspace?: Workspace;
  /** Slabs that have held factors. Writing to them again saves the page faults. */
  private readonly spareSlabs: Uint8Array[] = [];
  private largestSize = 0;

  constructor(private readonly platform: Platform) {}

  async analyse(structure: SystemStructure): Promise<Analysis> {
    const workspace = (this.workspace ??= this.platform.createWorkspace());
    const { size } = structure.pattern;
    this.platform.prepare?.(workspace, size);
    // Touching fresh memory is slow. The analysis of a much larger system gets its own, and leaves it to the factors.
    const separate = !workspace.cramped && size > Math.max(SEPARATE_ANALYSIS_SIZE, 2 * this.largestSize);
    this.largestSize = Math.max(this.largestSize, size);
    const scratch = separate ? new Workspace(workspace.module, this.platform.shared) : workspace;
    const tree = analyse(scratch, size, separateUncoupled(structure));
    for (let end = SLAB_BYTES; separate && end <= scratch.bytes.length; end += SLAB_BYTES) {
      this.spareSlabs.push(scratch.bytes.subarray(end - SLAB_BYTES, end));
    }
    return new MultifrontalAnalysis(this.platform, workspace, this.spareSlabs, structure, tree);
  }

  async close(): Promise<void> {
    this.workspace = undefined;
    this.spareSlabs.length = this.largestSize = 0;
    await this.platform.close?.();
  }
}

class MultifrontalAnalysis implements Analysis {
  private readonly progress: SystemStructure["progress"];
  private readonly cost: Cost;
  private slabs: Uint8Array[] = [];
  private lowerColumns?: LowerColumns;
  /** Beside LU and beside LDL^T, once known. */
  private readonly spareBytes: number[] = [];

  constructor(
    private readonly platform: Platform,
    private readonly workspace: Workspace,
    private readonly spareSlabs: Uint8Array[],
    { progress }: SystemStructure,
    private readonly tree: AssemblyTree,
  ) {
    this.progress = progress;
    this.cost = estimateCost(tree);
    this.checkMemory(undefined);
  }

  async dispose(): Promise<void> {
    this.spareSlabs.unshift(...this.slabs);
    this.slabs = [];
  }

  async invert(matrix: ScaledMatrix, { failures, shift }: Attempt): Promise<Inverse | undefined> {
    await this.dispose();
    if (failures >= PIVOTING.length) return undefined;
    const { platform, workspace, tree, cost, progress } = this;
    // What fitted once fits again, in the same memory.
    const spareBytes = (this.spareBytes[Number(matrix.symmetric)] ??= this.checkMemory(matrix.symmetric));
    const lower = matrix.symmetric ? undefined : (this.lowerColumns ??= listLowerColumns(matrix, tree.positions));
    const buffers = this.spareSlabs.splice(0);
    const claimed = new Int32Array(platform.shared ? new SharedArrayBuffer(4) : new ArrayBuffer(4));
    const stackLimit = Math.min(STACK_LIMIT, stackRoom(workspace, matrix.size, cost.largestFront));
    const job = {
      tree,
      matrix,
      lower,
      ...PIVOTING[failures],
      shift,
      stackLimit,
      slabs: { buffers, claimed, large: cost.factorBytes > SLAB_BYTES / 8 },
    };
    const onProgress = progress && throttle(cost.flops, progress);
    const written = buffers.length;
    try {
      let batches = await platform.eliminateInParallel?.(workspace, job, cost, spareBytes, onProgress);
      if (!batches) {
        const eliminator = new Eliminator(workspace, job);
        eliminator.onProgress = onProgress;
        batches = eliminator.eliminate(0, tree.childCounts.length);
      }
      return new Factors(workspace, matrix, tree.positions, batches);
    } finally {
      this.slabs = buffers.slice(0, claimed[0]).filter(Boolean);
      this.spareSlabs.push(...buffers.slice(claimed[0], written));
    }
  }

  /** Memory that the solver has touched already. Half of a workspace, or of the slabs made from one, may not be. */
  private reusableBytes(): number {
    const slabBytes = this.spareSlabs.length * SLAB_BYTES;
    return (
      slabBytes - Math.min(slabBytes / 2, 2 ** 28) + Math.min(this.workspace.bytes.length / 2, this.cost.activeBytes)
    );
  }

  /** Returns the bytes to spare. Before the values are known, the smaller need of a symmetric matrix is assumed. */
  private checkMemory(symmetric: boolean | undefined): number {
    const { factorBytes, activeBytes, largestFront } = this.cost;
    const size = this.tree.order.length;
    // The margins are for delayed pivots and for the vectors of a solve.
    const needed = (symmetric === false ? 2 : 1) * (1.05 * factorBytes + 1.2 * activeBytes) + 80 * size;
    if (needed < SMALL_BYTES) return 0;
    const available = this.platform.availableMemory() + this.reusableBytes();
    if (needed > available) {
      throw new TooLargeError(
        `factorising the system of ${size.toLocaleString("en")} unknowns needs ${symmetric === undefined ? "at least" : "about"} ` +
          `${describeBytes(needed)} of memory, but ${describeBytes(available)} is available; use a coarser mesh or a lower degree`,
      );
    }
    if (stackRoom(this.workspace, size, largestFront) < 0) throw this.workspace.tooSmall(8 * (1.1 * largestFront) ** 2);
    return available - needed;
  }
}

/** Turns the flops of each step into a report for each hundredth of the whole. */
function throttle(total: number, progress: (fraction: number) => void): (flops: number) => void {
  let done = 0;
  let reported = 0;
  return (flops) => {
    done += flops;
    if (done - reported < total / 100) return;
    reported = done;
    progress(Math.min(1, done / total));
  };
}
