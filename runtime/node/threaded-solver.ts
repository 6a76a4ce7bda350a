import { availableParallelism } from "node:os";
import { setAddressLimit, setAllocationAdvice } from "../linalg/allocation.js";
import { shared } from "../linalg/direct/binaries.generated.js";
import type { Platform } from "../linalg/direct/multifrontal.js";
import { type Choice, solverOn } from "../linalg/embedded.js";
import type { LinearSolver } from "../linalg/solver.js";
import { Workspace } from "../linalg/direct/workspace.js";
import { addressesLeft } from "./address-space.js";
import { availableMemory } from "./available-memory.js";
import { compileOptimised } from "./compile-wasm.js";
import { iterativePlatform } from "./iterative-platform.js";
import { adviseLargeBuffer } from "./large-buffers.js";
import { openBlas } from "./openblas.js";
import { threadedExecutor } from "./threaded-assembly.js";
import { Team } from "./threads.js";
import { WorkerPool } from "./workers/pool.js";

export interface ThreadedSolverOptions {
  /** At most this many, the calling thread included. By default, the machine's cores. */
  readonly threads?: number;
  /** By default the solver chooses for each system. */
  readonly method?: Choice;
}

/** A worker takes about as long to start and warm up as this many flops, or the fronts of this many bytes of factors. */
const FLOPS_PER_WORKER = 2e9;
const FACTOR_BYTES_PER_WORKER = 5e7;
const UNKNOWNS_PER_WORKER = 2e5;
/** A worker reserves addresses for its code and its workspace, and most must be left for the factors. */
const ADDRESSES_PER_THREAD = 2 ** 32;

/** More threads only wait for the memory, and weaken the smoother. */
const MOST_IN_POOL = 8;

let module: WebAssembly.Module | undefined;

/** The embedded solver for Node: it uses worker threads for large systems, and refuses those too large for the memory. */
export function threadedSolver({ threads = availableParallelism(), method }: ThreadedSolverOptions = {}): LinearSolver {
  setAllocationAdvice(adviseLargeBuffer);
  setAddressLimit(addressesLeft);
  threads = Math.min(threads, Math.ceil(addressesLeft() / ADDRESSES_PER_THREAD));
  const team = new Team();
  const platform: Platform = {
    createWorkspace: () => new Workspace((module ??= compileOptimised(Buffer.from(shared, "base64"), true)), true),
    // Even on one thread. Any other memory detaches its buffer when it grows, and from the first time that happens
    // V8 checks every access to a typed array for it: a third of the time of the loops in JavaScript.
    shared: true,
    availableMemory: () => Math.min(availableMemory(), addressesLeft()),
    blas() {
      const library = openBlas();
      return threads === 1 || library?.threadSafe ? library?.bind : undefined;
    },
    // Workers that will surely be needed start up during the analysis.
    prepare: (workspace, size) => team.start(workspace, Math.min(threads, 1 + Math.floor(size / UNKNOWNS_PER_WORKER))),
    eliminateInParallel(workspace, job, cost, spareBytes, onProgress) {
      const { values } = job.matrix;
      const share = job.precision.bytes / 8;
      const worthwhile = share * (cost.flops / FLOPS_PER_WORKER + cost.factorBytes / FACTOR_BYTES_PER_WORKER);
      const used = Math.min(threads, 1 + Math.floor(worthwhile));
      // Workers need a copy of the matrix, and fronts and blocks of their own.
      if (used < 2 || spareBytes < 20 * values.length + 1.5 * share * cost.activeBytes) return undefined;
      // Cloning cuts the length of a typed array to 32 bits of bytes.
      if (values.byteLength >= 2 ** 32) return undefined;
      team.start(workspace, used);
      return team.eliminate(workspace, job, cost, onProgress);
    },
    close: () => team.close(),
  };
  const pool = new WorkerPool(Math.min(threads, MOST_IN_POOL));
  const solver = solverOn(platform, iterativePlatform(pool, platform.availableMemory), method);
  return { ...solver, executor: threads > 1 ? threadedExecutor(pool) : undefined };
}
