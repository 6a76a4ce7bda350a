// A constraint that hides incompatible data is warned of, and correct work is not.
import { describe, expect, it } from "vitest";
import { compile, createMesh, link } from "../../../dist/cli/index.js";
import { expectRelative, runSource } from "../../support/forms.js";

async function run(source, options = {}) {
  const warnings = [];
  const levels = await runSource(source, {
    ...options,
    onWarning: (message, location) => warnings.push({ message, line: location.line }),
  });
  return { warnings, multiplier: levels.at(-1).multipliers.constraint_1 };
}

const square = (cells = 4) => `mesh rectangle([0, 0], [1, 1], cells=${cells})\n`;
const flow = (data, terms = "", walls = "boundary()") => `constraint p*dx == 0
param nu = 1
param U = 1
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (nu*inner(grad(u), grad(v)) - p*div(v) - q*div(u)${terms})*dx == 0
dirichlet u = 0 on ${walls}
dirichlet u = U*${data}
`;
const channel = (outflow) => `[6*x[1]*(1 - x[1])*(1 + (${outflow} - 1)*x[0]), 0] on boundary()`;
const neumann = (load, law = "1") => `constraint u*dx == 0
unknown u in P(1) test v
equation (${law})*dot(grad(u), grad(v))*dx == ${load}
`;
const darcy = (outflow) => `constraint p*dx == 0
unknown u in RT(0) test v
unknown p in DG(0) test q
equation (dot(u, v) - p*div(v) + div(u)*q)*dx == 0
dirichlet u = [1 + (${outflow} - 1)*x[0], 0] on boundary()
`;

describe("incompatible data", () => {
  // Testing with a constant gives the multiplier: the net inflow or source over the area.
  it.each([
    ["an inflow with no outlet", flow(channel(0)) + square(), -1],
    ["an outflow that is 3% short", flow(channel(0.97)) + square(), -0.03],
    ["the same on a fine mesh", flow(channel(0.97)) + square(36), -0.03],
    ["the same with convection", flow(channel(0.97), " + dot(grad(u)*u, v)") + square(), -0.03],
    ["a mixed method", darcy(0.97) + square(), 0.03],
    ["a Neumann problem", neumann("v*dx - 0.24*v*ds") + square(), 0.04],
    ["a nonlinear one", neumann("v*dx - 0.24*v*ds", "1 + u^2") + square(), 0.04],
    ["three dimensions", `${neumann("v*dx - 0.16*v*ds")}mesh box([0, 0, 0], [1, 1, 1], cells=2)`, 0.04],
  ])("are named once, at the constraint: %s", async (_, source, expected) => {
    const { warnings, multiplier } = await run(source);
    expectRelative(multiplier, expected, 1e-8);
    expect(warnings).toEqual([{ line: 1, message: expect.stringContaining(`is ${expected.toPrecision(3)}, not 0`) }]);
    expect(warnings[0].message).toMatch(/data are incompatible/);
  });

  it.each([
    { nu: 1e-9, U: 1e-12 },
    { nu: 1e12, U: 1e9 },
  ])("are told from compatible ones in any units: %o", async (parameters) => {
    const study = `${square()}study levels=2`;
    const { warnings } = await run(flow(channel(0.97)) + study, { parameters });
    expect(warnings).toEqual([{ line: 1, message: expect.stringMatching(/data are incompatible/) }]);
    expect((await run(flow(channel(1)) + study, { parameters })).warnings).toEqual([]);
  });

  it("are named by a problem that a program solves, once its data have become so", async () => {
    const warnings = [];
    const module = await compile(`${neumann("f*v*dx - 0.25*v*ds")}${square()}coefficient f in P(1)`);
    const problem = link(module, { coefficients: { f: 1 }, onWarning: (message) => warnings.push(message) });
    await problem.solve();
    expect(warnings).toEqual([]);
    problem.setCoefficient("f", 1.5);
    await problem.solve();
    expect(warnings).toEqual([expect.stringContaining("is 0.500, not 0")]);
  });

  it("are not blamed for a constraint on a pressure that an outlet fixes already", async () => {
    const walls = "boundary(x[0] < 1)";
    const { warnings } = await run(flow(`[x[1]*(1 - x[1]), 0] on ${walls}`, "", walls) + square());
    expect(warnings).toEqual([{ line: 1, message: expect.stringMatching(/remove the constraint/) }]);
  });
});

describe("correct work", () => {
  const disc = neumann("4*v*dx - 2*v*ds");

  it.each([
    ["a lid", flow("[1, 0] on boundary(x[1] == 1)") + square()],
    ["a lid with one leaking corner", `${flow("[1, 0] on boundary(x[1] == 1)")}dirichlet u = 0 on boundary(x[0] == 0)\n${square()}`],
    ["interpolated profiles", flow("[(1 - x[0])*sin(pi*x[1])*pi/2 + x[0]*30*x[1]^2*(1 - x[1])^2, 0] on boundary()") + square(2)],
    ["a plug inflow", `${flow("[conditional(x[0] < 0.5, 1, 6*x[1]*(1 - x[1])), 0] on boundary()")}dirichlet u = 0 on boundary(x[1] == 0 or x[1] == 1)\n${square()}`],
    ["a coarse quadrature", neumann("(x[0]^4 - 0.2)*v*dx(degree=1)") + square(2)],
    ["a polygon for an arc", `${disc}mesh sector(1, 0, 2*pi, cells=1)`],
  ])("raises nothing: %s", async (_, source) => expect((await run(source)).warnings).toEqual([])); // prettier-ignore

  it("raises nothing on a polygon that does not know its circle, unless the data are far off", async () => {
    const corners = Array.from({ length: 12 }, (_, corner) => (corner * Math.PI) / 6);
    const mesh = createMesh(
      2,
      [0, 0, ...corners.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])],
      corners.flatMap((_, corner) => [0, corner + 1, ((corner + 1) % 12) + 1]),
    );
    expect((await run(disc + square(), { mesh })).warnings).toEqual([]);
    expect((await run(neumann("4*v*dx - 2.2*v*ds") + square(), { mesh })).warnings).toHaveLength(1);
  });

  it("gives the pressure that holds a volume, and no warning", async () => {
    // u = 6x(1 - x), so the multiplier is u'' = -12.
    const { warnings, multiplier } = await run(`${square()}unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = 0 on boundary(x[0] == 0 or x[0] == 1)
constraint u*dx == 1`);
    expectRelative(multiplier, -12, 1e-10);
    expect(warnings).toEqual([]);
  });
});
