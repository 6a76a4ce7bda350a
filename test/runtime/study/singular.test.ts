// What is said of a system that is singular, or nearly so, fits what it leaves free.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=6)\n";
const cube = (cells) => `mesh box([0, 0, 0], [1, 1, 1], cells=${cells})\n`;
const inside = "abs(x[0] - 0.5) < 1/6 and abs(x[1] - 0.5) < 1/6";
const elastic = (modulus = "1") => `unknown u in vector(P(2)) test v
equation ${modulus}*inner(sym(grad(u)), sym(grad(v)))*dx == v[1]*dx\n`;
const curlCurl = (degree, weight = "1") => `unknown A in Nedelec(${degree}) test v
equation ${weight}*dot(curl(A), curl(v))*dx == v[1]*dx
dirichlet A = 0 on boundary()`;
const stokes = (velocity, pressure) => `unknown u in vector(${velocity}) test v
unknown p in ${pressure} test q
equation (inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == v[1]*dx
dirichlet u = 0 on boundary()\n`;
const beam = (thickness, cells = 100) => `mesh rectangle([0, 0], [1, ${thickness}], cells=[${cells}, 2])
unknown u in vector(P(2)) test v
equation inner(sym(grad(u)), sym(grad(v)))*dx == v[1]/${thickness}*ds(boundary(x[0] == 1))
output ratio = assemble(u[1]*ds(boundary(x[0] == 1)))*${thickness}^2/4\n`;
const clamped = "dirichlet u = 0 on boundary(x[0] == 0)\n";

const runSource = async (source) => study(await compile(source), { onWarning: () => {} });
const failure = (source) =>
  runSource(source).then(
    () => "solved",
    (error) => error.message,
  );

describe("the advice for a singular system", () => {
  it.each([
    // The gradients are as many as the interior nodes of the next Lagrange space.
    ["curl-curl", cube(3) + curlCurl(0), /\(8 independent.*gauge.*P\(1\)/],
    ["curl-curl with one interior vertex", cube(2) + curlCurl(0), /gauge/],
    ["curl-curl of a higher degree", cube(2) + curlCurl(1), /\((about [23]\d|many) independent.*gauge.*P\(2\)/],
    ["curl-curl in iron", cube(6) + curlCurl(0, `conditional(${inside}, 1e-6, 1)`), /singular.*gauge/],
    ["div-div", `${square}unknown s in RT(0) test t\nequation div(s)*div(t)*dx == div(t)*dx`, /mass term/],
    ["equal orders", square + stokes("P(1)", "P(1)"), /'p'.*not a stable pair/],
    ["a pair that locks", cube(4) + stokes("P(1)", "DG(0)"), /'p'.*not a stable pair/],
    ["a free plate", square + elastic(), /\(3 independent.*rigidly.*supports/],
    ["a free body", cube(2) + elastic(), /\(6 independent.*rigidly.*supports/],
    ["a plate on rollers", `${square + elastic()}dirichlet u[0] = 0 on boundary(x[0] == 0)`, /constraint u\[1\]\*dx/],
    ["a free body with a stiff core", square + elastic(`conditional(${inside}, 1e12, 1)`), /singular.*supports/],
    ["a free slender beam", beam(1e-4), /singular.*supports/],
    [
      "a pseudostress",
      `${square}unknown s in tensor(RT(0)) test t\nunknown u in vector(DG(0)) test v
equation (inner(s, t) - tr(s)*tr(t)/2 + dot(u, div(t)) + dot(v, div(s)))*dx == v[0]*dx`,
      /'constraint tr\(s\)\*dx == 0'/,
    ],
  ])("fits %s", async (_, source, advice) => {
    const message = await failure(source);
    expect(message).toMatch(advice);
    // A constraint that is advised must help.
    const constraint = /'(constraint .*?)'/.exec(message)?.[1];
    expect(constraint && (await failure(`${source}\n${constraint}`))).toBe(
      /constraint/.test(advice.source) ? "solved" : undefined,
    );
  });
});

describe("an ill-conditioned system", () => {
  it.each([
    [5e-4, 100],
    [1e-4, 100],
    [1e-6, 100],
    [1e-5, 3],
    [1e-9, 10],
  ])("is not called singular: a clamped beam of thickness %d on %d cells", async (thickness, cells) => {
    const outcome = await runSource(beam(thickness, cells) + clamped).catch((error) => error);
    const message = outcome.message ?? outcome.warnings[0].message;
    expect(message).toMatch(/ill-conditioned.*'u'/);
    expect(message).not.toMatch(/singular|boundary condition/);
  });

  it("is not called singular: a core that its surroundings hold below the rounding", async () => {
    expect(await failure(square + elastic(`conditional(${inside}, 1e17, 1)`) + clamped)).toMatch(/too ill-conditioned/);
  });

  it.each([6e-4, 1e-3])("gives the size of its error: a beam of thickness %d", async (thickness) => {
    const { levels, warnings } = await runSource(beam(thickness) + clamped);
    const estimate = Number(/ill-conditioned.* about (\S+) in 'u'/.exec(warnings[0].message)[1]);
    // Beam theory gives 1.
    expect(Math.abs(levels[0].outputs.ratio - 1)).toBeLessThan(5 * estimate);
    expect(estimate).toBeLessThan(0.1);
  });

  const layer = (contrast) => `k = conditional(abs(x[0] - 0.5) < 1/6, ${contrast}, 1)\n`;
  it.each([
    ["a beam of thickness 1e-2", beam(1e-2) + clamped],
    ["a stiff core", square + elastic(`conditional(${inside}, 1e8, 1)`) + clamped],
    ["a soft layer", square + layer(1e-8) + elastic("k") + clamped],
    [
      "diffusion through a conductor",
      `${square + layer(1e12)}unknown u in P(2) test v\nequation k*dot(grad(u), grad(v))*dx == v*dx\n${clamped}`,
    ],
    ...[1e-12, 1e12].map((contrast) => [
      `Darcy flow through a layer of ${contrast}`,
      `${square + layer(contrast)}unknown s in RT(1) test t\nunknown p in DG(1) test q
equation (dot(s, t)/k - p*div(t) - q*div(s))*dx == x[0]*dot(t, n)*ds
dirichlet s = 0 on boundary(x[1] == 0 or x[1] == 1)`,
    ]),
  ])("raises no warning where the answer is accurate: %s", async (_, source) => {
    expect((await runSource(source)).warnings).toBeUndefined();
  });
});
