// Every family of elements. The language, the compiler and the runtime all read this one table.
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import type { Mapping, Trace, Traits } from "../element.js";
import { bubble } from "./bubbles.js";
import { nedelec, nedelecSecondKind } from "./curl.js";
import { argyris, hermite, morley } from "./derivatives.js";
import { brezziDouglasMarini, raviartThomas } from "./divergence.js";
import { crouzeixRaviart, discontinuous, lagrange } from "./lagrange.js";
import { hellanHerrmannJohnson, regge } from "./symmetric.js";
import { bernardiRaugel } from "./vectors.js";

export interface FamilyEntry {
  readonly define: (cell: ReferenceCell, degree: number) => Definition;
  readonly traits: Traits;
  /** How many indices a value has. */
  readonly rank: number;
  /** A family of one element is written without a degree, and has this one. Others have a range, in each dimension. */
  readonly degrees: number | ((dimension: number) => readonly [lowest: number, highest?: number]);
  readonly dimensions: readonly number[];
  /** Whether a field on facets may have it. */
  readonly onFacets?: boolean;
}

const conforming = (mapping: Mapping, trace: Trace): Traits => ({ mapping, continuity: trace, trace });
const [H1, L2] = [conforming("identity", "value"), conforming("identity", "none")];
const [Hdiv, Hcurl] = [conforming("contravariant", "normal"), conforming("covariant", "tangential")];
const nonconforming: Traits = { ...H1, continuity: "none" };
const from = (lowest: number) => (): [number] => [lowest];
const [ANY, SOLID, PLANE] = [[1, 2, 3], [2, 3], [2]];

// prettier-ignore
const table = {
  P: { define: lagrange, traits: H1, rank: 0, degrees: from(1), dimensions: ANY, onFacets: true },
  DG: { define: discontinuous, traits: L2, rank: 0, degrees: from(0), dimensions: ANY, onFacets: true },
  CR: { define: crouzeixRaviart, traits: nonconforming, rank: 0, degrees: () => [1, 1], dimensions: SOLID },
  Bubble: { define: bubble, traits: { ...H1, trace: "none", bubble: true }, rank: 0, degrees: (dimension) => [dimension + 1], dimensions: ANY },
  RT: { define: raviartThomas, traits: Hdiv, rank: 1, degrees: from(0), dimensions: SOLID },
  BDM: { define: brezziDouglasMarini, traits: Hdiv, rank: 1, degrees: from(1), dimensions: SOLID },
  Nedelec: { define: nedelec, traits: Hcurl, rank: 1, degrees: from(0), dimensions: SOLID },
  Nedelec2: { define: nedelecSecondKind, traits: Hcurl, rank: 1, degrees: from(1), dimensions: SOLID },
  HHJ: { define: hellanHerrmannJohnson, traits: conforming("doubleContravariant", "normal-normal"), rank: 2, degrees: from(0), dimensions: SOLID },
  Regge: { define: regge, traits: conforming("doubleCovariant", "tangential-tangential"), rank: 2, degrees: from(0), dimensions: SOLID },
  BernardiRaugel: { define: bernardiRaugel, traits: { ...H1, physicalOrder: 0 }, rank: 1, degrees: 1, dimensions: SOLID },
  Morley: { define: morley, traits: { ...nonconforming, physicalOrder: 1, takesSlope: true }, rank: 0, degrees: 2, dimensions: PLANE },
  Hermite: { define: hermite, traits: { ...H1, physicalOrder: 1 }, rank: 0, degrees: 3, dimensions: [1, 2] },
  Argyris: { define: argyris, traits: { ...H1, physicalOrder: 2, takesSlope: true }, rank: 0, degrees: 5, dimensions: PLANE },
  Real: { define: discontinuous, traits: { ...H1, trace: "none", global: true }, rank: 0, degrees: 0, dimensions: ANY, onFacets: true },
} satisfies Record<string, FamilyEntry>;

export type Family = keyof typeof table;

export const families: Readonly<Record<Family, FamilyEntry>> = table;
