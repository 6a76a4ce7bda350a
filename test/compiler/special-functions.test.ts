import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "../../dist/cli/index.js";
import { link } from "../../dist/runtime/index.js";
import { specialFunctions as special } from "../../dist/runtime/special/index.js";
import { expectRelative, runWarned } from "../support/forms.js";

const square = (cells) =>
  `mesh rectangle([0, 0], [1, 1], cells=${cells})\nunknown u in P(1) test v\nequation u*v*dx == v*dx\n`;

describe("special functions", () => {
  // From mpmath at 30 digits: the order, the argument, J, Y, I and K.
  it.each([
    [0, 1e-9, 1.0, -13.266645074938387, 1.0, 20.839197352604824],
    [0, 0.7, 0.8812008886074053, -0.19066492933739512, 1.1263030183068092, 0.6605198599151016],
    [1, 2.4, 0.520185268181931, 0.10048893833108442, 2.298123812543222, 0.08372483875483219],
    [1, 37.5, -0.10782334401927696, -0.07317908043183007, 1246049378201797.0, 1.0697630152680757e-17],
    [0.6666666666666666, 5.1, -0.3502480172067134, -0.05098440238661516, 28.358736913413082, 0.00344319871805481],
    [-0.3333333333333333, 0.2, 1.5672305464301435, -0.3091348313264563, 1.614961457596056, 1.9793411758259654],
    [-3, 9, 0.18093519033665684, 0.2050948781187796, 646.6941918716004, 8.154841634819451e-5],
    [7.25, 3, 0.0017113678144951771, -28.27524286094632, 0.0029536256761361975, 21.554441026313754],
    [40, 12, 6.744882148469006e-18, -1236834733480860, 3.907106584746625e-17, 306430707887288.44],
    [40, 300, 0.044315329332453655, 0.01331661480055028, 3.108445204260732e127, 5.314710133855673e-131],
  ])("Bessel functions of order %d at %d", (order, x, ...values) => {
    [..."jyik"].forEach((kind, at) => expectRelative(special[`bessel_${kind}`](order, x), values[at], 3e-14, kind));
  });

  it.each([
    [1e-12, 1.1283791670955126e-12],
    [-0.3, -0.3286267594591274],
    [1.7, 0.9837904585907745],
    [2.49, 0.9995707121322661],
    [2.51, 0.9996142945182758],
    [-4, -0.9999999845827421],
    [7, 1.0],
  ])("erf(%d)", (x, value) => expectRelative(special.erf(x), value, 2e-15));

  it("keep the recurrence between orders, across the change of method", () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    const property = fc.property(between(1, 30), between(0.01, 60), (order, x) => {
      for (const [kind, below, above] of [
        ["j", 1, 1],
        ["y", 1, 1],
        ["i", 1, -1],
        ["k", -1, 1],
      ] as const) {
        const at = (shift) => special[`bessel_${kind}`](order + shift, x);
        const terms = [below * at(-1), above * at(1), ((-2 * order) / x) * at(0)];
        expect(Math.abs(terms[0] + terms[1] + terms[2])).toBeLessThan(1e-12 * Math.hypot(...terms));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("are right at zero, at negative arguments and where they overflow", () => {
    const { bessel_j: j, bessel_y: y, bessel_i: i, bessel_k: k } = special;
    expect([j(0, 0), j(2, 0), i(0, 0), y(0, 0), k(1, 0)]).toEqual([1, 0, 1, -Infinity, Infinity]);
    expect([j(1, -2), i(2, -2), j(0.5, -1), y(0, -1), k(0, -1)]).toEqual([-j(1, 2), i(2, 2), NaN, NaN, NaN]);
    expect([j(400, 1), y(400, 1), i(400, 1), i(0, 1e9), k(0, 1e9)]).toEqual([0, -Infinity, 0, Infinity, 0]);
  });

  it("have derivatives that satisfy Bessel's equation, in kernels, with a param for the order", async () => {
    const lines = [..."jyik"].map(
      (kind, at) => `${kind}w = bessel_${kind}(nu, s)
output ${kind} = L2(s^2*div(grad(${kind}w)) + s*grad(${kind}w)[0] + (${at < 2 ? "" : "-"}s^2 - nu^2)*${kind}w)`,
    );
    const { outputs, warnings } = await runWarned(
      `${square(2)}param nu = 0.75\ns = 1 + x[0]\n${lines.join("\n")}\noutput number = erf(nu) - erf(0.75)`,
    );
    for (const value of Object.values(outputs)) expect(Math.abs(value as number)).toBeLessThan(1e-13);
    expect(warnings).toEqual([]);
  });
});

describe("floor", () => {
  it("is integrated across its steps, with no warning", async () => {
    const { outputs, warnings } = await runWarned(`${square(3)}output slanted = assemble(floor(2*x[0] + x[1])*dx)
output many = assemble(floor(10*x[0])*dx)
output aligned = assemble(floor(3*x[0])*floor(3*x[1])*dx)`);
    expectRelative(outputs.slanted, 1, 1e-7);
    expectRelative(outputs.many, 4.5, 1e-7);
    expectRelative(outputs.aligned, 1, 1e-13);
    expect(warnings).toEqual([]);
  });

  it("has a value on each side of a facet that it steps at", async () => {
    const { outputs } = await runWarned(`${square(10)}output jumps = assemble(jump(floor(10*x[0]))^2*dS)`);
    expectRelative(outputs.jumps, 9, 1e-13);
  });
});

describe("random", () => {
  const started = (mesh) => `mesh ${mesh}
unknown u in P(3) test v
unknown w in P(3) test z
equation (u*v + w*z)*dx == random(3)*(v + z)*dx
dirichlet u = random(1) on region()
dirichlet w = random(2) on region()
output gap = L2(jump(random(1)), dS)
output noise = random(1)
output mean = assemble(random(1)*dx)/assemble(1*dx)
output product = assemble((random(1) - 0.5)*(random(2) - 0.5)*dx)/assemble(1*dx)`;

  it.each([1e-7, 1, 1e5])("is one value at a point, from any cell, in a domain of size %d", async (size) => {
    const problem = link(await compile(started(`rectangle([-0.3, -0.7]*${size}, [0.7, 0.3]*${size}, cells=10)`)));
    await problem.solve();
    const points = Array.from({ length: 31 * 31 }, (_, at) => [
      ((at % 31) / 30 - 0.3) * size,
      (Math.floor(at / 31) / 30 - 0.7) * size,
    ]);
    const [nodal, direct] = [await problem.evaluate("u", points), await problem.evaluate("noise", points)];
    nodal.forEach((value, at) => expect(value).toBeCloseTo(direct[at], 9));
    expect(new Set(direct).size).toBe(points.length);
    expect(direct.every((value) => value >= 0 && value < 1)).toBe(true);
  });

  it("is uniform, differs by seed, and raises no warning", async () => {
    const { outputs, warnings } = await runWarned(started("rectangle([0, 0], [1, 1], cells=12)"));
    // Five standard deviations, for some 5000 points.
    expect(Math.abs(outputs.mean - 0.5)).toBeLessThan(0.02);
    expect(Math.abs(outputs.product)).toBeLessThan(0.006);
    expect([outputs.gap, warnings]).toEqual([0, []]);
  });
});
