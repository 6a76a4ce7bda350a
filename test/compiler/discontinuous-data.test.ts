// Data that jump or kink along the mesh, and facet terms that hang on a choice of side.
import { describe, expect, test } from "vitest";
import { runWarned } from "../support/forms.js";
import { cellStatement, untidyMesh } from "./support.js";

const SQUARE = "mesh rectangle([0, 0], [1, 1], cells=4)\n";
const TRIVIAL = "unknown w in P(1) test z\nequation w*z*dx == z*dx\n";

describe.each([2, 3])("in %iD", (dimension) => {
  const run = (source) => runWarned(cellStatement(dimension) + source, { mesh: untidyMesh(dimension, 2) });

  test.each([
    "conditional(x[0] < 0.5, 1, 10)",
    "conditional(2*x[0] >= 1, 10, 1)",
    "5.5 + 4.5*sign(x[0] - 0.5)",
    "grad(max(x[0], 10*x[0] - 4.5))[0]",
    "5.5 + 4.5*grad(abs(x[0] - 0.5))[0]",
  ])("%s has a value on each side", async (k) => {
    const { outputs, warnings } = await run(`${TRIVIAL}k = ${k}
A = region(x[0] < 0.5)
G = interface(A, region() - A)
output fromA = assemble(k*ds(G, side=A))
output fromB = assemble(k*ds(G, side=region() - A))
output signed = assemble(jump(k)*dS(G))
output size = assemble(abs(jump(k))*dS)`);
    for (const [name, value] of Object.entries({ fromA: 1, fromB: 10, signed: -9, size: 9 }))
      expect(outputs[name], name).toBeCloseTo(value, 12);
    expect(warnings).toEqual([]);
  });

  test("interior penalty reproduces a solution with a kink", async () => {
    const { errors, warnings } = await run(`unknown u in DG(1) test v
k = conditional(x[0] < 0.5, 1, 10)
exact u = conditional(x[0] < 0.5, 10*x[0], 4.5 + x[0])
equation k*dot(grad(u), grad(v))*dx - dot(avg(k*grad(u)), jump(v, n))*dS - dot(avg(k*grad(v)), jump(u, n))*dS
  + 100*avg(k)/hE*jump(u)*jump(v)*dS - k*dot(grad(u), n)*v*ds + 100*k/hE*(u - exact(u))*v*ds == 0
error e = L2(u - exact(u))`);
    expect(errors.e).toBeLessThan(1e-11);
    expect(warnings).toEqual([]);
  });
});

test("a coefficient has its cell's value on the boundary, and a selector what is written", async () => {
  const { outputs } = await runWarned(`mesh rectangle([0, 0], [2, 2], cells=2, remove=x[0] > 1 and x[1] > 1)
unknown u in P(1) test v
k = conditional(x[0] < 1, 1, 10)
equation k*u*v*dx == v*dx
output trace = assemble(k*ds(boundary(x[0] == 1)))
output top = assemble(conditional(x[1] < 2, 0, 1)*ds)
output line = assemble(avg(conditional(x[0] == 1, 1, 0))*dS(degree=1))`);
  for (const name of ["trace", "top", "line"]) expect(outputs[name], name).toBeCloseTo(1, 14);
});

test("a jump that crosses facets is no jump between their sides", async () => {
  const { outputs } = await runWarned(
    `${SQUARE}${TRIVIAL}output j = assemble(abs(jump(conditional(x[0] < 0.375, 1, 10)))*dS(degree=5))`,
  );
  expect(outputs.j).toBe(0);
});

test("comparisons stay sharp in the smallest cells: Kellogg's error agrees with Green's formula", async () => {
  const { errors, outputs, warnings } = await runWarned(`mesh rectangle([-1, -1], [1, 1], cells=2)
k = conditional(x[0]*x[1] > 0, 161.4476387975881, 1)
s = -14.92256510455152
t0 = atan2(x[1], x[0])
t = conditional(t0 < 0, t0 + 2*pi, t0)
wave(a, b) = cos(a/10)*cos((t - b)/10)
unknown u in P(1) test v
exact u = norm(x)^0.1*conditional(t <= pi/2, wave(pi/2 - s, pi/4), conditional(t <= pi, wave(pi/4, pi - s),
    conditional(t <= 3*pi/2, wave(s, 5*pi/4), wave(pi/4, 3*pi/2 + s))))
equation k*dot(grad(u), grad(v))*dx == 0
dirichlet u = exact(u) on boundary()
estimator theta = hE/avg(k)*jump(k*grad(u), n)^2*dS
error e = sqrt(assemble(k*norm(grad(u - exact(u)))^2*dx))
output green = sqrt(assemble(k*norm(grad(u))^2*dx + k*dot(grad(exact(u)), n)*(exact(u) - 2*u)*ds(degree=20)))
study adapt=theta, levels=24, mark=bulk(0.5)`);
  expect(errors.e / outputs.green).toBeCloseTo(1, 2);
  expect(warnings).toEqual([]);
});

describe("a facet term", () => {
  const warningsOf = async (term) =>
    (
      await runWarned(
        `${SQUARE}unknown u in DG(1) test v
unknown p in P(1) test q
coefficient s in RT(0)
b = [1, 0.5]
out = max(dot(b, n), 0)
k = conditional(x[0] < 0.5, 1, 10)
A = region(x[0] < 0.5)
equation (u*v + p*q)*dx + ${term} == v*dx`,
        { coefficients: { s: [1, 0] } },
      )
    ).warnings;

  test.each([
    ["jump(v)*(plus(out)*plus(u) - minus(out)*minus(u))*dS", "write -n"],
    ["2*avg(out*u)*jump(v)*dS", "write -n"],
    ["jump(u)*avg(v)*dS", "pair each jump"],
    ["plus(u)*plus(v)*dS", "happens to be plus"],
    ["k*jump(u)*jump(v)*dS", "inside avg()"],
    ["k*p*q*ds(interface(A, region() - A))", "side=REGION"],
  ])("%s is warned of", async (term, advice) => {
    expect(await warningsOf(term)).toEqual([expect.stringMatching(/^9: /)]);
    expect((await warningsOf(term))[0]).toContain(advice);
  });

  test.each([
    "jump(v)*(out*plus(u) - max(-dot(b, n), 0)*minus(u))*dS",
    "dot(b, n)*conditional(dot(b, n) > 0, plus(u), minus(u))*jump(v)*dS",
    "plus(u)*plus(v)*dS + minus(u)*minus(v)*dS",
    "plus(p)*minus(q)*dS + plus(dot(s, n))*avg(u)*jump(v)*dS",
    "avg(dot(grad(u), n))*jump(v)*dS + jump(p)*avg(v)*dS",
    "conditional(x[0] < 0.5, x[0] - 0.5, 0)*jump(u)*jump(v)*dS",
    "conditional(x[0] == 0.5, 1, 0)*p*q*dS",
    "plus(u)*plus(v)*dS(interface(A, region() - A))",
  ])("%s is not", async (term) => expect(await warningsOf(term)).toEqual([]));
});

describe("n in Dirichlet data", () => {
  const source = (mesh) => `mesh ${mesh}
unknown u in vector(P(1)) test v
equation inner(grad(u), grad(v))*dx == 0
dirichlet u = n on boundary()
output mean = L2(assemble(u[0]*dx)) + L2(assemble(u[1]*dx))`;

  test("is the mean at a corner, with a warning", async () => {
    const { outputs, warnings } = await runWarned(source("rectangle([-1, -1], [1, 1], cells=4, diagonal=crossed)"));
    expect(outputs.mean).toBeLessThan(1e-14);
    expect(warnings).toEqual([expect.stringMatching(/^4: n has two values/)]);
  });

  test("has no corner on a flat wall, where the rest of the data jump", async () => {
    const { warnings } = await runWarned(`${SQUARE}unknown w in DG(0) test z
equation w*z*dx == sign(x[0] - 0.5)*z*dx
unknown u in P(1) test v
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = w*n[1] on boundary("top")`);
    expect(warnings).toEqual([]);
  });

  test("is the mean along a curve, with none", async () => {
    const { outputs, warnings } = await runWarned(source("sector(1, 0, 2*pi, cells=3)"));
    expect(outputs.mean).toBeLessThan(1e-14);
    expect(warnings).toEqual([]);
  });
});
