// The cells or facets on which an assignment gives a field its values.
import type { Assignment } from "../contract.js";
import { WeakformError } from "../errors.js";
import { indicesWhere } from "../mesh/indices.js";
import { describeEntity } from "../mesh/mapping.js";
import { type Parts, ridgeKey, type Rim } from "../mesh/select/parts.js";
import type { Condition } from "../space/frames.js";
import { entitiesOf, type Space } from "../space/space.js";
import { halfWithin } from "./domain.js";

export type AssignedEntities = { readonly cells: Int32Array } | { readonly halves: Int32Array; readonly rim?: Rim };

export function assignedEntities(parts: Parts, space: Space, { part, source }: Assignment): AssignedEntities {
  const { mesh } = parts;
  const descriptor = part === undefined ? undefined : parts.descriptors[part];
  const refuse = (where: string): never => {
    throw new WeakformError(
      `'${space.descriptor.name}' does not live on all of '${descriptor?.source.text}'${where}; restrict the part to where it does`,
      source.location,
    );
  };
  if (!space.facets && (descriptor?.kind ?? "cells") === "cells") {
    const mask = part === undefined ? undefined : parts.cells(part);
    const cells = mask ? indicesWhere(mesh.cellCount, (cell) => mask[cell] === 1) : entitiesOf(space);
    const outside = cells.find((cell) => space.region?.[cell] === 0);
    if (outside !== undefined) refuse(`, as on ${describeEntity(mesh, outside, false)}`);
    return { cells };
  }

  const { ofCells } = mesh.facets;
  const lives = (half: number): boolean =>
    (space.facets ? space.facets.rows[ofCells[half]] : halfWithin(mesh, half, space.region)) >= 0;
  const rim = part !== undefined && descriptor?.kind === "rim" ? parts.rim(part) : undefined;
  let halves = part === undefined || rim ? (space.facets?.halves ?? (rim?.carriers as Int32Array)) : parts.halves(part);
  if (rim) {
    const touches = (half: number): boolean =>
      mesh.cell.facet.levels.some((_, ridge) => rim.ridges.has(ridgeKey(mesh, ofCells[half], ridge)));
    // A rim can touch the field's region where the facets that it bounds lie outside.
    if (halves.some((half) => !lives(half) && touches(half)))
      halves = mesh.facets.halves.filter((_, slot) => slot % 2 === 0);
    halves = halves.filter((half) => lives(half) && touches(half));
    if (halves.length === 0 && rim.ridges.size > 0) refuse("");
  }
  const outside = halves.find((half) => !lives(half));
  if (outside !== undefined) refuse(`, as on ${describeEntity(mesh, ofCells[outside], true)}`);
  return { halves, rim };
}

/** For an element with a transformation. A condition on cells or at vertices turns nothing. */
export function conditionOf(parts: Parts, space: Space, assignment: Assignment): Condition {
  const { mesh } = parts;
  const { sets, source, part } = assignment;
  if (part !== undefined && parts.descriptors[part].kind === "points") return { halves: new Int32Array(0) };
  const entities = assignedEntities(parts, space, assignment);
  if ("cells" in entities) {
    if (sets === undefined) return { halves: new Int32Array(0) };
    throw new WeakformError(
      `on a region, '${space.descriptor.name}' can only be set whole, since its nodes turn with the walls`,
      source.location,
    );
  }
  const { halves, rim } = entities;
  const onRim = (position: number, vertices: readonly number[]): boolean => {
    const facet = mesh.facets.ofCells[halves[position]];
    const { vertexCount, entities, dimension } = mesh.cell.facet;
    const joined = (vertex: number): number => mesh.glued?.vertices[vertex] ?? vertex;
    return entities[dimension - 1].some((corners, ridge) => {
      const ends = corners.map((corner) => joined(mesh.facets.vertices[facet * vertexCount + corner]));
      return vertices.every((vertex) => ends.includes(joined(vertex))) && rim?.ridges.has(ridgeKey(mesh, facet, ridge));
    });
  };
  return { halves: halves.map((half) => halfWithin(mesh, half, space.region)), sets, only: rim && onRim };
}
