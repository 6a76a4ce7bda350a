// What a generated module holds, and what its kernels are called with. Indices refer to the module's own lists.
import type { CellShape, Dimension } from "./element/cell.js";
import type { TracePart } from "./element/element.js";
import type { SpaceTree } from "./element/space-tree.js";
import type { Operator } from "./element/tables.js";
import type { Location } from "./errors.js";
import type { SpecialFunctions } from "./special/index.js";

export type { SpecialFunctions };

/** A piece of the `.form` file, for messages. */
export interface Quotation {
  readonly text: string;
  readonly location: Location;
}

/** Numbers computed from entries of the module's `numbers`. */
export interface Formula {
  readonly numbers: readonly number[];
  readonly compute: (numbers: Float64Array) => number[];
}

/** An expression whose largest value is wanted. If it is no polynomial, `degree` is that of the fields in it. */
export interface Extremum {
  readonly kernel: PointKernel;
  readonly degree: number;
  readonly polynomial: boolean;
  readonly source: Quotation;
}

export type NumberSlot =
  | { readonly kind: "parameter"; readonly name: string; readonly initial: Formula; readonly location: Location }
  /** The number of the study's row, from 0. */
  | { readonly kind: "level" }
  /** The time, now or so many steps back. */
  | { readonly kind: "time"; readonly name: string; readonly back: number }
  /** The time step; and what an unknown is multiplied by in its time derivative, to which its "rate" field is added. */
  | { readonly kind: "step" | "rateFactor" }
  /** Over the ends of the time steps so far. */
  | { readonly kind: "timeMaximum" | "timeIntegral"; readonly of: Formula; readonly source: Quotation }
  /** The distance below which two coordinates count as equal. */
  | { readonly kind: "tolerance" }
  /** A coordinate of the point at which a formula is taken, if that is a function of one. */
  | { readonly kind: "argument"; readonly axis: number }
  /** The sum of the functional kernels' outputs that name this slot. */
  | { readonly kind: "integral" }
  | { readonly kind: "largest"; readonly terms: readonly Extremum[] }
  | { readonly kind: "estimator"; readonly estimator: number }
  /** One part of an entry of a spectrum, of the selected one, or of that on the mesh of a reference solution. */
  | {
      readonly kind: "eigenvalue";
      readonly name: string;
      readonly which: number | "selected" | "reference";
      readonly part: 0 | 1;
    }
  /** A form in an estimator's `combination`. If its terms may cancel, `terms` names only the whole. */
  | { readonly kind: "share"; readonly terms: readonly Quotation[] }
  | { readonly kind: "real"; readonly field: number; readonly block: number; readonly lagged: boolean };

export type PartDescriptor = {
  readonly kind: "cells" | "facets" | "rim" | "points";
  readonly source: Quotation;
} & (
  | { readonly op: "all" | "none" }
  /** The kernel says whether the condition holds, and then whether it does so by each alternative of an `or`. */
  | { readonly op: "condition"; readonly kernel: PointKernel; readonly alternatives: readonly Quotation[] }
  | { readonly op: "coordinates"; readonly position: Formula }
  | { readonly op: "group"; readonly group: string | number }
  /** The cells inside a plane shape, or the outer facets on its outline. */
  | { readonly op: "figure"; readonly figure: number }
  | { readonly op: "boundary" | "rim" | "facets"; readonly of: number }
  | { readonly op: "interface" | "union" | "difference"; readonly left: number; readonly right: number }
);

export interface FieldDescriptor {
  readonly kind: "unknown" | "multiplier" | "coefficient" | "projection" | "reference" | "carried" | "rate" | "past";
  readonly name: string;
  readonly space: SpaceTree;
  /** It lives where all of these parts meet. */
  readonly support: readonly number[];
  readonly onFacets: boolean;
  readonly coarsened: boolean;
  readonly location: Location;
  /** For a reference, its unknown. For a field that is carried to the reference's mesh in a larger space, that field. */
  readonly unknown?: number;
  /** For a rate, its unknown. For a past field, the field whose values it had one step before. */
  readonly follows?: number;
  readonly projection?: { readonly mass: readonly MatrixKernel[]; readonly load: readonly VectorKernel[] };
  readonly interpolation?: Assignment;
}

/**
 * The cells, outer facets or interior facets where all of `parts` meet. A facet part keeps its own facets. "dK" is each
 * facet of each cell, seen from that cell.
 */
export interface Domain {
  readonly type: "dx" | "ds" | "dS" | "dK";
  readonly parts: readonly number[];
  readonly side?: number;
  /** With "dx", a part of one point: the kernel takes the mean there of the cells that touch it, each a variant. */
  readonly point?: number;
  /** The integrand does not read x, so on a periodic side the cells of the opposite one touch the point too. */
  readonly acrossSeams?: boolean;
  /** The integrand depends on which side is plus, so several facet parts must agree on that. */
  readonly oriented?: boolean;
  /** Only the bent cells and their facets, or only the others. */
  readonly bent?: boolean;
  readonly source: Quotation;
}

/** Where a kernel reads a field, relative to the cell or facet that it is on. */
export type Side =
  | { readonly kind: "cell" | "plus" | "minus" | "global" }
  /** The facet's cell inside `support`. If both are, and `twoValued` is set, the domain's `side` must decide. */
  | { readonly kind: "within"; readonly support: readonly number[]; readonly twoValued?: Quotation }
  /** The facet itself, as an entity of this field. */
  | { readonly kind: "facet"; readonly field: number };

export interface Access {
  readonly field: number;
  readonly side: number;
  /** An argument is a test or trial function, and has no values. */
  readonly role: "value" | "lagged" | "argument";
  readonly location: Location;
}

/**
 * An operator applied to the basis of an access, or of a coordinate map, as `[variant][point][basis]`. For an element
 * with a transformation, the variant is `entity - start`.
 */
export type Table = { readonly operator: Operator } & (
  { readonly access: number } | { readonly map: "cell" | "facet"; readonly order: number }
);

/** Reference integrals of products of tables, as `[test variant][trial variant][test][trial][term]`. */
export interface Tensor {
  readonly degree: number;
  readonly terms: readonly (readonly (readonly [test: number, trial: number, weight: number])[])[];
}

/** An estimated degree is a minimum: the runtime raises it on coarse meshes, and `--quadrature` replaces it. */
export interface Quadrature {
  /** "bent" is for what would be a polynomial on a straight cell. */
  readonly kind: "fixed" | "data" | "nonlinear" | "bent";
  readonly degree: number;
  /** The points are the vertices. */
  readonly atVertices?: boolean;
}

/**
 * Where a block goes in a matrix: the entry of a test and a trial function is at `firsts[node] + shift` plus its step,
 * where `node` is the test function's. Steps are small, and blocks share them, so assembly reads little memory.
 */
export interface Placement {
  readonly firsts: Int32Array;
  readonly shift: number;
  /** As `[entity][test][trial]`. */
  readonly steps: Uint8Array | Uint16Array | Int32Array;
}

/** A block that may be summed along one axis at a time. A pattern is how often its two sides are differentiated along one. */
export interface Lines {
  readonly test: number;
  readonly trial: number;
  readonly patterns: readonly (readonly [test: number, trial: number])[];
  readonly buffers: number;
}

export interface LinesInput {
  /** Of the rule's points along an axis. */
  readonly count: number;
  /** `[pattern][point][test][trial]`, of the functions of one variable. */
  readonly lines: Float64Array;
  /** For each `[test][trial]`, its place in the sum along all axes. */
  readonly order: Int32Array;
  /** Where the buffers start in `factors`, and the length of each. */
  readonly scratch: number;
  readonly buffer: number;
}

export interface KernelInput {
  /** Of the vertices, and of the other nodes of curved cells, which follow them in each list. */
  readonly coordinates: Float64Array;
  readonly cellVertices: Int32Array;
  /** By facet; or, in a module that has an `order` or is `periodic`, by position in `entities`. */
  readonly facetVertices: Int32Array;
  /** By cell, and by facet. Each is empty unless the kernel lists it in `measures`. */
  readonly measures: Readonly<Record<"cell" | "facet", Float64Array>>;
  /** The cells or facets to visit; `start` and `end` index this list. */
  readonly entities: Int32Array;
  /** The sign that turns the normal of a facet's own frame into `n`. */
  readonly orientations: Int8Array;
  /** By side and entity: the cell to read, and the variant of its tables. */
  readonly cells: readonly Int32Array[];
  readonly variants: readonly Int32Array[];
  /** By access: the nodes of each cell, and the field's values as `[node][block]`. */
  readonly nodes: readonly Int32Array[];
  readonly values: readonly Float64Array[];
  /** By access, for a signed element: the sign of each of those nodes. */
  readonly signs: readonly Int8Array[];
  readonly tables: readonly Float64Array[];
  readonly tensors: readonly Float64Array[];
  readonly regions: readonly Uint8Array[];
  readonly numbers: Float64Array;
  readonly pointCount: number;
  readonly points: Float64Array;
  readonly weights: Float64Array;
  readonly work: Float64Array;
  /** Those of each point, and then those of the entity. */
  readonly factors: Float64Array;
  /** If not 0, a kernel with `products` only writes the factors, this far apart from one entity to the next. */
  readonly factorStride: number;
  /** For each of the kernel's `lines`; none unless the rule is a product. */
  readonly lines: readonly LinesInput[];
  /** The output of the kernel's `data`, from entity `start` on. */
  store: Float64Array;
  target: Float64Array;
  /** Matrix kernels: one for each block. */
  readonly placements: Placement[];
  /** Vector kernels: by access, where its field starts in `target`. */
  offsets: Int32Array;
  /** When set, the kernel adds into `probes` the values of its `hazards`, which may not be finite. */
  probing: boolean;
  readonly probes: Float64Array;
}

export interface Kernel {
  readonly run: (input: KernelInput, start: number, end: number) => void;
  readonly domain: Domain;
  readonly sides: readonly Side[];
  readonly accesses: readonly Access[];
  readonly tables: readonly Table[];
  readonly tensors?: readonly Tensor[];
  readonly regions: readonly number[];
  readonly measures?: readonly ("cell" | "facet")[];
  readonly numbers: readonly number[];
  readonly workSize: number;
  readonly factorsPerPoint?: number;
  readonly factorsPerEntity?: number;
  readonly lines?: readonly Lines[];
}

/** Writes `[entity - start][point][output]`, at points that the caller chooses. */
export interface PointKernel extends Kernel {
  readonly outputCount: number;
}

/**
 * A function of position that tells where a rule may miss the integrand: the argument of a wave such as sin, of a layer
 * such as exp, or of a root or logarithm with its pole at 0; or one whose sign switches between two formulas; or the
 * argument of floor, which steps at each whole number.
 */
export type Feature = "wave" | "layer" | "pole" | "switch" | "steps";

export interface IntegralKernel extends Kernel {
  readonly quadrature: Quadrature;
  readonly features?: { readonly kinds: readonly Feature[]; readonly kernel: PointKernel };
}

/** A term that could give a value that is not finite, or one operation in it, or that operation's derivative. */
export interface Hazard extends Quotation {
  readonly operation?: string;
  readonly derivative?: boolean;
}

/** What a cell adds to one block of a matrix or of a field's vector: its factors, times tables that all cells share. */
export interface Product {
  readonly block: number;
  /** The accesses of the test function, and in a matrix of the trial function. */
  readonly accesses: readonly number[];
  /** With the first of its factors among the entity's. */
  readonly tensor?: readonly [tensor: number, first: number];
  /** One of each point's factors, and a table for each access. */
  readonly terms: readonly (readonly [factor: number, ...tables: number[]])[];
}

export interface VectorKernel extends IntegralKernel {
  /** All that it adds, if the runtime may do so for many cells at once. */
  readonly products?: readonly Product[];
  /** The first that is not finite is at fault; if all are finite, the last is. */
  readonly hazards: readonly Hazard[];
  /** Costly data that stay the same from one iteration to the next, and a term that holds each. */
  readonly data?: PointKernel;
  readonly dataSources?: readonly Quotation[];
}

export interface MatrixKernel extends VectorKernel {
  readonly blocks: readonly (readonly [
    testAccess: number,
    testBlock: number,
    trialAccess: number,
    trialBlock: number,
  ])[];
}

/** For whom a term's values are given to the cells: an estimator that is a sum of squares, or the slot of a share. */
export type Creditor = { readonly estimator: number } | { readonly share: number };

export type FunctionalOutput = { readonly source: Quotation } & (
  | { readonly number: number }
  /** `support` are the regions of the term's fields, which decide the cell that a facet credits. */
  | (Creditor & { readonly term: number; readonly support: readonly number[] })
);

/** Writes one integral per output, as `[entity - start][output]`. */
export interface FunctionalKernel extends IntegralKernel {
  readonly outputs: readonly FunctionalOutput[];
}

/** Makes a system the pencil `A u = lambda B u`. Its `linear` is then `A - lambda B`, at the selected eigenvalue. */
export interface Eigenproblem {
  readonly name: string;
  readonly complex: boolean;
  readonly count: number;
  /** These two give a real and an imaginary part. */
  readonly near: Formula;
  readonly exact?: Formula;
  readonly select: Formula;
  /** B. */
  readonly mass: readonly MatrixKernel[];
  readonly location: Location;
}

/** The equations of a group of unknowns: `load + linear * u + rest(u) = 0`. `jacobian` is the derivative of `rest`. */
export interface SystemDescriptor {
  /** Increasing. */
  readonly unknowns: readonly number[];
  readonly load: readonly VectorKernel[];
  /** More of the load, in time: vectors times numbers that change, and a matrix times fields that are known. */
  readonly scaledLoads?: readonly { readonly factor: Formula; readonly kernels: readonly VectorKernel[] }[];
  readonly recalled?: readonly MatrixKernel[];
  readonly linear: readonly MatrixKernel[];
  readonly rest: readonly VectorKernel[];
  readonly jacobian: readonly MatrixKernel[];
  /** Unless there are none, an iterative solver builds its preconditioner from these. */
  readonly preconditioner: readonly MatrixKernel[];
  /** Whether the Jacobian depends on the unknowns themselves, rather than on lagged ones alone. */
  readonly nonlinear: boolean;
  /** Whether `rest` reads the iterate before, also through an integral or a projection. */
  readonly lagged: boolean;
  readonly constraints: readonly { readonly field: number; readonly offset: Formula }[];
  readonly eigenproblem?: Eigenproblem;
  /** Only in a module for `weakform stability`: the inner product, and each field's norm unless the file states it. */
  readonly norm?: {
    readonly kernels: readonly MatrixKernel[];
    readonly names: readonly (readonly [field: number, norm: string])[];
    readonly location: Location;
  };
}

/** The kernel gives each of `blocks` its physical value. */
export interface Assignment {
  readonly field: number;
  readonly blocks: readonly number[];
  readonly part?: number;
  readonly kernel: PointKernel;
  /** For an element with a transformation, which takes the value's derivatives too: what is set, if not the trace. */
  readonly sets?: TracePart;
  /** The value holds `n`, so the facets that share a node may disagree on it. */
  readonly readsNormal?: boolean;
  readonly source: Quotation;
}

/**
 * Facet terms whose value may hang on an arbitrary choice: of the plus side, or of the side from which data that jump
 * there are read. The kernel gives the change of each term with that choice, and last a bound on their rounding.
 */
export interface SideCheck {
  readonly choice: "plus" | "data";
  readonly terms: readonly (Quotation & { readonly restrictsNormal: boolean })[];
  readonly kernel: PointKernel;
}

export interface Column {
  readonly name: string;
  readonly value: Formula;
  readonly location: Location;
}

export interface FieldOutput {
  readonly name: string;
  readonly shape: readonly number[];
  readonly degree: number;
  readonly continuous: boolean;
  readonly kernel: PointKernel;
}

export interface Estimator {
  readonly name: string;
  readonly terms: readonly Quotation[];
  /** The estimator itself, if it is no sum of squares. For an indicator, the slots in `inputs` hold one cell's values. */
  readonly combination?: { readonly value: Formula; readonly inputs: readonly number[] };
  readonly location: Location;
}

export type Export = { readonly name: string } & (
  | { readonly kind: "number"; readonly value: Formula }
  | { readonly kind: "vector"; readonly kernels: readonly VectorKernel[] }
  | { readonly kind: "matrix"; readonly kernels: readonly MatrixKernel[] }
);

/** A plane shape. A curve's `point` is a function of its parameter. */
export type FigureDefinition =
  | { readonly op: "polygon"; readonly corners: Formula }
  | { readonly op: "disc"; readonly centre: Formula; readonly radius: Formula }
  | { readonly op: "curve"; readonly point: Formula; readonly range: Formula }
  | { readonly op: "union" | "difference" | "intersection"; readonly left: number; readonly right: number };

export type FigureDescriptor = FigureDefinition & { readonly source: Quotation };

/** `size` and `map` are functions of a point. The shape of a generator's cells is the module's. */
export type MeshRecipe = {
  readonly location: Location;
  /** The degree of the cells' geometry, if above 1: the highest that this recipe, or one inside it, asks for. */
  readonly order?: number;
} & (
  | { readonly kind: "file"; readonly path: string; readonly periodic?: boolean; readonly simplices?: boolean }
  | {
      readonly kind: "interval" | "rectangle" | "box" | "sector";
      readonly geometry: Formula;
      readonly cells: Formula;
      /** By axis. */
      readonly periodic?: readonly boolean[];
      readonly diagonal?: "right" | "left" | "crossed";
      readonly remove?: number;
    }
  | { readonly kind: "domain"; readonly figure: number; readonly size: Formula }
  | { readonly kind: "mapped"; readonly of: MeshRecipe; readonly map: Formula }
  | { readonly kind: "barycentric"; readonly of: MeshRecipe }
);

/** The recipe that `mapped` and `barycentric` start from. */
export type BaseRecipe = Exclude<MeshRecipe, { of: MeshRecipe }>;

export interface SolverSettings {
  readonly tolerance?: Formula;
  readonly maximumIterations?: Formula;
  /** The L2 norm of a field's last update. */
  readonly monitor?: { readonly field: number; readonly update: Formula };
  readonly startsFromPrevious?: boolean;
  readonly continuation?: { readonly parameter: string; readonly from: Formula };
  readonly location?: Location;
}

/** What is done with the systems on one mesh. */
export type DriverDescriptor = { readonly kind: "steady" | "stability" } | TimeDescriptor;

export type Scheme =
  | { readonly family: "bdf"; readonly order: number }
  | { readonly family: "trapezoid" }
  | { readonly family: "radau"; readonly stages: number };

/** When a system is solved: before the first step, at the end of each, or wherever the scheme needs it too. */
export type Pace = "once" | "step" | "stage";

export interface TimeDescriptor {
  readonly kind: "time";
  readonly name: string;
  /** The start, the end and the number of steps. */
  readonly range: Formula;
  readonly save?: Formula;
  readonly scheme: Scheme;
  /** By system. */
  readonly paces: readonly Pace[];
  /** The unknowns that may act as multipliers of a constraint on the others, as a pressure does. */
  readonly multipliers: readonly number[];
  /** Whether a system of the stages reads a past field, so that it holds at the ends of whole steps only. */
  readonly explicit: boolean;
  /** The values of the unknowns at the start. */
  readonly first: readonly Assignment[];
  /** The outputs that are known at each step. */
  readonly recorded: readonly string[];
  readonly location: Location;
}

export interface StudySettings {
  readonly levels?: Formula;
  readonly sweep?: { readonly parameter: string; readonly values: Formula };
  readonly adapt?: string;
  readonly mark?: "maximum" | "mean" | "bulk" | "equidistribute";
  readonly fraction?: Formula;
  readonly refine?: "blue_green" | "bisection";
  readonly maximumUnknowns?: Formula;
  readonly tolerance?: Formula;
  readonly reference?: Formula;
  readonly location?: Location;
}

/** The file's statements with the exact solution in place of the unknowns. */
export interface Verification {
  readonly equations: readonly {
    readonly source: Quotation;
    /** The fields whose test functions it holds. */
    readonly tests: readonly number[];
    /** Its unknowns that have no exact solution. */
    readonly missing: readonly string[];
    /** Its Real unknowns that have none, and are taken as 0. */
    readonly assumed: readonly string[];
    readonly hasJumps: boolean;
    /** Whether it reads `previous` of a field that it tests, as a difference in time does. */
    readonly differences?: boolean;
    readonly residual: readonly VectorKernel[];
    /** The rounding error of the same terms, in units of the precision, once the tables are taken in absolute value. */
    readonly scale: readonly VectorKernel[];
  }[];
  readonly constraints: readonly {
    readonly source: Quotation;
    readonly missing: readonly string[];
    /** The defect, and its scale. */
    readonly value: Formula;
  }[];
  readonly dirichlet: readonly {
    readonly missing: readonly string[];
    readonly exact?: Comparison;
    /** The data, with the exact solutions of the earlier groups that they read. Absent if any is missing. */
    readonly given?: PointKernel;
  }[];
  /** The `initial` values from which time steps start. */
  readonly initial?: readonly ({ readonly given: Assignment } & Comparison)[];
}

/** The exact solution where an assignment sets its field, and its mean size. */
export interface Comparison {
  readonly kernel: PointKernel;
  readonly size: Formula;
}

/** The names in a `.form` file, as unions of string literals. */
export interface Names {
  readonly parameters: string;
  readonly coefficients: string;
  readonly fields: string;
  readonly fieldOutputs: string;
  readonly parts: string;
  readonly numbers: string;
  readonly vectors: string;
  readonly matrices: string;
  readonly eigenvalues?: string;
  /** The outputs of a time step. */
  readonly recorded?: string;
}

/** A compiled `.form` file. A change to it after a release needs a new format, and an upgrade in formats.ts. */
export interface FormModule<N extends Names = Names> {
  /** The version of this contract. */
  readonly format: 2;
  readonly name: string;
  readonly cell: CellShape;
  readonly dimension: Dimension;
  /** The degree of the cells' geometry, if above 1. */
  readonly order?: number;
  /** Whether the two cells of a facet may lie apart. */
  readonly periodic?: boolean;
  /** Carries the type alone. */
  readonly names?: N;
  readonly constants: readonly (readonly [name: string, value: number | boolean | string])[];
  readonly numbers: readonly NumberSlot[];
  readonly mesh?: MeshRecipe;
  /** Each after those that it is made of. */
  readonly figures: readonly FigureDescriptor[];
  /** Each after those that it is made of. */
  readonly parts: readonly PartDescriptor[];
  readonly partNames: readonly (readonly [name: string, part: number])[];
  readonly fields: readonly FieldDescriptor[];
  /** In the order of solving. Each takes the unknowns of those before it for data. */
  readonly systems: readonly SystemDescriptor[];
  readonly driver: DriverDescriptor;
  readonly dirichlet: readonly Assignment[];
  readonly initial: readonly Assignment[];
  readonly functionals: readonly FunctionalKernel[];
  readonly estimators: readonly Estimator[];
  readonly errors: readonly Column[];
  readonly outputs: readonly Column[];
  readonly fieldOutputs: readonly FieldOutput[];
  readonly exports: readonly Export[];
  readonly solver: SolverSettings;
  readonly study: StudySettings;
  readonly sideChecks: readonly SideCheck[];
  readonly verification?: Verification;
  /** A module imports only types, so one that calls special functions is handed them before it runs. */
  readonly receive?: (functions: SpecialFunctions) => void;
}
