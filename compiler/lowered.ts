// What the passes hand on. Lowering gives scalar integrands; planning turns them into the plans of kernels.
import type { Measure } from "../dsl/model.js";
import type { Span } from "../dsl/source.js";
import type * as Contract from "../runtime/contract.js";
import type { Domain, FunctionalOutput, Quadrature, Quotation } from "../runtime/contract.js";
import type { Algebra } from "./fields/basis.js";
import type { Node } from "./graph/node.js";

/** The text that a node comes from. */
export interface Origin {
  readonly text: string;
  readonly span: Span;
  /** Where it names each field. */
  readonly fields: ReadonlyMap<string, Span>;
  /** What it reads without a side though that has two, with the parts where each lives. */
  readonly twoValued: readonly { readonly support: readonly number[]; readonly span: Span }[];
}

export interface Integrand {
  readonly node: Node;
  readonly domain: Domain;
  readonly origin: Origin;
  /** The quadrature degree or rule that the file gives. */
  readonly degree?: Measure["degree"];
  /** The highest k among the spaces that it can hold. */
  readonly order: number;
}

/** Integrals with the same `group` can share a quadrature loop, at the highest of their degrees. */
export interface Rule extends Quadrature {
  readonly group: string;
}

/** `coefficient * test`, or `coefficient * test * trial`, where those two are basis terminals. */
export interface Piece extends Omit<Integrand, "node"> {
  readonly test: Node;
  readonly trial?: Node;
  readonly coefficient: Node;
  readonly rule: Rule;
}

export interface FormulaPlan {
  readonly plan: "formula";
  readonly nodes: readonly Node[];
}

export interface PointPlan {
  readonly plan: "points";
  readonly domain: Domain;
  readonly origins: readonly Origin[];
  readonly nodes: readonly Node[];
}

export interface AssemblyPlan {
  readonly plan: "vector" | "matrix";
  readonly domain: Domain;
  readonly pieces: readonly Piece[];
  /** Each with the values that show whether it is at fault. */
  readonly hazards: readonly { readonly source: Contract.Hazard; readonly probes: readonly Node[] }[];
  readonly members: Planned<Pick<Contract.VectorKernel, "data" | "dataSources" | "features">>;
}

export interface FunctionalPlan {
  readonly plan: "functional";
  readonly domain: Domain;
  readonly integrands: readonly Integrand[];
  readonly members: Planned<Pick<Contract.FunctionalKernel, "quadrature" | "features" | "outputs">>;
}

export type Plan = FormulaPlan | PointPlan | AssemblyPlan | FunctionalPlan;

/** A piece of the contract, with a plan in the place of each formula and kernel. */
export type Planned<Value> = Value extends Contract.Formula
  ? FormulaPlan
  : Value extends Contract.PointKernel
    ? PointPlan
    : Value extends Contract.VectorKernel
      ? AssemblyPlan
      : Value extends Contract.FunctionalKernel
        ? FunctionalPlan
        : Value extends object
          ? { readonly [Key in keyof Value]: Planned<Value[Key]> }
          : Value;

export const formulaOf = (nodes: readonly Node[]): FormulaPlan => ({ plan: "formula", nodes });

export const atPoints = (domain: Domain, origins: readonly Origin[], nodes: readonly Node[]): PointPlan => ({
  plan: "points",
  domain,
  origins,
  nodes,
});

export const domainKey = ({ type, parts, side, point, acrossSeams, oriented, bent }: Domain): string =>
  JSON.stringify([type, parts, side, point, acrossSeams, oriented, bent]);

/** An integral that gives a number. Those with the same `timing` are wanted together. */
export interface Functional extends Integrand {
  readonly output: FunctionalOutput;
  readonly timing: string;
}

export interface LoweredSystem extends Planned<Pick<Contract.SystemDescriptor, "unknowns" | "constraints">> {
  readonly form: readonly Integrand[];
  readonly preconditioner: readonly Integrand[];
  /** `parts` are the terminals of the eigenvalue: the real one, and any imaginary one. */
  readonly eigenproblem?: Planned<Omit<Contract.Eigenproblem, "mass">> & { readonly parts: readonly Node[] };
  readonly norm?: Omit<NonNullable<Contract.SystemDescriptor["norm"]>, "kernels"> & {
    readonly form: readonly Integrand[];
  };
}

export type LoweredExport = { readonly name: string } & (
  { readonly value: FormulaPlan } | { readonly form: readonly Integrand[]; readonly readsUnknowns: boolean }
);

export interface LoweredVerification extends Omit<Planned<Contract.Verification>, "equations"> {
  readonly equations: readonly (Omit<Contract.Verification["equations"][number], "residual" | "scale"> & {
    readonly form: readonly Integrand[];
  })[];
}

/** A written operation that may not be finite, by its argument. */
export type RiskyOperations = ReadonlyMap<
  Node,
  { readonly operation: string; readonly node: Node; readonly text: string; readonly span: Span }
>;

export interface Lowered {
  readonly algebra: Algebra;
  readonly quote: (span: Span, text?: string) => Quotation;
  /** The members that need no more work. */
  readonly finished: Omit<
    Planned<Contract.FormModule>,
    "fields" | "systems" | "functionals" | "exports" | "verification"
  >;
  readonly systems: readonly LoweredSystem[];
  /** By field: a test function times a trial function, and times what is projected. */
  readonly projections: ReadonlyMap<number, { readonly mass: Integrand; readonly load: Integrand }>;
  readonly interpolations: ReadonlyMap<number, Planned<Contract.Assignment>>;
  readonly functionals: readonly Functional[];
  readonly exports: readonly LoweredExport[];
  readonly verification?: LoweredVerification;
  readonly riskyOperations: RiskyOperations;
  /** The distance below which two coordinates count as equal. */
  readonly tolerance: Node;
}
