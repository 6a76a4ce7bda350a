// Meshes and their parts.
import type { Call } from "../../ast.js";
import type { Expression, Part, PartDefinition } from "../../model.js";
import type { Span } from "../../source.js";
import { describeShape, quote, requireShape, sameShape, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { checkPlace } from "../integral.js";
import { optionOf, optionWord } from "../options.js";
import {
  asCondition,
  asInteger,
  asPart,
  asSetting,
  type Builtin,
  type Context,
  mismatch,
  type Value,
} from "../value.js";

function geometricCondition(value: Value, type: "dx" | "ds", place: string): Expression {
  const condition = asCondition(value);
  const other = condition.uses.find((use) => use.nonlocal || (typeof use.subject !== "string" && use.role !== "exact"));
  if (other) fail(other.span, `${place} is decided by geometry alone, and cannot depend on ${quote(other.span)}`);
  checkPlace(condition, { type, span: value.span }, place);
  return condition;
}

function cellCounts(call: Call, context: Context, axes?: number): Expression {
  const syntax =
    optionOf(call, "cells") ?? fail(call.span, `${call.callee.name} needs a count of cells, as in cells=8`);
  const cells = asSetting(context.evaluate(syntax), "cells");
  if (cells.shape.length === 0 || (axes !== undefined && sameShape(cells.shape, [axes]))) return cells;
  const expected = axes === undefined ? "one count" : `one count or ${axes}`;
  return fail(syntax.span, `cells takes ${expected}, but ${quote(syntax.span)} is ${describeShape(cells.shape)}`);
}

function generator(kind: "rectangle" | "box" | "sector", usage: string, options: string[]): Builtin {
  const dimension = kind === "box" ? 3 : 2;
  const count = kind === "sector" ? 3 : 2;
  return {
    usage,
    arity: [count, count],
    options,
    apply(call, context) {
      const { span } = call;
      context.fixDimension(dimension, call.callee.span);
      const [what, shape] = kind === "sector" ? ["a radius or an angle", []] : [`a corner of a ${kind}`, [dimension]];
      const geometry = context
        .evaluateAll(call.operands)
        .map((value) => requireShape(asSetting(value, what), shape, what));
      const cells = cellCounts(call, context, kind === "sector" ? undefined : dimension);
      const [word, removed] = ["diagonal", "remove"].map((name) => optionOf(call, name));
      const diagonal = word && optionWord(word, ["right", "left", "crossed"], context);
      const remove = removed && geometricCondition(context.evaluate(removed), "dx", "a region");
      return { kind: "mesh", mesh: { kind, geometry, cells, diagonal, remove, span }, span };
    },
  };
}

const file: Builtin = {
  usage: 'file("name.msh")',
  arity: [1, 1],
  apply({ operands, span }, context) {
    const name = context.evaluate(operands[0]);
    if (name.kind !== "string") return mismatch(name, "a file name in quotes");
    const { path, dimension } = context.meshFile(name.text, name.span);
    context.fixDimension(dimension, span);
    return { kind: "mesh", mesh: { kind: "file", path, span }, span };
  },
};

function part(kind: Part["kind"], definition: PartDefinition, span: Span): Value {
  return { kind: "part", part: { ...definition, kind, span }, span };
}

function select(value: Value | undefined, kind: "cells" | "facets"): PartDefinition {
  if (value === undefined) return { op: "all" };
  if (value.kind === "string") return { op: "group", group: value.text };
  if (value.kind === "part" && kind === "facets") return { op: "boundary", of: asPart(value, "cells") };
  if (value.kind === "expression" && !value.expression.logical && valueOf(value.expression) !== undefined) {
    return { op: "group", group: asInteger(value, "the number of a group", 0, Infinity) };
  }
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
  rectangle: generator("rectangle", "rectangle(lo, hi, cells=m)", ["cells", "diagonal", "remove"]),
  box: generator("box", "box(lo, hi, cells=m)", ["cells", "remove"]),
  sector: generator("sector", "sector(radius, from, to, cells=m)", ["cells"]),
  file,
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
    apply: (call, context) =>
      part("rim", { op: "rim", of: asPart(context.evaluate(call.operands[0]), "facets") }, call.span),
  },
  coarsened: {
    usage: "coarsened(PART)",
    arity: [1, 1],
    apply({ operands, span }, context) {
      return { kind: "part", part: asPart(context.evaluate(operands[0]), "facets"), coarsened: true, span };
    },
  },
};
