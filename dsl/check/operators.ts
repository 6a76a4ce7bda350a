// The arithmetic operators on every kind of value: tensors, forms, measures and parts.
import { traitsOf } from "../../runtime/element/space-tree.js";
import type { BinaryOperator } from "../ast.js";
import type { Expression, Form } from "../model.js";
import type { Span } from "../source.js";
import { testUse, varyingUse } from "../uses.js";
import { add, compare, divide, logic, multiply, negate, power, subtract } from "./algebra.js";
import { joinFigures } from "./builtins/figures.js";
import { quote, requireShape, truth, valueOf } from "./expression.js";
import { fail } from "./failure.js";
import { asIndicator, indicatorsIn, orOfShares } from "./statements/indicators.js";
import { integrate } from "./integral.js";
import { asCondition, asExpression, asForm, asPart, type Value, wrap } from "./value.js";
import { takenAt } from "./point-terms.js";

const MAXIMUM_TERMS = 5000;

const arithmetic = { "+": add, "-": subtract, "*": multiply, "/": divide, "^": power };
type Arithmetic = keyof typeof arithmetic;

export function mapForm(form: Form, change: (integrand: Expression) => Expression): Form {
  return form.map((term) => ({ ...term, integrand: change(term.integrand) }));
}

export const negateForm = (form: Form): Form => mapForm(form, (integrand) => negate(integrand, integrand.span));

const isIntegral = (value: Value): boolean => value.kind === "form" || value.kind === "measure";
const isNumber = (value: Value): boolean => value.kind === "expression" || (value.kind === "form" && !!value.number);

/** Such a form has a second reading, in an expression of forms, where the name stands for an indicator. */
const namesEstimator = (value: Value): boolean =>
  value.kind === "form" && (!!value.indicator || (!!value.number && indicatorsIn(value.number).length > 0));

function combineForms(operator: Arithmetic, left: Value, right: Value, span: Span): Form {
  if (operator === "+" || operator === "-") {
    const form = [...asForm(left), ...(operator === "+" ? asForm(right) : negateForm(asForm(right)))];
    return form.length > MAXIMUM_TERMS ? fail(span, `a form may have at most ${MAXIMUM_TERMS} terms`) : form;
  }
  if (operator === "^") fail(span, "a form has no powers; put the power inside the integrand, or use assemble(FORM)");
  if (operator === "/" && isIntegral(right)) fail(span, "cannot divide by a form; assemble(FORM) gives its value");
  if (isIntegral(left) && isIntegral(right)) {
    fail(right.span, `this term has two measures: ${quote(left.span)} is already an integral; remove one`);
  }
  const [integral, factor] = isIntegral(left) ? [left, asExpression(right)] : [right, asExpression(left)];
  if (integral.kind === "measure" && operator === "*") return integrate(factor, integral.measures, span);
  requireShape(factor, [], "the factor of a form");
  if (varyingUse(factor)) {
    fail(factor.span, `${quote(factor.span)} varies in space, so it belongs inside the integrand, before the measure`);
  }
  return asForm(integral).map((term) => {
    const { integrand, measure } = term;
    const own = measure.point && testUse(integrand) ? takenAt(factor, measure.point) : factor;
    return { ...term, integrand: arithmetic[operator](integrand, own, integrand.span) };
  });
}

const isPointValue = (value: Value): boolean =>
  value.kind === "form" && !!value.number && value.form.every(({ measure }) => measure.point) && value.form.length > 0;

function applyArithmetic(operator: Arithmetic, left: Value, right: Value, span: Span): Value {
  if (left.kind === "shape" || right.kind === "shape") return joinFigures(operator, left, right, span);
  // As the factor of an integral, a value at a point is a number.
  if ((operator === "*" || operator === "/") && isIntegral(left) && isIntegral(right)) {
    if (isPointValue(right)) return applyArithmetic(operator, left, wrap(asExpression(right)), span);
    if (isPointValue(left)) return applyArithmetic(operator, wrap(asExpression(left)), right, span);
  }
  if (left.kind === "part" && right.kind === "part" && (operator === "+" || operator === "-")) {
    const { kind } = left.part;
    const op = operator === "+" ? "union" : "difference";
    return { kind: "part", part: { op, kind, left: left.part, right: asPart(right, kind), span }, span };
  }
  if (left.kind === "measure" && right.kind === "measure" && operator === "+") {
    const measures = [...left.measures, ...right.measures];
    if (measures.length <= MAXIMUM_TERMS) return { kind: "measure", measures, span };
  }
  if (!isNumber(left) || !isNumber(right)) {
    if (isIntegral(left) || isIntegral(right)) {
      const form = combineForms(operator, left, right, span);
      const tested = form.some(({ integrand }) => testUse(integrand));
      const named = !tested && (namesEstimator(left) || namesEstimator(right));
      const indicator = named ? arithmetic[operator](asIndicator(left), asIndicator(right), span) : undefined;
      return { kind: "form", form, indicator, span };
    }
  }
  const number = arithmetic[operator](asExpression(left), asExpression(right), span);
  const [first, second] = [isIntegral(left), isIntegral(right)];
  const steady = [left, right].every((value) => !varyingUse(asExpression(value)));
  const stillForm = {
    "+": first && second,
    "-": first && second,
    "*": first !== second,
    "/": first && !second,
    "^": false,
  };
  if (!stillForm[operator] || !steady || number.shape.length > 0) return wrap(number);
  if (indicatorsIn(number).some((each) => each.op === "estimator" && !each.squared)) return wrap(number);
  return { kind: "form", form: combineForms(operator, left, right, span), number, span };
}

/** Strings, spaces and switches can be compared at compile time, to select a branch. */
function compileTimeKey(value: Value): string | undefined {
  if (value.kind === "string") return `"${value.text}`;
  if (value.kind === "space") return traitsOf(value.space).name;
  return value.kind === "expression" && value.expression.logical ? valueOf(value.expression)?.toString() : undefined;
}

function binary(operator: BinaryOperator, left: Value, right: Value, span: Span): Value {
  if (operator === "and" || operator === "or") return wrap(logic(operator, [left, right].map(asCondition), span));
  if (operator === "+" || operator === "-" || operator === "*" || operator === "/" || operator === "^") {
    return applyArithmetic(operator, left, right, span);
  }
  const keys = [left, right].map(compileTimeKey);
  if ((operator === "==" || operator === "!=") && left.kind === right.kind && !keys.includes(undefined)) {
    return wrap(truth((keys[0] === keys[1]) === (operator === "=="), span));
  }
  return wrap(compare(operator, asExpression(left), asExpression(right), span));
}

function unary(operator: "-" | "not", operand: Value, span: Span): Value {
  if (operator === "not") return wrap(logic("not", [asCondition(operand)], span));
  if (!isIntegral(operand)) return wrap(negate(asExpression(operand), span));
  const number = isNumber(operand) ? negate(asExpression(operand), span) : undefined;
  const indicator = operand.kind === "form" && operand.indicator ? negate(operand.indicator, span) : undefined;
  return { kind: "form", form: negateForm(asForm(operand)), number, indicator, span };
}

export function applyBinary(operator: BinaryOperator, left: Value, right: Value, span: Span): Value {
  const apply = ([first, second]: readonly Value[]): Value => binary(operator, first, second, span);
  const integrates = operator === "*" && (left.kind === "measure" || right.kind === "measure");
  const addsForms = (operator === "+" || operator === "-") && isIntegral(left) && isIntegral(right);
  return integrates || addsForms ? apply([left, right]) : orOfShares([left, right], apply, span);
}

export const applyUnary = (operator: "-" | "not", operand: Value, span: Span): Value =>
  orOfShares([operand], ([only]) => unary(operator, only, span), span);
