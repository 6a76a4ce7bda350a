// What the textbooks say of each family of elements.
import type { Cells } from "./meshes.js";

export interface Family {
  name: string;
  /** As a file writes it, with k for the degree. */
  text: string;
  lowest: number;
  /** The degree of its polynomials. */
  highest: (k: number, dimension: number) => number;
  rank: number;
  mapping?: "flux" | "gradient";
  continuous?: "value" | "normal" | "tangential" | "normal-normal";
  layouts: string[];
  exists: (cells: Cells) => boolean;
}

const simplices = ({ isProduct }: Cells) => !isProduct;
const solid = (cells: Cells) => simplices(cells) && cells.dimension > 1;
const straight = (cells: Cells) => solid(cells) && cells.order === 1;
const triangles = (cells: Cells) => straight(cells) && cells.dimension === 2;

const all = ["plain", "vector", "tensor", "symmetric", "skew", "traceless"];
const rows = { rank: 1, layouts: ["plain", "tensor"] };
const flux = { ...rows, mapping: "flux", continuous: "normal" };
const circulation = { ...rows, mapping: "gradient", continuous: "tangential" };
const oneMore = (k: number) => k + 1;
const continuous = "value";

// prettier-ignore
export const FAMILIES: Family[] = Object.entries({
  P: { lowest: 1, continuous, layouts: all },
  DG: { layouts: all },
  Real: { text: "Real", highest: () => 0, continuous, layouts: all },
  RT: { ...flux, highest: oneMore },
  BDM: { ...flux, lowest: 1, exists: simplices },
  Nedelec: { ...circulation, highest: oneMore, exists: ({ dimension }) => dimension > 1 },
  Nedelec2: { ...circulation, lowest: 1, exists: solid, layouts: ["plain"] },
  DPC: { exists: ({ isProduct }) => isProduct },
  CR: { text: "CR(1)", highest: () => 1, exists: simplices, layouts: ["vector"] },
  Bubble: { text: "Bubble(dim + 1)", highest: (_, dimension) => dimension + 1, continuous, exists: simplices },
  MINI: { text: "P(1) + Bubble(dim + 1)", highest: (_, dimension) => dimension + 1, continuous, exists: simplices, layouts: ["vector"] },
  PEERS: { ...flux, text: "RT(0) + curl(Bubble(dim + 1))", highest: (_, dimension) => dimension, exists: solid, layouts: ["tensor"] },
  broken: { ...flux, text: "broken(RT(k))", highest: oneMore, continuous: undefined, layouts: ["plain"] },
  HHJ: { rank: 2, mapping: "flux", continuous: "normal-normal", exists: solid },
  Regge: { rank: 2, mapping: "gradient", exists: solid },
  BernardiRaugel: { text: "BernardiRaugel", highest: (_, dimension) => dimension, rank: 1, continuous, exists: straight },
  Morley: { text: "Morley", highest: () => 2, exists: triangles },
  Hermite: { text: "Hermite", highest: () => 3, continuous, exists: (cells) => triangles(cells) || (cells.dimension === 1 && cells.order === 1), layouts: ["plain", "vector"] },
  Argyris: { text: "Argyris", highest: () => 5, continuous, exists: triangles },
}).map(([name, own]) => ({
  name, text: `${name}(k)`, lowest: 0, highest: (k) => k, rank: 0, layouts: ["plain"], exists: () => true, ...own,
}));

export interface SpaceChoice {
  family: Family;
  layout: string;
}

/** On intervals a skew or traceless tensor is 0. */
export const spacesOn = (cells: Cells): SpaceChoice[] =>
  FAMILIES.filter(({ exists }) => exists(cells)).flatMap((family) =>
    family.layouts
      .filter((layout) => cells.dimension > 1 || !["skew", "traceless"].includes(layout))
      .map((layout) => ({ family, layout })),
  );
