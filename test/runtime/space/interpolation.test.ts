// Coefficients from functions and from other fields.
import { describe, expect, it } from "vitest";
import { box, compile, link, rectangle, refineUniformly } from "../../../dist/cli/index.js";
import { cellStatement, expectNumbers, linkOn, range, shuffled, solveOn, untidyMesh } from "../../compiler/support.js";

describe.each([2, 3])("in %iD", (dimension) => {
  const mesh = untidyMesh(dimension, 2);
  const entries = ["x*y^3 + z^2*x^2", "x^3*z - y^2*x^2", "y*z^3 + x^2*y^2"].slice(0, dimension);
  const last = dimension - 1;
  const text = `f = [${entries.join(", ").replace(/[xyz]/g, (name) => `x[${Math.min(last, "xyz".indexOf(name))}]`)}]\n`;
  const f = (point: number[]) => {
    const [x, y, z] = [point[0], point[1], point[last]];
    return [x * y ** 3 + z ** 2 * x ** 2, x ** 3 * z - y ** 2 * x ** 2, y * z ** 3 + x ** 2 * y ** 2].slice(
      0,
      dimension,
    );
  };

  it.each([0, 1, 2])("interpolation commutes with div and curl at k = %i", async (k) => {
    const source = `${text}coefficient r in RT(${k})
coefficient b in BDM(${k + 1})
coefficient e in Nedelec(${k})
coefficient s in tensor(RT(${k}))
unknown c in ${dimension === 2 ? `DG(${k})` : `RT(${k})`} test d
equation inner(c - ${dimension === 2 ? "curl(f)" : "curled"}, d)*dx == 0
${dimension === 2 ? "" : `coefficient curled in RT(${k})`}
output rt = L2(div(r) - project(div(f), DG(${k})))
output bdm = L2(div(b) - project(div(f), DG(${k})))
output rows = L2(div(s)[1] - 2*div(r))
output nedelec = L2(curl(e) - c)
output inexact = L2(div(r) - div(f))`;
    const curled = ([x, y, z]) => [
      z ** 3 + 2 * x * x * y - x ** 3,
      2 * z * x * x - 2 * x * y * y,
      3 * x * x * z - 5 * x * y * y,
    ];
    const s = (point: number[]) => range(dimension).map((row) => f(point).map((value) => (row + 1) * value));
    const coefficients = { r: f, b: f, e: f, s, ...(dimension === 3 && { curled }) };
    const problem = await solveOn(mesh, source, { coefficients, quadrature: 6 });
    await expectNumbers(problem, { rt: 0, bdm: 0, rows: 0, nedelec: 0 });
    expect(await problem.assemble("inexact")).toBeGreaterThan(1e-4);
  });

  it("a discontinuous field is carried whole to an equal or finer mesh, and to other spaces", async () => {
    const declare = (extra: number) => `coefficient w in DG(${1 + extra})
coefficient r in ${extra ? "vector(DG(1))" : "RT(0)"}
coefficient l in DG(${1 + extra}) on boundary()
coefficient k in DG(${1 + extra}) on ${extra ? "boundary()" : "coarsened(boundary())"}
output cells = assemble(w^2*x[0]*dx)
output fluxes = assemble(dot(r, r)*x[0]*dx)
output facets = assemble(l^2*x[0]*ds)
output coarse = assemble(k^2*x[0]*ds)`;
    const first = await linkOn(mesh, declare(0));
    const names = ["w", "r", "l", "k"];
    for (const name of names) {
      first.setCoefficient(name, 0);
      first.setCoefficient(
        name,
        first.field(name).values.map((_, index) => Math.sin(index * index)),
      );
    }
    const expected = {};
    for (const name of ["cells", "fluxes", "facets", "coarse"]) expected[name] = await first.assemble(name);
    const coefficients = Object.fromEntries(names.map((name) => [name, first.field(name)]));
    const module = await compile(cellStatement(dimension) + declare(1));
    for (const other of [first.mesh, shuffled(mesh, 7), refineUniformly(mesh)])
      await expectNumbers(link(module, { mesh: other, coefficients }), expected);
  });

  it("a field on facets has values at all points of them, and nowhere else", async () => {
    const quadratic = (x: number[]) => x[0] + x[1] * x[last];
    const tidy = dimension === 2 ? rectangle([0, 0], [1, 1], 2, "left") : box([0, 0, 0], [1, 1, 1], 2);
    const source = "coefficient w in P(2) on boundary()\nexport total = w*ds";
    const field = (await linkOn(shuffled(tidy, 3), source, { coefficients: { w: quadratic } })).field("w");
    const grid = range(9 ** dimension).map((at) =>
      range(dimension).map((axis) => (Math.floor(at / 9 ** axis) % 9) / 8),
    );
    const points = grid.filter((point) => point.some((value) => value === 0 || value === 1));
    expect([...field.evaluate(points)]).toEqual(points.map((point) => expect.closeTo(quadratic(point), 13)));
    for (const place of [0.01, 0.5, 1.01])
      expect(() => field.evaluate([range(dimension).fill(place)])).toThrow("is not where 'w' lives");
  });
});
