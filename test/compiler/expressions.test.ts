// Corners of the expression language that random forms do not reach.
import { derivative, parse } from "mathjs";
import { describe, expect, it } from "vitest";
import { compile, link, rectangle } from "../../dist/cli/index.js";
import { cellStatement, expectNumbers, linkOn, range, shuffled, unitMesh, untidyMesh } from "./support.js";

describe("derivatives in space agree with mathjs", () => {
  const formulas = [
    "sin(x*y) * exp(z) + cos(x - 2*z)",
    "sqrt(1 + x^2 + y*z) / (2 + y)",
    "log(2 + x*z) * tan(y/2)",
    "asin(x*y/2) + acos(z/2) * atan(x + y)",
    "sinh(x) * cosh(y*z) - tanh(x - z)",
    "(1 + x)^(y + z) + 2^(x*y)",
    "(x^2 + y^2 + z^2)^(-1.5) + abs(x - 2)^2.5",
  ];
  const points = [
    [0.3, 0.6, 0.2],
    [0.9, 0.15, 0.7],
  ];
  it("up to the third", async () => {
    const outputs = formulas.flatMap((formula, index) => {
      const text = formula.replace(/\b[xyz]\b/g, (name) => `x[${"xyz".indexOf(name)}]`);
      return [1, 2, 3].map(
        (order) => `output d${index}_${order} = ${"grad(".repeat(order)}${text}${")".repeat(order)}`,
      );
    });
    const problem = await linkOn(unitMesh(3, 1), outputs.join("\n"));
    for (const [index, formula] of formulas.entries()) {
      let [node, entry] = [parse(formula), 0];
      for (const order of [1, 2, 3]) {
        const axis = (index + order * (index >> 1)) % 3;
        [node, entry] = [derivative(node, "xyz"[axis], { simplify: false }), 3 * entry + axis];
        for (const [x, y, z] of points) {
          const actual = (await problem.evaluate(`d${index}_${order}`, [[x, y, z]]))[entry];
          const expected = node.evaluate({ x, y, z });
          expect(Math.abs(actual - expected), `${formula}, order ${order}`).toBeLessThan(
            1e-11 * (1 + Math.abs(expected)),
          );
        }
      }
    }
  });
});

describe("a constant branch", () => {
  it("has the derivative zero, whatever root is taken of it", async () => {
    const source = `output slope = grad(sqrt(max(0, x[0] - 0.5)))[0]
output bend = div(grad(conditional(x[0] > 0.5, x[0] - 0.5, 0)^1.5))
output angle = grad(acos(min(1, 1.5 - x[0])))[0]`;
    const problem = await linkOn(unitMesh(2, 2), source);
    const points = range(2).map((side) => [0.25 + 0.5 * side, 0.4]);
    const expected = { slope: 1, bend: 1.5, angle: 1 / Math.sqrt(1 - 0.75 ** 2) };
    for (const [name, value] of Object.entries(expected))
      expect([...(await problem.evaluate(name, points))]).toEqual([expect.closeTo(0, 14), expect.closeTo(value, 12)]);
  });
});

describe("atan2 on its cut", () => {
  it("is pi for a difference that vanishes, and -pi for a negated zero", async () => {
    const angles = {
      "x[1] - 0.5": 1,
      "0.5 - x[1]": 1,
      "x[1] - c": 1,
      "c - x[1]": 1,
      "-(x[1] - c)": -1,
      "-2*(c - x[1])/3": -1,
    };
    const outputs = Object.keys(angles).map((y, index) => `output a${index} = assemble(atan2(${y}, x[0])*ds(Cut))`);
    const source = `param c = 0.5\nCut = boundary(x[1] == 0.5)\n${outputs.join("\n")}`;
    const problem = await linkOn(shuffled(rectangle([-2, 0.5], [-1, 1], 2), 1), source);
    await expectNumbers(
      problem,
      Object.fromEntries(Object.values(angles).map((sign, at) => [`a${at}`, sign * Math.PI])),
    );
  });
});

describe("comparisons with the normal", () => {
  const source = `param speed = 1
output inflow = assemble(conditional(dot([0.6*speed, 0.8*speed], n) < 0, 1, 0)*ds)
output along = assemble(conditional(dot([0.6*speed, 0.8*speed], n) == 0, 1, 0)*ds)
output right = assemble(conditional(hE*n[0] > 0, 1, 0)*ds)`;
  it("have a tolerance that does not depend on the units", async () => {
    const module = await compile(`cell triangle\n${source}`);
    for (const scale of [1e-12, 1, 1e12]) {
      // A square with two sides along the flow.
      const mesh = unitMesh(2, 3);
      const old = mesh.coordinates.slice();
      for (let at = 0; at < old.length; at += 2)
        mesh.coordinates.set(
          [0.6 * old[at] - 0.8 * old[at + 1], 0.8 * old[at] + 0.6 * old[at + 1]].map((value) => scale * value),
          at,
        );
      const problem = link(module, { mesh, parameters: { speed: scale } });
      for (const [name, sides] of Object.entries({ inflow: 1, along: 2, right: 2 }))
        expect((await problem.assemble(name)) / scale, `${name} at ${scale}`).toBeCloseTo(sides, 12);
    }
  });
});

describe("gradients that have no single value are refused", () => {
  it.each(["RT(1)", "Nedelec(1)"])("of the continuous trace of %s on dS", async (space) => {
    const trace = space.startsWith("RT") ? "dot(w, n)" : "dot(w, tangent)";
    const source = `cell triangle\ncoefficient w in ${space}\nexport a = grad(${trace})[0]*dS`;
    await expect(compile(source)).rejects.toThrow(`'grad(${trace})' is two-valued on dS`);
  });

  it("of the exact solution of a facet field, in a cell", async () => {
    const source = `cell triangle
unknown l in P(1) on boundary() test m
exact l = x[0]*x[1]
equation l*m*ds == 0
output a = assemble(grad(exact(l))[0]*dx)`;
    await expect(compile(source)).rejects.toThrow("'grad(exact(l))' is defined only on facets");
  });
});

it("compiles definitions that double at each step", async () => {
  const steps = range(50).map((step) => `a${step + 1} = a${step}*a${step}`);
  const source = `param a0 = 1\n${steps.join("\n")}\nestimator theta = (a50 + 3*a49)*dx\noutput angle = atan2(a50, a0)`;
  await expectNumbers(await linkOn(unitMesh(2, 1), source), { theta: 2, angle: Math.PI / 4 });
});

it("cuts long code into functions, per call and per cell", async () => {
  const terms = (name: string) =>
    range(400).map((k) => `conditional(${name} > 1/${k + 1}, sin(${name} + ${k}), -${name})`);
  const sum = (value: number) =>
    range(400).reduce((all, k) => all + (value > 1 / (k + 1) ? Math.sin(value + k) : -value), 0);
  const source = `param c = 0.3
total = ${terms("c").join(" + ")}
output formula = total
output integral = assemble(total*x[0]*(${terms("hT").join(" + ")})*dx)`;
  const module = await compile(cellStatement(2) + source);
  expect(String(module.outputs[0].value.compute)).toContain("computePart");
  expect(String(module.functionals[0].run)).toMatch(/computePart.*entity\+\+.*computePart/s);
  const expected = { formula: sum(0.3), integral: (sum(0.3) * sum(Math.SQRT2 / 2)) / 2 };
  await expectNumbers(link(module, { mesh: unitMesh(2, 2) }), expected);
});

it("removes the cells of a named region", async () => {
  const source = `Hole = region(x[0] > 0.5 and x[1] > 0.5)
mesh rectangle([0, 0], [1, 1], cells=4, remove=Hole)
output area = assemble(1*dx)`;
  await expectNumbers(link(await compile(source)), { area: 0.75 });
});

describe("assemble inside expressions", () => {
  it.each([2, 3])("nests, in %iD", async (dimension) => {
    const source = `unknown u in P(2) test v
mean(e) = assemble(e*dx) / assemble(1*dx)
f = x[0]^2 - mean(x[0]^2)
equation u*v*dx == (f + mean(x[1]*mean(x[0])))*v*dx
output first = mean(u)
output variance = mean((u - mean(u))^2)
output third = mean((u - mean(u))^3 / mean((u - mean(u))^2))
output both = [first, variance]
estimator theta = (u - first)^2/variance*dx
output twice = 2*theta`;
    const problem = await linkOn(untidyMesh(dimension, 2), source);
    await problem.solve();
    const [variance, moment] = [4 / 45, 1 / 7 - 1 / 5 + 2 / 27];
    await expectNumbers(problem, { third: moment / variance, twice: 2, first: 1 / 4, variance, "both[1]": variance });
  });
});
