// Built-in functions of algebra, and the scalar functions.
import type { Expression, ScalarFunction } from "../../model.js";
import type { Span } from "../../source.js";
import * as algebra from "../algebra.js";
import { build, constant, describeShape, fit, forbidTest, quote, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { orOfShares } from "../statements/indicators.js";
import { asCondition, asExpression, type Builtin, type Context, withSpan, wrap, type Value } from "../value.js";

type Rule = (operands: Expression[], span: Span, context: Context) => Expression;

/** A built-in that takes and gives tensors. */
export function tensorFunction(
  usage: string,
  rule: Rule,
  minimum = usage.split(",").length,
  maximum = minimum,
): Builtin {
  return {
    usage,
    arity: [minimum, maximum],
    apply: ({ operands, span }, context) =>
      orOfShares(context.evaluateAll(operands), (values) => wrap(rule(values.map(asExpression), span, context)), span),
  };
}

function matrixFunction(name: string, rule: (matrix: Expression, span: Span) => Expression): Builtin {
  return tensorFunction(`${name}(A)`, ([operand], span, context) => {
    const matrix = valueOf(operand) === 0 ? fit(operand, [context.dimension(), context.dimension()]) : operand;
    const square = name !== "transpose";
    if (matrix.shape.length !== 2 || (square && matrix.shape[0] !== matrix.shape[1])) {
      const found = `${quote(matrix.span)} is ${describeShape(matrix.shape)}`;
      fail(span, `${name} needs a ${square ? "square " : ""}matrix, but ${found}`);
    }
    return rule(matrix, span);
  });
}

const identity = (matrix: Expression, span: Span): Expression => build({ op: "identity" }, [], matrix.shape, span);
const trace = (matrix: Expression, span: Span): Expression => algebra.inner(matrix, identity(matrix, span), span);

function transpose(matrix: Expression, span: Span): Expression {
  return build({ op: "transpose" }, [matrix], [matrix.shape[1], matrix.shape[0]], span);
}

function symmetrise(matrix: Expression, span: Span, op: "add" | "subtract"): Expression {
  return algebra.multiply(constant(0.5, span), algebra.add(matrix, transpose(matrix, span), span, op), span);
}

function deviator(matrix: Expression, span: Span): Expression {
  const mean = algebra.divide(trace(matrix, span), constant(matrix.shape[0], span), span);
  return algebra.subtract(matrix, algebra.multiply(mean, identity(matrix, span), span), span);
}

function smallMatrixFunction(op: "det" | "inv"): Builtin {
  return matrixFunction(op, (matrix, span) => {
    forbidTest(matrix, op);
    if (matrix.shape[0] > 4) fail(span, `${op} takes matrices up to 4x4`);
    return build({ op }, [matrix], op === "det" ? [] : matrix.shape, span);
  });
}

function scalarFunction(name: ScalarFunction): Builtin {
  if (name === "min" || name === "max") {
    const rule: Rule = (operands, span) => operands.reduce((a, b) => algebra.applyFunction(name, [a, b], span));
    return tensorFunction(`${name}(a, b, ...)`, rule, 2, 100);
  }
  const usage = name === "atan2" ? "atan2(y, x)" : `${name}(a)`;
  return tensorFunction(usage, (operands, span) => algebra.applyFunction(name, operands, span));
}

const conditional: Builtin = {
  usage: "conditional(CONDITION, a, b)",
  arity: [3, 3],
  apply({ operands, span }, context) {
    const written = context.evaluate(operands[0]);
    const known = written.kind === "indicator" ? undefined : valueOf(asCondition(written));
    if (known !== undefined) return withSpan(context.evaluate(operands[known ? 1 : 2]), span);
    const choose = ([first, ...branches]: readonly Value[]): Value => {
      const condition = asCondition(first);
      if (branches.some((branch) => branch.kind !== "expression" && !(branch.kind === "form" && branch.number))) {
        fail(condition.span, "to choose between forms, spaces or parts, the condition must be fixed at compile time");
      }
      return wrap(algebra.choose(condition, asExpression(branches[0]), asExpression(branches[1]), span));
    };
    const values = [written, ...context.evaluateAll(operands.slice(1))];
    // A choice between plain forms would turn a squared indicator into the indicator itself.
    return values.some(({ kind }) => kind === "indicator") ? orOfShares(values, choose, span) : choose(values);
  },
};

// prettier-ignore
const scalarNames: readonly ScalarFunction[] = [
  "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "abs", "sign",
  "min", "max", "asinh", "acosh", "atanh", "floor", "erf",
];

export const tensorBuiltins: Record<string, Builtin> = {
  ...Object.fromEntries(scalarNames.map((name) => [name, scalarFunction(name)])),
  ln: scalarFunction("log"),
  coth: tensorFunction("coth(a)", (operands, span) =>
    algebra.divide(constant(1, span), algebra.applyFunction("tanh", operands, span), span),
  ),
  conditional,
  dot: tensorFunction("dot(a, b)", ([a, b], span) => algebra.dot(a, b, span)),
  inner: tensorFunction("inner(a, b)", ([a, b], span) => algebra.inner(a, b, span)),
  outer: tensorFunction("outer(a, b)", ([a, b], span) => algebra.outer(a, b, span)),
  cross: tensorFunction("cross(a, b)", ([a, b], span) => algebra.cross(a, b, span)),
  norm: tensorFunction("norm(e)", ([operand], span) => algebra.norm(operand, span)),
  transpose: matrixFunction("transpose", transpose),
  tr: matrixFunction("tr", trace),
  dev: matrixFunction("dev", deviator),
  sym: matrixFunction("sym", (matrix, span) => symmetrise(matrix, span, "add")),
  skew: matrixFunction("skew", (matrix, span) => symmetrise(matrix, span, "subtract")),
  det: smallMatrixFunction("det"),
  inv: smallMatrixFunction("inv"),
};
