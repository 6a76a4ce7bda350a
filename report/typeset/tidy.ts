// From the trees of mathjs to ours, in the shape that one would write by hand. Every value here is a scalar.
import type * as Mathjs from "mathjs";
import type { BinaryOperator, Name, Syntax } from "../../dsl/ast.js";

const span = { source: { name: "", text: "" }, start: 0, end: 0 };
const name = (text: string): Name => ({ kind: "name", name: text, span });
const number = (value: number): Syntax => ({ kind: "number", value, span });
const negated = (operand: Syntax): Syntax => ({ kind: "unary", operator: "-", operand, span });
const call = (callee: string, operands: Syntax[]): Syntax => ({
  kind: "call",
  callee: name(callee),
  operands,
  options: [],
  span,
});
const binary = (operator: BinaryOperator, left: Syntax, right: Syntax): Syntax => ({
  kind: "binary",
  operator,
  left,
  right,
  span,
});
const isNumber = (syntax: Syntax, value: number): boolean => syntax.kind === "number" && syntax.value === value;

export function syntaxOf(node: Mathjs.MathNode, math: typeof Mathjs): Syntax {
  const all = (nodes: readonly Mathjs.MathNode[]): Syntax[] => nodes.map((child) => syntaxOf(child, math));
  if (math.isParenthesisNode(node)) return syntaxOf(node.content, math);
  if (math.isFunctionNode(node)) return call(node.fn.name, all(node.args));
  if (math.isConditionalNode(node)) return call("conditional", all([node.condition, node.trueExpr, node.falseExpr]));
  if (math.isConstantNode(node) && typeof node.value === "number") {
    const size = number(Number(Math.abs(node.value).toPrecision(12)));
    return node.value < 0 ? negated(size) : size;
  }
  if (!math.isOperatorNode(node)) return name(node.toString());

  const operator: string = node.op;
  const operands = all(node.args);
  const [left, right] = operands;
  if (!right) return operator === "-" || operator === "not" ? { kind: "unary", operator, operand: left, span } : left;
  switch (operator) {
    case "+":
      return operands.reduce(sumOf);
    case "*":
      return productOf(operands);
    case "^":
      return isNumber(right, 1) ? left : isNumber(right, 0.5) ? call("sqrt", [left]) : binary("^", left, right);
    case "/":
      return quotientOf(left, right);
    default:
      return operands.reduce((one, other) => binary(operator as BinaryOperator, one, other));
  }
}

/** a + (b - c) as a + b - c. */
function sumOf(left: Syntax, right: Syntax): Syntax {
  if (right.kind !== "binary" || (right.operator !== "+" && right.operator !== "-")) return binary("+", left, right);
  return binary(right.operator, sumOf(left, right.left), right.right);
}

/** With a factor -1 for each minus sign. */
function factorsOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === "unary" && syntax.operator === "-") return [number(-1), ...factorsOf(syntax.operand)];
  return syntax.kind === "binary" && syntax.operator === "*"
    ? [syntax.left, syntax.right].flatMap(factorsOf)
    : [syntax];
}

/** The customary order of factors: numbers, π, params, coordinates, sums, functions. */
function placeOf(factor: Syntax): number {
  if (factor.kind === "number") return 0;
  if (factor.kind === "name") return factor.name === "pi" ? 1 : factor.name.startsWith("p_") ? 2 : 3;
  if (factor.kind === "unary") return placeOf(factor.operand);
  if (factor.kind !== "binary") return 5;
  return factor.operator === "^" || factor.operator === "/" ? placeOf(factor.left) : 4;
}

/** One sign, no factor 1, and one whole power of each symbol. */
function productOf(operands: readonly Syntax[]): Syntax {
  let negative = false;
  const powers = new Map<string, number>();
  const factors: Syntax[] = [];
  for (const factor of operands.flatMap(factorsOf)) {
    const [base, power] =
      factor.kind === "binary" && factor.operator === "^" ? [factor.left, factor.right] : [factor, number(1)];
    if (base.kind === "name" && power.kind === "number" && Number.isInteger(power.value)) {
      powers.set(base.name, (powers.get(base.name) ?? 0) + power.value);
    } else if (isNumber(factor, -1)) negative = !negative;
    else if (!isNumber(factor, 1)) factors.push(factor);
  }
  for (const [symbol, power] of [...powers].sort())
    factors.push(power === 1 ? name(symbol) : binary("^", name(symbol), number(power)));
  const [first = number(1), ...rest] = factors.sort((one, other) => placeOf(one) - placeOf(other));
  const product = rest.reduce((left, right) => binary("*", left, right), first);
  return negative ? negated(product) : product;
}

/** 2(a + b)/3 reads better with the fraction in front. */
function quotientOf(above: Syntax, below: Syntax): Syntax {
  const factors = factorsOf(above);
  if (below.kind !== "number" || factors.every((factor) => placeOf(factor) <= 3)) return binary("/", above, below);
  const position = factors.findIndex((factor) => factor.kind === "number" && factor.value > 0);
  const [numerator] = position < 0 ? [number(1)] : factors.splice(position, 1);
  return productOf([binary("/", numerator, below), ...factors]);
}
