import { families, type Family } from "../../../runtime/element/families/index.js";
import type { Layout } from "../../../runtime/element/layout.js";
import { blockOf, elementSpace, traitsOf } from "../../../runtime/element/space-tree.js";
import type { Space } from "../../model.js";
import type { Span } from "../../source.js";
import { asInteger, asSpace, type Builtin, type Context, type Value } from "../value.js";
import { valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { complexSpace, complexSpaceFunction } from "./complex.js";
import { tensorBuiltins } from "./tensors.js";

const MAXIMUM_DEGREE = { 2: 10, 3: 7 };

export const realSpace: Space = elementSpace("Real", 0, 0);

function family(name: Family, lowest: number): Builtin {
  return {
    usage: `${name}(k)`,
    arity: [1, 1],
    apply({ operands, span }, context) {
      const dimension = context.dimension();
      const given = context.evaluate(operands[0]);
      if (name === "P" && given.kind === "expression" && valueOf(given.expression) === 0)
        fail(given.span, "the degree of P starts at 1; the piecewise constants are DG(0)");
      const degree = asInteger(given, `the degree of ${name}`, lowest, MAXIMUM_DEGREE[dimension]);
      return { kind: "space", space: elementSpace(name, degree, dimension), span };
    },
  };
}

function arrange(layout: Layout, value: Value, span: Span, context: Context): Value {
  const of = asSpace(value);
  if (of.kind === "complex") {
    const real = arrange(layout, { kind: "space", space: of.of, span: value.span }, span, context);
    return { kind: "space", space: complexSpace(asSpace(real)), span };
  }
  if (of.kind === "blocks") fail(value.span, `${layout} takes a basic space such as P(1), not a ${of.layout} one`);
  if (of.shape.length > 0 && layout !== "tensor") {
    const { name } = traitsOf(of);
    fail(value.span, `${name} is a space of vectors already; tensor(${name}) has each row in it`);
  }
  const shape = new Array(layout === "vector" ? 1 : 2).fill(context.dimension());
  return { kind: "space", space: { kind: "blocks", layout, of, shape }, span };
}

function variant(layout: Layout): Builtin {
  return {
    usage: `${layout}(SPACE)`,
    arity: [1, 1],
    apply(call, context) {
      const value = context.evaluate(call.operands[0]);
      // skew is also the skew part of a matrix.
      if (layout === "skew" && value.kind !== "space")
        return tensorBuiltins.skew.apply(call, { ...context, evaluateAll: () => [value] });
      return arrange(layout, value, call.span, context);
    },
  };
}

export function checkFacetSpace(space: Space, span: Span): void {
  const { mapping, name } = traitsOf(blockOf(space));
  if (mapping !== "identity") fail(span, `a field on facets takes P, DG or Real, not ${name}`);
}

export const spaceBuiltins: Record<string, Builtin> = {
  ...Object.fromEntries(
    Object.entries(families).flatMap(([name, { lowestDegree }]) =>
      lowestDegree === undefined ? [] : [[name, family(name as Family, lowestDegree)]],
    ),
  ),
  vector: variant("vector"),
  tensor: variant("tensor"),
  symmetric: variant("symmetric"),
  skew: variant("skew"),
  traceless: variant("traceless"),
  complex: complexSpaceFunction,
};
