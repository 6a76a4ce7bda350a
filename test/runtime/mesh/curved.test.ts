import { expect, test } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { expectRelative } from "../../support/forms.js";
import { ordersOf, problems, runSource, runWarned } from "../../support/problems.js";

const polar = "f(p) = (1 + p[0])*[cos(2*pi*p[1]), sin(2*pi*p[1])]";
const spherical = "f(p) = (1 + p[2])*[p[0], p[1], 1]/sqrt(1 + p[0]^2 + p[1]^2)";
const annulus = (shape, order) =>
  `${polar}\nmesh mapped(rectangle([0, 0], [1, 1], cells=[1, 8], shape=${shape}, periodic=[false, true]), f, order=${order})`;
const shell = (shape, order) =>
  `${spherical}\nmesh mapped(box([0, 0, 0], [1, 1, 1], cells=1, shape=${shape}), f, order=${order})`;
const disc = (order) => `mesh sector(1, 0, 2*pi, cells=2, order=${order})`;
const trivial = "unknown u in DG(0) test v\nequation u*v*dx == v*dx";

const solutions = {
  2: { scalar: "sin(x[0] + 0.2)*exp(x[1])", vector: "[sin(x[0] + x[1]), exp(x[0])*cos(x[1]/2)]" },
  3: { scalar: "sin(x[0] + x[2])*exp(x[1])", vector: "[sin(x[0] + x[1]), exp(x[0])*cos(x[2]), cos(x[1] - x[2])]" },
};

test.each([
  ["a disc", disc(2), 2, "primal", "P(2)", [3, 2], 4],
  ["a disc", disc(3), 2, "primal", "P(3)", [4, 3], 4],
  ["a disc", disc(2), 2, "flux", "RT(1)", [2, 2], 4],
  ["a disc", disc(3), 2, "circulation", "Nedelec(2)", [3, 3], 3],
  ["a disc", disc(2), 2, "penalty", "DG(2)", [3, 2], 3],
  ["an annulus", annulus("triangle", 3), 2, "flux", "RT(2)", [3, 3], 4],
  ["an annulus", annulus("quadrilateral", 3), 2, "primal", "P(3)", [4, 3], 4],
  ["an annulus", annulus("quadrilateral", 2), 2, "circulation", "Nedelec(1)", [2, 2], 4],
  ["a shell", shell("tetrahedron", 2), 3, "primal", "P(2)", [3, 2], 4],
  ["a shell", shell("tetrahedron", 2), 3, "flux", "RT(1)", [2, 2], 3],
  ["a shell", shell("hexahedron", 2), 3, "circulation", "Nedelec(1)", [2, 2], 3],
])("on %s (%#) the orders are optimal", async (_, mesh, dimension, kind, space, orders, count) => {
  const solution = solutions[dimension][kind === "flux" || kind === "circulation" ? "vector" : "scalar"];
  const levels = await runSource(`${mesh}\n${problems[kind](space, solution)}`, {
    levels: count,
    quadrature: dimension === 3 ? 7 : undefined,
  });
  ordersOf(levels).forEach((order, index) => expect(order).toBeGreaterThan(orders[index] - 0.2));
  expect(levels.at(-1).outputs.leak ?? 0).toBeLessThan(1e-20);
});

test.each([2, 3])("zero data on a circle keep the order with cells of order %i", async (order) => {
  const source = `${disc(order)}
    unknown u in P(${order}) test v
    exact u = cos(pi/2*dot(x, x))
    equation dot(grad(u), grad(v))*dx == -div(grad(exact(u)))*v*dx
    dirichlet u = 0 on boundary()
    error low = L2(u - exact(u))
    error high = L2(n - x, ds)
    output area = assemble(1*dx)
    output rim = at(u, [cos(0.1), sin(0.1)])`;
  const levels = await runSource(source, { levels: 4 });
  const [value, normal] = ordersOf(levels);
  expect(value).toBeGreaterThan(order + 0.85);
  expect(normal).toBeGreaterThan(order - 0.1);
  expectRelative(levels[3].outputs.area, Math.PI, 1e-7);
  expect(Math.abs(levels[3].outputs.rim)).toBeLessThan(1e-7);
});

test.each([
  ["triangles", disc(3), 3],
  ["quadrilaterals", annulus("quadrilateral", 2), 2],
  ["tetrahedra", shell("tetrahedron", 2), 2],
])("on curved %s, identities of calculus hold cell by cell", async (_, mesh, order) => {
  const source = `${mesh}\n${trivial}
    s = interpolate(sin(x[0]*x[1]), P(3))
    r = interpolate(x*cos(x[1]), RT(1))
    output flat = L2(grad(grad(interpolate(2*x[0] - x[1], P(${order})))))
    output laplacian = assemble(div(grad(s))*dx(degree=20)) - assemble(dot(grad(s), n)*dK(degree=20))
    output piola = L2(tr(grad(r)) - div(r))
    output theorem = assemble(div(r)*dx) - assemble(dot(r, n)*ds)`;
  for (const [name, value] of Object.entries((await runWarned(source)).outputs))
    expect(Math.abs(value), name).toBeLessThan(1e-7);
});

test("a term of an estimator is the sum over straight and curved cells", async () => {
  const problem = link(await compile(`${disc(3)}\n${trivial}\nestimator eta = 1*dx`));
  expectRelative((await problem.state.estimate(0)).terms[0], Math.PI, 1e-4);
});

test("adaptive refinement keeps the cells on the circle", async () => {
  const source = `${disc(2)}\n${trivial}
    estimator eta = hT^2*exp(8*x[0])*dx
    output length = assemble(1*ds(boundary(x[0] > 0)))
    study adapt=eta, levels=6`;
  const levels = await runSource(source);
  const miss = ({ outputs }) => Math.abs(outputs.length - Math.PI);
  expect(miss(levels[5])).toBeLessThan(0.6 * miss(levels[0]));
  expect(miss(levels[5])).toBeLessThan(1e-4);
});

test.each([
  [
    `f(p) = [p[0], p[1] + 0.9*sin(pi*p[0])*cos(pi*p[1])]\nmesh mapped(rectangle([0, 0], [1, 1], cells=1), f, order=2)\n${trivial}`,
    /cell \d, at \(.*\), is tangled/,
  ],
  [`${disc(2)}\nunknown u in Argyris test v\nequation u*v*dx == v*dx`, /Argyris needs straight cells/],
])("what curved cells cannot do is refused (%#)", async (source, message) => {
  await expect(runSource(source)).rejects.toThrow(message);
});

test("a flow slips along curved walls at the optimal order, and loses no mass there", async () => {
  const source = `${annulus("triangle", 2)}
    unknown u in vector(P(2)) test v
    unknown p in P(1) test q
    g = curl((dot(x, x) - 1)*(dot(x, x) - 4)*x[0])
    equation (inner(grad(u - g), grad(v)) + dot(u - g, v) - (p - x[1])*div(v) - q*div(u))*dx == 0
    dirichlet dot(u, n) = 0 on boundary()
    constraint p*dx == 0
    error low = L2(u - g)
    error high = L2(grad(u - g))
    output leak = assemble(dot(u, n)*ds)`;
  const levels = await runSource(source, { levels: 4 });
  ordersOf(levels).forEach((order, index) => expect(order).toBeGreaterThan([2.8, 1.9][index]));
  expect(Math.abs(levels[0].outputs.leak)).toBeLessThan(1e-12);
});

test.each([
  [disc(3), "vector(P(3))", "tangent"],
  [annulus("quadrilateral", 2), "vector(P(2))", "n"],
  [shell("tetrahedron", 2), "vector(P(2))", "n"],
  [shell("hexahedron", 1), "vector(P(1))", "n"],
])("a vector that the space holds takes its own part along curved walls (%#)", async (mesh, space, direction) => {
  const source = `${mesh}
    unknown u in ${space} test v
    equation dot(u - x, v)*dx == 0
    dirichlet dot(u, ${direction}) = dot(x, ${direction}) on boundary()
    error e = L2(u - x)`;
  expect((await runSource(source, { levels: 2 }))[1].errors.e).toBeLessThan(1e-11);
});

test("a field on curved facets has values at the points of the true curve", async () => {
  const problem = link(
    await compile(`${disc(2)}\nunknown w in P(2) on boundary() test z\nequation w*z*ds == x[1]*z*ds`),
  );
  await problem.solve();
  const angles = [0.3, 1, 2, 4];
  const values = problem.field("w").evaluate(angles.map((angle) => [Math.cos(angle), Math.sin(angle)]));
  angles.forEach((angle, index) => expect(values[index]).toBeCloseTo(Math.sin(angle), 3));
  expect(() => problem.field("w").evaluate([[0.99, 0]])).toThrow(/not where 'w' lives/);
});
