import { cellMagnitude } from "../geometry.js";
import { checkCellCount } from "../limits.js";
import type { Mesh } from "../mesh.js";
import { refineIntervals, refineProducts } from "./products.js";
import { subdivide } from "./subdivision.js";
import { refineUncut } from "./barycentric.js";

// The tables index a cell's vertices followed by the midpoints of its edges, in the order of the reference cell.
const triangleChildren = Uint8Array.of(0, 4, 5, 1, 3, 5, 3, 4, 5, 2, 3, 4);

/** Four corners, and the inner octahedron cut around its diagonal from midpoint 4 + i to midpoint 9 - i. */
const tetrahedronChildren = [
  [5, 6, 8, 7],
  [4, 6, 9, 7],
  [4, 5, 9, 8],
].map((ring, diagonal) =>
  Uint8Array.from([
    ...[0, 7, 8, 9, 1, 5, 6, 9],
    ...ring.flatMap((midpoint, index) => [4 + diagonal, 9 - diagonal, midpoint, ring[(index + 1) % 4]]),
    ...[2, 4, 6, 8, 3, 4, 5, 7],
  ]),
);

/** Cuts each cell in two, four or eight, through the midpoints of the edges. */
export function refineUniformly(mesh: Mesh): Mesh {
  if (mesh.data.uncut) return refineUncut(mesh.data.uncut, refineUniformly);
  const { dimension, cells, cellCount, vertexCount } = mesh;
  const perCell = 2 ** dimension;
  checkCellCount(cellCount * perCell, "the refined mesh", "use fewer levels or a coarser first mesh");
  if (dimension === 1) return refineIntervals(mesh);
  if (mesh.cell.isProduct) return refineProducts(mesh);
  const { edges } = mesh.open;
  const corners = dimension + 1;
  const edgesPerCell = dimension === 2 ? 3 : 6;

  const children = new Int32Array(cellCount * perCell * corners);
  const firstChild = new Int32Array(cellCount + 1);
  const local = new Int32Array(corners + edgesPerCell);
  for (let cell = 0, slot = 0; cell < cellCount; cell++) {
    for (let corner = 0; corner < corners; corner++) local[corner] = cells[cell * corners + corner];
    for (let edge = 0; edge < edgesPerCell; edge++) {
      local[corners + edge] = vertexCount + edges.ofCells[cell * edgesPerCell + edge];
    }
    const table = dimension === 2 ? triangleChildren : tetrahedronChildren[shortestDiagonal(mesh, cell)];
    for (let entry = 0; entry < table.length; entry++) children[slot++] = local[table[entry]];
    firstChild[cell + 1] = (cell + 1) * perCell;
  }

  const { refined, numbers } = subdivide(mesh, { children, firstChild, ends: edges.vertices });
  if (dimension === 2) return refined;
  const coarseEnds = new Int32Array(2 * numbers.length);
  for (let vertex = 0; vertex < numbers.length; vertex++) {
    for (let end = 0; end < 2; end++) {
      const coarse = vertex < vertexCount ? vertex : edges.vertices[2 * (vertex - vertexCount) + end];
      coarseEnds[2 * numbers[vertex] + end] = numbers[coarse];
    }
  }
  return refined.with({ coarseEnds });
}

const keysPerDiagonal = 5;
const keys = new Float64Array(3 * keysPerDiagonal);

/**
 * With the shortest diagonal, the sum of the squared edges and the squared doubled diagonal falls by four or more from
 * cell to child while the volume falls by eight, so shapes stay bounded. Ties go to the diagonal most nearly along
 * (1, 1, 1), which is the one that a box with twice the cells has, and then by direction: never by numbering.
 */
function shortestDiagonal(mesh: Mesh, cell: number): number {
  const { coordinates: x, cells } = mesh;
  const origin = 3 * cells[4 * cell];
  for (let diagonal = 0; diagonal < 3; diagonal++) {
    const partner = 3 * cells[4 * cell + 1 + diagonal];
    const first = 3 * cells[4 * cell + 1 + ((diagonal + 1) % 3)];
    const second = 3 * cells[4 * cell + 1 + ((diagonal + 2) % 3)];
    const dx = x[first] - x[origin] + (x[second] - x[partner]);
    const dy = x[first + 1] - x[origin + 1] + (x[second + 1] - x[partner + 1]);
    const dz = x[first + 2] - x[origin + 2] + (x[second + 2] - x[partner + 2]);
    const start = diagonal * keysPerDiagonal;
    keys[start] = Math.sqrt(dx * dx + dy * dy + dz * dz);
    keys[start + 1] = -Math.abs(dx + dy + dz);
    keys[start + 2] = Math.abs(dx);
    keys[start + 3] = Math.abs(dy);
    // A direction that no symmetric mesh singles out.
    keys[start + 4] = Math.abs(dx + Math.SQRT2 * dy + Math.PI * dz);
  }
  const tolerance = 64 * Number.EPSILON * cellMagnitude(mesh, cell);
  let best = 0;
  for (let diagonal = 1; diagonal < 3; diagonal++) {
    for (let key = 0; key < keysPerDiagonal; key++) {
      const difference = keys[diagonal * keysPerDiagonal + key] - keys[best * keysPerDiagonal + key];
      if (Math.abs(difference) <= tolerance + 1e-12 * keys[best * keysPerDiagonal]) continue;
      if (difference < 0) best = diagonal;
      break;
    }
  }
  return best;
}
