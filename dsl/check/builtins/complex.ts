// Complex numbers: their literals, their parts, and spaces of them.
import type { Expression, Space } from "../../model.js";
import type { Span } from "../../source.js";
import { add, multiply } from "../algebra.js";
import { build, constant, forbidTest, requireShape, valueOf } from "../expression.js";
import { asSpace, type Builtin } from "../value.js";
import { tensorFunction } from "./tensors.js";

const timesI = (factor: Expression, span: Span): Expression =>
  multiply(factor, build({ op: "imaginaryUnit" }, [], [], span), span);

export const imaginary = (value: number, span: Span): Expression => timesI(constant(value, span), span);

export const fromParts = (real: Expression, imag: Expression, span: Span): Expression =>
  add(real, timesI(imag, span), span);

export function takePart(op: "real" | "imag" | "conj", operand: Expression, span: Span): Expression {
  if (!operand.complex && op !== "imag") return { ...operand, span };
  return valueOf(operand) === undefined ? build({ op }, [operand], operand.shape, span) : constant(0, span);
}

export const complexSpace = (of: Space): Space =>
  of.kind === "complex" ? of : { kind: "complex", of, shape: of.shape };

/** The space, with complex coefficients if the value needs them. */
export const spaceToHold = (value: Expression, space: Space): Space => (value.complex ? complexSpace(space) : space);

const partFunction = (op: "real" | "imag" | "conj"): Builtin =>
  tensorFunction(`${op}(e)`, ([operand], span) => takePart(op, operand, span));

export const complexBuiltins: Record<string, Builtin> = {
  real: partFunction("real"),
  imag: partFunction("imag"),
  conj: partFunction("conj"),
  arg: tensorFunction("arg(a)", ([operand], span) => {
    forbidTest(operand, "arg");
    return build({ op: "arg" }, [requireShape(operand, [], "the argument of arg")], [], span);
  }),
};

export const complexSpaceFunction: Builtin = {
  usage: "complex(SPACE)",
  arity: [1, 1],
  apply: ({ operands, span }, context) => ({
    kind: "space",
    space: complexSpace(asSpace(context.evaluate(operands[0]))),
    span,
  }),
};
