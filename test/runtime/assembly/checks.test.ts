// Parts that are not what was written, and integrands that a fixed rule would miss.
import { describe, expect, test } from "vitest";
import { cellStatement, shuffled, unitMesh } from "../../compiler/support.js";
import { expectRelative, runWarned } from "../../support/forms.js";

const SQUARE = "rectangle([0, 0], [1, 1], cells=8)";
const CUBE = "box([0, 0, 0], [1, 1, 1], cells=2)";
const run = (mesh, rest, options = {}) => runWarned(`mesh ${mesh}\nunknown u in P(1) test v\n${rest}`, options);

describe("a part", () => {
  const warningsOf = async (mesh, part) => (await run(mesh, `equation u*v*dx == v*dx\nA = ${part}`)).warnings;

  test.each([
    ["sector(1, 0, pi/2, cells=4)", "boundary(norm(x) == 1 or x[1] == 0)", "'norm(x) == 1' selects nothing"],
    [SQUARE, "boundary(x[0] == 0 or x[1] == 1 and (x[0] < 0.5 or x[0] > 2))", "'x[0] > 2' selects nothing"],
    [SQUARE, "region(x[0] < 0.5 or x[1] > 1)", "'x[1] > 1' selects nothing"],
    [SQUARE, "boundary(x[0] == 1 and 0.3 < x[1] < 0.6)", "cuts through facets"],
    [SQUARE, "boundary(x[0] > 0.8)", "cuts through facets"],
    [SQUARE, "region(norm(x - [0.5, 0.5]) < 0.2)", "cuts through cells"],
    [CUBE, "boundary(x[2] == 1 and x[0] < 0.4)", "cuts through facets"],
    [CUBE, "region(x[0] + x[1] < 1)", "cuts through cells"],
  ])("of %s: %s is warned of", async (mesh, part, words) => {
    expect(await warningsOf(mesh, part)).toEqual([expect.stringContaining(words)]);
  });

  test.each([
    [SQUARE, "region(x[0] < x[1] or x[0] >= 0.75)"],
    [SQUARE, "boundary(x[0] > 0.99 or x[1] < 1e-6)"],
    [SQUARE, "boundary(x[0] < 1 and not (x[1] == 0 or x[1] == 2))"],
    ["sector(1, 0, 2*pi, cells=4)", "region(x[0] < 0 or norm(x) < 0.25 and x[1] > 0)"],
    ["sector(1, 0, pi/2, cells=8)", "boundary(norm(x) > 0.99)"],
    [CUBE, "boundary(n[2] > 0.5 or x[0] <= 0.5)"],
  ])("of %s: %s is not", async (mesh, part) => expect(await warningsOf(mesh, part)).toEqual([]));

  test("that remove= cuts out of cells is warned of", async () => {
    const { warnings } = await run("rectangle([0, 0], [1, 1], cells=4, remove=x[0] > 0.6)", "equation u*v*dx == v*dx");
    expect(warnings).toEqual([expect.stringMatching(/^1: .*cuts through cells/)]);
  });
});

describe("quadrature", () => {
  const gaussian = (width, centre = "[0.41, 0.57]", dimension = 2) =>
    `exp(-norm(x - ${centre})^2/(2*${width}^2))/(2*pi*${width}^2)^(${dimension}/2)`;

  // Each has the integral 1.
  test.each([
    ["rectangle([0, 0], [1, 1], cells=128)", gaussian(0.002, "[0.5, 0.5]"), "dx", 1e-5],
    [SQUARE, `0.5 + 0.5*${gaussian(1e-5)}`, "dx", 1e-5],
    [CUBE, gaussian(0.005, "[0.41, 0.57, 0.3]", 3), "dx", 1e-4],
    [SQUARE, "0.5 + conditional(norm(x - [0.41, 0.57]) < 0.001, 0.5e6/pi, 0)", "dx", 1e-4],
    [SQUARE, "conditional(abs(x[0] - 0.41) < 0.001 and 0.3 < x[1] < 0.301, 5e5, 0)", "dx", 1e-4],
    [SQUARE, "conditional(x[0] < 0.002, 500, 0)", "dx", 1e-12],
    [CUBE, "conditional(x[0] + x[1] + x[2] < 0.6, 6/0.6^3, 0)", "dx", 1e-12],
    [SQUARE, "1000*exp(-1000*x[0])", "dx", 1e-5],
    [SQUARE, "2*sin(101*pi*x[0])^2", "dx", 1e-5],
    [SQUARE, "0.5/norm(x)/log(1 + sqrt(2))", "dx", 1e-5],
    [SQUARE, "0.5/sqrt(x[0])", "ds(boundary(x[1] == 0))", 1e-5],
    [SQUARE, "conditional(0.3 < x[1] < 0.3001, 1e4, 0)", "ds(boundary(x[0] == 1))", 1e-4],
  ])("on %s finds %s", async (mesh, f, measure, tolerance) => {
    const { outputs, warnings } = await run(
      mesh,
      `f = ${f}
equation (dot(grad(u), grad(v)) + u*v)*dx == f*v*${measure}
output load = assemble(u*dx)
output number = assemble(f*${measure})`,
    );
    expectRelative(outputs.load, 1, tolerance, "as a load");
    expectRelative(outputs.number, 1, tolerance, "as a number");
    expect(warnings).toEqual([]);
  });

  test("follows a narrow coefficient in a matrix and in Newton's method", async () => {
    for (const power of [1, 3]) {
      const { outputs } = await run(
        SQUARE,
        `equation (dot(grad(u), grad(v)) + ${gaussian(0.001)}*u^${power}*v)*dx == 8*v*dx
initial u = 1
output there = assemble(${gaussian(0.001)}*u^${power}*dx)`,
      );
      expectRelative(outputs.there, 8, 1e-5);
    }
  });

  test.each([2, 3])("does not depend on the numbering in %iD", async (dimension) => {
    const source = `${cellStatement(dimension)}output a = assemble(norm(x)^(-1.5)*dx)`;
    const mesh = unitMesh(dimension, 8);
    const [one, other] = await Promise.all([mesh, shuffled(mesh, 3)].map((mesh) => runWarned(source, { mesh })));
    expectRelative(one.outputs.a, other.outputs.a, 1e-10);
  });

  test.each(["1/norm(x)^2", "1e9*exp(-1e9*x[0])"])("says that it cannot resolve %s", async (f) => {
    const rest = (measure) => `equation u*v*dx == v*dx\noutput a = assemble(${f}*${measure})`;
    expect((await run(SQUARE, rest("dx"))).warnings).toEqual([expect.stringMatching(/^4: quadrature cannot resolve/)]);
    expect((await run(SQUARE, rest("dx(degree=4)"))).warnings).toEqual([]);
    expect((await run(SQUARE, rest("dx"), { quadrature: 4 })).warnings).toEqual([]);
  });

  test("leaves alone a load that is only rounding, and a pole on an axis", async () => {
    const { warnings } = await run(
      SQUARE,
      `f = div(grad(norm(x)^(2/3)*sin(2/3*atan2(x[1], x[0]))))
equation (dot(grad(u), grad(v))*x[0] + u*v/x[0])*dx == f*v*dx + v*dx
dirichlet u = 0 on boundary()
estimator theta = hT^2*f^2*dx + u^2/x[0]*dx`,
    );
    expect(warnings).toEqual([]);
  });
});
