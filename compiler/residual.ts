// From forms with a test function to vector and matrix kernels.
import type { Expression, Field, Form } from "../dsl/model.js";
import { fieldUses, isUnknown, livesOnFacets } from "../dsl/uses.js";
import type { Domain, Export, FieldDescriptor, MatrixKernel, Residual, VectorKernel } from "../runtime/contract.js";
import { type Catalogue, domainKey } from "./catalogue.js";
import { type Piece, writeMatrixKernel, writeVectorKernel } from "./emit/assembly.js";
import { derivative } from "./graph/derivative.js";
import { factorisation, splitting } from "./graph/factorise.js";
import { basisOf, Depends, dependsOn, isZero, type Node } from "./graph/node.js";
import { groupBy } from "./group.js";
import type { Setting } from "./lower.js";
import { chooseRule } from "./quadrature.js";
import { type Summand, summandsOf } from "./summands.js";

export type PlacedPiece = Piece & { readonly domain: Domain };

function withRule(catalogue: Catalogue, piece: Omit<PlacedPiece, "rule">): PlacedPiece {
  const factors = [piece.coefficient, piece.test, ...(piece.trial ? [piece.trial] : [])];
  return {
    ...piece,
    rule: chooseRule(factors, piece.summand.term.measure.degree, catalogue.order(piece.domain.type !== "dx")),
  };
}

function byTestFunction(catalogue: Catalogue, node: Node, summand: Summand, domain: Domain): PlacedPiece[] {
  const factors = factorisation(catalogue.graph, Depends.test)(node);
  return [...factors].map(([test, coefficient]) => withRule(catalogue, { test, coefficient, summand, domain }));
}

export function piecesOf(catalogue: Catalogue, form: Form, exact?: Setting["exact"]): PlacedPiece[] {
  return summandsOf(form).flatMap((summand) => {
    const { measure, integrand } = summand.term;
    const [node] = catalogue.lower(summand.integrand, { place: measure.type === "dx" ? "cells" : "facets", exact });
    return byTestFunction(catalogue, node, summand, catalogue.domain(measure, integrand));
  });
}

/** Each piece keeps its rule, so that the Jacobian is the derivative of the residual as it is integrated. */
function jacobianOf({ graph, bases }: Catalogue, pieces: readonly PlacedPiece[]): PlacedPiece[] {
  const linearise = derivative(
    graph,
    Depends.unknown,
    (terminal) => {
      const basis = basisOf(terminal);
      return basis ? bases.inRole(basis, "trial") : graph.zero;
    },
    { finite: true },
  );
  const byTrial = factorisation(graph, Depends.trial);
  return pieces.flatMap((piece) =>
    [...byTrial(linearise(piece.coefficient))].map(([trial, coefficient]) => ({ ...piece, trial, coefficient })),
  );
}

function split(
  catalogue: Catalogue,
  pieces: readonly PlacedPiece[],
  changing = Depends.unknown | Depends.iterate,
): PlacedPiece[][] {
  const parts = splitting(catalogue.graph, changing);
  return [0, 1, 2].map((part) =>
    pieces.flatMap((piece) => {
      const coefficient = parts(piece.coefficient)[part];
      return isZero(coefficient) ? [] : [withRule(catalogue, { ...piece, coefficient })];
    }),
  );
}

const byLoop = (pieces: readonly PlacedPiece[]): PlacedPiece[][] =>
  groupBy(pieces, ({ domain, rule }) => `${domainKey(domain)} ${rule.group}`);

export function vectorKernels(catalogue: Catalogue, pieces: readonly PlacedPiece[], iterated = false): VectorKernel[] {
  return byLoop(pieces).map((group) => writeVectorKernel(catalogue, group[0].domain, group, iterated));
}

function matrixKernels(catalogue: Catalogue, pieces: readonly PlacedPiece[], iterated = false): MatrixKernel[] {
  return byLoop(pieces).map((group) => writeMatrixKernel(catalogue, group[0].domain, group, iterated));
}

export function compileResidual(catalogue: Catalogue): Residual {
  const { equations } = catalogue.model;
  const [load, linear, rest] = split(
    catalogue,
    piecesOf(
      catalogue,
      equations.flatMap((equation) => equation.residual),
    ),
  );
  const jacobian = jacobianOf(catalogue, rest);
  const nonlinear = jacobian.some((piece) => dependsOn(piece.coefficient, Depends.unknown));
  return {
    load: vectorKernels(catalogue, load),
    linear: matrixKernels(catalogue, jacobianOf(catalogue, linear)),
    rest: vectorKernels(catalogue, rest, true),
    jacobian: matrixKernels(catalogue, jacobian, true),
    nonlinear,
    constraints: equations.flatMap(({ constraint }) =>
      constraint
        ? [{ field: catalogue.field(constraint.multiplier), offset: catalogue.formula(constraint.offset) }]
        : [],
    ),
  };
}

/** A form that is linear in the unknowns is a matrix; any other with a test function is a vector. */
export function compileExport(catalogue: Catalogue, name: string, form: Form): Export {
  const uses = form.flatMap((term) => fieldUses(term.integrand));
  if (!uses.some((use) => use.role === "test")) {
    return { name, kind: "number", value: catalogue.formulaOf([catalogue.integral(form, { place: "global" })]) };
  }
  const pieces = piecesOf(catalogue, form);
  const [load, linear, rest] = split(catalogue, pieces, Depends.unknown);
  const isBilinear =
    load.length + rest.length === 0 && uses.some((use) => use.role === "value" && isUnknown(use.subject));
  if (isBilinear) return { name, kind: "matrix", kernels: matrixKernels(catalogue, jacobianOf(catalogue, linear)) };
  return { name, kind: "vector", kernels: vectorKernels(catalogue, pieces) };
}

/** The blocks of a space are projected one by one, each onto the same element. */
export function projectionKernels(
  catalogue: Catalogue,
  field: Field,
  index: number,
  value: readonly Node[],
): FieldDescriptor["projection"] {
  const { graph, bases } = catalogue;
  const integrand = field.projected as Expression;
  const { span, name: text } = field;
  const measure = { type: field.onFacets ? "ds" : "dx", span } as const;
  const summand = { term: { integrand, measure, span }, integrand, text, span };
  const domain = catalogue.domain(measure, integrand);
  const side = field.space.family === "Real" ? "global" : livesOnFacets(field) ? `on ${index}` : "cell";
  const blocks = bases.extract(index, value);
  const against = (values: (block: number) => Node[]): PlacedPiece[] => {
    const products = blocks.map((_, block) =>
      graph.dot(values(block), bases.blockValue({ field: index, role: "test", side }, block)),
    );
    return byTestFunction(catalogue, graph.sum(products), summand, domain);
  };
  const byTrial = factorisation(graph, Depends.trial);
  const mass = against((block) => bases.blockValue({ field: index, role: "trial", side }, block)).flatMap((piece) =>
    [...byTrial(piece.coefficient)].map(([trial, coefficient]) => ({ ...piece, trial, coefficient })),
  );
  // The target space may be of a higher order than any other in the file.
  const raise = (piece: PlacedPiece): PlacedPiece => ({
    ...piece,
    rule: chooseRule(
      [piece.coefficient, piece.test],
      undefined,
      Math.max(field.space.degree, catalogue.order(field.onFacets)),
    ),
  });
  return {
    mass: matrixKernels(catalogue, mass),
    load: vectorKernels(catalogue, against((block) => blocks[block]).map(raise)),
  };
}
