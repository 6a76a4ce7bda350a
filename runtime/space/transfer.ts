// Fills a space from a function of position, or from a field on the same mesh, a coarser one or any other.
import { depthOf } from "../element/cell.js";
import { pointCount as countPoints } from "../element/quadrature/simplex.js";
import { coordinateElement } from "../element/space-tree.js";
import { WeakformError } from "../errors.js";
import { allIndices } from "../mesh/indices.js";
import { locatePoints } from "../mesh/search/locate.js";
import { CellMap } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf } from "../mesh/select/parts.js";
import { oppositeHalf, placeOf } from "../mesh/topology.js";
import { type DiscreteField, evaluateScattered } from "./evaluate.js";
import { interpolate, ownScheme } from "./interpolate.js";
import { jetsFromValues } from "./jets.js";
import { entitiesOf, type Space } from "./space.js";

/** Gives block values at physical points; `entities` says which of the target's cells or facets each is in. */
export type Sampler = (points: Float64Array, entities: Int32Array) => Float64Array;

export function fillSpace(space: Space, values: Float64Array, dataDegree: number, sampler: Sampler): void {
  const { mesh } = space;
  const entities = space.element.global ? Int32Array.of(0) : entitiesOf(space);
  const scheme = ownScheme(space, entities, dataDegree);
  const jets = space.element.physicalOrder ? jetsFromValues(space, scheme.points) : undefined;
  const reference = jets?.nodes ?? scheme.points;
  const pointCount = countPoints(reference, space.element.dimension);
  const map = new CellMap(mesh, space.facets !== undefined);
  const sample = (start: number, end: number): Float64Array => {
    const owners = new Int32Array((end - start) * pointCount);
    const points = new Float64Array(owners.length * mesh.dimension);
    for (let place = 0; place < owners.length; place++) {
      owners[place] = entities[start + ((place / pointCount) | 0)];
      map.moveTo(owners[place]).toPhysical(reference, place % pointCount, points, place);
    }
    const values = sampler(points, owners);
    return jets?.differentiate(values, entities.subarray(start, end)) ?? values;
  };
  interpolate(space, scheme, [...allIndices(space.blocks)], sample, (index, value) => (values[index] = value));
}

/**
 * Moves each point a fraction of the way to the centroid of its cell or facet. Nodes lie on the borders between those,
 * where a discontinuous field has several values; the moved point says which one is meant.
 */
export function towardsCentroids(
  { mesh, facets, element }: Space,
  points: Float64Array,
  entities: Int32Array,
  fraction: number,
): Float64Array {
  const map = new CellMap(mesh, facets !== undefined);
  const middle = element.cell.centroid;
  const centroids = new Float64Array(points.length);
  entities.forEach((entity, point) => map.moveTo(entity).toPhysical(middle, 0, centroids, point));
  return points.map((value, entry) => value + fraction * (centroids[entry] - value));
}

/** Each point on whichever of its candidate half-facets is nearest to its guide; `gaps` are in reference coordinates. */
function ontoFacets(
  { mesh }: Space,
  candidates: (point: number) => readonly number[],
  physical: Float64Array,
  guides: Float64Array,
): { entities: Int32Array; points: Float64Array; gaps: Float64Array } {
  const { dimension, cell } = mesh;
  const [map, hats] = [new CellMap(mesh), coordinateElement(cell)];
  const reference = new Float64Array(dimension);
  /** The point's level over the half-facet, and the facet's point that it lies over. */
  const seenFrom = (half: number, source: Float64Array, point: number): { across: number; along: number[] } => {
    if (!map.moveTo(cellOf(mesh, half)).toReference(source, point, reference, 0))
      return { across: Infinity, along: [] };
    const place = cell.places[placeOf(mesh, half)];
    const { constant, slope } = cell.levels[half % cell.facetCount];
    const across = slope.reduce((level, rate, axis) => level + rate * reference[axis], constant);
    const values = hats.tabulate(reference);
    const along = cell.facet.axes.map(
      (_, axis) =>
        place.reduce((sum, corner, own) => sum + values[corner] * cell.facet.vertices[own][axis], 0) / (1 - across),
    );
    return { across, along };
  };
  const gaps = new Float64Array(physical.length / dimension).fill(Infinity);
  const points = new Float64Array(gaps.length * (dimension - 1));
  const entities = allIndices(gaps.length).map((point) => {
    let nearest = -1;
    for (const half of candidates(point)) {
      const { across, along } = seenFrom(half, guides, point);
      const gap = Math.max(Math.abs(across), -depthOf(cell.facet, along));
      if (gap < gaps[point]) [nearest, gaps[point]] = [half, gap];
    }
    if (nearest < 0) return -1;
    points.set(seenFrom(nearest, physical, point).along, point * (dimension - 1));
    return mesh.facets.ofCells[nearest];
  });
  return { entities, points, gaps };
}

function evaluateInCells(field: DiscreteField, cells: Int32Array, physical: Float64Array): Float64Array {
  const map = new CellMap(field.space.mesh);
  const reference = new Float64Array(physical.length);
  cells.forEach((cell, point) => map.moveTo(cell).toReference(physical, point, reference, point));
  return evaluateScattered(field, cells, reference);
}

export function describePoint(points: Float64Array, point: number, dimension: number): string {
  return `(${[...points.subarray(point * dimension, (point + 1) * dimension)].join(", ")})`;
}

/** In reference coordinates. A point of the true curve misses a curved facet a little. */
const OFF_THE_FACET = { straight: 1e-8, curved: 2e-3 };

/** The half-facets that touch each cell. A cell that holds a point on a facet need not hold that facet. */
function halvesAround(mesh: Mesh, halves: Int32Array): (cell: number) => number[] {
  const { cells } = mesh;
  const { vertexCount: corners, facetCount, entities, dimension } = mesh.cell;
  const byVertex: number[][] = [];
  // On a seam, a facet lies in two places.
  const twins = mesh.glued ? halves.map((half) => oppositeHalf(mesh.facets, half)).filter((half) => half >= 0) : [];
  for (const half of [...halves, ...twins]) {
    for (const corner of entities[dimension - 1][half % facetCount])
      (byVertex[cells[cellOf(mesh, half) * corners + corner]] ??= []).push(half);
  }
  return (cell) =>
    cell < 0 ? [] : [...cells.subarray(cell * corners, (cell + 1) * corners)].flatMap((at) => byVertex[at] ?? []);
}

/** Block values at any physical points where the field lives, each from the cell or facet that holds its guide. */
export function evaluateAt(field: DiscreteField, physical: Float64Array, guides = physical): Float64Array {
  const { space } = field;
  const { mesh, facets } = space;
  const { cells } = locatePoints(mesh, guides, space.region);
  const around = facets && halvesAround(mesh, facets.halves);
  const onFacets = around && ontoFacets(space, (point) => around(cells[point]), physical, guides);
  const allowed = OFF_THE_FACET[mesh.data.order ? "curved" : "straight"];
  const outside = onFacets ? onFacets.gaps.findIndex((gap) => gap > allowed) : cells.indexOf(-1);
  if (outside >= 0) {
    throw new WeakformError(
      `the point ${describePoint(physical, outside, mesh.dimension)} is not where '${space.descriptor.name}' lives`,
    );
  }
  return onFacets
    ? evaluateScattered(field, onFacets.entities, onFacets.points)
    : evaluateInCells(field, cells, physical);
}

/** Samples a field whose mesh is the target's, or one that it was refined from; `ancestors` maps the cells. */
export function nestedSampler(source: DiscreteField, target: Space, ancestors?: Int32Array): Sampler {
  const { mesh, facets } = source.space;
  const locals = [...allIndices(mesh.cell.facetCount)];
  // The points of a seam's facet are given on its first half.
  const sideOf = (facet: number): number =>
    target.mesh.glued
      ? target.mesh.facets.halves[2 * facet]
      : (target.facets?.halves[target.facets.rows[facet]] as number);
  return (points, entities) => {
    const cells = entities.map((entity) => {
      const cell = target.facets ? cellOf(target.mesh, sideOf(entity)) : entity;
      return ancestors ? ancestors[cell] : cell;
    });
    if (!facets) return evaluateInCells(source, cells, points);
    const candidates = (point: number): number[] =>
      locals
        .map((local) => cells[point] * locals.length + local)
        .filter((half) => facets.rows[mesh.facets.ofCells[half]] >= 0);
    const onFacets = ontoFacets(source.space, candidates, points, towardsCentroids(target, points, entities, 1));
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
