// Which operations take complex operands, and what they then give.
import type { Expression, Field, Operation } from "./model.js";
import { fieldUses } from "./uses.js";

export const isComplexField = (field: Field): boolean => field.space.kind === "complex";

/** These act on the real and on the imaginary part, each alone. */
// prettier-ignore
const partwise: readonly Operation["op"][] = [
  "list", "index", "add", "subtract", "negate", "transpose", "grad", "div", "curl", "plus", "minus", "lagged",
  "integral", "share", "slope", "rate", "previous", "timeIntegral",
];

// prettier-ignore
const mixing: readonly Operation["op"][] = [
  "scale", "divide", "power", "dot", "inner", "outer", "cross", "det", "inv", "conditional", "conj", "variation",
];

const realValued: readonly Operation["op"][] = ["real", "imag", "arg", "norm"];

// prettier-ignore
export const complexFunctions = [
  "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh",
  "acosh", "atanh", "sign",
] as const;

export type ComplexFunction = (typeof complexFunctions)[number];

/** What an operation gives for complex operands. One that is not listed takes none, so none is answered wrongly. */
export function resultOfComplex(operation: Operation): "complex" | "real" | undefined {
  const { op } = operation;
  if (op === "function") return complexFunctions.some((name) => name === operation.name) ? "complex" : undefined;
  if (realValued.includes(op)) return "real";
  return partwise.includes(op) || mixing.includes(op) ? "complex" : undefined;
}

/** Whether it is complex-differentiable in these fields, as far as its text shows. */
export function isHolomorphic(expression: Expression, fields: readonly Field[]): boolean {
  const varies = (operand: Expression): boolean =>
    !operand.logical &&
    fieldUses(operand).some(
      ({ role, subject }) => role === "value" && isComplexField(subject) && fields.includes(subject),
    );
  const reached = new Set([expression].filter(varies));
  for (const { op, complex, operands } of reached) {
    if (!complex || op === "conj" || (op === "inner" && varies(operands[1]))) return false;
    for (const operand of operands.filter(varies)) reached.add(operand);
  }
  return true;
}
