// Derivatives in space, and the two sides of a facet.
import type { Expression, Shape } from "../../model.js";
import type { Span } from "../../source.js";
import { facetUse, isFieldUse, isGlobal, livesOnFacets } from "../../uses.js";
import { add, dot, multiply, subtract } from "../algebra.js";
import { build, constant, describeShape, mapUses, mergeUses, quote, use, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { asExpression, type Builtin, wrap } from "../value.js";
import { curlOfSpace } from "./space-algebra.js";
import { tensorFunction } from "./tensors.js";

function derivedShape(op: "grad" | "div" | "curl", shape: Shape, dimension: number): Shape | undefined {
  if (op === "grad") return [...shape, dimension];
  if (op === "curl" && dimension === 2 && shape.length === 0) return [2];
  if (shape.at(-1) !== dimension) return undefined;
  return op === "curl" && dimension === 3 ? shape : shape.slice(0, -1);
}

export function differentiate(
  op: "grad" | "div" | "curl",
  operand: Expression,
  dimension: number,
  span: Span,
  alongFacets = false,
): Expression {
  if (op === "curl" && dimension === 1) fail(span, "curl exists in 2D and 3D");
  if (valueOf(operand) === 0) return constant(0, span);
  const shape = derivedShape(op, operand.shape, dimension);
  if (shape === undefined) {
    const found = `${quote(operand.span)} is ${describeShape(operand.shape)}`;
    fail(span, `${op} needs a vector of length ${dimension} or a tensor with such rows, but ${found}`);
  }
  const fields = operand.uses.filter(isFieldUse).filter((entry) => !entry.nonlocal);
  const tangential = alongFacets || fields.some((entry) => livesOnFacets(entry.subject));
  const derivative = build({ op, tangential }, [operand], shape, span);
  if (tangential) {
    // The exact solution of a field on facets can be read in a cell, but its gradient needs the facet's normal.
    return facetUse(operand) ? derivative : { ...derivative, uses: [...derivative.uses, use("n", span)] };
  }
  // The gradient of a continuous field or trace jumps across facets.
  return mapUses(derivative, (entry) => {
    const local = isFieldUse(entry) && !entry.nonlocal && entry.role !== "exact";
    return local && !isGlobal(entry.subject) && !entry.twoValued ? { ...entry, twoValued: true, span } : entry;
  });
}

function restrict(op: "plus" | "minus", operand: Expression, span: Span): Expression {
  const restricted = mapUses(build({ op }, [operand], operand.shape, span), (entry) => ({
    ...entry,
    restricted: true,
  }));
  return { ...restricted, uses: mergeUses([use("jump", span), ...restricted.uses]) };
}

function jump([operand, normal]: Expression[], span: Span): Expression {
  const difference = subtract(restrict("plus", operand, span), restrict("minus", operand, span), span);
  if (normal === undefined) return difference;
  if (normal.op !== "n") fail(normal.span, "the second argument of jump must be n");
  return operand.shape.length === 0 ? multiply(difference, normal, span) : dot(difference, normal, span);
}

function average([operand]: Expression[], span: Span): Expression {
  const both = add(restrict("plus", operand, span), restrict("minus", operand, span), span);
  return multiply(constant(0.5, span), both, span);
}

const derivativeFunction = (name: string, op: "grad" | "div" | "curl"): Builtin =>
  tensorFunction(`${name}(e)`, ([operand], span, context) => differentiate(op, operand, context.dimension(), span));

export const calculusBuiltins: Record<string, Builtin> = {
  grad: derivativeFunction("grad", "grad"),
  div: derivativeFunction("div", "div"),
  curl: {
    ...derivativeFunction("curl", "curl"),
    apply({ operands, span }, context) {
      const [operand] = context.evaluateAll(operands);
      if (operand.kind === "space")
        return { ...operand, space: curlOfSpace(operand.space, context.dimension(), span), span };
      return wrap(differentiate("curl", asExpression(operand), context.dimension(), span));
    },
  },
  rot: derivativeFunction("rot", "curl"),
  plus: tensorFunction("plus(e)", ([operand], span) => restrict("plus", operand, span)),
  minus: tensorFunction("minus(e)", ([operand], span) => restrict("minus", operand, span)),
  avg: tensorFunction("avg(e)", average),
  jump: tensorFunction("jump(e) or jump(e, n)", jump, 1, 2),
};
