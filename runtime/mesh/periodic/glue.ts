// A periodic mesh keeps both sides of each seam, and so each cell its own coordinates. Only its topology is joined.
import { gather, numberTuples } from "../arrays.js";
import { allIndices, indicesWhere } from "../indices.js";
import type { Mesh } from "../mesh.js";
import { buildEntities, type Entities, type Facets, withHalves } from "../topology.js";

/**
 * From each vertex of one side to its twin on the other. Twins are numbered so that a facet and its twin have their
 * vertices in the same order, and so one frame.
 */
export type Seam = ReadonlyMap<number, number>;

export interface Glued {
  /** For each vertex, the lowest of those that it is one with. */
  readonly vertices: Int32Array;
  /** The cells, on those vertices. */
  readonly cells: Int32Array;
  readonly edges?: Entities;
  /** A facet of a seam has the vertices of its first half. */
  readonly facets: Facets;
  /** A half-facet on a seam that has no twin, if there is one. */
  readonly unmatched?: number;
}

/** For each of `count` things, the lowest that a chain of pairs joins it to. */
export function lowestOfClasses(count: number, pairs: Iterable<readonly [number, number]>): Int32Array {
  const lowest = allIndices(count);
  const find = (item: number): number => {
    while (lowest[item] !== item) item = lowest[item] = lowest[lowest[item]];
    return item;
  };
  for (const [one, other] of pairs) {
    const [a, b] = [find(one), find(other)];
    lowest[Math.max(a, b)] = Math.min(a, b);
  }
  return lowest.map((_, item) => find(item));
}

/** The first run of each vertex list in `tuples` that equals each of `wanted`, or -1. */
function findTuples(tuples: Int32Array, wanted: readonly number[], width: number): Int32Array {
  const all = new Int32Array(tuples.length + wanted.length);
  all.set(tuples);
  all.set(wanted, tuples.length);
  const { numbers, firsts } = numberTuples(all, width);
  const count = tuples.length / width;
  return numbers.subarray(count).map((number) => (firsts[number] < count ? firsts[number] : -1));
}

/** Each class takes the vertices that it has in the first cell that holds it. */
function join({ count, vertices, ofCells }: Entities, pairs: readonly (readonly [number, number])[]): Entities {
  const lowest = lowestOfClasses(count, pairs);
  const numbers = new Int32Array(count).fill(-1);
  const kept: number[] = [];
  const joined = ofCells.map((entity) => {
    if (numbers[lowest[entity]] < 0) numbers[lowest[entity]] = kept.push(entity) - 1;
    return numbers[lowest[entity]];
  });
  return {
    count: kept.length,
    vertices: gather(vertices, Int32Array.from(kept), vertices.length / count),
    ofCells: joined,
  };
}

export function glue(open: Mesh, seams: readonly Seam[]): Glued {
  const { facets, cell, vertexCount, dimension } = open;
  const width = cell.facet.vertexCount;
  const outer = indicesWhere(facets.count, (facet) => facets.halves[2 * facet + 1] < 0);
  const outerVertices = gather(facets.vertices, outer, width);
  const verticesOf = (facet: number): number[] => [...facets.vertices.subarray(facet * width, (facet + 1) * width)];
  let unmatched: number | undefined;
  const pairs = seams.flatMap((seam) => {
    const own = [...outer].filter((facet) => verticesOf(facet).every((vertex) => seam.has(vertex)));
    const images = own.flatMap(verticesOf).map((vertex) => seam.get(vertex) as number);
    const twins = findTuples(outerVertices, images, width);
    if (twins.includes(-1)) unmatched = facets.halves[2 * own[twins.indexOf(-1)]];
    return own.flatMap((facet, index): [number, number][] => (twins[index] < 0 ? [] : [[facet, outer[twins[index]]]]));
  });
  const ends = [0, 1].map((side) => Int32Array.from(pairs.flatMap((pair) => verticesOf(pair[side]))));
  const zip = ([left, right]: Int32Array[]): [number, number][] => Array.from(left, (item, at) => [item, right[at]]);
  const vertices = lowestOfClasses(vertexCount, zip(ends));
  const edgesOf = (side: Int32Array): Int32Array => {
    const own = buildEntities(side, vertexCount, cell.facet, 1);
    return gather(findTuples(open.edges.vertices, [...own.vertices], 2), own.ofCells);
  };
  return {
    vertices,
    cells: gather(vertices, open.cells),
    edges: dimension === 3 ? join(open.edges, zip(ends.map(edgesOf))) : undefined,
    facets: withHalves(join(facets, pairs)),
    unmatched,
  };
}
