// The statements that make up the discrete problem: equations, constraints and Dirichlet conditions.
import { blockOf, realSpaceOf, traitsOf } from "../../runtime/element/space-tree.js";
import type { Statement } from "../ast.js";
import type { Assignment, Equation, Expression, Field, Form } from "../model.js";
import type { Span } from "../source.js";
import { livesOnFacets, solutionUse, testUse, varyingUse } from "../uses.js";
import { cross, isNormal, isTangent, list, multiply, negate, outer, subtract } from "./algebra.js";
import { complexSpace } from "./builtins/complex.js";
import { variation } from "./builtins/forms.js";
import { normal, tangent } from "./builtins/index.js";
import { realSpace } from "./builtins/spaces.js";
import { fieldExpression, isZero, quote, requireShape, zero } from "./expression.js";
import { fail } from "./failure.js";
import { checkPlace } from "./integral.js";
import { mapForm, negateForm } from "./operators.js";
import { asExpression, asForm, asPart, type Context, type Value } from "./value.js";

type Sides = Extract<Statement, { kind: "equation" | "constraint" }>;

export function forbidReference(form: Form, place: string): void {
  const reference = form.flatMap((term) => term.integrand.uses).find((use) => use.role === "reference");
  if (reference) fail(reference.span, `reference() belongs in errors and outputs, not in ${place}`);
}

function checkResidual(residual: Form): void {
  forbidReference(residual, "an equation");
  for (const { integrand } of residual) {
    const estimator = integrand.uses.find((use) => use.subject === "estimator");
    if (estimator) fail(estimator.span, "an equation cannot use the value of an estimator");
  }
}

export function requireTests(form: Form): void {
  const without = form.find(({ integrand }) => !testUse(integrand) && !isZero(integrand));
  if (without)
    fail(without.span, `the term ${quote(without.span)} has no test function; multiply its integrand by one`);
}

export function checkEquation({ left, right, span }: Sides, context: Context): Equation {
  const [first, second] = context.evaluateAll([left, right]).map(asForm);
  const residual = [...first, ...negateForm(second)].filter((term) => !isZero(term.integrand));
  requireTests(residual);
  checkResidual(residual);
  return { residual, span };
}

export function forbidSolution(expression: Expression, place: string): void {
  const use = solutionUse(expression);
  if (use) fail(use.span, `${place} is data, and cannot depend on ${quote(use.span)}`);
}

/** Data may read an unknown that is solved earlier, which shows once the groups are known. */
function forbidResults({ uses }: Expression, place: string): void {
  const use = uses.find(({ role, subject }) => role === "reference" || subject === "estimator");
  if (use) fail(use.span, `${place} is data, and cannot depend on ${quote(use.span)}`);
}

/** `F(u) == c` adds the variation of `multiplier * (F(u) - c)` to the residual. */
export function checkConstraint({ left, right, span }: Sides, name: string, context: Context): Equation {
  const sides = context.evaluateAll([left, right]);
  const isNumber = (side: Value): boolean => side.kind === "expression" && !varyingUse(side.expression);
  const [first, second] = sides.map((side) => (isNumber(side) ? [] : asForm(side)));
  const form = [...first, ...negateForm(second)];
  const numbers = sides.map((side) =>
    isNumber(side) ? requireShape(asExpression(side), [], "a constraint's value") : zero([], span),
  );
  numbers.forEach((number) => forbidSolution(number, "a constraint's value"));
  checkResidual(form);
  const varied = variation(form);
  if (varied.length === 0) fail(span, "a constraint needs a form with an unknown in it, as in 'constraint p*dx == 0'");

  const multiplier: Field = {
    kind: "multiplier",
    name,
    space: form.some(({ integrand }) => integrand.complex) ? complexSpace(realSpace) : realSpace,
    support: [],
    onFacets: false,
    coarsened: false,
    span,
    test: { name, span },
  };
  const times = (terms: Form, role: "value" | "test"): Form =>
    mapForm(terms, (integrand) => multiply(fieldExpression(multiplier, role, span), integrand, integrand.span));
  return {
    residual: [...times(form, "test"), ...times(varied, "value")],
    constraint: { multiplier, offset: subtract(numbers[0], numbers[1], span), form },
    span,
  };
}

interface Target {
  readonly field: Field;
  readonly component: readonly number[];
}

function targetOf(expression: Expression): Target | undefined {
  if (expression.op === "field") {
    return expression.role === "value" && expression.field.kind === "unknown"
      ? { field: expression.field, component: [] }
      : undefined;
  }
  const parent = expression.op === "index" ? targetOf(expression.operands[0]) : undefined;
  return parent && expression.op === "index"
    ? { ...parent, component: [...parent.component, expression.index] }
    : undefined;
}

/** Turns `dot(u, n) = g` and its kin into `u = G`, where G has that trace. */
function liftTrace(trace: Expression, value: Expression, dimension: number): [Target, Expression] | undefined {
  if (trace.op !== "dot" && trace.op !== "cross") return undefined;
  const { span } = value;
  const position = trace.operands.findIndex(targetOf);
  if (position < 0) return undefined;
  const [subject, direction] = [trace.operands[position], trace.operands[1 - position]];
  if ((position === 1 && subject.shape.length > 1) || (!isNormal(direction) && !isTangent(direction))) return undefined;
  const target = targetOf(subject) as Target;
  const isNormalPart = trace.op === "dot" && isNormal(direction);
  if (traitsOf(target.field.space).trace !== (isNormalPart ? "normal" : "tangential")) {
    const [part, space] = isNormalPart ? ["normal", "RT or BDM"] : ["tangential", "Nedelec"];
    fail(
      trace.span,
      `only a field in ${space} has its ${part} part as a trace; set '${target.field.name}' or a component of it, ` +
        "or impose the condition weakly",
    );
  }
  const along = (vector: Expression): Expression =>
    value.shape.length === 0 ? multiply(value, vector, span) : outer(value, vector, span);
  if (trace.op === "dot") return [target, along(direction)];
  if (!isNormal(direction)) return undefined;
  // n x (u x n) is the tangential part of u.
  const opposite = dimension === 2 ? along(tangent(span, 2)) : cross(value, normal(span, 3), span);
  return [target, position === 0 ? negate(opposite, span) : opposite];
}

function padToField({ field, component }: Target, value: Expression): Expression {
  const { span } = value;
  return component.reduceRight((entry, position, depth) => {
    const length = field.space.shape[depth];
    return list(
      Array.from({ length }, (_, row) => (row === position ? entry : zero(entry.shape, span))),
      span,
    );
  }, value);
}

function checkTrace({ field, component }: Target, span: Span): void {
  const space = realSpaceOf(field.space);
  const { trace, name } = traitsOf(blockOf(space));
  if (trace === "none" && (!livesOnFacets(field) || field.coarsened)) {
    fail(span, `'${field.name}' is in ${name}, which has no trace to set; impose the condition weakly, with a ds term`);
  }
  const separate = space.kind === "blocks" && (space.layout === "vector" || space.layout === "tensor");
  if (component.length > (separate ? space.shape.length - space.of.shape.length : 0)) {
    const remedy =
      trace === "value" || trace === "none" ? "set the whole field" : `set the whole vector or its ${trace} part`;
    fail(span, `this component of '${field.name}' cannot be set alone; ${remedy}`);
  }
}

export function checkDirichlet(statement: Extract<Statement, { kind: "dirichlet" }>, context: Context): Assignment {
  const { span } = statement;
  const [written, given, on] = context.evaluateAll([statement.target, statement.value, statement.on]);
  const trace = asExpression(written);
  const part = asPart(on, "facets", "rim", "cells");
  const data = requireShape(asExpression(given), trace.shape, `the value of ${quote(trace.span)}`);
  forbidResults(data, "a Dirichlet value");
  const direct = targetOf(trace);
  const [target, value] =
    (direct ? ([direct, data] as const) : liftTrace(trace, data, context.dimension())) ??
    fail(
      trace.span,
      `dirichlet sets an unknown u, a component u[i], dot(u, n) or cross(u, n), not ${quote(trace.span)}; ` +
        "any other condition enters the equation as a ds term",
    );
  const { field } = target;
  if (part.kind !== "cells" || traitsOf(field.space).continuity !== "none") checkTrace(target, trace.span);
  if (part.kind === "rim" && traitsOf(field.space).trace !== "value")
    fail(on.span, `only a field in P has values on a rim`);
  if (part.kind === "cells" && field.onFacets) fail(on.span, `'${field.name}' lives on facets, not on a region`);
  const side = field.support.find((part) => part.kind === "cells");
  checkPlace(
    value,
    part.kind === "cells" ? { type: "dx", span } : { type: "ds", part, side, span },
    "a condition on a region",
  );
  return { ...target, value: padToField(target, value), part, span };
}

export function checkInitial(field: Field, given: Value, span: Span): Assignment {
  const value = requireShape(asExpression(given), field.space.shape, `the initial value of '${field.name}'`);
  forbidResults(value, "an initial value");
  if (!field.onFacets) checkPlace(value, { type: "dx", span }, "an initial value");
  return { field, value, component: [], span };
}
