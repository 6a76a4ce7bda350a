import { createRequire } from "node:module";
import fc from "fast-check";
import { expect, test } from "vitest";
import { syntaxOf } from "../../report/typeset/tidy.js";
import type { Syntax } from "../../dsl/ast.js";

const math = createRequire(import.meta.url)("mathjs/lib/browser/math.js");

function bracketed(syntax: Syntax): string {
  if (syntax.kind === "name") return syntax.name;
  if (syntax.kind === "number") return `(${syntax.value})`;
  if (syntax.kind === "unary") return `(-${bracketed(syntax.operand)})`;
  if (syntax.kind === "binary") return `(${bracketed(syntax.left)} ${syntax.operator} ${bracketed(syntax.right)})`;
  if (syntax.kind === "call") return `${syntax.callee.name}(${syntax.operands.map(bracketed)})`;
  throw new Error(`unexpected ${syntax.kind}`);
}

test("tidying keeps the value of a formula", () => {
  const { formula } = fc.letrec<{ formula: string }>((tie) => ({
    formula: fc.oneof(
      { maxDepth: 5, depthSize: "max" },
      fc.constantFrom("x", "y", "pi", "p_0", "1", "(-1)", "2", "x^2", "y^0.5", "y^(-1)"),
      fc
        .tuple(tie("formula"), fc.constantFrom("+", "-", "*", "*"), tie("formula"))
        .map((parts) => `(${parts.join("")})`),
      fc.tuple(tie("formula"), fc.constantFrom("^1", "/3", "/x", "*(-1)")).map(([base, end]) => `((${base})${end})`),
      fc.tuple(fc.constantFrom("-", "atan"), tie("formula")).map(([head, operand]) => `(${head}(${operand}))`),
    ),
  }));
  const scope = { x: -0.7, y: 0.9, p_0: 1.3 };
  const property = fc.property(formula, (text) => {
    const expected = math.evaluate(text, scope);
    const actual = math.evaluate(bracketed(syntaxOf(math.parse(text), math)), scope);
    expect(Math.abs(actual - expected)).toBeLessThan(1e-12 * (1 + Math.abs(expected)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
