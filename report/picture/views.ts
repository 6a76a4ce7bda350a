// The ways to look at a mesh: a plane domain, a solid's surface, a cut through it, and facets on their own.
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { oppositeHalf } from "../../runtime/mesh/topology.js";
import { Canvas } from "./canvas.js";

/** Pixels along the longer side of a picture, and around it. */
const resolution = 600;
export const border = 6;

export interface View {
  readonly canvas: Canvas;
  readonly outline: Uint8Array;
  /** For a flat view, the axis and the range of coordinates along the picture and up it. */
  readonly axes?: readonly { readonly axis: number; readonly low: number; readonly high: number }[];
  readonly cut?: { readonly axis: number; readonly position: number };
  /** What lies beneath, in grey. */
  readonly backdrop?: Canvas;
}

const azimuth = 0.6;
const elevation = 0.45;
/** The directions right, up and towards the viewer of a solid, which is seen from the positive octant. */
export const oblique = [
  [-Math.sin(azimuth), Math.cos(azimuth), 0],
  [-Math.cos(azimuth) * Math.sin(elevation), -Math.sin(azimuth) * Math.sin(elevation), Math.cos(elevation)],
  [Math.cos(azimuth) * Math.cos(elevation), Math.sin(azimuth) * Math.cos(elevation), Math.sin(elevation)],
];

function unitVector(axis: number): number[] {
  return [0, 1, 2].map((other) => (other === axis ? 1 : 0));
}

interface Projection {
  readonly canvas: Canvas;
  /** The column, row and height of each vertex. */
  readonly screen: Float64Array;
  readonly ranges: readonly { low: number; high: number }[];
}

/** Fits the whole mesh into a new canvas. A direction that is left out gives zeros. */
function project({ coordinates, dimension, vertexCount }: Mesh, directions: readonly number[][]): Projection {
  const screen = new Float64Array(3 * vertexCount);
  const ranges = directions.map((direction, index) => {
    let low = Infinity;
    let high = -Infinity;
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      let value = 0;
      for (let axis = 0; axis < dimension; axis++) value += direction[axis] * coordinates[vertex * dimension + axis];
      screen[3 * vertex + index] = value;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    return { low, high };
  });
  const extents = ranges.map(({ low, high }) => high - low);
  const scale = resolution / Math.max(extents[0], extents[1]);
  // A domain too slender to see is stretched; its axes say so.
  const [width, height] = extents.map((extent) => Math.max(resolution / 20, Math.round(scale * extent)));
  for (let slot = 0; slot < screen.length; slot += 3) {
    screen[slot] = border + ((screen[slot] - ranges[0].low) / extents[0]) * width;
    screen[slot + 1] = border + ((ranges[1].high - screen[slot + 1]) / extents[1]) * height;
    if (directions.length > 2) screen[slot + 2] = (screen[slot + 2] - ranges[2].low) * scale;
  }
  return { canvas: new Canvas(width + 2 * border, height + 2 * border), screen, ranges };
}

function flatView({ canvas, ranges }: Projection, axes: readonly number[]): View {
  return { canvas, outline: canvas.outline(), axes: axes.map((axis, index) => ({ axis, ...ranges[index] })) };
}

const corners = new Float64Array(9);
const reference = new Float64Array(9);

/** Puts a corner of the next triangle at a vertex, which is the `local` one of its entity. */
function setCorner(corner: number, screen: Float64Array, vertex: number, local: number): void {
  for (let axis = 0; axis < 3; axis++) {
    corners[3 * corner + axis] = screen[3 * vertex + axis];
    reference[3 * corner + axis] = axis === local - 1 ? 1 : 0;
  }
}

export function planeView(mesh: Mesh): View {
  const projection = project(mesh, [0, 1].map(unitVector));
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    for (let corner = 0; corner < 3; corner++)
      setCorner(corner, projection.screen, mesh.cells[3 * cell + corner], corner);
    projection.canvas.triangle(cell, corners, reference);
  }
  return flatView(projection, [0, 1]);
}

/** Edges of a plane mesh, as bands over its plane view. */
export function edgesView(mesh: Mesh, facets: Int32Array, plane: View): View {
  const { canvas, screen } = project(mesh, [0, 1].map(unitVector));
  const { vertices } = mesh.facets;
  for (const facet of facets) {
    const alongX = screen[3 * vertices[2 * facet + 1]] - screen[3 * vertices[2 * facet]];
    const alongY = screen[3 * vertices[2 * facet + 1] + 1] - screen[3 * vertices[2 * facet] + 1];
    const halfWidth = border / Math.hypot(alongX, alongY);
    // Two triangles, each with one long side of the band and one corner across it.
    for (let end = 0; end < 2; end++) {
      for (let corner = 0; corner < 3; corner++) {
        const local = corner < 2 ? corner : end;
        const side = (corner < 2 ? 1 : -1) * (end === 0 ? halfWidth : -halfWidth);
        setCorner(corner, screen, vertices[2 * facet + local], local);
        corners[3 * corner] -= side * alongY;
        corners[3 * corner + 1] += side * alongX;
      }
      canvas.triangle(facet, corners, reference);
    }
  }
  return over({ canvas, outline: new Uint8Array(canvas.entities.length), axes: plane.axes }, plane);
}

/** The outside of some tetrahedra. */
export function surfaceView(mesh: Mesh, cells: Int32Array): View {
  const { canvas, screen } = project(mesh, oblique);
  const { facets } = mesh;
  const included = new Uint8Array(mesh.cellCount);
  for (const cell of cells) included[cell] = 1;
  for (const cell of cells) {
    for (let facet = 0; facet < 4; facet++) {
      const opposite = oppositeHalf(facets, 4 * cell + facet);
      if (opposite >= 0 && included[opposite >> 2]) continue;
      for (let corner = 0; corner < 3; corner++) {
        const local = corner < facet ? corner : corner + 1;
        setCorner(corner, screen, mesh.cells[4 * cell + local], local);
      }
      canvas.triangle(cell, corners, reference);
    }
  }
  return { canvas, outline: canvas.outline() };
}

/** Faces of a solid mesh, over its surface view. */
export function facesView(mesh: Mesh, facets: Int32Array, surface: View): View {
  const { canvas, screen } = project(mesh, oblique);
  const { vertices } = mesh.facets;
  for (const facet of facets) {
    for (let corner = 0; corner < 3; corner++) setCorner(corner, screen, vertices[3 * facet + corner], corner);
    canvas.triangle(facet, corners, reference);
  }
  return over({ canvas, outline: canvas.outline() }, surface);
}

/** A view of a part in front of the same view of the whole. */
export function over(part: View, whole: View): View {
  const { entities } = part.canvas;
  const outline = part.outline.map((own, pixel) => (entities[pixel] < 0 ? own | whole.outline[pixel] : own));
  return { ...part, outline, backdrop: whole.canvas };
}

/** A plane through the middle of some tetrahedra, across the axis along which the mesh is thinnest. */
export function cutView(mesh: Mesh, cells: Int32Array): View {
  const cut = chooseCut(mesh, cells);
  const axes = [0, 1, 2].filter((axis) => axis !== cut.axis);
  const projection = project(mesh, axes.map(unitVector));
  const { canvas, screen } = projection;
  const distances = new Float64Array(4);
  // The cell's vertices: those above the plane, then the others.
  const order = new Int32Array(4);
  const crossing = (corner: number, cell: number, above: number, below: number): void => {
    const from = order[above];
    const to = order[below];
    const share = distances[from] / (distances[from] - distances[to]);
    for (let axis = 0; axis < 3; axis++) {
      const start = screen[3 * mesh.cells[4 * cell + from] + axis];
      corners[3 * corner + axis] = start + share * (screen[3 * mesh.cells[4 * cell + to] + axis] - start);
      reference[3 * corner + axis] = axis === from - 1 ? 1 - share : axis === to - 1 ? share : 0;
    }
  };
  for (const cell of cells) {
    let above = 0;
    for (let local = 0, last = 3; local < 4; local++) {
      distances[local] = mesh.coordinates[3 * mesh.cells[4 * cell + local] + cut.axis] - cut.position;
      order[distances[local] > 0 ? above++ : last--] = local;
    }
    if (above === 2) {
      // A quadrilateral, in two halves that share the side opposite corner 2.
      crossing(0, cell, 0, 2);
      crossing(1, cell, 1, 3);
      for (let half = 0; half < 2; half++) {
        crossing(2, cell, half, 3 - half);
        canvas.triangle(cell, corners, reference, 2);
      }
    } else if (above % 2 === 1) {
      for (let corner = 0; corner < 3; corner++) {
        crossing(corner, cell, above === 1 ? 0 : corner, above === 1 ? corner + 1 : 3);
      }
      canvas.triangle(cell, corners, reference);
    }
  }
  return { ...flatView(projection, axes), cut };
}

function chooseCut(mesh: Mesh, cells: Int32Array): { axis: number; position: number } {
  const { coordinates } = mesh;
  const extents = [0, 1, 2].map((axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (let slot = axis; slot < coordinates.length; slot += 3) {
      low = Math.min(low, coordinates[slot]);
      high = Math.max(high, coordinates[slot]);
    }
    return high - low;
  });
  const axis = extents.findLastIndex((extent) => extent <= 1.01 * Math.min(...extents));

  const lows = new Float64Array(cells.length).fill(Infinity);
  const highs = new Float64Array(cells.length).fill(-Infinity);
  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < cells.length; index++) {
    for (let local = 0; local < 4; local++) {
      const value = coordinates[3 * mesh.cells[4 * cells[index] + local] + axis];
      lows[index] = Math.min(lows[index], value);
      highs[index] = Math.max(highs[index], value);
    }
    low = Math.min(low, lows[index]);
    high = Math.max(high, highs[index]);
  }
  const middle = (low + high) / 2;
  // The middle of a region in several pieces may lie between them.
  const meets = lows.some((value, index) => value <= middle && middle < highs[index]);
  return { axis, position: meets ? middle : (lows[0] + highs[0]) / 2 };
}
