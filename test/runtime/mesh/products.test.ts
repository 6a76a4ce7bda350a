import { describe, expect, test } from "vitest";
import { createMesh } from "../../../dist/runtime/index.js";
import { expectRelative } from "../../support/forms.js";
import { ordersOf, problems, runSource, runWarned, solutionFor } from "../../support/problems.js";
import { skewedGrid } from "../../support/products.js";

const cells = ["", "interval", "quadrilateral", "hexahedron"];
const program = (dimension, kind, space) =>
  `cell ${cells[dimension]}\n${problems[kind](space, solutionFor(kind, dimension))}`;
const trivial = "unknown u in DG(0) test v\nequation u*v*dx == v*dx";

describe.each([2, 3])("in %iD, on skewed cells", (dimension) => {
  const spaces = [
    ["primal", "P(1)"],
    ["primal", "P(3)"],
    ["penalty", "DG(1)"],
    ["penalty", "DPC(2)"],
    ["hybrid", "P(3)"],
    ["hybrid", "DG(1)"],
    ["flux", "RT(0)"],
    ["flux", `RT(${4 - dimension})`],
    ["circulation", "Nedelec(0)"],
    ["circulation", `Nedelec(${4 - dimension})`],
  ];
  test.each(spaces)("%s in %s does not depend on the numbering, and is conforming", async (kind, space) => {
    const run = async (seed) =>
      (
        await runSource(program(dimension, kind, space), {
          mesh: skewedGrid(dimension, 5 - dimension, seed),
          quadrature: 8,
        })
      )[0];
    const [one, other] = [await run(1), await run(2)];
    for (const name of ["low", "high"]) expectRelative(one.errors[name], other.errors[name], 1e-9, name);
    expect(one.outputs.leak ?? 0).toBeLessThan(1e-22);
  });

  test("the divergence theorem holds, and measures add up, after refinement too", async () => {
    const source = `cell ${cells[dimension]}\n${trivial}
      F = x*x[0]^2
      output defect = assemble(div(F)*dx) - assemble(dot(F, n)*dK)
      output volume = assemble(1*dx)
      output count = assemble(1/cell_volume*dx)
      output faces = assemble(1/facet_area*ds(boundary(x[0] == 1)))
      output value = at(project(x[0] - 2*x[1], P(1)), [0.3, 0.41${dimension === 3 ? ", 0.77" : ""}])`;
    const { outputs } = await runWarned(source, { mesh: skewedGrid(dimension, 2, 3), levels: 2 });
    expect(Math.abs(outputs.defect)).toBeLessThan(1e-13);
    const expected = { volume: 1, count: 4 ** dimension, faces: 4 ** (dimension - 1), value: -0.52 };
    for (const [name, value] of Object.entries(expected)) expectRelative(outputs[name], value, 1e-11, name);
  });

  test("a matrix that is summed along the axes gives the integral of its form", async () => {
    const form = (u, p) =>
      `(x[0]*dot(grad(${u}), grad(A)) + grad(grad(${u}))[0, 1]*A + ${p}*grad(A)[1] + ${u}*B*x[1])*dx(degree=7)`;
    const source = `cell ${cells[dimension]}
      unknown u in P(3) test v
      unknown p in DG(1) test q
      U = interpolate(sin(x[0] + 2*x[1]), P(3))
      Q = interpolate(exp(x[1]), DG(1))
      equation ${[
        ["u", "p"],
        ["U", "Q"],
      ]
        .map(([u, p]) => `${form(u, p).replaceAll("A", "v").replaceAll("B", "q")} + (9*${u}*v + ${p}*q)*dx(degree=7)`)
        .join(" == ")}
      error e = L2(u - U) + L2(p - Q)`;
    expect((await runWarned(source, { mesh: skewedGrid(dimension, 2, 7) })).errors.e).toBeLessThan(1e-9);
  });

  test("second derivatives of a quadratic are exact in P(2)", async () => {
    const source = `cell ${cells[dimension]}\n${trivial}
      q = x[0]^2 + 3*x[0]*x[1]
      error e = L2(grad(grad(interpolate(q, P(2)) - q)))`;
    expect((await runWarned(source, { mesh: skewedGrid(dimension, 2, 4) })).errors.e).toBeLessThan(1e-11);
  });

  test("a jump across the cells is integrated exactly", async () => {
    const mesh = skewedGrid(dimension, 2, 5, 0);
    const source = `cell ${cells[dimension]}\n${trivial}
      output slab = assemble(conditional(x[0] < 0.3, 1, 0)*dx)
      output wedge = assemble(conditional(x[0] + 2*x[1] < 0.8, 1, 0)*dx)`;
    const { outputs, warnings } = await runWarned(source, { mesh });
    expectRelative(outputs.slab, 0.3, 1e-6);
    expectRelative(outputs.wedge, 0.16, 1e-6);
    expect(warnings).toEqual([]);
  });
});

test.each([
  [2, "primal", "P(1)", [2, 1], 4],
  [2, "primal", "P(2)", [3, 2], 4],
  [2, "penalty", "DG(2)", [3, 2], 4],
  [2, "flux", "RT(1)", [2, 2], 4],
  [2, "circulation", "Nedelec(1)", [2, 2], 4],
  [3, "primal", "P(2)", [3, 2], 3],
  [3, "flux", "RT(0)", [1, 1], 3],
  [3, "circulation", "Nedelec(0)", [1, 1], 3],
])("in %iD, %s in %s has the orders %j", async (dimension, kind, space, orders, levels) => {
  const mesh = skewedGrid(dimension, 3, 6);
  ordersOf(await runSource(program(dimension, kind, space), { mesh, levels, quadrature: 6 })).forEach((order, index) =>
    expect(Math.abs(order - orders[index])).toBeLessThan(0.15),
  );
});

test("a vector may slip along the slanted walls of hexahedra", async () => {
  const source = `f(p) = [p[0] + 0.5*p[2], p[1], p[2]]
    mesh mapped(box([0, 0, 0], [1, 1, 1], cells=2, shape=hexahedron), f)
    unknown u in vector(P(3)) test v
    equation dot(u, v)*dx == dot([1, 2, 3] + x, v)*dx
    dirichlet dot(u, n) = x[1] on boundary("left")
    error e = L2(dot(u, n) - x[1], ds(boundary("left")))`;
  expect((await runWarned(source)).errors.e).toBeLessThan(1e-12);
});

describe("intervals", () => {
  const line = "mesh interval(0, 1, cells=8)";
  test.each([
    ["primal", "P(2)", [3, 2]],
    ["primal", "Hermite", [4, 3]],
    ["penalty", "DG(1)", [2, 1]],
    ["hybrid", "DG(2)", [3, 2]],
    ["flux", "RT(1)", [3, 2]],
  ])("%s in %s has the orders %j", async (kind, space, orders) => {
    const levels = await runSource(`${line}\n${problems[kind](space, solutionFor(kind, 1))}`, { levels: 4 });
    ordersOf(levels).forEach((order, index) => expect(Math.abs(order - orders[index])).toBeLessThan(0.15));
  });

  test("have ends with normals, and hE is the mean length of the cells at a point", async () => {
    const source = `cell interval\n${trivial}
      output ends = assemble(x[0]^2*n[0]*ds)
      output points = assemble(facet_area*ds)
      output inner = assemble(hE*x[0]*dS)`;
    const { outputs } = await runWarned(source, { mesh: createMesh(1, [4, 1, 2], [0, 2, 1, 2]) });
    expect(outputs).toEqual({ ends: 15, points: 2, inner: 3 });
  });

  test("adapt to a layer", async () => {
    const source = `${line}
      unknown u in P(1) test v
      exact u = exp(-200*x[0])
      f = -div(grad(exact(u)))
      equation dot(grad(u), grad(v))*dx == f*v*dx
      dirichlet u = exact(u) on boundary("left") + boundary("right")
      estimator eta = hT^2*f^2*dx
      error e = L2(grad(u - exact(u)))
      study adapt=eta, levels=12`;
    const [adapted, uniform] = [await runWarned(source), await runWarned(source, { adapt: false, levels: 5 })];
    expect(adapted.unknowns).toBeLessThan(uniform.unknowns);
    expect(adapted.errors.e).toBeLessThan(uniform.errors.e / 5);
  });
});

test.each([
  ["unknown u in BDM(1) test v\nequation dot(u, v)*dx == v[0]*dx", /BDM exists on .*, and not on quadrilaterals/],
  [`${trivial}\nestimator eta = u^2*dx\nstudy adapt=eta`, /quadrilaterals are refined uniformly/],
])("quadrilaterals refuse what they lack", async (lines, message) => {
  await expect(runSource(`mesh rectangle([0, 0], [1, 1], cells=2, shape=quadrilateral)\n${lines}`)).rejects.toThrow(
    message,
  );
});

test("a quadrilateral that is not convex is refused", () => {
  expect(() => createMesh(2, [0, 0, 1, 0, 0.3, 0.3, 0, 1], [0, 1, 2, 3], { shape: "quadrilateral" })).toThrow(
    /cell 0 is tangled/,
  );
});
