import { expect, test } from "vitest";
import { expectRelative, runForm, runWarned } from "../support/forms.js";
import { onlyWhenSlow, slow } from "../support/slow.js";

const quietly = (name, options = {}) =>
  runForm(name, { onWarning: (message) => expect.unreachable(message), ...options });

test.each([
  ["heat/manufactured.form", { e_u: 3 }],
  ["flow/vortex.form", { e_u: 2, e_p: 2 }],
  ["flow/vortex-splitting.form", { e_u: 1, e_p: 1 }],
])("%s has its rates", async (name, expected) => {
  const { rates } = (await quietly(name, { levels: 3 }))[2];
  for (const [error, rate] of Object.entries<number>(expected))
    expect(rates[error], error).toBeGreaterThan(rate - 0.05);
});

test("the membrane has the rate 2, and keeps its energy to rounding", async () => {
  const { rates, history } = (await quietly("waves/membrane.form", { levels: 3 }))[2];
  expect(rates.e_u).toBeGreaterThan(1.9);
  const { energy } = history.outputs;
  for (const value of energy) expectRelative(value, energy[0], 1e-12);
  expectRelative(energy[0], (5 * Math.PI ** 2) / 8, 1e-4);
});

test("the mixture keeps its mass, and loses free energy as it separates", async () => {
  const [{ history }] = await quietly("cahn-hilliard/spinodal.form", { set: { m: 20, epsilon: 0.05, steps: 150 } });
  const { mass, energy } = history.outputs;
  for (const value of mass) expectRelative(value, mass[0], 1e-11);
  energy.slice(1).forEach((value, step) => expect(value).toBeLessThan(energy[step]));
  expect(energy.at(-1)).toBeLessThan((0.98 * (0.2 ** 2 - 1) ** 2) / 4);
});

test("the cavity at Re = 1000 has Botella and Peyret's stream function", async () => {
  const [{ outputs }] = await quietly("flow/cavity.form", { set: { m: 24 } });
  expectRelative(outputs.least, -0.1189366, 5e-4);
});

test("the cavity at Re = 2000 is reached from the row before", async ({ skip }) => {
  skip(!slow, onlyWhenSlow);
  const { outputs, warnings } = await runWarned(`
param Re = 1000
mesh rectangle([0, 0], [1, 1], cells=20)
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (inner(grad(u), grad(v))/Re + dot(grad(u)*u, v) - p*div(v) - q*div(u))*dx == 0
dirichlet u = [1, 0] on boundary(x[1] == 1)
dirichlet u = 0 on boundary(x[1] < 1)
constraint p*dx == 0
output K = assemble(dot(u, u)/2*dx)
study Re=[1000, 2000]`);
  // By Picard's iteration on the same mesh.
  expect(outputs.K).toBeCloseTo(0.0573, 4);
  expect(warnings).toEqual([expect.stringContaining("from the solution of the row before")]);
});
