// The direct back end: the analysis of a pattern, and the elimination of each matrix within the memory that there is.
import { zerosBeside } from "../../heap/heap.js";
import type { Analysis, Attempt, Backend, Inverse } from "../backend.js";
import type { ScaledMatrix } from "../check/scaling.js";
import { SingularMatrixError, type SystemStructure, TooLargeError } from "../solver.js";
import { analyse, estimateCost, type AssemblyTree, type Cost } from "./analysis.js";
import { plainSingle, sharedSingle } from "./binaries.generated.js";
import { Eliminator, stackRoom, type EliminationJob } from "./elimination.js";
import { type Batch, SLAB_BYTES } from "./factor-store.js";
import { Factors, vectorsEnd } from "./factors.js";
import type { Blas } from "./front-update.js";
import { findUnsymmetricFronts, listLowerColumns, type LowerColumns } from "./lower-columns.js";
import { neededBytes, prefersSingle, solvesPerFactorisation } from "./trade-offs.js";
import { separateUncoupled } from "./uncoupled.js";
import { decodeBinary, describeBytes, type Precision, Workspace } from "./workspace.js";

/** What differs between a browser and Node. */
export interface Platform {
  createWorkspace(): Workspace;
  /** Whether the workspace and the factors are in shared memory. */
  readonly shared: boolean;
  /** The bytes that can still be allocated. */
  availableMemory(): number;
  /** Loads a native library for the products, if there is one. */
  blas?(): Blas | undefined;
  /** Called before the analysis of a system of this size. */
  prepare?(workspace: Workspace, size: number): void;
  /** Eliminates all fronts on several threads, unless the job is too small for that or the memory too tight. */
  eliminateInParallel?(
    workspace: Workspace,
    job: EliminationJob,
    cost: Cost,
    spareBytes: number,
    onProgress?: (flops: number) => void,
  ): Promise<Batch[]> | undefined;
  close?(): Promise<void>;
}

/** Each is tried when the one before gives no acceptable solution. */
const PIVOTING = [
  { threshold: 0.01, negligible: 1e-13 },
  { threshold: 0.4, negligible: 0 },
];
const SINGLE_PIVOTING = { threshold: 0.01, negligible: 1e-7 };
/** A workspace never shrinks, so a larger stack would stay with the process. */
const STACK_LIMIT = 2 ** 30;
/** Needs below this are not worth asking the system about. */
const SMALL_BYTES = 2 ** 20;
/** From this size a system gets a WebAssembly memory of its own, for its analysis and then for its factors. */
const RESIDENT_SIZE = 20_000;
/** Fewer flops do not repay the loading of a library. */
const NATIVE_FLOPS = 5e8;

const singleModules = new Map<boolean, WebAssembly.Module>();

function singlePrecision(shared: boolean): Precision {
  if (!singleModules.has(shared)) {
    singleModules.set(shared, new WebAssembly.Module(decodeBinary(shared ? sharedSingle : plainSingle)));
  }
  return { bytes: 4, module: singleModules.get(shared)! };
}

interface Residence {
  readonly workspace: Workspace;
  touchedBytes: number;
}

/** Memory that has held factors. Writing to it again saves the page faults. */
interface Spares {
  readonly slabs: Uint8Array[];
  residence?: Residence;
}

export class MultifrontalBackend implements Backend {
  readonly remedy = "check the data for values near the limits of double precision";
  private workspace?: Workspace;
  private spares: Spares = { slabs: [] };

  constructor(private readonly platform: Platform) {}

  async analyse(structure: SystemStructure): Promise<Analysis> {
    const { platform, spares } = this;
    const workspace = (this.workspace ??= platform.createWorkspace());
    const { size } = structure.pattern;
    platform.prepare?.(workspace, size);
    let residence: Residence | undefined;
    if (size >= RESIDENT_SIZE && !workspace.cramped) {
      residence = spares.residence ?? newResidence(workspace, platform.shared);
      spares.residence = undefined;
    }
    const tree = analyse(residence?.workspace ?? workspace, size, separateUncoupled(structure), (length) =>
      zerosBeside(structure.pattern.columns, Int32Array, length),
    );
    return new MultifrontalAnalysis(platform, workspace, residence, spares, structure, tree);
  }

  async close(): Promise<void> {
    this.workspace = undefined;
    this.spares = { slabs: [] };
    await this.platform.close?.();
  }
}

/** The addresses for one may have run out, and then the factors lie in slabs. */
function newResidence({ module }: Workspace, shared: boolean): Residence | undefined {
  try {
    return { workspace: new Workspace(module, shared), touchedBytes: 0 };
  } catch (error) {
    if (!(error instanceof TooLargeError)) throw error;
  }
}

class MultifrontalAnalysis implements Analysis {
  private readonly progress: SystemStructure["progress"];
  private readonly symmetricCost: Cost;
  private slabs: Uint8Array[] = [];
  private lower?: LowerColumns;
  /** The largest need that has been met, and what was left beside it. What fitted once fits again, in the same memory. */
  private fitted = { needed: SMALL_BYTES, spare: 0 };

  constructor(
    private readonly platform: Platform,
    private readonly workspace: Workspace,
    private residence: Residence | undefined,
    private readonly spares: Spares,
    { progress }: SystemStructure,
    private readonly tree: AssemblyTree,
  ) {
    this.progress = progress;
    this.symmetricCost = estimateCost(tree);
    const refusal = this.refusal(this.symmetricCost, 4, "at least");
    if (refusal) throw refusal;
  }

  async dispose(): Promise<void> {
    this.releaseSlabs();
    this.spares.residence = this.residence ?? this.spares.residence;
    this.residence = undefined;
  }

  async invert(matrix: ScaledMatrix, { failures, shift, rough }: Attempt): Promise<Inverse | undefined> {
    this.releaseSlabs();
    if (failures >= PIVOTING.length) return undefined;
    const { platform, workspace, tree } = this;
    const unsymmetric = matrix.symmetric ? undefined : findUnsymmetricFronts(tree, matrix.asymmetric);
    const cost = unsymmetric ? estimateCost(tree, unsymmetric) : this.symmetricCost;
    // The careful attempt does not rely on a library.
    const blas = failures === 0 && cost.flops > NATIVE_FLOPS ? platform.blas?.() : undefined;
    const work = { cost, matrix, native: blas !== undefined };
    const refusal = this.refusal(cost, 8, "about");
    const single = rough !== undefined && (refusal !== undefined || prefersSingle(work, rough));
    if (refusal && (!single || this.refusal(cost, 4, "about"))) throw refusal;

    if (unsymmetric && !unsymmetric.every((flag, front) => flag <= (this.lower?.unsymmetric[front] ?? 0))) {
      this.lower = listLowerColumns(matrix, tree, unsymmetric);
    }
    const precision: Precision = single ? singlePrecision(platform.shared) : { bytes: 8, module: workspace.module };
    const job = {
      tree,
      matrix,
      precision,
      native: work.native,
      lower: unsymmetric && { ...this.lower!, unsymmetric },
      ...(single ? SINGLE_PIVOTING : PIVOTING[failures]),
      shift,
      stackLimit: Math.min(STACK_LIMIT, stackRoom(workspace, matrix.size, cost.largestFront, precision.bytes)),
      slabs: {
        resident: this.reserveResident(matrix, (cost.factorBytes * precision.bytes) / 8),
        buffers: this.spares.slabs.splice(0),
        claimed: new Int32Array(platform.shared ? new SharedArrayBuffer(8) : new ArrayBuffer(8)),
        large: cost.factorBytes > SLAB_BYTES / 8,
      },
    };
    try {
      const batches = await this.eliminate(job, cost, blas);
      // Without room for anything better, it is worth any number of steps.
      const worth = refusal ? Infinity : solvesPerFactorisation(work, precision.bytes);
      return new Factors(this.residence?.workspace ?? workspace, job, batches, worth);
    } catch (error) {
      // Only double precision can tell.
      if (single && error instanceof SingularMatrixError && !refusal) return this.invert(matrix, { failures });
      throw error;
    }
  }

  private async eliminate(job: EliminationJob, cost: Cost, blas?: Blas): Promise<Batch[]> {
    const { platform, workspace, residence, progress } = this;
    const { resident, buffers, claimed } = job.slabs;
    const written = buffers.length;
    const onProgress = progress && throttle(this.symmetricCost.flops, progress);
    try {
      const batches = await platform.eliminateInParallel?.(workspace, job, cost, this.fitted.spare, onProgress);
      if (batches) return batches;
      const eliminator = new Eliminator(workspace, job, blas);
      eliminator.onProgress = onProgress;
      return eliminator.eliminate(0, job.tree.childCounts.length);
    } finally {
      this.slabs = buffers.slice(0, claimed[0]).filter(Boolean);
      this.spares.slabs.push(...buffers.slice(claimed[0], written));
      if (residence)
        residence.touchedBytes = Math.max(residence.touchedBytes, Math.min(64 * claimed[1], resident!.length));
    }
  }

  /** With a margin for delayed pivots, since pages that are never written take no memory. */
  private reserveResident({ size, symmetric }: ScaledMatrix, bytes: number): Uint8Array | undefined {
    if (!this.residence) return undefined;
    const { workspace } = this.residence;
    const start = vectorsEnd(size, symmetric);
    const end = Math.max(start, Math.min(workspace.limit - 2 * SLAB_BYTES, start + Math.ceil(1.5 * bytes)));
    workspace.reserve(end);
    return workspace.bytes.subarray(start, end);
  }

  private releaseSlabs(): void {
    this.spares.slabs.unshift(...this.slabs.splice(0));
  }

  /** Memory that the solver has touched already. Half of a workspace, or some of the slabs, may not be. */
  private reusableBytes({ activeBytes }: Cost): number {
    const slabBytes = this.spares.slabs.length * SLAB_BYTES;
    const stackBytes = Math.min(this.workspace.bytes.length / 2, activeBytes);
    return slabBytes - Math.min(slabBytes / 2, 2 ** 28) + stackBytes + (this.residence?.touchedBytes ?? 0);
  }

  /** Why factors with numbers of this size do not fit. */
  private refusal(cost: Cost, numberBytes: number, qualifier: string): TooLargeError | undefined {
    const { workspace, tree } = this;
    const size = tree.order.length;
    const needed = neededBytes(cost, size, numberBytes);
    if (needed <= this.fitted.needed) return undefined;
    const available = this.platform.availableMemory() + this.reusableBytes(cost);
    if (needed > available) {
      return new TooLargeError(
        `factorising the system of ${size.toLocaleString("en")} unknowns needs ${qualifier} ${describeBytes(needed)} ` +
          `of memory, but ${describeBytes(available)} is available; use a coarser mesh or a lower degree`,
      );
    }
    if (stackRoom(workspace, size, cost.largestFront, numberBytes) < 0) {
      return workspace.tooSmall(numberBytes * (1.1 * cost.largestFront) ** 2);
    }
    this.fitted = { needed, spare: available - needed };
    return undefined;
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
