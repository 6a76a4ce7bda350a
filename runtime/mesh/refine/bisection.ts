// Newest-vertex bisection of triangles, and its extension to tetrahedra by Arnold, Mukherjee and Pouly. Each triangle
// and each face has a marked edge, held as its peak: the vertex opposite. Neighbours agree on the mark of a common
// face, so they cut it alike, and the descendants of a cell have finitely many shapes.
//
// A cell is (a, b, c, d), and is cut through the edge (a, b). In 3D, both faces on that edge have it marked, and
// `peakA` and `peakB` are the peaks of the faces (a, c, d) and (b, c, d). A cell is planar when they are equal. In 2D, d
// and the peaks are unused. `markedEdges` packs the local numbers of a, b, peakA and peakB in two bits each, then the flag.

import { isLonger, peakOf } from "../geometry.js";
import { checkCellCount } from "../limits.js";
import type { Mesh } from "../mesh.js";
import { bothWays } from "../periodic/seams.js";
import { Midpoints } from "./midpoints.js";
import { PendingCells } from "./pending.js";
import { subdivide } from "./subdivision.js";

const FLAG = 1 << 8;

/** Bisects each cell at least `generations[cell]` times over, and others until no vertex hangs. */
export function bisect(mesh: Mesh, generations: Uint8Array): Mesh {
  const { dimension, cells, cellCount, vertexCount } = mesh;
  const corners = dimension + 1;
  const marks = mesh.data.markedEdges ?? markLongestEdges(mesh);
  const midpoints = new Midpoints(vertexCount);
  const seams = bothWays(mesh.data.seams);
  const pending = new PendingCells(mesh);

  // A cell's descendants follow from its marks and the set of halved edges, so they are not stored until that settles.
  let children: Int32Array | undefined = undefined;
  let childMarks: Uint16Array = new Uint16Array(0);
  let leaves = 0;

  const hangs = (a: number, b: number): boolean => midpoints.find(a, b) >= 0;
  const halve = (a: number, b: number): number => {
    const midpoint = midpoints.add(a, b);
    pending.addAround(midpoint, a, b);
    for (const seam of seams) {
      const [c, d] = [seam.get(a), seam.get(b)];
      if (c !== undefined && d !== undefined) seam.set(midpoint, hangs(c, d) ? midpoints.find(c, d) : halve(c, d));
    }
    return midpoint;
  };

  const visitTriangle = (a: number, b: number, c: number, depth: number): void => {
    let midpoint = midpoints.find(a, b);
    if (midpoint < 0 && (depth > 0 || hangs(a, c) || hangs(b, c))) midpoint = halve(a, b);
    if (midpoint >= 0) {
      visitTriangle(a, c, midpoint, depth - 1);
      visitTriangle(c, b, midpoint, depth - 1);
      return;
    }
    if (children) {
      children[3 * leaves] = a;
      children[3 * leaves + 1] = b;
      children[3 * leaves + 2] = c;
      childMarks[leaves] = 1 << 2;
    }
    leaves++;
  };

  // prettier-ignore
  const visitTetrahedron = (
    a: number, b: number, c: number, d: number, peakA: number, peakB: number, flagged: boolean, depth: number,
  ): void => {
    let midpoint = midpoints.find(a, b);
    if (midpoint < 0 && (depth > 0 || hangs(a, c) || hangs(a, d) || hangs(b, c) || hangs(b, d) || hangs(c, d))) {
      midpoint = halve(a, b);
    }
    if (midpoint >= 0) {
      const planar = peakA === peakB;
      for (let side = 0; side < 2; side++) {
        // A child is next cut through the marked edge of the face that it inherits. Its other faces have the midpoint
        // as their peak, except for the new face of a flagged planar cell.
        const end = side === 0 ? a : b;
        const peak = side === 0 ? peakA : peakB;
        const first = peak === end ? c : end;
        const second = peak === d ? c : d;
        const secondPeak = planar && flagged ? peak : midpoint;
        visitTetrahedron(first, second, peak, midpoint, midpoint, secondPeak, planar && !flagged, depth - 1);
      }
      return;
    }
    if (children) {
      children[4 * leaves] = a;
      children[4 * leaves + 1] = b;
      children[4 * leaves + 2] = c;
      children[4 * leaves + 3] = d;
      const localA = peakA === a ? 0 : peakA === c ? 2 : 3;
      const localB = peakB === b ? 1 : peakB === c ? 2 : 3;
      childMarks[leaves] = (1 << 2) | (localA << 4) | (localB << 6) | (flagged ? FLAG : 0);
    }
    leaves++;
  };

  const visit = (cell: number): void => {
    const start = cell * corners;
    const mark = marks[cell];
    const a = mark & 3;
    const b = (mark >> 2) & 3;
    if (dimension === 2)
      return visitTriangle(cells[start + a], cells[start + b], cells[start + 3 - a - b], generations[cell]);
    let c = 0;
    while (c === a || c === b) c++;
    visitTetrahedron(
      cells[start + a],
      cells[start + b],
      cells[start + c],
      cells[start + 6 - a - b - c],
      cells[start + ((mark >> 4) & 3)],
      cells[start + ((mark >> 6) & 3)],
      (mark & FLAG) !== 0,
      generations[cell],
    );
  };

  const sizes = new Int32Array(cellCount).fill(1);
  let total = cellCount;
  for (let cell = 0; cell < cellCount; cell++) if (generations[cell] > 0) pending.add(cell);
  for (let cell = pending.take(); cell >= 0; cell = pending.take()) {
    leaves = 0;
    visit(cell);
    total += leaves - sizes[cell];
    sizes[cell] = leaves;
    checkCellCount(total, "the refined mesh", "stop the adaptation earlier");
  }

  children = new Int32Array(total * corners);
  childMarks = new Uint16Array(total);
  leaves = 0;
  const firstChild = new Int32Array(cellCount + 1);
  for (let cell = 0; cell < cellCount; cell++) {
    visit(cell);
    firstChild[cell + 1] = leaves;
  }
  const { refined } = subdivide(mesh, { children, firstChild, ends: midpoints.ends });
  return refined.with({ markedEdges: followSorting(childMarks, children, refined) });
}

/** Rewrites marks on the vertices of `children` as marks on the same vertices in increasing order. */
function followSorting(marks: Uint16Array, children: Int32Array, { cells, dimension }: Mesh): Uint16Array {
  for (let cell = 0, start = 0; cell < marks.length; cell++, start += dimension + 1) {
    let sorted = marks[cell] & FLAG;
    for (let shift = 0; shift < 8; shift += 2) {
      const vertex = children[start + ((marks[cell] >> shift) & 3)];
      let local = 0;
      while (cells[start + local] !== vertex) local++;
      sorted |= local << shift;
    }
    marks[cell] = sorted;
  }
  return marks;
}

/** The first marks: the longest edge of each cell and of each face. */
function markLongestEdges(mesh: Mesh): Uint16Array {
  const { dimension, cells, cellCount } = mesh;
  const marks = new Uint16Array(cellCount);
  for (let cell = 0, start = 0; cell < cellCount; cell++, start += dimension + 1) {
    let a = 0;
    let b = 1;
    for (let to = 2; to <= dimension; to++) {
      for (let from = 0; from < to; from++) {
        if (!isLonger(mesh, cells[start + from], cells[start + to], cells[start + a], cells[start + b])) continue;
        a = from;
        b = to;
      }
    }
    marks[cell] = a | (b << 2);
    if (dimension === 2) continue;
    let c = 0;
    while (c === a || c === b) c++;
    const d = 6 - a - b - c;
    for (let side = 0; side < 2; side++) {
      const end = side === 0 ? a : b;
      const peak = peakOf(mesh, cells[start + end], cells[start + c], cells[start + d]);
      marks[cell] |= (peak === cells[start + c] ? c : peak === cells[start + d] ? d : end) << (4 + 2 * side);
    }
  }
  return marks;
}
