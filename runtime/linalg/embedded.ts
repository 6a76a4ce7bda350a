import { WeakformError } from "../errors.js";
import type { Backend } from "./backend.js";
import { plain } from "./direct/binaries.generated.js";
import { MultifrontalBackend, type Platform } from "./direct/multifrontal.js";
import { IterativeBackend } from "./iterative/backend.js";
import type { IterativePlatform } from "./iterative/memory/arenas.js";
import { checkedSolver } from "./policy.js";
import type { LinearSolver } from "./solver.js";
import { decodeBinary, Workspace } from "./direct/workspace.js";

/** `embedded` chooses for each system. */
export type Choice = "embedded" | "direct" | "iterative";

export interface EmbeddedSolverOptions {
  readonly method?: Choice;
  /** A system whose factorisation needs more bytes is refused. No limit by default. */
  readonly memoryLimit?: number;
}

let module: WebAssembly.Module | undefined;
let blas: Platform["blas"];

/** Lets the entry points for Node lend their native library to solvers made here. */
export function offerBlas(load: Platform["blas"]): void {
  blas = load;
}

/** The back ends in the order in which they are offered a system. */
export function solverOn(
  platform: Platform,
  iterativePlatform: IterativePlatform,
  method: Choice = "embedded",
): LinearSolver {
  const direct = new MultifrontalBackend(platform);
  const backends: Record<Choice, Backend[]> = {
    embedded: [new IterativeBackend(iterativePlatform, false), direct],
    direct: [direct],
    iterative: [new IterativeBackend(iterativePlatform, true)],
  };
  if (!Object.hasOwn(backends, method)) {
    throw new WeakformError(`the solver's method must be "embedded", "direct" or "iterative", not ${String(method)}`);
  }
  const [main, auxiliary] = [method, method === "direct" ? method : ("embedded" as const)].map((choice) =>
    checkedSolver(backends[choice]),
  );
  return { ...main, auxiliary, close: () => main.close().then(auxiliary.close) };
}

/** The embedded solver on the calling thread. It runs in a browser too. */
export function embeddedSolver({ method, memoryLimit = Infinity }: EmbeddedSolverOptions = {}): LinearSolver {
  const platform: Platform = {
    createWorkspace: () => new Workspace((module ??= new WebAssembly.Module(decodeBinary(plain))), false),
    shared: false,
    blas,
    availableMemory: () => memoryLimit,
  };
  return solverOn(platform, { availableMemory: () => memoryLimit }, method);
}
