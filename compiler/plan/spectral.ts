// The plans of a pencil, and of a norm.
import { quote } from "../../dsl/check/expression.js";
import { fail } from "../../dsl/check/failure.js";
import type { SystemDescriptor } from "../../runtime/contract.js";
import { derivative } from "../graph/derivative.js";
import { basisOf, Depends, dependsOn, isZero, type Node, pass } from "../graph/node.js";
import type { Lowered, LoweredSystem, Piece, Planned } from "../lowered.js";
import { assemblyPlans, byTestFunction, jacobianOf, planSystem, split, withRule } from "./forms.js";

/** As a polynomial in these terminals; Infinity if it is none. */
function degreeIn(terminals: readonly Node[]): (node: Node) => number {
  return pass<number>(
    (node) => (terminals.includes(node) ? 1 : dependsOn(node, Depends.number) ? undefined : 0),
    ({ op }, degrees) => {
      if (op === "multiply") return degrees[0] + degrees[1];
      if (op === "add" || (op === "select" && degrees[0] === 0)) return Math.max(...degrees);
      return degrees.some((degree) => degree > 0) ? Infinity : 0;
    },
  );
}

function refuse(pieces: readonly Piece[], reason: string): void {
  if (pieces.length > 0) fail(pieces[0].origin.span, `the term ${quote(pieces[0].origin.span)} ${reason}`);
}

/** The terms with the eigenvalue get kernels of their own, which integrate just as those of B do. */
function planPencil(
  lowered: Lowered,
  form: LoweredSystem["form"],
  { parts, ...eigenproblem }: NonNullable<LoweredSystem["eigenproblem"]>,
): Planned<Pick<SystemDescriptor, "linear" | "eigenproblem">> {
  const { graph, bases } = lowered.algebra;
  const { name } = eigenproblem;
  const [load, linear, rest] = split(lowered, byTestFunction(lowered, form));
  const isConstraint = ({ test }: Piece): boolean =>
    bases.fields[basisOf(test)?.field as number].descriptor.kind === "multiplier";
  const degree = degreeIn(parts);
  refuse(rest, `is not linear in the unknowns, as the equations of the eigenvalue '${name}' must be`);
  refuse(
    load.filter((piece) => !isConstraint(piece)),
    `is a load, which the equations of the eigenvalue '${name}' cannot have`,
  );
  refuse(
    linear.filter(({ coefficient }) => degree(coefficient) > 1),
    `is not linear in '${name}'; name the product ${name}*u as a further unknown, or take another eigenvalue`,
  );
  const changed = (change: (coefficient: Node) => Node): Piece[] => {
    const pieces = linear.map((piece) =>
      withRule(lowered.algebra, { ...piece, coefficient: change(piece.coefficient) }),
    );
    return jacobianOf(
      lowered,
      pieces.filter(({ coefficient }) => !isZero(coefficient)),
    );
  };
  const slopes = parts.map((part) =>
    derivative(graph, Depends.number, (node) => graph.constant(Number(node === part))),
  );
  const stiffness = changed(
    graph.substitution(Depends.number, (node) => (parts.includes(node) ? graph.zero : undefined)),
  );
  const shift = changed((coefficient) =>
    graph.dot(
      parts,
      slopes.map((slope) => slope(coefficient)),
    ),
  );
  const mass = changed((coefficient) => graph.negate(slopes[0](coefficient)));
  return {
    linear: [stiffness, shift].flatMap((pieces) => assemblyPlans(lowered, pieces)),
    eigenproblem: { ...eigenproblem, mass: assemblyPlans(lowered, mass) },
  };
}

function planNorm(
  lowered: Lowered,
  { form, ...norm }: NonNullable<LoweredSystem["norm"]>,
): Planned<SystemDescriptor>["norm"] {
  const [load, linear, rest] = split(lowered, byTestFunction(lowered, form));
  refuse([...load, ...rest], "is not quadratic in the unknowns, as a squared norm must be");
  return { ...norm, kernels: assemblyPlans(lowered, jacobianOf(lowered, linear)) };
}

export function planWithSpectrum(
  lowered: Lowered,
  { eigenproblem, norm, ...system }: LoweredSystem,
): Planned<SystemDescriptor> {
  return {
    ...planSystem(lowered, system),
    ...(eigenproblem && planPencil(lowered, system.form, eigenproblem)),
    norm: norm && planNorm(lowered, norm),
  };
}
