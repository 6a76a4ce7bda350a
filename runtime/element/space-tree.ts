// A finite element space before there is a mesh: a tree whose leaves are elements of one family.
import { WeakformError } from "../errors.js";
import type { ReferenceCell } from "./cell.js";
import { constructElement, type Definition } from "./construct.js";
import type { ReferenceElement, Traits } from "./element.js";
import { enrich } from "./enrichment.js";
import { curlsOf } from "./families/bubbles.js";
import { absence, families, type Family } from "./families/index.js";
import { framedVectors } from "./families/vectors.js";
import { type BlockLayout, blockLayout, complexLayout, type Layout } from "./layout.js";

/** `shape` is that of its values. */
export type SpaceTree = { readonly shape: readonly number[] } & (
  | { readonly kind: "element"; readonly family: Family; readonly degree: number }
  /** Copies of one space, as the entries or rows of a vector or tensor. */
  | { readonly kind: "blocks"; readonly layout: Layout; readonly of: SpaceTree }
  /** The curls of a bubble space. */
  | { readonly kind: "curl"; readonly of: SpaceTree }
  /** The span of a space and of bubbles that are mapped alike. */
  | { readonly kind: "sum"; readonly of: SpaceTree; readonly bubbles: SpaceTree }
  | { readonly kind: "broken"; readonly of: SpaceTree }
  /** Vectors of a scalar space as one block, whose nodes can be turned to fit a wall. */
  | { readonly kind: "framed"; readonly of: SpaceTree }
  /** Always the root. Each block of `of` becomes two in a row: its real and its imaginary part. */
  | { readonly kind: "complex"; readonly of: SpaceTree }
);

export interface SpaceTraits extends Traits {
  /** As a file writes it. */
  readonly name: string;
  /** The textbook index k. */
  readonly degree: number;
}

export function elementSpace(family: Family, degree: number, dimension: number): SpaceTree {
  return { kind: "element", family, degree, shape: new Array(families[family].rank).fill(dimension) };
}

export function traitsOf(space: SpaceTree): SpaceTraits {
  if (space.kind === "element") {
    const { family, degree } = space;
    const { traits, degrees } = families[family];
    return { ...traits, degree, name: typeof degrees === "number" ? family : `${family}(${degree})` };
  }
  const inner = traitsOf(space.of);
  const name = `${space.kind === "blocks" ? space.layout : space.kind}(${inner.name})`;
  switch (space.kind) {
    case "curl":
      return { ...inner, name, mapping: "contravariant", continuity: "normal", degree: inner.degree - 1 };
    case "sum": {
      const bubbles = traitsOf(space.bubbles);
      return { ...inner, name: `${inner.name} + ${bubbles.name}`, degree: Math.max(inner.degree, bubbles.degree - 1) };
    }
    case "broken":
      return { ...inner, name, continuity: "none", trace: "none", bubble: false, takesSlope: false };
    case "framed":
      return { ...inner, name: `vector(${inner.name})`, physicalOrder: 0 };
    default:
      return { ...inner, name };
  }
}

/** Whether its functions on a cell, cut down to a cell of a refinement, are among its functions there. */
export function isNested(space: SpaceTree): boolean {
  if (space.kind !== "element") return space.kind !== "sum" && isNested(space.of);
  const { continuity, trace, bubble, physicalOrder } = traitsOf(space);
  return !bubble && physicalOrder === undefined && (continuity !== "none" || trace === "none");
}

/** The discontinuous polynomials whose values are laid out as those of a space are, block by block. */
export function polynomialsLike(space: SpaceTree, degree: number): SpaceTree {
  if (space.kind === "complex") return { ...space, of: polynomialsLike(space.of, degree) };
  const of = elementSpace("DG", degree, 0);
  if (space.kind === "blocks") return { ...space, of };
  return space.shape.length === 0
    ? of
    : { kind: "blocks", layout: space.shape.length === 1 ? "vector" : "tensor", of, shape: space.shape };
}

/** A space of vectors, such that its nodes can be turned. */
export function framed(space: SpaceTree): SpaceTree {
  if (space.kind === "complex") return { ...space, of: framed(space.of) };
  return space.kind === "blocks" ? { kind: "framed", of: space.of, shape: space.shape } : space;
}

/** The space of the real part of its members. */
export const realSpaceOf = (space: SpaceTree): SpaceTree => (space.kind === "complex" ? space.of : space);

/** The space of one block. */
export const blockOf = (space: SpaceTree): SpaceTree =>
  space.kind === "blocks" || space.kind === "complex" ? blockOf(space.of) : space;

export function layoutOf(space: SpaceTree): BlockLayout {
  if (space.kind === "complex") return complexLayout(layoutOf(space.of));
  const valueSize = blockOf(space).shape.reduce((product, extent) => product * extent, 1);
  return blockLayout(space.kind === "blocks" ? space.layout : undefined, space.shape, valueSize);
}

/** The highest degree of any family, by dimension. Beyond it equispaced nodes lose digits, and set-up is slow. */
export const MAX_ELEMENT_DEGREE: Readonly<Record<number, number>> = { 0: 20, 1: 20, 2: 20, 3: 12 };

/** Of the space of one block. */
export function definitionOf(space: SpaceTree, cell: ReferenceCell): Definition {
  if (space.kind !== "element") {
    const inner = definitionOf(space.of, cell);
    if (space.kind === "sum") return enrich(cell, elementOf(space.of, cell), inner, definitionOf(space.bubbles, cell));
    return space.kind === "curl" ? curlsOf(inner) : space.kind === "framed" ? framedVectors(cell, inner) : inner;
  }
  const [{ family, degree }, { dimension }] = [space, cell];
  const { define, degrees } = families[family];
  const absent = absence(family, cell.shape);
  if (absent) throw new WeakformError(absent);
  const [lowest, highest = MAX_ELEMENT_DEGREE[dimension]] =
    typeof degrees === "number" ? [degrees, degrees] : degrees(dimension);
  if (!Number.isInteger(degree) || degree < lowest || degree > highest) {
    throw new WeakformError(
      `the degree of ${family} in ${dimension}D is a whole number from ${lowest} to ${highest}, not ${degree}`,
    );
  }
  return define(cell, degree);
}

const elements = new Map<string, ReferenceElement>();

/** The element of each of a space's blocks. */
export function elementOf(whole: SpaceTree, cell: ReferenceCell): ReferenceElement {
  const space = blockOf(whole);
  const traits = traitsOf(space);
  const key = `${traits.name} ${cell.shape}`;
  if (elements.has(key)) return elements.get(key) as ReferenceElement;
  const element =
    space.kind === "broken"
      ? { ...elementOf(space.of, cell), ...traits }
      : constructElement(cell, traits, definitionOf(space, cell));
  // A broken element has the same basis, all of which its cell owns.
  const owned = element.dofsPerEntity.map((_, dimension) => (dimension === cell.dimension ? element.size : 0));
  elements.set(key, space.kind === "broken" ? { ...element, dofsPerEntity: owned } : element);
  return elementOf(space, cell);
}

/** The element of a family with the textbook index `degree`. */
export const referenceElement = (family: Family, degree: number, cell: ReferenceCell): ReferenceElement =>
  elementOf(elementSpace(family, degree, cell.dimension), cell);

/** The element in which the coordinates lie, as a function on the reference cell. */
export const coordinateElement = (cell: ReferenceCell, order = 1): ReferenceElement =>
  referenceElement("P", order, cell);

/** The element on an interval whose products along the axes are the basis of this space's blocks, if there is one. */
export function lineElement(whole: SpaceTree, cell: ReferenceCell): ReferenceElement | undefined {
  const space = blockOf(whole);
  const isProduct = cell.isProduct && space.kind === "element" && (space.family === "P" || space.family === "DG");
  return isProduct ? elementOf(space, cell.entityCells[1]) : undefined;
}
