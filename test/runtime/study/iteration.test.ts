// The line search and the stopping test on hard problems with known answers.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { expectRelative, runSource } from "../../support/forms.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=4)\n";
const scalar = `${square}unknown u in P(2) test v\n`;

describe("an iteration whose answer is zero", () => {
  it.each([
    ["from zero", "(u + u^3)*v*dx == 0", 1],
    ["from afar", "(u + u^3)*v*dx == 0\ninitial u = 1 + x[0]", 10],
    ["from where whole steps diverge", "atan(u)*v*dx == 0\ninitial u = 100", 10],
    ["between terms that cancel", "exp(u)*v*dx == v*dx", 6],
    ["by Picard", "u*v*dx == lagged(u)/4*v*dx\ninitial u = 1", 30],
  ])("stops %s", async (_, equation, most) => {
    const [{ outputs, iterations }] = await runSource(`${scalar}output size = L2(u)\nequation ${equation}`);
    expect(outputs.size).toBeLessThan(1e-13);
    expect(iterations).toBeLessThanOrEqual(most);
  });

  it("stops at a fluid at rest in a porous medium", async () => {
    const levels = await runSource(`${square}unknown u in RT(1) test v
unknown p in DG(1) test q
equation ((1 + norm(u))*dot(u, v) - p*div(v) + div(u)*q)*dx == -9.81*v[1]*dx
dirichlet u = 0 on boundary()
constraint p*dx == 0
output e = L2(u) + L2(p + 9.81*(x[1] - 0.5))
study levels=3`);
    for (const { outputs, iterations } of levels) {
      expect(outputs.e).toBeLessThan(1e-12);
      expect(iterations).toBeLessThanOrEqual(8);
    }
  });

  it.each(["u", "lagged(u)"])("stops at a fluid at rest, convected by %s", async (wind) => {
    const module = await compile(`${square}param nu = 1
param mean = 0
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (nu*inner(grad(u), grad(v)) + 1000*dot(grad(u)*${wind}, v) - p*div(v) - q*div(u))*dx == -9810*v[1]*dx
dirichlet u = 0 on boundary()
constraint p*dx == mean
output stress = nu*L2(grad(u))
output pressure = L2(p - mean + 9810*(x[1] - 0.5))
study levels=2`);
    for (const parameters of [{}, { nu: 1e-3, mean: 1e5 }, { nu: 1e9 }]) {
      for (const { outputs, iterations } of (await study(module, { parameters })).levels) {
        expect(Math.max(outputs.stress, outputs.pressure)).toBeLessThan(1e-9);
        expect(iterations).toBeLessThanOrEqual(12);
      }
    }
  });
});

describe("Newton's line search", () => {
  it("reaches exp(u) = c from zero, however long the first step", async () => {
    const module = await compile(`${scalar}param c = 1\nequation exp(u)*v*dx == c*v*dx\noutput mean = assemble(u*dx)`);
    for (const c of [1e-12, 1e3, 1e12, 1e30])
      expectRelative((await study(module, { parameters: { c } })).levels[0].outputs.mean, Math.log(c), 1e-12);
  });

  it("watches a small field beside a huge one, in any units", async () => {
    const module = await compile(`${scalar}param unit = 1
unknown p in P(1) test q
initial p = 10
equation unit*(u*v + atan(p - 1)*q)*dx == unit*1e12*v*dx
output mean = assemble(p*dx)`);
    for (const unit of [1, 1e-200, 1e200])
      expectRelative((await study(module, { parameters: { unit } })).levels[0].outputs.mean, 1, 1e-10);
  });

  it("is not blinded by a tiny penalty", async () => {
    const [{ outputs }] = await runSource(`${scalar}unknown p in Real test q
initial u = 30*(x[0] - 0.5)
equation ((atan(u) + p)*v + (u - 1e-18*p)*q)*dx == atan(x[0] - 0.5)*v*dx
output e = L2(u - x[0] + 0.5)`);
    expect(outputs.e).toBeLessThan(1e-12);
  });

  it("stays where a logarithm is defined", async () => {
    const [{ outputs }] = await runSource(
      `${scalar}equation log(u)*v*dx == -20*v*dx\ninitial u = 1\noutput mean = assemble(u*dx)`,
    );
    expectRelative(outputs.mean, Math.exp(-20), 1e-9);
  });

  it("solves p-Laplacians from a nearly singular first Jacobian", async () => {
    const module = await compile(`param p = 2
mesh rectangle([0, 0], [1, 1], cells=[16, 1])
unknown u in P(2) test v
equation derivative((1e-8 + norm(grad(u))^2)^(p/2)/p*dx - u*dx) == 0
dirichlet u = 0 on boundary(x[0] == 0)
output end = assemble(u*ds(boundary(x[0] == 1)))`);
    // The slope is (1 - x)^(1/(p - 1)).
    for (const p of [1.3, 4, 8])
      expectRelative((await study(module, { parameters: { p } })).levels[0].outputs.end, (p - 1) / p, 3e-3);
  });

  it("finds Scherk's steep minimal surface", async () => {
    const levels = await runSource(`${scalar}exact u = log(cos(2.8*x[1] - 1.4)/cos(2.8*x[0] - 1.4))/2.8
equation derivative(sqrt(1 + norm(grad(u))^2)*dx) == 0
dirichlet u = exact(u) on boundary()
error e = L2(u - exact(u))
output best = L2(project(exact(u), P(2)) - exact(u))
study levels=3`);
    expect(levels[2].rates.e).toBeGreaterThan(2.5);
    expect(levels[2].errors.e).toBeLessThan(3 * levels[2].outputs.best);
  });
});

it("goes on while a field that is lost in another's equation has not met its own", async () => {
  const [{ outputs }] = await runSource(`${scalar}unknown p in P(1) test q
equation ((u + p)*v + exp(p)*q)*dx == (1e14*v + 1e-6*q)*dx
output mean = assemble(p*dx)`);
  expectRelative(outputs.mean, Math.log(1e-6), 1e-10);
});

describe("the solver statement", () => {
  // The iterates are 1 - 2^-i, so the i-th update has the norm 2^-i.
  const halving = `${scalar}equation u*v*dx == (1 + lagged(u))/2*v*dx\n`;

  it("stops on the monitored field's update, and counts the solves", async () => {
    expect((await runSource(`${halving}solver monitor=u, tolerance=1e-3`))[0].iterations).toBe(10);
    await expect(runSource(`${halving}solver max_iterations=9`)).rejects.toThrow(
      /in 9 iterations.*raise max_iterations/,
    );
  });

  it("stops at the rounding when the tolerance is below it", async () => {
    const [{ outputs }] = await runSource(`${scalar}equation (u + u^3)*v*dx == (x[0] + x[0]^3)*v*dx
solver monitor=u, tolerance=1e-30
output e = L2(u - x[0])`);
    expect(outputs.e).toBeLessThan(1e-14);
  });
});
