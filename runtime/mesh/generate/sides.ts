// The named sides of an interval, a rectangle or a box.
import type { Group, Mesh } from "../mesh.js";

const [across, deep, up] = [
  ["left", "right"],
  ["front", "back"],
  ["bottom", "top"],
];
const namesByAxis = [[across], [across, up], [across, deep, up]];

/** Adds a group of facets for each side of a whole grid. */
export function withSides(mesh: Mesh): Mesh {
  const { dimension, coordinates, cells, cellCount, vertexCount } = mesh;
  const names = namesByAxis[dimension - 1].flat();
  // For each vertex, a bit for each side that it is on.
  const sides = new Uint8Array(vertexCount);
  for (let axis = 0; axis < dimension; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let slot = axis; slot < coordinates.length; slot += dimension) {
      low = Math.min(low, coordinates[slot]);
      high = Math.max(high, coordinates[slot]);
    }
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      const value = coordinates[vertex * dimension + axis];
      sides[vertex] |= (Number(value === low) + 2 * Number(value === high)) << (2 * axis);
    }
  }
  const facets = mesh.cell.entities[dimension - 1];
  const corners = mesh.cell.vertexCount;
  const halves = names.map((): number[] => []);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let local = 0; local < facets.length; local++) {
      let common = 0xff;
      for (const corner of facets[local]) common &= sides[cells[cell * corners + corner]];
      if (common !== 0) halves[Math.log2(common)].push(cell * facets.length + local);
    }
  }
  const groups = names.map((name): Group => ({ kind: "facets", name, label: `side ${name}` }));
  const labelled = groups.map(({ label }, side) => [label, Int32Array.from(halves[side])] as const);
  return mesh.with({ groups, labels: { ...mesh.labels, facets: new Map([...mesh.labels.facets, ...labelled]) } });
}
