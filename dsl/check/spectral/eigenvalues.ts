// The `eigenvalue` statement, and the group of unknowns that each belongs to.
import type { Statement } from "../../ast.js";
import { isComplexField, isHolomorphic } from "../../complex.js";
import type { Assignment, Eigenvalue, Equation, Expression, Field, Form, Model } from "../../model.js";
import { type FieldUse, fieldUses, isUnknown, subexpressions } from "../../uses.js";
import { complexSpace } from "../builtins/complex.js";
import { realSpace } from "../builtins/spaces.js";
import { constant, isZero, quote, requireShape, use } from "../expression.js";
import { fail } from "../failure.js";
import { findGroups } from "../statements/groups.js";
import { checkOptionNames, optionOf } from "../options.js";
import { asInteger, asSetting, type Context } from "../value.js";

const MOST_EIGENVALUES = 500;

type Group = readonly Field[];

export function checkEigenvalue(
  statement: Extract<Statement, { kind: "eigenvalue" }>,
  complex: boolean,
  context: Context,
): Eigenvalue {
  const { name, span } = statement.name;
  checkOptionNames(statement.options, ["count", "near", "select"], "eigenvalue");
  const [near, select] = ["near", "select"].map((option) => {
    const syntax = optionOf(statement, option);
    return syntax ? requireShape(asSetting(context.evaluate(syntax), option), [], option) : constant(0, span);
  });
  const written = optionOf(statement, "count");
  const count = written ? asInteger(context.evaluate(written), "count", 1, MOST_EIGENVALUES) : 1;
  if (select.op === "constant" && !(Number.isInteger(select.value) && select.value >= 0 && select.value < count))
    fail(select.span, `with count=${count}, select must be a whole number from 0 to ${count - 1}, not ${select.value}`);
  const space = complex ? complexSpace(realSpace) : realSpace;
  const field: Field = { kind: "eigenvalue", name, space, support: [], onFacets: false, coarsened: false, span };
  return { field, count, near, select };
}

/** What a product may hold, as bits: of one group, a test function and an unknown; and the eigenvalue. */
const Factor = { test: 1, unknown: 2, eigenvalue: 4 } as const;

/** The kinds of product, with a test function of the group, that the equations multiply out to. */
function productsIn(form: Form, group: Group, eigenvalue: Field): number[] {
  const factorOf = ({ subject, role }: FieldUse): number => {
    if (subject === eigenvalue) return Factor.eigenvalue;
    return group.includes(subject) ? (role === "test" ? Factor.test : Factor.unknown) : 0;
  };
  const multiplied = (first: readonly number[], second: readonly number[]): number[] => [
    ...new Set(first.flatMap((one) => second.map((other) => one | other))),
  ];
  const known = new Map<Expression, number[]>();
  const expand = (expression: Expression): number[] => {
    const factors = fieldUses(expression).reduce((bits, entry) => bits | factorOf(entry), 0);
    if (isZero(expression)) return [];
    if (factors === 0 || expression.operands.length === 0) return [factors];
    const operands = expression.operands.map(productsOf);
    if (expression.op === "variation") return multiplied(operands[0], [factors & Factor.test]);
    if (expression.op === "conditional") return multiplied(operands[0], [...operands[1], ...operands[2]]);
    const isSum = ["add", "subtract", "list"].includes(expression.op);
    return isSum ? [...new Set(operands.flat())] : operands.reduce(multiplied);
  };
  const productsOf = (expression: Expression): number[] => {
    if (!known.has(expression)) known.set(expression, expand(expression));
    return known.get(expression) as number[];
  };
  return form.flatMap(({ integrand }) => productsOf(integrand)).filter((bits) => bits & Factor.test);
}

/**
 * The groups in whose equations the eigenvalue multiplies an unknown. Those with data of their own, or with another
 * eigenvalue, give way to the others, and take this one as data.
 */
function ownersOf(
  field: Field,
  others: readonly Field[],
  groups: Group[],
  form: Form,
  dirichlet: readonly Assignment[],
): Group[] {
  const holds = (group: Group, eigenvalue: Field): boolean =>
    productsIn(form, group, eigenvalue).includes(Factor.test | Factor.unknown | Factor.eigenvalue);
  const preferences = [
    (group: Group): boolean => productsIn(form, group, field).every((bits) => bits & Factor.unknown),
    (group: Group): boolean =>
      dirichlet.every((each) => !group.includes(each.field) || isZero(each.slope ?? each.value)),
    (group: Group): boolean => !others.some((other) => holds(group, other)),
  ];
  const candidates = groups.filter((group) => holds(group, field));
  if (candidates.length === 0) {
    const { name, span } = field;
    fail(span, `'${name}' multiplies no unknown in that unknown's equations; write a term such as ${name}*u*v*dx`);
  }
  return preferences.reduce(
    (left, prefers) => (left.some(prefers) ? left.filter(prefers) : left.slice(0, 1)),
    candidates,
  );
}

function checkGroup({ field }: Eigenvalue, group: Group, form: Form): void {
  const { name } = field;
  const [real, complex] = [false, true].map((wanted) => group.find((each) => isComplexField(each) === wanted));
  if (real && complex)
    fail(
      real.span,
      `the eigenproblem of '${name}' has the complex '${complex.name}', so '${real.name}' must be complex too`,
    );
  for (const { integrand, span } of form) {
    const reads = (each: FieldUse): boolean => each.role === "test" && group.includes(each.subject);
    if (!fieldUses(integrand).some(reads)) continue;
    const entry = subexpressions([integrand]).find(
      (each) => each.op === "eigenvalue" && each.eigenvalue.field === field && each.which !== "selected",
    );
    if (entry) fail(entry.span, `spectrum(${name}) cannot stand in the equations that determine it; write ${name}`);
    if (!isHolomorphic(integrand, [field]))
      fail(span, `${quote(span)} is not linear in '${name}': it takes its conjugate, its modulus or one of its parts`);
  }
}

/** Each eigenvalue joins its unknowns in one group, which comes before all that read it. */
export function groupWithEigenvalues(
  fields: readonly Field[],
  eigenvalues: readonly Eigenvalue[],
  equations: readonly Equation[],
  assignments: Parameters<typeof findGroups>[2],
): Pick<Model, "groups" | "eigenvalues"> {
  const apart = findGroups(fields, equations, assignments);
  if (eigenvalues.length === 0) return { groups: apart, eigenvalues: new Map() };
  const form = equations.flatMap(({ residual }) => residual);
  const named = eigenvalues.map(({ field }) => field);
  const reads = named.map((field) => {
    const others = named.filter((other) => other !== field);
    const owners = ownersOf(field, others, apart, form, assignments.dirichlet).flat();
    return [field, owners.map((owner) => use(owner, field.span) as FieldUse)] as const;
  });
  const joined = findGroups([...fields, ...named], equations, assignments, new Map(reads));
  const groups = joined.map((group) => group.filter(isUnknown));
  const byGroup = new Map<number, Eigenvalue>();
  for (const eigenvalue of eigenvalues) {
    const { name, span } = eigenvalue.field;
    const index = joined.findIndex((group) => group.includes(eigenvalue.field));
    const other = byGroup.get(index)?.field.name;
    if (other) fail(span, `'${other}' and '${name}' belong to the same unknowns, which can have only one eigenvalue`);
    checkGroup(eigenvalue, groups[index], form);
    byGroup.set(index, eigenvalue);
  }
  return { groups, eigenvalues: byGroup };
}

/** The names of those whose unknowns are complex. */
export const complexEigenvalues = ({ eigenvalues, groups }: Model): string[] =>
  [...eigenvalues].flatMap(([group, { field }]) => (groups[group].some(isComplexField) ? [field.name] : []));
