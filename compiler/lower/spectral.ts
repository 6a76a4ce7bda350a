// What a system needs for its eigenvalues, and for its stability constant.
import { fail } from "../../dsl/check/failure.js";
import { normOf } from "../../dsl/check/spectral/norms.js";
import { isComplexField } from "../../dsl/complex.js";
import type { Expression, Model } from "../../dsl/model.js";
import { bothParts } from "../complex/parts.js";
import { formulaOf, type FormulaPlan, type LoweredSystem } from "../lowered.js";
import type { Symbols } from "./symbols.js";

export function lowerEigenproblem(symbols: Symbols, group: number): LoweredSystem["eigenproblem"] {
  const eigenvalue = symbols.model.eigenvalues.get(group);
  if (eigenvalue === undefined) return undefined;
  const { field, count, near, select } = eigenvalue;
  const complex = isComplexField(field);
  const pair = (value: Expression): FormulaPlan => formulaOf(symbols.complex.pairs(value, { place: "global" })[0]);
  const exact = symbols.exactSolution(field);
  return {
    ...{ name: field.name, complex, count, near: pair(near), exact: exact && pair(exact) },
    select: symbols.formula(select),
    location: symbols.locate(field.span),
    parts: bothParts.slice(0, complex ? 2 : 1).map((part) => symbols.eigenvalue(eigenvalue, "selected", part)),
  };
}

/** A test of stability evaluates nothing of the solution. */
export function operatorOf(model: Model): Model {
  if (model.time)
    fail(
      model.time.span,
      "'weakform stability' does not take a 'time' statement; write one step as a steady problem, with u/dt for Dt(u)",
    );
  return { ...model, errors: [], outputs: [], estimators: [], exports: [] };
}

export function lowerNorm(symbols: Symbols, group: number): LoweredSystem["norm"] {
  const { form, names } = normOf(symbols.model, symbols.model.groups[group]);
  return {
    form: symbols.integrals.preconditioners(form)[group],
    names: names.map(([field, name]) => [symbols.field(field), name]),
    location: symbols.locate(form[0].span),
  };
}
