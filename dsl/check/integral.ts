// Which integrands may stand under which measures.
import type { Expression, Form, Measure, Part, Term, Use } from "../model.js";
import { positionOf, type Span } from "../source.js";
import { facetUse, isFieldUse, isSkeleton, residentFields, movingUses } from "../uses.js";
import { describeShape, positionRemedy, quote, build, mergeUses, use } from "./expression.js";
import { fail } from "./failure.js";

/** Parts share their operands, so each is visited once. */
function isOuter(whole: Part): boolean {
  const parts = new Set([whole]);
  for (const part of parts) {
    if (part.kind === "cells" || part.op === "all" || part.op === "condition" || part.op === "boundary") continue;
    if (part.op !== "union" && part.op !== "difference") return false;
    parts.add(part.left);
    if (part.op === "union") parts.add(part.right);
  }
  return true;
}

/** A use may stand in a definition far from the integral that cannot take it. */
function failAt(use: Use, measure: Measure, message: (where: string) => string): never {
  const { line } = positionOf(measure.span);
  const sameFile = measure.span.source === use.span.source;
  const near = sameFile && line === positionOf(use.span).line;
  return fail(use.span, message(near ? "" : ` (line ${line}${sameFile ? "" : ` of ${measure.span.source.name}`})`));
}

export function checkPlace(integrand: Expression, measure: Measure, place = "a cell integral"): void {
  const local = integrand.uses.filter((use) => !use.nonlocal);
  if (measure.type === "dx") {
    const onFacets = facetUse(integrand);
    if (onFacets === undefined) return;
    const verb = isFieldUse(onFacets) ? "lives" : "is defined";
    const remedy = place === "a cell integral" ? "; integrate with ds or dS" : "";
    failAt(
      onFacets,
      measure,
      (where) => `${quote(onFacets.span)} ${verb} only on facets, not in ${place}${where}${remedy}`,
    );
  }
  const jump = local.find((use) => use.subject === "jump");
  if (measure.type === "dK") {
    if (jump === undefined) return;
    failAt(jump, measure, (where) => `${quote(jump.span)} needs two cells, but dK${where} sees each alone; use dS`);
  }
  const facetSupport = residentFields(integrand).flatMap((field) => (field.onFacets ? field.support : []));
  const parts = measure.part ? [measure.part] : facetSupport.filter((part) => !measure.written || !isSkeleton(part));
  if (jump && measure.type === "ds" && (parts.length === 0 || parts.some(isOuter))) {
    failAt(jump, measure, (where) => `${quote(jump.span)} needs two cells, but the boundary${where} has one; use dS`);
  }
  if (measure.side) return;
  const bare = local.filter((use) => use.twoValued && !use.restricted);
  if (measure.type === "dS" && bare.length > 0) {
    const remedy = "put it inside jump(), avg(), plus() or minus()";
    failAt(bare[0], measure, (where) => `${quote(bare[0].span)} is two-valued on dS${where}; ${remedy}`);
  }
  const everywhere = bare.find((use) => !isFieldUse(use) || use.subject.support.length === 0);
  if (everywhere && parts.some((part) => part.op === "interface")) {
    const remedy = "choose a side with side=REGION, or use jump() or avg()";
    failAt(
      everywhere,
      measure,
      (where) => `${quote(everywhere.span)} is two-valued on an interface${where}; ${remedy}`,
    );
  }
}

export function integrate(integrand: Expression, measures: readonly Measure[], span: Span): Term[] {
  if (integrand.shape.length > 0) {
    const found = `${quote(integrand.span)} is ${describeShape(integrand.shape)}`;
    const remedy = positionRemedy(integrand) || "; contract it with dot() or inner()";
    fail(integrand.span, `an integrand must be a scalar, but ${found}${remedy}`);
  }
  return measures.map((measure) => {
    checkPlace(integrand, measure);
    return { integrand, measure, span };
  });
}

/** What the form reads no longer decides where the result lives. */
export function numberOfForm(op: "integral" | "largest" | "share", form: Form, span: Span): Expression {
  const integrands = form.map((term) => term.integrand);
  const inside = [
    use("mesh", span),
    ...integrands.flatMap(({ uses }) => uses.filter(({ role }) => role !== "exact")),
    ...form.flatMap(({ measure }) => movingUses(measure)),
  ];
  const uses = mergeUses(inside.map((entry) => ({ ...entry, restricted: false, twoValued: false, nonlocal: true })));
  return { ...build({ op, form }, integrands, [], span), uses };
}
