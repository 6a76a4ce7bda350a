import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { WeakformError } from "../../../dist/runtime/errors.js";
import { planLaunch } from "../../../dist/runtime/node/petsc/launcher.js";
import { petscSolver } from "../../../dist/runtime/node/petsc/solver.js";
import { diffusion, petscMissing, solveError, titled } from "./petsc-systems.js";

const folder = mkdtempSync(join(tmpdir(), "weakform-petsc-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

/** Everything started after this call inherits a mark. The function returned lists the living processes that bear it. */
function markProcesses() {
  const mark = crypto.randomUUID();
  vi.stubEnv("WEAKFORM_TEST_MARK", mark);
  const environment = (id) => {
    try {
      return readFileSync(`/proc/${id}/environ`, "latin1");
    } catch {
      return "";
    }
  };
  return (variable = "") =>
    readdirSync("/proc")
      .filter((id) => /^\d+$/.test(id) && [mark, variable].every((text) => environment(id).includes(text)))
      .map(Number);
}

async function failureOf(options) {
  const solver = petscSolver(options);
  const error = await solveError(solver, diffusion(4)).catch((error) => error);
  expect(error.name).toBe("WeakformError");
  await solver.close();
  return error.message;
}

describe("the launch", () => {
  test("takes the options before the environment, and splits the launcher at unquoted spaces", () => {
    vi.stubEnv("WEAKFORM_LAUNCHER", "srun --mpi=pmix");
    expect(planLaunch({}).command.slice(0, 3)).toEqual(["srun", "--mpi=pmix", process.execPath]);
    const { command } = planLaunch({ ranks: 8, launcher: `mpiexec --hostfile "my hosts" -x A='b c'` });
    expect(command.slice(0, 7)).toEqual(["mpiexec", "--hostfile", "my hosts", "-x", "A=b c", "-n", "8"]);
  });

  test.skipIf(process.platform === "win32").each([
    ["(OpenRTE) 4.1.4", "OMPI_MCA_rmaps_base_oversubscribe", "PRTE_MCA_mapby"],
    ["(Open MPI) 5.0.7", "PRTE_MCA_rmaps_default_mapping_policy", "OMPI_MCA_hwloc_base_binding_policy"],
    ["(Open MPI) 6.0.0", "PRTE_MCA_bindto", "PRTE_MCA_rmaps_default_mapping_policy"],
  ])("uses the names that mpiexec %s knows and does not deprecate", (version, used, unused) => {
    const programs = mkdtempSync(join(folder, "bin-"));
    writeFileSync(join(programs, "mpiexec"), `#!/bin/sh\necho "mpiexec ${version}"`, { mode: 0o755 });
    vi.stubEnv("PATH", programs);
    const { environment } = planLaunch({});
    expect([used in environment, unused in environment]).toEqual([true, false]);
  });

  test.each([{ ranks: 0 }, { ranks: 1.5 }, { launcher: 'mpiexec "' }])("refuses %o", (options) => {
    expect(() => petscSolver(options)).toThrow(WeakformError);
  });

  test("explains a launcher that is missing or fails", async () => {
    expect(await failureOf({ launcher: join(folder, "none") })).toMatch(/cannot start the MPI launcher .*openmpi-bin/);
    expect(await failureOf({ launcher: `"${process.execPath}" -e process.exit(3)` })).toMatch(/not start .*status 3/);
  });
});

describe.skipIf(petscMissing || process.platform !== "linux")(titled("the ranks"), () => {
  // Open MPI otherwise waits a second between the signals with which it ends a failed job.
  const quickly = () => vi.stubEnv("OMPI_MCA_odls_base_sigkill_timeout", "0");
  const noneLeft = (processes) => vi.waitFor(() => expect(processes()).toEqual([]), { timeout: 30_000 });

  test("start at the first analyse and end at close, also when none is on the launching host", async () => {
    // In place of ssh, starts Open MPI's daemon for each made-up host on this machine, with a bare environment.
    const agent = join(folder, "agent");
    const script = `#!/bin/sh
      mkdir "${folder}/$1"; scratch="${folder}/$1"; shift
      exec env -i PATH="$PATH" HOME="$HOME" TMPDIR="$scratch" WEAKFORM_TEST_MARK="$WEAKFORM_TEST_MARK" sh -c "$*"`;
    writeFileSync(agent, script, { mode: 0o755 });
    const parameters = {
      plm_rsh_agent: agent,
      plm_rsh_no_tree_spawn: 1,
      if_base_do_not_resolve: 1,
      oob_tcp_if_include: "lo",
      btl: "tcp,self",
      btl_tcp_if_include: "lo",
      rtc: "^hwloc",
      mpi_yield_when_idle: 1,
    };
    const flags = Object.entries(parameters).map(([name, value]) => `--mca ${name} "${value}"`);
    const processes = markProcesses();
    const solver = petscSolver({ launcher: `mpiexec ${flags.join(" ")} --host first,second` });
    expect(processes()).toEqual([]);
    expect(await solveError(solver, diffusion(60))).toBeLessThan(1e-11);
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(["first", "second"]));
    expect(processes("OMPI_COMM_WORLD_RANK=")).toHaveLength(2);
    await solver.close();
    expect(processes("OMPI_COMM_WORLD_RANK=")).toEqual([]);
    await noneLeft(processes);
  });

  test.each([
    [
      { ranks: 2, library: "/missing/libpetsc.so" },
      /cannot load the PETSc library \(\/missing\/libpetsc.so.*petsc-dev/,
    ],
    [{ ranks: 2, options: "-pc_type magic" }, /PETSc failed in KSPSetFromOptions: .*magic/],
    [{ ranks: 2, launcher: `sh -c 'shift; exec "$@"'` }, /2 ranks were asked for, but PETSc sees 1/],
    [{ launcher: "mpiexec --stdin none -n 1" }, /does not forward standard input/],
  ])("explain %o and end", async (options, message) => {
    quickly();
    const processes = markProcesses();
    expect(await failureOf(options)).toMatch(message);
    await noneLeft(processes);
  });

  test.each([
    ["repeats a piece of", "input", "Buffer.concat([chunk, chunk.subarray(-64)])", /damaged the data/],
    ["changes a bit of", "input", "(chunk[chunk.length >> 1] ^= 1, chunk)", /damaged the data/],
    ["drops a piece of", "input", "chunk.subarray(64)", /damaged the data/],
    [
      "changes a letter of",
      "output",
      `String(chunk).replace(/(data:.{99})(.)/, (_, a, b) => a + (b === "A" ? "B" : "A"))`,
      /altered the output/,
    ],
  ])("notice a launcher that %s the %s", async (name, stream, damage, message) => {
    const launcher = join(folder, `${name} ${stream}.cjs`);
    const script = `
      const rank = require("node:child_process").spawn(process.argv[2], process.argv.slice(3), { stdio: ["pipe", "pipe", 2] });
      let [passed, done] = [0, false];
      const forward = (name, from, to) => from.on("end", () => name === "input" && to.end()).on("data", (chunk) => {
        const now = name === "${stream}" && (passed += chunk.length) > 20000 && chunk.length > 1000 && !done;
        done ||= now;
        to.write(now ? ${damage} : chunk);
      });
      forward("input", process.stdin, rank.stdin.on("error", () => {}));
      forward("output", rank.stdout, process.stdout);
      rank.on("close", () => process.exit(1));`;
    writeFileSync(launcher, script);
    vi.stubEnv("WEAKFORM_LAUNCHER_TIMEOUT", "3");
    const solver = petscSolver({ launcher: `"${process.execPath}" "${launcher}"` });
    await expect(solveError(solver, diffusion(60))).rejects.toThrow(message);
    await solver.close();
  });

  test("explain that koffi is missing", async () => {
    quickly();
    cpSync("dist/runtime", join(folder, "runtime"), { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    const script = `
      const { petscSolver } = await import("./runtime/node/petsc/solver.js");
      await petscSolver().analyse({ pattern: { size: 1 } }).catch((error) => console.log(error.name, error.message));`;
    const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: folder });
    expect(String(printed)).toMatch(/^WeakformError .*npm install koffi/);
  });

  test.skipIf(spawnSync("cc", ["--version"]).status !== 0).each([
    ["complex scalars", "-DSCALAR=2 -DBYTES=4", /scalars are not real/],
    ["wide indices", "-DSCALAR=1 -DBYTES=8", /64-bit indices/],
  ])("refuse a library with %s", async (name, flags, message) => {
    const source = `
      int PetscInitializeNoArguments() { return 0; }
      int PetscPopSignalHandler() { return 0; }
      int PetscPushErrorHandler() { return 0; }
      int PetscDataTypeFromString(char *name, int *type, int *found) { *type = *name == 's' ? SCALAR : 1; *found = 1; return 0; }
      int PetscDataTypeGetSize(int type, long *size) { *size = BYTES; return 0; }`;
    const library = join(folder, `${name}.so`);
    execFileSync("cc", ["-shared", "-fPIC", "-xc", ...flags.split(" "), "-o", library, "-"], { input: source });
    vi.stubEnv("WEAKFORM_PETSC_LIBRARY", library);
    expect(await failureOf({ launcher: "env" })).toMatch(message);
  });

  test("report that one of them has died, and end", async () => {
    quickly();
    const processes = markProcesses();
    const printed = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    const solver = petscSolver({ ranks: 2 });
    const problem = diffusion(10);
    const factorisation = await solver.analyse(problem);
    process.kill(processes("OMPI_COMM_WORLD_RANK=1")[0], "SIGKILL");
    await expect(factorisation.factorise(problem.values)).rejects.toThrow(/a PETSc rank died/);
    await noneLeft(processes);
    await factorisation.dispose();
    await solver.close();
    printed.mockRestore();
  });

  test.each(["SIGINT", "SIGKILL"])("end in the middle of a solve when their parent gets %s", async (signal) => {
    quickly();
    const processes = markProcesses();
    // Richardson's iteration with no step never ends.
    const options = "-ksp_type richardson -ksp_richardson_scale 0 -pc_type none -ksp_max_it 2000000000 -ksp_view_pre";
    const script = `
      const { petscSolver } = await import(${JSON.stringify(resolve("dist/runtime/node/petsc/solver.js"))});
      const [starts, unknowns] = [Int32Array.of(0, 2, 4), Int32Array.of(0, 1, 0, 1)];
      const factorisation = await petscSolver({ ranks: 2, options: "${options}" }).analyse({
        pattern: { size: 2, rowStarts: starts, columns: unknowns },
        fields: [{ name: "u", start: 0, end: 2, blockSize: 1 }],
        patches: { dimension: 1, starts, unknowns, centroids: Float64Array.of(0, 1) },
      });
      await factorisation.factorise(Float64Array.of(2, 1, 1, 2));
      await factorisation.solve(Float64Array.of(1, 0));`;
    const parent = spawn(process.execPath, ["--input-type=module", "-e", script]);
    expect(String(await once(parent.stderr, "data"))).toContain("KSP Object");
    expect(processes("OMPI_COMM_WORLD_RANK=")).toHaveLength(2);
    parent.kill(signal);
    await noneLeft(processes);
  });
});
