// Checks a whole program and gathers its model.
import { referenceCells } from "../../runtime/element/cell.js";
import { blockOf, traitsOf } from "../../runtime/element/space-tree.js";
import type { Name, NamedKind, Option, Statement, Syntax } from "../ast.js";
import { isComplexField } from "../complex.js";
import type { Host } from "../load.js";
import type { Equation, Expression, Field, Model, Named, StatedCell } from "../model.js";
import { type Diagnostic, type Span, textOf } from "../source.js";
import { fieldUses, solutionUse } from "../uses.js";
import { applyFunction, multiply, sum } from "./algebra.js";
import { checkDirichlet, checkInitial } from "./statements/assignments.js";
import { Declarations, type NamedStatement } from "./statements/declarations.js";
import { Domain } from "./statements/dimension.js";
import { checkConstraint, checkEquation, forbidSolution } from "./statements/equations.js";
import { requireReal, requireShape, valueOf } from "./expression.js";
import { fail, Failure, listWords } from "./failure.js";
import { checkPlace } from "./integral.js";
import { guardedNames, spaceNames } from "./mentions.js";
import { suggest } from "./options.js";
import { requireWholeGroups } from "./statements/preconditioner.js";
import { Scope } from "./scope.js";
import { checkSolver, checkStudy } from "./statements/settings.js";
import { complexEigenvalues, groupWithEigenvalues } from "./spectral/eigenvalues.js";
import { checkStability } from "./spectral/norms.js";
import { checkTime, planTime, timeOptions } from "./statements/time.js";
import { asExpression, asForm, type Value, wrap, asSetting } from "./value.js";

export interface CheckOptions {
  readonly host: Host;
  /** The start of the main file, for faults that have no other place. */
  readonly start: Span;
  /** New values for consts and params. */
  readonly overrides: readonly { readonly name: Name; readonly value: Syntax }[];
  /** The cell of a mesh that replaces the file's own. */
  readonly cell?: StatedCell;
}

function settingOf(value: Value): number | boolean | string {
  if (value.kind === "string") return value.text;
  if (value.kind === "space" && blockOf(value.space) === value.space) return traitsOf(value.space).name;
  const number = value.kind === "expression" ? valueOf(value.expression) : undefined;
  if (number === undefined) return textOf(value.span);
  return value.kind === "expression" && value.expression.logical ? number === 1 : number;
}

const isData = (expression: Expression): boolean =>
  !expression.logical &&
  !solutionUse(expression) &&
  fieldUses(expression).length === 0 &&
  expression.op !== "x" &&
  expression.operands[0]?.op !== "x" &&
  expression.uses.some((use) => use.subject === "x" && !use.nonlocal);

class Program {
  readonly scope: Scope;
  private readonly domain: Domain;
  private readonly declarations: Declarations;
  private readonly solutions = new Map<string, (span: Span) => Expression>();

  constructor(
    private readonly statements: readonly Statement[],
    private readonly options: CheckOptions,
    complex: readonly string[] = [],
  ) {
    const domain = (this.domain = new Domain(options.host));
    const overrides = new Map(options.overrides.map(({ name, value }) => [name.name, value]));
    let spaces: Set<Name> | undefined;
    this.scope = new Scope({
      timed: statements.some(({ kind }) => kind === "time" || kind === "broken"),
      dimension: () => domain.require(),
      cell: () => ({ reference: referenceCells[domain.requireCell()], order: domain.mesh?.order ?? 1 }),
      fixDimension: (dimension, span) => domain.fix(dimension, span),
      meshFile: (path, span) => domain.meshFile(path, span),
      exactSolution: (field, span) => this.exactSolution(field, span),
      standsForSpace: (name) => (spaces ??= spaceNames(statements, overrides)).has(name),
    });
    this.declarations = new Declarations(
      this.scope,
      overrides,
      (name) => statements.some((entry) => entry.kind === "unknown" && entry.name.name === name),
      complex,
    );
  }

  check(): Model | undefined {
    const { scope, statements, declarations, domain } = this;
    const { context } = scope;
    // The time comes first, so that a clash with its names is reported at the other statement.
    for (const first of [true, false])
      for (const statement of statements) if ((statement.kind === "time") === first) declarations.declare(statement);
    this.declareExactSolutions();
    this.declareTotal();
    domain.settle(statements, scope, this.options.start, this.options.cell);
    this.checkOverrides();

    const constants = this.values("const").map((entry) => ({ ...entry, value: settingOf(entry.value) }));
    this.values("param");
    const declared = this.each([...declarations.fields.values()], (field) => field(this.options.start));
    const eigenvalues = this.each([...declarations.eigenvalues.values()], (check) => check(this.options.start));
    const exact = this.each(this.named("exact"), ({ name }) => {
      const field = this.solvedFor(name);
      return [field, this.exactSolution(field, name.span)] as const;
    });
    const equations = this.equations();
    const dirichlet = this.each(statements, (entry) =>
      entry.kind === "dirichlet" ? checkDirichlet(entry, context) : undefined,
    );
    const initial = this.each(this.named("initial"), ({ name, value, span }) =>
      checkInitial(this.unknownNamed(name), context.evaluate(value), span),
    );
    const estimators = this.values("estimator").map((entry) => ({
      ...entry,
      value: declarations.estimators.get(entry.name) ?? [],
    }));
    const exports = this.values("export").map((entry) => ({ ...entry, value: asForm(entry.value) }));
    const errors = this.errors();
    const outputs = this.expressions("output");
    const [solver, study] = this.settings();
    const stability = statements.flatMap((entry) => (entry.kind === "stability" ? entry.options : []));
    const norm = scope.attempt(() => checkStability(stability, context));
    const [time] = this.each([declarations.time], (entry) => entry && checkTime(entry, this.timeOverrides(), context));
    const definitions = this.definitions();
    if (scope.diagnostics.length > 0 || scope.broken.size > 0 || statements.some(({ kind }) => kind === "broken"))
      return undefined;
    this.checkTestsAreUsed(declared, equations);
    const fields = [...declared, ...equations.flatMap((equation) => equation.constraint?.multiplier ?? [])];
    const grouped = scope.attempt(() => groupWithEigenvalues(fields, eigenvalues, equations, { dirichlet, initial }));
    if (!solver || !study || !grouped) return undefined;
    const { groups } = grouped;
    scope.attempt(() => requireWholeGroups(solver.preconditioner ?? [], groups));

    const model: Model = {
      dimension: domain.require(),
      cell: domain.requireCell(),
      order: domain.mesh?.order ?? 1,
      mesh: domain.mesh,
      constants: [
        ...constants,
        ...this.timeOverrides().map(({ name: { name, span }, value }) => ({
          name,
          span,
          value: settingOf(context.evaluate(value)),
        })),
      ],
      parameters: declarations.parameters,
      parts: definitions.flatMap(({ value, ...rest }) =>
        value.kind === "part" ? [{ ...rest, value: value.part }] : [],
      ),
      fields,
      ...grouped,
      norm,
      exact: new Map(exact),
      data: definitions.flatMap(({ value, ...rest }) =>
        value.kind === "expression" && isData(value.expression) ? [{ ...rest, value: value.expression }] : [],
      ),
      ...{ equations, dirichlet, initial, estimators, errors, outputs, exports, solver, study },
    };
    return time ? scope.attempt(() => ({ ...model, time: planTime(time, model) })) : model;
  }

  /** An option of `time` can be set from outside, unless the file has a setting of that name. */
  private timeOverrides(): Option[] {
    const isOption = ({ name }: Name): boolean => timeOptions.includes(name) && !this.scope.values.has(name);
    return this.declarations.time ? this.options.overrides.filter(({ name }) => isOption(name)) : [];
  }

  private each<Item, Result>(items: readonly Item[], check: (item: Item) => Result | undefined): Result[] {
    return items.map((item) => this.scope.attempt(() => check(item))).filter((result) => result !== undefined);
  }

  private named(kind: NamedKind): NamedStatement[] {
    return this.declarations.named.filter((statement) => statement.kind === kind);
  }

  private values(kind: NamedKind, statements = this.named(kind)): Named<Value>[] {
    return this.each(statements, ({ name: { name, span } }) => {
      const value = this.scope.values.get(name)?.(span);
      return value && { name, value, span };
    });
  }

  private expressions(kind: NamedKind): Named<Expression>[] {
    return this.values(kind).map((entry) => ({ ...entry, value: asExpression(entry.value) }));
  }

  /** A definition that only an unchosen branch uses is not checked: it may hold in another dimension alone. */
  private definitions(): Named<Value>[] {
    const guarded = guardedNames(this.statements);
    const [late, plain] = [true, false].map((wanted) =>
      this.named("definition").filter(({ name }) => guarded.has(name.name) === wanted),
    );
    const checked = this.values("definition", plain);
    const reported = this.scope.diagnostics.length;
    checked.push(...this.values("definition", late));
    this.scope.diagnostics.length = reported;
    return checked.sort((a, b) => (a.span.source === b.span.source ? a.span.start - b.span.start : 0));
  }

  private unknownNamed({ name, span }: Name): Field {
    const field = this.declarations.fields.get(name)?.(span);
    if (field?.kind === "unknown") return field;
    if (this.scope.broken.has(name) || this.scope.contested.has(name)) throw new Failure();
    return fail(span, `'${name}' is not an unknown${field ? "" : suggest(name, this.declarations.fields.keys())}`);
  }

  private solvedFor(name: Name): Field {
    return this.declarations.eigenvalues.get(name.name)?.(name.span).field ?? this.unknownNamed(name);
  }

  private declareExactSolutions(): void {
    for (const { name, value } of this.named("exact")) {
      const solution = this.scope.lazy(`exact(${name.name})`, () => {
        const { kind, space, onFacets } = this.solvedFor(name);
        const expression = requireShape(
          asExpression(this.scope.context.evaluate(value)),
          space.shape,
          `the exact '${name.name}'`,
        );
        const use = solutionUse(expression);
        if (use && typeof use.subject !== "string" && use.role === "value") {
          fail(
            use.span,
            `an exact solution cannot use the discrete '${use.subject.name}'; write exact(${use.subject.name})`,
          );
        }
        forbidSolution(expression, "an exact solution");
        if (kind === "eigenvalue") return asSetting(wrap(expression), "an exact eigenvalue");
        if (!isComplexField(this.unknownNamed(name)))
          requireReal(expression, `the exact value of the real unknown '${name.name}'`);
        if (!onFacets) checkPlace(expression, { type: "dx", span: name.span }, `the exact '${name.name}'`);
        return expression;
      });
      this.solutions.set(name.name, solution);
    }
  }

  private exactSolution({ name }: Field, span: Span): Expression {
    const solution = this.solutions.get(name);
    if (solution) return solution(span);
    if (this.statements.some(({ kind }) => kind === "broken")) throw new Failure();
    // One statement mends every use.
    this.solutions.set(name, () => {
      throw new Failure();
    });
    return fail(span, `'${name}' has no exact solution; add 'exact ${name} = ...', or compare with reference(${name})`);
  }

  private rootSumOfSquares(): Expression {
    const errors = this.expressions("error");
    if (errors.length < this.named("error").length) throw new Failure();
    const { span } = errors[0];
    return applyFunction(
      "sqrt",
      [
        sum(
          errors.map(({ value }) => multiply(value, value, span)),
          span,
        ),
      ],
      span,
    );
  }

  private declareTotal(): void {
    if (this.named("error").length === 0 || this.scope.values.has("total")) return;
    this.scope.values.set(
      "total",
      this.scope.lazy("total", () => wrap(this.rootSumOfSquares())),
    );
  }

  private errors(): Named<Expression>[] {
    const errors = this.expressions("error");
    if (errors.length === 0) return [];
    const own = errors.find(({ name }) => name === "total");
    const value = own?.value ?? this.scope.attempt(() => this.rootSumOfSquares());
    const total = value ? [{ name: "total", value, span: (own ?? errors[0]).span }] : [];
    return [...errors.filter((error) => error !== own), ...total];
  }

  private equations(): Equation[] {
    const constraints = this.statements.filter(({ kind }) => kind === "constraint");
    return this.each(this.statements, (statement) => {
      if (statement.kind === "equation") return checkEquation(statement, this.scope.context);
      if (statement.kind !== "constraint") return undefined;
      return checkConstraint(statement, `constraint ${constraints.indexOf(statement) + 1}`, this.scope.context);
    });
  }

  private settings(): [Model["solver"] | undefined, Model["study"] | undefined] {
    const { scope } = this;
    const [solver, study] = (["solver", "study"] as const).map((kind) => {
      const found = this.statements.flatMap((statement) => (statement.kind === kind ? [statement] : []));
      return { options: found.flatMap((statement) => statement.options), span: found[0]?.span };
    });
    const [constants, estimators] = (["const", "estimator"] as const).map((kind) =>
      this.named(kind).map(({ name }) => name.name),
    );
    const names = { parameters: this.declarations.parameters, constants, estimators };
    const incomplete =
      names.parameters.length < this.named("param").length || scope.broken.size + scope.contested.size > 0;
    return [
      scope.attempt(() => checkSolver(solver.options, solver.span, scope.context)),
      incomplete ? undefined : scope.attempt(() => checkStudy(study.options, study.span, names, scope.context)),
    ];
  }

  private checkOverrides(): void {
    const settable = [...this.named("const"), ...this.named("param")].map(({ name }) => name.name);
    for (const { name, span } of this.options.overrides.map((override) => override.name)) {
      if (this.timeOverrides().some((option) => option.name.name === name)) continue;
      if (settable.includes(name) || this.scope.broken.has(name) || this.scope.contested.has(name)) continue;
      if (this.named("definition").some((entry) => entry.name.name === name)) {
        this.scope.report(span, `'${name}' is a plain definition; to set it, write const or param before it`);
      }
      const known = settable.length > 0 ? `it has ${listWords(settable, "and")}` : "it has none";
      this.scope.report(span, `the file has no const or param '${name}' to set; ${known}${suggest(name, settable)}`);
    }
  }

  private checkTestsAreUsed(fields: readonly Field[], equations: readonly Equation[]): void {
    // A file without equations only hands forms to the API.
    if (equations.length === 0 && this.named("export").length > 0) return;
    const terms = equations.flatMap((equation) => (equation.constraint ? [] : equation.residual));
    const tested = new Set(
      terms.flatMap((term) =>
        fieldUses(term.integrand)
          .filter((use) => use.role === "test")
          .map((use) => use.subject),
      ),
    );
    for (const field of fields) {
      if (field.test === undefined || tested.has(field)) continue;
      const message = `the test function '${field.test.name}' is in no equation, so '${field.name}' is undetermined`;
      this.scope.report(field.test.span, `${message}; add its equation`);
    }
  }
}

export function checkProgram(
  statements: readonly Statement[],
  options: CheckOptions,
): { model?: Model; diagnostics: Diagnostic[]; evaluate: (syntax: Syntax) => Value | undefined } {
  let program = new Program(statements, options);
  let model = program.check();
  // An eigenvalue is complex if its unknowns are, and only the checked equations show which those are.
  const complex = model ? complexEigenvalues(model) : [];
  if (complex.length > 0) model = (program = new Program(statements, options, complex)).check();
  const { diagnostics } = program.scope;
  const evaluate = (syntax: Syntax): Value | undefined =>
    program.scope.attempt(() => program.scope.context.evaluate(syntax));
  return { model: diagnostics.length > 0 ? undefined : model, diagnostics, evaluate };
}
