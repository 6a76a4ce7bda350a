import type { Analysis, Backend } from "../../linalg/backend.js";
import { checkedSolver } from "../../linalg/policy.js";
import type { LinearSolver } from "../../linalg/solver.js";
import { analyseOnRanks } from "./factorisation.js";
import { type PetscOptions, planLaunch } from "./launcher.js";
import { Ranks } from "./ranks.js";

export type { PetscOptions };

/** PETSc reads these as it ends, after it has listed the unused options. */
const readLast = /^-(options_(left|view)|(log|memory|malloc)_view|malloc_dump|objects_dump|citations)$/;

const emptySystem: Analysis = {
  invert: async () => ({ method: "petsc", exact: true, solve: async () => ({ iterations: 0 }) }),
  dispose: async () => {},
};

/** Solves with PETSc on MPI ranks, which start at the first `analyse` and end at `close` or with this process. */
export function petscSolver(options: PetscOptions = {}): LinearSolver {
  const launch = planLaunch(options);
  let started: Promise<Ranks> | undefined;
  let systemCount = 0;
  const backend: Backend = {
    remedy:
      "the --petsc options may not suit this system, or it may be singular; without them MUMPS solves it or says so",

    async analyse(structure) {
      if (structure.pattern.size === 0) return emptySystem;
      return analyseOnRanks(await (started ??= Ranks.start(launch)), systemCount++, structure);
    },

    async close() {
      const closing = started;
      started = undefined;
      const ranks = await closing?.catch(() => undefined);
      const unused = (await ranks?.close())?.filter((name) => !readLast.test(name)) ?? [];
      if (unused.length > 0) {
        process.stderr.write(`warning: PETSc never used ${unused.join(", ")}: check the spelling and the prefix\n`);
      }
    },
  };
  return checkedSolver([backend]);
}
