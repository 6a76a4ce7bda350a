// The file's statements with the exact solution in place of the unknowns, for `weakform verify`.
import type { Equation, Field, Form } from "../dsl/model.js";
import { isFieldUse } from "../dsl/uses.js";
import type { Verification } from "../runtime/contract.js";
import type { Catalogue } from "./catalogue.js";
import { assignmentKernel } from "./assignments.js";
import { isCondition } from "./emit/expression.js";
import { Depends, type Node, pass } from "./graph/node.js";
import { piecesOf, vectorKernels } from "./residual.js";

/** A first-order bound on the rounding error of an expression, in units of the machine's precision. */
function roundingBound(catalogue: Catalogue): (node: Node) => Node {
  const { graph } = catalogue;
  const size = (node: Node): Node => graph.apply("abs", node);
  const bounded = ["sin", "cos", "tan", "log"];
  return pass<Node>(
    (node) => {
      // A coordinate that should be 0 is so only relative to the domain, whose size the tolerance carries.
      if (node.op === "terminal" && node.terminal.kind === "position")
        return graph.add(size(node), graph.scale(1e7, catalogue.tolerance()));
      const propagates =
        ["add", "multiply", "select"].includes(node.op) || (node.op === "function" && bounded.includes(node.name));
      if (isCondition(node)) return node;
      return propagates && (node.depends & ~Depends.normal) !== Depends.geometry ? undefined : size(node);
    },
    (node, [first, second, third]) => {
      const [left, right] = node.operands;
      if (node.op === "select") return graph.select(first, second, third);
      if (node.op === "add") return graph.add(first, second);
      return node.op === "multiply"
        ? graph.dot([first, size(left)], [size(right), second])
        : graph.add(size(node), first);
    },
  );
}

function fieldsIn(form: Form, roles: readonly string[]): Field[] {
  const uses = form.flatMap((term) => term.integrand.uses.filter(isFieldUse));
  return [...new Set(uses.filter((use) => roles.includes(use.role)).map((use) => use.subject))];
}

export function compileVerification(catalogue: Catalogue): Verification {
  const { model, graph } = catalogue;
  const absolute = roundingBound(catalogue);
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
      assumed: fieldsIn(residual, ["value", "lagged"])
        .filter((field) => field.kind === "unknown" && !model.exact.has(field))
        .map((field) => field.name),
      hasJumps: residual.some(({ measure }) => measure.type === "dS"),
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
      const integral = (change?: (components: readonly Node[]) => Node): Node =>
        catalogue.functionals.integral(unfixed(constraint.form), { place: "global", exact: "replaced" }, change);
      const value = catalogue.formulaOf([
        graph.add(integral(), offset),
        graph.add(
          integral(([node]) => absolute(node)),
          absolute(offset),
        ),
      ]);
      return [{ source: catalogue.quote(span), missing: missing(constraint.form), value }];
    }),
    dirichlet: model.dirichlet.map((condition) => {
      const { field, span } = condition;
      const value = model.exact.get(field);
      if (value === undefined) return undefined;
      const [part] = field.homes;
      const form = [{ integrand: value, measure: { type: field.onFacets ? "ds" : "dx", part, span }, span }] as const;
      const integral = (change: (components: readonly Node[]) => Node): Node =>
        catalogue.functionals.integral(form, { place: "global" }, change);
      const mean = graph.divide(
        integral((components) => graph.root(graph.dot(components, components))),
        integral(() => graph.one),
      );
      return { kernel: assignmentKernel(catalogue, { ...condition, value }).kernel, size: catalogue.formulaOf([mean]) };
    }),
  };
}
