import type { ReferenceCell } from "./cell.js";

/**
 * How reference values become physical ones: as they are, by J / det J (signed), or by the inverse transpose of J. A
 * double mapping acts on both indices of a tensor.
 */
export type Mapping = "identity" | "contravariant" | "covariant" | "doubleContravariant" | "doubleCovariant";

/** A part of a field's value on a facet. */
export type Trace = "none" | "value" | "normal" | "tangential" | "normal-normal" | "tangential-tangential";

/** Less than the trace, or more: a vector's component along an axis or a wall's direction, or the normal derivative. */
export type TracePart = number | "normal" | "tangent" | "slope";

/** What the rest of the program asks of an element, in the place of its name. */
export interface Traits {
  readonly mapping: Mapping;
  /** What is the same from both sides of a facet. */
  readonly continuity: Trace;
  /** What a Dirichlet condition sets. */
  readonly trace: Trace;
  /** Its degrees of freedom belong to the whole domain, and not to an entity. */
  readonly global?: boolean;
  /** Its functions add nothing to the trace of a space that is mapped alike. */
  readonly bubble?: boolean;
  /** The highest derivative among its degrees of freedom, if those depend on the physical cell. */
  readonly physicalOrder?: number;
  /** Whether a Dirichlet condition can also set its normal derivative. */
  readonly takesSlope?: boolean;
}

/** Degrees of freedom as weighted point values: dof i of f is the sum of `matrix[i][point][component] * f`. */
export interface Interpolation {
  readonly points: Float64Array;
  readonly matrix: Float64Array;
}

/** The degrees of freedom on the closure of each facet, which fix the trace there. */
export interface TraceInterpolation {
  /** In the coordinates of the reference facet, and so the same for every facet. */
  readonly points: Float64Array;
  /** By place. `matrix[i][point][component]` gives `dofs[i]` from values in the cell's reference frame. */
  readonly facets: readonly { readonly dofs: Int32Array; readonly matrix: Float64Array }[];
}

export interface Interpolations {
  /** Moments are exact for functions up to `dataDegree`. For P and DG the points are the nodes, in basis order. */
  interpolation(dataDegree: number): Interpolation;
  /** Only for an element that has a trace. */
  traceInterpolation(dataDegree: number): TraceInterpolation;
}

export interface PhysicalCell {
  /** `[vertex][axis]`. */
  readonly vertices: readonly (readonly number[])[];
  /** A length for each vertex that all its cells agree on. Derivatives are scaled by it, to have the units of values. */
  readonly sizes: readonly number[];
}

/** A combination of neighbouring degrees of freedom, such as the derivatives at one vertex, from `first` on. */
export interface Combination {
  readonly first: number;
  readonly weights: readonly number[];
  /** For the components of a vector: where their node is on the reference cell. */
  readonly place?: Float64Array;
}

/** How degrees of freedom transform that no mapping preserves, such as derivatives and normal components. */
export interface Transformation {
  /** The element whose basis the physical one is made from. */
  readonly span: ReferenceElement;
  /** As `[physical function][function of span]`. */
  basis(cell: PhysicalCell): Float64Array;
  /** Their components are physical: the values, and for a scalar its derivatives up to `physicalOrder` (x, y, xx, xy, yy). */
  interpolations(cell: PhysicalCell): Interpolations;
  /** What the trace on a facet, or that part of it, determines. */
  determined(cell: PhysicalCell, facet: number, part?: TracePart): Combination[];
}

/** A cell's function i on an entity is `signs[i]` times the entity's own function `order[i]`. */
export interface SignedPermutation {
  readonly order: Int32Array;
  readonly signs: Int8Array;
}

/**
 * A finite element on the reference cell. Basis functions are ordered by entity dimension, then by entity as the
 * cell lists them, then within the entity. Two simplices that list their vertices in increasing global order agree on the
 * degrees of freedom of a shared entity, with no signs or permutations. Other cells need `turned`.
 */
export interface ReferenceElement extends Traits, Interpolations {
  /** As a file writes it. */
  readonly name: string;
  /** The textbook index k. */
  readonly degree: number;
  readonly cell: ReferenceCell;
  readonly dimension: number;
  /** The number of basis functions. */
  readonly size: number;
  readonly valueSize: number;
  /** The highest degree of any basis function: k + 1 for RT and Nedelec, otherwise k. */
  readonly polynomialDegree: number;
  /** How many degrees of freedom lie on one entity, by its dimension. */
  readonly dofsPerEntity: readonly number[];
  /** Values as `[point][basis][component]`. `derivative` counts the derivatives along each reference axis. */
  tabulate(points: Float64Array, derivative?: readonly number[]): Float64Array;
  /** For each of the cell's `turns` of one of its entities. */
  turned(entityDimension: number, entity: number): readonly SignedPermutation[];
  /** With this, `tabulate` and the interpolations are those of its `span`. */
  readonly transformation?: Transformation;
}

/** Whether two cells may see a basis function that they share with opposite signs. */
export const isSigned = ({ cell, mapping, continuity }: ReferenceElement): boolean =>
  cell.isProduct && mapping !== "identity" && continuity !== "none";
