// Time and peak memory of PETSc beside the embedded solver, as the Markdown table of docs/petsc.md. Linux only.
// Usage: node test/bench/petsc.js [CELLS]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const cells = Number(process.argv[2] ?? 20);
const command = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const cube = `param m = ${cells}
mesh box([0, 0, 0], [1, 1, 1], cells=m)`;
const problems = [
  {
    name: "Poisson, P2",
    source: `${cube}
unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == x[0]*v*dx
dirichlet u = 0 on boundary()
output size = L2(u)`,
    recipe: ["CG with multigrid", "-ksp_type cg -pc_type hypre"],
  },
  {
    name: "Darcy, RT0",
    source: `${cube}
unknown u in RT(0) test v
unknown p in DG(0) test q
equation (dot(u, v) - p*div(v) + q*div(u))*dx == x[0]*q*dx
output size = L2(p)`,
    recipe: [
      "Schur complement",
      "-pc_type fieldsplit -pc_fieldsplit_type schur -pc_fieldsplit_schur_precondition selfp " +
        "-fieldsplit_u_ksp_type preonly -fieldsplit_u_pc_type bjacobi " +
        "-fieldsplit_p_ksp_type preonly -fieldsplit_p_pc_type hypre",
    ],
  },
];

/** Records the kernel's high-water mark of resident memory, in MB, for a process and for the ranks below it. */
function sample(root, peaks) {
  const processes = new Map();
  for (const id of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    try {
      const status = readFileSync(`/proc/${id}/status`, "utf8");
      const read = (key) => Number(new RegExp(`^${key}:\\s*(\\d+)`, "m").exec(status)?.[1] ?? 0);
      processes.set(Number(id), { parent: read("PPid"), peak: (read("VmHWM") * 1024) / 1e6 });
    } catch {
      // It has just ended.
    }
  }
  for (const [id, { parent, peak }] of processes) {
    if (id === root || processes.get(parent)?.parent === root) peaks.set(id, Math.max(peak, peaks.get(id) ?? 0));
  }
}

async function measure(file, flags) {
  const child = spawn(process.execPath, [command, "run", file, "--json", ...flags], { stdio: ["ignore", "pipe", 2] });
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  const peaks = new Map();
  const timer = setInterval(() => sample(child.pid, peaks), 100);
  const [status] = await once(child, "close");
  clearInterval(timer);
  if (status !== 0) throw new Error(`the run with ${flags.join(" ")} failed`);
  const main = peaks.get(child.pid);
  peaks.delete(child.pid);
  return { ...JSON.parse(output).runs[0].levels[0], main, ranks: [...peaks.values()] };
}

const folder = mkdtempSync(join(tmpdir(), "weakform-bench-"));
const row = (...entries) => console.log(`| ${entries.join(" | ")} |`);
const hardware = `${availableParallelism()} cores (${cpus()[0].model.trim()}), ${Math.round(totalmem() / 1e9)} GB`;
console.log(`${hardware}, Node ${process.versions.node}, load average ${loadavg()[0].toFixed(1)} at the start.\n`);
row("problem", "unknowns", "solver", "mesh to assembly/s", "solve/s", "main process/MB", "each rank/MB");
row("---", "---:", "---", "---:", "---:", "---:", "---:");
try {
  for (const { name, source, recipe } of problems) {
    const file = join(folder, "problem.form");
    writeFileSync(file, source);
    // Fills the cache, so that no measured run loads the compiler.
    await measure(file, ["--set", "m=1"]);
    const petsc = (ranks) => ["--solver", "petsc", "--ranks", String(ranks)];
    let expected;
    for (const [solver, flags] of [
      ["embedded", []],
      ["MUMPS, 1 rank", petsc(1)],
      ["MUMPS, 2 ranks", petsc(2)],
      [`${recipe[0]}, 2 ranks`, [...petsc(2), "--petsc", recipe[1]]],
    ]) {
      const { unknowns, seconds, outputs, main, ranks } = await measure(file, flags);
      expected ??= outputs.size;
      if (!(Math.abs(outputs.size / expected - 1) < 1e-8)) throw new Error(`${solver} disagrees on ${name}`);
      const times = [seconds.mesh + seconds.setup + seconds.assemble, seconds.solve].map((time) => time.toFixed(1));
      const memory = [Math.round(main), ranks.map(Math.round).join(", ") || "-"];
      row(name, unknowns.toLocaleString("en"), solver, ...times, ...memory);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
