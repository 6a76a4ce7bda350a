import { gather, numberTuples, renumberByFirstUse, sortTuples } from "../../mesh/arrays.js";
import { describeNonconformity, findNonconformity, coincidentVertices } from "../../mesh/conformity.js";
import { cellCentroids } from "../../mesh/geometry.js";
import { Mesh } from "../../mesh/mesh.js";
import { spatialOrder } from "../../mesh/search/ordering.js";
import { describeDefect, findDefect } from "../../mesh/validate.js";
import type { Contents, Elements, Nodes } from "./contents.js";
import { withGroups, withPoints } from "./groups.js";
import { describeMissingPartitions } from "./partitions.js";
import type { Scanner } from "./scanner.js";

/** Checks that a file's elements are a mesh, and builds it in an order that keeps neighbours close in memory. */
export function assembleMesh(scanner: Scanner, contents: Contents, warn: (message: string) => void): Mesh {
  const { nodes } = contents;
  const dimension = contents.elements[3].count > 0 ? 3 : 2;
  const corners = dimension + 1;
  const elements = contents.elements[dimension];
  if (elements.count === 0) {
    scanner.fail(
      "the mesh has no triangles or tetrahedra; mesh it in 2D or 3D and, if it has physical groups, add one for the surface or volume, since Gmsh then saves only their elements",
      0,
    );
  }
  if (elements.curved) {
    warn("the mesh has cells of second or higher order; only their corners are used, so their sides are straight");
  }
  const findNode = nodeFinder(scanner, nodes);
  const elementNodes = cornerNodes(scanner, elements, corners, findNode);
  if (dimension === 2) checkPlane(scanner, nodes, elementNodes);
  const points = coordinatesOf(nodes, dimension);

  // Format 2.2 repeats an element for each of its groups.
  const { numbers: distinctOfElements, firsts } = numberTuples(elementNodes, corners);
  const distinct = gather(elementNodes, firsts, corners);
  const order = spatialOrder(cellCentroids({ dimension, coordinates: points, cells: distinct }), dimension);
  const elementsOfCells = gather(firsts, order);
  const cellsOfDistinct = new Int32Array(order.length);
  for (let cell = 0; cell < order.length; cell++) cellsOfDistinct[order[cell]] = cell;

  const cells = gather(distinct, order, corners);
  const { coordinates, numbers: verticesOfNodes } = renumberByFirstUse(dimension, points, cells);
  sortTuples(cells, corners);
  const mesh = new Mesh({ dimension, coordinates, cells, cellTags: gather(elements.tags, elementsOfCells) });
  const defect = findDefect(mesh);
  if (defect) {
    const culprits = defect.cells.map((cell) => elementsOfCells[cell]).sort((first, second) => first - second);
    const tags = culprits.map((element) => elements.tags[element]);
    scanner.fail(describeDefect(defect, dimension, "element", tags), elements.offsets[culprits.at(-1)!]);
  }
  const warnings = [
    describeMissingPartitions(contents, dimension),
    describeJoins(mesh, (vertex) => nodes.tags[verticesOfNodes.indexOf(vertex)]),
    contents.periodic &&
      "the mesh's $Periodic section is dropped, so its paired sides are ordinary boundary and solutions are not periodic",
  ];
  for (const warning of warnings) if (warning) warn(warning);

  const facetVertices = gather(
    verticesOfNodes,
    cornerNodes(scanner, contents.elements[dimension - 1], dimension, findNode),
  );
  sortTuples(facetVertices, dimension);
  const grouped = withGroups(mesh, scanner, contents, gather(cellsOfDistinct, distinctOfElements), facetVertices, warn);
  return withPoints(grouped, contents, (tag) => {
    const node = findNode(tag);
    return node < 0 ? undefined : [...points.subarray(node * dimension, (node + 1) * dimension)];
  });
}

/** A warning, if the mesh has pieces that overlap or are not joined. */
function describeJoins(mesh: Mesh, nodeTag: (vertex: number) => number): string | undefined {
  const found = findNonconformity(mesh);
  if (found) {
    const nameCell = (cell: number): string => `element ${mesh.data.cellTags![cell]}`;
    const fault = describeNonconformity(mesh, found, nameCell, (vertex) => `node ${nodeTag(vertex)}`);
    return `${fault}; ${found.kind === "overlap" ? "" : "unless that is a crack, "}join the pieces in Gmsh with \`BooleanFragments\``;
  }
  const twins = coincidentVertices(mesh)
    ?.map(nodeTag)
    .sort((first, second) => first - second);
  return (
    twins &&
    `nodes ${twins[0]} and ${twins[1]} are at the same place, so the mesh has a slit there whose sides are boundary; if it should not, join the pieces in Gmsh with \`Coherence\` or \`BooleanFragments\``
  );
}

function coordinatesOf({ count, points }: Nodes, dimension: number): Float64Array {
  const coordinates = new Float64Array(count * dimension);
  for (let node = 0; node < count; node++) {
    for (let axis = 0; axis < dimension; axis++) coordinates[node * dimension + axis] = points[3 * node + axis];
  }
  return coordinates;
}

/** Gives the index of the node with a tag, or -1. Gmsh repeats the nodes with each view that it appends to a file. */
function nodeFinder(scanner: Scanner, { count, tags, offsets, points }: Nodes): (tag: number) => number {
  let largest = 0;
  for (let node = 0; node < count; node++) largest = Math.max(largest, tags[node]);
  const sorted = largest > 8 * count ? tags.slice(0, count).sort() : undefined;
  const slotOf = (tag: number): number => {
    if (!sorted) return tag <= largest ? tag : -1;
    let low = 0;
    for (let high = count; low < high;) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < tag) low = middle + 1;
      else high = middle;
    }
    return sorted[low] === tag ? low : -1;
  };
  const table = new Int32Array(sorted ? count : largest + 1).fill(-1);
  for (let node = 0; node < count; node++) {
    const slot = slotOf(tags[node]);
    const earlier = table[slot];
    if (earlier < 0) table[slot] = node;
    else if ([0, 1, 2].some((axis) => !isSame(points[3 * node + axis], points[3 * earlier + axis]))) {
      scanner.fail(
        `node ${tags[node]} is defined twice, at different places, as when different meshes are appended; save one mesh to a file`,
        offsets[node],
      );
    }
  }
  return (tag) => table[slotOf(tag)] ?? -1;
}

/** Gmsh prints 16 digits, so the text and the binary form of one coordinate may differ. */
const isSame = (first: number, second: number): boolean => Math.abs(first - second) <= 1e-15 * Math.abs(first);

/** The increasing node indices of each element's corners. */
function cornerNodes(
  scanner: Scanner,
  elements: Elements,
  width: number,
  findNode: (tag: number) => number,
): Int32Array {
  const found = new Int32Array(elements.count * width);
  for (let slot = 0; slot < found.length; slot++) {
    found[slot] = findNode(elements.corners[slot]);
    if (found[slot] >= 0) continue;
    const element = Math.floor(slot / width);
    scanner.fail(
      `element ${elements.tags[element]} refers to node ${elements.corners[slot]}, which the file does not define; save the mesh again from Gmsh`,
      elements.offsets[element],
    );
  }
  sortTuples(found, width);
  return found;
}

function checkPlane(scanner: Scanner, { points, tags, offsets }: Nodes, used: Int32Array): void {
  const ranges = [0, 1, 2].map((axis) => {
    let lowest = used[0];
    let highest = used[0];
    for (let slot = 1; slot < used.length; slot++) {
      const value = points[3 * used[slot] + axis];
      if (value < points[3 * lowest + axis]) lowest = used[slot];
      if (value > points[3 * highest + axis]) highest = used[slot];
    }
    return { lowest, highest, length: points[3 * highest + axis] - points[3 * lowest + axis] };
  });
  const { lowest, highest, length } = ranges[2];
  const [low, high] = [points[3 * lowest + 2], points[3 * highest + 2]];
  if (length <= 1e-9 * Math.hypot(ranges[0].length, ranges[1].length) + 1e-14 * Math.abs(low)) return;
  scanner.fail(
    `the triangles form a curved surface or a tilted plane (node ${tags[lowest]} has z = ${low} and node ${tags[highest]} has z = ${high}), and a 2D mesh must lie at constant z; for a solid, mesh it with \`gmsh -3\` and add a Physical Volume`,
    offsets[Math.abs(low) > Math.abs(high) ? lowest : highest],
  );
}
