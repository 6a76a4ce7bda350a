import math from "mathjs/lib/browser/math.js";
import { describe, expect, it } from "vitest";
import { compile } from "../../dist/cli/index.js";
import { link } from "../../dist/runtime/index.js";
import { expectRelative, runForm, runSource, runWarned } from "../support/forms.js";

const mesh = "mesh rectangle([0, 0], [1, 1], cells=4)\n";
const solved = `${mesh}unknown u in complex(P(1)) test v\nequation u*v*dx == (x[0] + 2j*x[1])*v*dx\n`;

function expectComplex(outputs, name, expected, tolerance = 1e-12) {
  const actual = math.complex(outputs[`${name}.real`] ?? outputs[name], outputs[`${name}.imag`] ?? 0);
  expect(math.abs(math.subtract(actual, expected)), `${name}: ${actual} against ${expected}`).toBeLessThan(tolerance);
}

describe("complex expressions, against mathjs", () => {
  const functions = "sqrt exp log sin cos tan asin acos atan sinh cosh tanh coth asinh acosh atanh sign conj abs arg";
  const written = [
    ...functions.split(" ").map((name) => `${name}(z)`),
    "z^3",
    "z^(-2)",
    "z^0.3",
    "2^z",
    "z^z",
    "(-2)^z",
    "3/z",
  ];

  it("gives each function and its derivative in all four quadrants", async () => {
    const lines = written.map((text, at) => `output f${at} = [${text}, grad(${text})[0]]`);
    const source = `mesh rectangle([-2, -2], [2, 2], cells=1)\nunknown u in P(1) test v\nequation u*v*dx == 0`;
    const problem = link(await compile(`${source}\nz = x[0] + 1j*x[1]\n${lines.join("\n")}`));
    const points = Array.from({ length: 12 }, (_, at) => [
      1.9 * Math.sin(2.1 * at + 1),
      1.9 * Math.cos(3.3 * at + 0.4),
    ]);
    for (const [at, text] of written.entries()) {
      const isReal = /^(abs|arg)/.test(text);
      const real = await problem.evaluate(isReal ? `f${at}` : `f${at}.real`, points);
      const imag = isReal ? real.map(() => 0) : await problem.evaluate(`f${at}.imag`, points);
      points.forEach(([a, b], point) => {
        const value = (shift) => math.evaluate(text, { z: math.complex(a + shift, b) });
        const slope = math.divide(math.subtract(value(1e-6), value(-1e-6)), 2e-6);
        const found = (entry) => ({
          [`${text}.real`]: real[2 * point + entry],
          [`${text}.imag`]: imag[2 * point + entry],
        });
        expectComplex(found(0), text, value(0));
        expectComplex(found(1), text, slope, 1e-7 * (1 + math.abs(slope)));
      });
    }
  });

  it("gives tensor algebra, in which only inner conjugates", async () => {
    const data = [
      "A = [[1 + 2j, 3, -1j], [0.5j, 2 - 1j, 1], [4, 1j, -2]]",
      "a = [1j, 2 - 1j, 3]",
      "b = [2, 1 + 1j, -4j]",
    ];
    const scope = {};
    for (const line of data) math.evaluate(line.replaceAll("j", "i"), scope);
    const cases = [
      ["det(A)", "det(A)"],
      ["inv(A)[0, 2]", "inv(A)[1, 3]"],
      ["(A*a)[1]", "(A*a)[2]"],
      ["dot(a, b)", "sum(a .* b)"],
      ["inner(a, b)", "sum(a .* conj(b))"],
      ["inner(A, transpose(A))", "sum(A .* ctranspose(A))"],
      ["outer(a, b)[1, 2]", "a[2]*b[3]"],
      ["cross(a, b)[0]", "cross(a, b)[1]"],
      ["tr(dev(A)) + sym(A)[0, 1]", "(A[1, 2] + A[2, 1])/2"],
      ["norm(A)", "norm(A, 'fro')"],
      ["conditional(real(assemble(u*dx)) > 1, a, b)[1]", "b[2]"],
      ["sqrt(-4 + 0j)", "2i"],
      ["assemble(u*dx)", "0.5 + i"],
      ["assemble(project(u, DG(0))*x[0]^0*dx)", "0.5 + i"],
      ["H1(u)^2", "5/3 + 5"],
      ["assemble(u*conj(u)*dx)", "5/3"],
    ];
    const lines = cases.map(([text], at) => `output o${at} = ${text}`);
    const [{ outputs }] = await runSource(solved + [...data, ...lines].join("\n"));
    cases.forEach(([, text], at) => expectComplex(outputs, `o${at}`, math.evaluate(text, scope)));
  });
});

describe("complex problems", () => {
  const finalRate = async (source) => {
    const { rates, warnings } = await runWarned(source, { levels: 3 });
    expect(warnings).toEqual([]);
    return rates.total;
  };

  it("solve Helmholtz's equation with an absorbing layer at the optimal rate", async () => {
    const levels = await runForm("waves/helmholtz-layer.form", { levels: 3 });
    expect(levels.at(-1).rates.e_u).toBeGreaterThan(2.8);
  });

  it("converge quadratically in Newton's iteration for abs(u)^2*u, and count each coefficient once", async () => {
    const { rates, iterations, unknowns } = await runWarned(
      `${mesh}unknown u in complex(P(1)) test v
exact u = 2*exp(2j*x[0] + 1j*x[1]^2)
L(w) = -div(grad(w)) + (1 + 3j)*abs(w)^2*w
equation (inner(grad(u), grad(v)) + (1 + 3j)*abs(u)^2*u*conj(v))*dx == L(exact(u))*v*dx
dirichlet u = exact(u) on boundary()
error e = L2(u - exact(u))`,
      { levels: 3 },
    );
    expect(rates.e).toBeCloseTo(2, 1);
    expect(iterations).toBeLessThan(8);
    expect(unknowns).toBe(17 * 17);
  });

  it("take Piola maps and traces", async () => {
    const source = `${mesh}unknown E in complex(Nedelec(1)) test F
exact E = [exp(2j*x[1]), (1 + 1j)*sin(x[0]*x[1])]
equation (curl(E)*curl(F) - (2 + 1j)*inner(E, F))*dx == dot(curl(curl(exact(E))) - (2 + 1j)*exact(E), F)*dx
dirichlet cross(E, n) = cross(exact(E), n) on boundary()
error e = Hcurl(E - exact(E))`;
    expect(await finalRate(source)).toBeCloseTo(2, 1);
  });

  it("take a complex constraint, and components in Dirichlet conditions", async () => {
    const { errors, warnings, multipliers } = await runWarned(`${mesh}unknown u in vector(complex(P(2))) test v
unknown p in complex(P(1)) test q
exact u = [1j*x[1]^2, (2 - 1j)*x[0]^2]
exact p = (1 + 3j)*x[0]
f = 2j*exact(u) - div(grad(exact(u))) + grad(exact(p))
equation (2j*inner(u, v) + inner(grad(u), grad(v)) - p*div(v) - div(u)*q)*dx == inner(f, v)*dx
dirichlet u[0] = exact(u)[0] on boundary()
dirichlet u[1] = exact(u)[1] on boundary()
constraint p*dx == 0.5 + 1.5j
error e = H1(u - exact(u)) + L2(p - exact(p))`);
    expect(errors.e).toBeLessThan(1e-10);
    expect([warnings, Object.keys(multipliers)]).toEqual([[], ["constraint_1.real", "constraint_1.imag"]]);
  });

  it("warn of data whose imaginary part is incompatible", async () => {
    const { warnings } = await runWarned(`${mesh}unknown u in complex(P(1)) test v
equation inner(grad(u), grad(v))*dx == (x[0] - 0.5 + 2j)*v*dx\nconstraint u*dx == 0`);
    expect(warnings).toEqual([expect.stringContaining("the multiplier of this constraint is 2.00")]);
  });

  it("couple real and complex unknowns", async () => {
    const source = `${mesh}unknown u in complex(P(1)) test v
unknown T in P(1) test S
exact u = exp(1j*x[0] - x[1])
exact T = sin(x[0] + x[1])
equation (dot(grad(u), grad(v)) + 1j*T*u*v)*dx == (1j*exact(T)*exact(u) - div(grad(exact(u))))*v*dx
equation (dot(grad(T), grad(S)) - u*conj(u)*S)*dx == (-div(grad(exact(T))) - abs(exact(u))^2)*S*dx
dirichlet u = exact(u) on boundary()
dirichlet T = exact(T) on boundary()
error e = L2(u - exact(u)) + L2(T - exact(T))`;
    expect(await finalRate(source)).toBeCloseTo(2, 1);
  });

  it.each([
    ["a real energy", "(abs(u)^2/2 - real(conj(g)*u))*dx", "0"],
    ["a real energy beside a load", "inner(u, u)/2*dx", "g*v*dx"],
    ["a holomorphic one", "u^2/2*dx", "g*v*dx"],
  ])("vary %s", async (_, energy, load) => {
    const [{ errors }] = await runSource(`${mesh}unknown u in complex(P(1)) test v\ng = 1 + 2j*x[0]
equation derivative(${energy}) == ${load}\nerror e = L2(u - g)`);
    expect(errors.e).toBeLessThan(1e-13);
  });

  it("take complex Real unknowns, symmetric tensors and params", async () => {
    const source = `${mesh}param k = 1 + 1j
unknown c in complex(Real) test d
unknown s in complex(symmetric(DG(0))) test t
equation (k*c*d + inner(s, t))*dx == (2*d + inner([[1, 2j], [0, c]], t))*dx
output number = c\noutput mean = assemble(s[1, 0]*dx)`;
    const [{ outputs, unknowns }] = await runSource(source, { set: { k: "2j" } });
    expectComplex(outputs, "number", math.complex(0, -1));
    expectComplex(outputs, "mean", math.complex(0, 1));
    expect(unknowns).toBe(1 + 3 * 32);
  });
});

describe("a complex value that would lose its imaginary part", () => {
  it.each([
    ["output o = assemble(conditional(«u» < 1, 1, 0)*dx)", "each side of '<' must be real"],
    ["output o = max(«u», 1)", "the argument of max must be real"],
    ["output o = bessel_j(0, «u»)", "the argument of bessel_j must be real"],
    ["error e = «assemble(u*dx)»", "an error must be real"],
    ["estimator eta = «u^2»*dx", "is complex, but a real value is needed"],
    ["unknown p in P(1) test q\nequation p*q*dx == «u*q»*dx", "the real unknown 'p'"],
    ["unknown p in P(1) test q\nequation p*q*dx == 0\ndirichlet p = «2j» on boundary()", "a real value is needed"],
    ["unknown p in P(1) test q\nequation p*q*dx == 0\nexact p = «2j»", "must be real"],
    ["unknown p in P(1) test q\nequation p*q*dx == 0\nconstraint p*dx == «2j»", "a real value is needed"],
    ["equation derivative(«1j*abs(u)^2»*dx) == 0", "neither real nor holomorphic"],
    ["solver tolerance=«1e-8j»", "a real value is needed"],
  ])("is an error in %s", async (lines, message) => {
    const source = solved + lines;
    const failure = await compile(source.replace(/[«»]/g, "")).catch((error) => error);
    expect(failure.message).toContain(message);
    expect(failure.message).toContain(`:${source.slice(0, source.indexOf("«")).split("\n").length}:`);
  });
});

describe("complex fields in a program", () => {
  const source = `${mesh}coefficient g in complex(RT(0))
unknown u in complex(RT(0)) test v
equation inner(u, v)*dx == 1j*inner(g, v)*dx
export M = (2 + 3j)*inner(u, v)*dx
export b = (2 + 3j)*1j*inner(g, v)*dx
export total = u[1]*dx`;

  it("are given and read by parts, and stored in pairs", async () => {
    const problem = link(await compile(source), { coefficients: { g: { real: [1, 2], imag: (x) => [x[0], x[1]] } } });
    await problem.solve();
    const near = (values) => Float64Array.from(values).reduce((all, value) => [...all, expect.closeTo(value, 12)], []);
    expect([...(await problem.evaluate("u", [[0.3, 0.6]]))]).toEqual(near([-0.3, 1, -0.6, 2]));
    expect([...problem.field("u.imag").evaluate([[0.3, 0.6]])]).toEqual(near([1, 2]));
    expectRelative(await problem.assemble("total.imag"), 2, 1e-12);
    expect([problem.unknowns, problem.rows]).toEqual([56, 112]);

    const { values } = problem.field("u");
    const { rowStarts, columns, values: entries } = await problem.assemble("M");
    const product = values.map((_, row) =>
      entries
        .subarray(rowStarts[row], rowStarts[row + 1])
        .reduce((sum, entry, at) => sum + entry * values[columns[rowStarts[row] + at]], 0),
    );
    expect([...product]).toEqual(near(await problem.assemble("b")));

    problem.setCoefficient("g", problem.field("u"));
    await problem.solve();
    expect([...(await problem.evaluate("u", [[0.3, 0.6]]))]).toEqual(near([-1, -0.3, -2, -0.6]));
  });
});
