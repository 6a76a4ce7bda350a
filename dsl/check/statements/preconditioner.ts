// The form from which an iterative solver is to build its preconditioner.
import type { Field, Form } from "../../model.js";
import { fieldUses, isUnknown } from "../../uses.js";
import { forbidReference, requireTests } from "./equations.js";
import { isZero, quote } from "../expression.js";
import { fail } from "../failure.js";

export function checkPreconditioner(written: Form): Form {
  const form = written.filter(({ integrand }) => !isZero(integrand));
  requireTests(form);
  forbidReference(form, "a preconditioner");
  for (const { integrand, span } of form) {
    if (!fieldUses(integrand).some(({ role, subject }) => role === "value" && isUnknown(subject)))
      fail(span, `a preconditioner is a bilinear form, but the term ${quote(span)} has no unknown`);
  }
  return form;
}

/** A group of unknowns takes the form for all its equations, or for none. */
export function requireWholeGroups(form: Form, groups: readonly (readonly Field[])[]): void {
  const uses = form.flatMap(({ integrand }) => fieldUses(integrand));
  const tested = new Set(uses.flatMap(({ role, subject }) => (role === "test" ? [subject] : [])));
  for (const group of groups.filter((fields) => fields.some((field) => tested.has(field)))) {
    const missing = group.find((field) => field.kind === "unknown" && !tested.has(field));
    if (missing?.test) {
      const { name, test } = missing;
      fail(form[0].span, `the preconditioner has no term with '${test.name}', the test function of '${name}'; add one`);
    }
  }
}
