// Common mistakes: each is reported once, at its place, in the user's names and with the remedy.
import { describe, expect, it } from "vitest";
import { hintedNames } from "../../dist/dsl/check/unknown-names.js";
import { runSource } from "../support/forms.js";
import { check, primal, rejected, solved, square } from "./check-support.js";

describe("a mistake in an equation", () => {
  it.each([
    ["«kapa»*u*v*dx", "unknown name 'kapa'; did you mean 'kappa'?"],
    ["dot(«gard»(u), grad(v))*dx", "did you mean 'grad'?"],
    ["u*v*«dX»", "did you mean 'dx'?"],
    ["«(u + grad(u))»*v*dx", "'u' is a scalar and 'grad(u)' is a vector of length 2"],
    ["«inner(I, grad(v))»*dx", "'I' is a 2x2 tensor and 'grad(v)' is a vector of length 2"],
    ["«grad(u)*grad(v)»*dx", "write dot(a, b)"],
    ["«u*grad(v)»*dx", "contract it with dot() or inner()"],
    ["u*v*dx + «u*dx»", "the term 'u*dx' has no test function"],
    ["(u*v + «kappa»)*dx", "'kappa' has no test function"],
    ["«u*v*v»*dx", "two test functions, 'v' and 'v'"],
    ["sin(«v»)*dx", "must be linear in it"],
    ["u/«v»*dx", "must be linear in it"],
    ["«u*v» + v*dx", "'u*v' has no measure; multiply it by dx, ds or dS"],
    ["u*v*dx*«ds»", "two measures"],
    ["v*dx*«u»", "before the measure"],
    ["dot(«grad(u)», n)*v*dS", "'grad(u)' is two-valued on dS"],
    ["dot(grad(u), «n»)*v*dx", "'n' is defined only on facets, not in a cell integral; integrate with ds or dS"],
    ["v*ds(«1»)", "write boundary(1)"],
  ])("%s", (form, message) => rejected(`${primal}kappa = 2\nequation ${form} == 0`, message));

  it("names the integral that a definition far away does not suit", () => {
    rejected(`${primal}g = «n»[0]\n\nequation g*v*dx == 0`, "not in a cell integral (line 5)");
  });

  it("names the call in which a function's body fails", () => {
    rejected(`${primal}f(a) = «grad(a) + 1»\nequation f(u)*v*dx == 0`, "in the call of f on line 4");
  });

  it("finds a facet field in a cell integral", () => {
    rejected(`${solved}coefficient w in DG(0) on boundary()\na = «w»*dx`, "'w' lives only on facets");
  });

  it("finds an unknown whose test function is in no equation", () => {
    rejected(`${solved}unknown p in DG(0) test «q»`, "'q' is in no equation, so 'p' is undetermined");
  });
});

describe("a habit from UFL or FreeFEM", () => {
  it.each([
    ["a = u('+')", 5, "plus(u)"],
    ["a = grad(u)('-')", 12, "minus("],
    ["a = u.dx(0)", 6, "grad(u)[0]"],
    ["a = dx(u)", 5, "grad(u)[0]"],
    ["a = as_vector([1, 2])", 5, "[a, b]"],
    ["a = Identity(2)", 5, "write I"],
    ["a = TrialFunction(V)", 5, "unknown u in P(1) test v"],
    ["a = I.T", 6, "transpose(I)"],
    ["a = 2x", 6, "2*x"],
    ["a = 1 + y", 9, "x[1]"],
    ["a = sin(pi*x)", 9, "first coordinate is x[0]"],
    ["a = x^2", 5, "first coordinate is x[0]"],
    ["a = 1 - x", 5, "first coordinate is x[0]"],
    ["a = e^2", 5, "exp(a)"],
    ["a = 1/h", 7, "hT"],
    ["equation u*v*dx = v*dx", 17, "write '=='"],
    ["a = boundary(x[0] = 0)", 19, "write '=='"],
    ["exact(u) = 1", 1, "'exact u = ...'"],
  ])("%s", (line, column, remedy) => {
    expect(check(solved + line).errors).toMatchObject([{ line: 4, column, message: expect.stringContaining(remedy) }]);
  });
});

describe("a name that the language lacks", () => {
  const spaces = "the spaces are P(k), DG(k), DPC(k), CR(k), Bubble(k), RT(k), BDM(k), Nedelec(k), ";

  it.each([
    ["a = «cell_avg»(u)", "does not have it; write project(e, DG(0))"],
    ["a = «sech»(u)", "1/cosh(a)"],
    ["a = «log10»(u)", "log(a)/log(10)"],
    ["a = assemble(«CellVolume»*dx)", "is cell_volume"],
    ["a = «FacetArea»(u)", "is facet_area"],
    ["coefficient w in «BDFM»(1)", `unknown space 'BDFM'; ${spaces}`],
    ["V = «RTCF»", spaces],
    ["coefficient w in «Serendipity»(2)", spaces],
    ["coefficient w in vector(«Q2»)", spaces],
    ["const V = conditional(dim == 2, «Q»(1), P(1))\nW = V\ncoefficient w in W", spaces],
    ["a = project(u, «Q»(1))", spaces],
    ["coefficient w in «CG»(1)", "the continuous spaces are P(1)"],
    ["coefficient w in «Nedelc»(1)", "did you mean 'Nedelec'?"],
    ["Flux = RT(0)\ncoefficient w in «flux»", "did you mean 'Flux'?"],
    ["coefficient w in P(«k»)", "unknown name 'k'"],
  ])("%s", (lines, message) => rejected(solved + lines, message));

  it.each(["cas2d(u)", "sinh2d(u)", "dim2d", "map(u)", "gran(u)", "gamma"])("%s is taken for no slip", (text) => {
    expect(check(`${solved}a = ${text}`).errors).toMatchObject([
      { message: expect.stringMatching(/^unknown \w+ '\w+'$/) },
    ]);
  });

  it("has a hint only while it is lacking", () => {
    const messages = hintedNames.map((name) => check(`${solved}a = ${name}(u)`).errors[0]?.message);
    expect(messages).toEqual(
      hintedNames.map((name) => expect.stringMatching(`^unknown \\w+ '${name}'[:;] (?!did you)`)),
    );
  });

  it("has a formula in its hint that gives the function's value", async () => {
    const exact = {
      ...{ ceil: Math.ceil, round: Math.round, log2: Math.log2, log10: Math.log10 },
      ...{ log1p: Math.log1p, expm1: Math.expm1, cbrt: Math.cbrt, csch: (a) => 1 / Math.sinh(a) },
    };
    const lines = Object.keys(exact).map((name) => {
      const formula = check(`${solved}b = ${name}(1)`).errors[0].message.split("; write ")[1];
      return `${name}(a) = ${formula}\noutput ${name} = ${name}(0.4)`;
    });
    const [{ outputs }] = await runSource(solved + lines.join("\n"));
    for (const [name, function_] of Object.entries(exact)) expect(outputs[name]).toBeCloseTo(function_(0.4), 13);
  });
});

describe("several mistakes", () => {
  it("are all reported, in reading order", () => {
    rejected(
      `${primal}output o = «ff» + «gg»*2\nequation «u*v» == 0\nestimator t = «hT»*dS\nstudy «level»=2`,
      ...["'ff'", "'gg'", "no measure", "two-valued", "'levels'"],
    );
  });

  it("include those after a syntax error", () => {
    const { errors } = check(`${primal}f = 2x\ng = f + 1\nequation f*g*v*dx == k*v*dx`);
    expect(errors.map(({ line, column }) => [line, column])).toEqual([[3, 6], [5, 22]]); // prettier-ignore
  });
});

describe("one mistake brings no others", () => {
  it.each([
    [`${primal}f = «sine»(x[0])\ng = f*f\nequation g*u*v*dx == f*v*dx\nerror e = L2(g)`, "unknown function"],
    [`${square}unknown u in «P1» test v\nequation u*v*dx == 0\nexact u = 1\ndirichlet u = 0 on boundary()`, "P(1)"],
    ["param «n» = 4\nmesh rectangle([0, 0], [1, 1], cells=n)\noutput o = assemble(n*dx)\nstudy n=[1, 2]", "normal"],
    [`${square}unknown u in P(1) test «u»\nequation u*u*dx == u*dx`, "defined twice"],
    [`${solved}unknown «u» in RT(0) test w\nequation dot(u, w)*dx == 0`, "defined twice"],
    [`${square}f(a) = a\n«f»(a, b) = b\noutput o = f(1, 2)`, "defined twice"],
    [`${solved}error a = L2(u - «exact(u)»)\nerror b = H1(u - exact(u))`, "add 'exact u = ...'"],
    ["«mesh = rectangle([0, 0], [1, 1], cells=2)»\nunknown u in P(1) test v\nequation u*v*dx == 0", "no '='"],
    ["«»unknown u in P(1) test v\nequation u*v*dx == x[0]*v*dx", "there is no mesh"],
    ["«$MeshFormat»\n4.1 0 8\n$EndMeshFormat", "a Gmsh mesh, not a .form file"],
  ])("%s", (program, message) => rejected(program, message));
});
