// Every built-in name.
import type { Expression, MeasureType } from "../../model.js";
import type { Span } from "../../source.js";
import { index, list, negate } from "../algebra.js";
import { build, constant, leaf, truth, use } from "../expression.js";
import { fail } from "../failure.js";
import { type Builtin, type Context, type Value, wrap } from "../value.js";
import { calculusBuiltins } from "./calculus.js";
import { complexBuiltins } from "./complex.js";
import { derivativeBuiltins } from "./derivatives.js";
import { extremumBuiltins } from "./extrema.js";
import { figureBuiltins } from "./figures.js";
import { formBuiltins } from "./forms.js";
import { meshBuiltins } from "./meshes.js";
import { pointBuiltins } from "./points.js";
import { recipeBuiltins } from "./recipes.js";
import { spaceBuiltins, spaceValues } from "./spaces.js";
import { specialBuiltins } from "./special.js";
import { spectrum } from "./spectrum.js";
import { tensorBuiltins } from "./tensors.js";
import { schemeValues, timeBuiltins } from "./time.js";

export const builtinFunctions: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    ...tensorBuiltins,
    ...specialBuiltins,
    ...complexBuiltins,
    ...calculusBuiltins,
    ...formBuiltins,
    ...derivativeBuiltins,
    ...extremumBuiltins,
    ...timeBuiltins,
    ...pointBuiltins,
    ...spaceBuiltins,
    ...meshBuiltins,
    ...recipeBuiltins,
    ...figureBuiltins,
    spectrum,
  }),
);

export const normal = (span: Span, dimension: number): Expression => leaf({ op: "n" }, [dimension], use("n", span));

export function tangent(span: Span, dimension: number): Expression {
  if (dimension === 1) fail(span, "tangent exists only in 2D");
  if (dimension === 3) fail(span, "tangent exists only in 2D; in 3D, cross(e, n) gives the tangential part");
  return list([negate(index(normal(span, 2), 1, span), span), index(normal(span, 2), 0, span)], span);
}

type Maker = (span: Span, context: Context) => Value;

const measure =
  (type: MeasureType): Maker =>
  (span) => ({ kind: "measure", measures: [{ type, written: true, span }], span });

/** The names that a file cannot redefine, with what each is. */
export const reservedValues: ReadonlyMap<string, readonly [meaning: string, make: Maker]> = new Map(
  Object.entries<readonly [string, Maker]>({
    x: ["the position", (span, context) => wrap(leaf({ op: "x" }, [context.dimension()], use("x", span)))],
    n: ["the normal", (span, context) => wrap(normal(span, context.dimension()))],
    tangent: ["the tangent", (span, context) => wrap(tangent(span, context.dimension()))],
    hT: ["the cell diameter", (span) => wrap(leaf({ op: "hT" }, [], use("hT", span, true)))],
    hE: ["the facet diameter", (span) => wrap(leaf({ op: "hE" }, [], use("hE", span)))],
    dim: ["the dimension", (span, context) => wrap(constant(context.dimension(), span))],
    pi: ["the number pi", (span) => wrap(constant(Math.PI, span))],
    I: ["the identity", (span, { dimension }) => wrap(build({ op: "identity" }, [], [dimension(), dimension()], span))],
    true: ["a condition", (span) => wrap(truth(true, span))],
    false: ["a condition", (span) => wrap(truth(false, span))],
    dx: ["a measure", measure("dx")],
    ds: ["a measure", measure("ds")],
    dS: ["a measure", measure("dS")],
  }),
);

/** Built-in values that a file may shadow. */
export const defaultValues: ReadonlyMap<string, Maker> = new Map<string, Maker>([
  ...spaceValues,
  ...schemeValues,
  ["level", (span) => wrap(leaf({ op: "level" }, [], use("parameter", span)))],
  ["cell_volume", (span) => wrap(leaf({ op: "cellVolume" }, [], use("hT", span, true)))],
  ["circumradius", (span) => wrap(leaf({ op: "circumradius" }, [], use("hT", span, true)))],
  ["facet_area", (span) => wrap(leaf({ op: "facetArea" }, [], use("hE", span)))],
  ["dK", measure("dK")],
  ["π", (span) => wrap(constant(Math.PI, span))],
]);
