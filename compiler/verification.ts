// The file's statements with the exact solution in place of the unknowns, for `weakform verify`.
import type { Equation, Field, Form } from "../dsl/model.js";
import { isFieldUse } from "../dsl/uses.js";
import type { Verification } from "../runtime/contract.js";
import type { Catalogue } from "./catalogue.js";
import { assignmentKernel } from "./assignments.js";
import type { Graph } from "./graph/graph.js";
import { type Node, pass } from "./graph/node.js";
import { piecesOf, vectorKernels } from "./residual.js";

/** The value that the expression would have without cancellation, which is the scale of its rounding error. */
function magnitude(graph: Graph): (node: Node) => Node {
  return pass<Node>(
    (node) => (node.op === "add" || node.op === "multiply" ? undefined : graph.apply("abs", node)),
    (node, [first, second]) => (node.op === "add" ? graph.add(first, second) : graph.multiply(first, second)),
  );
}

function fieldsIn(form: Form, roles: readonly string[]): Field[] {
  const uses = form.flatMap((term) => term.integrand.uses.filter(isFieldUse));
  return [...new Set(uses.filter((use) => roles.includes(use.role)).map((use) => use.subject))];
}

export function compileVerification(catalogue: Catalogue): Verification {
  const { model, graph } = catalogue;
  const absolute = magnitude(graph);
  // A Real unknown without an exact value is taken for a multiplier, which vanishes at the exact solution.
  const missing = (form: Form): string[] =>
    fieldsIn(form, ["value", "lagged"])
      .filter(
        (field) =>
          field.kind === "coefficient" ||
          (field.kind === "unknown" && !model.exact.has(field) && field.space.family !== "Real"),
      )
      .map((field) => field.name);
  // Quadrature is the verifier's own choice, so a degree that the file fixes is not held against it.
  const unfixed = (form: Form): Form =>
    form.map((term) => ({ ...term, measure: { ...term.measure, degree: undefined } }));

  const describeEquation = ({ residual, span }: Equation): Verification["equations"][number] => {
    const pieces = missing(residual).length > 0 ? [] : piecesOf(catalogue, unfixed(residual), "replaced");
    return {
      source: catalogue.quote(span),
      tests: fieldsIn(residual, ["test"]).map((field) => catalogue.field(field)),
      missing: missing(residual),
      residual: vectorKernels(catalogue, pieces),
      scale: vectorKernels(
        catalogue,
        pieces.map((piece) => ({ ...piece, coefficient: absolute(piece.coefficient) })),
      ),
    };
  };
  return {
    equations: model.equations.filter((equation) => !equation.constraint).map(describeEquation),
    constraints: model.equations.flatMap(({ constraint, span }) => {
      if (constraint === undefined) return [];
      const [offset] = catalogue.lower(constraint.offset, { place: "global" });
      const integral = (change?: (node: Node) => Node): Node =>
        catalogue.functionals.integral(unfixed(constraint.form), { place: "global", exact: "replaced" }, change);
      const value = catalogue.formulaOf([
        graph.add(integral(), offset),
        graph.add(integral(absolute), absolute(offset)),
      ]);
      return [{ source: catalogue.quote(span), missing: missing(constraint.form), value }];
    }),
    dirichlet: model.dirichlet.map((condition) => {
      const value = model.exact.get(condition.field);
      return value && assignmentKernel(catalogue, { ...condition, value }).kernel;
    }),
  };
}
