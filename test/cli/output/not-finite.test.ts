// No file holds an infinite or NaN value without a word.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { workspace } from "../../support/command.js";
import { runSource } from "../../support/forms.js";
import { meshioPython, noMeshio, readWithMeshio } from "../../support/vtu.js";

const { folder, weakform } = workspace();
const solved = (mesh) => `mesh ${mesh}\nunknown u in P(1) test v\nequation u*v*dx == v*dx\n`;
const square = solved("rectangle([0, 0], [1, 1], cells=2)");

async function run(text) {
  const cwd = folder({ "a.form": text });
  return { ...(await weakform(["run", "a.form", "--out", "."], { cwd })), path: (name) => join(cwd, name) };
}

describe("an output on an axis", () => {
  // An axisymmetric body under pressure has u = -r/4.
  test.for([
    ["rectangle([0, 0], [1, 1], cells=4)", 2],
    ["rectangle([0, 0], [1, 1], cells=3, diagonal=crossed)", 5],
    ["box([0, 0, 0], [1, 0.3, 0.7], cells=[3, 1, 1])", 3],
  ])("is written as its limit on %s, degree %i", async ([mesh, degree], { skip }) => {
    skip(!meshioPython, noMeshio);
    const { status, stderr, path } = await run(`mesh ${mesh}
unknown u in P(${degree}) test v
r = x[0]
equation (dot(grad(u), grad(v)) + u*v/r^2)*r*dx == -0.25*r*v*ds(boundary(r == 1))
dirichlet u = 0 on boundary(r == 0)
output hoop = u/r
output both = [u/r, grad(u)[0] - u/r]
unknown w in P(1) on boundary(x[1] == 0) test z
equation (w - u)*z*ds == 0
output base = w/r`);
    expect([status, stderr]).toEqual([0, ""]);
    const [cells, facets] = readWithMeshio(path("a-0.vtu"), path("a.facets-0.vtu"));
    for (const [value] of cells.pointData.hoop) expect(value).toBeCloseTo(-0.25, 9);
    for (const [, value] of cells.pointData.both) expect(value + 1).toBeCloseTo(1, 9);
    for (const [value] of facets.pointData.base) expect(value).toBeCloseTo(-0.25, 9);
  });
});

describe("at a point of a cell's border", () => {
  async function valueOf(formula, left = 0) {
    const mesh = `rectangle([${left}, 0], [${left} + 1, 1], cells=2)`;
    const problem = link(await compile(`${solved(mesh)}r = x[0] - ${left}\noutput w = ${formula}`));
    return (await problem.evaluate("w", [[left, 0.25]]))[0];
  }

  test.for([
    ["sin(3*r)/r", 3, 10],
    ["(1 - cos(r))/r^2", 0.5, 7],
    ["1 + r*log(r)", 1, 8],
    ["1 + r/sqrt(r)", 1, 5],
    ["1 + exp(-1/r)/r", 1, 10],
    ["(1 - exp(-1000*r))/r/1000", 1, 7],
    ["1e-30*sin(r)/r*1e30", 1, 10],
  ])("%s has the limit %d", async ([formula, limit, digits]) => {
    expect(await valueOf(formula)).toBeCloseTo(limit, digits);
  });

  test.for([
    ["1/r"],
    ["log(r)"],
    ["log(r)", 1000],
    ["r^(-0.01)"],
    ["1 + 1e-4/r"],
    ["sin(1/r)"],
    ["1e-30/r"],
    ["min(1/r, 5) + 1e-3/r"],
  ])("%s has none", ([formula, left]) => expect(valueOf(formula, left)).rejects.toThrow("'w' is not finite at"));
});

test("an output with no limit is warned of once, on the terminal, in the JSON and in the report", async () => {
  const { status, stderr, path } = await run(
    `${square}output pole = u/norm(x - [1, 0.5])\noutput root = sqrt(x[1] - 0.6)\nstudy levels=2`,
  );
  expect(status).toBe(0);
  expect(stderr.match(/^.*warning.*?\)/gm)).toEqual([
    expect.stringMatching(/^a\.form:4:\d+: warning: the output 'pole' is infinite or NaN at \(1, 0\.5\)$/),
    expect.stringMatching(
      /^a\.form:5:\d+: warning: the output 'root' is infinite or NaN at \([\d.]+, 0(\.[0-5]\d*)?\)$/,
    ),
  ]);
  const [{ warnings }] = JSON.parse(readFileSync(path("results.json"), "utf8")).runs;
  expect(warnings.map(({ location }) => location.line)).toEqual([4, 5]);
  expect(readFileSync(path("report.html"), "utf8")).toMatch(/class="warning">Warning: the output &#39;pole.*a\.form:4/);
});

test("NaN that marks where a field does not live raises no warning", async () => {
  const part = "unknown w in P(1) on region(x[0] > 0.5) test z\nequation w*z*dx == z*dx\noutput o = w/x[0]";
  expect(await run(square + part)).toMatchObject({ status: 0, stderr: "" });
});

test("an estimator that overflows is an error", async () => {
  await expect(runSource(`${square}estimator eta = 1.7e308*dx + 1.7e308*u*dx`)).rejects.toThrow("'eta' is infinite");
});

test("values near overflow put no NaN into a picture", async () => {
  const { path } = await run(`${square}output a = 1.7e308*(2*x[0] - 1)\noutput b = 1e200*x`);
  expect(readFileSync(path("report.html"), "utf8").replace(/base64,[^"]*/g, "")).not.toMatch(/NaN|Infinity/);
});
