// The largest and smallest values, and the norms of Lebesgue spaces.
import type { Expression, Form } from "../../model.js";
import type { Span } from "../../source.js";
import { applyFunction, divide, negate, norm, power } from "../algebra.js";
import { constant, forbidTest, requireReal, requireShape, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { integrate } from "../integral.js";
import { asExpression, asSetting, type Builtin, type Value, wrap } from "../value.js";
import { asMeasures, assemble, ownMeasures } from "./forms.js";

function formOver(operand: Expression, over: Value | undefined, span: Span): Form {
  return integrate(operand, over ? asMeasures(over) : ownMeasures(operand, span), span);
}

const sizeOf = (operand: Expression): Expression =>
  operand.shape.length === 0 ? applyFunction("abs", [operand], operand.span) : norm(operand, operand.span);

/** The largest value of what `change` makes of the operand, with a sign. */
function extremum(name: string, change: (operand: Expression) => Expression, negated = false): Builtin {
  return {
    usage: `${name}(e) or ${name}(e, MEASURE)`,
    arity: [1, 2],
    apply({ operands, span }, context) {
      const [first, over] = context.evaluateAll(operands);
      forbidTest(asExpression(first), name);
      const place = `the argument of ${name}`;
      const scalar = requireReal(requireShape(change(asExpression(first)), [], place), place);
      const largest = assemble(formOver(scalar, over, span), span, "largest");
      return wrap(negated ? negate(largest, span) : largest);
    },
  };
}

export const extremumBuiltins: Record<string, Builtin> = {
  largest: extremum("largest", (operand) => operand),
  smallest: extremum("smallest", (operand) => negate(operand, operand.span), true),
  Linf: extremum("Linf", sizeOf),
  Lp: {
    usage: "Lp(e, p) or Lp(e, p, MEASURE)",
    arity: [2, 3],
    apply({ operands, span }, context) {
      const [first, second, over] = context.evaluateAll(operands);
      forbidTest(asExpression(first), "a norm");
      const place = "the exponent of Lp";
      const exponent = requireReal(requireShape(asSetting(second, place), [], place), place);
      const known = valueOf(exponent) ?? 1;
      if (!(known > 0 && known < Infinity)) fail(second.span, `${place} must be positive and finite, not ${known}`);
      const integral = assemble(formOver(power(sizeOf(asExpression(first)), exponent, span), over, span), span);
      return wrap(power(integral, divide(constant(1, span), exponent, span), span));
    },
  },
};
