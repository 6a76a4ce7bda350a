// Every family of elements. The language, the compiler and the runtime all read this one table.
import { type CellShape, plural, type ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import type { Mapping, Trace, Traits } from "../element.js";
import { bubble } from "./bubbles.js";
import { nedelec, nedelecSecondKind } from "./curl.js";
import { argyris, hermite, morley } from "./derivatives.js";
import { brezziDouglasMarini, raviartThomas } from "./divergence.js";
import { crouzeixRaviart, discontinuous, lagrange, totalDegree } from "./lagrange.js";
import { hellanHerrmannJohnson, regge } from "./symmetric.js";
import { bernardiRaugel } from "./vectors.js";

export interface FamilyEntry {
  readonly define: (cell: ReferenceCell, degree: number) => Definition;
  readonly traits: Traits;
  /** How many indices a value has. */
  readonly rank: number;
  /** A family of one element is written without a degree, and has this one. Others have a range, in each dimension. */
  readonly degrees: number | ((dimension: number) => readonly [lowest: number, highest?: number]);
  readonly cells: readonly CellShape[];
  /** Whether a field on facets may have it. */
  readonly onFacets?: boolean;
}

const conforming = (mapping: Mapping, trace: Trace): Traits => ({ mapping, continuity: trace, trace });
const [H1, L2] = [conforming("identity", "value"), conforming("identity", "none")];
const [Hdiv, Hcurl] = [conforming("contravariant", "normal"), conforming("covariant", "tangential")];
const nonconforming: Traits = { ...H1, continuity: "none" };
const from = (lowest: number) => (): [number] => [lowest];
const PLANE: CellShape[] = ["triangle"];
const SOLID: CellShape[] = [...PLANE, "tetrahedron"];
const SIMPLICES: CellShape[] = ["interval", ...SOLID];
const PRODUCTS: CellShape[] = ["quadrilateral", "hexahedron"];
const ANY = [...SIMPLICES, ...PRODUCTS];

// prettier-ignore
const table = {
  P: { define: lagrange, traits: H1, rank: 0, degrees: from(1), cells: ANY, onFacets: true },
  DG: { define: discontinuous, traits: L2, rank: 0, degrees: from(0), cells: ANY, onFacets: true },
  DPC: { define: totalDegree, traits: L2, rank: 0, degrees: from(0), cells: ANY, onFacets: true },
  CR: { define: crouzeixRaviart, traits: nonconforming, rank: 0, degrees: () => [1, 1], cells: SIMPLICES },
  Bubble: { define: bubble, traits: { ...H1, trace: "none", bubble: true }, rank: 0, degrees: (dimension) => [dimension + 1], cells: SIMPLICES },
  RT: { define: raviartThomas, traits: Hdiv, rank: 1, degrees: from(0), cells: ANY },
  BDM: { define: brezziDouglasMarini, traits: Hdiv, rank: 1, degrees: from(1), cells: SIMPLICES },
  Nedelec: { define: nedelec, traits: Hcurl, rank: 1, degrees: from(0), cells: [...SOLID, ...PRODUCTS] },
  Nedelec2: { define: nedelecSecondKind, traits: Hcurl, rank: 1, degrees: from(1), cells: SOLID },
  HHJ: { define: hellanHerrmannJohnson, traits: conforming("doubleContravariant", "normal-normal"), rank: 2, degrees: from(0), cells: SOLID },
  Regge: { define: regge, traits: conforming("doubleCovariant", "tangential-tangential"), rank: 2, degrees: from(0), cells: SOLID },
  BernardiRaugel: { define: bernardiRaugel, traits: { ...H1, physicalOrder: 0 }, rank: 1, degrees: 1, cells: SOLID },
  Morley: { define: morley, traits: { ...nonconforming, physicalOrder: 1, takesSlope: true }, rank: 0, degrees: 2, cells: PLANE },
  Hermite: { define: hermite, traits: { ...H1, physicalOrder: 1 }, rank: 0, degrees: 3, cells: ["interval", ...PLANE] },
  Argyris: { define: argyris, traits: { ...H1, physicalOrder: 2, takesSlope: true }, rank: 0, degrees: 5, cells: PLANE },
  Real: { define: discontinuous, traits: { ...H1, trace: "none", global: true }, rank: 0, degrees: 0, cells: ANY, onFacets: true },
} satisfies Record<string, FamilyEntry>;

export type Family = keyof typeof table;

export const families: Readonly<Record<Family, FamilyEntry>> = table;

/** Why a family cannot be had on a cell, if it cannot. */
export function absence(family: Family, shape: CellShape): string | undefined {
  const { cells, onFacets } = families[family];
  if (cells.includes(shape) || (shape === "point" && onFacets)) return undefined;
  const names = cells.map(plural);
  return `${family} exists on ${[names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" and ")}, and not on ${plural(shape)}`;
}
