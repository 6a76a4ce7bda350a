// Points of the domain, and values there.
import type { Call } from "../../ast.js";
import type { Expression, Measure, Part } from "../../model.js";
import { facetUse, testUse } from "../../uses.js";
import { index, list } from "../algebra.js";
import { describeShape, quote, requireReal, requireShape } from "../expression.js";
import { fail } from "../failure.js";
import { integrate } from "../integral.js";
import { asExpression, asPart, asSetting, type Builtin, type Context, type Value, wrap } from "../value.js";
import { assemble } from "./forms.js";
import { groupOf } from "./meshes.js";
import { takenAt } from "../point-terms.js";

function pointAt(written: Expression, context: Context): Part {
  const dimension: number = context.dimension();
  const vector = dimension === 1 && written.shape.length === 0 ? list([written], written.span) : written;
  const position = requireReal(requireShape(vector, [dimension], "a point"), "a point");
  const other = position.uses.find(({ subject, nonlocal }) => nonlocal || isOfMesh(subject));
  if (other) fail(other.span, `a point is given by numbers and params, and cannot depend on ${quote(other.span)}`);
  return { kind: "points", op: "coordinates", position, span: written.span };
}

const isOfMesh = (subject: unknown): boolean =>
  typeof subject !== "string" || ["x", "n", "hT", "hE", "region", "jump"].includes(subject);

function point({ operands, span }: Call, context: Context): Value {
  const value = context.evaluate(operands[0]);
  const group = groupOf(value);
  const part: Part = group ? { ...group, kind: "points", span } : pointAt(asSetting(value, "a point"), context);
  return { kind: "part", part: { ...part, span }, span };
}

/** A scalar is a form and a number at once, so that it can stand in an energy or a constraint too. */
function at({ operands, span }: Call, context: Context): Value {
  const [first, second] = context.evaluateAll(operands);
  const where = second.kind === "part" ? asPart(second, "points") : pointAt(asExpression(second), context);
  const operand = takenAt(asExpression(first), where);
  const onFacets = facetUse(operand);
  if (onFacets)
    fail(onFacets.span, `at() reads the cells around a point, but ${quote(onFacets.span)} exists only on facets`);
  const measure: Measure = { type: "dx", point: where, span };
  const test = testUse(operand);
  if (test && operand.shape.length > 0) {
    const found = `${quote(operand.span)} is ${describeShape(operand.shape)}`;
    fail(operand.span, `a point load is a scalar, but ${found}; put the product inside, as in at(dot(F, v), POINT)`);
  }
  const numbers = (entry: Expression): Expression =>
    entry.shape.length === 0
      ? assemble(integrate(entry, [measure], span), span)
      : list(
          Array.from({ length: entry.shape[0] }, (_, row) => numbers(index(entry, row, entry.span))),
          span,
        );
  if (operand.shape.length > 0) return wrap(numbers(operand));
  return { kind: "form", form: integrate(operand, [measure], span), number: test ? undefined : numbers(operand), span };
}

export const pointBuiltins: Record<string, Builtin> = {
  point: { usage: 'point([x, y]) or point("group")', arity: [1, 1], apply: point },
  at: { usage: "at(e, POINT)", arity: [2, 2], apply: at },
};
