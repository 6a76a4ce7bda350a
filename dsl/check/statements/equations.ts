// The statements that make up the discrete problem: equations and constraints.
import type { Statement } from "../../ast.js";
import type { Equation, Expression, Field, Form } from "../../model.js";
import { solutionUse, testUse, varyingUse } from "../../uses.js";
import { multiply, subtract } from "../algebra.js";
import { complexSpace } from "../builtins/complex.js";
import { variation } from "../builtins/forms.js";
import { realSpace } from "../builtins/spaces.js";
import { fieldExpression, isZero, quote, requireShape, zero } from "../expression.js";
import { fail } from "../failure.js";
import { mapForm, negateForm } from "../operators.js";
import { asExpression, asForm, type Context, type Value } from "../value.js";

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
    const gathered = integrand.uses.find((use) => use.subject === "history");
    if (gathered) fail(gathered.span, `an equation cannot use ${quote(gathered.span)}; give it an unknown of its own`);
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
