import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { petscMissing, titled } from "./petsc-systems.js";

async function weakform(...flags) {
  const command = ["dist/cli/main.js", ...flags, "--json", "--levels", "3"];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command);
  return { runs: JSON.parse(stdout).runs, stderr };
}

function expectSameTables({ runs }, expected) {
  expected.runs.forEach(({ levels }, index) => expectSameTable(runs[index].levels, levels));
}

function expectSameTable(levels, expected) {
  expect(levels).toHaveLength(3);
  expected.forEach((row, level) => {
    expect(levels[level]).toMatchObject({ unknowns: row.unknowns, iterations: row.iterations });
    expect(Object.keys(row.errors)).not.toEqual([]);
    for (const group of ["errors", "estimators", "effectivity"]) {
      for (const [name, value] of Object.entries(row[group])) {
        expect(Math.abs(levels[level][group][name] / value - 1), `${name} on level ${level}`).toBeLessThan(1e-8);
      }
    }
  });
}

describe.skipIf(petscMissing)(titled("a study with PETSc"), () => {
  const methods = ["darcy-porosity/square", "stokes-darcy/smooth", "brinkman/square", "navier-stokes/square"];

  test.each([
    ["each published method", ["compare", ...methods.map((name) => `forms/${name}.form`)], 4],
    ["Picard's iteration", ["run", "forms/darcy-porosity/square.form", "--set", "picard=true"], 1],
  ])("gives the embedded solver's table on 1 and 2 ranks for %s", async (_, command, count) => {
    const expected = await weakform(...command);
    expect(expected.runs).toHaveLength(count);
    for (const ranks of ["1", "2"]) {
      expectSameTables(await weakform(...command, "--solver", "petsc", "--ranks", ranks), expected);
    }
  });

  const manual = readFileSync("docs/petsc.md", "utf8");
  const recipes = [...manual.matchAll(/weakform run (\S+) --solver petsc --ranks 2 --petsc "([^"]+)"/g)];

  test.each([
    ["forms/poisson/primal.form", 15],
    ["forms/poisson/mixed.form", 25],
    ["forms/darcy-porosity/square.form", 25],
  ])("follows the manual's recipe for %s in under %i iterations", async (file, bound) => {
    const options = `${recipes.find((recipe) => recipe[1] === file)[2]} -ksp_converged_reason`;
    const [table, expected] = await Promise.all([
      weakform("run", file, "--set", "m=8", "--solver", "petsc", "--ranks", "2", "--petsc", options),
      weakform("run", file, "--set", "m=8"),
    ]);
    expectSameTables(table, expected);
    expect(table.stderr).not.toContain("warning");
    const iterations = table.stderr.match(/(?<=CONVERGED_RTOL iterations )\d+/g).map(Number);
    expect(Math.max(...iterations)).toBeLessThan(bound);
  });
});
