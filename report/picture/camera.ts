// How a domain is turned and sized to fill its picture.
import { type Body, type Range, reachOf } from "./body.js";

/** Pixels around a picture. */
export const border = 6;

/** Three, two or one to a row of the page: the width in units of the drawing and in pixels, by the least aspect ratio. */
const formats = [
  { aspect: 3, units: 1000, pixels: 1600 },
  { aspect: 1.5, units: 432, pixels: 800 },
  { aspect: 0, units: 252, pixels: 600 },
];
/** In units. A flat domain that would be thinner is stretched. */
const thinnest = 40;

export interface Camera {
  /** Right, up and, for a solid, towards the viewer. */
  readonly directions: readonly (readonly number[])[];
  readonly ranges: readonly Range[];
  /** For a flat view, the axes along the picture and up it. */
  readonly axes?: readonly number[];
  /** In pixels, with the border. */
  readonly width: number;
  readonly height: number;
  /** Pixels per length, along each direction. */
  readonly zooms: readonly number[];
  /** Units of the drawing per pixel: about two pixels to the unit are sharp in print and on dense screens. */
  readonly scale: number;
}

export const unitVectors = [0, 1, 2].map((axis) => [0, 1, 2].map((other) => Number(other === axis)));

function fitted(bodies: readonly Body[], directions: number[][], detail: number, axes?: readonly number[]): Camera {
  const ranges = reachOf(bodies, directions);
  const [across, up] = ranges.map(({ low, high }) => high - low);
  // An upright domain gets at most the middle size, so that it fits on a screen.
  const aspect = Math.max(across / up, Math.min(2, up / across));
  const { units, pixels } = formats.find((format) => aspect >= format.aspect * (1 - 1e-9)) ?? formats[2];
  const scale = units / (pixels * detail);
  const zoom = (pixels * detail) / Math.max(across, up);
  const [width, height] = [across, up].map((length) =>
    Math.round(Math.max(axes ? thinnest / scale : 1, zoom * length)),
  );
  const zooms = [width / across, height / up, zoom];
  return { directions, ranges, axes, width: width + 2 * border, height: height + 2 * border, zooms, scale };
}

/** `detail` is the share of the full number of pixels along a side. */
export function flatCamera(bodies: readonly Body[], axes: readonly number[] = [0, 1], detail = 1): Camera {
  const directions = axes.map((axis) => unitVectors[axis]);
  return fitted(bodies, directions, detail, axes);
}

/** A solid is seen from the positive octant, but a beam from its side. */
export function obliqueCamera(bodies: readonly Body[], detail = 1): Camera {
  const [x, y, z] = reachOf(bodies.slice(0, 1), unitVectors).map(({ low, high }) => high - low);
  const azimuth = x > 3 * Math.max(y, z) ? 0.3 - Math.PI / 2 : y > 3 * Math.max(x, z) ? 0.3 : 0.6;
  const [cosine, sine] = [Math.cos(azimuth), Math.sin(azimuth)];
  const [level, rise] = [Math.cos(0.45), Math.sin(0.45)];
  const right = [-sine, cosine, 0];
  return fitted(bodies, [right, [-cosine * rise, -sine * rise, level], [cosine * level, sine * level, rise]], detail);
}

/** The column, row and height of each position. */
export function project(
  { directions, ranges, zooms }: Camera,
  positions: Float64Array,
  dimension: number,
): Float64Array {
  const screen = new Float64Array((3 * positions.length) / dimension);
  directions.forEach((direction, index) => {
    const [origin, zoom] = index === 1 ? [ranges[1].high, -zooms[1]] : [ranges[index].low, zooms[index]];
    for (let from = 0, to = index; from < positions.length; from += dimension, to += 3) {
      let value = 0;
      for (let axis = 0; axis < dimension; axis++) value += direction[axis] * positions[from + axis];
      screen[to] = border + (value - origin) * zoom;
    }
  });
  return screen;
}
