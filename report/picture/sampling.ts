import { lagrangeNodes, referencePoints } from "../../runtime/io/vtu-nodes.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField } from "../../runtime/study/results.js";
import type { Canvas } from "./canvas.js";

const mostSamples = 2_000_000;

/** A field's values `[pixel][component]`, NaN where it is not seen. Only entities that own a pixel are sampled. */
export function valuesAtPixels(field: SampledField, mesh: Mesh, canvas: Canvas): Float64Array {
  const { entities, reference } = canvas;
  const dimension = field.on === "cells" ? mesh.dimension : mesh.dimension - 1;
  const components = field.shape.reduce((size, extent) => size * extent, 1);

  const seen = new Uint8Array(field.on === "cells" ? mesh.cellCount : mesh.facets.count);
  for (let pixel = 0; pixel < entities.length; pixel++) if (entities[pixel] >= 0) seen[entities[pixel]] = 1;
  const visible = field.entities.filter((entity) => seen[entity] === 1);
  const positions = new Int32Array(seen.length).fill(-1);
  for (let position = 0; position < visible.length; position++) positions[visible[position]] = position;

  // So many entities are a few pixels each, too few to show a high degree.
  let degree = field.degree;
  while (degree > 1 && visible.length * lagrangeNodes(dimension, degree).length > mostSamples) degree--;
  const nodes = lagrangeNodes(dimension, degree);
  const values = new Float64Array(entities.length * components).fill(NaN);
  if (visible.length === 0) return values;
  const samples = field.sample(visible, referencePoints(nodes, degree));

  // On equally spaced nodes, a Lagrange function is a product of one factor per barycentric coordinate.
  const stride = degree + 1;
  const factors = new Float64Array(4 * stride).fill(1);
  const reciprocals = Float64Array.from({ length: stride }, (_, weight) => 1 / (weight + 1));
  const slots = Int32Array.from(nodes.flatMap((node) => [0, 1, 2, 3].map((at) => at * stride + (node[at] ?? 0))));
  const basis = new Float64Array(nodes.length).fill(1);
  for (let pixel = 0; pixel < entities.length; pixel++) {
    const position = entities[pixel] < 0 ? -1 : positions[entities[pixel]];
    if (position < 0) continue;
    if (degree > 0) {
      for (let corner = dimension, rest = 1; corner >= 0; corner--) {
        const coordinate = corner > 0 ? reference[3 * pixel + corner - 1] : rest;
        rest -= coordinate;
        for (let weight = 0, slot = corner * stride; weight < degree; weight++, slot++) {
          factors[slot + 1] = factors[slot] * (degree * coordinate - weight) * reciprocals[weight];
        }
      }
      for (let node = 0, at = 0; node < basis.length; node++, at += 4) {
        basis[node] = factors[slots[at]] * factors[slots[at + 1]] * factors[slots[at + 2]] * factors[slots[at + 3]];
      }
    }
    for (let component = 0; component < components; component++) {
      let sum = 0;
      let slot = position * basis.length * components + component;
      for (let node = 0; node < basis.length; node++, slot += components) sum += basis[node] * samples[slot];
      values[pixel * components + component] = sum;
    }
  }
  return values;
}
