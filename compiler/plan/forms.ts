// From integrands with a test function to the plans of vector and matrix kernels.
import type { Export, SystemDescriptor } from "../../runtime/contract.js";
import type { Algebra } from "../fields/basis.js";
import { derivative } from "../graph/derivative.js";
import { factorisation, splitting } from "../graph/factorise.js";
import { GraphTooLarge } from "../graph/graph.js";
import { basisOf, Depends, dependsOn, isZero } from "../graph/node.js";
import { groupBy } from "../group.js";
import {
  type AssemblyPlan,
  atPoints,
  domainKey,
  formulaOf,
  type Integrand,
  type Lowered,
  type LoweredExport,
  type LoweredSystem,
  type Piece,
  type Planned,
} from "../lowered.js";
import { splitByBend } from "./bends.js";
import { separateData } from "./data.js";
import { findFeatures } from "./features.js";
import { findHazards } from "./hazards.js";
import { splitLoad } from "./loads.js";
import { chooseRule } from "./quadrature.js";

export function withRule({ geometry }: Algebra, piece: Omit<Piece, "rule">): Piece {
  return {
    ...piece,
    rule: chooseRule(geometry, [piece.coefficient, piece.test, ...(piece.trial ? [piece.trial] : [])], piece),
  };
}

export function byTestFunction({ algebra }: Lowered, form: readonly Integrand[]): Piece[] {
  const factorise = factorisation(algebra.graph, Depends.test);
  return splitByBend(algebra.geometry, form).flatMap(({ node, ...term }) =>
    [...GraphTooLarge.at(term.origin.span, () => factorise(node))].map(([test, coefficient]) =>
      withRule(algebra, { ...term, test, coefficient }),
    ),
  );
}

/** Each piece keeps its rule, so that a Jacobian is the derivative of the residual as it is integrated. */
export function byTrialFunction(
  { algebra }: Lowered,
  pieces: readonly Piece[],
  change = (piece: Piece): Piece["coefficient"] => piece.coefficient,
): Piece[] {
  const factorise = factorisation(algebra.graph, Depends.trial);
  return pieces.flatMap((piece) =>
    [...GraphTooLarge.at(piece.origin.span, () => factorise(change(piece)))].map(([trial, coefficient]) => ({
      ...piece,
      trial,
      coefficient,
    })),
  );
}

export function jacobianOf(lowered: Lowered, pieces: readonly Piece[]): Piece[] {
  const { graph, bases } = lowered.algebra;
  const linearise = derivative(
    graph,
    Depends.unknown,
    (terminal) => {
      const basis = basisOf(terminal);
      return basis ? bases.inRole(basis, "trial") : graph.zero;
    },
    { finite: true },
  );
  return byTrialFunction(lowered, pieces, ({ coefficient }) => linearise(coefficient));
}

/** Into a load, a linear part and the rest. */
export function split(
  { algebra }: Lowered,
  pieces: readonly Piece[],
  changing = Depends.unknown | Depends.iterate,
): Piece[][] {
  const parts = splitting(algebra.graph, changing);
  return [0, 1, 2].map((part) =>
    pieces.flatMap((piece) => {
      const coefficient = parts(piece.coefficient)[part];
      return isZero(coefficient) ? [] : [withRule(algebra, { ...piece, coefficient })];
    }),
  );
}

/** One kernel for each domain and rule. */
export function assemblyPlans(lowered: Lowered, all: readonly Piece[]): AssemblyPlan[] {
  const { graph } = lowered.algebra;
  return groupBy(all, ({ domain, rule }) => `${domainKey(domain)} ${rule.group}`).map((group) => {
    const [{ domain, trial, rule }] = group;
    const origins = [...new Set(group.map(({ origin }) => origin))];
    const iterated = group.some(({ coefficient }) => dependsOn(coefficient, Depends.unknown | Depends.iterate));
    const { pieces, stored } = separateData(graph, group);
    const data = [...stored.keys()];
    const members = {
      data: data.length > 0 ? atPoints(domain, origins, data) : undefined,
      dataSources:
        data.length > 0 ? [...stored.values()].map(({ span, text }) => lowered.quote(span, text)) : undefined,
      features:
        rule.kind === "fixed" ? undefined : findFeatures(graph, data, { domain, origins, poles: !trial && !iterated }),
    };
    return { plan: trial ? "matrix" : "vector", domain, pieces, hazards: findHazards(lowered, pieces), members };
  });
}

function planLoad(
  lowered: Lowered,
  load: readonly Piece[],
  unknowns: readonly number[],
): Pick<Planned<SystemDescriptor>, "load" | "scaledLoads" | "recalled"> {
  const { driver } = lowered.finished;
  const system = lowered.systems.findIndex((each) => each.unknowns === unknowns);
  if (driver.kind !== "time" || driver.paces[system] === "once") return { load: assemblyPlans(lowered, load) };
  const { scaled, recalled, rest } = splitLoad(lowered, load);
  return {
    load: assemblyPlans(lowered, rest),
    scaledLoads: [...scaled].map(([factor, pieces]) => ({
      factor: formulaOf([factor]),
      kernels: assemblyPlans(lowered, pieces),
    })),
    recalled: assemblyPlans(lowered, recalled),
  };
}

export function planSystem(
  lowered: Lowered,
  { form, ...system }: Omit<LoweredSystem, "eigenproblem" | "norm">,
): Planned<SystemDescriptor> {
  const [load, linear, rest] = split(lowered, byTestFunction(lowered, form));
  const jacobian = jacobianOf(lowered, rest);
  return {
    ...system,
    ...planLoad(lowered, load, system.unknowns),
    linear: assemblyPlans(lowered, jacobianOf(lowered, linear)),
    rest: assemblyPlans(lowered, rest),
    jacobian: assemblyPlans(lowered, jacobian),
    preconditioner: assemblyPlans(lowered, jacobianOf(lowered, byTestFunction(lowered, system.preconditioner))),
    lagged: rest.some((piece) => dependsOn(piece.coefficient, Depends.iterate)),
    nonlinear: jacobian.some((piece) => dependsOn(piece.coefficient, Depends.unknown)),
  };
}

/** A form that is linear in the unknowns is a matrix; any other with a test function is a vector. */
export function planExport(lowered: Lowered, entry: LoweredExport): Planned<Export> {
  if ("value" in entry) return { ...entry, kind: "number" };
  const { name, form, readsUnknowns } = entry;
  const pieces = byTestFunction(lowered, form);
  const [load, linear, rest] = split(lowered, pieces, Depends.unknown);
  return load.length + rest.length === 0 && readsUnknowns
    ? { name, kind: "matrix", kernels: assemblyPlans(lowered, jacobianOf(lowered, linear)) }
    : { name, kind: "vector", kernels: assemblyPlans(lowered, pieces) };
}
