import { families, type Family, absence } from "../../../runtime/element/families/index.js";
import type { Layout } from "../../../runtime/element/layout.js";
import { blockOf, elementSpace, traitsOf } from "../../../runtime/element/space-tree.js";
import type { Space } from "../../model.js";
import type { Span } from "../../source.js";
import { asInteger, asSpace, type Builtin, type Context, type Value } from "../value.js";
import { valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { complexSpace, complexSpaceFunction } from "./complex.js";
import { breakSpace, leafOf } from "./space-algebra.js";
import { tensorBuiltins } from "./tensors.js";

const MAXIMUM_DEGREE = { 1: 20, 2: 10, 3: 7 };

export const realSpace: Space = elementSpace("Real", 0, 0);

function familySpace(name: Family, context: Context, span: Span, given?: Value): Value {
  const dimension = context.dimension();
  const { degrees, traits } = families[name];
  const { reference, order } = context.cell();
  const absent = absence(name, reference.shape);
  if (absent) fail(span, absent);
  if (order > 1 && traits.physicalOrder !== undefined)
    fail(span, `${name} needs straight cells, and these have order ${order}`);
  if (typeof degrees === "number") return { kind: "space", space: elementSpace(name, degrees, dimension), span };
  const written = given?.kind === "expression" ? valueOf(given.expression) : undefined;
  const [lowest, highest = MAXIMUM_DEGREE[dimension]] = degrees(dimension);
  if (name === "P" && written === 0)
    fail(given?.span ?? span, "the degree of P starts at 1; the piecewise constants are DG(0)");
  const degree = asInteger(
    given as Value,
    `the degree of ${name}${name === "Bubble" ? ` in ${dimension}D` : ""}`,
    lowest,
    highest,
  );
  return { kind: "space", space: elementSpace(name, degree, dimension), span };
}

const family = (name: Family): Builtin => ({
  usage: `${name}(k)`,
  arity: [1, 1],
  apply: ({ operands, span }, context) => familySpace(name, context, span, context.evaluate(operands[0])),
});

const familyNames = (single: boolean): Family[] =>
  (Object.keys(families) as Family[]).filter((name) => (typeof families[name].degrees === "number") === single);

/** The spaces that are written without a degree. */
export const spaceValues = familyNames(true).map(
  (name) => [name, (span: Span, context: Context): Value => familySpace(name, context, span)] as const,
);

function arrange(layout: Layout, value: Value, span: Span, context: Context): Value {
  const of = asSpace(value);
  if (of.kind === "complex") {
    const real = arrange(layout, { kind: "space", space: of.of, span: value.span }, span, context);
    return { kind: "space", space: complexSpace(asSpace(real)), span };
  }
  if (of.kind === "blocks") fail(value.span, `${layout} takes a basic space such as P(1), not a ${of.layout} one`);
  if (of.shape.length > 1) fail(value.span, `${traitsOf(of).name} is a space of tensors already`);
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
  const leaf = leafOf(space);
  if (!leaf || !families[leaf.family].onFacets)
    fail(span, `a field on facets takes P, DG or Real, not ${traitsOf(blockOf(space)).name}`);
}

export const spaceBuiltins: Record<string, Builtin> = {
  ...Object.fromEntries(familyNames(false).map((name) => [name, family(name)])),
  broken: {
    usage: "broken(SPACE)",
    arity: [1, 1],
    apply: ({ operands, span }, context) => ({
      kind: "space",
      space: breakSpace(asSpace(context.evaluate(operands[0])), span),
      span,
    }),
  },
  vector: variant("vector"),
  tensor: variant("tensor"),
  symmetric: variant("symmetric"),
  skew: variant("skew"),
  traceless: variant("traceless"),
  complex: complexSpaceFunction,
};
