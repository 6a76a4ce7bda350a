// Results and snapshots made from closed forms, with no solver behind them.
import { Mesh } from "../../runtime/mesh/mesh.js";
import type { Level, SampledField, Snapshot } from "../../runtime/study/results.js";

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

export function verticesOf(mesh: Mesh, on: "cells" | "facets", entity: number): number[][] {
  const { dimension, coordinates } = mesh;
  const corners = on === "cells" ? dimension + 1 : dimension;
  const vertices = (on === "cells" ? mesh.cells : mesh.facets.vertices).subarray(
    entity * corners,
    (entity + 1) * corners,
  );
  return [...vertices].map((vertex) => [...coordinates.subarray(vertex * dimension, (vertex + 1) * dimension)]);
}

/** The cells or facets whose centroid meets a condition. */
export function entitiesWhere(mesh: Mesh, on: "cells" | "facets", condition: (x: number[]) => boolean): Int32Array {
  const all = new Int32Array(on === "cells" ? mesh.cellCount : mesh.facets.count).map((_, entity) => entity);
  return all.filter((entity) => {
    const vertices = verticesOf(mesh, on, entity);
    return condition(vertices[0].map((_, axis) => vertices.reduce((sum, x) => sum + x[axis], 0) / vertices.length));
  });
}

export function fieldOf(
  mesh: Mesh,
  name: string,
  value: (x: number[], entity: number) => number[],
  changes: Partial<SampledField> = {},
): SampledField {
  const { on = "cells", shape = [] } = changes;
  const { dimension, coordinates } = mesh;
  const size = shape.reduce((product, extent) => product * extent, 1);
  const axes = on === "cells" ? dimension : dimension - 1;
  const vertices = on === "cells" ? mesh.cells : mesh.facets.vertices;
  return {
    name,
    shape,
    on,
    degree: 1,
    continuous: true,
    entities: new Int32Array(vertices.length / (axes + 1)).map((_, entity) => entity),
    sample(entities, points) {
      const values = new Float64Array(((entities.length * points.length) / axes) * size);
      const x = new Array<number>(dimension).fill(0);
      let slot = 0;
      for (const entity of entities) {
        for (let point = 0; point < points.length; point += axes) {
          for (let axis = 0; axis < dimension; axis++) {
            const origin = coordinates[vertices[entity * (axes + 1)] * dimension + axis];
            x[axis] = origin;
            for (let edge = 0; edge < axes; edge++) {
              const end = coordinates[vertices[entity * (axes + 1) + edge + 1] * dimension + axis];
              x[axis] += points[point + edge] * (end - origin);
            }
          }
          for (const component of value(x, entity)) values[slot++] = component;
        }
      }
      return values;
    },
    ...changes,
  };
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
