import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { embeddedSolver } from "../../../dist/runtime/linalg/embedded.js";
import { pictures } from "../../../dist/report/index.js";
import { expectRelative, runForm, runSource, runWarned, denseExport } from "../../support/forms.js";

const { PI } = Math;
const square = (cells, more = "") => `mesh rectangle([0, 0], [1, 1], cells=${cells}${more})\n`;
const laplace = (options, { space = "P(2)", walls = "dirichlet u = 0 on boundary()", terms = "" } = {}) => `
eigenvalue lambda${options && ", "}${options}
unknown u in ${space} test v
equation (dot(grad(u), grad(v))${terms})*dx == lambda*u*v*dx
${walls}\n`;

async function spectrumOf(source, options = {}) {
  const { eigenvalues, warnings } = await runWarned(source, { levels: 1, ...options });
  expect(warnings).toEqual([]);
  return eigenvalues;
}

function expectValues(actual, expected, tolerance, unit = 1) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach((value, k) =>
    expect(Math.abs(actual[k] / unit - value), `${k}: ${actual[k] / unit}`).toBeLessThan(
      tolerance * (Math.abs(value) || 1e-4),
    ),
  );
}

describe("the reference values", () => {
  test("of the square, with their multiplicities and the optimal rates", async () => {
    const last = (await runForm("eigenvalues/laplace.form", { levels: 3, set: { k: 2 } })).at(-1);
    expectValues(last.eigenvalues.lambda, [2, 5, 5, 8, 10, 10], 3e-4, PI ** 2);
    expect(last.outputs["multiples[3]"]).toBeCloseTo(8, 2);
    expectValues([last.rates.e_lambda, last.rates.e_u], [4, 2], 0.03);
  });

  test.each([1, 2])("of the L-shape, at the optimal rate of adaptive P%i", async (k) => {
    const all = await runForm("eigenvalues/l-shape.form", { set: { k }, maxUnknowns: 8000 });
    const [first, last] = [all.find(({ unknowns }) => unknowns > 700), all.at(-1)];
    const slope = Math.log(first.errors.e_lambda / last.errors.e_lambda) / Math.log(last.unknowns / first.unknowns);
    expectRelative(slope, k, 0.12);
    expectRelative(last.outputs.value, 9.6397238440219, k === 1 ? 2e-3 : 1e-5);
  });

  test("of Maxwell's equations", async () => {
    const last = (await runForm("eigenvalues/maxwell.form", { levels: 3 })).at(-1);
    expectValues(last.eigenvalues.lambda.slice(1), [3.53403136678, PI ** 2, PI ** 2, 11.3894793979], 3e-5);
    expectRelative(last.eigenvalues.lambda[0], 1.47562182408, 3e-3);
    expectRelative(last.rates.e_first, 4 / 3, 0.01);
  });

  test("of Stokes flow and of the plate", async () => {
    const [stokes, plate] = [
      await runForm("eigenvalues/stokes.form", { set: { k: 3 }, levels: 2 }),
      await runForm("eigenvalues/plate.form"),
    ];
    expectRelative(stokes.at(-1).eigenvalues.lambda[0], 52.344691168, 1e-6);
    expectRelative(plate.at(-1).eigenvalues.lambda[0], 1294.93398, 3e-7);
  });
});

describe("a spectrum", () => {
  test.each([
    [0, 12],
    [300, 9],
    [1500, 1],
    [0, 41],
  ])("near %d is that of a dense solver, for a count of %d", async (near, count) => {
    const forms = "export A = dot(grad(u), grad(v))*dx\nexport B = u*v*dx";
    const source =
      square(4, ", diagonal=crossed") + laplace(`count=${count}, near=${near}`, { space: "P(1)", walls: forms });
    const problem = link(await compile(source));
    await problem.solve();
    const [A, B] = [await denseExport(problem, "A"), await denseExport(problem, "B")];
    const expected = new EigenvalueDecomposition(inverse(B).mmul(A)).realEigenvalues
      .sort((a, b) => Math.abs(a - near) - Math.abs(b - near))
      .slice(0, count)
      .sort((a, b) => a - b);
    expectValues(
      problem.spectrum("lambda").real.map((value) => value + 1),
      expected.map((value) => value + 1),
      1e-9,
    );
    const modes = new Matrix(expected.map((_, index) => [...problem.mode("u", index).values]));
    expect(modes.mmul(B).mmul(modes.transpose()).sub(Matrix.eye(count)).abs().max()).toBeLessThan(1e-7);
    for (const mode of modes.to2DArray()) expect(Math.max(...mode)).toBeGreaterThan(-0.999999 * Math.min(...mode));
  });

  test("holds an eigenvalue that near is, to all digits", async () => {
    const source = (near) => square(6, ", diagonal=crossed") + laplace(`count=5, near=${near}`);
    const { lambda } = await spectrumOf(source(45));
    const again = await spectrumOf(source(lambda[1]));
    expectValues(again.lambda.slice(0, 4), lambda.slice(0, 4), 1e-10);
  });

  test("of an operator that is far from normal does not suffer from a near that almost is one", async () => {
    const problem = (near) =>
      square(5, ", diagonal=crossed") +
      laplace(`count=3, near=${near}`, {
        space: "complex(P(1))",
        walls: "",
        terms: " + 60*dot([0.5 - x[1], x[0] - 0.5], grad(u))*v",
      });
    const found = await spectrumOf(problem("110 + 55j"));
    const [real, imag] = [found["lambda.real"][1], found["lambda.imag"][1]];
    for (const gap of [1e-2, 1e-3, 1e-6]) {
      const again = await spectrumOf(problem(`${real + gap} + ${imag}*1j`));
      expect(Math.min(...again["lambda.real"].map((value) => Math.abs(value - real)))).toBeLessThan(1e-9);
    }
  });

  test("holds the rigid motions of a free solid", async () => {
    const { lambda } = await spectrumOf(`
mesh box([0, 0, 0], [1, 1, 1], cells=2)
eigenvalue lambda, count=7
unknown u in vector(P(2)) test v
equation 2e11*inner(sym(grad(u)), sym(grad(v)))*dx == lambda*7800*dot(u, v)*dx`);
    expect(Math.max(...lambda.slice(0, 6).map(Math.abs))).toBeLessThan(1e-10 * lambda[6]);
  });

  test("repeats the 0 of a large kernel as often as it is asked to", async () => {
    const maxwell = (options) => `${square(8)}eigenvalue lambda, ${options}
unknown E in Nedelec(0) test F
equation curl(E)*curl(F)*dx == lambda*dot(E, F)*dx
dirichlet E = 0 on boundary()`;
    expectValues((await spectrumOf(maxwell("count=5"))).lambda, [0, 0, 0, 0, 0], 1e-5);
    expectValues((await spectrumOf(maxwell("count=5, near=8"))).lambda, [0, 0, 0, 1, 1], 0.02, PI ** 2);
    expectValues((await spectrumOf(maxwell("count=51"))).lambda.slice(47), [0, 0, 1, 1], 0.02, PI ** 2);
  });

  test("gains no value from a constraint, a mixed form or a right side on the boundary", async () => {
    const mean = await spectrumOf(square(6) + laplace("count=3", { walls: "constraint u*dx == 0" }));
    expectValues(mean.lambda, [1, 1, 2], 2e-3, PI ** 2);
    const mixed = await spectrumOf(`${square(6)}eigenvalue lambda, count=3
unknown s in RT(1) test t
unknown u in DG(1) test v
equation (dot(s, t) + u*div(t) + div(s)*v)*dx == -lambda*u*v*dx`);
    expectValues(mixed.lambda, [2, 5, 5], 3e-3, PI ** 2);
    const sloshing = await spectrumOf(`${square(8)}eigenvalue lambda, count=3
unknown u in P(3) test v
equation dot(grad(u), grad(v))*dx == lambda*u*v*ds(boundary(x[1] == 1))`);
    expectValues(sloshing.lambda, [0, PI * Math.tanh(PI), 2 * PI * Math.tanh(2 * PI)], 1e-4);
  });

  test("is found under convection, and by the iterative solver", async () => {
    const source = square(8) + laplace("count=3", { space: "P(3)", terms: " + 6*grad(u)[0]*v" });
    const { lambda } = await spectrumOf(source);
    expectValues(
      lambda.map((value) => value - 9),
      [2, 5, 5],
      1e-4,
      PI ** 2,
    );
    expectValues((await spectrumOf(source, { solver: embeddedSolver({ method: "iterative" }) })).lambda, lambda, 1e-9);
  });

  test("may be complex, and is then found near a complex number", async () => {
    const damped = await spectrumOf(square(6) + laplace("count=3", { space: "complex(P(3))", terms: " + 3j*u*v" }));
    expectValues(damped["lambda.real"], [2, 5, 5], 1e-4, PI ** 2);
    expectValues(damped["lambda.imag"], [3, 3, 3], 1e-9);
    const waves = (space, options) => `${square(6)}eigenvalue lambda, ${options}
unknown u in ${space} test v
unknown w in ${space} test z
equation w*v*dx == lambda*u*v*dx
equation -(dot(grad(u), grad(z)) + 2*w*z)*dx == lambda*w*z*dx
dirichlet u = 0 on boundary()
dirichlet w = 0 on boundary()
output size = L2(u)^2 + L2(w)^2
output value = lambda`;
    const frequency = Math.sqrt(2 * PI ** 2 - 1);
    expectValues((await spectrumOf(waves("complex(P(3))", "count=2")))["lambda.imag"], [-frequency, frequency], 1e-5);
    const { outputs } = await runWarned(waves("complex(P(3))", "near=-7j"));
    expectValues(Object.values(outputs), [1, -1, -Math.sqrt(5 * PI ** 2 - 1)], 1e-4);
    await expect(runSource(waves("P(3)", "count=1"))).rejects.toThrow(
      /complex values -1 ± 4\.32\d+j; put the unknowns in complex/,
    );
  });
});

describe("groups", () => {
  test("may come before an eigenproblem, after it, and have eigenvalues of their own", async () => {
    const { outputs } = await runWarned(`${square(6)}
unknown w in P(3) test z
equation dot(grad(w), grad(z))*dx == lambda*(w/4 + u)*z*dx
dirichlet w = 0 on boundary()
${laplace("count=2", { space: "P(3)", terms: " + (c - 3)*u*v" })}
unknown c in DG(0) test d
equation c*d*dx == 3*d*dx
eigenvalue mu, count=2, select=1
unknown a in complex(P(3)) test b
equation (dot(grad(a), grad(b)) + 1j*lambda*a*b)*dx == mu*a*b*dx
output ratio = L2(w)/L2(u)
output second = mu/pi^2`);
    expectValues(Object.values(outputs), [4 / 3, 1, 2], 1e-5);
  });

  test("that share only their eigenvalue are one", async () => {
    const second = "unknown w in P(2) test z\nequation (dot(grad(w), grad(z)) + 25*w*z)*dx == lambda*w*z*dx";
    const { lambda } = await spectrumOf(square(8) + laplace("count=3") + second);
    expectValues(lambda, [2 * PI ** 2, 25, 25 + PI ** 2], 1e-3);
  });
});

test("a periodic mesh of quadrilaterals has eigenvalues of multiplicity 4", async () => {
  const mesh = square(8, ", periodic=[true, true], shape=quadrilateral");
  const { lambda } = await spectrumOf(mesh + laplace("count=9", { walls: "" }));
  expectValues(lambda, [0, 4, 4, 4, 4, 8, 8, 8, 8], 1e-3, PI ** 2);
});

test("a beam of too many cells is told of its rounding", async () => {
  const { warnings } = await runWarned(`mesh interval(0, 1, cells=2000)
eigenvalue lambda
unknown u in Hermite test v
equation inner(grad(grad(u)), grad(grad(v)))*dx == lambda*u*v*dx
dirichlet u = 0 on boundary()`);
  expect(warnings).toEqual([expect.stringMatching(/^2: the eigenproblem is ill-conditioned/)]);
});

test("reference() compares an eigenvalue with that of a finer mesh", async () => {
  const levels = await runSource(`${square(4)}${laplace("")}error e = abs(lambda - reference(lambda))\nstudy levels=2`);
  expectRelative(levels[1].errors.e, levels[1].eigenvalues.lambda[0] - 2 * PI ** 2, 0.01);
});

test("a program reads the spectrum and its modes, and solves again with other params", async () => {
  const problem = link(
    await compile(
      `param c = 0\nparam s = 0\n${square(6)}${laplace("count=3, select=s", { terms: " + c*u*v" })}output l = lambda`,
    ),
  );
  expect(() => problem.spectrum("lambda")).toThrow(/has not been solved for/);
  await problem.solve();
  const { real } = problem.spectrum("lambda");
  expectRelative(problem.field("u").evaluate([[0.5, 0.5]])[0], 2, 0.01);
  problem.setParameters({ c: 5, s: 2 });
  await problem.solve();
  expectRelative(await problem.assemble("l"), real[2] + 5, 1e-10);
  expect(problem.mode("u", 2).values).toEqual(problem.field("u").values);
  expect(() => problem.mode("u", 3)).toThrow(/numbered from 0 to 2/);
  expect(() => problem.spectrum("mu")).toThrow(/no eigenvalue 'mu'; it has lambda/);
  const { fields } = await pictures(problem);
  expect(fields).toHaveLength(4);
  expect(fields[1]).toMatch(/mode 0: .*= 24\.7/);
});

test.each([
  [laplace("", { terms: " - v" }), /is a load/],
  [laplace("", { terms: " + u^3*v" }), /not linear in the unknowns/],
  [laplace("", { terms: " + lambda^2*u*v" }), /not linear in 'lambda'/],
  [laplace("", { terms: " + conditional(lambda > 1, u, 0)*v" }), /not linear in 'lambda'/],
  [laplace("", { terms: " + assemble(lambda*dx)*u*v" }), /'lambda' stands inside assemble/],
  [laplace("", { terms: " + spectrum(lambda)[0]*u*v" }), /cannot stand in the equations/],
  [laplace("", { space: "complex(P(1))", terms: " + conj(lambda)*u*v" }), /takes its conjugate/],
  [laplace("", { space: "complex(P(1))", terms: " + conj(u)*v" }), /not linear over the complex numbers/],
  [laplace("", { walls: "dirichlet u = 1 on boundary()" }), /Dirichlet values of 'u' must be 0/],
  [laplace("", { walls: "constraint u*dx == 1" }), /must have the value 0/],
  [laplace("", { walls: "eigenvalue mu" }), /'mu' multiplies no unknown/],
  [laplace("", { walls: "eigenvalue mu", terms: " + mu*u*v" }), /can have only one eigenvalue/],
  [laplace("", { walls: "output o = spectrum(u)" }), /an 'eigenvalue' statement gives/],
  [laplace("count=0"), /count must be a whole number from 1/],
  [laplace("count=2, select=2"), /select must be a whole number from 0 to 1/],
  [laplace("near=1j"), /near is complex/],
  [laplace("target=1"), /no option 'target'/],
  [laplace("count=10"), /only 9 finite eigenvalues/],
  [
    `eigenvalue lambda, count=12
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == lambda*dot(u, v)*dx
dirichlet u = 0 on boundary()
constraint p*dx == 0`,
    /only 10 finite eigenvalues/,
  ],
  [
    `eigenvalue lambda
unknown u in vector(P(2)) test v
unknown p in P(1) test q
equation (inner(grad(u), grad(v)) - p*div(v) - q*div(u))*dx == lambda*dot(u, v)*dx
dirichlet u = 0 on boundary()`,
    /leave 'p' undetermined.*constraint p\*dx == 0/,
  ],
])("misuse %# is named", async (source, message) => {
  await expect(runSource(square(2) + source)).rejects.toThrow(message);
});
