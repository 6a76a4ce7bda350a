// Expressions of forms, such as sqrt(H) + B^(3/4). Only an estimator may be one.
import type { Expression } from "../../model.js";
import type { Span } from "../../source.js";
import { testUse, varyingUse } from "../../uses.js";
import { describeShape, quote, requireReal } from "../expression.js";
import { fail, Failure } from "../failure.js";
import { numberOfForm } from "../integral.js";
import { asForm, type Value } from "../value.js";

/** A form stands for its share of a cell, and an estimator's name for its indicator. */
export function asIndicator(value: Value): Expression {
  if (value.kind === "expression" || value.kind === "indicator") return value.expression;
  const known = value.kind === "form" ? (value.number ?? value.indicator) : undefined;
  return known ?? numberOfForm("share", asForm(value), value.span);
}

const hasShares = (value: Value): boolean =>
  value.kind === "indicator" ||
  value.kind === "measure" ||
  (value.kind === "form" && !value.form.some(({ integrand }) => testUse(integrand)));

/** Applies a rule. If that refuses a form, it is applied to the forms' shares, and the refusal is put off. */
export function orOfShares(operands: readonly Value[], rule: (operands: readonly Value[]) => Value, span: Span): Value {
  try {
    return rule(operands);
  } catch (refusal) {
    const fits = operands.some(hasShares) && operands.every((each) => hasShares(each) || each.kind === "expression");
    if (!(refusal instanceof Failure) || !fits) throw refusal;
    try {
      const result = rule(
        operands.map((each) => ({ kind: "expression", expression: asIndicator(each), span: each.span })),
      );
      return { kind: "indicator", expression: asIndicator(result), refusal, span };
    } catch (failure) {
      throw failure instanceof Failure && !operands.some(({ kind }) => kind === "indicator") ? refusal : failure;
    }
  }
}

/** The shares and the estimators that an expression reads outside of any integral, in space or in time. */
export function indicatorsIn(whole: Expression): Expression[] {
  const reached = new Set([whole]);
  for (const expression of reached)
    if (!("form" in expression || expression.op === "timeIntegral" || expression.op === "timeMaximum"))
      for (const operand of expression.operands) reached.add(operand);
  return [...reached].filter(({ op }) => op === "share" || op === "estimator");
}

/** Forms plus something else, which has more likely lost its measure than is meant for the estimator itself. */
function isFormPlusData(whole: Expression): boolean {
  const summands = new Set([whole]);
  for (const { op, operands } of summands)
    if (op === "add" || op === "subtract") for (const operand of operands) summands.add(operand);
  const others = [...summands].filter(({ op }) => !["add", "subtract", "share"].includes(op));
  return others.length > 0 && others.every((each) => indicatorsIn(each).length === 0);
}

/** The right side of an estimator, unless that is to be read as a form. */
export function indicatorOf(value: Value): Expression | undefined {
  if (value.kind !== "indicator" && value.kind !== "expression") return undefined;
  const { expression, span } = value;
  if (expression.logical || isFormPlusData(expression)) return undefined;
  if (expression.shape.length > 0)
    fail(span, `an estimator is one number, but ${quote(span)} is ${describeShape(expression.shape)}`);
  const varying = varyingUse(expression);
  if (varying)
    fail(varying.span, `${quote(varying.span)} varies in space, so it belongs inside an integrand, before the measure`);
  return requireReal(expression, "an estimator");
}
