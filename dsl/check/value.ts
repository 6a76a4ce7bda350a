// What an expression in a file can stand for, and how each kind is asked for.
import type { Dimension, ReferenceCell } from "../../runtime/element/cell.js";
import type { Call, Name, Syntax } from "../ast.js";
import type { Expression, Field, Figure, Form, Measure, MeshRecipe, Part, Space, StatedCell } from "../model.js";
import type { Span } from "../source.js";
import { constant, describeShape, isZero, leaf, quote, use, valueOf } from "./expression.js";
import { fail, listWords, type Failure } from "./failure.js";
import { integrate } from "./integral.js";
import { asPointTerm } from "./point-terms.js";

export type Value = { readonly span: Span } & (
  | { readonly kind: "expression"; readonly expression: Expression }
  /** An estimator's name, or a value at a point, is a form and a number at once, until its use decides. */
  | { readonly kind: "form"; readonly form: Form; readonly number?: Expression; readonly indicator?: Expression }
  /** An expression of forms. Anything but an estimator refuses it, for the reason that it carries. */
  | { readonly kind: "indicator"; readonly expression: Expression; readonly refusal: Failure }
  | { readonly kind: "measure"; readonly measures: readonly Measure[] }
  | { readonly kind: "space"; readonly space: Space }
  | { readonly kind: "part"; readonly part: Part; readonly coarsened?: boolean }
  | { readonly kind: "mesh"; readonly mesh: MeshRecipe }
  | { readonly kind: "shape"; readonly figure: Figure }
  | { readonly kind: "string"; readonly text: string }
);

/** What the built-in functions and the statements need from the scope that they are checked in. */
export interface Context {
  evaluate(syntax: Syntax): Value;
  /** Evaluates all, so that each reports its own fault. */
  evaluateAll(syntax: readonly Syntax[]): Value[];
  /** The text of a string, or of a name that is defined as one. */
  stringOf(syntax: Syntax): string | undefined;
  /** Calls a function that the file defines. */
  callFunction(name: Name, operands: readonly Value[], usage: string): Value;
  /** Whether the file has a `time` statement. */
  readonly timed: boolean;
  dimension(): Dimension;
  /** The reference cell, and the degree of the cells' geometry. */
  cell(): { readonly reference: ReferenceCell; readonly order: number };
  fixDimension(dimension: Dimension, span: Span): void;
  meshFile(path: string, span: Span): { path: string; cell: StatedCell };
  exactSolution(field: Field, span: Span): Expression;
}

export interface Builtin {
  /** How a call is written, for messages. */
  readonly usage: string;
  readonly arity: readonly [minimum: number, maximum: number];
  readonly options?: readonly string[];
  readonly apply: (call: Call, context: Context) => Value;
}

export const wrap = (expression: Expression): Value => ({ kind: "expression", expression, span: expression.span });

export function withSpan(value: Value, span: Span): Value {
  if (value.kind === "expression") return wrap({ ...value.expression, span });
  return { ...value, span };
}

export const partWords = {
  cells: "a region",
  facets: "a set of facets",
  rim: "a rim",
  points: "a set of points",
} as const;

export function describeValue(value: Value): string {
  if (value.kind === "part") return partWords[value.part.kind];
  if (value.kind === "indicator") return "an expression of forms";
  if (value.kind !== "expression") return `a ${value.kind}`;
  return value.expression.logical ? "a condition" : describeShape(value.expression.shape);
}

export function mismatch(value: Value, expected: string, remedy = ""): never {
  if (value.kind === "indicator") throw value.refusal;
  return fail(value.span, `expected ${expected}, but ${quote(value.span)} is ${describeValue(value)}${remedy}`);
}

export function asExpression(value: Value): Expression {
  if (value.kind === "expression" && !value.expression.logical) return value.expression;
  if (value.kind === "form" && value.number) return { ...value.number, span: value.span };
  if (value.kind === "form") return mismatch(value, "a number or a tensor", "; assemble(FORM) gives its value");
  if (value.kind === "space")
    return mismatch(value, "a number or a tensor", "; write vector(SPACE), or one unknown for each space of a product");
  const isCondition = value.kind === "expression" || (value.kind === "part" && value.part.kind === "cells");
  return mismatch(value, "a number or a tensor", isCondition ? "; write conditional(CONDITION, 1, 0)" : "");
}

export function asCondition(value: Value): Expression {
  if (value.kind === "expression" && value.expression.logical) return value.expression;
  if (value.kind !== "part" || value.part.kind !== "cells") return mismatch(value, "a condition or a region");
  return { ...leaf({ op: "member", part: value.part }, [], use("region", value.span, true)), logical: true };
}

export function asForm(value: Value): Form {
  if (value.kind === "form") return value.form;
  if (value.kind === "measure") return integrate(constant(1, value.span), value.measures, value.span);
  if (value.kind !== "expression" || value.expression.logical) return mismatch(value, "a form");
  if (isZero(value.expression)) return [];
  const term = asPointTerm(value.expression);
  if (term) return [term];
  return fail(value.span, `${quote(value.span)} has no measure; multiply it by dx, ds or dS`);
}

export function asPart(value: Value, ...kinds: Part["kind"][]): Part {
  if (value.kind === "part" && kinds.includes(value.part.kind)) return value.part;
  const remedy =
    value.kind === "string" ||
    value.kind === "shape" ||
    (value.kind === "expression" && (value.expression.logical || value.expression.op === "constant"))
      ? `; write ${kinds.includes("facets") ? "boundary" : "region"}(${quote(value.span).slice(1, -1)})`
      : "";
  return mismatch(value, listWords(kinds.map((kind) => partWords[kind])), remedy);
}

export function asSpace(value: Value): Space {
  return value.kind === "space" ? value.space : mismatch(value, "a space such as P(1)");
}

export function asInteger(value: Value, what: string, minimum: number, maximum: number): number {
  const number = valueOf(asExpression(value));
  if (number === undefined) {
    fail(value.span, `${what} must be fixed at compile time; use a const, not a param or a field`);
  }
  if (!Number.isInteger(number) || number < minimum || number > maximum) {
    const range = maximum === Infinity ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
    fail(value.span, `${what} must be a whole number ${range}, not ${number}`);
  }
  return number;
}

/** A number or vector that is known before there is a mesh: made of literals, consts and params. */
export function asSetting(value: Value, what: string): Expression {
  const expression = asExpression(value);
  const other = expression.uses.find((candidate) => candidate.subject !== "parameter");
  if (other) fail(value.span, `${what} may use only numbers, consts and params, not ${quote(other.span)}`);
  return expression;
}
