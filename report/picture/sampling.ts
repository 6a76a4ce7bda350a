// A field between its nodes: it is sampled once on a lattice of each entity, and interpolated from there.
import type { ReferenceCell } from "../../runtime/element/cell.js";
import { lattice, latticePoints } from "../../runtime/element/lattice.js";
import { pointCount } from "../../runtime/element/quadrature/simplex.js";
import type { SampledField } from "../../runtime/study/results.js";
import { componentCount, lengthAt } from "../../runtime/study/sampled.js";
import type { Canvas } from "./canvas.js";

const mostSamples = 2_000_000;

interface Interpolant {
  readonly bytes: number;
  /** Writes the components at a point, unless the entity was not sampled. */
  evaluate(entity: number, points: ArrayLike<number>, first: number, result: Float64Array, place: number): void;
}

/** Turns values at the nodes into their forward differences along each axis, which are the coefficients of Newton's form. */
function takeDifferences(samples: Float64Array, nodes: readonly number[][], degree: number, components: number): void {
  const numbers = new Map(nodes.map((node, number) => [String(node), number]));
  const steps: number[] = [];
  for (const axis of nodes[0].keys()) {
    for (let order = 1; order <= degree; order++) {
      for (const [number, node] of [...nodes.entries()].reverse())
        if (node[axis] >= order) steps.push(number, numbers.get(String(node.with(axis, node[axis] - 1))) as number);
    }
  }
  for (let entity = 0; entity < samples.length; entity += nodes.length * components) {
    for (let first = entity; first < entity + components; first++)
      for (let at = 0; at < steps.length; at += 2)
        samples[first + steps[at] * components] -= samples[first + steps[at + 1] * components];
  }
}

function interpolantOf(field: SampledField, cell: ReferenceCell, entities: Int32Array, most: number): Interpolant {
  const components = componentCount(field);
  // So many entities are a few pixels each, too few to show a high degree.
  let degree = field.degree;
  while (degree > 1 && entities.length * lattice(cell, degree).length > most) degree--;
  const samples = entities.length > 0 ? field.sample(entities, latticePoints(cell, degree)) : new Float64Array(0);
  const rows = new Int32Array((entities.at(-1) ?? -1) + 1).fill(-1);
  entities.forEach((entity, row) => (rows[entity] = row));
  const nodes = lattice(cell, degree);
  takeDifferences(samples, nodes, degree, components);
  const { dimension } = cell;
  const [size, stride, shrink] = [nodes.length * components, degree + 1, Number(!cell.isProduct)];
  // Three nested sums, of which the outer ones have a single term on a cell of lower dimension.
  const [outerEnd, middleEnd, innerEnd] = [3, 2, 1].map((least) => (dimension >= least ? degree : 0));
  const binomials = new Float64Array(3 * stride).fill(1);
  const reciprocals = Float64Array.from({ length: degree }, (_, order) => 1 / (order + 1));
  return {
    bytes: samples.byteLength + rows.byteLength,
    evaluate(entity, points, first, result, place) {
      if (entity < 0 || entity >= rows.length || rows[entity] < 0) return;
      if (degree === 0) {
        for (let at = 0; at < components; at++) result[place * components + at] = samples[rows[entity] * size + at];
        return;
      }
      for (let axis = 0; axis < dimension; axis++) {
        const steps = degree * points[first + axis];
        for (let order = 0, at = (3 - dimension + axis) * stride; order < degree; order++, at++)
          binomials[at + 1] = binomials[at] * (steps - order) * reciprocals[order];
      }
      for (let component = 0; component < components; component++) {
        let sum = 0;
        let slot = rows[entity] * size + component;
        for (let outer = 0; outer <= outerEnd; outer++) {
          for (let middle = 0; middle <= middleEnd - shrink * outer; middle++) {
            let line = 0;
            for (let inner = 0, end = innerEnd - shrink * (outer + middle); inner <= end; inner++, slot += components)
              line += binomials[2 * stride + inner] * samples[slot];
            sum += line * binomials[outer] * binomials[stride + middle];
          }
        }
        result[place * components + component] = sum;
      }
    },
  };
}

/** Those of a field's entities that own a pixel. */
export function visibleEntities({ entities }: SampledField, canvas: Canvas): Int32Array {
  const seen = new Uint8Array((entities.at(-1) ?? -1) + 1);
  const shown = canvas.entities;
  for (let pixel = 0; pixel < shown.length; pixel++)
    if (shown[pixel] >= 0 && shown[pixel] < seen.length) seen[shown[pixel]] = 1;
  return entities.filter((entity) => seen[entity] === 1);
}

/** A field's values `[pixel][component]`, NaN where it is not seen. With a stride, only of every so many pixels. */
export function valuesAtPixels(field: SampledField, canvas: Canvas, stride = 1): Float64Array {
  const { entities, reference, cell } = canvas;
  const { evaluate } = interpolantOf(field, cell, visibleEntities(field, canvas), mostSamples);
  const values = new Float64Array(Math.ceil(entities.length / stride) * componentCount(field)).fill(NaN);
  for (let pixel = 0; pixel < entities.length; pixel += stride)
    evaluate(entities[pixel], reference, 3 * pixel, values, pixel / stride);
  return values;
}

/** What colours a field: a scalar itself, or else its length. */
export function magnitudes(field: SampledField, values: Float64Array): Float64Array {
  if (field.shape.length === 0) return values;
  const components = componentCount(field);
  const lengths = new Float64Array(values.length / components);
  for (let at = 0; at < lengths.length; at++) lengths[at] = lengthAt(values, at * components, components);
  return lengths;
}

/** A copy that outlasts the solution. It is NaN but on the entities that are kept. */
export function frozen(
  field: SampledField,
  cell: ReferenceCell,
  kept: Int32Array,
  most = mostSamples / 8,
): SampledField & { bytes: number } {
  const { evaluate, bytes } = interpolantOf(field, cell, kept, most);
  return { ...field, bytes, sample: sampler(evaluate, cell.dimension, componentCount(field)) };
}

/** Apart from `frozen`, so that it holds on to nothing of the solution. */
function sampler(evaluate: Interpolant["evaluate"], dimension: number, components: number): SampledField["sample"] {
  return (entities, points) => {
    const count = pointCount(points, dimension);
    const values = new Float64Array(entities.length * count * components).fill(NaN);
    for (let place = 0; place < entities.length * count; place++)
      evaluate(entities[Math.floor(place / count)], points, (place % count) * dimension, values, place);
    return values;
  };
}
