// DOLFINx's figures for a case: measured, or taken from the file of an earlier run.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { execute, local } from "./processes.js";

const PYTHON = process.env.WEAKFORM_PYTHON ?? "/usr/bin/python3";

// The peer gets its best: OpenBLAS picks its own kernels, on one thread like ours.
const environment = { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
delete environment.OPENBLAS_CORETYPE;
delete environment.OPENBLAS_L2_SIZE;

function isInstalled() {
  try {
    return Boolean(execute(PYTHON, ["-c", "import dolfinx"], environment));
  } catch {
    console.log("DOLFINx is not installed, so these are our times alone.");
    console.log("On Debian: apt-get install python3-dolfinx python3-dolfinx-real libopenblas0-pthread");
    return false;
  }
}

/** Returns what gives a case's figures, or undefined without DOLFINx. Those that `file` lacks are added to it. */
export function openPeer(file) {
  const known = file && existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  let installed;
  return ({ name, problem, cells, solvers, script }) => {
    if (known[name] || !(installed ??= isInstalled())) return known[name];
    console.error(`${name}, DOLFINx ...`);
    const words = [problem, ...(cells ? [String(cells)] : []), ...(solvers ? ["--only", solvers] : [])];
    const { stdout } = execute(PYTHON, script ? [local(script)] : [local("dolfinx_timing.py"), ...words], environment);
    known[name] = JSON.parse(stdout.trim().split("\n").at(-1));
    if (file) writeFileSync(file, `${JSON.stringify(known, null, 2)}\n`);
    return known[name];
  };
}
