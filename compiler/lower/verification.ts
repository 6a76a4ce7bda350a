// The file's statements with the exact solution in place of the unknowns, for `weakform verify`.
import { norm } from "../../dsl/check/algebra.js";
import type { Assignment, Equation, Field, Form } from "../../dsl/model.js";
import { isFieldUse, subexpressions } from "../../dsl/uses.js";
import type { Comparison } from "../../runtime/contract.js";
import { traitsOf } from "../../runtime/element/space-tree.js";
import { partsOf } from "../complex/parts.js";
import type { Node } from "../graph/node.js";
import { roundingBound } from "../graph/rounding.js";
import { formulaOf, type LoweredVerification, type Planned } from "../lowered.js";
import { lowerAssignment } from "./assignments.js";
import type { Symbols } from "./symbols.js";

function fieldsIn(form: Form, roles: readonly string[]): Field[] {
  const uses = form.flatMap((term) => term.integrand.uses.filter(isFieldUse));
  return [...new Set(uses.filter((use) => roles.includes(use.role)).map((use) => use.subject))];
}

export function lowerVerification(symbols: Symbols): LoweredVerification {
  const { model, graph } = symbols;
  const absolute = roundingBound(graph, symbols.tolerance);
  // A Real unknown without an exact value is taken for a multiplier, which vanishes at the exact solution.
  const missingFields = (form: Form): string[] =>
    fieldsIn(form, ["value", "lagged", "previous"])
      .filter(
        (field) =>
          field.kind === "coefficient" ||
          (field.kind === "unknown" && !model.exact.has(field) && !traitsOf(field.space).global),
      )
      .map((field) => field.name);
  // An eigenvalue without an exact value is fitted to its exact unknowns.
  const missing = (form: Form): string[] => {
    const spectral = subexpressions(form.map(({ integrand }) => integrand)).flatMap((expression) => {
      if (expression.op !== "eigenvalue") return [];
      const { eigenvalue, which } = expression;
      if (which !== "selected") return [`spectrum(${eigenvalue.field.name})`];
      const group = model.groups.find((_, index) => model.eigenvalues.get(index) === eigenvalue) ?? [];
      const unfitted = group.filter((field) => !model.exact.has(field) && !traitsOf(field.space).global);
      return model.exact.has(eigenvalue.field) ? [] : unfitted.map(({ name }) => name);
    });
    return [...new Set([...missingFields(form), ...spectral])];
  };
  // Quadrature is the verifier's own choice, so a degree that the file fixes is not held against it.
  const unfixed = (form: Form): Form =>
    form.map((term) => ({ ...term, measure: { ...term.measure, degree: undefined } }));

  const describeEquation = ({ residual, span }: Equation): LoweredVerification["equations"][number] => ({
    source: symbols.quote(span),
    tests: fieldsIn(residual, ["test"]).map((field) => symbols.field(field)),
    missing: missing(residual),
    assumed: fieldsIn(residual, ["value", "lagged"])
      .filter((field) => field.kind === "unknown" && !model.exact.has(field))
      .map((field) => field.name),
    differences:
      fieldsIn(residual, ["previous"]).some((field) => fieldsIn(residual, ["test"]).includes(field)) || undefined,
    hasJumps: residual.some(({ measure }) => measure.type === "dS" || measure.type === "dK"),
    form: missing(residual).length > 0 ? [] : symbols.integrals.form(unfixed(residual), "replaced"),
  });
  const describeExact = (condition: Assignment): Planned<Comparison> | undefined => {
    const { field, span } = condition;
    const value = model.exact.get(field);
    if (value === undefined) return undefined;
    const [part] = field.support;
    const integrand = value.complex ? norm(value, span) : value;
    const form = [{ integrand, measure: { type: field.onFacets ? "ds" : "dx", part, span }, span }] as const;
    const integral = (change: (components: readonly Node[]) => Node): Node =>
      symbols.integrals.number(form, { place: "global" }, change);
    const mean = graph.divide(
      integral((components) => graph.root(graph.dot(components, components))),
      integral(() => graph.one),
    );
    return {
      kernel: lowerAssignment(symbols, { ...condition, value, slope: undefined }).kernel,
      size: formulaOf([mean]),
    };
  };
  const describeCondition = (condition: Assignment): LoweredVerification["dirichlet"][number] => {
    const { field, value, slope, span } = condition;
    const exact = describeExact(condition);
    const lacking = missing([{ integrand: slope ?? value, measure: { type: "dx", span }, span }]);
    if (exact === undefined) return { missing: [...new Set([field.name, ...lacking])] };
    if (lacking.length > 0) return { missing: lacking, exact };
    return { missing: [], exact, given: lowerAssignment(symbols, condition, { exact: "replaced" }).kernel };
  };
  const remembered = fieldsIn(
    model.equations.flatMap(({ residual }) => residual),
    ["rate", "previous"],
  );
  const isStart = ({ field, value }: Assignment): boolean =>
    remembered.includes(field) && value.uses.every((use) => !isFieldUse(use) || use.role === "exact");
  return {
    equations: model.equations.filter((equation) => !equation.constraint).map(describeEquation),
    constraints: model.equations.flatMap(({ constraint, span }) => {
      if (constraint === undefined) return [];
      const parts = partsOf(...constraint.form.map(({ integrand }) => integrand)).map((part) => {
        const [offset] = symbols.lower(constraint.offset, { place: "global", part });
        const integral = (change?: (components: readonly Node[]) => Node): Node =>
          symbols.integrals.number(unfixed(constraint.form), { place: "global", exact: "replaced", part }, change);
        return {
          defect: graph.add(integral(), offset),
          scale: graph.add(
            integral(([node]) => absolute(node)),
            absolute(offset),
          ),
        };
      });
      const defects = parts.map(({ defect }) => defect);
      const value = formulaOf([
        defects.length === 1 ? defects[0] : graph.root(graph.dot(defects, defects)),
        graph.sum(parts.map(({ scale }) => scale)),
      ]);
      return [{ source: symbols.quote(span), missing: missing(constraint.form), value }];
    }),
    dirichlet: model.dirichlet.map(describeCondition),
    initial: model.initial.filter(isStart).flatMap((start) => {
      const exact = describeExact(start);
      return exact ? [{ given: lowerAssignment(symbols, start), ...exact }] : [];
    }),
  };
}
