// Halves intervals, and quadrilaterals and hexahedra along each of their axes.
import type { Mesh } from "../mesh.js";
import { placeOf } from "../topology.js";
import { subdivide } from "./subdivision.js";

export function refineIntervals(mesh: Mesh, marked?: Uint8Array): Mesh {
  const { cells, cellCount, vertexCount } = mesh;
  const [children, ends]: number[][] = [[], []];
  const firstChild = new Int32Array(cellCount + 1);
  for (let cell = 0; cell < cellCount; cell++) {
    const [a, b, middle] = [cells[2 * cell], cells[2 * cell + 1], vertexCount + ends.length / 2];
    if (marked?.[cell] === 0) children.push(a, b);
    else {
      children.push(a, middle, middle, b);
      ends.push(a, b);
    }
    firstChild[cell + 1] = children.length / 2;
  }
  return subdivide(mesh, { children: Int32Array.from(children), firstChild, ends: Int32Array.from(ends) }).refined;
}

/** Each edge, face and cell gets a vertex, as the midpoint of those of two opposite sides. */
export function refineProducts(mesh: Mesh): Mesh {
  const { dimension, cellCount, vertexCount, open, cells } = mesh;
  const { entities, vertices, vertexCount: corners, facetCount } = mesh.cell;
  const lower = Array.from({ length: dimension }, (_, own) => open.entities(own));
  const firsts = [0];
  for (const { count } of [...lower, { count: cellCount }]) firsts.push((firsts.at(-1) as number) + count);
  /** A cell's entities are the points of a lattice with three to a side. */
  const latticePoint = (among: readonly number[]): number =>
    among.reduce(
      (sum, corner) => sum + vertices[corner].reduce((at, value, axis) => at + 2 * value * 3 ** axis, 0),
      0,
    ) / among.length;
  const slots = entities.map((list) => list.map(latticePoint));
  const childSlots = vertices.flatMap((_, child) => vertices.map((_, corner) => latticePoint([child, corner])));
  const sides = mesh.cell.places.map((place) => [latticePoint(place.slice(0, 2)), latticePoint(place.slice(-2))]);

  const ends = new Int32Array(2 * ((firsts.at(-1) as number) - vertexCount));
  ends.set(open.edges.vertices);
  const children = new Int32Array(cells.length * corners);
  const lattice = new Int32Array(3 ** dimension);
  const join = (middle: number, one: number, other: number): void => {
    ends[2 * (lattice[middle] - vertexCount)] = lattice[one];
    ends[2 * (lattice[middle] - vertexCount) + 1] = lattice[other];
  };
  for (let cell = 0; cell < cellCount; cell++) {
    for (let own = 0; own <= dimension; own++) {
      const { length } = slots[own];
      for (let local = 0; local < length; local++)
        lattice[slots[own][local]] = firsts[own] + (own < dimension ? lower[own].ofCells[cell * length + local] : cell);
    }
    // A face is halved in its own frame, so that twin faces are halved alike.
    for (let local = 0; dimension === 3 && local < facetCount; local++) {
      const [one, other] = sides[placeOf(mesh, cell * facetCount + local)];
      join(slots[2][local], one, other);
    }
    join(slots[dimension][0], slots[dimension - 1][0], slots[dimension - 1][1]);
    for (let at = 0; at < childSlots.length; at++) children[cell * childSlots.length + at] = lattice[childSlots[at]];
  }
  const firstChild = new Int32Array(cellCount + 1).map((_, cell) => cell * corners);
  return subdivide(mesh, { children, firstChild, ends }).refined;
}
