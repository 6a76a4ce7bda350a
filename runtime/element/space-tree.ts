// A finite element space before there is a mesh: a tree whose leaves are elements of one family.
import { WeakformError } from "../errors.js";
import { type CellShape, type ReferenceCell, referenceCells } from "./cell.js";
import { constructElement } from "./construct.js";
import type { ReferenceElement, Traits } from "./element.js";
import { families, type Family } from "./families/index.js";
import { type BlockLayout, blockLayout, complexLayout, type Layout } from "./layout.js";
import { memoise } from "./memoise.js";

/** `shape` is that of its values. */
export type SpaceTree = { readonly shape: readonly number[] } & (
  | { readonly kind: "element"; readonly family: Family; readonly degree: number }
  /** Copies of one space, as the entries or rows of a vector or tensor. */
  | { readonly kind: "blocks"; readonly layout: Layout; readonly of: SpaceTree }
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
  if (space.kind === "complex") {
    const traits = traitsOf(space.of);
    return { ...traits, name: `complex(${traits.name})` };
  }
  if (space.kind === "blocks") {
    const traits = traitsOf(space.of);
    return { ...traits, name: `${space.layout}(${traits.name})` };
  }
  const { family, degree } = space;
  const { traits, lowestDegree } = families[family];
  return { ...traits, degree, name: lowestDegree === undefined ? family : `${family}(${degree})` };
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
export const MAX_ELEMENT_DEGREE: Readonly<Record<number, number>> = { 1: 20, 2: 20, 3: 12 };

const familyMember = memoise((family: Family, degree: number, shape: CellShape): ReferenceElement => {
  const cell = referenceCells[shape];
  const { dimension } = cell;
  const { define, lowestDegree = 0, dimensions } = families[family];
  if (!dimensions.includes(dimension)) {
    throw new WeakformError(`${family} exists in dimensions ${dimensions.join(", ")}, not in ${dimension}`);
  }
  const highestDegree = MAX_ELEMENT_DEGREE[dimension];
  if (!Number.isInteger(degree) || degree < lowestDegree || degree > highestDegree) {
    const range = `a whole number from ${lowestDegree} to ${highestDegree}`;
    throw new WeakformError(`the degree of ${family} in ${dimension}D is ${range}, not ${degree}`);
  }
  return constructElement(cell, traitsOf(elementSpace(family, degree, dimension)), define(cell, degree));
});

/** The element of a family with the textbook index `degree`. */
export const referenceElement = (family: Family, degree: number, cell: ReferenceCell): ReferenceElement =>
  familyMember(family, degree, cell.shape);

/** The element of each of a space's blocks. */
export function elementOf(space: SpaceTree, cell: ReferenceCell): ReferenceElement {
  if (space.kind === "complex") return elementOf(space.of, cell);
  return space.kind === "blocks" ? elementOf(space.of, cell) : referenceElement(space.family, space.degree, cell);
}

/** The element in which the coordinates lie, as a function on the reference cell. */
export const coordinateElement = (cell: ReferenceCell): ReferenceElement => referenceElement("P", 1, cell);
