import { newInts } from "../linalg/allocation.js";
import type { ReferenceCell } from "../element/cell.js";

/** The edges or faces of a mesh, numbered by their lowest vertex. */
export interface Entities {
  readonly count: number;
  /** The increasing vertices of each entity. */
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
  { entities, entityCells, vertexCount: corners }: ReferenceCell,
  entityDimension: number,
): Entities {
  const local = Int32Array.from(entities[entityDimension].flat());
  const width = entityCells[entityDimension].vertexCount;
  const perCell = local.length / width;
  const cellCount = cells.length / corners;

  const starts = newInts(vertexCount + 1);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++) starts[cells[cell * corners + local[entity * width]] + 1]++;
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) starts[vertex + 1] += starts[vertex];

  // Each lowest vertex has a short bucket of the distinct entities found so far.
  const found = newInts(vertexCount + 1);
  const seconds = newInts(cellCount * perCell);
  const thirds = width === 3 ? newInts(cellCount * perCell) : seconds;
  const ofCells = newInts(cellCount * perCell);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++) {
      const first = cells[cell * corners + local[entity * width]];
      const second = cells[cell * corners + local[entity * width + 1]];
      const third = cells[cell * corners + local[entity * width + width - 1]];
      const end = starts[first] + found[first + 1];
      let slot = starts[first];
      while (slot < end && (seconds[slot] !== second || thirds[slot] !== third)) slot++;
      if (slot === end) {
        seconds[slot] = second;
        thirds[slot] = third;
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
      vertices[entity * width + 1] = seconds[slot];
      vertices[entity * width + width - 1] = thirds[slot];
    }
  }
  for (let cell = 0; cell < cellCount; cell++) {
    for (let entity = 0; entity < perCell; entity++) {
      ofCells[cell * perCell + entity] += found[cells[cell * corners + local[entity * width]]];
    }
  }
  return { count, vertices, ofCells };
}

export function buildFacets(cells: Int32Array, vertexCount: number, cell: ReferenceCell): Facets {
  const entities = buildEntities(cells, vertexCount, cell, cell.dimension - 1);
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
