// Questions about what an expression depends on.
import { traitsOf } from "../runtime/element/space-tree.js";
import type { Expression, Field, Measure, Part, Use } from "./model.js";

export type FieldUse = Use & { readonly subject: Field };

export const isFieldUse = (use: Use): use is FieldUse => typeof use.subject !== "string";

export const isUnknown = (field: Field): boolean => field.kind === "unknown" || field.kind === "multiplier";

/** An unknown or an eigenvalue. */
export const isSolvedFor = (field: Field): boolean => isUnknown(field) || field.kind === "eigenvalue";

/** One number, or tensor, for the whole domain. */
export const isGlobal = (field: Field): boolean => traitsOf(field.space).global === true;

/** The discrete fields that are read at the point itself. */
export function fieldUses(expression: Expression): FieldUse[] {
  return expression.uses.filter(isFieldUse).filter((use) => !use.nonlocal && use.role !== "exact");
}

export function testUse(expression: Expression): FieldUse | undefined {
  return fieldUses(expression).find((use) => use.role === "test");
}

/** A use of the solution, even inside `assemble`: an unknown, its reference or an estimator's value. */
export function solutionUse(expression: Expression): Use | undefined {
  return expression.uses.find((use) =>
    isFieldUse(use) ? isSolvedFor(use.subject) && use.role !== "exact" : isResult(use),
  );
}

/** What makes the expression a function of position, if anything does. */
export function varyingUse(expression: Expression): Use | undefined {
  return expression.uses.find((use) => {
    if (use.nonlocal || use.role === "exact") return false;
    return isFieldUse(use) ? !isGlobal(use.subject) || use.role === "test" : !isUniform(use.subject);
  });
}

const isUniform = (subject: Use["subject"]): boolean =>
  subject === "parameter" || subject === "time" || subject === "step";

/** What the table gathers after a solve, and no solve can read. */
export const isResult = ({ subject }: Use): boolean => subject === "estimator" || subject === "history";

/** What exists on facets alone, if the expression has any such thing. */
export function facetUse(expression: Expression): Use | undefined {
  return expression.uses.find((use) => {
    if (use.nonlocal || use.role === "exact") return false;
    return isFieldUse(use) ? livesOnFacets(use.subject) : ["n", "hE", "jump"].includes(use.subject as string);
  });
}

/** A `Real` on a facet part is still one number, which can be read anywhere. */
export const livesOnFacets = (field: Field): boolean => field.onFacets && !isGlobal(field);

/**
 * The fields that decide where an expression lives. `exact(u)` lives with u, but gives way to discrete fields, so that
 * data derived from one region's solution can be used in another.
 */
export function residentFields(expression: Expression): Field[] {
  const local = expression.uses.filter(isFieldUse).filter((use) => !use.nonlocal);
  const discrete = local.filter((use) => use.role !== "exact");
  return [...new Set((discrete.length > 0 ? discrete : local).map((use) => use.subject))];
}

export function isFacetExpression(expression: Expression): boolean {
  return facetUse(expression) !== undefined || residentFields(expression).some((field) => field.onFacets);
}

export function supportOf(expression: Expression): Part[] {
  return [...new Set(residentFields(expression).flatMap((field) => field.support))];
}

/** Whether it is `facets(...)`, or made from that by adding and taking away. Parts share operands, so each is visited once. */
export function isSkeleton(whole: Part): boolean {
  const parts = new Set([whole]);
  for (const part of parts) {
    if (part.op === "facets") return true;
    if (part.op === "union" || part.op === "difference") parts.add(part.left);
    if (part.op === "union") parts.add(part.right);
  }
  return false;
}

/** These expressions and all that they are made of, each once. */
export function subexpressions(roots: readonly Expression[]): Expression[] {
  const reached = new Set(roots);
  for (const { operands } of reached) for (const operand of operands) reached.add(operand);
  return [...reached];
}

/** The uses of the time in the point at which a term is taken. */
export function movingUses({ point }: Measure): Use[] {
  return point?.op === "coordinates" ? point.position.uses.filter(({ subject }) => subject === "time") : [];
}
