import { describe, expect, test } from "vitest";
import { threadedSolver } from "../../../../dist/cli/index.js";
import { expectRelative, root, runForm } from "../../../support/forms.js";
import * as problems from "./problems.js";

const { cube, curlCurl, diffusion, elasticity, floating, mixed, poisson, solve, square, stokes, transport } = problems;
const { gridWith, mapped } = problems;
const [quadrilaterals, hexahedra] = [gridWith(square, "shape=quadrilateral"), gridWith(cube, "shape=hexahedron")];
const wave = "[y[0], y[1] + 0.2*sin(3*y[0])]";
const closed = "dirichlet dot(u, n) = 0 on boundary()";

function expectSame(actual, expected) {
  expect(Object.keys(expected).length).toBeGreaterThan(0);
  for (const name of Object.keys(expected)) expectRelative(actual[name], expected[name], 1e-8, name);
}

async function expectScalable(_, source, set, most) {
  const coarse = await solve("iterative", source, set);
  expectSame(coarse.figures, (await solve("direct", source, set)).figures);
  const fine = await solve("iterative", source, { ...set, m: 2 * set.m });
  expect(fine.method).toBe("iterative");
  expect(fine.iterations).toBeGreaterThan(5);
  expect(fine.iterations).toBeLessThanOrEqual(Math.min(most, 1.4 * coarse.iterations));
}

describe("an iteration gives the direct solver's figures, in a number of steps that refinement hardly raises", () => {
  test.each([
    ["P1", square + poisson, { m: 30 }, 20],
    ["P2 in 3D", cube + poisson, { m: 5, k: 2 }, 20],
    ["P3", square + poisson, { m: 6, k: 3 }, 30],
    ["a stiff inclusion", square + diffusion, { m: 32, c: 1e4 }, 25],
    ["a soft inclusion", cube + diffusion, { m: 8, c: 1e-8 }, 25],
    ["a mean value", `${square}${floating}\nconstraint u*dx == 0`, { m: 30 }, 25],
    ["convection", square + transport("40*grad(u)[0]"), { m: 30 }, 25],
    ["interior penalties", square + problems.interiorPenalty, { m: 15 }, 25],
    ["elasticity", square + elasticity(0.3), { m: 24 }, 35],
    ["elasticity in 3D", cube + elasticity(0.3), { m: 4, k: 2 }, 35],
    ["RT0 in 3D", cube + mixed("RT(0)"), { m: 4 }, 40],
    ["RT1", square + mixed("RT(1)"), { m: 16, k: 2 }, 30],
    ["RT0 with a barrier", square + mixed("RT(0)"), { m: 16, c: 1e6 }, 50],
    ["BDM1 with a mean value", square + mixed("BDM(1)", `${closed}\nconstraint p*dx == 0`), { m: 16 }, 40],
    ["Stokes flow", square + stokes(), { m: 12 }, 90],
    ["Stokes flow with bubbles", square + problems.mini, { m: 12 }, 120],
    ["P5, most of it inside the cells", square + poisson, { m: 4, k: 5 }, 40],
    ["hybridised penalties", square + problems.hybridPenalty, { m: 10, k: 2 }, 40],
    ["HDG in 3D", cube + problems.hybridMixed("vector(DG(k))", 1), { m: 3 }, 50],
    ["a broken flux", square + problems.hybridMixed("broken(RT(k))", 0), { m: 10 }, 40],
    ["a gradient as a field of its own", square + problems.withGradient, { m: 20 }, 25],
    ["Q2", quadrilaterals + poisson, { m: 10, k: 2 }, 20],
    ["elasticity on hexahedra", hexahedra + elasticity(0.3), { m: 5 }, 30],
    ["RT1 on curved quadrilaterals", mapped(quadrilaterals, wave, ", order=2") + mixed("RT(1)"), { m: 10, k: 2 }, 25],
    ["P2 on curved triangles", mapped(square, wave, ", order=2") + transport("u"), { m: 10, k: 2 }, 25],
    [
      "elasticity on a periodic strip",
      gridWith(square, "periodic=[false, true]") + elasticity(0.3),
      { m: 16, k: 2 },
      35,
    ],
    ["RT0 on periodic hexahedra", gridWith(hexahedra, "periodic=[false, true, true]") + mixed("RT(0)"), { m: 4 }, 25],
  ])("%s", expectScalable);

  test("Darcy flow with a multiplier on a coarser boundary", async () => {
    const run = (method) =>
      runForm("darcy-porosity/cube.form", { set: { m: 4 }, levels: 2, solver: threadedSolver({ threads: 1, method }) });
    const [iterated, factorised] = [await run("iterative"), await run("direct")];
    expectSame(
      { ...iterated[1].errors, ...iterated[1].estimators },
      { ...factorised[1].errors, ...factorised[1].estimators },
    );
    expect(iterated[1].linear.iterations).toBeLessThan(45);
  });

  test("a mesh from Gmsh, refined where an estimator says", async () => {
    const source = `mesh file("${root}test/samples/channel-4.1.msh")${poisson}\nstudy levels=6, adapt=eta`;
    const iterated = await solve("iterative", source, { k: 2 });
    expectSame(iterated.figures, (await solve("direct", source, { k: 2 })).figures);
    expect(iterated.iterations).toBeLessThan(30);
  });
});

test("cells that share nothing leave nothing to iterate on", async () => {
  const source = square + problems.cellWise();
  const iterated = await solve("iterative", source, { m: 10, k: 2 });
  expect(iterated.iterations).toBe(0);
  expectSame(iterated.figures, (await solve("direct", source, { m: 10, k: 2 })).figures);
});

describe("a preconditioner from a form", () => {
  const riesz = "(dot(u, v) + div(u)*div(v) + p*q)*dx";

  test.each([
    ["Stokes flow", square + stokes(), "(inner(grad(u), grad(v)) + p*q)*dx", 250],
    ["Helmholtz", square + transport("-60*u"), "(dot(grad(u), grad(v)) + 60*u*v)*dx", 80],
    ["a mixed method", square + mixed("RT(0)"), riesz, 80],
    ["a nonlinear problem", square + transport("u^3"), "(dot(grad(u), grad(v)) + 3*lagged(u)^2*u*v)*dx", 80],
  ])("serves %s", async (_, source, form, most) => {
    const given = `${source}\nsolver preconditioner=${form}`;
    const [iterated, factorised] = [
      await solve("iterative", given, { m: 16 }),
      await solve("direct", given, { m: 16 }),
    ];
    expectSame(iterated.figures, factorised.figures);
    expect(iterated.iterations).toBeLessThan(most);
  });

  test("is used, so a poor one takes more steps", async () => {
    const steps = async (form) =>
      (await solve("iterative", `${square}${poisson}\nsolver preconditioner=${form}`, { m: 20 })).iterations;
    expect(await steps("u*v*dx(rule=vertices)")).toBeGreaterThan(3 * (await steps("dot(grad(u), grad(v))*dx")));
  });

  test.each([
    ["inner(grad(u), grad(v))*dx", /no term with 'q', the test function of 'p'/],
    ["dot(u, v)*dx + q*dx", /bilinear form, but the term 'q\*dx' has no unknown/],
    ["p*dx", /has no test function/],
    ["dot(u, v)*dx + p*q*ds", /preconditioner's form is singular.*'p'/],
  ])("is not %s", async (form, message) => {
    await expect(solve("iterative", `${square}${stokes("")}\nsolver preconditioner=${form}`, { m: 4 })).rejects.toThrow(
      message,
    );
  });
});

describe("a forced iteration is right on hard problems", () => {
  test.each([
    ["a floating inclusion at a contrast of 1e8", square + diffusion, { m: 40, c: 1e8 }],
    ["Poisson's ratio 0.4999", square + elasticity(0.4999), { m: 12, k: 2 }],
    ["strong convection", square + transport("1e4*grad(u)[0]"), { m: 30 }],
    ["Helmholtz", square + transport("-900*u"), { m: 30 }],
    ["curl-curl", cube + curlCurl, { m: 5 }],
  ])("%s", async (_, source, set) => {
    const iterated = await solve("iterative", source, set);
    expect(iterated.method).toBe("iterative");
    expectSame(iterated.figures, (await solve("direct", source, set)).figures);
  });
});

describe("a singular system is named although its load is consistent", () => {
  test.each([
    ["a constant", square + floating, "u"],
    ["a slide along a wall", square + elasticity(0.3, "dirichlet u[1] = 0 on boundary(x[1] == 0)"), "u"],
    ["the pressure of a closed flow", square + stokes(""), "p"],
    ["a constant on each cell", square + problems.cellWise(""), "u"],
    ["the trace of a closed HDG problem", square + problems.hybridPenalty.replace(/dirichlet.*/, ""), "[uw]"],
    ["the potential of a closed mixed problem", square + mixed("RT(0)", closed), "p"],
  ])("%s", async (_, source, field) => {
    await expect(solve("iterative", source, { m: 24 })).rejects.toThrow(new RegExp(`singular.*'${field}'`));
  });
});

describe("the default", () => {
  test.each([
    ["factorises a small system", cube + poisson, { m: 8 }, "direct"],
    ["iterates on a larger one in 3D", cube + poisson, { m: 14, k: 2 }, "iterative"],
    ["factorises curl-curl", cube + curlCurl, { m: 10 }, "direct"],
    ["falls back on Helmholtz", cube + transport("-2500*u"), { m: 13, k: 2 }, "direct"],
  ])("%s", async (_, source, set, method) => {
    expect((await solve("embedded", source, set)).method).toBe(method);
  });
});

test.each([
  ["P2", cube + poisson, { m: 14, k: 2 }],
  ["RT0", cube + mixed("RT(0)"), { m: 16 }],
  ["convection", square + transport("40*grad(u)[0]"), { m: 280 }],
])("threads change nothing beyond the tolerance: %s", async (_, source, set) => {
  const [one, three] = [await solve("iterative", source, set), await solve("iterative", source, set, { threads: 3 })];
  expectSame(three.figures, one.figures);
  expect(three.iterations).toBeLessThanOrEqual(1.3 * one.iterations);
});
