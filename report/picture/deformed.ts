// A body moved by a vector field.
import { coordinateElement } from "../../runtime/element/space-tree.js";
import { cellDeterminant, extent } from "../../runtime/mesh/geometry.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField } from "../../runtime/study/results.js";
import { batches, lengthAt } from "../../runtime/study/sampled.js";
import { rangesOf } from "../extremes.js";
import { type Body, bodyOf } from "./body.js";

export const isVectorField = ({ on, shape }: SampledField, { dimension }: Mesh): boolean =>
  dimension > 1 && on === "cells" && shape.length === 1 && shape[0] === dimension;

/** Fields with a Piola map are fluxes and circulations, and move nothing. */
export const mayDisplace = (field: SampledField, mesh: Mesh): boolean =>
  isVectorField(field, mesh) && (field.mapping === "identity" || /^disp/i.test(field.name));

/** No file says what a field means. One is taken for a displacement by its name, or if no pressure stands beside it. */
export function isDisplacement(field: SampledField, fields: readonly SampledField[], mesh: Mesh): boolean {
  const suggestsFlow = ({ name, shape, mapping, on }: SampledField): boolean =>
    /^(p|pressure|velocity)(?![a-z])/i.test(name) || (shape.length === 0 && on === "cells" && mapping !== undefined);
  return mayDisplace(field, mesh) && (/^disp/i.test(field.name) || !fields.some(suggestsFlow));
}

/** `[vertex][axis]`: the mean over the cells that meet there. */
function atVertices(field: SampledField, { cell, cells, dimension, vertexCount }: Mesh): Float64Array {
  const sums = new Float64Array(vertexCount * dimension);
  const counts = new Int32Array(vertexCount);
  for (const batch of batches(field.entities, cell.vertexCount)) {
    const values = field.sample(batch, Float64Array.from(cell.vertices.flat()));
    for (let node = 0; node < batch.length * cell.vertexCount; node++) {
      const vertex = cells[batch[Math.floor(node / cell.vertexCount)] * cell.vertexCount + (node % cell.vertexCount)];
      if (!Number.isFinite(lengthAt(values, node * dimension, dimension))) continue;
      counts[vertex]++;
      for (let axis = 0; axis < dimension; axis++) sums[vertex * dimension + axis] += values[node * dimension + axis];
    }
  }
  return sums.map((sum, slot) => sum / (counts[Math.floor(slot / dimension)] || 1));
}

/** A field that jumps would tear the cells apart, so it is averaged at the vertices. */
function joined(field: SampledField, mesh: Mesh): SampledField["sample"] {
  if (field.continuous) return field.sample;
  const { cell, cells, dimension } = mesh;
  const means = atVertices(field, mesh);
  const corners = cell.vertexCount;
  return (entities, points) => {
    const hats = coordinateElement(cell).tabulate(points);
    return new Float64Array(entities.length * points.length).map((_, slot) => {
      const first = entities[Math.floor(slot / points.length)] * corners;
      const point = Math.floor((slot % points.length) / dimension);
      let sum = 0;
      for (let corner = 0; corner < corners; corner++)
        sum += hats[point * corners + corner] * means[cells[first + corner] * dimension + (slot % dimension)];
      return sum;
    });
  };
}

function turnsCellsOver(field: SampledField, mesh: Mesh): boolean {
  const { dimension, cell, cells } = mesh;
  const coordinates = atVertices(field, mesh).map((shift, slot) => shift + mesh.coordinates[slot]);
  const moved = { dimension, cell, cells, coordinates };
  return field.entities.some((entity) => !(cellDeterminant(mesh, entity) * cellDeterminant(moved, entity) > 0));
}

/** 1 if the true shape is plain to see and whole; or else a round factor that moves a point by up to a tenth of the domain. */
export function magnification(instants: readonly SampledField[], mesh: Mesh): number {
  const sizes = instants.map(
    (field) => rangesOf({ ...field, degree: Math.min(2, field.degree) }, mesh)[mesh.dimension][1],
  );
  const share = Math.max(0, ...sizes.filter(Number.isFinite)) / extent(mesh).diameter;
  // The size of a mode means nothing.
  const mayBeTrue = !instants[0].mode && share > 0.03 && share < 1.5;
  if (share < 1e-300 || (mayBeTrue && !instants.some((field) => turnsCellsOver(field, mesh)))) return 1;
  const decade = 10 ** Math.floor(Math.log10(0.1 / share));
  return decade * ([5, 2].find((multiple) => multiple * decade * share <= 0.1) ?? 1);
}

export function deformedBody(field: SampledField, mesh: Mesh, factor: number): Body {
  const body = bodyOf(mesh, "cells", field.entities);
  const shiftsAt = joined(field, mesh);
  const staysStraight = !mesh.cell.isProduct && (field.degree <= 1 || !field.continuous);
  return {
    ...body,
    isBent: staysStraight ? body.isBent : () => true,
    position(entities, points) {
      const shifts = shiftsAt(entities, points);
      return body
        .position(entities, points)
        .map((x, slot) => (Number.isFinite(shifts[slot]) ? x + factor * shifts[slot] : x));
    },
  };
}
