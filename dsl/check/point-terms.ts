// Numbers made of values at one point, read as terms at that point, where an equation can differentiate them.
import type { Expression, Part, Term } from "../model.js";
import { solutionUse, varyingUse } from "../uses.js";
import { mergeUses } from "./expression.js";

/** These do not commute with taking a value at a point. */
const OPAQUE = [
  "integral",
  "largest",
  "lagged",
  "previous",
  "timeMaximum",
  "timeIntegral",
  "variation",
  "slope",
  "grad",
  "div",
  "curl",
];

function sameValue(a: Expression, b: Expression): boolean {
  if (a.op === "constant") return b.op === "constant" && a.value === b.value;
  if (a.op === "parameter") return b.op === "parameter" && a.parameter === b.parameter;
  if (a.op === "time") return b.op === "time";
  if (a.operands === b.operands) return true;
  const plain = ["list", "add", "subtract", "negate", "scale", "divide"].includes(a.op);
  return plain && a.op === b.op && a.operands.every((operand, position) => sameValue(operand, b.operands[position]));
}

function samePoint(a: Part, b: Part): boolean {
  if (a.op === "group") return b.op === "group" && a.group === b.group;
  return a.op === "coordinates" && b.op === "coordinates" && sameValue(a.position, b.position);
}

/** The term of `at(e, POINT)`, if `e` holds the solution and has one value: a product of means is no mean of products. */
function pointTerm(expression: Expression): Term | undefined {
  if (expression.op !== "integral" || expression.form.length !== 1) return undefined;
  const [term] = expression.form;
  const { integrand, measure } = term;
  return measure.point && solutionUse(integrand) && !integrand.uses.some((use) => use.twoValued) ? term : undefined;
}

/** For an integrand at this point: with `e` in the place of each `at(e, POINT)`. */
export function takenAt(whole: Expression, point: Part): Expression {
  const known = new Map<Expression, Expression>();
  const rebuild = (expression: Expression): Expression => {
    const term = pointTerm(expression);
    if (term && samePoint(term.measure.point as Part, point)) return term.integrand;
    if (OPAQUE.includes(expression.op)) return expression;
    const operands = expression.operands.map(visit);
    if (operands.every((operand, position) => operand === expression.operands[position])) return expression;
    return { ...expression, operands, uses: mergeUses(operands.flatMap(({ uses }) => uses)) };
  };
  const visit = (expression: Expression): Expression => {
    if (!known.has(expression)) known.set(expression, rebuild(expression));
    return known.get(expression) as Expression;
  };
  return visit(whole);
}

/** A number such as `k/2*at(u, P)^2`, which may stand in an energy. */
export function asPointTerm(number: Expression): Term | undefined {
  if (number.shape.length > 0 || varyingUse(number)) return undefined;
  const reached = new Set([number]);
  for (const expression of reached) {
    const term = pointTerm(expression);
    if (term) return { ...term, integrand: takenAt(number, term.measure.point as Part), span: number.span };
    if (!OPAQUE.includes(expression.op)) for (const operand of expression.operands) reached.add(operand);
  }
  return undefined;
}
