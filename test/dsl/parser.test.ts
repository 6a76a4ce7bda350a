import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseExpression } from "../../dsl/parser.js";
import { textOf } from "../../dsl/source.js";
import { nearest } from "../../dsl/spelling.js";
import { parseText, sample, show, showStatement } from "./parser-support.js";

function read(text: string): string[] {
  const { statements, diagnostics } = parseText(text);
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  return statements.map(showStatement);
}

function expression(text: string) {
  const { expression, diagnostics } = parseExpression({ name: "--set", text });
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  return expression!;
}

describe("expressions", () => {
  test.each([
    ["a - b - c", "((a - b) - c)"],
    ["a / b * c", "((a / b) * c)"],
    ["a + b*c^d", "(a + (b * (c ^ d)))"],
    ["a^b**c", "(a ^ (b ^ c))"],
    ["-a^2", "(- (a ^ 2))"],
    ["-a*b", "((- a) * b)"],
    ["2^-1*c", "((2 ^ (- 1)) * c)"],
    ["a^-b^c", "(a ^ (- (b ^ c)))"],
    ["a/-b/c", "((a / (- b)) / c)"],
    ["+a - +b", "(a - b)"],
    ["a or b and not c == d", "(a or (b and (not (c == d))))"],
    ["not a and b", "((not a) and b)"],
    ["0 < a + 1 <= 2", "((0 < (a + 1)) and ((a + 1) <= 2))"],
    ["a < b < c < d", "(((a < b) and (b < c)) and (c < d))"],
    ["not a < b < c", "(not ((a < b) and (b < c)))"],
    ["(a < b) == c", "((a < b) == c)"],
    ["a < b and c < d", "((a < b) and (c < d))"],
    ["-A[i][j]^2", "(- (A[i][j] ^ 2))"],
    ["f(x)[0, 1,]", "f(x)[0, 1]"],
    ["[[a, b,], [c, d],][0]", "[[a, b], [c, d]][0]"],
    ["f(a == b, c, d=e == g,)", "f((a == b), c, d=(e == g))"],
    ["region()", "region()"],
    ["u('+')", 'u("+")'],
    ['file("C:\\new\\tank\'s #1.msh")', 'file("C:\\new\\tank\'s #1.msh")'],
    ["[1., .5, 1E-3, 1.e+2, 007, 0e999]", "[1, 0.5, 0.001, 100, 7, 0]"],
    ["σ₁ + κ1 + _a + 𝜎 + android + nothing + order", "((((((σ₁ + κ1) + _a) + 𝜎) + android) + nothing) + order)"],
    ["a ≤ b or a ≥ 2×b or a ≠ 1e−3", "(((a <= b) or (a >= (2 * b))) or (a != 0.001))"],
    ["a\n+ b", "(a + b)"],
  ])("%s", (text, expected) => expect(show(expression(text))).toBe(expected));

  test("a span covers its expression, with the parentheses", () => {
    const node = expression(" (a + 𝜎) * -f(c)[0] ");
    if (node.kind !== "binary") throw new Error("expected a product");
    expect([node, node.left, node.right].map(({ span }) => textOf(span))).toEqual([
      "(a + 𝜎) * -f(c)[0]",
      "(a + 𝜎)",
      "-f(c)[0]",
    ]);
  });

  test("a tree printed with as few parentheses as precedence allows reads back the same", () => {
    const levels = { or: 1, and: 2, "<": 4, "==": 4, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8 };
    const wrap = (node, level) => (node.level < level ? `(${node.text})` : node.text);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 5, depthSize: "large" },
        fc.constantFrom("a", "on", "2").map((text) => ({ text, full: text, level: 9 })),
        fc.tuple(fc.constantFrom("-", "not"), tie("tree")).map(([operator, operand]) => {
          const level = operator === "-" ? 7 : 3;
          return { text: `${operator} ${wrap(operand, level)}`, full: `(${operator} ${operand.full})`, level };
        }),
        fc.tuple(tie("tree"), fc.constantFrom(...Object.keys(levels)), tie("tree")).map(([left, operator, right]) => {
          const level = levels[operator];
          const text = `${wrap(left, level + Number(level === 4 || level === 8))} ${operator} ${wrap(right, level === 8 ? 7 : level + 1)}`;
          return { text, full: `(${left.full} ${operator} ${right.full})`, level };
        }),
      ),
    }));
    fc.assert(
      fc.property(tree, ({ text, full }) => show(expression(text)) === full),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe("statements", () => {
  test("every kind", () => {
    expect(read(sample)).toEqual([
      "include path:spaces.form",
      "const name:k value:0",
      "param name:ν value:0.001",
      "mesh value:rectangle([0, 0], [1, 1], cells=4, remove=((x[0] > 0.5) and (not (x[1] <= 0.5))))",
      "cell name:triangle",
      'definition name:Côté value:(boundary("left wall") - boundary((x[0] != 1)))',
      "unknown name:u space:RT(k) on:region() test:v",
      "coefficient name:w space:vector(P((k + 1)))",
      "exact name:u value:(- grad((sin((pi * x[0])) ^ 2)))",
      "initial name:u value:[0, 0]",
      "function name:law parameters:{a, b} value:conditional(((0 < a) and (a < 1)), a, b)",
      "equation left:((dot(u, v) * dx) - (((ν * grad(u)[0, 1]) * div(v)) * dx(degree=4))) right:0",
      "dirichlet target:dot(u, n) value:0 on:Côté",
      "constraint left:(div(u) * dx) right:0",
      "estimator name:θ value:(((hT ^ 2) * (div(u) ^ 2)) * dx)",
      "error name:e value:L2((u - exact(u)))",
      "output name:flux value:assemble((dot(u, n) * ds))",
      "export name:mass value:(dot(u, v) * dx)",
      "solver options:{tolerance=1e-8, monitor=u}",
      "study options:{levels=5}",
    ]);
  });

  test.each([
    ["error = 1", "definition name:error value:1"],
    ["error error = error", "error name:error value:error"],
    ["mesh(cell) = cell", "function name:mesh parameters:{cell} value:cell"],
    ["unknown in in in on on test test", "unknown name:in space:in on:on test:test"],
    ["dirichlet on = on on on", "dirichlet target:on value:on on:on"],
    ["equation (a + b)*dx == (c)", "equation left:((a + b) * dx) right:c"],
    ["equation(a) == -b", "equation left:a right:(- b)"],
    ["constructor = __proto__", "definition name:constructor value:__proto__"],
    ["include'a.form'", "include path:a.form"],
  ])("statement words are names elsewhere: %s", (text, expected) => expect(read(text)).toEqual([expected]));

  test("a span covers the statement without its comment", () => {
    const { statements } = parseText("  a = 1 +\n  2 # two\n  study levels=2");
    expect(statements.map(({ span }) => textOf(span))).toEqual(["a = 1 +\n  2", "study levels=2"]);
  });
});

describe("layout", () => {
  test.each(["", "\n\n", "# only a comment", " \t\u00a0\u200b"])("%j is empty", (text) =>
    expect(read(text)).toEqual([]),
  );

  test.each([
    "a = b +\nc",
    "a =\nb + c",
    "a\n  = b + c",
    "a = b\n + c",
    "a = b\n\t+ c",
    "a = b # one\n\n# two\n  + c",
    "a = (b\n+ c\n)",
    "    a = b\n\t\t+ c",
  ])("%j continues", (text) => {
    expect(read(text + "\nd = 1")).toEqual(["definition name:a value:(b + c)", "definition name:d value:1"]);
  });

  test.each([
    "mesh box(lo,\nhi,\ncells=2,\nremove=\nc\n)",
    "mesh box(\nlo, hi, cells\n= 2, remove=c)",
    "a = f(\nerror ,\nexact (u),\nmesh - 1)",
    "a = 1 +\nexact(u)",
    "study levels=5,\nadapt=theta",
    "unknown u in P(1)\n  on A\n  test v",
    "dirichlet u =\nerror on A",
    "a = b and\nnot\nc",
  ])("%j is one statement", (text) => expect(read(text)).toEqual(read(text.replaceAll("\n", " "))));

  test.each(["error e = 1", "equation -a == 0", "equation(a) == 0", "f(a) = 1", "output test = 1"])(
    "a trailing comma does not swallow %s",
    (next) => expect(read(`study levels=5,\n${next}`)).toEqual([...read("study levels=5"), ...read(next)]),
  );
});

describe("text as people paste it", () => {
  const variants: Record<string, (text: string) => string> = {
    tabs: (text) => text.replaceAll("    ", "\t").replaceAll(" = ", "\t=\t"),
    "uniform indentation": (text) => text.replace(/^/gm, "  "),
    "uniform indentation by tabs": (text) => text.replace(/^/gm, "\t"),
    "no final newline": (text) => text.trimEnd(),
    "non-breaking spaces": (text) => text.replaceAll(" ", "\u00a0"),
    "zero-width spaces everywhere": (text) => [...text].join("\u200b"),
    "curly double quotes": (text) => text.replace(/"(.*?)"/g, "“$1”"),
    "curly single quotes": (text) => text.replace(/"(.*?)"/g, "‘$1’"),
    "the Unicode minus": (text) => text.replaceAll("-", "−"),
    "en dashes": (text) => text.replaceAll("-", "–"),
    "decomposed accents": (text) => text.normalize("NFD"),
    "ligatures, asterisks and carets of a PDF": (text) =>
      text.replaceAll("ffi", "ﬃ").replaceAll("*", "∗").replaceAll("^", "ˆ"),
  };
  test.each(Object.keys(variants))("%s", (name) => {
    const text = variants[name](sample);
    expect(text).not.toBe(sample);
    expect(read(text)).toEqual(read(sample));
  });

  test("strings are composed, and keep their dashes", () => {
    expect(read('include "e\u0301 – l’eau.form"')).toEqual(["include path:é – l’eau.form"]);
  });

  test("spans point into the text as it was given", () => {
    const { diagnostics } = parseText("\u200ba\u200b = e\u0301 +\u200b $");
    expect(diagnostics.map(({ span }) => textOf(span))).toEqual(["$"]);
  });
});

describe("nearest", () => {
  const names = ["grad", "div", "dx", "hT", "transpose", "tangent", "tan", "μ"];
  test.each([
    ["gard", "grad"],
    ["Grad", "grad"],
    ["dive", "div"],
    ["ht", "hT"],
    ["µ", "μ"],
    ["transpsoed", "transpose"],
    ["tangnt", "tangent"],
    ["dy", undefined],
    ["grad", undefined],
    ["velocity", undefined],
    ["", undefined],
  ])("%s", (name, expected) => expect(nearest(name, names)).toBe(expected));

  test("prefers the closer name, then the earlier", () => {
    expect(nearest("presure", ["measure", "pressure"])).toBe("pressure");
    expect(nearest("sifn", ["sin", "sign"])).toBe("sin");
  });
});
