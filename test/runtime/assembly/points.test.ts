// Values at points, point loads, and Dirichlet conditions at vertices.
import { join } from "node:path";
import { expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { runSource } from "../../support/forms.js";
import { expectRefusal, expectValues } from "../../support/outputs.js";

const { folder, weakform } = workspace();
const square = "mesh rectangle([0, 0], [1, 1], cells=2)\n";
const laplace = `${square}unknown u in P(2) test v\na = dot(grad(u), grad(v))*dx\n`;

it("at gives values, and the mean over the cells that touch the point", () =>
  expectValues(
    `${square}param s = 0.3\nA = region(x[0] < 0.5)\nw = project(x[0]^2*x[1], DG(3))\nc = conditional(A, 3, 1)`,
    {
      "at(w, [s, 0.7])": 0.063,
      "at(grad(w), [s, 0.7])[0]": 0.42,
      "at(w, point([1, 1]))": 1,
      "at(c, [0.5, 0.2])": 2,
      "at(c, [0.5, 0.5])": 2,
      "at(conditional(x[0] < 0.5, 3, 1), [0.5, 0.2])": 2,
      "at(c, [0.49, 0.2])": 3,
      "conditional(s > 0, at(w, [1, 1]), 5) + assemble(at(w, [1, 0.5])*x[0]*dx)": 1.25,
      "imag(at(exp(1j*x[0]), [s, 0]))": Math.sin(0.3),
      "at(project(x[0]^5, Argyris), [s, 0.5])": 0.3 ** 5,
    },
  ));

it.each(["P(2)", "Hermite", "Argyris", "complex(P(1))"])("a point load in %s obeys reciprocity", (space) =>
  expectValues(
    `${square}unknown u in ${space} test v
unknown w in ${space} test z
equation (dot(grad(u), grad(v)) + u*v)*dx == 2*at(v, [0.3, 0.5])
equation (dot(grad(w), grad(z)) + w*z)*dx == x[0]*z*dx`,
    { "real(assemble(u*dx))": 2, "real(assemble(x[0]*u*dx) - 2*at(w, [0.3, 0.5]))": 0 },
    9,
  ),
);

it.each([
  "a + at(u^3*v, P) == 8*v*dx",
  "a + at(u, P)^3*at(v, [0.3, 0.6]) == 8*v*dx",
  "derivative((dot(grad(u), grad(u))/2 - 8*u)*dx + at(u, P)^4/4) == 0",
])("Newton's iteration has the Jacobian of %s", async (equation) => {
  const [row] = await runSource(`${laplace}P = [0.3, 0.6]\ninitial u = 1.5\nequation ${equation}\noutput o = at(u, P)`);
  expect(row.outputs.o).toBeCloseTo(2, 10);
  expect(row.iterations).toBeLessThan(8);
});

it("a load follows its point through a study, and an earlier group's value is data", async () => {
  const rows = await runSource(`${square}param s = 0
unknown u in P(1) test v
unknown w in P(1) test z
equation u*v*dx == at(v, [s, 0.1])
equation w*z*dx == at(u, [s, 0.1])*z*dx
output moment = assemble(x[0]*u*dx)
output gap = L2(w - at(u, [s, 0.1]))
study s=[0.2, 0.9]`);
  rows.forEach(({ outputs }, row) => {
    expect(outputs.moment).toBeCloseTo([0.2, 0.9][row], 12);
    expect(outputs.gap).toBeLessThan(1e-10);
  });
});

it.each(["P(2)", "Hermite", "Argyris", "P(1) + Bubble(3)"])("a value at a vertex fixes the constant in %s", (space) =>
  expectValues(
    `${square}unknown u in ${space} test v
equation dot(grad(u), grad(v))*dx == n[0]*v*ds
dirichlet u = 3 + x[1] on point([0.5, 1])
study levels=2`,
    { "L2(u - x[0] - 3.5)": 0 },
    9,
  ),
);

it.each(["Morley", "Argyris"])("a plate in %s rests on three points, and takes their plane", (space) =>
  expectValues(
    `${square}unknown u in ${space} test v
equation inner(grad(grad(u)), grad(grad(v)))*dx == 0
dirichlet u = 1 + x[0] - 2*x[1] on point([0, 0]) + point([1, 0.5]) + point([0.5, 1])`,
    { "L2(u - 1 - x[0] + 2*x[1])": 0 },
    9,
  ),
);

it.each(["vector(P(2))", "BernardiRaugel"])("one component of %s is pinned on a sliding wall", (space) =>
  expectValues(
    `${square}unknown u in ${space} test v
equation inner(sym(grad(u)), grad(v))*dx == 0
dirichlet dot(u, n) = -2 on boundary(x[1] == 0)
dirichlet u[0] = 5 on point([0.5, 0])`,
    { "L2(u - [5, 2])": 0 },
    9,
  ),
);

it("a Gmsh group of points survives refinement", async () => {
  const directory = folder({
    "square.msh": `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n0 1 "pin"\n0 2 "ends"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n5\n1 15 2 1 1 3\n2 15 2 2 2 1\n3 15 2 2 3 2\n4 2 2 3 1 1 2 3\n5 2 2 3 1 1 3 4\n$EndElements\n`,
  });
  const head = `mesh file("square.msh")
unknown u in P(1) test v
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = 1 on point("pin")
dirichlet u = x[0] + 2 on point("ends")
estimator eta = jump(grad(u), n)^2*dS
study levels=3, adapt=eta`;
  const path = join(directory, "a.form");
  await expectValues(head, { 'at(u, point("pin"))': 1, "at(u, [0, 0])": 2, "at(u, [1, 0])": 3 }, 11, { path });
  await expectRefusal(`${head}\noutput o = at(u, point("ends"))`, /one point, but .* has 2/, { path });
});

it("verify puts the exact solution into terms and conditions at points", async () => {
  const verdictsOf = async (text) => {
    const { stdout } = await weakform(["verify", "a.form", "--json"], { cwd: folder({ "a.form": text }) });
    return JSON.parse(stdout).statements.map(({ verdict }) => verdict);
  };
  const source = (load, value) => `${laplace}exact u = x[0] + 1
equation a + at(u^2*v, [0.3, 0.4]) == n[0]*v*ds + ${load}*at(v, [0.3, 0.4])
dirichlet u = ${value} on point([1, 1])`;
  expect(await verdictsOf(source(1.69, 2))).toEqual(["holds", "holds"]);
  expect(await verdictsOf(source(1.7, 3))).toEqual(["fails", "fails"]);
});

it.each([
  ["output o = at(x[0], [2, 0])", /the point \(2, 0\) is outside the mesh/],
  ["equation a + u*v*dx == at(v, [0.5, 1.1])", /outside the mesh/],
  ["equation a == 0\ndirichlet u = 0 on point([0.3, 0])", /no vertex of the mesh/],
  ["equation a + at(u, [0, 0])*v*dx == v*dx", /'u' stands inside/],
  ["output o = at(n[0], [0, 0])", /only on facets/],
  ["output o = at(x[0], [0, 0, 0])", /a point must be a vector of length 2/],
])("%s is refused at its place", (line, message) =>
  expectRefusal((line.startsWith("output") ? square : laplace) + line, message),
);
