// The norms in which `weakform stability` measures an operator.
import type { Option } from "../../ast.js";
import type { Expression, Field, Form, Model } from "../../model.js";
import { fieldUses, isGlobal, isSkeleton, livesOnFacets, subexpressions, testUse } from "../../uses.js";
import { traitsOf } from "../../../runtime/element/space-tree.js";
import { inner, multiply, sum } from "../algebra.js";
import { differentiate } from "../builtins/calculus.js";
import { ownMeasures, variation } from "../builtins/forms.js";
import { forbidReference, requireTests } from "../statements/equations.js";
import { constant, fieldExpression, quote, sameShape } from "../expression.js";
import { fail } from "../failure.js";
import { integrate } from "../integral.js";
import { mapForm } from "../operators.js";
import { checkOptionNames, optionOf } from "../options.js";
import { asForm, type Context } from "../value.js";

type Derivative = "grad" | "div" | "curl";

const names = { none: "L2", grad: "H1", div: "Hdiv", curl: "Hcurl" } as const;

export interface GroupNorm {
  /** Bilinear. */
  readonly form: Form;
  /** The norm of each unknown, unless the file states it. */
  readonly names: readonly (readonly [Field, string])[];
}

/** A form without test functions is quadratic, and half its variation is the inner product. */
export function checkStability(options: readonly Option[], context: Context): Form | undefined {
  checkOptionNames(options, ["norm"], "stability");
  const syntax = optionOf({ options }, "norm");
  if (syntax === undefined) return undefined;
  const form = asForm(context.evaluate(syntax));
  forbidReference(form, "a norm");
  const without = form.find(({ integrand }) => !fieldUses(integrand).some(({ subject }) => subject.kind === "unknown"));
  if (without) fail(without.span, `a squared norm is quadratic, but the term ${quote(without.span)} has no unknown`);
  if (!form.some(({ integrand }) => testUse(integrand)))
    return mapForm(variation(form), (integrand) => multiply(constant(0.5, integrand.span), integrand, integrand.span));
  requireTests(form);
  return form;
}

const holds = (expression: Expression, field: Field): boolean =>
  fieldUses(expression).some(({ subject }) => subject === field);

const tests = (expression: Expression, field: Field): boolean =>
  fieldUses(expression).some(({ subject, role }) => subject === field && role === "test");

/** The one that the terms take of the field or its test function. Any mixture needs the whole gradient. */
function derivativeOf(field: Field, terms: Form): Derivative | undefined {
  const { shape } = field.space;
  const taken = subexpressions(terms.map(({ integrand }) => integrand)).flatMap(({ op, operands: [operand] }) => {
    if ((op !== "grad" && op !== "div" && op !== "curl") || !holds(operand, field)) return [];
    return [shape.length > 0 && sameShape(operand.shape, shape) ? op : "grad"];
  });
  if (isGlobal(field) || taken.length === 0) return undefined;
  return taken.every((op) => op === taken[0]) ? (taken[0] as Derivative) : "grad";
}

function defaultNorm(field: Field, terms: Form, dimension: number): { form: Form; name: string } {
  const { name, span } = field;
  const derivative = derivativeOf(field, terms);
  const remedy = "state the squared norm of the method, with 'stability norm=FORM'";
  if (livesOnFacets(field) && field.support.some(isSkeleton))
    fail(span, `'${name}' lives on the cells' facets, where its norm depends on the method; ${remedy}`);
  const joined = terms.some(({ measure, integrand }) => ["dS", "dK"].includes(measure.type) && holds(integrand, field));
  if (derivative && joined && !field.onFacets && traitsOf(field.space).continuity === "none")
    fail(span, `'${name}' is discontinuous, so its norm must weigh its jumps; ${remedy}`);
  const [value, test] = (["value", "test"] as const).map((role) => fieldExpression(field, role, span));
  const products = [inner(value, test, span)];
  if (derivative) {
    const [first, second] = [value, test].map((each) => differentiate(derivative, each, dimension, span));
    products.push(inner(first, second, span));
  }
  return { form: integrate(sum(products, span), ownMeasures(value, span), span), name: names[derivative ?? "none"] };
}

/** A group that the stated norm does not mention keeps the usual ones. */
export function normOf({ norm = [], equations, dimension }: Model, group: readonly Field[]): GroupNorm {
  const unknowns = group.filter(({ kind }) => kind === "unknown");
  const own = (form: Form): Form => form.filter(({ integrand }) => unknowns.some((field) => tests(integrand, field)));
  const stated = own(norm);
  if (stated.length > 0) {
    const missing = unknowns.find((field) => !stated.some(({ integrand }) => tests(integrand, field)));
    if (missing) fail(stated[0].span, `the norm has no term for '${missing.name}'; add one`);
    return { form: stated, names: [] };
  }
  const terms = own(equations.flatMap(({ residual }) => residual));
  const norms = unknowns.map((field) => defaultNorm(field, terms, dimension));
  return { form: norms.flatMap(({ form }) => form), names: unknowns.map((field, index) => [field, norms[index].name]) };
}
