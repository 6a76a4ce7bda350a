import type { Span } from "./source.js";

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly span: Span;
}

/** `name=value` in a call, or in a `solver` or `study` statement. */
export interface Option {
  readonly name: Name;
  readonly value: Syntax;
}

export interface Call {
  readonly kind: "call";
  readonly callee: Name;
  readonly operands: readonly Syntax[];
  readonly options: readonly Option[];
  readonly span: Span;
}

export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";
export type BinaryOperator = "+" | "-" | "*" | "/" | "^" | "and" | "or" | Comparison;

/** An expression as written. The span of a parenthesised expression includes its parentheses. */
export type Syntax =
  | Name
  | Call
  | { readonly kind: "number"; readonly value: number; readonly imaginary?: boolean; readonly span: Span }
  | { readonly kind: "string"; readonly value: string; readonly span: Span }
  | { readonly kind: "list"; readonly items: readonly Syntax[]; readonly span: Span }
  | { readonly kind: "index"; readonly target: Syntax; readonly indices: readonly Syntax[]; readonly span: Span }
  | { readonly kind: "unary"; readonly operator: "-" | "not"; readonly operand: Syntax; readonly span: Span }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Syntax;
      readonly right: Syntax;
      readonly span: Span;
    };

export type NamedKind =
  "definition" | "const" | "param" | "exact" | "initial" | "estimator" | "error" | "output" | "export";

export type Statement = { readonly span: Span } & (
  | { readonly kind: NamedKind; readonly name: Name; readonly value: Syntax }
  | { readonly kind: "function"; readonly name: Name; readonly parameters: readonly Name[]; readonly value: Syntax }
  | { readonly kind: "include"; readonly path: string }
  | { readonly kind: "mesh"; readonly value: Syntax }
  | { readonly kind: "cell"; readonly name: Name }
  | { readonly kind: "unknown"; readonly name: Name; readonly space: Syntax; readonly on?: Syntax; readonly test: Name }
  | { readonly kind: "coefficient"; readonly name: Name; readonly space: Syntax; readonly on?: Syntax }
  | { readonly kind: "equation" | "constraint"; readonly left: Syntax; readonly right: Syntax }
  | { readonly kind: "dirichlet"; readonly target: Syntax; readonly value: Syntax; readonly on: Syntax }
  | { readonly kind: "solver" | "study" | "stability"; readonly options: readonly Option[] }
  | { readonly kind: "eigenvalue"; readonly name: Name; readonly options: readonly Option[] }
  | { readonly kind: "time"; readonly name: Name; readonly options: readonly Option[] }
  /** A statement with a syntax error, already reported. `names` are those it meant to define: their uses stay quiet. */
  | { readonly kind: "broken"; readonly names: readonly Name[] }
);
