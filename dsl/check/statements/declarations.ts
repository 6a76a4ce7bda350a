// Enters the statements that define names into a scope, each to be checked on first use.
import { traitsOf } from "../../../runtime/element/space-tree.js";
import type { Name, NamedKind, Statement, Syntax } from "../../ast.js";
import type { Eigenvalue, Expression, Field, Form, Parameter } from "../../model.js";
import type { Span } from "../../source.js";
import { isFacetExpression, varyingUse } from "../../uses.js";
import { fromParts, takePart } from "../builtins/complex.js";
import { forbidTestInForm } from "../builtins/forms.js";
import { reservedValues } from "../builtins/index.js";
import { checkFacetSpace } from "../builtins/spaces.js";
import { eigenvalueExpression } from "../builtins/spectrum.js";
import { forbidReference, requireTests } from "./equations.js";
import { fieldExpression, forbidTest, leaf, quote, requireReal, requireShape, use } from "../expression.js";
import { fail } from "../failure.js";
import { indicatorOf, indicatorsIn } from "./indicators.js";
import { checkPlace } from "../integral.js";
import { placeOf, type Scope } from "../scope.js";
import { checkEigenvalue } from "../spectral/eigenvalues.js";
import type { TimeStatement } from "./time.js";
import { asExpression, asForm, asPart, asSetting, asSpace, type Context, type Value, wrap } from "../value.js";

export type NamedStatement = Extract<Statement, { kind: NamedKind }>;
type FieldStatement = Extract<Statement, { kind: "unknown" | "coefficient" }>;

function checkField(statement: FieldStatement, context: Context): Field {
  const [given, on] = context.evaluateAll(statement.on ? [statement.space, statement.on] : [statement.space]);
  const space = asSpace(given);
  const support = on ? [asPart(on, "cells", "facets")] : [];
  const onFacets = support[0]?.kind === "facets";
  if (onFacets) checkFacetSpace(space, given.span);
  const coarsened = on?.kind === "part" && on.coarsened === true && !traitsOf(space).global;
  const { name, span } = statement.name;
  return {
    kind: statement.kind,
    name,
    space,
    support,
    onFacets,
    coarsened,
    span,
    test: statement.kind === "unknown" ? statement.test : undefined,
  };
}

function checkConstant(value: Value): Value {
  if (value.kind === "indicator") throw value.refusal;
  const other = value.kind === "expression" ? value.expression.uses[0] : undefined;
  if (other) fail(value.span, `a const is fixed at compile time, and cannot use ${quote(other.span)}`);
  return value.kind === "form" ? fail(value.span, "a const cannot be a form; leave the word const out") : value;
}

function checkColumn(value: Value, kind: "error" | "output"): Expression {
  const expression = asExpression(value);
  const { span } = expression;
  forbidTest(expression, `an ${kind}`);
  if (kind === "error" && (expression.shape.length > 0 || varyingUse(expression))) {
    fail(span, `an error is one number, but ${quote(span)} is not; take a norm, as in L2(...)`);
  }
  if (kind === "error") requireReal(expression, "an error");
  const reference = expression.uses.find(
    (entry) => entry.role === "reference" && (!entry.nonlocal || varyingUse(expression)),
  );
  if (reference) fail(reference.span, "reference() can be used only for numbers, inside a norm or assemble()");
  checkPlace(expression, { type: isFacetExpression(expression) ? "ds" : "dx", span });
  return expression;
}

function checkEstimator(name: string, value: Value, estimators: Declarations["estimators"]): Value {
  const { span } = value;
  const indicator = indicatorOf(value);
  const number = leaf({ op: "estimator", name, squared: !indicator }, [], {
    ...use("estimator", span),
    nonlocal: true,
  });
  const forms = indicator ? indicatorsIn(indicator).map((each) => ("form" in each ? each.form : [])) : [asForm(value)];
  forbidTestInForm(forms.flat(), "an estimator");
  forbidReference(forms.flat(), "an estimator");
  estimators.set(name, indicator ?? forms[0]);
  return indicator ? wrap(number) : { kind: "form", form: forms[0], number, span };
}

function checkExport(value: Value): Value {
  const form = asForm(value);
  forbidReference(form, "an export");
  if (form.some((term) => term.integrand.uses.some((entry) => entry.role === "test"))) requireTests(form);
  return { kind: "form", form, span: value.span };
}

export class Declarations {
  readonly fields = new Map<string, (span: Span) => Field>();
  readonly eigenvalues = new Map<string, (span: Span) => Eigenvalue>();
  /** Filled as they are checked, so each comes after those that its default uses. */
  readonly parameters: Parameter[] = [];
  /** Filled as they are checked. */
  readonly estimators = new Map<string, Form | Expression>();
  /** The statements whose name was accepted. */
  readonly named: NamedStatement[] = [];
  time?: TimeStatement;
  private readonly places = new Map<string, Span>();

  constructor(
    private readonly scope: Scope,
    private readonly overrides: ReadonlyMap<string, Syntax>,
    private readonly isUnknown: (name: string) => boolean,
    private readonly complexEigenvalues: readonly string[],
  ) {}

  declare(statement: Statement): void {
    const { scope } = this;
    if (statement.kind === "broken") {
      for (const { name } of statement.names) scope.broken.add(name);
    } else if (statement.kind === "function") {
      const { name, parameters } = statement;
      if (name.name === "exact" && parameters.length === 1 && this.isUnknown(parameters[0].name)) {
        scope.report(
          name.span,
          `an exact solution is written 'exact ${parameters[0].name} = ...', with no parentheses`,
        );
      } else if (this.claim(name, `${name.name}()`)) scope.functions.set(name.name, statement);
    } else if (statement.kind === "unknown" || statement.kind === "coefficient") {
      if (!this.claim(statement.name)) {
        if (statement.kind === "unknown") scope.broken.add(statement.test.name);
        return;
      }
      const field = scope.lazy(statement.name.name, () => checkField(statement, scope.context));
      this.fields.set(statement.name.name, field);
      scope.values.set(statement.name.name, (span) => wrap(fieldExpression(field(span), "value", span)));
      if (statement.kind === "unknown" && this.claim(statement.test)) {
        scope.values.set(statement.test.name, (span) => wrap(fieldExpression(field(span), "test", span)));
      }
    } else if (statement.kind === "eigenvalue") {
      if (!this.claim(statement.name)) return;
      const { name } = statement.name;
      const complex = this.complexEigenvalues.includes(name);
      const eigenvalue = scope.lazy(name, () => checkEigenvalue(statement, complex, scope.context));
      this.eigenvalues.set(name, eigenvalue);
      scope.values.set(name, (span) => wrap(eigenvalueExpression(eigenvalue(span), "selected", span)));
    } else if (statement.kind === "time") {
      this.declareTime(statement);
    } else if ("name" in statement && "value" in statement) {
      const { kind, name } = statement;
      const ownsName = kind !== "exact" && kind !== "initial";
      if (!this.claim(name, ownsName ? name.name : `${kind} ${name.name}`)) return;
      this.named.push(statement);
      if (ownsName)
        scope.values.set(
          name.name,
          scope.lazy(name.name, () => this.define(statement)),
        );
    }
  }

  private declareTime(statement: TimeStatement): void {
    const { name, span } = statement;
    if (this.time)
      return this.scope.report(span, `a file has one time statement; the first is on ${placeOf(this.time.span, span)}`);
    this.time = statement;
    for (const [written, op] of [[name, "time"] as const, [{ ...name, name: "dt", span }, "step"] as const])
      if (this.claim(written)) this.scope.values.set(written.name, (at) => wrap(leaf({ op }, [], use(op, at))));
  }

  private claim({ name, span }: Name, key = name): boolean {
    const reserved = reservedValues.get(name)?.[0];
    const earlier = this.places.get(key);
    if (reserved && (key === name || reserved === "a measure")) {
      this.scope.report(span, `'${name}' is ${reserved} and cannot be redefined; choose another name`);
    } else if (earlier && earlier === this.time?.span) {
      this.scope.report(
        span,
        `'${key}' is the step of the time statement on ${placeOf(earlier, span)}; choose another name`,
      );
    } else if (earlier) {
      this.scope.report(span, `'${key}' is defined twice; the first is on ${placeOf(earlier, span)}`);
    } else {
      this.places.set(key, span);
      return true;
    }
    this.scope.contested.add(key);
    return false;
  }

  private parameter(parameter: Parameter): Expression {
    this.parameters.push(parameter);
    return leaf({ op: "parameter", parameter }, [], use("parameter", parameter.span));
  }

  private define({ kind, name: { name, span }, value: written }: NamedStatement): Value {
    const settable = kind === "const" || kind === "param";
    const value = this.scope.context.evaluate((settable ? this.overrides.get(name) : undefined) ?? written);
    switch (kind) {
      case "const":
        return checkConstant(value);
      case "param": {
        const number = requireShape(asSetting(value, "a param"), [], "a param");
        if (!number.complex) return wrap(this.parameter({ name, value: number, span }));
        const [real, imag] = (["real", "imag"] as const).map((part) =>
          this.parameter({ name: `${name}.${part}`, value: takePart(part, number, number.span), span }),
        );
        return wrap(fromParts(real, imag, span));
      }
      case "error":
      case "output":
        return wrap(checkColumn(value, kind));
      case "estimator":
        return checkEstimator(name, value, this.estimators);
      case "export":
        return checkExport(value);
      default:
        return value;
    }
  }
}
