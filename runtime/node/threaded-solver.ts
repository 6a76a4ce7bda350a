import { availableParallelism } from "node:os";
import { plain, shared } from "../linalg/binaries.generated.js";
import { MultifrontalSolver } from "../linalg/multifrontal.js";
import type { LinearSolver } from "../linalg/solver.js";
import { decodeBinary, Workspace } from "../linalg/workspace.js";
import { availableMemory } from "./available-memory.js";

export interface ThreadedSolverOptions {
  /** Including the calling thread. By default, the machine's cores. */
  readonly threads?: number;
}

export function threadedSolver({ threads = availableParallelism() }: ThreadedSolverOptions = {}): LinearSolver {
  const parallel = threads > 1;
  return new MultifrontalSolver({
    createWorkspace: async () =>
      Workspace.create(new WebAssembly.Module(decodeBinary(parallel ? shared : plain)), parallel),
    shared: true,
    availableMemory,
  });
}
