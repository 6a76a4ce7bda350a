// Says where the rows of a residual that do not vanish lie: in the cells, or along which part of the boundary.
import type { Discretisation } from "../assembly/discretisation.js";
import { WeakformError } from "../errors.js";
import { describeEntity } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf } from "../mesh/select/parts.js";
import { oppositeHalf } from "../mesh/topology.js";
import type { Space } from "../space/space.js";
import { chordHalves } from "../mesh/true-geometry.js";

/** Visits each cell beside each degree of freedom of a space. */
export function forEachCellOfDof(space: Space, visit: (dof: number, cell: number) => void): void {
  const { nodes, blocks, element, facets, mesh } = space;
  for (let entry = 0; entry < nodes.length; entry++) {
    const row = Math.floor(entry / element.size);
    const cell = facets ? cellOf(mesh, facets.halves[row]) : row;
    for (let block = 0; nodes[entry] >= 0 && block < blocks; block++) visit(nodes[entry] * blocks + block, cell);
  }
}

export function cellsBeside(mesh: Mesh, halves: Int32Array): Uint8Array {
  const cells = new Uint8Array(mesh.cellCount);
  for (const half of halves) {
    const opposite = oppositeHalf(mesh.facets, half);
    cells[cellOf(mesh, half)] = cells[cellOf(mesh, opposite < 0 ? half : opposite)] = 1;
  }
  return cells;
}

/** The facets that may only approximate the true boundary. */
export function arcHalves({ mesh, parts }: Discretisation): Int32Array {
  return mesh.data.preimage ? Int32Array.from([...chordHalves(mesh), ...parts.outerHalves()]) : chordHalves(mesh);
}

interface Candidate {
  readonly name: string;
  readonly halves: Int32Array;
}

function facetParts({ module, parts }: Discretisation): Candidate[] {
  const candidates = module.parts.flatMap(({ kind, source, op }, part) => {
    try {
      return kind === "facets" && (op !== "all" || !source.text.includes("("))
        ? [{ name: `'${source.text}'`, halves: parts.halves(part) }]
        : [];
    } catch (error) {
      if (error instanceof WeakformError) return [];
      throw error;
    }
  });
  return [...candidates, { name: "the boundary", halves: parts.outerHalves() }].sort(
    (a, b) => a.halves.length - b.halves.length,
  );
}

/** `excess` is positive in the rows of the global vector that do not vanish, and largest in the worst. */
export function locateDefect(
  discretisation: Discretisation,
  excess: Float64Array,
  fields: readonly number[],
  hasJumps: boolean,
): { where: string; onArc: boolean } {
  const { mesh } = discretisation;
  const { starts } = discretisation.offsets();
  const cellsOfRow = new Map<number, number[]>();
  for (const field of fields) {
    const start = starts.get(field) as number;
    forEachCellOfDof(discretisation.space(field), (dof, cell) => {
      if (excess[start + dof] > 0 && !cellsOfRow.get(start + dof)?.push(cell)) cellsOfRow.set(start + dof, [cell]);
    });
  }
  const rows = [...cellsOfRow.keys()];
  const beside = (halves: Int32Array, among: readonly number[]): number[] => {
    const cells = cellsBeside(mesh, halves);
    return among.filter((row) => cellsOfRow.get(row)?.some((cell) => cells[cell]));
  };
  const worst = rows.reduce((best, row) => (excess[row] > excess[best] ? row : best));
  const place = describeEntity(mesh, (cellsOfRow.get(worst) as number[])[0], false).replace(/^.*at /, "");
  const onArc = beside(arcHalves(discretisation), rows).length === rows.length;
  // The test function of a Real covers everything, and so points nowhere.
  if (rows.every((row) => (cellsOfRow.get(row) as number[]).length === mesh.cellCount))
    return { where: "as a whole", onArc: false };

  // The smallest part beside most of the rows that are left, again and again.
  const candidates = facetParts(discretisation);
  const names: string[] = [];
  for (let left = rows; left.length > 0;) {
    const covers = candidates.map(({ halves }) => beside(halves, left));
    const best = covers.reduce((most, cover, index) => (cover.length > covers[most].length ? index : most), 0);
    if (covers[best].length === 0)
      return { where: `in the cells${hasJumps ? " or on the facets between them" : ""}, most near ${place}`, onArc };
    names.push(candidates[best].name);
    const covered = new Set(covers[best]);
    left = left.filter((row) => !covered.has(row));
  }
  return { where: `on ${names.join(" and ")}, most near ${place}`, onArc };
}
