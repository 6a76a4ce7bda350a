import { describe, expect, test } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { embeddedSolver } from "../../../dist/runtime/linalg/embedded.js";
import { expectRelative, runSource, runWarned } from "../../support/forms.js";

// The spaces hold the exact solutions, so all error is the scheme's.
const grid = `
param N = 16
mesh rectangle([0, 0], [1, 1], cells=2)
time t, end=1, steps=N
`;
const heat = `${grid}
unknown u in P(2) test v
exact u = sin(3*t + 1)*(1 + x[0]^2 + x[0]*x[1])
equation (Dt(u)*v + dot(grad(u), grad(v)))*dx == (Dt(exact(u)) - div(grad(exact(u))))*v*dx
dirichlet u = exact(u) on boundary()
error e = time_max(L2(u - exact(u)))
error rate = time_max(L2(Dt(u - exact(u))))
`;
const stokes = `${grid}
unknown u in vector(P(2)) test v
unknown p in P(1) test q
exact u = sin(3*t + 1)*[x[1]^2 + x[0], x[0]^2 - x[1]]
exact p = cos(2*t)*(x[0] - x[1])
f = Dt(exact(u)) - div(grad(exact(u))) + grad(exact(p))
equation (dot(Dt(u), v) + inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == dot(f, v)*dx
dirichlet u = exact(u) on boundary()
constraint p*dx == 0
error e_u = time_max(L2(u - exact(u)))
error e_p = time_max(L2(p - exact(p)))
`;
const number = (equation) => `${grid}\nunknown y in Real test z\nequation ${equation}\noutput last = y\n`;
const rates = async (source, scheme) => (await runSource(`${source}\nstudy N=[32, 64]`, { set: { scheme } }))[1].rates;

describe.each([
  ["backward_euler", 1],
  ["crank_nicolson", 2],
  ["bdf(2)", 2],
  ["bdf(3)", 3],
])("%s", (scheme, order) => {
  test("has its order at every step of the heat equation, in u and in Dt(u)", async () => {
    const { e, rate } = await rates(heat, scheme);
    expect(e).toBeCloseTo(order, 1);
    expect(rate).toBeCloseTo(order, 1);
  });

  test("has its order at every step of Stokes flow, in the pressure too", async () => {
    const { e_u, e_p } = await rates(stokes, scheme);
    expect(e_u).toBeCloseTo(order, 1);
    expect(e_p).toBeCloseTo(order, 1);
  });
});

describe.each([2, 3])("radau(%i)", (s) => {
  test("has the order 2s - 1 on a nonlinear equation", async () => {
    const source = `${number("Dt(y)*z*dx == cos(3*t)*y^2*z*dx")}exact y = 3/(2 - sin(3*t))\nerror e = time_max(abs(y - exact(y)))`;
    const levels = await runSource(`${source}\nstudy N=[16, 32]`, { set: { scheme: `radau(${s})` } });
    expect(levels[1].rates.e).toBeGreaterThan(2 * s - 1.1);
  });

  test("keeps the order s in the pressure under moving data", async () => {
    const { e_u, e_p } = await rates(stokes, `radau(${s})`);
    expect(e_p).toBeCloseTo(s, 1);
    expect(e_u).toBeGreaterThan(s + 0.3);
  });
});

test.each([
  ["backward_euler", (z) => 1 / (1 - z)],
  ["crank_nicolson", (z) => (1 + z / 2) / (1 - z / 2)],
  ["radau(2)", (z) => (1 + z / 3) / (1 - (2 * z) / 3 + z ** 2 / 6)],
  ["radau(3)", (z) => (1 + (2 * z) / 5 + z ** 2 / 20) / (1 - (3 * z) / 5 + (3 * z ** 2) / 20 - z ** 3 / 60)],
])("%s has its stability function", async (scheme, growth) => {
  const module = await compile(`param a = 1\n${number("Dt(y)*z*dx == a*y*z*dx")}initial y = 1`, { set: { scheme } });
  // Crank-Nicolson damps at its start what decays within 1e-4 of a step.
  for (const a of [0.5, -2, -40, -1e3, scheme === "crank_nicolson" ? -1e4 : -1e7]) {
    const [{ outputs }] = (await study(module, { parameters: { a, N: 1 } })).levels;
    expect(Math.abs(outputs.last - growth(a)), `at ${a}`).toBeLessThan(1e-11);
  }
});

test("Crank-Nicolson's pressure does not swing after a start that breaks the constraint, or a kink in the data", async () => {
  const source = `${grid}
unknown u in vector(P(2)) test v
unknown p in P(1) test q
initial u = [x[0]*(1 - x[0])*x[1]*(1 - x[1]), 0]/100
equation (dot(Dt(u), v) + inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == 0
dirichlet u = [min(t, 0.5), 0] on boundary()
constraint p*dx == 0
output drop = at(p, [0, 0.5]) - at(p, [1, 0.5])`;
  const [{ history }] = await runSource(source, { set: { scheme: "crank_nicolson", N: 100 } });
  // The whole fluid gathers speed at the rate 1, and then keeps it.
  for (const step of [30, 31]) expect(history.outputs.drop[step]).toBeCloseTo(1, 5);
  for (const step of [80, 81]) expect(history.outputs.drop[step]).toBeCloseTo(0, 5);
});

test.each(["crank_nicolson", "bdf(3)", "radau(2)"])(
  "%s leaves a fluid at rest, whose velocity is all noise",
  async (scheme) => {
    const source = `${grid}
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (dot(Dt(u) + grad(u)*u, v) + inner(grad(u), grad(v))/100 - p*div(v) - q*div(u) + 981*exp(t)*v[1])*dx == 0
dirichlet u = 0 on boundary()
constraint p*dx == 0
output speed = L2(u)`;
    const { outputs, warnings } = await runWarned(source, { set: { scheme, N: 4 } });
    expect([outputs.speed, warnings]).toEqual([expect.closeTo(0, 10), []]);
  },
);

test("where the starter of bdf fails, the first steps are of lower order, and the user is told", async () => {
  const { outputs, warnings } = await runWarned(`${number("Dt(y)*z*dx == 2.2*y*z*dx")}initial y = 1`, {
    set: { scheme: "bdf(2)", N: 1 },
  });
  expectRelative(outputs.last, 1 / (1 - 2.2), 1e-12);
  expect(warnings).toEqual([expect.stringContaining("too long for the starter of bdf(2)")]);
});

test.each([
  ["backward_euler", 1],
  ["radau(3)", 1],
  ["bdf(3)", 2],
  ["crank_nicolson", 2],
])("%s factorises %i times, however many steps it takes", async (scheme, expected) => {
  const inner = embeddedSolver();
  let factorisations = 0;
  const analyse = async (structure) => {
    const factors = await inner.analyse(structure);
    const factorise = factors.factorise.bind(factors);
    return Object.assign(factors, { factorise: (...given) => (factorisations++, factorise(...given)) });
  };
  await runSource(heat, { set: { scheme, N: 40 }, solver: { ...inner, analyse } });
  expect(factorisations).toBe(expected);
});
