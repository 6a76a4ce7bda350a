import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { writeAtomically } from "../../../cli/output/atomic.js";
import { OutputDirectory } from "../../../cli/output/directory.js";
import { WeakformError } from "../../../runtime/errors.js";
import { rectangle } from "../../../runtime/mesh/generate/generators.js";
import { awkward, fieldOf, levelOf, snapshotOf } from "../../support/snapshots.js";

const root = fs.mkdtempSync(join(tmpdir(), "weakform-out-"));
afterAll(() => fs.rmSync(root, { recursive: true }));
let folder: string;
beforeEach(() => void (folder = fs.mkdtempSync(join(root, "résultats "))));

// A slender mesh has small pictures.
const mesh = rectangle([0, 0], [20, 1], 2);
const summaries = [
  ".weakform-manifest.json",
  "convergence.svg",
  "report.html",
  "results.json",
  "table.csv",
  "table.tex",
];
const listing = () => fs.readdirSync(folder).sort();
const others = () => listing().filter((name) => !summaries.includes(name));
const read = (name: string) => fs.readFileSync(join(folder, name), "utf8");
const put = (name: string, text: string) => fs.writeFileSync(join(folder, name), text);
const runs = () => JSON.parse(read("results.json")).runs;

function study(names: string[], levels: number): string {
  const directory = OutputDirectory.open(folder);
  for (const name of names) {
    directory.beginRun({ name, settings: { k: 1 } });
    for (let level = 0; level < levels; level++) directory.addLevel(levelOf(), snapshotOf(mesh));
  }
  return directory.finish();
}

test("a study leaves its files and nothing else", () => {
  folder = join(folder, "new", "deeper");
  expect(study(["poisson"], 2)).toBe(join(folder, "report.html"));
  expect(listing()).toEqual([...summaries, "poisson-0.vtu", "poisson-1.vtu"].sort());
  expect(JSON.parse(read("results.json"))).toEqual({
    format: 1,
    runs: [{ name: "poisson", settings: { k: 1 }, levels: [levelOf(), levelOf()] }],
  });
  expect(read("report.html")).not.toContain("had not ended");
});

test("a failure keeps the finished levels, and the next run goes on", () => {
  const directory = OutputDirectory.open(folder);
  directory.beginRun({ name: "a", settings: {} });
  directory.addLevel(levelOf(), snapshotOf(mesh, { fields: [fieldOf(mesh, "g", () => [1], { on: "facets" })] }));
  directory.failRun("the system is singular");
  expect(runs()).toEqual([{ name: "a", settings: {}, levels: [levelOf()], error: "the system is singular" }]);
  directory.beginRun({ name: "b", settings: {} });
  directory.addLevel(levelOf(), snapshotOf(mesh));
  directory.finish();
  expect(others()).toEqual(["a-0.vtu", "a.facets-0.vtu", "b-0.vtu"]);
  expect(read("report.html")).toContain("the system is singular");
});

test("any names give distinct files inside the folder", () => {
  const names = [
    awkward,
    "../../up",
    "",
    "Same",
    "same",
    "same",
    "same_run5",
    "漢".repeat(300),
    "𝜎".repeat(300),
    "NUL",
  ];
  study(names, 1);
  expect(runs().map((run: { name: string }) => run.name)).toEqual(names);
  expect(new Set(others().map((name) => name.toLowerCase())).size).toBe(names.length);
  for (const name of others()) expect(name).toMatch(/^[\p{L}\p{N}][\p{L}\p{N}_=-]*-0\.vtu$/u);
});

describe("an earlier study", () => {
  test("stays until there is a new result, and then goes, except for what the user has changed or added", () => {
    study(["old"], 3);
    put("old-1.vtu", "edited");
    put("notes.txt", "mine");
    const directory = OutputDirectory.open(folder);
    directory.beginRun({ name: "new", settings: {} });
    expect(runs()[0].name).toBe("old");
    directory.addLevel(levelOf(), snapshotOf(mesh));
    directory.finish();
    expect(others()).toEqual(["new-0.vtu", "notes.txt", "old-1.vtu"]);
    expect(read("old-1.vtu")).toBe("edited");
  });

  test("outlives a run that is abandoned", () => {
    study(["old"], 1);
    const directory = OutputDirectory.open(folder);
    directory.beginRun({ name: "old", settings: {} });
    directory.abandon();
    expect([others(), runs()[0].levels.length]).toEqual([["old-0.vtu"], 1]);
  });

  test("with an edited table is not overwritten, until the table is moved", () => {
    study(["a"], 1);
    put("table.tex", "edited");
    expect(() => OutputDirectory.open(folder)).toThrow(/table\.tex has been changed since weakform wrote it.*move it/);
    fs.renameSync(join(folder, "table.tex"), join(folder, "mine.tex"));
    study(["b"], 1);
    expect(others()).toEqual(["b-0.vtu", "mine.tex"]);
  });

  test.for(["{", '{"format": 1, "files": {"../outside": []}}'])("with the manifest %s is left alone", (manifest) => {
    put(".weakform-manifest.json", manifest);
    expect(() => OutputDirectory.open(folder)).toThrow(/manifest\.json is damaged/);
    expect(listing()).toEqual([".weakform-manifest.json"]);
  });
});

describe("a file that is not ours", () => {
  test.for(summaries.slice(1))("%s stops the opening", (name) => {
    put(name, "mine");
    expect(() => OutputDirectory.open(folder)).toThrow(`${name} was not written by weakform`);
    expect([listing(), read(name)]).toEqual([[name], "mine"]);
  });

  test("is not reached through a link", () => {
    fs.symlinkSync(join(folder, "elsewhere"), join(folder, "table.csv"));
    expect(() => OutputDirectory.open(folder)).toThrow("table.csv was not written by weakform");
  });

  test("with the name of a late level stops the run before its first", () => {
    put("a-7.vtu", "mine");
    const directory = OutputDirectory.open(folder);
    expect(() => directory.beginRun({ name: "a", settings: {} })).toThrow("a-7.vtu was not written by weakform");
    directory.finish();
    expect(read("a-7.vtu")).toBe("mine");
  });

  test("that appears during the run is kept, and so is the level's row", () => {
    const directory = OutputDirectory.open(folder);
    directory.beginRun({ name: "a", settings: {} });
    directory.addLevel(levelOf(), snapshotOf(mesh));
    put("table.tex", "mine");
    expect(() => directory.addLevel(levelOf(), snapshotOf(mesh))).toThrow("table.tex has been changed");
    expect(() => directory.finish()).toThrow(WeakformError);
    expect([read("table.tex"), runs()[0].levels.length]).toEqual(["mine", 2]);
    expect(others()).toEqual(["a-0.vtu", "a-1.vtu"]);
  });
});

test("a path that cannot be a folder is refused at once", () => {
  put("file", "");
  expect(() => OutputDirectory.open(join(folder, "file"))).toThrow(
    /cannot write results to .*it is a file, not a folder/,
  );
  expect(() => OutputDirectory.open(join(folder, "file", "below"))).toThrow(/a part of the path is a file/);
});

test("a write that fails leaves the old file and no other", () => {
  put("data", "old");
  function* failing() {
    yield Buffer.from("new");
    throw new Error("no more");
  }
  expect(() => writeAtomically(join(folder, "data"), failing())).toThrow("no more");
  expect([listing(), read("data")]).toEqual([["data"], "old"]);
});

test("a second run is refused; killing the first in mid-write keeps its levels and frees the folder", async () => {
  const contents = `
    import { writeSync } from "node:fs";
    import { OutputDirectory } from "./cli/output/directory.js";
    import { rectangle } from "./runtime/mesh/generate/generators.js";
    import { fieldOf, levelOf, snapshotOf } from "./test/support/snapshots.js";
    const mesh = rectangle([0, 0], [20, 1], 2);
    const directory = OutputDirectory.open(process.argv[2]);
    directory.beginRun({ name: "killed", settings: {} });
    directory.addLevel(levelOf(), snapshotOf(mesh));
    const stalling = fieldOf(mesh, "u", () => {
      writeSync(1, "writing");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    });
    directory.addLevel(levelOf(), snapshotOf(mesh, { fields: [stalling] }));`;
  const outfile = join(root, "study.mjs");
  const stdin = { contents, resolveDir: resolve(import.meta.dirname, "../../..") };
  buildSync({ stdin, outfile, bundle: true, format: "esm", platform: "node", alias: { fflate: "fflate/browser" } });
  const child = spawn(process.execPath, [outfile, folder], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const exit = once(child, "exit");
  await Promise.race([once(child.stdout, "data"), exit]);

  expect(() => OutputDirectory.open(folder)).toThrow(`another run (process ${child.pid} on`);
  child.kill("SIGINT");
  expect(await exit).toEqual([null, "SIGINT"]);
  expect(
    others()
      .map((name) => name.split(".").pop())
      .sort(),
  ).toEqual(["lock", "tmp", "vtu"]);
  expect(runs()[0].levels).toEqual([levelOf()]);
  expect(read("report.html")).toMatch(/had not ended[^]*killed-0\.vtu[^]*<\/html>\n$/);

  study(["next"], 1);
  expect(others()).toEqual(["next-0.vtu"]);
});
