import { peakOf } from "../geometry.js";
import { checkCellCount } from "../limits.js";
import type { Mesh } from "../mesh.js";
import { oppositeHalf } from "../topology.js";
import { subdivide } from "./subdivision.js";

/**
 * Cuts marked triangles in four (red), and closes the mesh with cuts in two (green) or three (blue) through longest
 * edges. Every child is similar to its parent or to a half of it by the longest edge, so no angle ever falls below
 * half the smallest of the first mesh.
 */
export function refineBlueGreen(mesh: Mesh, marked: Uint8Array): Mesh {
  const { cells, cellCount, vertexCount } = mesh;
  const { ofCells, halves, vertices, count: edgeCount } = mesh.open.facets;
  const joined = mesh.facets;
  /** The half-facet of a cell's longest edge, which is also the slot of the vertex opposite. */
  const longestOf = (cell: number): number =>
    cells.indexOf(peakOf(mesh, cells[3 * cell], cells[3 * cell + 1], cells[3 * cell + 2]), 3 * cell);

  const midpoints = new Int32Array(edgeCount).fill(-1);
  const halved = new Int32Array(edgeCount);
  let count = 0;
  const halve = (edge: number): void => {
    if (midpoints[edge] >= 0) return;
    midpoints[edge] = vertexCount + count;
    halved[count++] = edge;
  };
  for (let cell = 0; cell < cellCount; cell++) {
    for (let half = 3 * cell; marked[cell] && half < 3 * cell + 3; half++) halve(ofCells[half]);
  }
  let total = cellCount;
  for (let next = 0; next < count; next++) {
    for (let side = 0; side < 2; side++) {
      const half = halves[2 * halved[next] + side];
      if (half < 0) continue;
      const across = oppositeHalf(joined, half);
      if (across >= 0) halve(ofCells[across]);
      halve(ofCells[longestOf(Math.floor(half / 3))]);
      total++;
    }
  }
  checkCellCount(total, "the refined mesh", "stop the adaptation earlier");

  const children = new Int32Array(3 * total);
  const firstChild = new Int32Array(cellCount + 1);
  let slot = 0;
  const add = (a: number, b: number, c: number): void => {
    children[slot++] = a;
    children[slot++] = b;
    children[slot++] = c;
  };
  const addHalf = (end: number, peak: number, middle: number, side: number): void => {
    if (side < 0) return add(end, peak, middle);
    add(end, side, middle);
    add(side, peak, middle);
  };
  for (let cell = 0, start = 0; cell < cellCount; cell++, start += 3) {
    if (midpoints[ofCells[start]] < 0 && midpoints[ofCells[start + 1]] < 0 && midpoints[ofCells[start + 2]] < 0) {
      add(cells[start], cells[start + 1], cells[start + 2]);
    } else {
      const peak = longestOf(cell);
      const left = start + ((peak + 1) % 3);
      const right = start + ((peak + 2) % 3);
      const middle = midpoints[ofCells[peak]];
      const leftSide = midpoints[ofCells[right]];
      const rightSide = midpoints[ofCells[left]];
      if (leftSide >= 0 && rightSide >= 0) {
        add(cells[left], leftSide, middle);
        add(leftSide, rightSide, middle);
        add(leftSide, rightSide, cells[peak]);
        add(cells[right], rightSide, middle);
      } else {
        addHalf(cells[left], cells[peak], middle, leftSide);
        addHalf(cells[right], cells[peak], middle, rightSide);
      }
    }
    firstChild[cell + 1] = slot / 3;
  }
  const ends = new Int32Array(2 * count).map((_, end) => vertices[2 * halved[end >> 1] + (end & 1)]);
  return subdivide(mesh, { children, firstChild, ends }).refined;
}
