// $Periodic: for pairs of entities, the nodes that are one.
import { WeakformError } from "../../errors.js";
import { allIndices, indicesWhere } from "../../mesh/indices.js";
import type { Mesh } from "../../mesh/mesh.js";
import { lowestOfClasses, type Seam } from "../../mesh/periodic/glue.js";
import { renumberSeams } from "../../mesh/periodic/seams.js";
import { type BoxTree, buildBoxTree, someInBox } from "../../mesh/search/box-tree.js";
import { type Contents, type Link, readCount, readDimension } from "./contents.js";
import type { Scanner } from "./scanner.js";

function readLink(scanner: Scanner, isFormat4: boolean): Link {
  const dimension = readDimension(scanner);
  const tag = scanner.int("an entity tag");
  scanner.int("an entity tag");
  const start = scanner.position;
  const entries = isFormat4 ? readCount(scanner, "matrix entries", 1) : scanner.word() === "Affine" ? 16 : 0;
  if (!isFormat4 && entries === 0) scanner.position = start;
  const matrix = Array.from({ length: entries }, () => scanner.double("a matrix entry"));
  const pairs: [number, number][] = [];
  for (let left = scanner.size("the number of pairs"); left > 0; left--)
    pairs.push([scanner.size("a node tag"), scanner.size("a node tag")]);
  return { dimension, tag, matrix, pairs };
}

/** Format 2.2 has this section as text, even in a binary file. A fault in it matters only if the sides are to be joined. */
export function readPeriodic(scanner: Scanner, contents: Contents, isFormat4: boolean): void {
  if (isFormat4) scanner.startBlock();
  const count = scanner.size("the number of periodic links");
  const start = scanner.position;
  contents.periodic ||= count > 0;
  try {
    for (let link = 0; link < count; link++) contents.links.push(readLink(scanner, isFormat4));
  } catch (error) {
    if (!(error instanceof WeakformError)) throw error;
    contents.linkFault = error;
    scanner.position = start;
  }
  scanner.skipSection();
}

/** The nodes of two paired sides. */
export interface Pairing {
  readonly tag: number;
  readonly seam: Seam;
  /** If the file does not list the pairs, so that the seam holds all that fit: the nodes on the rims of paired sides. */
  readonly rims?: ReadonlySet<number>;
}

/**
 * Gmsh lists no pairs for a transfinite surface, and older files leave the rim of a side to the links of lower
 * dimension. Such nodes are paired by place. `findNode` gives the index in `points` of a tag, or -1.
 */
export function pairingsOf(
  { links }: Contents,
  dimension: number,
  points: Float64Array,
  findNode: (tag: number) => number,
): Pairing[] {
  const pairsOf = ({ pairs }: Link): [number, number][] =>
    pairs
      .map(([one, other]): [number, number] => [findNode(one), findNode(other)])
      .filter((pair) => !pair.includes(-1));
  const rims = new Set(
    links
      .filter((link) => link.dimension < dimension - 1)
      .flatMap(pairsOf)
      .flat(),
  );
  let tree: BoxTree | undefined;
  return links
    .filter((link) => link.dimension === dimension - 1)
    .map((link): Pairing => {
      const { tag, matrix } = link;
      const pairs = pairsOf(link);
      if (pairs.some(([node]) => rims.size === 0 || rims.has(node))) return { tag, seam: new Map(pairs) };
      const at = (node: number, axis: number): number => points[node * dimension + axis];
      const image = (node: number, axis: number): number => {
        if (matrix.length < 12)
          return pairs.length > 0 ? at(node, axis) + at(pairs[0][0], axis) - at(pairs[0][1], axis) : NaN;
        let value = matrix[4 * axis + 3];
        for (let along = 0; along < dimension; along++) value += matrix[4 * axis + along] * at(node, along);
        return value;
      };
      tree ??= buildBoxTree(dimension, points, allIndices(points.length / dimension), points);
      return { tag, rims, seam: pairByPlace(tree, points, dimension, image) };
    });
}

function pairByPlace(
  tree: BoxTree,
  points: Float64Array,
  dimension: number,
  image: (node: number, axis: number) => number,
): Seam {
  const bounds = tree.boxes.subarray(2 * dimension, 4 * dimension);
  const tolerance = 1e-8 * Math.max(...bounds.map((bound, slot) => bound - bounds[slot & ~1]));
  const box = new Float64Array(2 * dimension);
  const fits = (node: number): boolean =>
    box.every((bound, slot) => (slot % 2 ? 1 : -1) * (bound - points[node * dimension + (slot >> 1)]) >= 0);
  const seam = new Map<number, number>();
  for (let node = 0; node < tree.order.length; node++) {
    for (let slot = 0; slot < box.length; slot++)
      box[slot] = image(node, slot >> 1) + (slot % 2 ? tolerance : -tolerance);
    someInBox(tree, box, (other) => fits(other) && !!seam.set(other, node));
  }
  return seam;
}

/** The seams on the mesh's vertices. Of pairs that were found by place, whole sides count, as their rims enclose them. */
export function seamsOn(
  mesh: Mesh,
  pairings: readonly Pairing[],
  verticesOfNodes: Int32Array,
): { seams: Seam[]; fault?: Error } {
  const { count, halves, vertices } = mesh.facets;
  const width = mesh.cell.facet.vertexCount;
  const outerFacets = pairings.some(({ rims }) => rims)
    ? indicesWhere(count, (facet) => halves[2 * facet + 1] < 0)
    : [];
  const outer = Array.from(outerFacets, (facet) => [...vertices.subarray(facet * width, (facet + 1) * width)]);
  let fault: Error | undefined;
  const seams = pairings.map(({ tag, seam: onNodes, rims }) => {
    const [seam] = renumberSeams([onNodes], verticesOfNodes);
    if (!rims) return seam;
    const onRim = new Set([...rims].map((node) => verticesOfNodes[node]));
    const inner = outer.map((corners) => corners.filter((vertex) => !onRim.has(vertex)));
    const sideOf = lowestOfClasses(
      mesh.vertexCount,
      inner.flatMap((own) => own.map((vertex) => [own[0], vertex] as const)),
    );
    const unpaired = new Set(
      inner
        .flat()
        .filter((vertex) => !seam.has(vertex))
        .map((vertex) => sideOf[vertex]),
    );
    const paired = outer.filter((corners) =>
      corners.every((vertex) => seam.has(vertex) && !unpaired.has(sideOf[vertex])),
    );
    if (paired.length === 0)
      fault = new WeakformError(
        `the mesh's periodic entity ${tag} has no nodes that match those of its partner; mesh both sides alike in Gmsh`,
      );
    return new Map(paired.flat().map((vertex) => [vertex, seam.get(vertex)!]));
  });
  return { seams: seams.filter((seam) => seam.size > 0), fault };
}
