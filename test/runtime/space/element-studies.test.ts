// The elements beyond the classical five at work: in adaptive studies, programs, pictures and VTU files.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile, link, study } from "../../../dist/cli/index.js";
import { pictures } from "../../../dist/report/index.js";
import { cellStatement, range, untidyMesh } from "../../compiler/support.js";
import { workspace } from "../../support/command.js";
import { runSource } from "../../support/forms.js";
import { slow } from "../../support/slow.js";
import { meshioPython, noMeshio, readWithMeshio } from "../../support/vtu.js";

const { folder, weakform } = workspace();

// The space, its rank, the degree of the polynomials that it holds, and whether it has a trace.
const spacesIn = (dimension) => [
  ["CR(1)", 0, 1, true],
  ["P(1) + Bubble(dim + 1)", 0, 1, true],
  ["RT(0) + curl(Bubble(dim + 1))", 1, 0, true],
  ["BernardiRaugel", 1, 1, true],
  ["Nedelec2(1)", 1, 1, true],
  ["broken(RT(1))", 1, 1, false],
  ["HHJ(1)", 2, 1, true],
  ["Regge(1)", 2, 1, true],
  ...(dimension === 2
    ? [
        ["Morley", 0, 2, true],
        ["Hermite", 0, 3, true],
        ["Argyris", 0, 5, true],
      ]
    : []),
];

/** A polynomial scalar, vector or symmetric tensor, as text and as a function. */
function polynomial(rank, degree, dimension) {
  const build = (entry) =>
    rank === 0
      ? entry(0)
      : range(dimension).map((i) => (rank === 1 ? entry(i) : range(dimension).map((j) => entry(i + j))));
  const write = (value) => (Array.isArray(value) ? `[${value.map(write)}]` : value);
  return {
    text: write(build((k) => `(0.5 + ${k}/4 + x[0]/2 - x[dim - 1]/(${k} + 3))^${degree}`)),
    at: (x) => build((k) => (0.5 + k / 4 + x[0] / 2 - x[dimension - 1] / (k + 3)) ** degree),
  };
}

const closeTo = (value) => [value].flat(2).map((entry) => expect.closeTo(entry, 8));

describe.each(slow ? [2, 3] : [2])("in %iD", (dimension) => {
  const mesh = untidyMesh(dimension, dimension === 2 ? 2 : 1);
  const point = [0.31, 0.77, 0.4].slice(0, dimension);

  test.each(spacesIn(dimension))(
    "%s adapts, and a program can give, read and draw it",
    async (space, rank, degree, trace) => {
      const { text, at } = polynomial(rank, degree, dimension);
      const module = await compile(`${cellStatement(dimension)}unknown u in ${space} test v
coefficient c in ${space}
equation inner((1 + inner(u, u))*u - (1 + inner(c, c))*c, v)*dx(degree=${2 * degree + 2 * dimension}) == 0
${trace ? "dirichlet u = c on boundary(x[0] == 0)" : ""}
error e = L2(u - ${text})
estimator eta = abs((x[0] + x[1])^8*dx(degree=1))
study adapt=eta, mark=mean(1.5), levels=3`);
      const fields = [];
      const onLevel = (_, solution) => void fields.push(solution.field("u"));
      const { levels } = await study(module, { mesh, coefficients: { c: at }, onLevel });
      expect(levels.map(({ errors }) => errors.e)).toEqual(closeTo([0, 0, 0]));
      // Each later level starts from the solution before, which is its own.
      expect(levels.map(({ iterations }) => iterations > 2)).toEqual([true, false, false]);
      expect(levels[2].cells).toBeGreaterThan(levels[1].cells);
      expect([...fields[2].evaluate([point])]).toEqual(closeTo(at(point)));

      const problem = link(module, { mesh, coefficients: { c: fields[2] } });
      await problem.solve();
      expect([...(await problem.evaluate("u", [point]))]).toEqual(closeTo(at(point)));
      const figures = (await pictures(problem)).fields;
      expect(figures.length).toBeGreaterThan(1);
      expect(figures.join().replace(/base64,[^"]*/g, "")).not.toContain("NaN");
    },
  );

  test("a VTU file has the value of each at each of its points", async ({ skip }) => {
    skip(!meshioPython, noMeshio);
    const fields = spacesIn(dimension).map(([space, rank, degree]) => ({
      space,
      rank,
      ...polynomial(rank, degree, dimension),
    }));
    const statements = fields.map(
      ({ space, text }, k) => `unknown u${k} in ${space} test v${k}\nequation inner(u${k} - ${text}, v${k})*dx == 0`,
    );
    const grid = dimension === 2 ? "sector(1, 0.3, 2, cells=2)" : "box([0, 0, 0], [1, 2, 1], cells=1)";
    const cwd = folder({ "a.form": [`mesh ${grid}`, ...statements].join("\n") });
    expect(await weakform(["run", "a.form", "--out", "."], { cwd })).toMatchObject({ status: 0, stderr: "" });
    const [{ points, pointData }] = readWithMeshio(join(cwd, "a-0.vtu"));
    fields.forEach(({ space, rank, at }, k) => {
      const isOwn = (_, slot) => slot % 3 < dimension && slot < (rank === 2 ? 3 * dimension : 3);
      expect(
        pointData[`u${k}`].map((row) => row.filter(isOwn)),
        space,
      ).toEqual(points.map((x) => closeTo(at(x))));
    });
  });
});

describe.each(slow ? [2, 3] : [2])("on an unstructured mesh in %iD", (dimension) => {
  const wave = "sin(x[0] + 2*x[1])*exp(x[dim - 1])";
  const flow = dimension === 2 ? `curl(${wave})` : `curl([${wave}, x[0]*x[2]^3, cos(x[0]*x[1])])`;
  const stokes = (V, Q) => `unknown u in ${V} test v\nunknown p in ${Q} test q
g = ${flow}
stress = grad(g) - ${wave}*I
equation (inner(grad(u), grad(v)) - p*div(v) - q*div(u) + dot(div(stress), v))*dx == dot(stress*n, v)*ds(boundary(x[0] == 1))
dirichlet u = g on boundary(x[0] < 1)
error total = H1(u - g) + L2(p - ${wave})`;
  const plate = (space) => `unknown u in ${space} test v\ng = ${wave}
equation inner(grad(grad(u)), grad(grad(v)))*dx == div(div(grad(grad(g))))*v*dx
dirichlet u = g on boundary()\ndirichlet dot(grad(u), n) = dot(grad(g), n) on boundary()
error total = L2(grad(grad(u - g)))`;
  const elliptic = (space, D, g) => `unknown u in ${space} test v\ng = ${g}
equation (inner(${D}(u - g), ${D}(v)) + inner(u - g, v))*dx == 0\ndirichlet u = g on boundary()
error total = H${D === "grad" ? 1 : D}(u - g)`;
  const tensor = `sym(grad(${flow}))`;
  const projection = (space) => `unknown u in ${space} test v\nequation inner(u - ${tensor}, v)*dx == 0
dirichlet u = ${tensor} on boundary()\nerror total = L2(u - ${tensor})`;

  test.each([
    ["MINI", 1, stokes("vector(P(1) + Bubble(dim + 1))", "P(1)")],
    ["Crouzeix-Raviart", 1, stokes("vector(CR(1))", "DG(0)")],
    ["Bernardi-Raugel", 1, stokes("BernardiRaugel", "DG(0)")],
    ["a row of PEERS", 1, elliptic("RT(0) + curl(Bubble(dim + 1))", "div", `x*${wave}`)],
    ["Nedelec2(2)", 2, elliptic("Nedelec2(2)", "curl", flow)],
    ["HHJ(1)", 2, projection("HHJ(1)")],
    ["Regge(1)", 2, projection("Regge(1)")],
    ...(dimension === 2
      ? [
          ["Hermite", 3, elliptic("Hermite", "grad", wave)],
          ["Morley", 1, plate("Morley")],
          ["Argyris", 4, plate("Argyris")],
        ]
      : []),
  ])("%s has the rate %i", async (_, rate, source) => {
    const mesh = untidyMesh(dimension, dimension === 2 ? 4 : 2);
    const levels = await runSource(cellStatement(dimension) + source, {
      mesh,
      levels: 3,
      quadrature: dimension === 3 ? 6 : undefined,
    });
    expect(Math.log2(levels[1].errors.total / levels[2].errors.total)).toBeGreaterThan(rate - 0.15);
  });
});
