// Builds expression trees: operator precedence, literals, and the limits on a tree's size.

import type { BinaryOperator, Call, Option, Syntax } from "../ast.js";
import type { Token } from "../lexer.js";
import { MAX_EXPRESSION_DEPTH, MAX_NESTING, MAX_SOURCE_SIZE } from "../limits.js";
import type { Span } from "../source.js";
import { Fault, quote, spanning } from "./fault.js";

/** An operand, with the binary operator and the signs that stand before it. */
export interface Term {
  readonly infix?: Token;
  readonly prefixes: readonly Token[];
  readonly operand: Syntax;
}

const comparing = 4;
// prettier-ignore
const infixPrecedence: Record<BinaryOperator, number> = {
  or: 1, and: 2,
  "<": comparing, "<=": comparing, ">": comparing, ">=": comparing, "==": comparing, "!=": comparing,
  "+": 5, "-": 5, "*": 6, "/": 6, "^": 8,
};
const prefixPrecedence: Record<string, number> = { not: 3, "+": 7, "-": 7 };

/** Applies precedence with explicit stacks, so that no chain of operators can overflow the call stack. */
export function combine(terms: readonly Term[]): Syntax {
  if (terms.length === 1 && terms[0].prefixes.length === 0) return terms[0].operand;
  const operands: Syntax[] = [];
  // `middle` is the b of a < b < c, while the second comparison waits for its right side.
  const waiting: { token: Token; precedence: number; unary?: boolean; middle?: Syntax }[] = [];
  const reduce = (): void => {
    const { token, unary, middle } = waiting.pop()!;
    const right = operands.pop()!;
    if (unary) operands.push(applyPrefix(token, right));
    else if (middle) operands.push(binary("and", operands.pop()!, binary(token.image, middle, right)));
    else operands.push(binary(token.image, operands.pop()!, right));
  };
  for (const { infix, prefixes, operand } of terms) {
    if (infix) {
      const precedence = infixPrecedence[infix.image as BinaryOperator];
      let middle: Syntax | undefined;
      // Nothing binds tighter than a power, and it groups to the right.
      while (infix.image !== "^" && waiting.length > 0 && waiting[waiting.length - 1].precedence >= precedence) {
        if (precedence === comparing && waiting[waiting.length - 1].precedence === comparing) middle = operands.at(-1);
        reduce();
      }
      waiting.push({ token: infix, precedence, middle });
    }
    if (prefixes.length > MAX_NESTING) {
      throw new Fault(`signs and 'not' nest more than ${MAX_NESTING} deep`, prefixes[MAX_NESTING].span);
    }
    for (const token of prefixes) waiting.push({ token, precedence: prefixPrecedence[token.image], unary: true });
    operands.push(operand);
  }
  while (waiting.length > 0) reduce();
  return operands[0];
}

function binary(operator: string, left: Syntax, right: Syntax): Syntax {
  const span = spanning(left, right);
  return measured({ kind: "binary", operator: operator as BinaryOperator, left, right, span }, [left, right]);
}

function applyPrefix(token: Token, operand: Syntax): Syntax {
  const span = spanning(token, operand);
  if (token.image === "+") return widened(operand, span);
  return measured({ kind: "unary", operator: token.image as "-" | "not", operand, span }, [operand]);
}

const extents = new WeakMap<Syntax, { depth: number; size: number }>();

/** Checks a new node against the limits. Its size counts too, as chained comparisons repeat their middle operand. */
export function measured<Node extends Syntax>(node: Node, children: readonly Syntax[]): Node {
  let [depth, size] = [1, 1];
  for (const child of children) {
    const extent = extents.get(child);
    depth = Math.max(depth, 1 + (extent?.depth ?? 1));
    size += extent?.size ?? 1;
  }
  const remedy = "give parts of it names of their own";
  if (depth > MAX_EXPRESSION_DEPTH) {
    throw new Fault(
      `this expression chains more than ${MAX_EXPRESSION_DEPTH} terms or operations; ${remedy}`,
      node.span,
    );
  }
  if (size > MAX_SOURCE_SIZE) throw new Fault(`this expression is too large; ${remedy}`, node.span);
  extents.set(node, { depth, size });
  return node;
}

/** The same expression over a longer stretch of source. */
export function widened(node: Syntax, span: Span): Syntax {
  const copy = { ...node, span };
  const extent = extents.get(node);
  if (extent) extents.set(copy, extent);
  return copy;
}

export function numberOf({ image, span }: Token): Syntax {
  const value = Number.parseFloat(image);
  if (value === Infinity) throw new Fault(`${quote(image)} is too large; numbers end near 1.8e308`, span);
  if (value === 0 && /^[0.]*[1-9]/.test(image)) {
    throw new Fault(`${quote(image)} is too small to tell from 0; numbers end near 5e-324`, span);
  }
  return { kind: "number", value, ...(image.endsWith("j") && { imaginary: true }), span };
}

export function callOf(callee: Call["callee"], items: readonly (Syntax | Option)[], span: Span): Call {
  const operands: Syntax[] = [];
  const options: Option[] = [];
  for (const item of items) {
    if (!("kind" in item)) options.push(item);
    else if (options.length === 0) operands.push(item);
    else {
      const { name, value } = options[options.length - 1];
      const remedy = "put it after the other arguments, or write '==' to compare";
      throw new Fault(`${quote(name.name + "=")} sets an option; ${remedy}`, spanning(name, value));
    }
  }
  requireDistinct(
    "option",
    options.map((option) => option.name),
  );
  return measured(
    { kind: "call", callee, operands, options, span },
    operands.concat(options.map(({ value }) => value)),
  );
}

export function requireDistinct(role: "option" | "parameter", names: readonly Call["callee"][]): void {
  const seen = new Set<string>();
  for (const { name, span } of names) {
    if (seen.has(name)) throw new Fault(`the ${role} ${quote(name)} is given twice`, span);
    seen.add(name);
  }
}
