// What a mesh's straight cells stand for: curves that its facets are chords of, and a map that it is the image under.
import type { Location } from "../errors.js";
import type { Mesh } from "./mesh.js";

export interface TrueCurve {
  /** The facets with this label, outer or inner, are its chords. */
  readonly label: string;
  /**
   * The point at fraction `t`, in the curve's own smooth parameter, between the two ends of a chord. In a mapped mesh,
   * all three are points of the preimage.
   */
  readonly between: (a: ArrayLike<number>, b: ArrayLike<number>, t: number) => readonly number[];
  /** How far the middle of an edge that is no chord moves, if it lies in a cell so thin that it must bend with the curve. */
  readonly bulgeBeside?: (a: ArrayLike<number>, b: ArrayLike<number>) => readonly number[] | undefined;
}

export interface Preimage {
  /** The vertices before the map. Grid lines and curves belong with these, and refinement halves their edges. */
  readonly coordinates: Float64Array;
  /** From a flat array of points to a new one of their images. */
  readonly map: (points: Float64Array) => Float64Array;
  readonly location?: Location;
}

/** The curved cells of a mesh file. */
export interface FileCells {
  readonly order: number;
  /** `[cell][node][axis]`, at the nodes of `coordinateElement(cell, order)`. */
  readonly positions: Float64Array;
}

/** Along the shorter arc of a circle, in proportion to the angle. */
export function alongCircle([x, y]: readonly number[], radius: number): TrueCurve["between"] {
  return (a, b, t) => {
    const [ax, ay, bx, by] = [a[0] - x, a[1] - y, b[0] - x, b[1] - y];
    const angle = Math.atan2(ax * by - ay * bx, ax * bx + ay * by);
    const share = angle === 0 ? t : 0.5 + Math.tan((t - 0.5) * angle) / (2 * Math.tan(angle / 2));
    const [chordX, chordY] = [(1 - share) * ax + share * bx, (1 - share) * ay + share * by];
    const scale = radius / Math.hypot(chordX, chordY);
    return [x + chordX * scale, y + chordY * scale];
  };
}

/** Whether refinement may put a vertex off the edge that it halves. */
export const hasTrueGeometry = (mesh: Mesh): boolean => mesh.data.preimage !== undefined || !!mesh.data.curves?.length;

/** The half-facets that are chords of true curves. */
export function chordHalves(mesh: Mesh): Int32Array {
  const { data, labels } = mesh;
  return Int32Array.from((data.curves ?? []).flatMap(({ label }) => [...(labels.facets.get(label) ?? [])]));
}

/** The same cells before the map, if there is one. */
export function unmapped(mesh: Mesh): Mesh {
  const { preimage } = mesh.data;
  return preimage ? mesh.with({ coordinates: preimage.coordinates, preimage: undefined, order: undefined }) : mesh;
}
