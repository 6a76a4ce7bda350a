// The checked model: every name is resolved, every function is expanded and every shape is known.
import type { Pace, Scheme } from "../runtime/contract.js";
import type { Dimension } from "../runtime/element/cell.js";
import type { SpaceTree } from "../runtime/element/space-tree.js";
import type { Comparison } from "./ast.js";
import type { Span } from "./source.js";

export type Shape = readonly number[];

export type Space = SpaceTree;

export type PartDefinition =
  | { readonly op: "all" }
  | { readonly op: "condition"; readonly condition: Expression }
  | { readonly op: "coordinates"; readonly position: Expression }
  | { readonly op: "group"; readonly group: string | number }
  | { readonly op: "figure"; readonly figure: Figure }
  | { readonly op: "boundary" | "rim" | "facets"; readonly of: Part }
  | { readonly op: "interface" | "union" | "difference"; readonly left: Part; readonly right: Part };

export type Part = PartDefinition & { readonly kind: "cells" | "facets" | "rim" | "points"; readonly span: Span };

export interface Field {
  readonly kind: "unknown" | "multiplier" | "coefficient" | "projection" | "eigenvalue";
  readonly name: string;
  readonly space: Space;
  /** It lives where all of these meet; with none, on every cell. */
  readonly support: readonly Part[];
  readonly onFacets: boolean;
  readonly coarsened: boolean;
  readonly span: Span;
  readonly test?: { readonly name: string; readonly span: Span };
  readonly projected?: Expression;
  /** Its degrees of freedom are those of `projected`, in the place of the L2 projection's. */
  readonly interpolated?: boolean;
}

export interface Parameter {
  readonly name: string;
  readonly value: Expression;
  readonly span: Span;
}

export interface Eigenvalue {
  /** Stands for it in uses. Its space is Real, or complex(Real). */
  readonly field: Field;
  readonly count: number;
  readonly near: Expression;
  readonly select: Expression;
}

/** A "rate", the time derivative of an unknown, comes with a use of its value at the same step. */
export type Role = "value" | "test" | "lagged" | "reference" | "exact" | "rate" | "previous";

/** Numbers that time stepping sets: the time, the step, and what is gathered over the steps. */
export type TimeSubject = "time" | "step" | "history";

/** One way in which an expression depends on something. The checks read these instead of walking the tree. */
export interface Use {
  readonly subject:
    Field | "x" | "n" | "hT" | "hE" | "region" | "jump" | "parameter" | "mesh" | "estimator" | TimeSubject;
  readonly role: Role;
  /** Inside `plus`, `minus`, `jump` or `avg`. */
  readonly restricted: boolean;
  /** Differs between the two cells of a facet. */
  readonly twoValued: boolean;
  /** Inside `assemble` or `project`, so it does not decide where the expression lives. */
  readonly nonlocal: boolean;
  readonly span: Span;
}

// prettier-ignore
export type ScalarFunction =
  | "sqrt" | "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2"
  | "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" | "abs" | "sign" | "min" | "max" | "floor"
  | "erf" | "bessel_j" | "bessel_y" | "bessel_i" | "bessel_k" | "random";

// prettier-ignore
export type Operator =
  | "zero" | "identity" | "list" | "add" | "subtract" | "negate" | "scale" | "divide" | "power"
  | "dot" | "inner" | "outer" | "cross" | "transpose" | "det" | "inv" | "norm"
  | "and" | "or" | "not" | "conditional" | "plus" | "minus" | "lagged"
  | "imaginaryUnit" | "conj" | "real" | "imag" | "arg"
  | "perturbation" | "slope"
  | "x" | "n" | "hT" | "hE" | "cellVolume" | "facetArea" | "circumradius";

export type Operation =
  | { readonly op: Operator }
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "parameter"; readonly parameter: Parameter }
  | { readonly op: "level" }
  /** An entry of its spectrum, the selected one, or that on the mesh of a reference solution. */
  | { readonly op: "eigenvalue"; readonly eigenvalue: Eigenvalue; readonly which: number | "selected" | "reference" }
  | { readonly op: "time" | "step" | "rate" | "timeMaximum" | "timeIntegral" }
  | { readonly op: "previous"; readonly steps: number }
  | { readonly op: "field"; readonly field: Field; readonly role: "value" | "test" | "reference" }
  | { readonly op: "member"; readonly part: Part }
  | { readonly op: "index"; readonly index: number }
  | { readonly op: "function"; readonly name: ScalarFunction }
  | { readonly op: "compare"; readonly comparison: Comparison }
  | { readonly op: "grad" | "div" | "curl"; readonly tangential: boolean }
  | { readonly op: "variation"; readonly fields: readonly Field[] }
  | { readonly op: "integral" | "largest"; readonly form: Form }
  /** In an estimator: the form's share of a cell, or the sum of its shares. */
  | { readonly op: "share"; readonly form: Form }
  | { readonly op: "estimator"; readonly name: string; readonly squared: boolean };

export type Expression = Operation & {
  readonly operands: readonly Expression[];
  readonly shape: Shape;
  /** A condition rather than a number. */
  readonly logical: boolean;
  /** It may have an imaginary part. A test function has none. */
  readonly complex: boolean;
  readonly uses: readonly Use[];
  readonly depth: number;
  readonly span: Span;
};

export type MeasureType = "dx" | "ds" | "dS" | "dK";

export interface Measure {
  readonly type: MeasureType;
  readonly part?: Part;
  readonly side?: Part;
  /** With "dx": the mean, over the cells that touch this point, of the value there. */
  readonly point?: Part;
  readonly degree?: number | "vertices";
  /** The file names it, whereas a norm or a projection implies one that covers all of where its operand lives. */
  readonly written?: boolean;
  readonly span: Span;
}

export interface Term {
  readonly integrand: Expression;
  readonly measure: Measure;
  readonly span: Span;
}

export type Form = readonly Term[];

/** A plane shape. A curve's `point` reads its parameter as `x[0]`. */
export type Figure = { readonly span: Span } & (
  | { readonly op: "polygon"; readonly corners: Expression }
  | { readonly op: "disc"; readonly centre: Expression; readonly radius: Expression }
  | { readonly op: "curve"; readonly point: Expression; readonly range: readonly Expression[] }
  | { readonly op: "union" | "difference" | "intersection"; readonly left: Figure; readonly right: Figure }
);

export type StatedCell = "interval" | "triangle" | "quadrilateral" | "tetrahedron" | "hexahedron";

/** `order` is the degree of the cells' geometry: the highest that this recipe, or one inside it, asks for. */
export type MeshRecipe = { readonly span: Span; readonly order: number } & (
  | {
      readonly kind: "file";
      readonly path: string;
      readonly shape: StatedCell;
      readonly periodic?: boolean;
      readonly simplices?: boolean;
    }
  | {
      readonly kind: "interval" | "rectangle" | "box" | "sector";
      /** The ends or corners, or the radius and the two angles. */
      readonly geometry: readonly Expression[];
      readonly cells: Expression;
      readonly shape?: StatedCell;
      readonly periodic?: readonly boolean[];
      readonly diagonal?: "right" | "left" | "crossed";
      readonly remove?: Expression;
    }
  | { readonly kind: "domain"; readonly figure: Figure; readonly size: Expression }
  | { readonly kind: "mapped"; readonly of: MeshRecipe; readonly map: Expression }
  | { readonly kind: "barycentric"; readonly of: MeshRecipe }
);

export interface Named<Value> {
  readonly name: string;
  readonly value: Value;
  readonly span: Span;
}

export interface Equation {
  /** Left side minus right side. */
  readonly residual: Form;
  /** For a constraint: the residual also holds this number, against the test function of its multiplier. */
  readonly constraint?: { readonly multiplier: Field; readonly offset: Expression; readonly form: Form };
  readonly span: Span;
}

/** Gives a field its values on a part: a Dirichlet condition or, without a part, the first iterate. */
export interface Assignment {
  readonly field: Field;
  /** Has the field's whole shape; only the entries under `component` count. */
  readonly value: Expression;
  readonly component: readonly number[];
  /** Where the space's trace is its whole value: the part of that which is set, or the normal derivative. */
  readonly along?: "normal" | "tangent" | "slope";
  /** The normal derivative, in the place of `value`. */
  readonly slope?: Expression;
  readonly part?: Part;
  readonly span: Span;
}

export interface SolverOptions {
  readonly tolerance?: Expression;
  readonly maximumIterations?: Expression;
  readonly monitor?: { readonly field: Field; readonly update: Expression };
  readonly preconditioner?: Form;
  readonly startsFromPrevious?: boolean;
  readonly continuation?: { readonly parameter: Parameter; readonly from: Expression };
  readonly span?: Span;
}

export interface StudyOptions {
  readonly levels?: Expression;
  readonly sweep?: { readonly parameter: Parameter; readonly values: Expression };
  readonly adapt?: string;
  readonly mark?: "maximum" | "mean" | "bulk" | "equidistribute";
  readonly fraction?: Expression;
  readonly refine?: "blue_green" | "bisection";
  readonly maximumUnknowns?: Expression;
  readonly tolerance?: Expression;
  readonly reference?: Expression;
  readonly span?: Span;
}

export interface Time {
  readonly name: string;
  readonly start: Expression;
  readonly end: Expression;
  readonly steps: Expression;
  readonly save?: Expression;
  readonly scheme: Scheme;
  /** For each group of unknowns. */
  readonly groups: readonly Pace[];
  /** The unknowns that may act as multipliers of a constraint on the others, as a pressure does. */
  readonly multipliers: readonly Field[];
  /** Where the equations that a scheme steps read `previous`, if they do. */
  readonly explicit?: Span;
  readonly span: Span;
}

export interface Model {
  readonly dimension: Dimension;
  readonly cell: StatedCell;
  /** The degree of the cells' geometry. */
  readonly order: number;
  readonly mesh?: MeshRecipe;
  readonly constants: readonly Named<number | boolean | string>[];
  /** Each after those that its default value uses. */
  readonly parameters: readonly Parameter[];
  readonly parts: readonly Named<Part>[];
  /** Unknowns and coefficients in the order of the file, then the constraints' multipliers. */
  readonly fields: readonly Field[];
  /** The unknowns that are solved together, in the order of solving. */
  readonly groups: readonly (readonly Field[])[];
  /** By the index of their group. */
  readonly eigenvalues: ReadonlyMap<number, Eigenvalue>;
  /** The squared norm that the file states, as a bilinear form. */
  readonly norm?: Form;
  readonly exact: ReadonlyMap<Field, Expression>;
  /** The definitions that are functions of position alone. */
  readonly data: readonly Named<Expression>[];
  readonly equations: readonly Equation[];
  readonly dirichlet: readonly Assignment[];
  readonly initial: readonly Assignment[];
  /** A form is the squared indicator, and an expression of shares is the indicator itself. */
  readonly estimators: readonly Named<Form | Expression>[];
  /** With `total` last. */
  readonly errors: readonly Named<Expression>[];
  readonly outputs: readonly Named<Expression>[];
  readonly exports: readonly Named<Form>[];
  readonly solver: SolverOptions;
  readonly study: StudyOptions;
  readonly time?: Time;
}
