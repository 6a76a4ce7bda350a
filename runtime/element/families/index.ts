// Every family of elements. The language, the compiler and the runtime all read this one table.
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import type { Traits } from "../element.js";
import { nedelec } from "./curl.js";
import { brezziDouglasMarini, raviartThomas } from "./divergence.js";
import { discontinuous, lagrange } from "./lagrange.js";

export interface FamilyEntry {
  readonly define: (cell: ReferenceCell, degree: number) => Definition;
  readonly traits: Traits;
  /** How many indices a value has. */
  readonly rank: number;
  /** Absent for a family of one element, which is written without a degree. */
  readonly lowestDegree?: number;
  readonly dimensions: readonly number[];
}

const inH1: Traits = { mapping: "identity", continuity: "value", trace: "value" };
const inL2: Traits = { mapping: "identity", continuity: "none", trace: "none" };
const inHdiv: Traits = { mapping: "contravariant", continuity: "normal", trace: "normal" };
const inHcurl: Traits = { mapping: "covariant", continuity: "tangential", trace: "tangential" };

const table = {
  P: { define: lagrange, traits: inH1, rank: 0, lowestDegree: 1, dimensions: [1, 2, 3] },
  DG: { define: discontinuous, traits: inL2, rank: 0, lowestDegree: 0, dimensions: [1, 2, 3] },
  RT: { define: raviartThomas, traits: inHdiv, rank: 1, lowestDegree: 0, dimensions: [2, 3] },
  BDM: { define: brezziDouglasMarini, traits: inHdiv, rank: 1, lowestDegree: 1, dimensions: [2, 3] },
  Nedelec: { define: nedelec, traits: inHcurl, rank: 1, lowestDegree: 0, dimensions: [2, 3] },
  Real: { define: discontinuous, traits: { ...inH1, trace: "none", global: true }, rank: 0, dimensions: [1, 2, 3] },
} satisfies Record<string, FamilyEntry>;

export type Family = keyof typeof table;

export const families: Readonly<Record<Family, FamilyEntry>> = table;
