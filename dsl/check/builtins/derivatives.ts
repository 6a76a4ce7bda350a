// Derivatives of forms along a direction, and of the file's functions. Both move the argument by a perturbation, and
// take the slope in that where it is 0.
import type { Call } from "../../ast.js";
import { isHolomorphic } from "../../complex.js";
import type { Expression, Field, Form, Shape, Use } from "../../model.js";
import type { Span } from "../../source.js";
import { fieldUses, isFieldUse, isGlobal, testUse } from "../../uses.js";
import { add, multiply, sum } from "../algebra.js";
import {
  build,
  fieldExpression,
  forbidTest,
  isZero,
  mergeUses,
  quote,
  requireReal,
  requireShape,
} from "../expression.js";
import { fail } from "../failure.js";
import { refuseNonlocal } from "../statements/groups.js";
import { checkPlace } from "../integral.js";
import { asExpression, asForm, type Builtin, type Context, type Value, wrap } from "../value.js";
import { fromParts, imaginary } from "./complex.js";
import { asUnknown, forbidTestInForm, variation } from "./forms.js";

export const perturbation = (shape: Shape, span: Span): Expression => build({ op: "perturbation" }, [], shape, span);

export const slope = (operand: Expression, along: Expression, span: Span): Expression =>
  build({ op: "slope" }, [operand, along], [...operand.shape, ...along.shape], span);

const readsOf = (expression: Expression, field: Field): Use[] =>
  fieldUses(expression).filter(({ subject, role }) => subject === field && role === "value");

/** The direction stands wherever the field does: inside a jump, or under a gradient that jumps. */
function usesWith(expression: Expression, field: Field, direction: Expression): Use[] {
  const placed = readsOf(expression, field).flatMap(({ restricted, twoValued }) =>
    direction.uses.map((entry) => {
      if (entry.nonlocal) return entry;
      const jumps = twoValued && isFieldUse(entry) && entry.role !== "exact" && !isGlobal(entry.subject);
      return { ...entry, restricted: entry.restricted || restricted, twoValued: entry.twoValued || jumps };
    }),
  );
  return mergeUses([...expression.uses, ...placed]);
}

function directional(integrand: Expression, field: Field, direction: Expression): Expression {
  const { span } = integrand;
  const step = perturbation([], span);
  const shift = multiply(step, direction, span);
  const known = new Map<Expression, Expression>();
  const rebuild = (expression: Expression): Expression => {
    if (expression.op === "field") {
      const uses = usesWith(expression, field, direction);
      return { ...build({ op: "add" }, [expression, shift], expression.shape, expression.span), uses };
    }
    // The variation is taken first, so that it does not vary the direction too.
    if (expression.op === "variation") {
      const [energy] = expression.operands;
      const parts = expression.fields.map((each) => along(energy, each, fieldExpression(each, "test", span)));
      return moved(sum(parts, span));
    }
    const operands = expression.operands.map(moved);
    const { depth } = build({ op: "list" }, operands, [], span);
    return { ...expression, operands, depth, uses: usesWith(expression, field, direction) };
  };
  const moved = (expression: Expression): Expression => {
    if (readsOf(expression, field).length === 0) return expression;
    if (!known.has(expression)) known.set(expression, rebuild(expression));
    return known.get(expression) as Expression;
  };
  return { ...slope(moved(integrand), step, span), uses: usesWith(integrand, field, direction) };
}

/** A test function is real, so in a complex field it stands for both directions, as it does in a variation. */
function along(integrand: Expression, field: Field, direction: Expression): Expression {
  const { span } = integrand;
  const real = directional(integrand, field, direction);
  if (!testUse(direction) || !fieldExpression(field, "value", span).complex || isHolomorphic(integrand, [field]))
    return real;
  requireReal(integrand, "an energy that is not holomorphic");
  return fromParts(real, directional(integrand, field, multiply(imaginary(1, span), direction, span)), span);
}

function variationAlong(form: Form, field: Field, written: Expression): Form {
  const place = `a direction of '${field.name}'`;
  const direction = requireShape(written, field.space.shape, place);
  if (!fieldExpression(field, "value", written.span).complex) requireReal(direction, place);
  if (testUse(direction)) forbidTestInForm(form, "a form that is varied towards another test function");
  return form.flatMap((term) => {
    const hidden = term.integrand.uses
      .filter(isFieldUse)
      .find(({ nonlocal, subject, role }) => nonlocal && subject === field && role === "value");
    if (hidden) refuseNonlocal(hidden);
    if (isZero(direction) || readsOf(term.integrand, field).length === 0) return [];
    const integrand = along(term.integrand, field, direction);
    checkPlace(integrand, term.measure);
    return [{ ...term, integrand }];
  });
}

function derivative({ operands, span }: Call, context: Context): Value {
  const [first, unknown, direction] = context.evaluateAll(operands);
  const varied = unknown && asUnknown(unknown);
  const rate = asForm(first)
    .flatMap(({ integrand }) => integrand.uses)
    .find(({ role, subject }) => role === "rate" && subject === (varied ?? subject));
  if (rate) fail(rate.span, "derivative cannot vary a time derivative; write that term of the equation beside it");
  const form = direction
    ? variationAlong(asForm(first), asUnknown(unknown), asExpression(direction))
    : variation(asForm(first), varied && [varied]);
  return { kind: "form", form, span };
}

/** An integral or a projection that holds the perturbation, which is then out of a slope's reach. */
function hiding(whole: Expression, step: Expression): Expression | undefined {
  const inside = (expression: Expression): readonly Expression[] =>
    expression.op === "field" && expression.field.projected ? [expression.field.projected] : expression.operands;
  const below = (roots: readonly Expression[]): Set<Expression> => {
    const reached = new Set(roots);
    for (const expression of reached) for (const operand of inside(expression)) reached.add(operand);
    return reached;
  };
  return [...below([whole])].find((each) => ("form" in each || each.op === "field") && below(inside(each)).has(step));
}

function diff({ operands: [callee, written], span }: Call, context: Context): Value {
  if (callee.kind !== "name")
    fail(
      callee.span,
      `diff takes the name of a function, as in diff(W, a) after 'W(a) = ...', not ${quote(callee.span)}`,
    );
  const argument = requireReal(asExpression(context.evaluate(written)), "the argument of diff");
  forbidTest(argument, "diff");
  const step = perturbation(argument.shape, written.span);
  const value = asExpression(context.callFunction(callee, [wrap(add(argument, step, written.span))], "W(a) = a^2/2"));
  const hidden = hiding(value, step);
  if (hidden) fail(hidden.span, `diff cannot differentiate ${quote(hidden.span)}, which is not taken point by point`);
  return wrap(slope(value, step, span));
}

export const derivativeBuiltins: Record<string, Builtin> = {
  derivative: {
    usage: "derivative(FORM), derivative(FORM, UNKNOWN) or derivative(FORM, UNKNOWN, DIRECTION)",
    arity: [1, 3],
    apply: derivative,
  },
  diff: { usage: "diff(FUNCTION, a)", arity: [2, 2], apply: diff },
};
