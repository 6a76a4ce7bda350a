// Builds the descriptor of a module, writing each kernel on the way.
import type { Expression, Model, Named } from "../dsl/model.js";
import { varyingUse } from "../dsl/uses.js";
import type { Column, FormModule, Formula, MeshRecipe } from "../runtime/contract.js";
import { assignmentKernel, fieldOutput } from "./assignments.js";
import type { Catalogue } from "./catalogue.js";
import { compileExport, compileResidual } from "./residual.js";
import { compileVerification } from "./verification.js";

function describeMesh(catalogue: Catalogue, mesh: NonNullable<Model["mesh"]>): MeshRecipe {
  const location = catalogue.locate(mesh.span);
  if (mesh.kind === "file") return { kind: "file", path: catalogue.fileName(mesh.path), location };
  const { kind, geometry, cells, diagonal, remove: condition } = mesh;
  const remove = condition && catalogue.part({ kind: "cells", op: "condition", condition, span: condition.span });
  return {
    kind,
    geometry: catalogue.formula(...geometry),
    cells: catalogue.formula(cells),
    diagonal,
    remove,
    location,
  };
}

/** A tensor of numbers has a column for each entry. */
function columnsOf(catalogue: Catalogue, { name, value, span }: Named<Expression>): Column[] {
  return catalogue.lower(value, { place: "global" }).map((node, entry) => {
    let rest = entry;
    const indices = value.shape.toReversed().map((extent) => [rest % extent, (rest = Math.floor(rest / extent))][0]);
    const suffix = indices.length > 0 ? `[${indices.reverse().join(",")}]` : "";
    return { name: name + suffix, value: catalogue.formulaOf([node]), location: catalogue.locate(span) };
  });
}

export function describeModule(catalogue: Catalogue, name: string, withVerification: boolean): FormModule {
  const { model, functionals } = catalogue;
  const { solver, study } = model;
  const formula = (expression?: Expression): Formula | undefined => expression && catalogue.formula(expression);
  const during = <Result>(purpose: string, work: () => Result): Result => {
    functionals.purpose = purpose;
    return work();
  };
  for (const parameter of model.parameters) catalogue.parameter(parameter);
  for (const field of model.fields) catalogue.field(field);
  const partNames = model.parts.map(({ name, value }) => [name, catalogue.part(value)] as const);

  const problem = during("equations", () => ({
    mesh: model.mesh && describeMesh(catalogue, model.mesh),
    residual: compileResidual(catalogue),
    dirichlet: model.dirichlet.map((condition) => assignmentKernel(catalogue, condition)),
    initial: model.initial.map((start) => assignmentKernel(catalogue, start)),
  }));
  const monitor = during(
    "monitor",
    () =>
      solver.monitor && {
        update: catalogue.formula(solver.monitor.update),
        size: catalogue.formula(solver.monitor.size),
      },
  );
  const isField = ({ value }: Named<Expression>): boolean => varyingUse(value) !== undefined;
  const table = during("table", () => {
    for (const estimator of model.estimators) catalogue.estimator(estimator.name);
    return {
      estimators: functionals.estimators,
      errors: model.errors.flatMap((error) => columnsOf(catalogue, error)),
      outputs: model.outputs.filter((output) => !isField(output)).flatMap((output) => columnsOf(catalogue, output)),
    };
  });
  const fieldOutputs = during("fields", () =>
    model.outputs.filter(isField).map((output) => fieldOutput(catalogue, output)),
  );
  const exports = model.exports.map(({ name, value }) =>
    during(`export ${name}`, () => compileExport(catalogue, name, value)),
  );
  const verification = withVerification ? during("verification", () => compileVerification(catalogue)) : undefined;
  const settings = {
    solver: {
      tolerance: formula(solver.tolerance),
      maximumIterations: formula(solver.maximumIterations),
      monitor,
      location: solver.span && catalogue.locate(solver.span),
    },
    study: {
      levels: formula(study.levels),
      sweep: study.sweep && { parameter: study.sweep.parameter.name, values: catalogue.formula(study.sweep.values) },
      adapt: study.adapt,
      mark: study.mark,
      fraction: formula(study.fraction),
      refine: study.refine,
      maximumUnknowns: formula(study.maximumUnknowns),
      tolerance: formula(study.tolerance),
      reference: formula(study.reference),
      location: study.span && catalogue.locate(study.span),
    },
  };
  return {
    format: 1,
    name,
    dimension: model.dimension,
    constants: model.constants.map(({ name, value }) => [name, value]),
    functionals: functionals.kernels(),
    numbers: catalogue.numbers,
    parts: catalogue.parts,
    partNames,
    fields: catalogue.fields.map((entry) => entry.descriptor),
    ...problem,
    ...table,
    fieldOutputs,
    exports,
    ...settings,
    verification,
  };
}
