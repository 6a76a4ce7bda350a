// Runs the built `weakform` command in a child process, with scratch folders and a cache of its own.
import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const commandPath = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Call at the top of a test file: everything is removed after that file's tests. */
export function workspace() {
  const base = realpathSync(mkdtempSync(join(tmpdir(), "weakform-")));
  afterAll(() => rmSync(base, { recursive: true, force: true }));

  /** Writes files, given by their paths relative to `into`, and returns that folder. */
  function folder(files = {}, into = mkdtempSync(join(base, "case-"))) {
    for (const [name, content] of Object.entries<string | Uint8Array>(files)) {
      mkdirSync(dirname(join(into, name)), { recursive: true });
      writeFileSync(join(into, name), content);
    }
    return into;
  }

  /** `output` grows while the command runs; `finished` gives it with the exit status. */
  function start(words, { cwd = base, env = {}, node = [] } = {}) {
    const child = spawn(process.execPath, [...node, commandPath, ...words], {
      cwd,
      env: { ...process.env, COLUMNS: "", WEAKFORM_CACHE: join(base, "cache"), ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    const finished = new Promise<{ status; signal; stdout: string; stderr: string }>((resolve, reject) => {
      child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output }));
    });
    return { child, output, finished };
  }

  const weakform = (words, options = {}) => start(words, options).finished;

  /** The runs that `--json` prints. The command must succeed. */
  async function runs(words, options = {}) {
    const { status, stdout, stderr } = await weakform([...words, "--json"], options);
    if (status !== 0) throw new Error(`weakform ${words.join(" ")} ended with status ${status}:\n${stderr}`);
    return JSON.parse(stdout).runs;
  }

  return { base, folder, start, weakform, runs };
}
