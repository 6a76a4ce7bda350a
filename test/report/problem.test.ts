import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { typesetData } from "../../report/typeset/data.js";
import type { Markup } from "../../report/markup.js";
import { Problem } from "../../report/typeset/problem.js";
import { parse } from "../../dsl/parser.js";

/** MathML as a line of text: scripts as `_{}` and `^{}`, fractions as `{}/{}`, bold letters as plain ones. */
function spoken({ source }: Markup): string[] {
  const lines: string[] = [];
  const open: { tag: string; parts: string[] }[] = [{ tag: "", parts: [] }];
  for (const [, closing, tag, text] of source.replaceAll("<wbr>", "").matchAll(/<(\/?)(\w+)[^>]*>|([^<]+)/g)) {
    if (text) open.at(-1)!.parts.push(text.replaceAll("&lt;", "<").replaceAll("&gt;", ">"));
    else if (!closing) open.push({ tag, parts: [] });
    else {
      const { parts } = open.pop()!;
      const [a, b, c] = parts;
      const shapes = {
        msub: `${a}_{${b}}`,
        msup: `${a}^{${b}}`,
        msubsup: `${a}_{${b}}^{${c}}`,
        mfrac: `{${a}}/{${b}}`,
        msqrt: `√${parts.join("")}`,
      };
      const whole = shapes[tag as keyof typeof shapes] ?? parts.join("");
      open.at(-1)!.parts.push(whole);
      if (tag === "p") lines.push(whole);
    }
  }
  return (lines.length > 0 ? lines : [open[0].parts.join("")]).map((line) =>
    line.normalize("NFKC").replace(/[\s\u2061]/g, ""),
  );
}

function problemOf(text: string): Problem {
  const { statements, diagnostics } = parse({ name: "test.form", text });
  expect(diagnostics).toEqual([]);
  return new Problem({ statements }, {}, 2);
}

describe("statements", () => {
  test.for([
    ["a - (b - c)", "a−(b−c)"],
    ["a - -b*c", "a+bc"],
    ["-(a + b)*c", "−(a+b)c"],
    ["a*(-b + c)", "a(−b+c)"],
    ["-a^2 + (-a)^2", "−a^{2}+(−a)^{2}"],
    ["(a^b)^c + a^b^c", "(a^{b})^{c}+a^{b^{c}}"],
    ["(a/b)^(2/3)", "({a}/{b})^{2/3}"],
    ["a/b/c", "{{a}/{b}}/{c}"],
    ["2*3*a", "2⋅3a"],
    ["2*(1/3)", "2⋅{1}/{3}"],
    ["1e-8*a + 2.5e7^2", "10^{−8}a+(2.5⋅10^{7})^{2}"],
    ["kappa1*sigma_D*GammaN", "κ_{1}σ_{D}Γ_{N}"],
    ["div(u)*q - q*div(u) + div(q*u)", "(divu)q−qdivu+div(qu)"],
    ["dot(a, b)*dot(c, d)", "(a⋅b)(c⋅d)"],
    ["dot(cross(a, b), c + d)", "(a×b)⋅(c+d)"],
    ["div(grad(u))^2 - div(grad(u) + w)", "(Δu)^{2}−div(∇u+w)"],
    ["grad(u)[0, 1] + grad(u[0])", "(∇u)_{0,1}+∇u_{0}"],
    ["hE*jump(dot(u, n))^2", "h_{E}⟦u⋅n⟧^{2}"],
    ["norm(a - b)^2 + L2(a, ds(G))", "|a−b|^{2}+‖a‖_{L^{2},G}"],
    ["-(a + b)*dx/2 - 3*(c*ds(G))", "−∫_{Ω}{a+b}/{2}dx−∫_{G}3cds"],
    ["2*(a*dx + b*ds)", "2(∫_{Ω}adx+∫_{∂Ω}bds)"],
    ["boundary() - boundary(x[0] < 1)", "∂Ω∖{x∈∂Ω:x_{0}<1}"],
    ["conditional((a < 1 or b > 2) and c != 3, 4, 5)", "{4if(a<1orb>2)andc≠35otherwise"],
  ])("%s", ([source, expected]) => {
    expect(spoken(problemOf(`F = ${source}`).section)).toEqual([`F=${expected}`.normalize("NFKC")]);
  });

  test("a method reads as in a paper", () => {
    const problem = problemOf(
      [
        "unknown u in P(k) test v",
        "unknown sigma in tensor(RT(0)) test tau",
        "wall = ds(Gamma)",
        "equation inner(grad(u), grad(v))*dx + inner(sigma, tau)*dx == g*v*wall",
        "dirichlet u = exact(u) on Gamma_D",
        "twice(u) = 2*u",
        "estimator eta = hT^2*f^2*dx + jump(u)^2*dS",
      ].join("\n"),
    );
    expect(spoken(problem.section)).toEqual([
      "u_{h}∈P_{k}withtestfunctionv_{h}",
      "σ_{h}∈tensor(RT_{0})withtestfunctionτ_{h}",
      "∫_{Ω}∇u_{h}⋅∇v_{h}dx+∫_{Ω}σ_{h}:τ_{h}dx=∫_{Γ}gv_{h}ds",
      "u_{h}=uonΓ_{D}",
      "wall=ds|_{Γ}",
      "twice(u)=2u",
      "η_{T}^{2}=∫_{T}h_{T}^{2}f^{2}dx+∫_{∂T∖∂Ω}⟦u_{h}⟧^{2}ds",
    ]);
  });

  test("a named part of an estimator is over one cell too", () => {
    expect(spoken(problemOf("B = f*dx\nestimator eta = B + g*ds").section)).toEqual([
      "B_{T}=∫_{T}fdx",
      "η_{T}^{2}=B_{T}+∫_{∂T∩∂Ω}gds",
    ]);
  });

  test("a user's function hides the notation of the built-in one", () => {
    expect(spoken(problemOf("norm(a) = a\nF = norm(b)").section)).toContain("F=norm(b)");
  });

  test("an integral with no part is over where its fields live", () => {
    const head =
      "A = region(x[0] < 1)\nunknown u in P(1) on A test v\nunknown m in DG(0) on coarsened(G) test l\nr = 2*u\n";
    const shown = (form: string) => spoken(problemOf(head + form).section).at(-1);
    expect(shown("F = r*dx + exact(u)*dx")).toBe("F=∫_{A}rdx+∫_{Ω}udx");
    expect(shown("F = v*ds + l*u*ds")).toBe("F=∫_{∂Ω∩∂A}v_{h}ds+∫_{G}l_{h}u_{h}ds");
    expect(shown("F(w) = w*dx")).toBe("F(w)=∫_{}wdx");
  });
});

describe("derived data", () => {
  const shown = (components: string[], shape: number[] = []) =>
    typesetData({ data: [{ name: "f", components, shape }], symbols: { p_0: "nu" } }).flatMap(spoken);

  test("are simplified, and printed in the user's names", () => {
    expect(shown(["p_0*x + 0*y + p_0*x", "-(-(z*1))"], [2])).toEqual(["f_{0}=2νx_{0}", "f_{1}=x_{2}"]);
  });

  test("have their factors in the customary order", () => {
    expect(shown(["sin(x)*y*pi*2/3"])).toEqual(["f={2}/{3}πx_{1}sin(x_{0})"]);
  });

  test("are tidied even where mathjs does not simplify them", () => {
    expect(shown(["x < 0 ? (-1)*((1*pi^1)*(x*x^2)) + (y + (-2)*(-1)*z) : 1*1"])).toEqual([
      "f={−πx_{0}^{3}+x_{1}+2x_{2}ifx_{0}<01otherwise",
    ]);
  });

  test("keep their value where mathjs would change it", () => {
    expect(shown(["1e-20*x"])).toEqual(["f=10^{−20}x_{0}"]);
    expect(shown(["(x^2)^0.5"])).toEqual(["f=√x_{0}^{2}"]);
  });

  test("that mathjs cannot read are shown as they are", () => {
    expect(shown(["x === y"])).toEqual(["f=x===y"]);
  });

  test("are simplified by their size alone, and left as they are where that could take hours", () => {
    const nested = (depth) => Array.from({ length: depth }).reduce((inner) => `sin(${inner})`, "x + x");
    expect(shown([nested(10)])[0]).toContain("2x_{0}");
    expect(shown([nested(30)])[0]).toContain("x_{0}+x_{0}");
    expect(shown(["((x + 3) - x)^(1e9 + y - y)"])[0]).toContain("x_{0}+3");
    const alternating = Array.from({ length: 38 }).reduce((inner) => `(y + (-1)*${inner})`, "x");
    expect(shown([alternating])[0].match(/x_\{1\}/g)).toHaveLength(38);
  });

  test("are left out past a size", () => {
    const long = Array.from({ length: 500 }, (_, index) => `sin(${index}*x)`).join("+");
    expect(shown(["", long], [1, 2])).toEqual(["f_{0,0}istoolongtoshow", "f_{0,1}istoolongtoshow"]);
  });
});

test("every statement of the shipped forms is typeset", () => {
  const folder = new URL("../../forms/", import.meta.url);
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".form"));
  expect(files.length).toBeGreaterThan(0);
  for (const file of files) {
    expect(problemOf(readFileSync(new URL(file, folder), "utf8")).section.source, file).not.toContain("<code>");
  }
});
