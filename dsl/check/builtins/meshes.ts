// The parts of a mesh.
import type { Expression, Part, PartDefinition } from "../../model.js";
import type { Span } from "../../source.js";
import { quote, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { checkPlace } from "../integral.js";
import { asCondition, asInteger, asPart, type Builtin, type Value } from "../value.js";

export function geometricCondition(value: Value, type: "dx" | "ds", place: string): Expression {
  const condition = asCondition(value);
  const other = condition.uses.find(
    (use) =>
      use.nonlocal ||
      use.subject === "time" ||
      use.subject === "step" ||
      (typeof use.subject !== "string" && use.role !== "exact"),
  );
  if (other) fail(other.span, `${place} is decided by geometry alone, and cannot depend on ${quote(other.span)}`);
  checkPlace(condition, { type, span: value.span }, place);
  return condition;
}

function part(kind: Part["kind"], definition: PartDefinition, span: Span): Value {
  return { kind: "part", part: { ...definition, kind, span }, span };
}

/** The physical group that a name or a number stands for. */
export function groupOf(value: Value): PartDefinition | undefined {
  if (value.kind === "string") return { op: "group", group: value.text };
  const isNumber = value.kind === "expression" && !value.expression.logical && valueOf(value.expression) !== undefined;
  return isNumber ? { op: "group", group: asInteger(value, "the number of a group", 0, Infinity) } : undefined;
}

function select(value: Value | undefined, kind: "cells" | "facets"): PartDefinition {
  if (value === undefined) return { op: "all" };
  const group = groupOf(value);
  if (group) return group;
  if (value.kind === "shape") return { op: "figure", figure: value.figure };
  if (value.kind === "part" && kind === "facets") return { op: "boundary", of: asPart(value, "cells") };
  const condition = geometricCondition(
    value,
    kind === "cells" ? "dx" : "ds",
    kind === "cells" ? "a region" : "a boundary part",
  );
  return { op: "condition", condition };
}

function selector(name: string, kind: "cells" | "facets"): Builtin {
  return {
    usage: `${name}(), ${name}(CONDITION) or ${name}("group")`,
    arity: [0, 1],
    apply: (call, context) => part(kind, select(context.evaluateAll(call.operands)[0], kind), call.span),
  };
}

export const meshBuiltins: Record<string, Builtin> = {
  region: selector("region", "cells"),
  boundary: selector("boundary", "facets"),
  facets: {
    usage: "facets() or facets(REGION)",
    arity: [0, 1],
    apply({ operands, span }, context) {
      const [region] = context.evaluateAll(operands);
      const of: Part = region ? asPart(region, "cells") : { kind: "cells", op: "all", span };
      return part("facets", { op: "facets", of }, span);
    },
  },
  interface: {
    usage: "interface(REGION, REGION)",
    arity: [2, 2],
    apply(call, context) {
      const [left, right] = context.evaluateAll(call.operands).map((value) => asPart(value, "cells"));
      return part("facets", { op: "interface", left, right }, call.span);
    },
  },
  rim: {
    usage: "rim(PART)",
    arity: [1, 1],
    apply(call, context) {
      if (context.dimension() === 1) fail(call.span, "in 1D a facet is a point, and has no rim");
      return part("rim", { op: "rim", of: asPart(context.evaluate(call.operands[0]), "facets") }, call.span);
    },
  },
  coarsened: {
    usage: "coarsened(PART)",
    arity: [1, 1],
    apply({ operands, span }, context) {
      return { kind: "part", part: asPart(context.evaluate(operands[0]), "facets"), coarsened: true, span };
    },
  },
};
