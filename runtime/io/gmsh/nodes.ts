// The nodes of a file: finding them by tag, and their coordinates in the mesh's dimension.
import type { Nodes } from "./contents.js";
import type { Scanner } from "./scanner.js";

export const MESH_THE_INSIDE =
  "mesh it in 2D or 3D and, if it has physical groups, add one for the surface or volume, since Gmsh then saves only their elements";

export function coordinatesOf({ count, points }: Nodes, dimension: number): Float64Array {
  const coordinates = new Float64Array(count * dimension);
  for (let node = 0; node < count; node++) {
    for (let axis = 0; axis < dimension; axis++) coordinates[node * dimension + axis] = points[3 * node + axis];
  }
  return coordinates;
}

/** Gives the index of the node with a tag, or -1. Gmsh repeats the nodes with each view that it appends to a file. */
export function nodeFinder(scanner: Scanner, { count, tags, offsets, points }: Nodes): (tag: number) => number {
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

/** The coordinates that are dropped must be constant. */
export function checkFlat(
  scanner: Scanner,
  { points, tags, offsets }: Nodes,
  used: Int32Array,
  dimension: number,
): void {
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
  const size = Math.hypot(...ranges.slice(0, dimension).map(({ length }) => length));
  const axis = ranges.findIndex(
    ({ lowest, length }, axis) =>
      axis >= dimension && length > 1e-9 * size + 1e-14 * Math.abs(points[3 * lowest + axis]),
  );
  if (axis < 0) return;
  if (dimension === 1)
    scanner.fail(
      `the mesh has only lines, and they do not lie along the x axis as those of a 1D mesh must; ${MESH_THE_INSIDE}`,
      0,
    );
  const { lowest, highest } = ranges[2];
  const [low, high] = [points[3 * lowest + 2], points[3 * highest + 2]];
  scanner.fail(
    `the cells form a curved surface or a tilted plane (node ${tags[lowest]} has z = ${low} and node ${tags[highest]} has z = ${high}), and a 2D mesh must lie at constant z; for a solid, mesh it with \`gmsh -3\` and add a Physical Volume`,
    offsets[Math.abs(low) > Math.abs(high) ? lowest : highest],
  );
}
