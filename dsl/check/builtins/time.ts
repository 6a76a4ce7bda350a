// Derivatives in time, values at earlier steps, numbers gathered over the steps, and the names of the schemes.
import type { Call } from "../../ast.js";
import type { Expression, Use } from "../../model.js";
import type { Span } from "../../source.js";
import { isFieldUse, isResult, isSolvedFor, movingUses, varyingUse } from "../../uses.js";
import { add, multiply } from "../algebra.js";
import { build, constant, forbidTest, mapUses, mergeUses, quote, requireReal, use, zero } from "../expression.js";
import { fail } from "../failure.js";
import { mapForm } from "../operators.js";
import { asExpression, asInteger, type Builtin, type Context, type Value, wrap } from "../value.js";
import { perturbation, slope } from "./derivatives.js";
import { assemble, derivedField } from "./forms.js";

const HIGHEST_ORDER = 3;
const MOST_STEPS_BACK = 20;

const changes = (entry: Use): boolean =>
  isFieldUse(entry)
    ? isSolvedFor(entry.subject) && entry.role !== "exact" && entry.role !== "test"
    : entry.subject === "time";

const withRates = (uses: readonly Use[]): Use[] =>
  mergeUses([
    ...uses,
    ...uses
      .filter((entry) => isFieldUse(entry) && changes(entry))
      .map((entry) => ({ ...entry, role: "rate" as const })),
  ]);

function forbidResults({ uses }: Expression, name: string): void {
  const result = uses.find((entry) => isResult(entry) || entry.role === "reference");
  if (result) fail(result.span, `${name} cannot take ${quote(result.span)}, which is known only after the steps`);
}

/** The derivative of what the chain rule cannot look into; undefined for anything else. */
function ownRate(expression: Expression, span: Span): Expression | undefined {
  switch (expression.op) {
    case "field": {
      const { field, shape } = expression;
      if (field.projected) return derivedField(field, timeDerivative(field.projected, span));
      return { ...build({ op: "rate" }, [expression], shape, span), uses: withRates(expression.uses) };
    }
    case "eigenvalue":
      // One that changes is refused, once the groups are known.
      return constant(0, span);
    case "time":
      return constant(1, span);
    case "integral":
      if (expression.form.some(({ measure }) => movingUses(measure).length > 0))
        fail(span, "Dt cannot follow a point that moves; write the chain rule, with Dt inside at()");
      return assemble(
        mapForm(expression.form, (integrand) => timeDerivative(integrand, span)),
        span,
      );
    case "rate":
      return fail(span, "an unknown has only a first time derivative; give that an unknown of its own, as w = Dt(u)");
    case "largest":
    case "variation":
      return fail(span, `Dt cannot differentiate ${quote(expression.span)}`);
    default:
      return undefined;
  }
}

/** By the chain rule: the time and each unknown move by a perturbation times their rates. */
export function timeDerivative(whole: Expression, span: Span): Expression {
  if (!whole.uses.some(changes) && !whole.uses.some(({ role }) => role === "test")) return zero(whole.shape, span);
  if (whole.op === "field" && whole.role === "value") return ownRate(whole, span) as Expression;
  const step = perturbation([], span);
  const known = new Map<Expression, Expression>();
  const rebuild = (expression: Expression): Expression => {
    const rate = ownRate(expression, span);
    if (rate) return add(expression, multiply(step, rate, span), expression.span);
    const operands = expression.operands.map(moved);
    return { ...expression, operands, depth: expression.depth + 2 };
  };
  const moved = (expression: Expression): Expression => {
    if (!expression.uses.some(changes)) return expression;
    if (!known.has(expression)) known.set(expression, rebuild(expression));
    return known.get(expression) as Expression;
  };
  return { ...slope(moved(whole), step, span), uses: withRates(whole.uses) };
}

function previous(operand: Expression, steps: number, span: Span): Expression {
  forbidTest(operand, "previous");
  forbidResults(operand, "previous");
  return mapUses(build({ op: "previous", steps }, [operand], operand.shape, span), (entry) =>
    isFieldUse(entry) && entry.role !== "exact" && entry.role !== "rate" ? { ...entry, role: "previous" } : entry,
  );
}

function gathered(op: "timeMaximum" | "timeIntegral", { callee, operands, span }: Call, context: Context): Value {
  const operand = asExpression(context.evaluate(operands[0]));
  if (varyingUse(operand))
    fail(operand.span, `${callee.name} takes a number, but ${quote(operand.span)} is not; take a norm, as in L2(...)`);
  if (op === "timeMaximum") requireReal(operand, "the argument of time_max");
  const reference = operand.uses.find(({ role }) => role === "reference");
  if (reference) fail(reference.span, `reference() is known at the end alone, and cannot stand in ${callee.name}`);
  const uses = mergeUses([use("history", span), ...operand.uses].map((entry) => ({ ...entry, nonlocal: true })));
  return wrap({ ...build({ op }, [operand], operand.shape, span), uses });
}

const inTime = (usage: string, most: number, apply: Builtin["apply"]): Builtin => ({
  usage,
  arity: [1, most],
  apply: (call, context) =>
    context.timed
      ? apply(call, context)
      : fail(call.callee.span, `${call.callee.name} needs a statement such as 'time t, end=1, steps=100'`),
});

/** A scheme is its own name as a string, so that a const can hold it. */
const family = (name: string, letter: string, what: string): Builtin => ({
  usage: `${name}(${letter})`,
  arity: [1, 1],
  apply: ({ operands, span }, context) => ({
    kind: "string",
    text: `${name}(${asInteger(context.evaluate(operands[0]), `${what} of ${name}`, 1, HIGHEST_ORDER)})`,
    span,
  }),
});

export const schemeValues = ["backward_euler", "crank_nicolson"].map(
  (text) => [text, (span: Span): Value => ({ kind: "string", text, span })] as const,
);

export const timeBuiltins: Record<string, Builtin> = {
  Dt: inTime("Dt(e)", 1, ({ operands, span }, context) => {
    const operand = asExpression(context.evaluate(operands[0]));
    forbidResults(operand, "Dt");
    return wrap(timeDerivative(operand, span));
  }),
  previous: inTime("previous(e) or previous(e, 2)", 2, ({ operands, span }, context) => {
    const [operand, count] = context.evaluateAll(operands);
    const steps = count ? asInteger(count, "the number of steps back", 1, MOST_STEPS_BACK) : 1;
    const expression = asExpression(operand);
    const reached = new Set([expression]);
    for (const each of reached) {
      if ("form" in each && each.form.some(({ measure }) => movingUses(measure).length > 0))
        fail(each.span, "previous cannot follow a point that moves; write at(previous(e), previous(POINT))");
      for (const inner of each.op === "field" && each.field.projected ? [each.field.projected] : each.operands)
        reached.add(inner);
    }
    return wrap(previous(expression, steps, span));
  }),
  time_max: inTime("time_max(a)", 1, (call, context) => gathered("timeMaximum", call, context)),
  time_integral: inTime("time_integral(a)", 1, (call, context) => gathered("timeIntegral", call, context)),
  bdf: family("bdf", "k", "the order"),
  radau: family("radau", "s", "the number of stages"),
};
