import { gather, sortTuples } from "../../runtime/mesh/arrays.js";
import { cellMeasure, facetMeasure } from "../../runtime/mesh/geometry.js";
import { Mesh } from "../../runtime/mesh/mesh.js";

/** Numbers in [0, 1), the same for the same seed. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x2c1b3c6d);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

function permutation(count: number, random: () => number): { olds: Int32Array; news: Int32Array } {
  const olds = new Int32Array(count).map((_, index) => index);
  for (let index = count - 1; index > 0; index--) {
    const other = Math.floor(random() * (index + 1));
    [olds[index], olds[other]] = [olds[other], olds[index]];
  }
  const news = new Int32Array(count);
  olds.forEach((old, index) => (news[old] = index));
  return { olds, news };
}

/** The same mesh with its vertices and cells renumbered at random, which mixes the cells' orientations. */
export function shuffleMesh(mesh: Mesh, seed: number): Mesh {
  const { dimension, data } = mesh;
  const corners = dimension + 1;
  const random = seededRandom(seed);
  const vertices = permutation(mesh.vertexCount, random);
  const order = permutation(mesh.cellCount, random);
  const reorder = <T extends Int32Array | Float64Array>(values: T, olds: Int32Array, width: number) =>
    values.map((_, slot) => values[olds[Math.floor(slot / width)] * width + (slot % width)]) as T;

  const cells = reorder(mesh.cells, order.olds, corners).map((vertex) => vertices.news[vertex]);
  sortTuples(cells, corners);
  const moveHalf = (half: number) =>
    cells.indexOf(vertices.news[mesh.cells[half]], order.news[Math.floor(half / corners)] * corners);
  return new Mesh({
    dimension,
    coordinates: reorder(mesh.coordinates, vertices.olds, dimension),
    cells,
    labels: {
      cells: new Map([...mesh.labels.cells].map(([label, members]) => [label, gather(members, order.olds)])),
      facets: new Map([...mesh.labels.facets].map(([label, halves]) => [label, halves.map(moveHalf)])),
    },
    groups: data.groups,
    curves: data.curves,
    cellTags: data.cellTags && gather(data.cellTags, order.olds),
    parents: data.parents && gather(data.parents, order.olds),
    coarseEnds: data.coarseEnds && reorder(data.coarseEnds, vertices.olds, 2).map((end) => vertices.news[end] ?? -1),
  });
}

/**
 * Moves each interior vertex by up to a fifth of the smallest height around it, so no cell turns over. Vertices on
 * labelled facets and on the borders of labelled cells stay, so every part keeps its shape.
 */
export function perturbMesh(mesh: Mesh, seed: number): Mesh {
  const { dimension, facets } = mesh;
  const corners = dimension + 1;
  const reach = new Float64Array(mesh.vertexCount).fill(Infinity);
  facets.ofCells.forEach((facet, half) => {
    const cell = Math.floor(half / corners);
    const height = (dimension * cellMeasure(mesh, cell)) / facetMeasure(mesh, facet);
    for (const vertex of mesh.cells.subarray(cell * corners, (cell + 1) * corners)) {
      reach[vertex] = Math.min(reach[vertex], height / 5);
    }
  });
  const fix = (facet: number) =>
    facets.vertices.subarray(facet * dimension, (facet + 1) * dimension).forEach((vertex) => (reach[vertex] = 0));
  const regions = [...mesh.labels.cells.values()];
  for (let facet = 0; facet < facets.count; facet++) {
    const [first, second] = [0, 1].map((side) => Math.floor(facets.halves[2 * facet + side] / corners));
    if (second < 0 || regions.some((members) => members[first] !== members[second])) fix(facet);
  }
  for (const halves of mesh.labels.facets.values()) halves.forEach((half) => fix(facets.ofCells[half]));

  const random = seededRandom(seed);
  const coordinates = mesh.coordinates.map(
    (value, slot) => value + (reach[Math.floor(slot / dimension)] * (2 * random() - 1)) / Math.sqrt(dimension),
  );
  return new Mesh({ ...mesh.data, coordinates });
}
