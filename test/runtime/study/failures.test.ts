// A solve that fails says why and where, and gives no row.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { runSource } from "../../support/forms.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=4)\n";
const scalar = `${square}unknown u in P(1) test v\n`;
const solved = `${scalar}equation u*v*dx == v*dx\n`;

/** The failure must start where the mark » stands. */
async function expectFailure(marked, message) {
  const lines = marked.slice(0, marked.indexOf("»")).split("\n");
  const rows = [];
  const module = await compile(marked.replace("»", ""));
  await expect(study(module, { onLevel: (level) => rows.push(level) })).rejects.toMatchObject({
    name: "WeakformError",
    message: expect.stringMatching(message),
    location: { line: lines.length, column: lines.at(-1).length + 1 },
  });
  expect(rows).toEqual([]);
}

describe("a singular system", () => {
  const stokes = (space) => `${square}unknown u in vector(${space}) test v
unknown »p in P(1) test q
equation (inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == v[1]*dx
dirichlet u = 0 on boundary()\n`;
  const neumann = `${square}unknown »u in P(1) test v\nequation dot(grad(u), grad(v))*dx == `;

  it.each([
    ["with no solution", `${neumann}v*dx`, /leave 'u' undetermined; .*boundary condition/],
    ["with many solutions", `${neumann}0`, /'constraint u\*dx == 0'/],
    ["by its pressure level", stokes("P(2)"), /leave 'p' undetermined; .*'constraint p\*dx == 0'/],
    ["by an unstable pair", `${stokes("P(1)")}constraint p*dx == 0`, /'p'.*stable pair/],
    [
      "inside the cells",
      `${square}unknown »u in P(3) test v\nequation u*v*(ds + dS) == v*dx`,
      /leave 'u' undetermined/,
    ],
    ["at the first iterate", `${square}unknown »u in P(1) test v\nequation u^3*v*dx == v*dx`, /another with 'initial'/],
    ["by an idle constraint", `${solved}»constraint u*ds == 1\ndirichlet u = 0 on boundary()`, /this constraint/],
    [
      "by a constraint on a flux that is set",
      `${square}unknown u in RT(2) test v\nequation dot(u, v)*dx == 0\n»constraint div(u)*dx == 1\ndirichlet u = 0 on boundary()`,
      /this constraint/,
    ],
    [
      "by a multiplier where the value is set",
      `${solved}unknown »l in P(1) on boundary() test m\nequation (l*v + u*m)*ds == m*ds\ndirichlet u = 0 on boundary()`,
      /leave 'l' undetermined/,
    ],
  ])("%s names the field and the cure", (_, program, message) => expectFailure(program, message));
});

describe("a value that is not finite", () => {
  it.each([
    ["a load", `${scalar}equation u*v*dx == v*dx + »sqrt(x[0] - 0.2)*v*dx`, /'sqrt\(x\[0\] - 0.2\)\*v\*dx' is NaN on cell \d+, at \(0\.[01]/],
    ["a facet term", `${scalar}equation u*v*dx == »log(x[0])*v*ds`, /infinite on a facet of cell \d+, at \(0, /],
    ["a Dirichlet value", `${solved}»dirichlet u = 1/x[0] on boundary()`, /infinite on a facet/],
    ["a comparison", `${scalar}equation u*v*dx == »conditional(sqrt(x[0] - 0.2) > 0.5, 1, 2)*v*dx`, /is NaN on cell/],
    ["a region", `${solved}A = »region(log(x[0] - 0.2) < 0)\noutput a = assemble(1*dx(A))`, /'A' is NaN on cell/],
    ["an error", `${solved}error e = »L2(sqrt(u - 2))`, /'L2\(sqrt\(u - 2\)\)' is NaN on cell/],
    ["an estimator", `${solved}estimator t = u^2*dx + »log(u - 2)*dx`, /'log\(u - 2\)\*dx' is NaN on cell/],
    ["an output", `${solved}output »o = 1/L2(u - u)`, /'o' is infinite/],
    ["the first iterate", `${scalar}equation »log(u)*v*dx == 0`, /^at the first iterate, the term .*'initial'/],
    ["a Jacobian", `${scalar}equation »acos(u + 1)*v*dx == v*dx`, /the derivative of the term 'acos\(u \+ 1\)\*v\*dx' is infinite/],
  ])("in %s names the term and the place", (_, program, message) => expectFailure(program, message)); // prettier-ignore
});

describe("an iteration with no answer", () => {
  const bratu = (u) =>
    `${scalar}dirichlet u = 0 on boundary()\nequation dot(grad(u), grad(v))*dx == »20*exp(${u})*v*dx`;

  it.each([
    ["past Bratu's fold", bratu("u"), /Newton iteration (diverges|did not converge).*residuals were 3\.75e\+0, \d/],
    ["that overflows", bratu("lagged(u)"), /Picard iteration diverges; its residuals were 3\.75e\+0, .*infinite/],
    ["whose residual falls for ever", `${scalar}equation »exp(u)*v*dx == 0`, /did not converge in 50 iterations/],
    [
      "that runs away along a law that saturates",
      `${scalar}equation dot(grad(u), grad(v))*dx + »u/(1 + abs(u))*v*dx == v*dx`,
      /Newton iteration (diverges|did not converge)/,
    ],
    ["that grows", `${scalar}equation u*v*dx == »(2*lagged(u) + 1)*v*dx`, /Picard iteration diverges; its residuals/],
    ["that circles", `${scalar}equation u*v*dx == »(1 - lagged(u))*v*dx`, /diverges or stalls/],
    ["that drifts slowly", `${scalar}initial u = 1\nequation u*v*dx == »(lagged(u) + 1e-7)*v*dx`, /diverges or stalls/],
  ])("%s shows its residuals", (_, program, message) => expectFailure(program, message));
});

describe("a fault that shows on the mesh", () => {
  const halves = `${square}A = region(x[0] < 0.5)\nunknown u in P(1) on A test v\nequation u*v*dx == v*dx\n`;

  it.each([
    ["an empty part", `${solved}dirichlet u = 0 on »boundary(x[0] == 2)`, /'boundary\(x\[0\] == 2\)' is empty/],
    ["a group", `${solved}dirichlet u = 0 on »boundary("inlet")`, /no group "inlet"; it has boundary\("left"\)/],
    [
      "a field out of its place",
      `${halves}output o = assemble(»u*dx(region() - A))`,
      /'u' lives on 'A', but is used on cell/,
    ],
    ["a negative estimator", `${solved}estimator »t = -u^2*dx`, /negative on cell 0.*square each term/],
  ])("is named: %s", (_, program, message) => expectFailure(program, message));
});

it("takes a form that simplifies to zero for zero", async () => {
  const levels = await runSource(`${solved}equation (x[0] - x[0])*v*dx + div(curl(x[0]^3))*v*ds == 0*u*v*dx
equation 0 == 0
estimator t = (u - u)^2*dx
error e = L2(0*u)
output o = assemble(0) + assemble(u*dx)
export z = 0*v*dx
study adapt=t, levels=3`);
  expect(levels).toMatchObject([
    { errors: { e: 0 }, estimators: { t: 0 }, effectivity: { t: null }, outputs: { o: expect.closeTo(1, 13) } },
  ]);
});

it("lets one side of a condition shield a NaN in the other", async () => {
  const [{ outputs }] = await runSource(`${square}a = x[0] - 0.5
output both = assemble(conditional(a > 0 and sqrt(a) < 0.5, 1, 0)*dx)
output either = assemble(conditional(sqrt(a) < 0.5 or a < 0, 1, 0)*dx)`);
  expect(outputs).toEqual({ both: expect.closeTo(0.25, 12), either: expect.closeTo(0.75, 12) });
});
