// What pictures, tables and VTU files need of sampled fields.
import { pointCount } from "../element/quadrature/simplex.js";
import { allIndices } from "../mesh/indices.js";
import { CellMap } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import type { SampledField } from "./results.js";

const pointsPerBatch = 1 << 16;

export const componentCount = ({ shape }: Pick<SampledField, "shape">): number =>
  shape.reduce((size, extent) => size * extent, 1);

/** As a file would write them: `u`, `u[0]` or `sigma[0,1]`. */
export function componentNames({ name, shape }: SampledField): string[] {
  const indices = (at: number): number[] => (shape.length === 1 ? [at] : [Math.floor(at / shape[1]), at % shape[1]]);
  if (shape.length === 0) return [name];
  return Array.from({ length: componentCount({ shape }) }, (_, at) => `${name}[${indices(at).join(",")}]`);
}

/** The coordinates, as a field. Whatever draws or writes a mesh learns its geometry from here. */
export function positionField(mesh: Mesh, on: SampledField["on"]): SampledField {
  const { dimension } = mesh;
  const onFacets = on === "facets";
  const map = new CellMap(mesh, onFacets);
  return {
    name: "x",
    shape: [dimension],
    degree: mesh.data.order ?? 1,
    continuous: true,
    on,
    entities: allIndices(onFacets ? mesh.facets.count : mesh.cellCount),
    sample(entities, points) {
      const count = pointCount(points, dimension - Number(onFacets));
      const positions = new Float64Array(entities.length * count * dimension);
      for (let index = 0; index < entities.length; index++) {
        map.moveTo(entities[index]);
        for (let point = 0; point < count; point++) map.toPhysical(points, point, positions, index * count + point);
      }
      return positions;
    },
  };
}

/** Runs of the entities, short enough that their samples take little memory. */
export function* batches(entities: Int32Array, pointsEach: number): Generator<Int32Array> {
  const size = Math.ceil(pointsPerBatch / pointsEach);
  for (let start = 0; start < entities.length; start += size) yield entities.subarray(start, start + size);
}

/** The Euclidean length of `count` values from `start` on. */
export function lengthAt(values: ArrayLike<number>, start: number, count: number): number {
  let sum = 0;
  for (let slot = start; slot < start + count; slot++) sum += values[slot] * values[slot];
  if (sum !== Infinity && !(sum < 1e-280)) return Math.sqrt(sum);
  // The squares overflow or vanish.
  let length = 0;
  for (let slot = start; slot < start + count; slot++)
    if (values[slot] !== 0) length = Math.hypot(length, values[slot]);
  return length;
}
