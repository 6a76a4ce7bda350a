// What users of release 0.1.0 have keeps working. frozen/ holds their files, with the modules and the numbers that
// commit eeae7d9 made of them. Nothing in that folder is ever edited or generated again.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { readMeshFile, study } from "../../dist/cli/index.js";
import { workspace } from "../support/command.js";
import { root } from "../support/forms.js";
import { onlyWhenSlow, slow } from "../support/slow.js";

const { folder, weakform } = workspace();
const frozen = join(root, "test/release/frozen");
const read = (name) => readFileSync(join(frozen, name), "utf8");
const named = (ending) => readdirSync(frozen).filter((name) => name.endsWith(ending));
const results = JSON.parse(read("results.json"));

/** Work done and the wording of a failure may change. */
const FREE = /\.(iterations|error|seconds\.\w+)$/;

/** Where today's value departs from the release's. An object may gain keys, but keeps the order of those it had. */
function departures(today, then, path = "") {
  const differs = [`${path}: ${JSON.stringify(today)}, and was ${JSON.stringify(then)}`];
  if (typeof today !== typeof then || (today === null) !== (then === null)) return differs;
  if (FREE.test(path)) return [];
  if (typeof then === "number") return Math.abs(today - then) <= 1e-9 * Math.abs(then) + 1e-14 ? [] : differs;
  if (typeof then !== "object" || then === null) return today === then ? [] : differs;
  const kept = Object.keys(today).filter((key) => Array.isArray(then) || key in then);
  if (kept.join() !== Object.keys(then).join()) return differs;
  return kept.flatMap((key) => departures(today[key], then[key], `${path}.${key}`));
}

test("the comparison lets keys be gained, and nothing else", () => {
  const then = { a: [1, null], b: { iterations: 3 } };
  expect(departures({ a: [1, null], c: 0, b: { iterations: 4 } }, then)).toEqual([]);
  for (const change of [{ a: [1 + 1e-8, null] }, { a: [NaN, null] }, { a: [1, null, 2] }, { a: [1, {}] }, { b: {} }])
    expect(departures({ ...then, ...change }, then)).toHaveLength(1);
});

describe("the release's modules", () => {
  // The one with a coefficient is run by the program below.
  test.each(results.runs.filter(({ error }) => !error))("$name gives the same numbers", async (then) => {
    const { default: module } = await import(join(frozen, `${then.name}.ts`));
    const mesh = then.name === "groups" ? readMeshFile(join(frozen, "square.msh")) : undefined;
    expect(departures(await study(module, { mesh }), then)).toEqual([]);
  });
});

describe("the release's .form files", () => {
  test("give the same results JSON, and no warning", async () => {
    const { status, stdout, stderr } = await weakform(["compare", ...named(".form"), "--json"], { cwd: frozen });
    expect(departures(JSON.parse(stdout), results)).toEqual([]);
    expect(stderr).not.toContain("warning");
    expect([status, stderr.match(/^.*: error/gm)]).toEqual([1, ["linear.form:10:13: error"]]);
  });

  test("are verified with the same JSON", async () => {
    const { stdout } = await weakform(["verify", "adaptive.form", "--levels", "3", "--json"], { cwd: frozen });
    expect(departures(JSON.parse(stdout), JSON.parse(read("verify.json")))).toEqual([]);
  });
});

describe("a program written against the release", () => {
  function project() {
    const cwd = folder({ "package.json": '{ "type": "module" }' });
    cpSync(frozen, cwd, { recursive: true });
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync(root, join(cwd, "node_modules/weakform"), "junction");
    for (const name of ["vite", "@types"])
      symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name), "junction");
    return cwd;
  }

  test("finds the same through each export", () => {
    const scripts = named(".ts").map((name) => [
      name.replace(/ts$/, "js"),
      transformSync(read(name), { loader: "ts" }).code,
    ]);
    const cwd = folder(Object.fromEntries(scripts), project());
    const printed = execFileSync(process.execPath, ["program.js"], { cwd, encoding: "utf8" });
    expect(departures(JSON.parse(printed), JSON.parse(read("program.json")))).toEqual([]);
  });

  test("passes the type check, and so do the modules", ({ skip }) => {
    skip(!slow, onlyWhenSlow);
    const options = "--strict --noEmit --skipLibCheck --target es2022 --module nodenext --types node".split(" ");
    const words = [join(root, "node_modules/typescript/bin/tsc"), ...options, ...named(".ts")];
    const { status, stdout } = spawnSync(process.execPath, words, { cwd: project(), encoding: "utf8" });
    expect([status, stdout]).toEqual([0, ""]);
  });
});
