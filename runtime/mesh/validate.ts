import { numberTuples } from "./arrays.js";
import { cellDeterminant, cellDiameter, cellMagnitude, halfFacetSign } from "./geometry.js";
import type { Mesh } from "./mesh.js";

/** Cells that keep a mesh from being one, with the one to point at last. */
export interface Defect {
  readonly kind: "degenerate" | "duplicate" | "branching" | "overlapping";
  readonly cells: readonly number[];
}

/** Whether a cell's height is lost in the rounding of its coordinates. */
export function isDegenerate(mesh: Mesh, cell: number): boolean {
  const diameter = cellDiameter(mesh, cell);
  const base = mesh.dimension === 2 ? diameter : diameter * diameter;
  return !(Math.abs(cellDeterminant(mesh, cell)) > 1e-14 * cellMagnitude(mesh, cell) * base);
}

export function findDefect(mesh: Mesh): Defect | undefined {
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (isDegenerate(mesh, cell)) return { kind: "degenerate", cells: [cell] };
  }
  const tangle = findTangle(mesh);
  if (!tangle) return undefined;
  // A repeated cell always tangles the mesh, and is the plainer thing to report.
  const { numbers, firsts } = numberTuples(mesh.cells, mesh.dimension + 1);
  const repeated = numbers.findIndex((number, cell) => firsts[number] !== cell);
  return repeated < 0 ? tangle : { kind: "duplicate", cells: [firsts[numbers[repeated]], repeated] };
}

function findTangle(mesh: Mesh): Defect | undefined {
  const { count, halves, ofCells } = mesh.facets;
  const cellOf = (half: number): number => Math.floor(half / (mesh.dimension + 1));
  for (let half = 0; half < ofCells.length; half++) {
    const first = halves[2 * ofCells[half]];
    const last = halves[2 * ofCells[half] + 1];
    if (half !== first && half !== last) return { kind: "branching", cells: [first, half, last].map(cellOf) };
  }
  for (let facet = 0; facet < count; facet++) {
    const first = halves[2 * facet];
    const second = halves[2 * facet + 1];
    if (second >= 0 && halfFacetSign(mesh, first) === halfFacetSign(mesh, second)) {
      return { kind: "overlapping", cells: [cellOf(first), cellOf(second)] };
    }
  }
  return undefined;
}

/** `numbers` are the user's numbers for the defect's cells, and `noun` is the user's word for a cell. */
export function describeDefect(defect: Defect, dimension: number, noun: string, numbers: readonly number[]): string {
  const all = `${noun}s ${numbers.slice(0, -1).join(", ")} and ${numbers.at(-1)}`;
  const facet = dimension === 2 ? "edge" : "face";
  switch (defect.kind) {
    case "degenerate":
      return `${noun} ${numbers[0]} is degenerate: its vertices lie ${dimension === 2 ? "on one line" : "in one plane"}; move a vertex or mesh the domain again`;
    case "duplicate":
      return `${all} have the same vertices; remove one of them`;
    case "branching":
      return `${all} share one ${facet}, which may belong to two at most; remove those that overlap`;
    case "overlapping":
      return `${all} overlap: they lie on the same side of the ${facet} that they share; untangle them or mesh the domain again`;
  }
}
