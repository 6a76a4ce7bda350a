// Builds expressions and carries their uses upwards.
import { traitsOf } from "../../runtime/element/space-tree.js";
import { isComplexField, resultOfComplex } from "../complex.js";
import type { Expression, Field, Operation, Role, Shape, Use } from "../model.js";
import { type Span, textOf } from "../source.js";
import { testUse } from "../uses.js";
import { fail } from "./failure.js";

/** Later passes recurse on expressions, so their depth is bounded. */
export const MAXIMUM_DEPTH = 1200;

export function mergeUses(uses: readonly Use[]): Use[] {
  const same = (a: Use, b: Use): boolean =>
    a.subject === b.subject &&
    a.role === b.role &&
    a.restricted === b.restricted &&
    a.twoValued === b.twoValued &&
    a.nonlocal === b.nonlocal;
  return uses.filter((use, index) => uses.findIndex((other) => same(use, other)) === index);
}

export function requireReal(expression: Expression, place: string): Expression {
  if (!expression.complex) return expression;
  const { span } = expression;
  return fail(span, `${place} must be real, but ${quote(span)} is complex; take its real(), imag() or abs()`);
}

function isComplex(operation: Operation, operands: readonly Expression[]): boolean {
  if (operation.op === "field") return operation.role !== "test" && isComplexField(operation.field);
  if (operation.op === "variation" && operation.fields.some(isComplexField)) return true;
  const operand = operands.find(({ complex }) => complex);
  if (operand === undefined) return operation.op === "imaginaryUnit";
  const result = resultOfComplex(operation);
  if (result === undefined) {
    const name = operation.op === "function" ? operation.name : operation.op;
    requireReal(
      operand,
      operation.op === "compare" ? `each side of '${operation.comparison}'` : `the argument of ${name}`,
    );
  }
  return result === "complex";
}

export function build(operation: Operation, operands: readonly Expression[], shape: Shape, span: Span): Expression {
  const uses = operands.length === 1 ? operands[0].uses : mergeUses(operands.flatMap((operand) => operand.uses));
  const depth = operands.reduce((deepest, operand) => Math.max(deepest, operand.depth + 1), 0);
  if (depth > MAXIMUM_DEPTH)
    fail(span, `definitions and functions expand past the limit of a depth of ${MAXIMUM_DEPTH}`);
  return { ...operation, operands, shape, logical: false, complex: isComplex(operation, operands), uses, depth, span };
}

export function mapUses(expression: Expression, change: (use: Use) => Use): Expression {
  return { ...expression, uses: mergeUses(expression.uses.map(change)) };
}

export function use(subject: Use["subject"], span: Span, twoValued = false, role: Role = "value"): Use {
  return { subject, role, restricted: false, twoValued, nonlocal: false, span };
}

export function leaf(operation: Operation, shape: Shape, only: Use): Expression {
  return { ...build(operation, [], shape, only.span), uses: [only] };
}

export function fieldExpression(field: Field, role: "value" | "test" | "reference", span: Span): Expression {
  const twoValued = !field.onFacets && traitsOf(field.space).continuity !== "value";
  return leaf({ op: "field", field, role }, field.space.shape, use(field, span, twoValued, role));
}

export function constant(value: number, span: Span): Expression {
  return build({ op: "constant", value }, [], [], span);
}

export function truth(value: boolean, span: Span): Expression {
  return { ...constant(Number(value), span), logical: true };
}

export function zero(shape: Shape, span: Span): Expression {
  return shape.length === 0 ? constant(0, span) : build({ op: "zero" }, [], shape, span);
}

export function valueOf(expression: Expression): number | undefined {
  return expression.op === "constant" ? expression.value : undefined;
}

/** The number 0 takes whatever shape its place asks for. */
export function fit(expression: Expression, shape: Shape): Expression {
  return valueOf(expression) === 0 ? zero(shape, expression.span) : expression;
}

export function isZero(expression: Expression): boolean {
  if (expression.op === "list") return expression.operands.every(isZero);
  return expression.op === "zero" || valueOf(expression) === 0;
}

export const sameShape = (a: Shape, b: Shape): boolean => a.join() === b.join();

export function describeShape(shape: Shape): string {
  if (shape.length === 0) return "a scalar";
  return shape.length === 1 ? `a vector of length ${shape[0]}` : `a ${shape.join("x")} tensor`;
}

/** The user's own text, shortened to fit in a message. */
export function quote(span: Span): string {
  const text = textOf(span).replace(/\s+/g, " ");
  return `'${text.length > 48 ? `${text.slice(0, 45)}...` : text}'`;
}

/** Where x is the first coordinate by habit, a multiple of it turns up as a vector in the place of a scalar. */
export function positionRemedy(expression: Expression): string {
  let inner = expression;
  while (["scale", "divide", "negate"].includes(inner.op)) inner = inner.operands[Number(inner.op === "scale")];
  return inner.op === "x" ? "; x is the position, and its first coordinate is x[0]" : "";
}

export function bothShapes(left: Expression, right: Expression): string {
  return `${quote(left.span)} is ${describeShape(left.shape)} and ${quote(right.span)} is ${describeShape(right.shape)}`;
}

export function requireShape(expression: Expression, shape: Shape, place: string): Expression {
  const fitted = fit(expression, shape);
  if (sameShape(fitted.shape, shape)) return fitted;
  const found = `${quote(expression.span)} is ${describeShape(expression.shape)}`;
  const remedy = shape.length === 0 ? positionRemedy(expression) : "";
  return fail(expression.span, `${place} must be ${describeShape(shape)}, but ${found}${remedy}`);
}

export function forbidTest(expression: Expression, place: string): void {
  const test = testUse(expression);
  if (test === undefined) return;
  const name = test.subject.test?.name;
  fail(expression.span, `the test function '${name}' cannot stand in ${place}: a form must be linear in it`);
}

/** Summands, entries and branches must all have a test function, or none. */
export function requireAlikeInTests(operands: readonly Expression[]): void {
  const test = operands.map(testUse).find(Boolean);
  const without = operands.find((operand) => !testUse(operand) && !isZero(operand));
  if (test === undefined || without === undefined) return;
  fail(
    without.span,
    `${quote(without.span)} has no test function, but stands beside a term with '${test.subject.test?.name}'; ` +
      "multiply it by a test function",
  );
}

export function requireOneTest(left: Expression, right: Expression, span: Span): void {
  const names = [left, right].map((operand) => testUse(operand)?.subject.test?.name);
  if (names.includes(undefined)) return;
  fail(span, `this term has two test functions, '${names[0]}' and '${names[1]}'; a form must be linear in them`);
}
