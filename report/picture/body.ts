// Where cells or facets lie, as flat pieces. A bent one is cut into many, a straight one into as few as its shape allows.
import { embedPoints, entityCell, type ReferenceCell } from "../../runtime/element/cell.js";
import { latticePoints, latticeSimplices } from "../../runtime/element/lattice.js";
import { shapeNodes } from "../../runtime/mesh/curved/nodes.js";
import { extent, largestDiameter } from "../../runtime/mesh/geometry.js";
import { ownCell } from "../../runtime/mesh/mapping.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { oppositeHalf } from "../../runtime/mesh/topology.js";
import type { SampledField } from "../../runtime/study/results.js";
import { batches, positionField } from "../../runtime/study/sampled.js";
import { frozen } from "./sampling.js";

export interface Body {
  readonly mesh: Mesh;
  readonly cell: ReferenceCell;
  readonly entities: Int32Array;
  readonly position: SampledField["sample"];
  /** Absent if none is. */
  readonly isBent?: (entity: number) => boolean;
}

/** The same simplices on some entities, or on one facet of each. */
export interface Pieces {
  readonly entities: Int32Array;
  /** The reference coordinates of the corners, `[node][axis]`. */
  readonly points: Float64Array;
  /** `[simplex][corner]`. */
  readonly simplices: Int32Array;
  /** `[entity][node][axis]`. */
  readonly positions: Float64Array;
  readonly bent: boolean;
}

const piecesAcross = 100;
const mostPieces = 300_000;
/** By the dimension of what is cut. */
const mostDivisions = [1, 60, 40, 12];

export function bodyOf(mesh: Mesh, on: SampledField["on"] = "cells", entities?: Int32Array): Body {
  const field = positionField(mesh, on);
  const cell = ownCell(mesh, on === "facets");
  const { bent } = shapeNodes(mesh);
  const cellOf = (entity: number): number =>
    on === "cells" ? entity : Math.floor(mesh.facets.halves[2 * entity] / mesh.cell.facetCount);
  return {
    mesh,
    cell,
    entities: entities ?? field.entities,
    // A bent cell has many pieces, and its own map is slow.
    position: (chosen, points) =>
      (bent && points.length > 100 ? frozen(field, cell, chosen, Infinity) : field).sample(chosen, points),
    isBent: bent && ((entity) => bent[cellOf(entity)] === 1),
  };
}

/** `parts` gives the entities for each list of vertices of the reference cell. Neighbours are cut alike, to leave no gap. */
function* piecesOn(body: Body, parts: readonly (readonly [readonly number[], Int32Array])[]): Generator<Pieces> {
  const { mesh, cell, position, isBent } = body;
  const own = entityCell(cell, parts[0][0]);
  const curved = parts.map(([, entities]) => (isBent ? entities.filter(isBent) : new Int32Array(0)));
  const count = curved.reduce((sum, { length }) => sum + length, 0);
  const wanted = count && Math.max(3, Math.ceil((piecesAcross * largestDiameter(mesh)) / extent(mesh).diameter));
  const affordable = Math.floor((mostPieces / count) ** (1 / own.dimension));
  for (const bent of count > 0 ? [false, true] : [false]) {
    const divisions = bent ? Math.max(1, Math.min(wanted, affordable, mostDivisions[own.dimension])) : 1;
    const simplices = latticeSimplices(own, divisions);
    for (const [part, [vertices, all]] of parts.entries()) {
      const points = embedPoints(cell, vertices, latticePoints(own, divisions));
      const chosen = bent ? curved[part] : isBent ? all.filter((entity) => !isBent(entity)) : all;
      for (const entities of batches(chosen, points.length / cell.dimension))
        yield { entities, points, simplices, positions: position(entities, points), bent };
    }
  }
}

export const piecesOf = (body: Body): Iterable<Pieces> =>
  piecesOn(body, [[[...body.cell.vertices.keys()], body.entities]]);

/** The outside of a body of cells. Periodic seams belong to it. */
export function skinOf(body: Body): Iterable<Pieces> {
  const { mesh, cell, entities } = body;
  const { facets } = mesh.open;
  const included = new Uint8Array(mesh.cellCount);
  for (const entity of entities) included[entity] = 1;
  const isOutside = (half: number): boolean => {
    const opposite = oppositeHalf(facets, half);
    return opposite < 0 || included[Math.floor(opposite / cell.facetCount)] === 0;
  };
  const sides = cell.entities[cell.dimension - 1].map(
    (vertices, facet) => [vertices, entities.filter((entity) => isOutside(entity * cell.facetCount + facet))] as const,
  );
  return piecesOn(body, sides);
}

export interface Range {
  readonly low: number;
  readonly high: number;
}

/** How far some bodies reach along each direction. */
export function reachOf(bodies: readonly Body[], directions: readonly (readonly number[])[]): Range[] {
  const ranges = directions.map(() => ({ low: Infinity, high: -Infinity }));
  for (const body of bodies) {
    const { dimension } = body.mesh;
    for (const { positions } of skinOf(body)) {
      ranges.forEach((range, index) => {
        for (let slot = 0; slot < positions.length; slot += dimension) {
          let value = 0;
          for (let axis = 0; axis < dimension; axis++) value += directions[index][axis] * positions[slot + axis];
          if (value < range.low) range.low = value;
          if (value > range.high) range.high = value;
        }
      });
    }
  }
  return ranges;
}
