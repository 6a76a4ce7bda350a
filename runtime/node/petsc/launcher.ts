import { fileURLToPath } from "node:url";
import { WeakformError } from "../../errors.js";
import type { Settings } from "./protocol.js";

export interface PetscOptions {
  /** By default as many as `launcher` starts by itself, or one if there is no `launcher`. */
  readonly ranks?: number;
  /** PETSc's own options, as on its command line. */
  readonly options?: string;
  /** A command such as `srun` or `mpiexec --hostfile hosts`. By default WEAKFORM_LAUNCHER, or else `mpiexec`. */
  readonly launcher?: string;
  /** The path of libpetsc. By default WEAKFORM_PETSC_LIBRARY, or else the usual places. */
  readonly library?: string;
}

export interface Launch {
  readonly command: readonly string[];
  readonly environment: Record<string, string | undefined>;
  readonly ranks: number | undefined;
}

/** Variables mean nothing to a launcher that does not know them, whereas flags would be errors. */
const anyLauncher = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  // More ranks than cores, for Open MPI 4 and 5.
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  PRTE_MCA_rmaps_default_mapping_policy: ":oversubscribe",
  // By default srun copies standard input to every rank, and lets ranks wait for one that has died.
  SLURM_STDINMODE: "0",
  SLURM_KILL_BAD_EXIT: "1",
};

/** Without a launcher the cores are probably shared. Bound ranks of two studies would sit on the same ones. */
const sharedMachine = {
  OMPI_MCA_hwloc_base_binding_policy: "none",
  PRTE_MCA_hwloc_default_binding_policy: "none",
  OMPI_MCA_mpi_yield_when_idle: "1",
};

/** Splits at spaces outside quotes. No shell is involved, so that a signal reaches the launcher itself. */
function words(command: string): string[] {
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(command.replace(quoted, ""))) throw new WeakformError(`the launcher has an open quote: ${command}`);
  return (command.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) => word.replace(quoted, "$1$2"));
}

function usualLibraries(): string[] {
  const { PETSC_DIR, PETSC_ARCH } = process.env;
  const file = process.platform === "darwin" ? "libpetsc.dylib" : "libpetsc.so";
  return [...(PETSC_DIR ? [`${PETSC_DIR}/${PETSC_ARCH ?? ""}/lib/${file}`] : []), "libpetsc_real.so", file];
}

export function planLaunch(options: PetscOptions): Launch {
  const chosen = words(options.launcher || process.env.WEAKFORM_LAUNCHER || "");
  const launcher = chosen.length > 0 ? chosen : ["mpiexec"];
  const ranks = options.ranks ?? (chosen.length > 0 ? undefined : 1);
  if (ranks !== undefined && !(Number.isInteger(ranks) && ranks >= 1)) {
    throw new WeakformError(`the number of ranks must be a positive integer, not ${ranks}`);
  }
  const library = options.library || process.env.WEAKFORM_PETSC_LIBRARY;
  const settings: Settings = { options: options.options ?? "", libraries: library ? [library] : usualLibraries() };
  return {
    command: [
      ...launcher,
      ...(ranks === undefined ? [] : ["-n", String(ranks)]),
      process.execPath,
      fileURLToPath(new URL("rank.js", import.meta.url)),
      Buffer.from(JSON.stringify(settings)).toString("base64url"),
    ],
    environment: { ...anyLauncher, ...(chosen.length > 0 ? {} : sharedMachine), ...process.env },
    ranks,
  };
}
