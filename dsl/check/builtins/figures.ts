// Plane shapes, and the functions of a point that describe geometry.
import type { Syntax } from "../../ast.js";
import type { Expression, Figure } from "../../model.js";
import type { Span } from "../../source.js";
import { index } from "../algebra.js";
import { describeShape, leaf, MAXIMUM_DEPTH, quote, requireReal, requireShape, use } from "../expression.js";
import { fail } from "../failure.js";
import { chosenBranch } from "../options.js";
import { asExpression, asSetting, type Builtin, type Context, mismatch, type Value, wrap } from "../value.js";

export const realSetting = (value: Value, shape: readonly number[], what: string): Expression =>
  requireReal(requireShape(asSetting(value, what), shape, what), what);

/** An expression that is known before there is a mesh, at any point. */
export function asFunctionOfPoint(value: Value, what: string): Expression {
  const expression = asExpression(value);
  const other = expression.uses.find(
    ({ subject, role, nonlocal }) => nonlocal || !(subject === "parameter" || subject === "x" || role === "exact"),
  );
  if (other) fail(value.span, `${what} may use only the point, numbers, consts and params, not ${quote(other.span)}`);
  return requireReal(expression, what);
}

/** The value of the file's function that `written` names. `usage` shows how to define one. */
export function callNamed(written: Syntax, operand: Expression, usage: string, context: Context): Value {
  const name = chosenBranch(written, context);
  if (name.kind !== "name")
    fail(name.span, `expected the name of a function that the file defines, as in '${usage}', not ${quote(name.span)}`);
  return context.callFunction(name, [wrap(operand)], usage);
}

export function asFigure(value: Value): Figure {
  return value.kind === "shape" ? value.figure : mismatch(value, "a shape: polygon(...), disc(...) or curve(...)");
}

const depths = new WeakMap<Figure, number>();

export function joinFigures(operator: string, first: Value, second: Value, span: Span): Value {
  const op = ({ "+": "union", "-": "difference", "*": "intersection" } as const)[operator];
  if (op === undefined) return fail(span, `shapes are joined by +, - and *, not by ${operator}`);
  const [left, right] = [first, second].map(asFigure);
  const figure = { op, left, right, span };
  const depth = 1 + Math.max(depths.get(left) ?? 0, depths.get(right) ?? 0);
  if (depth > MAXIMUM_DEPTH) fail(span, `shapes nest past the limit of a depth of ${MAXIMUM_DEPTH}`);
  depths.set(figure, depth);
  return { kind: "shape", figure, span };
}

function primitive(usage: string, count: number, make: (...call: Parameters<Builtin["apply"]>) => Figure): Builtin {
  return {
    usage,
    arity: [count, count],
    apply(call, context) {
      context.fixDimension(2, call.callee.span);
      return { kind: "shape", figure: make(call, context), span: call.span };
    },
  };
}

export const figureBuiltins: Record<string, Builtin> = {
  polygon: primitive("polygon([[x, y], ...])", 1, ({ operands, span }, context) => {
    const corners = requireReal(asSetting(context.evaluate(operands[0]), "a polygon"), "a polygon");
    const { shape } = corners;
    if (shape.length !== 2 || shape[0] < 3 || shape[1] !== 2) {
      const found = `${quote(corners.span)} is ${describeShape(shape)}`;
      fail(corners.span, `a polygon takes three or more corners, as in [[0, 0], [1, 0], [0, 1]], but ${found}`);
    }
    return { op: "polygon", corners, span };
  }),
  disc: primitive("disc(centre, radius)", 2, ({ operands, span }, context) => {
    const [centre, radius] = context.evaluateAll(operands);
    return {
      op: "disc",
      centre: realSetting(centre, [2], "the centre of a disc"),
      radius: realSetting(radius, [], "the radius of a disc"),
      span,
    };
  }),
  curve: primitive("curve(f, from, to)", 3, ({ operands: [name, ...ends], span }, context) => {
    const parameter = index(leaf({ op: "x" }, [2], use("parameter", name.span)), 0, name.span);
    const point = callNamed(name, parameter, "f(s) = [2*cos(s), sin(s)]", context);
    const range = context.evaluateAll(ends).map((end) => realSetting(end, [], "an end of a curve's parameter"));
    return { op: "curve", point: realSetting(point, [2], "a point of a curve"), range, span };
  }),
};
