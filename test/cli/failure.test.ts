// How the command ends when a solve fails or its surroundings go away.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { commandPath, workspace } from "../support/command.js";

const { base, folder, start, weakform } = workspace();
const cwd = folder({
  "forms/a.form": `param reaction = 1
param growth = 0
param smallest = 0
param m = 2
mesh rectangle([0, 0], [1, 1], cells=m)
unknown u in P(1) test v
equation dot(grad(u), grad(v))*dx + reaction*u*v*dx == (1 + growth*lagged(u))*v*dx
    + sqrt(hT - smallest)*v*dx
output mass = assemble(u*dx)
`,
});
const run = ["run", "forms/a.form"];
const saved = (out) => JSON.parse(readFileSync(join(out, "results.json"), "utf8")).runs[0];

describe("a failed solve", () => {
  it.each([
    ["reaction=0", /^forms\/a\.form:6:9: error: the system is singular: .*'u'.*\n 6 \| unknown u .*\n {3}\| {9}\^\n$/],
    ["growth=3", /^forms\/a\.form:7:\d+: error: the Picard iteration diverges; its residuals were \d/],
    ["smallest=1", /^forms\/a\.form:8:7: error: the term 'sqrt\(hT - smallest\)\*v\*dx' is NaN on cell 0/],
  ])("with %s gives a message, status 1 and no row", async (setting, message) => {
    const ending = await weakform([...run, "--set", setting], { cwd });
    expect(ending).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
  });

  it("on a late level keeps the finished ones, and on the first keeps the folder as it was", async () => {
    const out = folder({ "notes.txt": "mine" });
    const late = await weakform([...run, "--set", "smallest=0.3", "--levels", "4", "--out", out, "--json"], { cwd });
    expect(late.status).toBe(1);
    expect(saved(out)).toMatchObject({ levels: [{ cells: 8 }, { cells: 32 }], error: expect.stringContaining("NaN") });
    expect(JSON.parse(late.stdout).runs[0]).toEqual(saved(out));

    const contents = () => readdirSync(out).map((name) => [name, readFileSync(join(out, name), "latin1")]);
    const before = contents();
    expect(before).toContainEqual(["notes.txt", "mine"]);
    expect((await weakform([...run, "--set", "reaction=0", "--out", out], { cwd })).status).toBe(1);
    expect(contents()).toEqual(before);
  });
});

describe("an interrupted run", () => {
  it("keeps on disk every row that it printed", async () => {
    const out = folder();
    const { child, output, finished } = start([...run, "--levels", "10", "--out", out], { cwd });
    onTestFinished(() => void child.kill());
    const rows = () => output.stdout.split("\n").length - 2;
    await expect.poll(rows, { timeout: 100_000 }).toBeGreaterThanOrEqual(2);
    child.kill("SIGINT");
    expect(await finished).toMatchObject({ signal: "SIGINT", stderr: "" });
    expect(saved(out).levels.length).toBeGreaterThanOrEqual(rows());
    expect(readdirSync(out)).toEqual(expect.arrayContaining(["report.html", "a-1.vtu"]));
  });

  it("ends quietly when its pipe is closed", async () => {
    const { child, finished } = start([...run, "--levels", "3"], { cwd });
    child.stdout.destroy();
    expect(await finished).toMatchObject({ status: 0, stderr: "" });
  });
});

const hasScript = process.platform === "linux" && spawnSync("script", ["--version"]).status === 0;

it.skipIf(!hasScript)("shows progress on a terminal, and clears it (skipped without util-linux's script)", () => {
  // A clock that runs fast makes every step a long one.
  folder({ "clock.mjs": "let now = 0; performance.now = () => (now += 1000);" }, cwd);
  const { stdout } = spawnSync(
    "script",
    ["-qec", '"$NODE" --import ./clock.mjs "$MAIN" run forms/a.form', "/dev/null"],
    {
      cwd,
      env: { ...process.env, NODE: process.execPath, MAIN: commandPath, WEAKFORM_CACHE: join(base, "cache") },
      encoding: "utf8",
    },
  );
  const pieces = stdout.split("\r\x1b[K");
  expect(pieces).toContainEqual(expect.stringMatching(/^a: solving/));
  expect(pieces.at(-1)).toMatch(/^ +cells +unknowns.*\r\n +8 +9 .*\r\n$/);
});
