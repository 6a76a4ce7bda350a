import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compileFile, study } from "../../dist/cli/index.js";
import { workspace } from "../support/command.js";
import { expectRelative, root } from "../support/forms.js";

const { folder, weakform, runs } = workspace();
const poisson = `${root}test/samples/mixed-poisson.form`;

// Computed with FEniCS 2019.2: unknowns, e_u, e_p and theta on 4, 8 and 16 cells a side.
const known = {
  0: [
    [88, 1.53594, 0.162473, 4.08042],
    [336, 0.773453, 0.079389, 2.12433],
    [1312, 0.38748, 0.0394576, 1.07825],
  ],
  2: [
    [552, 0.00896188, 0.000944308, 0.0604913],
    [2160, 0.00112775, 0.000118519, 0.00782732],
  ],
};

function expectRows(levels, rows) {
  expect(levels.map(({ unknowns }) => unknowns)).toEqual(rows.map(([unknowns]) => unknowns));
  levels.forEach(({ errors, estimators, outputs }, row) => {
    [errors.e_u, errors.e_p, estimators.theta].forEach((value, column) =>
      expectRelative(value, rows[row][column + 1], 1e-4),
    );
    expectRelative(outputs.outflow, 2 * Math.PI * Math.sinh(1), 1e-4);
  });
}

describe("weakform run", () => {
  it("prints JSON alone, with the documented keys and the known values", async () => {
    const { status, stdout, stderr } = await weakform(["run", poisson, "--json", "--levels", "3"]);
    expect([status, stderr]).toEqual([0, ""]);
    const results = JSON.parse(stdout);
    const number = expect.any(Number);
    expect(results).toEqual({
      format: 1,
      runs: [{ name: "mixed-poisson", settings: { k: 0, m: 4 }, levels: expect.any(Array) }],
    });
    const { levels } = results.runs[0];
    expect(levels[0]).toEqual({
      ...{ cells: 32, unknowns: 88, h: expect.closeTo(Math.SQRT2 / 4, 12), iterations: 1 },
      linear: { method: "direct", iterations: 0 },
      errors: { e_u: number, e_p: number, total: expect.closeTo(Math.hypot(1.53594, 0.162473), 4) },
      rates: { e_u: null, e_p: null, total: null },
      estimators: { theta: number },
      effectivity: { theta: expect.closeTo(Math.hypot(1.53594, 0.162473) / 4.08042, 4) },
      outputs: { outflow: number },
      seconds: { mesh: number, setup: number, assemble: number, solve: number, evaluate: number },
    });
    expectRows(levels, known[0]);
    expect(levels[2].rates.e_p).toBeCloseTo(Math.log2(0.079389 / 0.0394576), 3);
  });

  it("prints an aligned table that stops at --max-unknowns", async () => {
    const { status, stdout } = await weakform(["run", poisson, "--max-unknowns", "1311"]);
    const lines = stdout.trimEnd().split("\n");
    expect([status, lines.length]).toEqual([0, 3]);
    expect(new Set(lines.map((line) => line.length)).size).toBe(1);
    expect(lines[0]).toMatch(/cells +unknowns +h +e_u/);
    expect(lines[2]).toMatch(/^ +128 +336 .* 7\.7345\de-01 /);
  });

  it("sets a param without compiling again", async () => {
    const env = { WEAKFORM_CACHE: folder() };
    const entries = () =>
      readdirSync(env.WEAKFORM_CACHE).map((name) => [name, statSync(join(env.WEAKFORM_CACHE, name)).mtimeMs]);
    const options = ["run", poisson, "--levels", "1", "--set", "k=2"];
    expectRows((await runs(options, { env }))[0].levels, known[2].slice(0, 1));
    const before = entries();
    const [run] = await runs([...options, "--set", "m=8"], { env });
    expect(run.settings).toEqual({ k: 2, m: 8 });
    expectRows(run.levels, known[2].slice(1));
    expect(entries()).toEqual(before);
  });

  it("adapts by --adapt, with rates against the unknowns", async () => {
    const [{ levels }] = await runs(["run", poisson, "--adapt", "theta", "--levels", "2"]);
    const [coarse, fine] = levels;
    expect(fine.cells).toBeGreaterThan(32);
    expect(fine.cells).toBeLessThan(128);
    const rate = (2 * Math.log(coarse.errors.e_u / fine.errors.e_u)) / Math.log(fine.unknowns / coarse.unknowns);
    expect(fine.rates.e_u).toBeCloseTo(rate, 12);
  });

  it("refines an adaptive file uniformly under --uniform", async () => {
    const extra = join(folder({ "adapt.form": "study adapt=theta" }), "adapt.form");
    expectRows(
      (await runs(["run", poisson, "--with", extra, "--uniform", "--levels", "2"]))[0].levels,
      known[0].slice(0, 2),
    );
  });

  it("gives the known flow through a Gmsh mesh", async () => {
    const [level] = (await study(await compileFile(`${root}test/samples/channel.form`))).levels;
    expect(level.unknowns).toBe(4532);
    expectRelative(level.outputs.discharge, 0.287557, 1e-4);
    expectRelative(level.outputs.pressure_norm, 0.979165, 1e-4);
  });
});

describe("wrong usage", () => {
  it.each([
    [[], "Usage: weakform"],
    [["run", poisson, "--level", "2"], "--levels"],
    [["run", poisson, "--levels", "0"], "at least 1"],
    [["run", poisson, "--set", "k"], "NAME=VALUE"],
    [["run", poisson, "--adapt", "theta", "--uniform"], "cannot be used with"],
    [["compare", poisson, "--vary", "k=0,P(1"], "brackets do not match"],
    [["compare", poisson, "--vary", "k=0", "--vary", "k=1"], "twice"],
  ])("ends with status 2 (%#)", async (words, message) => {
    expect(await weakform(words)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  it("is not what --help is", async () => {
    expect(await weakform(["run", "--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("--set"),
      stderr: "",
    });
  });
});
