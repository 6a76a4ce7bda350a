import { availableParallelism } from "node:os";
import { setAddressLimit, setAllocationAdvice } from "../linalg/allocation.js";
import { plain, shared } from "../linalg/direct/binaries.generated.js";
import type { Platform } from "../linalg/direct/multifrontal.js";
import { type Choice, solverOn } from "../linalg/embedded.js";
import type { LinearSolver } from "../linalg/solver.js";
import { Workspace } from "../linalg/direct/workspace.js";
import { addressesLeft } from "./address-space.js";
import { availableMemory } from "./available-memory.js";
import { iterativePlatform } from "./iterative-platform.js";
import { adviseLargeBuffer } from "./large-buffers.js";
import { Team } from "./threads.js";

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

const modules = new Map<string, WebAssembly.Module>();

/** The embedded solver for Node: it uses worker threads for large systems, and refuses those too large for the memory. */
export function threadedSolver({ threads = availableParallelism(), method }: ThreadedSolverOptions = {}): LinearSolver {
  setAllocationAdvice(adviseLargeBuffer);
  setAddressLimit(addressesLeft);
  threads = Math.min(threads, Math.ceil(addressesLeft() / ADDRESSES_PER_THREAD));
  const binary = threads > 1 ? shared : plain;
  const team = new Team();
  const platform: Platform = {
    createWorkspace() {
      if (!modules.has(binary)) modules.set(binary, new WebAssembly.Module(Buffer.from(binary, "base64")));
      return new Workspace(modules.get(binary)!, threads > 1);
    },
    shared: threads > 1,
    availableMemory: () => Math.min(availableMemory(), addressesLeft()),
    // Workers that will surely be needed start up during the analysis.
    prepare: (workspace, size) => team.start(workspace, Math.min(threads, 1 + Math.floor(size / UNKNOWNS_PER_WORKER))),
    eliminateInParallel(workspace, job, cost, spareBytes, onProgress) {
      const { symmetric, values } = job.matrix;
      const triangles = symmetric ? 1 : 2;
      const worthwhile = triangles * (cost.flops / FLOPS_PER_WORKER + cost.factorBytes / FACTOR_BYTES_PER_WORKER);
      const used = Math.min(threads, 1 + Math.floor(worthwhile));
      // Workers need a copy of the matrix, and fronts and blocks of their own.
      if (used < 2 || spareBytes < 20 * values.length + 1.5 * triangles * cost.activeBytes) return undefined;
      team.start(workspace, used);
      return team.eliminate(workspace, job, cost, onProgress);
    },
    close: () => team.close(),
  };
  return solverOn(platform, iterativePlatform(threads, platform.availableMemory), method);
}
