import { NodalBasis } from "../element/polynomials/nodal.js";
import { coordinateElement } from "../element/space-tree.js";
import { numberTuples, sortTuples } from "./arrays.js";
import { shapeNodes } from "./curved/nodes.js";
import { cellDeterminant, cellDiameter, cellMagnitude, halfFacetSign } from "./geometry.js";
import { CellMap } from "./mapping.js";
import type { Mesh } from "./mesh.js";

/** Cells that keep a mesh from being one, with the one to point at last. */
export interface Defect {
  readonly kind: "degenerate" | "tangled" | "duplicate" | "branching" | "overlapping";
  readonly cells: readonly number[];
}

/** Whether a cell's height is lost in the rounding of its coordinates. */
export function isDegenerate(mesh: Mesh, cell: number): boolean {
  const diameter = cellDiameter(mesh, cell);
  const base = diameter ** (mesh.dimension - 1);
  return !(Math.abs(cellDeterminant(mesh, cell)) > 1e-14 * cellMagnitude(mesh, cell) * base);
}

/** A bent cell that turns inside out somewhere, by its determinant on a lattice twice as fine as its nodes. */
function findTangledCell(mesh: Mesh): number {
  const { bent, element } = shapeNodes(mesh);
  if (!bent?.includes(1)) return -1;
  const { points } = coordinateElement(mesh.cell, 2 * element.degree).interpolation(0);
  const map = new CellMap(mesh);
  // Where two curves touch, the determinant is zero at a vertex, but for the error in their interpolation.
  const slack = (point: number): number => (mesh.data.curves && point < mesh.cell.vertexCount ? 0.05 : 1e-9);
  // Below this bend the Jacobian, in the affine part's coordinates, has a dominant diagonal at every point.
  const basis = new NodalBasis(element);
  let safe = Infinity;
  for (let first = 0; first < points.length; first += mesh.dimension) {
    basis.evaluate(points, first);
    safe = Math.min(safe, 1 / basis.slopes.reduce((sum, slope) => sum + Math.abs(slope), 0));
  }
  return bent.findIndex((isBent, cell) => {
    if (!isBent || map.moveTo(cell).largestBend() < safe) return false;
    const straight = cellDeterminant(mesh, cell);
    for (let point = 0; point < points.length / mesh.dimension; point++)
      if (!(map.at(points, point).determinant / straight > -slack(point))) return true;
    return false;
  });
}

export function findDefect(whole: Mesh): Defect | undefined {
  const mesh = whole.open;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (isDegenerate(mesh, cell)) return { kind: "degenerate", cells: [cell] };
  }
  const tangled = findTangledCell(mesh);
  if (tangled >= 0) return { kind: "tangled", cells: [tangled] };
  const tangle = findTangle(mesh);
  if (!tangle) return undefined;
  const sorted = mesh.cells.slice();
  sortTuples(sorted, mesh.cell.vertexCount);
  // A repeated cell always tangles the mesh, and is the plainer thing to report.
  const { numbers, firsts } = numberTuples(sorted, mesh.cell.vertexCount);
  const repeated = numbers.findIndex((number, cell) => firsts[number] !== cell);
  return repeated < 0 ? tangle : { kind: "duplicate", cells: [firsts[numbers[repeated]], repeated] };
}

function findTangle(mesh: Mesh): Defect | undefined {
  const { count, halves, ofCells } = mesh.facets;
  const cellOf = (half: number): number => Math.floor(half / mesh.cell.facetCount);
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
  const facet = ["end", "edge", "face"][dimension - 1];
  switch (defect.kind) {
    case "degenerate":
      return `${noun} ${numbers[0]} is degenerate: its vertices lie ${["at one point", "on one line", "in one plane"][dimension - 1]}; move a vertex or mesh the domain again`;
    case "tangled":
      return `${noun} ${numbers[0]} is tangled: a part of it is turned inside out; move its nodes or mesh the domain again`;
    case "duplicate":
      return `${all} have the same vertices; remove one of them`;
    case "branching":
      return `${all} share one ${facet}, which may belong to two at most; remove those that overlap`;
    case "overlapping":
      return `${all} overlap: they lie on the same side of the ${facet} that they share; untangle them or mesh the domain again`;
  }
}
