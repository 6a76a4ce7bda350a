// One battery for the elements beyond the classical five, on meshes whose cells are skewed, renumbered and flipped.
import { describe, expect, test } from "vitest";
import { compile, link, refineUniformly } from "../../../dist/cli/index.js";
import { cellStatement, linkOn, solveOn, untidyMesh } from "../../compiler/support.js";
import { runSource } from "../../support/forms.js";
import { seededRandom } from "../../support/meshes.js";
import { expectRefusal } from "../../support/outputs.js";

const tangential = (dimension) => (dimension === 2 ? "dot(jump(c), tangent)" : "cross(jump(c), n)");
const alongFacet = "(I - outer(n, n))";
// The space, its rank, the degree of the polynomials that it holds, a jump that vanishes, and its unknowns per vertex, edge, face and cell.
const spaces = (d) => [
  ["CR(1)", 0, 1, "jump(c)*dS(degree=1)", d === 2 ? [0, 1, 0] : [0, 0, 1, 0]],
  ["P(1) + Bubble(dim + 1)", 0, 1, "jump(c)", d === 2 ? [1, 0, 1] : [1, 0, 0, 1]],
  ["Bubble(dim + 2) + P(dim + 1)", 0, d + 1, "jump(c)", d === 2 ? [1, 2, 3] : [1, 3, 3, 4]],
  ["RT(0) + curl(Bubble(dim + 1))", 1, 0, "jump(c, n)", d === 2 ? [0, 1, 1] : [0, 0, 1, 3]],
  ["BernardiRaugel", 1, 1, "jump(c)", d === 2 ? [2, 1, 0] : [3, 0, 1, 0]],
  ["Nedelec2(1)", 1, 1, tangential(d), d === 2 ? [0, 2, 0] : [0, 2, 0, 0]],
  ["Nedelec2(3)", 1, 3, tangential(d), d === 2 ? [0, 4, 8] : [0, 4, 8, 4]],
  ["broken(RT(1))", 1, 1, "0", d === 2 ? [0, 0, 8] : [0, 0, 0, 15]],
  ["HHJ(0)", 2, 0, "dot(jump(c)*n, n)", d === 2 ? [0, 1, 0] : [0, 0, 1, 2]],
  ["HHJ(1)", 2, 1, "dot(jump(c)*n, n)", d === 2 ? [0, 2, 3] : [0, 0, 3, 12]],
  ["Regge(0)", 2, 0, `${alongFacet}*jump(c)*${alongFacet}`, d === 2 ? [0, 1, 0] : [0, 1, 0, 0]],
  ["Regge(2)", 2, 2, `${alongFacet}*jump(c)*${alongFacet}`, d === 2 ? [0, 3, 9] : [0, 3, 9, 6]],
  ...(d === 2
    ? [
        ["Morley", 0, 2, "jump(grad(c), n)*dS(degree=1)", [1, 1, 0]],
        ["Hermite", 0, 3, "jump(c)", [3, 0, 1]],
        ["Argyris", 0, 5, "[jump(c), jump(grad(c))[0], jump(grad(c))[1]]", [6, 1, 0]],
      ]
    : []),
];

/** A scalar, vector or symmetric tensor whose entries are `f` of different linear functions. */
function valueOf(rank, dimension, f) {
  const axes = [0, 1, 2].slice(0, dimension);
  const entry = (...indices) =>
    f(
      `(0.3 + ${axes.map((axis) => `${1 + ((axis + indices.reduce((a, b) => a + b, 0)) % 3) / 2}*x[${axis}]`).join(" - ")})`,
    );
  if (rank === 0) return entry();
  return `[${axes.map((i) => (rank === 1 ? entry(i) : `[${axes.map((j) => entry(i, j))}]`))}]`;
}

describe.each([2, 3])("in %iD", (dimension) => {
  const mesh = untidyMesh(dimension, 2);

  describe.each(spaces(dimension))("%s", (space, rank, degree, jump, counts) => {
    test("has its unknowns, is dual to its degrees of freedom, and keeps its continuity", async () => {
      const squared = jump.includes("*dS") ? jump.replace("*dS", "^2*dS") : `norm(${jump})^2*dS`;
      const problem = await linkOn(
        mesh,
        `coefficient c in ${space}\nunknown u in ${space} test v
equation inner(u, v)*dx == 0\ndirichlet u = c on region()\noutput jumps = assemble(${squared})\noutput size = L2(c)`,
      );
      const entities = [
        mesh.vertexCount,
        mesh.edges.count,
        ...(dimension === 3 ? [mesh.facets.count] : []),
        mesh.cellCount,
      ];
      expect(problem.unknowns).toBe(counts.reduce((sum, count, index) => sum + count * entities[index], 0));
      const random = seededRandom(4);
      const values = new Float64Array(problem.unknowns).map(() => random() - 0.5);
      problem.setCoefficient("c", values);
      expect(await problem.assemble("jumps")).toBeLessThan(1e-20 * (await problem.assemble("size")) ** 2);
      await problem.solve();
      expect([...problem.field("u").values]).toEqual([...values].map((value) => expect.closeTo(value, 9)));
    });

    test("holds its polynomials, and comes to other functions at its rate", async () => {
      const module = await compile(`${cellStatement(dimension)}param smooth = 0
g = conditional(smooth > 0, ${valueOf(rank, dimension, (a) => `exp(${a}/2)`)}, ${valueOf(rank, dimension, (a) => `${a}^${degree}`)})
unknown u in ${space} test v\nequation inner(u, v)*dx == 0\ndirichlet u = g on region()
coefficient c in ${space}\noutput e = L2(u - g)\noutput copied = L2(c - g)\noutput value = g`);
      const exact = link(module, { mesh });
      await exact.solve();
      exact.setCoefficient("c", 0);
      expect(await exact.assemble("e")).toBeLessThan(1e-10);
      const points = [[0.31, 0.77, 0.4].slice(0, dimension)];
      const wanted = await exact.evaluate("value", points);
      expect([...(await exact.evaluate("u", points))]).toEqual([...wanted].map((value) => expect.closeTo(value, 9)));

      const errors = [];
      for (const each of [mesh, refineUniformly(mesh)]) {
        const problem = link(module, { mesh: each, parameters: { smooth: 1 }, quadrature: 2 * degree + 4 });
        await problem.solve();
        errors.push(await problem.assemble("e"));
        if (each === mesh) continue;
        // A field from another mesh comes in through its values alone.
        problem.setParameters({ smooth: 0 });
        problem.setCoefficient("c", exact.field("u"));
        expect(await problem.assemble("copied")).toBeLessThan(1e-9);
      }
      expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(degree + 0.7);
    });
  });

  test.each(["vector(P(2))", "vector(P(1) + Bubble(dim + 1))", "BernardiRaugel", "vector(CR(1))"])(
    "%s slips along walls of any direction",
    async (space) => {
      // A shear turns the unit square or cube into a parallelepiped, with corners of 68 degrees.
      const coordinates = mesh.coordinates.map(
        (value, slot) =>
          value +
          0.4 * mesh.coordinates[slot - (slot % dimension) + ((slot + 1) % dimension)] * Number(slot % dimension !== 1),
      );
      const sheared = new mesh.constructor({ ...mesh.data, coordinates });
      const problem = await solveOn(
        sheared,
        `unknown u in ${space} test v
g = ${valueOf(1, dimension, (a) => a)}
along = (I - outer(n, n))*grad(g)*n
equation (inner(grad(u), grad(v)) + dot(u - g, v))*dx == dot(along, v)*ds
dirichlet dot(u, n) = dot(g, n) on boundary()
output e = H1(u - g)`,
      );
      expect(await problem.assemble("e")).toBeLessThan(1e-11);
    },
  );
});

test("a disc with a slip wall can turn, and its tangential part can be set instead", async () => {
  for (const [condition, flow] of [
    ["dot(u, n) = 0", "[-x[1], x[0]]"],
    ["dot(u, tangent) = 0", "x"],
  ]) {
    const levels = await runSource(`mesh sector(1, 0, 2*pi, cells=4)
unknown u in vector(P(1)) test v
equation dot(u - ${flow}, v)*dx == 0
dirichlet ${condition} on boundary()
error e = L2(u - ${flow})`);
    expect(levels[0].errors.e).toBeLessThan(1e-12);
  }
});

test("a later condition holds at the end of a slip wall", async () => {
  const problem = await solveOn(
    untidyMesh(2, 2),
    `unknown u in vector(P(1)) test v
equation dot(u - [1, 1], v)*dx == 0
dirichlet dot(u, n) = 0 on boundary(x[1] == 0 or x[0] == 1)
dirichlet u = [2, 3] on boundary(x[0] == 0)
dirichlet u[0] = 5 on rim(boundary(x[1] == 1))`,
  );
  const values = await problem.evaluate("u", [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ]);
  expect([...values].slice(0, 7)).toEqual([2, 3, 0, 0, 5, 3, 5].map((value) => expect.closeTo(value, 12)));
});

test.each([
  ["Argyris", "(x[0] + 2*x[1])^3*x[0]*x[1]"],
  ["Morley", "(x[0] + 2*x[1])^2 + x[0]*x[1]"],
])("%s takes data on oblique walls, with and without their slope", async (space, g) => {
  for (const clamped of [true, false]) {
    const [{ errors }] = await runSource(`mesh sector(1, 0.3, 2, cells=2)
unknown u in ${space} test v
g = ${g}
H(w) = grad(grad(w))
equation inner(H(u), H(v))*dx == div(div(H(g)))*v*dx + ${clamped ? 0 : "dot(H(g)*n, n)*dot(grad(v), n)*ds"}
dirichlet u = g on boundary()
${clamped ? "dirichlet dot(grad(u), n) = dot(grad(g), n) on boundary()" : ""}
error e = H1(u - g)`);
    expect(errors.e).toBeLessThan(1e-9);
  }
});

test("a Dirichlet value fixes no more of Argyris than the trace", async () => {
  const [{ errors }] = await runSource(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in Argyris test v
g = x[0]*(1 - x[0])*x[1]*(1 - x[1])
equation dot(grad(u - g), grad(v))*dx == 0
dirichlet u = 0 on boundary()
error e = H1(u - g)`);
  expect(errors.e).toBeLessThan(1e-11);
});

test.each(["CR(1)", "P(1) + Bubble(3)", "Morley"])("%s is measured against a reference as it is", async (space) => {
  const [{ outputs }] = await runSource(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in ${space} test v
equation (u - x[0]^4)*v*dx == 0
output gap = L2(u + 0*reference(u)) - L2(u)
study reference=1`);
  expect(Math.abs(outputs.gap)).toBeLessThan(1e-13);
});

test.each([
  [2, "Bubble(2)", "from 3 to 10, not 2"],
  [3, "Bubble(3)", "from 4 to 7, not 3"],
  [2, "vector(P(1)) + RT(0)", "mapped differently"],
  [2, "P(1) + DG(0)", "share functions on each cell"],
  [2, "curl(P(2))", "only Bubble(k) has a curl"],
  [2, "tensor(HHJ(0))", "tensors already"],
  [2, "CR(1) on boundary()", "takes P, DG or Real"],
  [3, "Argyris", "exists on triangles"],
])("in %iD, %s is refused at its place", async (dimension, space, words) => {
  const failure = await compile(`${cellStatement(dimension)}coefficient c in ${space}`).catch((error) => error);
  expect(failure.diagnostics).toMatchObject([{ message: expect.stringContaining(words), location: { line: 2 } }]);
});

test.each([
  ["P(1) + P(2)", "P(2)"],
  ["P(3) + Bubble(3)", "P(3)"],
  ["RT(0) + BDM(1)", "BDM(1)"],
  ["P(1) + DG(1)", "DG(1)"],
])("%s is %s", async (sum, space) =>
  expect((await compile(`cell triangle\nconst S = ${sum}`)).constants).toEqual([["S", space]]),
);

test("a beam in Hermite is clamped by its slope, and a load on its tip bends it by a third", async () => {
  const [{ outputs }] = await runSource(`mesh interval(0, 1, cells=3)
unknown u in Hermite test v
equation inner(grad(grad(u)), grad(grad(v)))*dx == at(v, [1])
dirichlet u = 0 on boundary("left")
dirichlet dot(grad(u), n) = -2 on boundary("left")
output tip = at(u, [1])`);
  expect(outputs.tip).toBeCloseTo(2 + 1 / 3, 11);
});

test("a slope may come from an unknown that is declared later, but not from its own", async () => {
  const plate = (slope) => `mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in Argyris test v
unknown w in P(2) test z
equation inner(grad(grad(u)), grad(grad(v)))*dx + (w - x[0]^2)*z*dx == 0
error e = L2(u - x[0]^2)
dirichlet u = x[0]^2 on boundary()
dirichlet dot(grad(u), n) = ${slope} on boundary()`;
  expect((await runSource(plate("dot(grad(w), n)")))[0].errors.e).toBeLessThan(1e-11);
  await expectRefusal(plate("u"), /is data, and cannot depend on 'u'/);
});

test("a field on all facets has no value on those of a reference", () =>
  expectRefusal(
    `mesh rectangle([0, 0], [1, 1], cells=2)
unknown w in DG(1) on facets() test z
equation (w - x[0]^2)*z*dK == 0
error e = L2(w - reference(w))`,
    /whose new facets have no 'w'/,
  ));
