// Errors against reference(u), which carries each level's fields to a finer mesh.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { cellStatement, unitMesh, untidyMesh } from "../../compiler/support.js";

/**
 * Each unknown is the L2 projection of its exact value. Where the spaces are nested, the squared error is then the
 * squared distance to the reference plus the reference's own squared error.
 */
const FIELDS = [
  ["P(2)", "f"],
  ["DG(1) on A", "f"],
  ["RT(0)", "grad(f)"],
  ["Nedelec(0) on region() - A", "f*x"],
  ["traceless(DG(0))", "dev(outer(x, grad(f)))"],
  ["P(1) on Sigma", "f"],
  ["DG(1) on boundary()", "f + n[0] + 3*n[1]"],
  ["Real", "f"],
];

function program(fields: string[][], header: string) {
  const statements = fields.map(([space, value], at) => {
    const measure = /Sigma|boundary/.test(space) ? "ds" : "dx";
    return `unknown u${at} in ${space} test v${at}
equation inner(u${at} - (${value}), v${at})*${measure} == 0
error true${at} = L2(u${at} - (${value}))
error near${at} = L2(u${at} - reference(u${at}))
output own${at} = L2(reference(u${at}) - (${value}))\n`;
  });
  return `${header}
f = (x[0] - 2*x[1] + x[dim - 1]^2)^3
A = region(x[0] < 0.5)
Sigma = interface(A, region() - A)
estimator theta = (u0 - f)^2*dx
${statements.join("")}`;
}

async function expectPythagoras(header: string, count: number, options = {}, fields = FIELDS) {
  const { levels } = await study(await compile(program(fields, header)), options);
  expect(levels).toHaveLength(count);
  for (const { errors, outputs } of levels) {
    fields.forEach(([space], at) => {
      const [whole, near, own] = [errors[`true${at}`], errors[`near${at}`], outputs[`own${at}`]];
      expect(Math.hypot(near, own) / whole, space).toBeCloseTo(1, 9);
      if (space !== "Real") expect(own, space).toBeLessThan(0.75 * whole);
    });
  }
}

const coarsened = (degree: number) => [`DG(${degree}) on coarsened(boundary())`, "f + n[0] + 3*n[1]"];

describe("the error splits into the distance to the reference and the reference's own", () => {
  it("on uniform meshes in 2D", () =>
    expectPythagoras(`${cellStatement(2)}study levels=2`, 2, { mesh: untidyMesh(2, 2) }, [...FIELDS, coarsened(1)]));

  it("in 3D", () =>
    expectPythagoras(`${cellStatement(3)}study reference=1`, 1, { mesh: unitMesh(3, 2), quadrature: 4 }, [
      ...FIELDS,
      coarsened(1),
    ]));

  it.each(["mark=maximum(0.5), refine=blue_green", "mark=bulk(0.5), refine=bisection", "mark=equidistribute"])(
    "on meshes adapted with %s",
    (options) =>
      expectPythagoras(`${cellStatement(2)}study adapt=theta, levels=3, reference=1, ${options}`, 3, {
        mesh: untidyMesh(2, 2),
      }),
  );

  it("over a param that sets the mesh", () =>
    expectPythagoras("param m = 2\nmesh rectangle([0, 0], [1, 1], cells=m)\nstudy m=[2, 6], reference=1", 2));
});

it("solves the reference with each row's own params, and carries projections and numbers", async () => {
  const source = `param c = 1
mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in P(1) test v
equation u*v*dx == c*x[0]*v*dx
output mean = assemble(reference(u)*dx)
output defect = L2(reference(u) - project(u, DG(1)) + assemble(u*dx) - c/2)
study c=[2, 6]`;
  const { levels } = await study(await compile(source));
  expect(levels.map(({ outputs }) => outputs)).toEqual(
    [1, 3].map((mean) => ({ mean: expect.closeTo(mean, 12), defect: expect.closeTo(0, 12) })),
  );
});

it("carries a field on a curved boundary, and on coarse facets that are not nested", async () => {
  const source = `mesh sector(1, 0, 3*pi/2, cells=3)
unknown a in DG(1) on boundary() test b
unknown l in P(1) on coarsened(boundary()) test m
equation (a - x[0])*b*ds + (l - x[0]^2)*m*ds == 0
error chord = L2(a - reference(a))
error near = L2(l - reference(l))
error true_ = L2(l - x[0]^2)
study levels=3`;
  const { errors, rates } = (await study(await compile(source))).levels[2];
  expect(rates.chord).toBeGreaterThan(1.8);
  // Two refinements leave the reference with a sixteenth of the error, and the chords with their own gap.
  expect(Math.abs(errors.near - errors.true_)).toBeLessThan(errors.true_ / 16 + errors.chord);
});
