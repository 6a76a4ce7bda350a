// Batch systems limit a process's addresses, of which WebAssembly takes 10 GiB for each memory by default.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { commandPath, workspace } from "../../support/command.js";

const { base, folder } = workspace();
const cwd = folder({
  "torsion.form": `param m = 4
mesh rectangle([0, 0], [1, 1], cells=m)
unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == v*dx
dirichlet u = 0 on boundary()
output mean = assemble(project(u, P(1))*dx)`,
});

const limited = (...words) =>
  spawnSync("sh", ["-c", 'ulimit -v 8000000; exec "$@"', "sh", process.execPath, ...words], {
    cwd,
    env: { ...process.env, WEAKFORM_CACHE: base },
    encoding: "utf8",
  });

describe.skipIf(process.platform !== "linux")("under ulimit -v", () => {
  test("the command solves, on threads too", () => {
    const { stdout, stderr } = limited(
      commandPath,
      ..."run torsion.form --set m=230 --threads 2 --solver direct --json".split(" "),
    );
    expect(stderr).toBe("");
    // A quarter of the square's torsion constant.
    expect(JSON.parse(stdout).runs[0].levels[0].outputs.mean).toBeCloseTo(0.140577 / 4, 6);
  });

  test("the command keeps its exit status", () => {
    expect([limited(commandPath, "run", "missing.form").status, limited(commandPath, "run").status]).toEqual([1, 2]);
  });

  test("a program is told the cause, and the flag that it is given helps", () => {
    const script = `
      const { compileFile, study } = await import(${JSON.stringify(resolve("dist/cli/index.js"))});
      console.log(await study(await compileFile("torsion.form")).then(() => "solved", (error) => error.message));`;
    const { stdout } = limited("--input-type=module", "-e", script);
    const [, flag] = /ulimit -v.* (--\S+)/.exec(stdout);
    expect(limited(flag, "--input-type=module", "-e", script).stdout).toBe("solved\n");
  });
});
