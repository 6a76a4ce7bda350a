import { newInts } from "../linalg/allocation.js";
import { type ReferenceCell, turnOf } from "../element/cell.js";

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
  const frames = Int32Array.from(
    own.flatMap((entity) => turns[entityDimension].flat().map((corner) => entity[corner])),
  );
  const cellCount = cells.length / corners;
  const frameOf = (cell: number, entity: number): number =>
    (isProduct ? entity * turnCount + turnOf(cells, cell * corners, own[entity]) : entity) * width;

  const starts = newInts(vertexCount + 1);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++)
      starts[cells[cell * corners + frames[frameOf(cell, entity)]] + 1]++;
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) starts[vertex + 1] += starts[vertex];

  // Each lowest vertex has a short bucket of the distinct entities found so far. Three vertices tell them apart.
  const found = newInts(vertexCount + 1);
  const seconds = newInts(cellCount * perCell);
  const thirds = width > 2 ? newInts(cellCount * perCell) : seconds;
  const lasts = width > 3 ? newInts(cellCount * perCell) : thirds;
  const [secondAt, thirdAt] = [Math.min(1, width - 1), Math.min(2, width - 1)];
  const ofCells = newInts(cellCount * perCell);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++) {
      const frame = frameOf(cell, entity);
      const first = cells[cell * corners + frames[frame]];
      const second = cells[cell * corners + frames[frame + secondAt]];
      const third = cells[cell * corners + frames[frame + thirdAt]];
      const end = starts[first] + found[first + 1];
      let slot = starts[first];
      while (slot < end && (seconds[slot] !== second || thirds[slot] !== third)) slot++;
      if (slot === end) {
        seconds[slot] = second;
        thirds[slot] = third;
        lasts[slot] = cells[cell * corners + frames[frame + width - 1]];
        found[first + 1]++;
      }
      ofCells[cell * perCell + entity] = slot - starts[first];
    }
  }

  for (let vertex = 0; vertex < vertexCount; vertex++) found[vertex + 1] += found[vertex];
  const count = found[vertexCount];
  const vertices = newInts(count * width);
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    for (let entity = found[vertex], slot = starts[vertex]; entity < found[vertex + 1]; entity++, slot++) {
      vertices[entity * width] = vertex;
      vertices[entity * width + secondAt] = seconds[slot];
      vertices[entity * width + thirdAt] = thirds[slot];
      vertices[entity * width + width - 1] = lasts[slot];
    }
  }
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++) {
      ofCells[cell * perCell + entity] += found[cells[cell * corners + frames[frameOf(cell, entity)]]];
    }
  }
  return { count, vertices, ofCells };
}

export function withHalves(entities: Entities): Facets {
  const { ofCells } = entities;
  const halves = newInts(2 * entities.count).fill(-1);
  for (let half = 0; half < ofCells.length; half++) {
    const slot = 2 * ofCells[half];
    halves[halves[slot] < 0 ? slot : slot + 1] = half;
  }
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
