import type { Space } from "../../model.js";
import type { Span } from "../../source.js";
import { asInteger, asSpace, type Builtin, type Context, type Value } from "../value.js";
import { valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { tensorBuiltins } from "./tensors.js";

const MAXIMUM_DEGREE = { 2: 10, 3: 7 };

export const realSpace: Space = { family: "Real", degree: 0, layout: "plain", shape: [] };

function family(name: Exclude<Space["family"], "Real">, lowest: number, isVector: boolean): Builtin {
  return {
    usage: `${name}(k)`,
    arity: [1, 1],
    apply({ operands, span }, context) {
      const dimension = context.dimension();
      const given = context.evaluate(operands[0]);
      if (name === "P" && given.kind === "expression" && valueOf(given.expression) === 0)
        fail(given.span, "the degree of P starts at 1; the piecewise constants are DG(0)");
      const degree = asInteger(given, `the degree of ${name}`, lowest, MAXIMUM_DEGREE[dimension]);
      return {
        kind: "space",
        space: { family: name, degree, layout: "plain", shape: isVector ? [dimension] : [] },
        span,
      };
    },
  };
}

function arrange(layout: Exclude<Space["layout"], "plain">, value: Value, span: Span, context: Context): Value {
  const base = asSpace(value);
  if (base.layout !== "plain") fail(value.span, `${layout} takes a basic space such as P(1), not a ${base.layout} one`);
  if (base.shape.length > 0 && layout !== "tensor") {
    const name = `${base.family}(${base.degree})`;
    fail(value.span, `${name} is a space of vectors already; tensor(${name}) has each row in it`);
  }
  const dimension = context.dimension();
  return {
    kind: "space",
    space: { ...base, layout, shape: layout === "vector" ? [dimension] : [dimension, dimension] },
    span,
  };
}

function variant(layout: Exclude<Space["layout"], "plain">): Builtin {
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
  if (!["P", "DG", "Real"].includes(space.family))
    fail(span, `a field on facets takes P, DG or Real, not ${space.family}`);
}

export const spaceBuiltins: Record<string, Builtin> = {
  P: family("P", 1, false),
  DG: family("DG", 0, false),
  RT: family("RT", 0, true),
  BDM: family("BDM", 1, true),
  Nedelec: family("Nedelec", 0, true),
  vector: variant("vector"),
  tensor: variant("tensor"),
  symmetric: variant("symmetric"),
  skew: variant("skew"),
  traceless: variant("traceless"),
};
