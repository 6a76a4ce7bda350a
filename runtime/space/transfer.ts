// Fills a space from a function of position, or from a field on the same mesh, a coarser one or any other.
import { WeakformError } from "../errors.js";
import { allIndices } from "../mesh/indices.js";
import { locatePoints } from "../mesh/locate.js";
import { AffineMap } from "../mesh/mapping.js";
import { cellOf } from "../mesh/parts.js";
import { type DiscreteField, evaluateScattered } from "./evaluate.js";
import { interpolate, ownScheme } from "./interpolate.js";
import { entitiesOf, type Space } from "./space.js";

/** Gives block values at physical points; `entities` says which of the target's cells or facets each is in. */
export type Sampler = (points: Float64Array, entities: Int32Array) => Float64Array;

export function fillSpace(space: Space, values: Float64Array, dataDegree: number, sampler: Sampler): void {
  const { mesh } = space;
  const entities = space.descriptor.space.family === "Real" ? Int32Array.of(0) : entitiesOf(space);
  const scheme = ownScheme(space, entities, dataDegree);
  const { pointCount } = scheme;
  const map = new AffineMap(mesh, space.facets !== undefined);
  const sample = (start: number, end: number): Float64Array => {
    const owners = new Int32Array((end - start) * pointCount);
    const points = new Float64Array(owners.length * mesh.dimension);
    for (let place = 0; place < owners.length; place++) {
      owners[place] = entities[start + ((place / pointCount) | 0)];
      map.moveTo(owners[place]).toPhysical(scheme.points, place % pointCount, points, place);
    }
    return sampler(points, owners);
  };
  interpolate(space, scheme, [...allIndices(space.blocks)], sample, (index, value) => (values[index] = value));
}

/** From reference points in cells to the nearest facet of the space on each cell; -1 where a cell has none. */
function ontoFacets(
  { mesh, facets }: Space,
  cells: Int32Array,
  reference: Float64Array,
): { entities: Int32Array; points: Float64Array; gaps: Float64Array } {
  const { dimension } = mesh;
  const points = new Float64Array(cells.length * (dimension - 1));
  const gaps = new Float64Array(cells.length).fill(Infinity);
  const entities = cells.map((cell, point) => {
    const tail = [...reference.subarray(point * dimension, (point + 1) * dimension)];
    const barycentric = [tail.reduce((rest, value) => rest - value, 1), ...tail];
    let nearest = -1;
    barycentric.forEach((weight, local) => {
      const facet = mesh.facets.ofCells[cell * (dimension + 1) + local];
      if ((facets?.rows[facet] ?? -1) < 0 || Math.abs(weight) >= gaps[point]) return;
      [nearest, gaps[point]] = [facet, Math.abs(weight)];
      points.set(
        barycentric
          .filter((_, other) => other !== local)
          .slice(1)
          .map((value) => value / (1 - weight)),
        point * (dimension - 1),
      );
    });
    return nearest;
  });
  return { entities, points, gaps };
}

export function describePoint(points: Float64Array, point: number, dimension: number): string {
  return `(${[...points.subarray(point * dimension, (point + 1) * dimension)].join(", ")})`;
}

const OFF_THE_FACET = 1e-8;

/** Block values at any physical points where the field lives. */
export function evaluateAt(field: DiscreteField, physical: Float64Array): Float64Array {
  const { space } = field;
  const { mesh, facets } = space;
  const within = facets ? new Uint8Array(mesh.cellCount) : space.region;
  for (const half of facets?.halves ?? []) (within as Uint8Array)[cellOf(mesh, half)] = 1;
  const { cells, reference } = locatePoints(mesh, physical, within);
  const onFacets = facets && !cells.includes(-1) ? ontoFacets(space, cells, reference) : undefined;
  const outside = onFacets ? onFacets.gaps.findIndex((gap) => gap > OFF_THE_FACET) : cells.indexOf(-1);
  if (outside >= 0) {
    throw new WeakformError(
      `the point ${describePoint(physical, outside, mesh.dimension)} is not where '${space.descriptor.name}' lives`,
    );
  }
  return onFacets
    ? evaluateScattered(field, onFacets.entities, onFacets.points)
    : evaluateScattered(field, cells, reference);
}

/** Samples a field whose mesh is the target's, or one that it was refined from; `ancestors` maps the cells. */
export function nestedSampler(source: DiscreteField, target: Space, ancestors?: Int32Array): Sampler {
  const { mesh } = target;
  const map = new AffineMap(source.space.mesh);
  return (points, entities) => {
    const reference = new Float64Array(points.length);
    const cells = entities.map((entity) => {
      const cell = target.facets ? cellOf(mesh, target.facets.halves[target.facets.rows[entity]]) : entity;
      return ancestors ? ancestors[cell] : cell;
    });
    for (let point = 0; point < cells.length; point++)
      map.moveTo(cells[point]).toReference(points, point, reference, point);
    if (!source.space.facets) return evaluateScattered(source, cells, reference);
    const onFacets = ontoFacets(source.space, cells, reference);
    return evaluateScattered(source, onFacets.entities, onFacets.points);
  };
}

/** Exact where the spaces are nested. */
export function prolong(source: DiscreteField, target: DiscreteField, ancestors: Int32Array): void {
  fillSpace(
    target.space,
    target.values,
    target.space.element.polynomialDegree,
    nestedSampler(source, target.space, ancestors),
  );
}
