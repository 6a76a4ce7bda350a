import { newInts } from "../linalg/allocation.js";
import { type ReferenceCell, turnOf } from "../element/cell.js";
import { compiled } from "../heap/compiled.js";
import { withScratch } from "../heap/heap.js";
import * as topologyLoops from "./topology.loops.js";

const loops = compiled(topologyLoops);

/** The edges or faces of a mesh, numbered by their lowest vertex. */
export interface Entities {
  readonly count: number;
  /** The vertices of each entity in its own frame: increasing, but for the last of a quadrilateral. */
  readonly vertices: Int32Array;
  /** The entities of each cell, in the order of the reference cell. */
  readonly ofCells: Int32Array;
}

/**
 * A half-facet is a facet seen from one of its cells: `cell * facetCount + localFacet`. Its normal points out of
 * that cell, which is its plus side. `ofCells[halfFacet]` is its facet.
 */
export interface Facets extends Entities {
  /** Two half-facets per facet, the lower first; the second is -1 on the outer boundary. */
  readonly halves: Int32Array;
}

export function buildEntities(
  cells: Int32Array,
  vertexCount: number,
  { entities, entityCells, vertexCount: corners, isProduct, turns }: ReferenceCell,
  entityDimension: number,
): Entities {
  const own = entities[entityDimension];
  const perCell = own.length;
  const width = entityCells[entityDimension].vertexCount;
  const turnCount = turns[entityDimension].length;
  const corner = [0, 1, 2, 3].map((place) => Math.min(place, width - 1));
  const frames = Int32Array.from(
    own.flatMap((entity) => turns[entityDimension].flatMap((turn) => corner.map((place) => entity[turn[place]]))),
  );
  const cellCount = cells.length / corners;
  const ofCells = newInts(cellCount * perCell);
  const kept = Math.max(1, width - 1);
  return withScratch(4 * (kept + 2) * ofCells.length, (store) => {
    const turned = store.zeros(Uint8Array, isProduct ? ofCells.length : 0);
    for (let at = 0; at < turned.length; at++)
      turned[at] = turnOf(cells, Math.floor(at / perCell) * corners, own[at % perCell]);
    const [starts, found] = [0, 1].map(() => store.zeros(Int32Array, vertexCount + 1));
    const lists = [vertexCount, starts, found, store.zeros(Int32Array, kept * ofCells.length), kept] as const;
    const count = loops.sortIntoBuckets(
      cellCount,
      cells,
      corners,
      perCell,
      frames,
      turned,
      turnCount,
      ...lists,
      ofCells,
    );
    const vertices = newInts(count * width);
    loops.emptyBuckets(...lists, width, vertices);
    return { count, vertices, ofCells };
  });
}

export function withHalves(entities: Entities): Facets {
  const { ofCells, count } = entities;
  const halves = newInts(2 * count);
  loops.pairHalves(ofCells.length, ofCells, count, halves);
  return { ...entities, halves };
}

/** The same facet seen from its other cell, or -1 on the outer boundary. */
export function oppositeHalf(facets: Facets, half: number): number {
  const slot = 2 * facets.ofCells[half];
  return facets.halves[slot] === half ? facets.halves[slot + 1] : facets.halves[slot];
}

/** Which of its reference cell's `places` a half-facet has, in the facet's own frame. */
export function placeOf(
  { cell, cells }: { readonly cell: ReferenceCell; readonly cells: Int32Array },
  half: number,
): number {
  const { facetCount, dimension } = cell;
  const local = half % facetCount;
  if (!cell.isProduct) return local;
  const first = ((half - local) / facetCount) * cell.vertexCount;
  return local * cell.turns[dimension - 1].length + turnOf(cells, first, cell.entities[dimension - 1][local]);
}
