import { spawnSync } from "node:child_process";
import { basename } from "node:path";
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
  // By default srun copies standard input to every rank, and lets ranks wait for one that has died.
  SLURM_STDINMODE: "0",
  SLURM_KILL_BAD_EXIT: "1",
};

/** Open MPI's names for allowing more ranks than cores and for binding none, by major version. Old names draw a notice. */
const placement = {
  4: [{ OMPI_MCA_rmaps_base_oversubscribe: "1" }, { OMPI_MCA_hwloc_base_binding_policy: "none" }],
  5: [{ PRTE_MCA_rmaps_default_mapping_policy: ":oversubscribe" }, { PRTE_MCA_hwloc_default_binding_policy: "none" }],
  6: [{ PRTE_MCA_mapby: ":oversubscribe" }, { PRTE_MCA_bindto: "none" }],
};

/** Without a launcher of the user's, the cores are probably shared. Bound ranks of two studies would sit on the same ones. */
function placementFor(program: string, sharedMachine: boolean): Record<string, string> {
  const asked = /^mpi(exec|run)\b/.test(basename(program));
  const version = asked ? spawnSync(program, ["--version"], { encoding: "utf8", timeout: 10_000 }).stdout : "";
  const major = Number(/\((?:Open MPI|OpenRTE)\) (\d+)/.exec(version)?.[1]);
  const names = major >= 6 ? [placement[6]] : major === 5 ? [placement[5]] : [placement[4], placement[5]];
  const isSet = (kind: number): boolean =>
    Object.values(placement).some((version) => Object.keys(version[kind])[0] in process.env);
  const kinds = (sharedMachine ? [0, 1] : [0]).filter((kind) => !isSet(kind));
  const yielding = sharedMachine ? { OMPI_MCA_mpi_yield_when_idle: "1" } : {};
  return Object.assign(yielding, ...names.flatMap((version) => kinds.map((kind) => version[kind])));
}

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
    environment: { ...anyLauncher, ...placementFor(launcher[0], chosen.length === 0), ...process.env },
    ranks,
  };
}
