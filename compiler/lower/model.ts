// The first pass: from a checked model to scalar expressions, with its parts, fields and numbers numbered.
import type { Equation, Expression, Form, Model, Named } from "../../dsl/model.js";
import { positionOf, textOf } from "../../dsl/source.js";
import { fieldUses, isUnknown, varyingUse } from "../../dsl/uses.js";
import type { Column } from "../../runtime/contract.js";
import { IMAGINARY_ROW_SIGN, nameOfPart, partsOf } from "../complex/parts.js";
import { formulaOf, type FormulaPlan, type Lowered, type LoweredExport, type Planned } from "../lowered.js";
import { lowerAssignment, lowerFieldOutput } from "./assignments.js";
import { describeMesh } from "./meshes.js";
import { lowerEigenproblem, lowerNorm, operatorOf } from "./spectral.js";
import { Symbols } from "./symbols.js";
import { describeTime, isRecorded } from "./time.js";
import { lowerVerification } from "./verification.js";

export interface LoweringOptions {
  readonly name: string;
  /** How the module names a file, so that its text does not depend on the working folder. */
  readonly fileName: (name: string) => string;
  readonly verification?: boolean;
  /** Gives each system its norm, and the module a driver that takes inf-sup constants. */
  readonly stability?: boolean;
}

export function quoting(fileName: LoweringOptions["fileName"]): Lowered["quote"] {
  return (span, text = textOf(span).replace(/\s+/g, " ")) => {
    const length = [...textOf(span).split("\n")[0]].length;
    return { text, location: { file: fileName(span.source.name), ...positionOf(span), length } };
  };
}

/** A tensor of numbers has a column for each entry, and a complex number for each part. */
function columnsOf(symbols: Symbols, { name, value, span }: Named<Expression>): Planned<Column>[] {
  const parts = partsOf(value).map((part) => ({ part, nodes: symbols.lower(value, { place: "global", part }) }));
  return parts[0].nodes.flatMap((_, entry) => {
    let rest = entry;
    const indices = value.shape.toReversed().map((extent) => [rest % extent, (rest = Math.floor(rest / extent))][0]);
    const suffix = indices.length > 0 ? `[${indices.reverse().join(",")}]` : "";
    return parts.map(({ part, nodes }) => ({
      name: nameOfPart(name + suffix, part),
      value: formulaOf([nodes[entry]]),
      location: symbols.locate(span),
    }));
  });
}

function lowerExport(symbols: Symbols, name: string, form: Form): LoweredExport[] {
  const uses = form.flatMap((term) => fieldUses(term.integrand));
  if (!uses.some((use) => use.role === "test"))
    return partsOf(...form.map(({ integrand }) => integrand)).map((part) => ({
      name: nameOfPart(name, part),
      value: formulaOf([symbols.integral(form, { place: "global", part })]),
    }));
  const readsUnknowns = uses.some((use) => use.role === "value" && isUnknown(use.subject));
  return [{ name, form: symbols.integrals.form(form), readsUnknowns }];
}

/** A number for each row of the multiplier. */
function lowerOffset(symbols: Symbols, { multiplier, offset }: NonNullable<Equation["constraint"]>): FormulaPlan {
  const [real, ...imag] = symbols.complex.slots(multiplier.space, offset, { place: "global" });
  return formulaOf([real, ...imag.map((node) => symbols.graph.scale(IMAGINARY_ROW_SIGN, node))]);
}

function lowerSystems(symbols: Symbols, { stability }: LoweringOptions): Lowered["systems"] {
  const { equations, groups, solver } = symbols.model;
  const forms = symbols.integrals.systems(equations.flatMap(({ residual }) => residual));
  const preconditioners = symbols.integrals.preconditioners(solver.preconditioner ?? []);
  return forms.map((form, group) => ({
    unknowns: groups[group].map((field) => symbols.field(field)),
    form,
    preconditioner: preconditioners[group],
    eigenproblem: lowerEigenproblem(symbols, group),
    norm: stability ? lowerNorm(symbols, group) : undefined,
    constraints: equations.flatMap(({ constraint }) =>
      constraint && groups[group].includes(constraint.multiplier)
        ? [{ field: symbols.field(constraint.multiplier), offset: lowerOffset(symbols, constraint) }]
        : [],
    ),
  }));
}

export function lowerModel(given: Model, options: LoweringOptions): Lowered {
  const model = options.stability ? operatorOf(given) : given;
  const symbols = new Symbols(model, quoting(options.fileName));
  const { graph, geometry, bases, integrals } = symbols;
  const { solver, study } = model;
  const formula = (expression?: Expression): FormulaPlan | undefined => expression && symbols.formula(expression);
  const during = integrals.during.bind(integrals);
  for (const parameter of model.parameters) symbols.parameter(parameter);
  for (const field of model.fields) symbols.field(field);
  const partNames = model.parts.map(({ name, value }) => [name, symbols.part(value)] as const);

  const { systems, ...problem } = during("equations", () => ({
    mesh: model.mesh && describeMesh(symbols, model.mesh, options.fileName),
    systems: lowerSystems(symbols, options),
    dirichlet: model.dirichlet.map((condition) => lowerAssignment(symbols, condition)),
    initial: model.initial.map((start) => lowerAssignment(symbols, start)),
  }));
  const monitor = during(
    "monitor",
    () =>
      solver.monitor && {
        field: symbols.field(solver.monitor.field),
        update: symbols.formula(solver.monitor.update),
      },
  );
  const isField = ({ value }: Named<Expression>): boolean => varyingUse(value) !== undefined;
  const numbers = model.outputs.filter((output) => !isField(output));
  const namesOf = (output: Named<Expression>): string[] => columnsOf(symbols, output).map(({ name }) => name);
  const driver = during("history", () =>
    model.time ? describeTime(symbols, model.time, numbers.filter(isRecorded).flatMap(namesOf)) : undefined,
  );
  const table = during("table", () => {
    for (const estimator of model.estimators) symbols.estimator(estimator.name);
    return {
      estimators: integrals.estimators,
      errors: model.errors.flatMap((error) => columnsOf(symbols, error)),
      outputs: numbers.flatMap((output) => columnsOf(symbols, output)),
    };
  });
  const fieldOutputs = during("fields", () =>
    model.outputs
      .filter(isField)
      .flatMap((output) => partsOf(output.value).map((part) => lowerFieldOutput(symbols, output, part))),
  );
  const exports = model.exports.flatMap(({ name, value }) =>
    during(`export ${name}`, () => lowerExport(symbols, name, value)),
  );
  const verification = options.verification ? during("verification", () => lowerVerification(symbols)) : undefined;
  const settings = {
    solver: {
      tolerance: formula(solver.tolerance),
      maximumIterations: formula(solver.maximumIterations),
      monitor,
      startsFromPrevious: solver.startsFromPrevious,
      continuation: solver.continuation && {
        parameter: solver.continuation.parameter.name,
        from: symbols.formula(solver.continuation.from),
      },
      location: solver.span && symbols.locate(solver.span),
    },
    study: {
      levels: formula(study.levels),
      sweep: study.sweep && { parameter: study.sweep.parameter.name, values: symbols.formula(study.sweep.values) },
      adapt: study.adapt,
      mark: study.mark,
      fraction: formula(study.fraction),
      refine: study.refine,
      maximumUnknowns: formula(study.maximumUnknowns),
      tolerance: formula(study.tolerance),
      reference: formula(study.reference),
      location: study.span && symbols.locate(study.span),
    },
  };
  const finished: Lowered["finished"] = {
    format: 2,
    name: options.name,
    cell: geometry.cell.shape,
    dimension: model.dimension,
    order: geometry.order > 1 ? geometry.order : undefined,
    periodic: geometry.periodic || undefined,
    constants: model.constants.map(({ name, value }) => [name, value]),
    numbers: symbols.numbers,
    figures: symbols.figures.descriptors,
    parts: symbols.parts,
    partNames,
    ...problem,
    ...table,
    fieldOutputs,
    ...settings,
    driver: driver ?? { kind: options.stability ? "stability" : "steady" },
    sideChecks: integrals.sideChecks,
  };
  const {
    quote,
    projections,
    interpolations,
    tolerance,
    lowering: { riskyOperations },
  } = symbols;
  const { functionals } = integrals;
  for (const [condition, level] of [...graph.levelSets])
    graph.levelSets.set(geometry.straighten(condition), geometry.straighten(level));
  for (const [argument, risky] of [...riskyOperations])
    riskyOperations.set(geometry.straighten(argument), { ...risky, node: geometry.straighten(risky.node) });
  const algebra = { graph, geometry, bases };
  return {
    algebra,
    quote,
    finished,
    systems,
    projections,
    interpolations,
    functionals,
    exports,
    verification,
    riskyOperations,
    tolerance,
  };
}
