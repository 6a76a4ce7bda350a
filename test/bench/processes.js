// Runs the command and other programs as fresh processes, and prints what they measure.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const local = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Another build, such as a release's, can be measured in the place of this one. */
const command = process.env.WEAKFORM_COMMAND ?? local("../../dist/cli/main.js");
const scratch = mkdtempSync(join(tmpdir(), "weakform-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const emptyFolder = () => mkdtempSync(join(scratch, "folder-"));
const sharedCache = emptyFolder();

export function execute(program, words, env = process.env) {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, words, { env, encoding: "utf8", timeout: 3_600_000 });
  if (status !== 0) throw new Error(`${[program, ...words].join(" ")} failed:\n${error?.message ?? stderr}`);
  return { stdout, stderr, seconds: (performance.now() - start) / 1000 };
}

const reportPeak = `data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;

/**
 * `weakform run`: its last level, the seconds from the mesh to the solution and of the whole process, and its peak memory
 * in GiB. `env` adds to the environment.
 */
export function weakform(file, options, env = {}) {
  const words = ["--import", reportPeak, command, "run", file, "--json", ...options];
  const all = { ...process.env, WEAKFORM_CACHE: sharedCache, ...env };
  const { stdout, stderr, seconds } = execute(process.execPath, words, all);
  const peak = Math.max(...[...stderr.matchAll(/^peak (\d+)/gm)].map(([, kilobytes]) => kilobytes / 2 ** 20));
  const level = JSON.parse(stdout).runs[0].levels.at(-1);
  const { mesh, setup, assemble, solve } = level.seconds;
  return { ...level, whole: mesh + setup + assemble + solve, process: seconds, peak };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const figure = (value) => (value === undefined ? "-" : value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export function printTable(title, headings, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log(`\n${title}\n\n${[headings, headings.map(() => "---"), ...rows].map(line).join("\n")}`);
}

export function printMachine() {
  const memory = (totalmem() / 2 ** 30).toFixed(0);
  const load = `load average ${loadavg()[0].toFixed(1)} at the start`;
  console.log(`${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB, Node ${process.versions.node}, ${load}`);
}
