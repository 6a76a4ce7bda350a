import { type CellShape, plural, referenceCells } from "../../element/cell.js";
import { WeakformError, type Location } from "../../errors.js";
import { bisect } from "./bisection.js";
import { refineBlueGreen } from "./blue-green.js";
import { cellDiameter, cellMagnitude, describePlace } from "../geometry.js";
import type { Mesh } from "../mesh.js";
import { largestOfPieces, refineUncut } from "./barycentric.js";
import { refineIntervals } from "./products.js";

export type RefinementMethod = "blue_green" | "bisection";

export function requireAdaptable(shape: CellShape, location?: Location): void {
  if (!referenceCells[shape].isProduct) return;
  throw new WeakformError(`${plural(shape)} are refined uniformly; an adaptive study needs simplices`, location);
}

/** Cuts each marked triangle into at least four and each marked tetrahedron into at least eight, conformingly. */
export function refineMarked(mesh: Mesh, marked: Uint8Array, method: RefinementMethod): Mesh {
  return refineLocally(
    mesh,
    marked.map((mark) => (mark ? mesh.dimension : 0)),
    method,
  );
}

/**
 * Halves the measure of each cell `generations[cell]` times or more, where that is at most the dimension. Blue-green
 * refinement knows only none and two.
 */
export function refineLocally(mesh: Mesh, generations: Uint8Array, method: RefinementMethod): Mesh {
  const { dimension, cellCount } = mesh;
  if (method !== "blue_green" && method !== "bisection") {
    throw new WeakformError(`the refinement is blue_green or bisection, not ${method}`);
  }
  requireAdaptable(mesh.cell.shape);
  if (method === "blue_green" && dimension === 3) {
    throw new WeakformError("blue_green refinement is for triangles; use `refine=bisection` on tetrahedra");
  }
  if (generations.length !== cellCount) {
    throw new WeakformError(`there are ${generations.length} marks for a mesh of ${cellCount} cells`);
  }
  const { uncut } = mesh.data;
  if (uncut) return refineUncut(uncut, (whole) => refineLocally(whole, largestOfPieces(uncut, generations), method));
  for (let cell = 0; cell < cellCount; cell++) {
    if (!generations[cell] || cellDiameter(mesh, cell) > Math.max(1e-12 * cellMagnitude(mesh, cell), 1e-70)) continue;
    const place = describePlace(mesh.coordinates, dimension, mesh.cells[cell * (dimension + 1)]);
    throw new WeakformError(
      `the cells near ${place} are as small as their coordinates can resolve; stop the adaptation earlier, and check that the estimator is finite there`,
    );
  }
  if (dimension === 1) return refineIntervals(mesh, generations);
  return method === "bisection" ? bisect(mesh, generations) : refineBlueGreen(mesh, generations);
}
