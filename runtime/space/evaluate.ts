// The values of a field at points.
import { pointCount } from "../element/quadrature/simplex.js";
import { spanOf } from "../element/tables.js";
import { CellMap } from "../mesh/mapping.js";
import type { Space } from "./space.js";
import { basisOn } from "./transformed.js";

export interface DiscreteField {
  readonly space: Space;
  readonly values: Float64Array;
}

const BATCH = 8192;

/** How many numbers the blocks of a space hold at one point. */
export const blockWidth = (space: Space): number => space.blocks * space.element.valueSize;

/** Gives the physical value of each block, from a table of the reference basis. */
function evaluator({
  space,
  values,
}: DiscreteField): (
  entity: number,
  points: Float64Array,
  table: Float64Array,
  point: number,
  result: Float64Array,
  place: number,
) => void {
  const { element, blocks, nodes, facets, coarse, signs } = space;
  const { size, valueSize, mapping } = spanOf(element);
  const map = new CellMap(space.mesh);
  const local = new Float64Array(blocks * size);
  let loaded = -1;
  const load = (entity: number): void => {
    const row = facets ? facets.rows[entity] : entity;
    // Each basis function of the space may be a combination of the tabulated ones.
    const combination = coarse?.prolongation(row) ?? (element.transformation && basisOn(space, row));
    const [dofStep, basisStep] = coarse ? [1, size] : [size, 1];
    for (let block = 0; block < blocks; block++) {
      for (let basis = 0; basis < size; basis++) {
        let value = combination ? 0 : values[nodes[row * size + basis] * blocks + block];
        for (let dof = 0; combination && dof < element.size; dof++)
          value +=
            combination[dof * dofStep + basis * basisStep] * values[nodes[row * element.size + dof] * blocks + block];
        local[block * size + basis] = signs ? signs[row * size + basis] * value : value;
      }
    }
    if (mapping !== "identity") map.moveTo(entity);
    loaded = entity;
  };
  return (entity, points, table, point, result, place) => {
    if (entity !== loaded) load(entity);
    map.at(points, point);
    for (let block = 0; block < blocks; block++) {
      const at = (place * blocks + block) * valueSize;
      for (let component = 0; component < valueSize; component++) {
        let sum = 0;
        for (let basis = 0; basis < size; basis++)
          sum += local[block * size + basis] * table[(point * size + basis) * valueSize + component];
        result[at + component] = sum;
      }
      map.pushForward(mapping, result, at);
    }
  };
}

/** Block values `[entity][point][block][component]`, at the same reference points on each entity. */
export function evaluateOnEntities(field: DiscreteField, entities: Int32Array, points: Float64Array): Float64Array {
  const { element } = field.space;
  const count = pointCount(points, element.dimension);
  const table = element.tabulate(points);
  const evaluate = evaluator(field);
  const result = new Float64Array(entities.length * count * blockWidth(field.space));
  for (let position = 0; position < entities.length; position++) {
    for (let point = 0; point < count; point++)
      evaluate(entities[position], points, table, point, result, position * count + point);
  }
  return result;
}

/** Block values `[point][block][component]`, each point in an entity of its own. */
export function evaluateScattered(field: DiscreteField, entities: Int32Array, points: Float64Array): Float64Array {
  const { element } = field.space;
  const evaluate = evaluator(field);
  const result = new Float64Array(entities.length * blockWidth(field.space));
  for (let start = 0; start < entities.length; start += BATCH) {
    const end = Math.min(entities.length, start + BATCH);
    const own = points.subarray(start * element.dimension, end * element.dimension);
    const table = element.tabulate(own);
    for (let point = start; point < end; point++)
      evaluate(entities[point], own, table, element.dimension === 0 ? 0 : point - start, result, point);
  }
  return result;
}

function convert(
  values: Float64Array,
  valueSize: number,
  from: number,
  to: number,
  weight: (from: number, to: number) => number,
): Float64Array {
  if (from === to) return values;
  const count = values.length / (from * valueSize);
  const result = new Float64Array(count * to * valueSize);
  for (let source = 0; source < from; source++) {
    for (let target = 0; target < to; target++) {
      const factor = weight(source, target);
      for (let point = 0; factor !== 0 && point < count; point++)
        result[point * to + target] += factor * values[point * from + source];
    }
  }
  return result;
}

/** From block values to values of the field's whole shape. They differ only for symmetric, skew and traceless spaces. */
export function toComponents({ layout: { embedding }, element }: Space, values: Float64Array): Float64Array {
  return convert(
    values,
    element.valueSize,
    embedding.length,
    embedding[0].length,
    (block, slot) => embedding[block][slot],
  );
}

export function toBlocks({ layout: { extraction }, element }: Space, values: Float64Array): Float64Array {
  return convert(
    values,
    element.valueSize,
    extraction[0].length,
    extraction.length,
    (slot, block) => extraction[block][slot],
  );
}
