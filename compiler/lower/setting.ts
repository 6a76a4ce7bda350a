import type { Part } from "../../dsl/model.js";
import type { ComplexPart } from "../complex/parts.js";

/** How an expression is read. */
export interface Setting {
  /** "global" is outside any cell: a number. */
  readonly place: "cells" | "facets" | "global";
  readonly restriction?: "plus" | "minus";
  /** The two sides of the facet change places, and the normal turns round with them. */
  readonly swapped?: boolean;
  readonly lagged?: boolean;
  /** So many time steps back. */
  readonly back?: number;
  /** An unknown stands for the part of its time derivative that the steps before have fixed. */
  readonly rate?: boolean;
  /** On the finer mesh of a reference solution. */
  readonly carried?: boolean;
  /** The group that is being solved. The unknowns of others are data, and their test functions 0. */
  readonly group?: number;
  /** Unknowns stand for their exact solutions, or for those plus themselves. */
  readonly exact?: "replaced" | "shifted";
  readonly ties?: Ties;
  /** The part that is wanted. With none, a complex value is a fault. */
  readonly part?: ComplexPart;
}

/** What a comparison of positions gives at a point where its two sides are equal. By default, what is written. */
export type Ties =
  /** Inside a cell, where only rounding counts as equal. */
  | { readonly kind: "interior" }
  /** The limit from inside the cell, or from that side of the facet. */
  | { readonly kind: "cell" | "plus" | "minus" }
  /** The limit from the facet's cell in `support`: always, or only for what the equations use in cells. */
  | { readonly kind: "within"; readonly support: readonly Part[]; readonly always: boolean };

/** What carries over into an integral or a projection that stands inside an expression. */
export const inherited = ({ lagged, back, group, exact, part }: Partial<Setting>): Partial<Setting> => ({
  lagged,
  back,
  group,
  exact,
  part,
});
