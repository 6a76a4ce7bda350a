// The loops of geometry.ts.
import type { BytesOut, Doubles, DoublesOut, int, Ints } from "../heap/types.js";

export function averageCorners(
  count: int,
  cells: Ints,
  corners: int,
  coordinates: Doubles,
  dimension: int,
  centroids: DoublesOut,
): void {
  for (let first = 0, at = 0; first < count * corners; first += corners) {
    for (let axis = 0; axis < dimension; axis++) {
      let sum: number = 0;
      for (let corner = first; corner < first + corners; corner++) sum += coordinates[cells[corner] * dimension + axis];
      centroids[at++] = sum / corners;
    }
  }
}

/** For triangles and tetrahedra: 1 where the determinant is negative. */
export function markReversed(count: int, cells: Ints, x: Doubles, dimension: int, reversed: BytesOut): void {
  for (let cell = 0, first = 0; cell < count; cell++, first += dimension + 1) {
    const origin = cells[first] * dimension;
    const a = cells[first + 1] * dimension;
    const b = cells[first + 2] * dimension;
    const ax = x[a] - x[origin];
    const ay = x[a + 1] - x[origin + 1];
    const bx = x[b] - x[origin];
    const by = x[b + 1] - x[origin + 1];
    let determinant = ax * by - ay * bx;
    if (dimension === 3) {
      const c = cells[first + 3] * 3;
      const az = x[a + 2] - x[origin + 2];
      const bz = x[b + 2] - x[origin + 2];
      determinant *= x[c + 2] - x[origin + 2];
      determinant += (x[c] - x[origin]) * (ay * bz - az * by) + (x[c + 1] - x[origin + 1]) * (az * bx - ax * bz);
    }
    reversed[cell] = determinant < 0 ? 1 : 0;
  }
}
