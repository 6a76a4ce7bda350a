// Tensor algebra on checked expressions: shapes, linearity in the test function, and folding of constants.
import type { Trace } from "../../runtime/element/element.js";
import { traitsOf } from "../../runtime/element/space-tree.js";
import { scalarFunctionOf } from "../../runtime/special/index.js";
import type { Comparison } from "../ast.js";
import type { Expression, ScalarFunction } from "../model.js";
import { type Span, textOf } from "../source.js";
import { isFieldUse } from "../uses.js";
import {
  bothShapes,
  build,
  constant,
  describeShape,
  fit,
  forbidTest,
  mapUses,
  mergeUses,
  positionRemedy,
  quote,
  requireAlikeInTests,
  requireOneTest,
  requireShape,
  sameShape,
  truth,
  valueOf,
  zero,
} from "./expression.js";
import { fail } from "./failure.js";

function fold(
  operands: readonly Expression[],
  span: Span,
  compute: (...values: number[]) => number,
): Expression | undefined {
  const values = operands.map(valueOf);
  if (values.includes(undefined)) return undefined;
  const value = compute(...(values as number[]));
  // A value that is not finite may stand in a branch that is never taken, so it is left to the run.
  return Number.isFinite(value) ? constant(value, span) : undefined;
}

function fitBoth(left: Expression, right: Expression, span: Span, verb: string): [Expression, Expression] {
  const pair: [Expression, Expression] = [fit(left, right.shape), fit(right, left.shape)];
  if (sameShape(pair[0].shape, pair[1].shape)) return pair;
  const remedy = left.shape.length * right.shape.length === 0 ? pair.map(positionRemedy).join("") : "";
  return fail(span, `${verb} needs equal shapes, but ${bothShapes(left, right)}${remedy}`);
}

export function add(left: Expression, right: Expression, span: Span, op: "add" | "subtract" = "add"): Expression {
  const pair = fitBoth(left, right, span, op === "add" ? "'+'" : "'-'");
  requireAlikeInTests(pair);
  return fold(pair, span, (a, b) => (op === "add" ? a + b : a - b)) ?? build({ op }, pair, pair[0].shape, span);
}

export const subtract = (left: Expression, right: Expression, span: Span): Expression =>
  add(left, right, span, "subtract");

export function negate(operand: Expression, span: Span): Expression {
  return fold([operand], span, (value) => 0 - value) ?? build({ op: "negate" }, [operand], operand.shape, span);
}

export function multiply(left: Expression, right: Expression, span: Span): Expression {
  requireOneTest(left, right, span);
  if (left.shape.length === 0 || right.shape.length === 0) {
    const pair = left.shape.length === 0 ? [left, right] : [right, left];
    return fold(pair, span, (a, b) => a * b) ?? build({ op: "scale" }, pair, pair[1].shape, span);
  }
  if (left.shape.length === 1) {
    const remedy = right.shape.length === 1 ? "write dot(a, b) or outer(a, b)" : "write dot(a, B)";
    fail(span, `'*' cannot multiply these: ${bothShapes(left, right)}; ${remedy}`);
  }
  return dot(left, right, span);
}

export function divide(left: Expression, right: Expression, span: Span): Expression {
  requireShape(right, [], "a divisor");
  forbidTest(right, "a divisor");
  return fold([left, right], span, (a, b) => a / b) ?? build({ op: "divide" }, [left, right], left.shape, span);
}

export function power(base: Expression, exponent: Expression, span: Span): Expression {
  if (base.shape.length > 0) {
    const found = `${quote(base.span)} is ${describeShape(base.shape)}`;
    fail(span, `'^' needs a scalar, but ${found}${positionRemedy(base) || "; write norm(e)^2 for its squared length"}`);
  }
  requireShape(exponent, [], "an exponent");
  if (valueOf(exponent) === 1) return { ...base, span };
  [base, exponent].forEach((operand) => forbidTest(operand, "a power"));
  return fold([base, exponent], span, Math.pow) ?? build({ op: "power" }, [base, exponent], [], span);
}

export function applyFunction(name: ScalarFunction, operands: readonly Expression[], span: Span): Expression {
  for (const operand of operands) {
    if (name === "abs" && operand.shape.length > 0) {
      fail(
        operand.span,
        `abs needs a scalar, but ${quote(operand.span)} is ${describeShape(operand.shape)}; write norm(e)`,
      );
    }
    requireShape(operand, [], `the argument of ${name}`);
    forbidTest(operand, name);
  }
  if (name === "abs" && operands[0].complex) return build({ op: "norm" }, operands, [], span);
  return fold(operands, span, scalarFunctionOf(name)) ?? build({ op: "function", name }, operands, [], span);
}

export function list(items: readonly Expression[], span: Span): Expression {
  if (items.length === 0) fail(span, "a vector needs at least one entry");
  const model = items.find((item) => valueOf(item) !== 0) ?? items[0];
  const fitted = items.map((item) => fitBoth(model, item, item.span, "a list")[1]);
  requireAlikeInTests(fitted);
  return build({ op: "list" }, fitted, [items.length, ...model.shape], span);
}

export function index(target: Expression, position: number, span: Span): Expression {
  if (valueOf(target) === 0) return constant(0, span);
  if (target.shape.length === 0) fail(span, `${quote(target.span)} has no more components to index`);
  if (position >= target.shape[0]) {
    const range = `its indices run from 0 to ${target.shape[0] - 1}`;
    fail(
      span,
      `index ${position} is out of range: ${quote(target.span)} is ${describeShape(target.shape)}, and ${range}`,
    );
  }
  if (target.op === "list") {
    const item = target.operands[position];
    return { ...item, uses: mergeUses([...item.uses, ...target.uses.filter((use) => use.role === "exact")]), span };
  }
  return build({ op: "index", index: position }, [target], target.shape.slice(1), span);
}

/** `dot(u, n)` of an H(div) field, and the tangential trace of an H(curl) field, are the same from both cells. */
function keepTrace(product: Expression, trace: Trace, direction: (e: Expression) => boolean): Expression {
  const [left, right] = product.operands;
  const other = direction(right) ? left : direction(left) && right.shape.length === 1 ? right : undefined;
  if (other?.op !== "field" || traitsOf(other.field.space).continuity !== trace) return product;
  return singleValued(product);
}

const singleValued = (product: Expression): Expression =>
  mapUses(product, (use) => (isFieldUse(use) ? { ...use, twoValued: false } : use));

/** For `dot(A*n, n)` and its kin: the tensor, and the direction that meets both its indices. */
export function doubleTrace({ op, operands }: Expression): { tensor: Expression; direction: Expression } | undefined {
  const beside = (pair: readonly Expression[], isDirection: (e: Expression) => boolean): Expression | undefined =>
    isDirection(pair[1]) ? pair[0] : isDirection(pair[0]) ? pair[1] : undefined;
  for (const isDirection of op === "dot" ? [isNormal, isTangent] : []) {
    const vector = beside(operands, isDirection);
    const tensor = vector?.op === "dot" ? beside(vector.operands, isDirection) : undefined;
    if (tensor?.shape.length === 2) return { tensor, direction: operands.find(isDirection) as Expression };
  }
  return undefined;
}

export const isNormal = (expression: Expression): boolean => expression.op === "n";

export function isTangent({ op, operands }: Expression): boolean {
  const normalEntry = (entry: Expression, position: number): boolean =>
    entry.op === "index" && entry.index === position && isNormal(entry.operands[0]);
  if (op !== "list" || operands.length !== 2 || operands[0].op !== "negate") return false;
  return normalEntry(operands[0].operands[0], 1) && normalEntry(operands[1], 0);
}

export function dot(first: Expression, second: Expression, span: Span): Expression {
  const [left, right] = [fit(first, second.shape.slice(0, 1)), fit(second, first.shape.slice(-1))];
  if (left.shape.length === 0 && right.shape.length === 0) return multiply(left, right, span);
  if (left.shape.at(-1) !== right.shape[0])
    fail(span, `this product needs matching shapes, but ${bothShapes(left, right)}`);
  requireOneTest(left, right, span);
  const product = build({ op: "dot" }, [left, right], [...left.shape.slice(0, -1), ...right.shape.slice(1)], span);
  const { tensor, direction } = doubleTrace(product) ?? {};
  if (
    tensor?.op === "field" &&
    traitsOf(tensor.field.space).continuity === (direction?.op === "n" ? "normal-normal" : "tangential-tangential")
  )
    return singleValued(product);
  return keepTrace(keepTrace(product, "normal", isNormal), "tangential", isTangent);
}

/** Conjugates its second argument. */
export function inner(left: Expression, right: Expression, span: Span): Expression {
  const pair = fitBoth(left, right, span, "inner");
  if (pair[0].shape.length < 2 && !right.complex) return dot(pair[0], pair[1], span);
  requireOneTest(left, right, span);
  const product = build({ op: "inner" }, pair, [], span);
  const isSquare = left.complex && right.complex && textOf(left.span) === textOf(right.span);
  return isSquare ? { ...product, complex: false } : product;
}

export function outer(left: Expression, right: Expression, span: Span): Expression {
  requireOneTest(left, right, span);
  const pair = [fit(left, right.shape), fit(right, left.shape)];
  return build({ op: "outer" }, pair, [...pair[0].shape, ...pair[1].shape], span);
}

export function cross(first: Expression, second: Expression, span: Span): Expression {
  const [left, right] = [fit(first, second.shape), fit(second, first.shape.slice(-1))];
  const length = right.shape[0];
  if (right.shape.length !== 1 || left.shape.at(-1) !== length || (length !== 2 && length !== 3)) {
    fail(span, `cross needs two vectors of length 2 or 3, or a tensor and a vector, but ${bothShapes(left, right)}`);
  }
  requireOneTest(left, right, span);
  const shape = length === 3 ? left.shape : left.shape.slice(0, -1);
  return keepTrace(build({ op: "cross" }, [left, right], shape, span), "tangential", isNormal);
}

export function norm(operand: Expression, span: Span): Expression {
  forbidTest(operand, "norm");
  return operand.shape.length === 0
    ? applyFunction("abs", [operand], span)
    : build({ op: "norm" }, [operand], [], span);
}

const comparisons: Record<Comparison, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};

export function compare(comparison: Comparison, left: Expression, right: Expression, span: Span): Expression {
  for (const operand of [left, right]) {
    requireShape(operand, [], `each side of '${comparison}'`);
    forbidTest(operand, "a condition");
  }
  const [a, b] = [valueOf(left), valueOf(right)];
  if (a !== undefined && b !== undefined) return truth(comparisons[comparison](a, b), span);
  return { ...build({ op: "compare", comparison }, [left, right], [], span), logical: true };
}

export function logic(op: "and" | "or" | "not", operands: readonly Expression[], span: Span): Expression {
  const folded = fold(operands, span, (a, b) => (op === "not" ? 1 - a : op === "and" ? a * b : Math.max(a, b)));
  return { ...(folded ?? build({ op }, operands, [], span)), logical: true };
}

export function choose(condition: Expression, first: Expression, second: Expression, span: Span): Expression {
  const pair = fitBoth(first, second, span, "conditional");
  requireAlikeInTests(pair);
  return build({ op: "conditional" }, [condition, ...pair], pair[0].shape, span);
}

export function sum(terms: readonly Expression[], span: Span): Expression {
  return terms.length === 0 ? zero([], span) : terms.reduce((total, term) => add(total, term, span));
}
