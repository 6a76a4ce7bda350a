import { describe, expect, test } from "vitest";
import { MAX_EXPRESSION_DEPTH, MAX_NESTING, MAX_SOURCE_SIZE, MAX_SYNTAX_ERRORS } from "../../dsl/limits.js";
import { parseExpression } from "../../dsl/parser.js";
import { positionOf } from "../../dsl/source.js";
import { parseText, showStatement } from "./parser-support.js";

describe("a mistake gets one message, at the «place», and spares its neighbours", () => {
  test.each([
    ["a = u«.dx»(1)", "'grad(u)[1]'"],
    ["a = A«.T»*b", "'transpose(A)'"],
    ["a = A«'»*B'", "'transpose(A)'"],
    ["a = N«.y»", "'N[1]'"],
    ["a = ufl«.sin»(b)", "'sin(...)'"],
    ["a = 2«x»", "'2*x'"],
    ["a = 2«(»x)", "'2*(...)'"],
    ["a = (b + c)«(»d)", "'(...)*(...)'"],
    ["a = [1 «2»]", "an operator or a ','"],
    ["a = grad(u)«('+')»", "'plus(...)'"],
    ['a = u[0]«("-")»', "'minus(...)'"],
    ["a = int2d(Th)«(»u*v)", "'(...)*dx'"],
    ["a = b «if» c else d", "conditional("],
    ["equation a*dx «=» f*dx", "write '=='"],
    ["constraint p*dx «=» 0", "write '=='"],
    ["A = boundary(x[0] «=» 0)", "write '=='"],
    ["a = conditional(«k = 0», 1, 2)", "write '=='"],
    ["dirichlet u «==» 0 on A", "write '='"],
    ["param nu «==» 1", "write '='"],
    ["a «==» 1", "takes '='"],
    ["equation a == b «==» c", "only one '=='"],
    ["equation a*«dx»", "add '== 0'"],
    ["«a*dx == 0»", "'equation FORM == FORM'"],
    ["a = b «&&» c", "write 'and'"],
    ["a = b «||» c", "write 'or'"],
    ["a = «!»b", "write 'not'"],
    ["a «+=» 1", "defined once"],
    ["a = 1 «//» it's (one", "starts with '#'"],
    ["a = f(1 «//» one)", "starts with '#'"],
    ["«/*» note */", "starts with '#'"],
    ["a = 1«;»", "remove the ';'"],
    ["a = 1 «\\»\n  + 2", "indent"],
    ["a = (1«,» 2)", "'[a, b]'"],
    ["a = 0«,»5", "'0.5'"],
    ["a«,» b = 1", "one name on each line"],
    ["param a = 1«,» b = 2", "one name on each line"],
    ["«from» ufl import *", "nothing needs importing"],
    ["«real» a = 1;", "'name = value'"],
    ["unknown u in P(1«)»", "add 'test v'"],
    ["unknown u in P(1) «tset» v", "did you mean 'test'?"],
    ["unknown u in P(1) test v «on» A", "goes before 'test'"],
    ["unknown u in «test» v", "expected a value before 'test'"],
    ["unknown u «=» P(1)", "'unknown u in SPACE test v'"],
    ["coefficient w in P(1) «test» v", "no test function"],
    ["dirichlet u = «0»", "add 'on PART'"],
    ["dirichlet u = 0 «in» A", "expected 'on'"],
    ["«unknwon» u in P(1) test v", "did you mean 'unknown'?"],
    ["«Equation» -a*dx == 0", "did you mean 'equation'?"],
    ["«parameter» nu = 1", "did you mean 'param'?"],
    ["«plot» u", "start with one of include, const"],
    ["study levels=5 «m»=3", "add a ','"],
    ["study levels=5, «levels»=3", "given twice"],
    ["a = f(b=1, «b»=2)", "given twice"],
    ["f(a, «a») = 1", "given twice"],
    ["«u[0]» = 1", "only a name"],
    ["«not» = 1", "is an operator"],
    ["include «other».form", "in quotes"],
    ["a = x«²»", "'^2'"],
    ["a = x«⁻¹»", "'^-1'"],
    ["a = A«ᵀ»", "'transpose(A)'"],
    ["a = u«·»v", "'dot(a, b)'"],
    ["a = «∇»u", "'grad(u)'"],
    ["a = «😀»", "cannot stand here"],
    ["a = «\u0000»", "U+0000"],
    ["a = «1e999»", "too large"],
    ["a = «1e-999»", "too small"],
    ["a = «1.2.3»", "not a number"],
    ['a = file(«"b.msh)»', "no closing quote"],
    ["a = «*» 2", "expected a value, but found '*'"],
    ["a = 1 «+»", "expected a value after '+'"],
    ["a = u[«]»", "expected a value"],
    ["a = f(b,«,» c)", "expected a value"],
    ["«mesh»", "'mesh rectangle("],
    ["a = f«(»g(1) + 2", "never closed"],
    ["a = «[»1,", "never closed"],
    ["a = [1, 2«)»", "expected ']' to close the '[' at line 2, column 5"],
    ["a = 1«)»", "no opening bracket"],
    ["a = 1\n«+» 2", "indent it"],
    ["a = 1\n«-» 2\n- 3", "indent it"],
    ["equation a\n«==» b", "indent it"],
    ["dirichlet u = 0\n«on» A", "indent it"],
    ["a = 1\n  «b» = 2", "this line is indented"],
  ])("%j", (marked, remedy) => {
    const text = `before = 1\n${marked}\nafter = 2`;
    const { statements, diagnostics } = parseText(text.replace(/[«»]/g, ""));
    expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining(remedy)]);
    expect(diagnostics[0].span).toMatchObject({ start: text.indexOf("«"), end: text.indexOf("»") - 1 });
    expect(statements.map(({ kind }) => kind)).toEqual(["definition", "broken", "definition"]);
  });
});

describe("recovery", () => {
  test.each([
    ["a = 1 +", "a"],
    ["f(a + 1) = 2", "f"],
    ["a == 1", "a"],
    ["param a = 1, b = 2", "a, b"],
    ["a = 1; const b = 2", "a, b"],
    ["a = 1\n  b = 2", "a, b"],
    ["real a = 1", "a"],
    ["unknown u in P(1 test v", "u, v"],
    ["unknown u in P(1) tset v", "u, v"],
    ["unknwon u in P(1) test v", "u, v"],
    ["unknown u, p in V test v, q", "u, p, v, q"],
    ["dirichlet u = 0", ""],
    ["exact u = 2x", ""],
    ["a*dx", ""],
  ])("%j meant to define {%s}", (text, names) => {
    expect(parseText(text).statements.map(showStatement)).toEqual([`broken names:{${names}}`]);
  });

  test("reports every faulty statement of a file", () => {
    const { statements, diagnostics } = parseText("a = f(1,\nb = 2x\nc = [3,\nequation -d == 0\ne = (\nstudy levels=");
    expect(statements.map(({ kind }) => kind).join()).toBe("broken,broken,broken,equation,broken,broken");
    expect(diagnostics.map(({ span }) => Object.values(positionOf(span)).join(":"))).toEqual([
      "1:6",
      "2:6",
      "3:5",
      "5:5",
      "6:13",
    ]);
  });

  test.each([
    ["", "found nothing", 0],
    ["1 +", "expected a value", 2],
    ["(1", "never closed", 0],
    ["1\n2", "expected an operator", 2],
    ["a = 1", "write '=='", 2],
  ])("the lone expression %j", (text, message, start) => {
    const { expression, diagnostics } = parseExpression({ name: "--set", text });
    expect(expression).toBeUndefined();
    expect(diagnostics).toMatchObject([
      { severity: "error", message: expect.stringContaining(message), span: { start } },
    ]);
  });
});

describe("limits", () => {
  const messages = (value: string) => parseText(`a = ${value}`).diagnostics.map(({ message }) => message);
  const nest = (open: string, close: string) => (count: number) => open.repeat(count) + "1" + close.repeat(count);
  test.each([
    ["parentheses", nest("(", ")"), MAX_NESTING, "nest more than 100"],
    ["lists", nest("[0, ", "]"), MAX_NESTING, "nest more than 100"],
    ["options", nest("f(1,a=-", ")"), MAX_NESTING, "nest more than 100"],
    ["signs", nest("-", ""), MAX_NESTING, "nest more than 100"],
    ["negations", nest("not ", ""), MAX_NESTING, "nest more than 100"],
    ["sums", nest("1+", ""), MAX_EXPRESSION_DEPTH - 1, "more than 1000"],
    ["powers", nest("1^", ""), MAX_EXPRESSION_DEPTH - 1, "more than 1000"],
    ["indices", nest("", "[0]"), MAX_EXPRESSION_DEPTH - 1, "more than 1000"],
  ])("%s", (_, build, limit, message) => {
    expect(messages(build(limit))).toEqual([]);
    for (const count of [limit + 1, 30_000]) expect(messages(build(count))).toEqual([expect.stringContaining(message)]);
  });

  test("depth adds up through brackets", () => {
    const sum = "+1".repeat(600);
    expect(messages(`(+f(b=[1${sum}]))${sum}`)).toEqual([expect.stringContaining("more than 1000")]);
  });

  test("chained comparisons cannot double a tree again and again", () => {
    expect(messages(nest("0 < f(", ") < 1")(60))).toEqual([expect.stringContaining("too large")]);
  });

  test("the size of a source", () => {
    const padded = (size: number) => "a = 1 #".padEnd(size);
    expect(parseText(padded(MAX_SOURCE_SIZE)).diagnostics).toEqual([]);
    expect(parseText(padded(MAX_SOURCE_SIZE + 1)).diagnostics[0].message).toContain("larger than 1 MB");
  });

  test("the number of errors, past which names are still collected", () => {
    const { statements, diagnostics } = parseText("1 2\n".repeat(5000) + "last = 1");
    expect(diagnostics).toHaveLength(MAX_SYNTAX_ERRORS + 1);
    expect(diagnostics.at(-1)!.message).toContain("the rest is skipped");
    expect(showStatement(statements.at(-1)!)).toBe("broken names:{last}");
  });
});
