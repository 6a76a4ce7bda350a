// Measures, numbers made from forms, variations, and fields derived from others.
import { traitsOf } from "../../../runtime/element/space-tree.js";
import type { Call } from "../../ast.js";
import type { Expression, Field, Form, Measure } from "../../model.js";
import type { Span } from "../../source.js";
import {
  facetUse,
  type FieldUse,
  fieldUses,
  supportOf,
  isFacetExpression,
  isFieldUse,
  isUnknown,
  testUse,
  isSkeleton,
} from "../../uses.js";
import { applyFunction, inner, sum } from "../algebra.js";
import * as expressions from "../expression.js";
import { build, fieldExpression, mapUses, mergeUses, quote, use } from "../expression.js";
import { fail } from "../failure.js";
import { refuseNonlocal } from "../statements/groups.js";
import { checkPlace, integrate, numberOfForm } from "../integral.js";
import { optionOf, optionWord } from "../options.js";
import { asExpression, asForm, asInteger, asPart, asSpace, type Builtin, type Context, type Value } from "../value.js";
import { mismatch, wrap } from "../value.js";
import { differentiate } from "./calculus.js";
import { spaceToHold } from "./complex.js";
import { checkFacetSpace } from "./spaces.js";
import { eigenvalueExpression, namedEigenvalue } from "./spectrum.js";
import { tensorFunction } from "./tensors.js";

const MAXIMUM_QUADRATURE_DEGREE = 60;

/** `dx(PART, degree=N)`: a measure, narrowed. */
export function measureFunction(measures: readonly Measure[]): Builtin {
  const { type } = measures[0];
  const ofCells = type === "dx" || type === "dK";
  return {
    usage: `${type}(PART, degree=N)`,
    arity: [0, 1],
    options: ofCells ? ["degree", "rule"] : ["degree", "rule", "side"],
    apply(call, context) {
      const [degree, rule, side] = ["degree", "rule", "side"].map((name) => optionOf(call, name));
      if (degree && rule) fail(rule.span, "a measure takes a rule or a degree, not both");
      const kinds = ofCells ? (["cells"] as const) : (["facets", "cells"] as const);
      const changes = {
        ...(call.operands.length > 0 && { part: asPart(context.evaluate(call.operands[0]), ...kinds) }),
        ...(side && { side: asPart(context.evaluate(side), "cells") }),
        ...(degree && {
          degree: asInteger(context.evaluate(degree), "a quadrature degree", 0, MAXIMUM_QUADRATURE_DEGREE),
        }),
        ...(rule && { degree: optionWord(rule, ["vertices"], context) }),
      };
      if (changes.part && measures.some((measure) => measure.part)) fail(call.span, "this measure already has a part");
      const { span } = call;
      return { kind: "measure", measures: measures.map((measure) => ({ ...measure, ...changes, span })), span };
    },
  };
}

export function forbidTestInForm(form: Form, place: string): void {
  const test = form.map((term) => testUse(term.integrand)).find(Boolean);
  if (test) fail(test.span, `the test function '${test.subject.test?.name}' cannot stand in ${place}`);
}

export function assemble(form: Form, span: Span, op: "integral" | "largest" = "integral"): Expression {
  forbidTestInForm(form, "a number");
  for (const { integrand } of form) {
    const local = integrand.uses.filter((entry) => !entry.nonlocal);
    const onSkeleton = (entry: FieldUse): boolean => entry.role === "value" && entry.subject.support.some(isSkeleton);
    const trace = fieldUses(integrand).find(onSkeleton);
    if (trace && local.some((entry) => entry.role === "reference"))
      fail(
        trace.span,
        `an integral of reference() is taken on the finer mesh, whose new facets have no ${quote(trace.span)}`,
      );
    const size = local.find((entry) => entry.subject === "hT" || entry.subject === "hE");
    if (size && local.some((entry) => entry.role === "reference")) {
      fail(
        size.span,
        `an integral of reference() is taken on the finer mesh, where ${quote(size.span)} would be wrong`,
      );
    }
  }
  return numberOfForm(op, form, span);
}

export const ownMeasures = (operand: Expression, span: Span): Measure[] => [
  { type: isFacetExpression(operand) ? "ds" : "dx", span },
];

/** Over the operand's own cells or facets, unless measures are given. */
export function sobolevNorm(
  operand: Expression,
  derivative: "grad" | "div" | "curl" | undefined,
  span: Span,
  context: Context,
  over?: readonly Measure[],
): Expression {
  expressions.forbidTest(operand, "a norm");
  const measures = over ?? ownMeasures(operand, span);
  const form = measures.flatMap((measure) => {
    const alongFacets = derivative === "grad" && measure.type !== "dx";
    const parts = [operand];
    if (derivative) parts.push(differentiate(derivative, operand, context.dimension(), span, alongFacets));
    const squares = parts.map((part) => inner(part, part, span));
    return integrate(sum(squares, span), [measure], span);
  });
  return applyFunction("sqrt", [assemble(form, span)], span);
}

export function asMeasures(value: Value): readonly Measure[] {
  if (value.kind === "measure") return value.measures;
  if (value.kind !== "part") return mismatch(value, "a measure such as dx(REGION) or ds(PART)");
  const part = asPart(value, "cells", "facets");
  return [{ type: part.kind === "cells" ? "dx" : "ds", part, span: value.span }];
}

function normFunction(name: string, derivative?: "grad" | "div" | "curl"): Builtin {
  return {
    usage: `${name}(e) or ${name}(e, MEASURE)`,
    arity: [1, 2],
    apply(call, context) {
      const [operand, over] = context.evaluateAll(call.operands);
      return wrap(sobolevNorm(asExpression(operand), derivative, call.span, context, over && asMeasures(over)));
    },
  };
}

/** The first variation, in the direction of the test functions of `chosen` (by default, of every unknown). */
export function variation(form: Form, chosen?: readonly Field[]): Form {
  forbidTestInForm(form, "an energy or a constraint");
  return form.flatMap((term) => {
    const { integrand } = term;
    const isVaried = ({ subject, role }: FieldUse): boolean =>
      role === "value" && subject.kind === "unknown" && (chosen?.includes(subject) ?? true);
    const hidden = integrand.uses.filter(isFieldUse).find((entry) => entry.nonlocal && isVaried(entry));
    if (hidden) refuseNonlocal(hidden);
    const varied = fieldUses(integrand).filter(isVaried);
    if (varied.length === 0) return [];
    const fields = [...new Set(varied.map((entry) => entry.subject))];
    const uses = mergeUses([...integrand.uses, ...varied.map((entry) => ({ ...entry, role: "test" as const }))]);
    return [{ ...term, integrand: { ...build({ op: "variation", fields }, [integrand], [], integrand.span), uses } }];
  });
}

export function asUnknown(value: Value): Field {
  const expression = value.kind === "expression" ? value.expression : undefined;
  if (expression?.op === "field" && expression.role === "value" && expression.field.kind === "unknown")
    return expression.field;
  return fail(value.span, `expected the name of an unknown, not ${quote(value.span)}`);
}

function project(call: Call, context: Context, interpolated = false): Value {
  const verb = interpolated ? "interpolate" : "project";
  const [operand, target] = context.evaluateAll(call.operands);
  const space = spaceToHold(asExpression(operand), asSpace(target));
  const projected = expressions.requireShape(
    asExpression(operand),
    space.shape,
    `${interpolated ? "an interpolant in" : "a projection onto"} ${quote(target.span)}`,
  );
  expressions.forbidTest(projected, verb);
  if (interpolated && traitsOf(space).global)
    fail(target.span, "Real has no interpolant; project(e, Real) is the mean");
  const reference = projected.uses.find((entry) => entry.role === "reference");
  if (reference) fail(reference.span, `reference() cannot be ${interpolated ? "interpolated" : "projected"}`);
  const onFacets = isFacetExpression(projected);
  const support = supportOf(projected);
  const { span } = call;
  if (onFacets && !support.some((part) => part.kind === "facets")) {
    const cause = facetUse(projected) ?? projected;
    fail(
      cause.span,
      `${quote(cause.span)} is defined only on facets; ${verb} needs a field on those facets to know which`,
    );
  }
  if (onFacets) checkFacetSpace(space, target.span);
  checkPlace(projected, { type: onFacets ? "ds" : "dx", span });
  const name = quote(span).slice(1, -1);
  const field: Field = {
    kind: "projection",
    name,
    space,
    support,
    onFacets,
    coarsened: false,
    span,
    interpolated,
  };
  return wrap(derivedField(field, projected));
}

/** A projection or an interpolant like `field`, of this expression. */
export function derivedField(field: Field, projected: Expression): Expression {
  const result = fieldExpression({ ...field, projected }, "value", field.span);
  const inside = projected.uses
    .filter((entry) => entry.role !== "exact")
    .map((entry) => ({ ...entry, nonlocal: true }));
  return { ...result, depth: projected.depth + 5, uses: mergeUses([...result.uses, ...inside]) };
}

export function lag([operand]: Expression[], span: Span): Expression {
  expressions.forbidTest(operand, "lagged");
  return mapUses(build({ op: "lagged" }, [operand], operand.shape, span), (entry) =>
    isFieldUse(entry) && isUnknown(entry.subject) && entry.role === "value" ? { ...entry, role: "lagged" } : entry,
  );
}

const ofOne = (usage: string, rule: (value: Value, span: Span, context: Context) => Expression): Builtin => ({
  usage,
  arity: [1, 1],
  apply: (call, context) => wrap(rule(context.evaluate(call.operands[0]), call.span, context)),
});

export const formBuiltins: Record<string, Builtin> = {
  assemble: ofOne("assemble(FORM)", (value, span) => assemble(asForm(value), span)),
  L2: normFunction("L2"),
  H1: normFunction("H1", "grad"),
  Hdiv: normFunction("Hdiv", "div"),
  Hcurl: normFunction("Hcurl", "curl"),
  project: { usage: "project(e, SPACE)", arity: [2, 2], apply: project },
  interpolate: {
    usage: "interpolate(e, SPACE)",
    arity: [2, 2],
    apply: (call, context) => project(call, context, true),
  },
  lagged: tensorFunction("lagged(u)", lag),
  reference: ofOne("reference(u)", (value, span) => {
    const eigenvalue = namedEigenvalue(value);
    if (eigenvalue) return eigenvalueExpression(eigenvalue, "reference", span);
    return fieldExpression(asUnknown(value), "reference", span);
  }),
  exact: ofOne("exact(u)", (value, span, context) => {
    const field = namedEigenvalue(value)?.field ?? asUnknown(value);
    const solution = context.exactSolution(field, span);
    const uses = [...solution.uses.filter((entry) => entry.role !== "exact"), use(field, span, false, "exact")];
    return { ...solution, uses, span };
  }),
};
