import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { workspace } from "../support/command.js";

const { folder, start, weakform, runs } = workspace();

const heat = (time, terms = "Dt(u)*v + dot(grad(u), grad(v)) - f*v") => `mesh rectangle([0, 0], [1, 1], cells=2)
time t, ${time}
unknown u in P(2) test v
exact u = sin(2*t)*(1 + x[0]^2)
f = Dt(exact(u)) - div(grad(exact(u)))
equation (${terms})*dx == 0
dirichlet u = exact(u) on boundary()
error e = L2(u - exact(u))
output heat = assemble(u*dx)
`;
const read = (cwd, name) => readFileSync(join(cwd, "out", name), "utf8");

/** The times of a series, whose files must all be there. */
function framesOf(cwd) {
  const frames = [...read(cwd, "a-0.pvd").matchAll(/timestep="([^"]*)" part="0" file="([^"]*)"/g)];
  for (const [, , file] of frames) expect(existsSync(join(cwd, "out", file)), file).toBe(true);
  return frames.map(([, time]) => Number(time));
}

test("--out has the frames, the history and its plot, and a later run leaves none of them behind", async () => {
  const cwd = folder({ "a.form": heat("end=1, steps=10, save=4") });
  await runs(["run", "a.form", "--out", "out"], { cwd });
  expect(framesOf(cwd)).toEqual([0, 0.4, 0.8, 1]);
  expect(read(cwd, "history.csv").trim().split("\r\n")).toHaveLength(11);
  for (const name of ["history.svg", "report.html"])
    expect(read(cwd, name)).toMatch(/against time<\/title>.*<polyline/);
  await runs(["run", "a.form", "--out", "out", "--set", "save=10"], { cwd });
  expect(readdirSync(join(cwd, "out")).filter((name) => name.endsWith(".vtu"))).toEqual([
    "a-0.0000.vtu",
    "a-0.0010.vtu",
    "a-0.vtu",
  ]);
});

test("compare sets schemes side by side, with rates against dt", async () => {
  const cwd = folder({ "a.form": `param N = 1\n${heat("end=1, steps=N")}study N=[40, 80]` });
  const all = await runs(["compare", "a.form", "--vary", "scheme=backward_euler,bdf(2)", "--out", "out"], { cwd });
  expect(all.map(({ settings, levels }) => [settings.scheme, Math.round(levels[1].rates.e)])).toEqual([
    ["backward_euler", 1],
    ["bdf(2)", 2],
  ]);
  expect(read(cwd, "convergence.svg")).toContain("error against dt");
});

test("a run that fails names the time, and keeps its history and frames", async () => {
  const cwd = folder({ "a.form": heat("end=1, steps=4", "(Dt(u) - sqrt(0.6 - t))*v") });
  const { status, stdout, stderr } = await weakform(["run", "a.form", "--out", "out", "--json"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("at t = 0.75 (step 3 of 4)")]);
  for (const text of [stdout, read(cwd, "results.json")])
    expect(JSON.parse(text).runs[0].history.t).toEqual([0.25, 0.5]);
  expect(framesOf(cwd)).toEqual([0, 0.25, 0.5]);
});

test.skipIf(process.platform === "win32").each(["SIGINT", "SIGKILL"])(
  "so does one that is ended by %s",
  async (signal) => {
    const cwd = folder({ "a.form": heat("end=1e4, steps=1e7, save=500") });
    const { child, finished } = start(["run", "a.form", "--out", "out"], { cwd });
    try {
      await vi.waitFor(() => read(cwd, "report.html"), { timeout: 60_000 });
    } finally {
      child.kill(signal as NodeJS.Signals);
    }
    const { status, stderr } = await finished;
    const [{ history }] = JSON.parse(read(cwd, "results.json")).runs;
    expect(history.outputs.heat).toHaveLength(history.t.length);
    expect(framesOf(cwd).length).toBeGreaterThanOrEqual(Math.floor(history.t.length / 500) + 1);
    if (signal === "SIGINT")
      expect([status, stderr]).toEqual([130, expect.stringContaining(`(step ${history.t.length} of 10000000)`)]);
  },
);

describe("verify", () => {
  const stiffness = "dot(grad(u), grad(v))";
  test.each([
    [`Dt(u)*v + ${stiffness} - f*v`, "", []],
    [`2*Dt(u)*v + ${stiffness} - f*v`, "", ["equation"]],
    [`Dt(u)*v + ${stiffness} - f*v`, "initial u = 0", []],
    [`Dt(u)*v + ${stiffness} - f*v`, "initial u = x[0]", ["initial"]],
    [`Dt(u)*v + ${stiffness} - f*v`, "dirichlet u = sin(t) on boundary(x[0] == 0)", ["dirichlet"]],
    [`(u - previous(u))/dt*v + ${stiffness} - previous(f)*v`, "", []],
    [`(u - previous(u))/dt*v + ${stiffness} - 1.1*f*v`, "", ["equation"]],
    [`(u - previous(u))*v + dt*(${stiffness} - f*v)`, "", []],
    [`(u - previous(u))*v + dt*(${stiffness} - 1.1*f*v)`, "", ["equation"]],
    [`Dt(u)*v + dot(grad(previous(u)), grad(v)) - f*v`, "", []],
  ])("%s %s", async (terms, more, faults) => {
    const cwd = folder({ "a.form": heat("end=1, steps=4", terms) + more });
    const { statements } = JSON.parse((await weakform(["verify", "a.form", "--json"], { cwd })).stdout);
    expect(statements.filter(({ verdict }) => verdict !== "holds").map(({ kind }) => kind)).toEqual(faults);
  });
});

test.each([
  ["at(u*v, [t])", 1],
  ["at(previous(u)*v, [t])", 0],
  ["at(lagged(u)*v, [t])", 0],
])("the term %s at a point that moves gets the status %d, from check too", async (term, status) => {
  const cwd = folder({
    "a.form": `mesh interval(0, 1, cells=4)
time t, end=1, steps=8
unknown u in P(1) test v
initial u = 1
equation (Dt(u)*v + dot(grad(u), grad(v)))*dx + ${term} == 0`,
  });
  for (const command of ["check", "run"]) expect((await weakform([command, "a.form"], { cwd })).status).toBe(status);
});
