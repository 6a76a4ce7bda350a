// Results and snapshots made from closed forms, with no solver behind them.
import { mapMesh } from "../../runtime/mesh/generate/mapped.js";
import { ownCell } from "../../runtime/mesh/mapping.js";
import { Mesh } from "../../runtime/mesh/mesh.js";
import type { Level, SampledField, Snapshot } from "../../runtime/study/results.js";
import { positionField } from "../../runtime/study/sampled.js";

/** Text that is markup, a formula or a path in one format or another. */
export const awkward = `=</title><b id="x">&amp; '%$#_{}~^\\ ]]> ../σ,é`;

export function levelOf(changes: Partial<Level> = {}): Level {
  return {
    cells: 32,
    unknowns: 88,
    h: Math.SQRT2 / 4,
    iterations: 1,
    errors: { e_u: 0.3, e_p: 0.4, total: 0.5 },
    rates: { e_u: null, e_p: null, total: null },
    estimators: { theta: 2 },
    effectivity: { theta: 0.25 },
    outputs: { outflow: -1 / 3 },
    seconds: { mesh: 0.01, setup: 0.02, assemble: 0.03, solve: 0.04, evaluate: 0.025 },
    ...changes,
  };
}

/** The cells or facets whose centroid meets a condition. */
export function entitiesWhere(mesh: Mesh, on: "cells" | "facets", condition: (x: number[]) => boolean): Int32Array {
  const { entities, sample } = fieldOf(mesh, "", (x) => [Number(condition(x))], { on });
  const meets = sample(entities, ownCell(mesh, on === "facets").centroid);
  return entities.filter((entity) => meets[entity] === 1);
}

export function fieldOf(
  mesh: Mesh,
  name: string,
  value: (x: number[], entity: number) => number[],
  changes: Partial<SampledField> = {},
): SampledField {
  const { dimension } = mesh;
  const position = positionField(mesh, changes.on ?? "cells");
  const sample = (entities, points) => {
    const x = position.sample(entities, points);
    const values = [];
    for (let slot = 0; slot < x.length; slot += dimension)
      values.push(
        ...value([...x.subarray(slot, slot + dimension)], entities[Math.floor((slot * entities.length) / x.length)]),
      );
    return Float64Array.from(values);
  };
  return { ...position, name, shape: [], degree: 1, sample, ...changes };
}

/** Three quarters of a ring between the radii 1 and 2, or of a tube, from a mesh of the unit square or cube. */
export function ring(unit: Mesh, order = 3): Mesh {
  const turn = 1.5 * Math.PI;
  return mapMesh(unit, ([r, s, ...z]) => [(1 + r) * Math.cos(turn * s), (1 + r) * Math.sin(turn * s), ...z]).with({
    order,
  });
}

export function snapshotOf(mesh: Mesh, changes: Partial<Snapshot> = {}): Snapshot {
  return { mesh, fields: [fieldOf(mesh, "u", (x) => [x[0]])], regions: [], indicators: [], terms: [], ...changes };
}

/** The same mesh with its vertices in a seeded random order, so that its cells have either orientation. */
export function shuffled(mesh: Mesh, seed = 1): Mesh {
  const { dimension } = mesh;
  const keys = Array.from({ length: mesh.vertexCount }, () => (seed = (seed * 48271) % 2147483647));
  const numbers = keys.map((_, vertex) => vertex).sort((a, b) => keys[a] - keys[b]);
  const coordinates = new Float64Array(mesh.coordinates.length);
  numbers.forEach((number, vertex) =>
    coordinates.set(mesh.coordinates.subarray(vertex * dimension, (vertex + 1) * dimension), number * dimension),
  );
  const cells = mesh.cells.map((vertex) => numbers[vertex]);
  for (let start = 0; start < cells.length; start += dimension + 1) cells.subarray(start, start + dimension + 1).sort();
  return new Mesh({ dimension, coordinates, cells });
}
