// The image of a mesh under a map, which its refinements follow too.
import { type Location, type Warn, WeakformError } from "../../errors.js";
import { coincidentVertices, describeNonconformity, findNonconformity } from "../conformity.js";
import { describePlace, extent } from "../geometry.js";
import { describeEntity } from "../mapping.js";
import type { Mesh } from "../mesh.js";
import { findDefect } from "../validate.js";

/** The image of one point. */
export type PointMap = (point: Float64Array) => readonly number[];

export function mapMesh(mesh: Mesh, image: PointMap, location?: Location): Mesh {
  const { dimension } = mesh;
  const outer = (points: Float64Array): Float64Array => {
    const images = new Float64Array(points.length);
    for (let start = 0; start < points.length; start += dimension) {
      const values = image(points.subarray(start, start + dimension));
      if (!values.every((value) => Math.abs(value) <= 1e50)) {
        throw new WeakformError(
          `the map takes the point ${describePlace(points, dimension, start / dimension)} to (${values.join(", ")}); its values must be finite, and at most 1e50 in size`,
          location,
        );
      }
      images.set(values, start);
    }
    return images;
  };
  const inner = mesh.data.preimage;
  const preimage = inner
    ? { coordinates: inner.coordinates, map: (points: Float64Array) => outer(inner.map(points)), location }
    : { coordinates: mesh.coordinates, map: outer, location };
  return requireUnfolded(mesh.with({ coordinates: outer(mesh.coordinates), preimage }));
}

/** For a mesh whose vertices were put on a curve or under a map, which may have turned a cell over. */
export function requireUnfolded(mesh: Mesh): Mesh {
  const defect = findDefect(mesh);
  if (!defect) return mesh;
  const { dimension, coordinates, cells, data } = mesh;
  const place = describePlace(coordinates, dimension, cells[defect.cells[0] * mesh.cell.vertexCount]);
  if (defect.kind === "tangled") {
    const where = describeEntity(mesh, defect.cells[0], false);
    const remedy = data.order ? "use smaller cells there, or a lower order" : "use smaller cells there";
    throw new WeakformError(
      `${where}, is tangled: a part of it is turned inside out; ${remedy}`,
      data.preimage?.location,
    );
  }
  const fault = defect.kind === "degenerate" ? "flattens a cell" : "folds the mesh over";
  throw new WeakformError(
    data.preimage
      ? `the map ${fault} near ${place}; it must be one-to-one, and the cells small enough to follow it`
      : `moving new vertices onto the curve ${fault} near ${place}; start from smaller cells there`,
    data.preimage?.location,
  );
}

/** A map that folds no cell may still lay one end of the mesh on another. */
export function warnOfSelfContact(mesh: Mesh, warn: Warn): void {
  const location = mesh.data.preimage?.location;
  const found = findNonconformity(mesh.open);
  if (found) {
    const fault = describeNonconformity(
      mesh,
      found,
      (cell) => `cell ${cell}`,
      (vertex) => `vertex ${vertex}`,
    );
    return warn(`the map is not one-to-one: ${fault}`, location);
  }
  const twins = coincidentVertices(mesh, 1e-12 * extent(mesh).diameter);
  if (!twins) return;
  warn(
    `the map brings two sides together at ${describePlace(mesh.coordinates, mesh.dimension, twins[0])}, and they stay boundary, as the sides of a slit; to close a ring, join them with periodic=`,
    location,
  );
}
