import { plain } from "./direct/binaries.generated.js";
import { MultifrontalSolver } from "./direct/multifrontal.js";
import type { LinearSolver } from "./solver.js";
import { decodeBinary, Workspace } from "./direct/workspace.js";

export interface EmbeddedSolverOptions {
  /** A system whose factorisation needs more bytes is refused. No limit by default. */
  readonly memoryLimit?: number;
}

let module: WebAssembly.Module | undefined;

/** The sparse direct solver on the calling thread. It runs in a browser too. */
export function embeddedSolver({ memoryLimit = Infinity }: EmbeddedSolverOptions = {}): LinearSolver {
  return new MultifrontalSolver({
    createWorkspace: () => new Workspace((module ??= new WebAssembly.Module(decodeBinary(plain))), false),
    shared: false,
    availableMemory: () => memoryLimit,
  });
}
