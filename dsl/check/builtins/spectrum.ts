// Eigenvalues in expressions.
import { isComplexField } from "../../complex.js";
import type { Eigenvalue, Expression, Operation } from "../../model.js";
import type { Span } from "../../source.js";
import { list } from "../algebra.js";
import { leaf, quote, use } from "../expression.js";
import { fail } from "../failure.js";
import { type Builtin, type Value, wrap } from "../value.js";

type Which = Extract<Operation, { op: "eigenvalue" }>["which"];

export function eigenvalueExpression(eigenvalue: Eigenvalue, which: Which, span: Span): Expression {
  const { field } = eigenvalue;
  const only = which === "reference" ? { ...use(field, span, false, which), nonlocal: true } : use(field, span);
  return { ...leaf({ op: "eigenvalue", eigenvalue, which }, [], only), complex: isComplexField(field) };
}

/** If the value is the name of one. */
export function namedEigenvalue(value: Value): Eigenvalue | undefined {
  const expression = value.kind === "expression" ? value.expression : undefined;
  return expression?.op === "eigenvalue" && expression.which === "selected" ? expression.eigenvalue : undefined;
}

export const spectrum: Builtin = {
  usage: "spectrum(EIGENVALUE)",
  arity: [1, 1],
  apply({ operands, span }, context) {
    const value = context.evaluate(operands[0]);
    const eigenvalue =
      namedEigenvalue(value) ??
      fail(value.span, `expected the name that an 'eigenvalue' statement gives, not ${quote(value.span)}`);
    const entries = Array.from({ length: eigenvalue.count }, (_, index) =>
      eigenvalueExpression(eigenvalue, index, span),
    );
    return wrap(list(entries, span));
  },
};
