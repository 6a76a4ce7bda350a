// Looks at the null vectors of a system as functions of one field, to recognise what has been left free.
import { addMultiple, divide, dot, maxNorm } from "../../linalg/vectors.js";
import { cellMeasure, facetMeasure } from "../../mesh/geometry.js";
import { CellMap } from "../../mesh/mapping.js";
import { realFields } from "../../space/complex.js";
import { evaluateOnEntities, toComponents } from "../../space/evaluate.js";
import { entitiesOf, type Space } from "../../space/space.js";

export interface NullFunction {
  /** Where it is not zero. */
  readonly shape: "constant" | "rigid" | "other";
  /** Whether it is zero on part of the domain. */
  readonly partial: boolean;
  /** The integral of each component, over that of the largest modulus. */
  readonly means: readonly number[];
}

const NEGLIGIBLE = 1e-5;

/** The share of `values` that lies outside the span of the modes, which are overwritten. */
function misfit(values: Float64Array, modes: Float64Array[]): number {
  const rest = values.slice();
  modes.forEach((mode, index) => {
    for (const earlier of modes.slice(0, index)) addMultiple(mode, -dot(earlier, mode), earlier);
    divide(mode, Math.sqrt(dot(mode, mode)) || 1);
    addMultiple(rest, -dot(mode, rest), mode);
  });
  return maxNorm(rest) / maxNorm(values);
}

/** Of a complex function, the larger part is looked at. */
export function inspectNullFunction(whole: Space, vector: Float64Array): NullFunction {
  const [{ space, values: coefficients }] = realFields({ space: whole, values: vector }).sort(
    (a, b) => maxNorm(b.values) - maxNorm(a.values),
  );
  const { mesh, element, facets, descriptor } = space;
  const { dimension } = mesh;
  const entities = entitiesOf(space);
  const { points, weights } = element.cell.quadrature(Math.max(2, element.polynomialDegree));
  const values = toComponents(space, evaluateOnEntities({ space, values: coefficients }, entities, points));
  const width = values.length / (entities.length * weights.length);
  const positions = new Float64Array(entities.length * weights.length * dimension);
  const reached = new Uint8Array(entities.length);
  const map = new CellMap(mesh, facets !== undefined);
  const [means, largest] = [new Array<number>(width).fill(0), maxNorm(values)];
  let modulus = 0;
  entities.forEach((entity, row) => {
    const measure = (facets ? facetMeasure : cellMeasure)(mesh, entity);
    weights.forEach((weight, point) => {
      const place = row * weights.length + point;
      const value = values.subarray(place * width, (place + 1) * width);
      map.moveTo(entity).toPhysical(points, point, positions, place);
      value.forEach((entry, component) => (means[component] += measure * weight * entry));
      modulus += measure * weight * maxNorm(value);
      if (maxNorm(value) > NEGLIGIBLE * largest) reached[row] = 1;
    });
  });

  const mode = (value: (component: number, at: number) => number): Float64Array =>
    values.map((_, index) => {
      const place = Math.floor(index / width);
      return reached[Math.floor(place / weights.length)] ? value(index % width, place * dimension) : 0;
    });
  const translations = means.map((_, axis) => mode((component) => Number(component === axis)));
  const rotations = (): Float64Array[] =>
    means.slice(dimension === 2 ? 1 : 0).map((_, a) => {
      const b = (a + 1) % dimension;
      return mode((component, at) => (component === a ? -positions[at + b] : component === b ? positions[at + a] : 0));
    });
  const moves = descriptor.space.shape.length === 1 && width === dimension;
  const fits = (modes: Float64Array[]): boolean => misfit(values, modes) < 10 * NEGLIGIBLE;
  return {
    shape: fits(translations) ? "constant" : moves && fits([...translations, ...rotations()]) ? "rigid" : "other",
    partial: reached.includes(0),
    means: means.map((mean) => mean / modulus),
  };
}
