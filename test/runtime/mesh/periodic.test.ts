import { expect, test } from "vitest";
import { interval } from "../../../dist/runtime/index.js";
import { expectRelative } from "../../support/forms.js";
import { ordersOf, problems, runSource, runWarned, solutionFor } from "../../support/problems.js";

const torus = {
  interval: (cells) => `interval(0, 1, cells=${cells}, periodic=true)`,
  triangle: (cells) => `rectangle([0, 0], [1, 1], cells=${cells}, periodic=true)`,
  quadrilateral: (cells) => `rectangle([0, 0], [1, 1], cells=${cells}, periodic=true, shape=quadrilateral)`,
  tetrahedron: (cells) => `box([0, 0, 0], [1, 1, 1], cells=${cells}, periodic=true)`,
  hexahedron: (cells) => `box([0, 0, 0], [1, 1, 1], cells=${cells}, periodic=true, shape=hexahedron)`,
};
const dimensions = { interval: 1, triangle: 2, quadrilateral: 2, tetrahedron: 3, hexahedron: 3 };
const source = (shape, cells, kind, space) =>
  `mesh ${torus[shape](cells)}\n${problems[kind](space, solutionFor(kind, dimensions[shape]), true)}`;
/** A fixed rule spares the time that cells a wavelength wide would take. */
const quick = { quadrature: 7 };

const cases = [
  ["interval", "primal", "P(2)", 2],
  ["interval", "penalty", "DG(2)", 2],
  ["triangle", "primal", "P(3)", 3],
  ["triangle", "primal", "Argyris", 5],
  ["triangle", "penalty", "DG(1)", 1],
  ["triangle", "hybrid", "P(2)", 2],
  ["triangle", "flux", "BDM(2)", 2],
  ["quadrilateral", "circulation", "Nedelec(1)", 2],
  ["tetrahedron", "primal", "P(3)"],
  ["tetrahedron", "hybrid", "P(3)"],
  ["tetrahedron", "circulation", "Nedelec(1)"],
  ["hexahedron", "flux", "RT(1)"],
  ["hexahedron", "circulation", "Nedelec(1)"],
];

test.each(cases)(
  "on a periodic %s, %s in %s is the same from one refined cell as from a grid",
  async (shape, kind, space) => {
    const refined = await runSource(source(shape, 1, kind, space), { ...quick, levels: 2 });
    const [grid] = await runSource(source(shape, 2, kind, space), quick);
    expect(refined[1].unknowns).toBe(refined[0].unknowns * 2 ** dimensions[shape]);
    for (const name of ["low", "high"]) expectRelative(refined[1].errors[name], grid.errors[name], 1e-7, name);
    for (const { outputs } of refined) expect(outputs.leak ?? 0).toBeLessThan(1e-20);
  },
);

test.each(cases.filter((row) => row[3]))(
  "on a periodic %s, %s in %s has order %i",
  async (shape, kind, space, order) => {
    expect(ordersOf(await runSource(source(shape, 2, kind, space), { levels: 4 }))[1]).toBeGreaterThan(order - 0.2);
  },
);

test.each([
  ["triangle", "blue_green"],
  ["triangle", "bisection"],
  ["tetrahedron", "bisection"],
])("adaptive refinement of %ss by %s closes across the seams", async (shape, refine) => {
  const { outputs } = await runWarned(`mesh ${torus[shape](1)}
    unknown u in P(2) test v
    equation u*v*dx == x[0]*v*dx
    estimator eta = hT*exp(-20*dot(x - 0.1*x/(0.1 + norm(x)), x))*dx
    output open = assemble(1*ds)
    output leak = assemble(jump(u)^2*dS)
    study adapt=eta, levels=5, refine=${refine}`);
  expect(outputs.open).toBe(0);
  expect(outputs.leak).toBeLessThan(1e-24);
});

test("each cell of a seam keeps its own position and its own data", async () => {
  const { outputs, warnings } = await runWarned(`mesh rectangle([0, 0], [2, 1], cells=4, periodic=[true, false])
    unknown u in DG(0) test v
    equation u*v*dx == v*dx
    K = conditional(x[0] < 1, 1, 4)
    output shift = assemble(jump(x[0])^2*dS)
    output contrast = assemble(jump(K)^2*dS)
    output walls = assemble(1*ds)
    output closed = assemble(x[0]*n[0]*dK)`);
  for (const [name, value] of Object.entries({ shift: 4, contrast: 18, walls: 4, closed: 2 }))
    expectRelative(outputs[name], value, 1e-13, name);
  expect(warnings).toEqual([]);
});

test("sides that a map turns against each other take scalars, and refuse vectors", async () => {
  const wedge = `f(p) = (1 + p[0])*[cos(p[1]), sin(p[1])]
    mesh mapped(rectangle([0, 0], [1, 1], cells=8, periodic=[false, true]), f, order=2)`;
  const { errors } = await runWarned(`${wedge}\n${problems.primal("P(2)", "norm(x)*sin(2*pi*atan2(x[1], x[0]))")}`);
  expect(errors.low).toBeLessThan(0.01);
  await expect(runSource(`${wedge}\n${problems.primal("vector(P(1))", "x")}`)).rejects.toThrow(
    /turned against each other, which 'u'/,
  );
});

test.each(Object.keys(torus))("a point of a seam of %s cells touches both sides, unless x is read", async (shape) => {
  const corner = JSON.stringify(Array(dimensions[shape]).fill(1));
  const { outputs } = await runWarned(`mesh ${torus[shape](2)}
    unknown u in DG(1) test v
    exact u = dot(x, ${corner})
    equation u*v*dx == exact(u)*v*dx
    output mean = at(u, ${corner})
    output named = at(u + exact(u), ${corner})`);
  expectRelative(outputs.mean, dimensions[shape] / 2, 1e-12);
  expectRelative(outputs.named, 2 * dimensions[shape], 1e-12);
});

test("a plain mesh in the place of a periodic one gets a warning", async () => {
  const text = `mesh ${torus.interval(2)}\nunknown u in P(1) test v\nequation u*v*dx == v*dx`;
  const { warnings } = await runWarned(text, { mesh: interval(0, 1, 2) });
  expect(warnings).toEqual([expect.stringMatching(/solutions are not periodic/)]);
});
