// The statements that give a field values: Dirichlet conditions and first iterates.
import { blockOf, realSpaceOf, traitsOf } from "../../../runtime/element/space-tree.js";
import type { Statement } from "../../ast.js";
import type { Assignment, Expression, Field } from "../../model.js";
import type { Span } from "../../source.js";
import { livesOnFacets, isResult } from "../../uses.js";
import { cross, doubleTrace, isNormal, isTangent, list, multiply, negate, outer } from "../algebra.js";
import { normal, tangent } from "../builtins/index.js";
import { quote, requireShape, zero } from "../expression.js";
import { fail } from "../failure.js";
import { checkPlace } from "../integral.js";
import { asExpression, asPart, type Context, type Value } from "../value.js";

/** Data may read an unknown that is solved earlier, which shows once the groups are known. */
function forbidResults({ uses }: Expression, place: string): void {
  const use = uses.find((entry) => entry.role === "reference" || isResult(entry));
  if (use) fail(use.span, `${place} is data, and cannot depend on ${quote(use.span)}`);
}

interface Target {
  readonly field: Field;
  readonly component: readonly number[];
  readonly along?: Assignment["along"];
}

function targetOf(expression: Expression): Target | undefined {
  if (expression.op === "field") {
    return expression.role === "value" && expression.field.kind === "unknown"
      ? { field: expression.field, component: [] }
      : undefined;
  }
  const parent = expression.op === "index" ? targetOf(expression.operands[0]) : undefined;
  return parent && expression.op === "index"
    ? { ...parent, component: [...parent.component, expression.index] }
    : undefined;
}

/** `dot(A*n, n) = g` and `dot(grad(u), n) = g`. */
function liftSecondKind(trace: Expression, value: Expression, dimension: number): [Target, Expression] | undefined {
  const { tensor, direction } = doubleTrace(trace) ?? {};
  const stress = tensor && targetOf(tensor);
  if (stress && direction) {
    const [part, space] = isNormal(direction) ? ["normal-normal", "HHJ"] : ["tangential-tangential", "Regge"];
    if (traitsOf(stress.field.space).trace !== part)
      fail(trace.span, `only a field in ${space} has its ${part} part as a trace`);
    return [stress, multiply(value, outer(direction, direction, value.span), value.span)];
  }
  const gradient =
    trace.op === "dot" && trace.operands.some(isNormal) ? trace.operands.find(({ op }) => op === "grad") : undefined;
  const target = gradient && targetOf(gradient.operands[0]);
  if (target === undefined) return undefined;
  const { takesSlope, physicalOrder, name } = traitsOf(target.field.space);
  // On an interval every derivative at a vertex is the normal one.
  if (!takesSlope && !(dimension === 1 && physicalOrder))
    fail(
      trace.span,
      `only a field in Morley or Argyris, or in Hermite on intervals, has a normal derivative to set; in ${name}, let the condition enter the equation as a ds term`,
    );
  return [{ ...target, along: "slope" }, value];
}

/** Turns `dot(u, n) = g` and its kin into `u = G`, where G has that trace. */
function liftTrace(trace: Expression, value: Expression, dimension: number): [Target, Expression] | undefined {
  if (trace.op !== "dot" && trace.op !== "cross") return undefined;
  const { span } = value;
  const position = trace.operands.findIndex(targetOf);
  if (position < 0) return undefined;
  const [subject, direction] = [trace.operands[position], trace.operands[1 - position]];
  if ((position === 1 && subject.shape.length > 1) || (!isNormal(direction) && !isTangent(direction))) return undefined;
  const target = targetOf(subject) as Target;
  const isNormalPart = trace.op === "dot" && isNormal(direction);
  const { space: own, onFacets } = target.field;
  const traits = traitsOf(own);
  const nodal = traits.trace === "value" && own.shape.length === 1 && !onFacets && !traits.physicalOrder;
  if (nodal && trace.op === "dot")
    return [{ ...target, along: isNormalPart ? "normal" : "tangent" }, multiply(value, direction, span)];
  if (traits.trace !== (isNormalPart ? "normal" : "tangential")) {
    const [part, space] = isNormalPart ? ["normal", "RT, BDM or vector(P(k))"] : ["tangential", "Nedelec"];
    fail(
      trace.span,
      `only a field in ${space} has its ${part} part as a trace; set '${target.field.name}' or a component of it, ` +
        "or impose the condition weakly",
    );
  }
  const along = (vector: Expression): Expression =>
    value.shape.length === 0 ? multiply(value, vector, span) : outer(value, vector, span);
  if (trace.op === "dot") return [target, along(direction)];
  if (!isNormal(direction)) return undefined;
  // n x (u x n) is the tangential part of u.
  const opposite = dimension === 2 ? along(tangent(span, 2)) : cross(value, normal(span, 3), span);
  return [target, position === 0 ? negate(opposite, span) : opposite];
}

function padToField({ field, component }: Target, value: Expression): Expression {
  const { span } = value;
  return component.reduceRight((entry, position, depth) => {
    const length = field.space.shape[depth];
    return list(
      Array.from({ length }, (_, row) => (row === position ? entry : zero(entry.shape, span))),
      span,
    );
  }, value);
}

function checkTrace({ field, component }: Target, span: Span): void {
  const space = realSpaceOf(field.space);
  const { trace, name, physicalOrder } = traitsOf(blockOf(space));
  if (trace === "none" && (!livesOnFacets(field) || field.coarsened)) {
    fail(span, `'${field.name}' is in ${name}, which has no trace to set; impose the condition weakly, with a ds term`);
  }
  const separate = space.kind === "blocks" && (space.layout === "vector" || space.layout === "tensor");
  const settable =
    physicalOrder !== undefined
      ? Number(physicalOrder === 0 && space.shape.length === 1)
      : separate
        ? space.shape.length - space.of.shape.length
        : 0;
  if (component.length > settable) {
    const remedy =
      trace === "value" || trace === "none" ? "set the whole field" : `set the whole vector or its ${trace} part`;
    fail(span, `this component of '${field.name}' cannot be set alone; ${remedy}`);
  }
}

function checkAtVertices({ field, along }: Target, span: Span): void {
  if (along) fail(span, "a point has no normal; set the field or a component of it");
  const { trace, continuity, physicalOrder } = traitsOf(field.space);
  if (trace !== "value" || (continuity !== "value" && !physicalOrder) || field.coarsened)
    fail(span, `'${field.name}' has no values at vertices to set; write 'constraint at(${field.name}, POINT) == g'`);
}

export function checkDirichlet(statement: Extract<Statement, { kind: "dirichlet" }>, context: Context): Assignment {
  const { span } = statement;
  const [written, given, on] = context.evaluateAll([statement.target, statement.value, statement.on]);
  const trace = asExpression(written);
  const part = asPart(on, "facets", "rim", "cells", "points");
  const data = requireShape(asExpression(given), trace.shape, `the value of ${quote(trace.span)}`);
  forbidResults(data, "a Dirichlet value");
  const direct = targetOf(trace);
  const [target, value] =
    (direct
      ? ([direct, data] as const)
      : (liftSecondKind(trace, data, context.dimension()) ?? liftTrace(trace, data, context.dimension()))) ??
    fail(
      trace.span,
      `dirichlet sets an unknown u, a component u[i], dot(u, n) or cross(u, n), not ${quote(trace.span)}; ` +
        "any other condition enters the equation as a ds term",
    );
  const { field } = target;
  if (part.kind === "points") checkAtVertices(target, on.span);
  if (part.kind !== "cells" || traitsOf(field.space).continuity !== "none") checkTrace(target, trace.span);
  const { trace: kept, continuity, physicalOrder } = traitsOf(field.space);
  if (part.kind === "rim" && (kept !== "value" || (continuity !== "value" && !physicalOrder) || target.along))
    fail(
      on.span,
      target.along
        ? "a rim has no normal; set the field or a component of it"
        : `only a field in P has values on a rim`,
    );
  if (part.kind === "cells" && field.onFacets) fail(on.span, `'${field.name}' lives on facets, not on a region`);
  const side = field.support.find((part) => part.kind === "cells");
  const inCells = part.kind === "cells" || (part.kind === "points" && !field.onFacets);
  checkPlace(
    value,
    inCells ? { type: "dx", span } : { type: "ds", part, side, span },
    part.kind === "points" ? "a condition at a point" : "a condition on a region",
  );
  if (target.along === "slope") return { ...target, value: zero(field.space.shape, span), slope: value, part, span };
  return { ...target, value: padToField(target, value), part, span };
}

export function checkInitial(field: Field, given: Value, span: Span): Assignment {
  const value = requireShape(asExpression(given), field.space.shape, `the initial value of '${field.name}'`);
  forbidResults(value, "an initial value");
  const stepped = value.uses.find(({ role }) => role === "rate" || role === "previous");
  if (stepped)
    fail(stepped.span, "an initial value comes before the first step, and cannot use Dt or previous of a field");
  if (!field.onFacets) checkPlace(value, { type: "dx", span }, "an initial value");
  return { field, value, component: [], span };
}
