// Degrees of freedom on one entity. They are defined through the list of its vertices alone, so every cell that shares
// the entity can see the same ones.

import { entityCell, type ReferenceCell, simplex } from "./cell.js";
import type { PhysicalCell } from "./element.js";
import { boxIndices } from "./polynomials/legendre.js";
import { multiIndices } from "./polynomials/orthonormal.js";
import { completeSpace, tabulator, type PolynomialSpace } from "./polynomials/spaces.js";
import { productRule, simplexRule } from "./quadrature/simplex.js";

/** `count` functionals, as weighted values at points that are given in the entity's own coordinates. */
export interface Functionals {
  readonly count: number;
  readonly pointCount: number;
  readonly points: Float64Array;
  /** `[functional][point][component]`, with components in the cell's reference frame. */
  readonly weights: Float64Array;
}

export const noFunctionals: Functionals = {
  count: 0,
  pointCount: 0,
  points: new Float64Array(0),
  weights: new Float64Array(0),
};

export function pointValues(count: number, points: Float64Array): Functionals {
  const weights = new Float64Array(count * count);
  for (let point = 0; point < count; point++) weights[point * count + point] = 1;
  return { count, pointCount: count, points, weights };
}

/** The values at those points of the equispaced lattice that lie strictly inside the entity. */
export function latticeValues({ dimension, isProduct }: ReferenceCell, degree: number): Functionals {
  // On a simplex the first entry of each index is the barycentric coordinate of vertex 0, which is implied.
  const nodes = isProduct
    ? boxIndices(new Array(dimension).fill(degree - 2))
    : multiIndices(dimension + 1, degree - dimension - 1).map((index) => index.slice(1));
  return pointValues(
    nodes.length,
    Float64Array.from(nodes.flat(), (steps) => (steps + 1) / degree),
  );
}

/** The integrals against each function of `tests`, whose component i acts along `directions[i]`. */
export function moments(
  tests: PolynomialSpace,
  directions: readonly (readonly number[])[],
  dataDegree: number,
): Functionals {
  const count = tests.functions.length;
  if (count === 0) return noFunctionals;
  const rule = (tests.isProduct ? productRule : simplexRule)(tests.dimension, dataDegree + tests.degree);
  const table = tabulator(tests)(rule.points);
  const [pointCount, valueSize] = [rule.weights.length, directions[0].length];
  const weights = new Float64Array(count * pointCount * valueSize);
  for (let test = 0; test < count; test++) {
    for (let point = 0; point < pointCount; point++) {
      for (let direction = 0; direction < directions.length; direction++) {
        const weight = rule.weights[point] * table[(point * count + test) * directions.length + direction];
        for (let component = 0; component < valueSize; component++) {
          weights[(test * pointCount + point) * valueSize + component] += weight * directions[direction][component];
        }
      }
    }
  }
  return { count, pointCount, points: rule.points, weights };
}

/** The unit vectors. */
export const axesOf = (length: number): number[][] =>
  Array.from({ length }, (_, axis) => Array.from({ length }, (_, other) => Number(other === axis)));

/** The mean over an entity, of the component along each direction. */
export function means(
  entityDimension: number,
  directions: readonly (readonly number[])[],
  dataDegree: number,
): Functionals {
  const integrals = moments(completeSpace(entityDimension, 0, directions.length), directions, dataDegree);
  const { measure } = simplex(entityDimension);
  return { ...integrals, weights: integrals.weights.map((weight) => weight / measure) };
}

/** The functionals of both, on one entity. */
export function joinFunctionals(first: Functionals, second: Functionals): Functionals {
  if (first.count === 0 || second.count === 0) return first.count === 0 ? second : first;
  const [before, after] = [first, second].map(({ weights, count }) => weights.length / count);
  const count = first.count + second.count;
  const weights = new Float64Array(count * (before + after));
  for (let row = 0; row < count; row++) {
    const [own, width, index] = row < first.count ? [first, before, row] : [second, after, row - first.count];
    weights.set(
      own.weights.subarray(index * width, (index + 1) * width),
      row * (before + after) + (own === first ? 0 : before),
    );
  }
  const points = Float64Array.from([...first.points, ...second.points]);
  return { count, pointCount: first.pointCount + second.pointCount, points, weights };
}

/** The edges along the entity's own axes. The covariant map keeps products with them. */
export function tangentsOf(cell: ReferenceCell, vertices: readonly number[]): number[][] {
  const origin = cell.vertices[vertices[0]];
  return entityCell(cell, vertices).axes.map((end) =>
    cell.vertices[vertices[end]].map((value, axis) => value - origin[axis]),
  );
}

/** The vector n with n·u = det[u, tangents]. The contravariant map, with its signed determinant, keeps that product. */
export const normalOf = (cell: ReferenceCell, vertices: readonly number[]): number[] =>
  acrossTangents(tangentsOf(cell, vertices));

export function acrossTangents([s, t]: readonly (readonly number[])[]): number[] {
  if (s === undefined) return [1];
  if (t === undefined) return [s[1], -s[0]];
  return [s[1] * t[2] - s[2] * t[1], s[2] * t[0] - s[0] * t[2], s[0] * t[1] - s[1] * t[0]];
}

/** The edges of a physical cell's entity, as `tangentsOf` gives them on the reference cell. */
export const edgesOf = ({ vertices }: PhysicalCell, [first, ...others]: readonly number[]): number[][] =>
  others.map((vertex) => vertices[vertex].map((value, axis) => value - vertices[first][axis]));

export const unit = (vector: readonly number[]): number[] => vector.map((entry) => entry / Math.hypot(...vector));
