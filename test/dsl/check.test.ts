// The rules of the language, each with a program that keeps it and one that breaks it.
import { describe, expect, it } from "vitest";
import { accepted, check, mixed, primal, rejected, solved, square } from "./check-support.js";

const cube = "mesh box([0, 0, 0], [1, 1, 1], cells=1)\n";
const halves = `${square}A = region(x[0] < 0.5)\nB = region() - A\nS = interface(A, B)\n`;
const estimated = `${solved}estimator theta = u^2*dx\n`;

// Each rule: its name, the common start, what is accepted, what is rejected, and words of the message.
// prettier-ignore
const rules = {
  names: [
    ["case matters", `${square}σ1 = 1\n`, "output o = σ1", "output o = «Σ1»", "did you mean 'σ1'?"],
    ["order does not matter, circles do", square, "a = b\nb = 1", "a = b\nb = «a»", "circle: a -> b -> a"],
    ["functions cannot recur", `${square}output o = f(1)\n`, "f(a) = g(a)\ng(a) = a", "f(a) = g(a)\ng(a) = «f»(a)", "circle"],
    ["one definition each", `${square}a = 1\n`, "a(b) = b", "«a» = 2", "defined twice; the first is on line 2"],
    ["functions and values are apart", `${square}unknown P in P(1) test v\n`, "equation P*v*dx == 0", "equation «DG»*v*dx == 0", "DG(k)"],
    ["built-in functions can be shadowed", square, "sin(a, b) = a\no = sin(1, 2)", "o = «sin(1, 2)»", "written sin(a)"],
    ["geometry is reserved", square, "f(x) = x^2\no = f(2)", "«hT» = 1", "is the cell diameter"],
    ["measures are reserved", square, "dy = 1", "«dS» = 1", "is a measure"],
    ["errors and outputs are values", `${solved}error e = L2(u)\n`, "output o = e/total\noutput p = o", "output o = «totl»", "'total'"],
    ["option words are free", "left = 1\nbulk = 2\n", "mesh rectangle([0, 0], [left, bulk], cells=1, diagonal=left)", "mesh rectangle([0, 0], [1, 1], cells=1, diagonal=«up»)", "right, left or crossed"],
    ["0 fits any shape", square, "a = [x, 0] + 0", "a = «x + 1»", "'x' is a vector of length 2 and '1' is a scalar"],
  ],
  statements: [
    ["a const is fixed", `${square}param m = 1\n`, "const k = 2*pi", "const k = «m»", "fixed at compile time"],
    ["a const may be a space or a switch", `${square}const V = DG(1)\nconst on_ = true\n`, "coefficient w in conditional(on_, V, P(1))", "const F = «1*dx»", "cannot be a form"],
    ["a param is a number", square, "param a = 1\nparam b = 2*a", "param a = «[1, 2]»", "must be a scalar"],
    ["a degree is a const", `${square}const k = 1\nparam m = 1\n`, "coefficient w in P(k)", "coefficient w in P(«m»)", "use a const"],
    ["a cell stands in for a mesh", "", "cell tetrahedron\na = x[2]", "cell «prism»", "tetrahedron or hexahedron"],
    ["the cell agrees with the mesh", "cell triangle\n", square, "mesh «box»([0, 0, 0], [1, 1, 1], cells=1)", "this is 3D"],
    ["an exact solution has its field's shape", solved, "exact u = x[0]\nf = div(grad(div(grad(exact(u)))))", "exact u = «x»", "must be a scalar"],
    ["an exact solution is data", mixed, "exact p = x[0]\nexact u = -grad(exact(p))", "exact u = -grad(«p»)", "write exact(p)"],
    ["an exact solution on cells has no normal", solved, "exact u = dot(x, x)", "exact u = dot(x, «n»)", "only on facets"],
    ["an initial value belongs to an unknown", solved, "initial u = 1", "initial «w» = 1", "not an unknown"],
    ["a side of an equation may be 0", primal, "equation 0 == u*v*dx", "equation «1» == u*v*dx", "no measure"],
    ["dirichlet sets a trace", mixed, "dirichlet u = x on boundary()\ndirichlet dot(u, n) = 1 on boundary()", "dirichlet «p» = 0 on boundary()", "no trace"],
    ["dirichlet sets a component", `${square}unknown u in vector(P(1)) test v\nequation dot(u, v)*dx == 0\n`, "dirichlet u[1] = 1 on boundary()", "dirichlet «u[0] + u[1]» = 1 on boundary()", "enters the equation as a ds term"],
    ["a flux is no Dirichlet condition", solved, "dirichlet u = n[0] on boundary()", "dirichlet «dot(grad(u), n)» = 1 on boundary()", "as a ds term"],
    ["dirichlet takes a part", solved, "dirichlet u = 1 on rim(boundary(x[0] == 0))", "dirichlet u = 1 on «x[0] == 0»", "write boundary(x[0] == 0)"],
    ["a constraint has an unknown", solved, "constraint u*dx == 1", "«constraint x[0]*dx == 1»", "needs a form with an unknown"],
    ["an estimator is a form", estimated, "estimator eta = theta + u^2*ds", "estimator eta = «u^2»", "no measure"],
    ["an estimator has no test function", solved, "estimator eta = 0", "estimator eta = u*«v»*dx", "cannot stand in an estimator"],
    ["an error is a number", solved, "error e = H1(u)\noutput o = grad(u)", "error e = «u - 1»", "take a norm"],
    ["an output is no form", solved, "export o = u*dx\nexport b = v*dx\nexport M = u*v*dx", "output o = «u*dx»", "assemble(FORM)"],
    ["solver options", solved, "solver tolerance=1e-8, max_iterations=5, monitor=u", "solver «tol»=1e-8", "it takes tolerance, max_iterations, monitor"],
    ["a study varies a param", `${solved}param m = 1\nconst k = 1\n`, "study m=[2, 7]", "study «k»=[1, 2]", "compare --vary k="],
    ["a study adapts by an estimator", estimated, "study adapt=theta, mark=bulk(0.5), refine=bisection, max_unknowns=99", "study adapt=«teta»", "did you mean 'theta'?"],
    ["marking", estimated, "study adapt=theta, mark=equidistribute, tolerance=0.1", "study adapt=theta, mark=«dorfler»(0.5)", "bulk(0.5)"],
  ],
  spaces: [
    ["P starts at 1", square, "V = DG(0)", "V = P(«0»)", "DG(0)"],
    ["BDM starts at 1", square, "V = RT(0)\nW = Nedelec(0)", "V = BDM(«0»)", "from 1 to 10"],
    ["Real has no degree", square, "V = vector(Real)", "V = «Real(0)»", "write Real alone"],
    ["variants take a scalar space", square, "V = traceless(DG(0))\nW = skew(P(1))\nT = tensor(RT(0))", "V = symmetric(«RT(0)»)", "tensor(RT(0))"],
    ["there are no product spaces", square, "V = vector(P(2))", "V = «P(2)»*P(1)", "one unknown for each space"],
    ["fields on facets", halves, "coefficient w in P(1) on coarsened(S)\no = L2(grad(w))", "coefficient w in «RT(0)» on S", "P, DG or Real"],
  ],
  parts: [
    ["a union joins parts of one kind", halves, "C = S + boundary(A)", "C = A + «S»", "expected a region"],
    ["an interface lies between regions", halves, "C = interface(B, A)", "C = interface(A, «S»)", "expected a region"],
    ["a region is a condition", halves, "k = conditional(A and x[1] > 0, 1000, 0.001)", "k = conditional(«S», 1, 2)", "a condition or a region"],
    ["parts are geometry", solved, 'C = boundary(3) + boundary("wall")', "C = region(«u» > 0)", "geometry alone"],
    ["cells for each axis", "", "mesh rectangle([0, 0], [1, 1], cells=[2, 3], remove=x[0] > x[1])", "mesh rectangle([0, 0], [1, 1], cells=«[2, 3, 4]»)", "one count or 2"],
  ],
  expressions: [
    ["indices start at 0", square, "a = I[1, 1] + x[0]", "a = «x[2]»", "from 0 to 1"],
    ["* is the matrix product", square, "a = dot(I*I*x, x)", "a = «x*x»", "write dot(a, b)"],
    ["tangent is 2D", "", `${square}a = L2(tangent)`, `${cube}a = «tangent»`, "cross(e, n)"],
    ["curl of a scalar is 2D", "", `${square}a = dot(curl(x[0]), x) + rot(x) + curl(x)`, `${cube}a = «curl(x[0])»`, "vector of length 3"],
    ["div and cross act on rows", cube, "a = div(I) + cross(I, x)*x + curl(I)*x", "a = «div(x[0])»", "'x[0]' is a scalar"],
    ["only the chosen branch is checked", square, "z = x[2]\na = conditional(dim == 2, 1, z + none)", "a = conditional(x[0] > 0, 1, «x[2]»)", "out of range"],
    ["and stops early at compile time", square, "C = boundary(dim == 3 and x[2] == 0 or x[0] == 0)", "C = boundary(dim == 2 and «x[2]» == 0)", "out of range"],
    ["a condition is no number", square, "a = conditional(not x[0] != 1, 1, 0)", "a = 2*«(x[0] < 1)»", "conditional(CONDITION, 1, 0)"],
    ["derivative takes an energy", primal, "equation derivative(u^4*dx) == 0", "equation derivative(u*«v»*dx) == 0", "an energy"],
    ["an equation cannot differentiate a norm", primal, "equation lagged(L2(u))*u*v*dx == v*dx", "equation L2(«u»)*u*v*dx == v*dx", "lagged"],
    ["reference() is for errors", solved, "error e = H1(u - reference(u))", "estimator t = «reference(u)»^2*dx", "errors and outputs"],
    ["project keeps the shape", mixed, "output o = project(u, vector(P(1)))", "output o = project(«u», P(1))", "must be a scalar"],
    ["a norm takes a measure", mixed, "output o = L2(p, ds) + Hdiv(u, dx(region()))", "output o = L2(p, «2»)", "a measure"],
  ],
  facets: [
    ["continuous fields have one value", solved, "a = u*hE*n[0]*dS + jump(grad(u), n)*dS", "a = «grad(u)»[0]*dS", "two-valued on dS"],
    ["so has the normal trace in H(div)", mixed, "a = dot(u, n)*avg(p)*dS", "a = dot(«u», tangent)*dS", "jump(), avg(), plus() or minus()"],
    ["hT has two values", square, "a = avg(hT)*dS + hT*ds", "a = «hT»*dS", "two-valued"],
    ["an interface takes fields from their side", `${halves}coefficient a in DG(0) on A\ncoefficient w in DG(0)\n`, "F = a*ds(S) + w*ds(S, side=B)", "F = «w»*ds(S)", "side=REGION"],
    ["the boundary has no jump", solved, "a = jump(u)*dS(degree=3)", "a = «jump(u)»*ds", "use dS"],
    ["dx takes a region", halves, "a = 1*dx(A, degree=2)", "a = 1*dx(«S»)", "expected a region"],
  ],
};

describe.each(Object.entries(rules))("%s", (_, cases) => {
  it.each(cases)("%s", (_, start, good, bad, message) => {
    accepted(start + good);
    rejected(start + bad, message);
  });
});

describe("the model", () => {
  it("takes powers before a leading minus, and from the right", () => {
    const { constants } = accepted(
      `${square}const a = -2^2\nconst b = 2**3**2\nconst c = 2^-1\nconst d = 8/2/2 - 1 - 1`,
    );
    expect(constants.map(({ value }) => value)).toEqual([-4, 512, 0.5, 0]);
  });

  it("puts total last, the file's own if it has one", () => {
    const { errors } = accepted(`${square}error total = 7\nerror a = 3\nerror b = 4`);
    expect(errors.map(({ name, value }) => [name, value.value])).toEqual([["a", 3], ["b", 4], ["total", 7]]); // prettier-ignore
    expect(accepted(`${square}error a = 3\nerror b = 4`).errors.at(-1).value.value).toBe(5);
  });

  it("checks an override in the place of the file's value", () => {
    const text = `${square}const V = P(1)\ncoefficient w in V\nplain = 1`;
    expect(accepted(text, { set: { V: "RT(2)" } }).fields[0].space).toMatchObject({ family: "RT", degree: 2 });
    expect(check(text, { set: { V: "RT(-1)" } }).errors).toMatchObject([{ file: "--set V", column: 4 }]);
    expect(check(text, { set: { v: "1" } }).errors[0].message).toMatch(/no const or param 'v'.*did you mean 'V'/);
    expect(check(text, { set: { plain: "2" } }).errors[0].message).toMatch(/write const or param before it/);
  });
});

describe("includes", () => {
  it("reads each file once", () => {
    const files = { a: 'include "c"', b: 'include "c"', c: "const k = 3" };
    expect(accepted(`${square}include "a"\ninclude "b"`, { files }).constants).toMatchObject([{ value: 3 }]);
  });

  it("reports a missing file, and not the names that it would define", () => {
    rejected(`${square}«include "data.form"»\noutput o = f`, "data.form does not exist");
  });

  it("shows a circle", () => {
    const files = { a: '\ninclude "b"', b: '\n\ninclude "a"' };
    expect(check(`${square}include "a"`, { files }).errors).toMatchObject([
      { file: "b", line: 3, column: 1, message: "circular include: a -> b -> a" },
    ]);
  });

  it("names the other file of a double definition", () => {
    expect(check(`include "a"\n${square}k = 2`, { files: { a: "\nk = 1" } }).errors).toMatchObject([
      { file: "main.form", line: 3, message: "'k' is defined twice; the first is on line 2 of a" },
    ]);
  });
});
