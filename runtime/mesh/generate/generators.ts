import type { Dimension } from "../../element/cell.js";
import { WeakformError } from "../../errors.js";
import { newDoubles, newInts } from "../../linalg/allocation.js";
import { sortTuples } from "../arrays.js";
import { type GridAxis, gridAxis, gridLine } from "./grid.js";
import { checkCellCount } from "../limits.js";
import { Mesh } from "../mesh.js";
import { refineUniformly } from "../refine/uniform.js";
import { alongCircle } from "../true-geometry.js";

type Point = ArrayLike<number>;
type Counts = number | readonly number[];

/** A grid of rectangles, each cut in two or, when crossed, in four. The `right` diagonal rises to the right. */
export function rectangle(lo: Point, hi: Point, cells: Counts, diagonal: "right" | "left" | "crossed" = "right"): Mesh {
  if (diagonal !== "right" && diagonal !== "left" && diagonal !== "crossed") {
    throw new WeakformError(`the diagonal of a rectangle is right, left or crossed, not ${diagonal}`);
  }
  const crossed = diagonal === "crossed";
  const { grid, lines } = gridLines("rectangle", 2, lo, hi, cells, crossed ? 4 : 2);
  const [xs, ys] = lines;
  const columns = xs.length - 1;
  const rows = ys.length - 1;
  // The centres of a row of rectangles are numbered right after their lower corners.
  const stride = columns + 1 + (crossed ? columns : 0);
  const coordinates = newDoubles(2 * (rows * stride + columns + 1));
  for (let row = 0, slot = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      coordinates[slot++] = xs[column];
      coordinates[slot++] = ys[row];
    }
    for (let column = 0; crossed && row < rows && column < columns; column++) {
      coordinates[slot++] = gridLine(grid[0], column + 0.5);
      coordinates[slot++] = gridLine(grid[1], row + 0.5);
    }
  }
  const [centre, above, opposite] = [columns + 1, stride, stride + 1];
  const pattern = {
    right: [0, 1, opposite, 0, above, opposite],
    left: [0, 1, above, 1, above, opposite],
    crossed: [0, 1, centre, 0, centre, above, 1, centre, opposite, centre, above, opposite],
  }[diagonal];
  const triangles = newInts(columns * rows * pattern.length);
  for (let row = 0, slot = 0; row < rows; row++) {
    for (let corner = row * stride; corner < row * stride + columns; corner++) {
      for (let entry = 0; entry < pattern.length; entry++) triangles[slot++] = corner + pattern[entry];
    }
  }
  return new Mesh({ dimension: 2, coordinates, cells: triangles, grid });
}

/** A grid of intervals, quadrilaterals or hexahedra. */
export function productGrid(dimension: Dimension, lo: Point, hi: Point, cells: Counts): Mesh {
  const { grid, lines } = gridLines(["line", "rectangle", "box"][dimension - 1], dimension, lo, hi, cells, 1);
  const steps = [1];
  for (const { length } of lines) steps.push((steps.at(-1) as number) * length);
  const pattern = lines.reduce(
    (offsets, _, axis) => [...offsets, ...offsets.map((offset) => offset + steps[axis])],
    [0],
  );
  const coordinates = newDoubles(steps[dimension] * dimension);
  const bricks = newInts(lines.reduce((count, { length }) => count * (length - 1), pattern.length));
  for (let vertex = 0, slot = 0; vertex < steps[dimension]; vertex++) {
    let isCorner = true;
    for (let axis = 0; axis < dimension; axis++) {
      const line = Math.floor(vertex / steps[axis]) % lines[axis].length;
      coordinates[vertex * dimension + axis] = lines[axis][line];
      isCorner &&= line + 1 < lines[axis].length;
    }
    for (let entry = 0; isCorner && entry < pattern.length; entry++) bricks[slot++] = vertex + pattern[entry];
  }
  return new Mesh({ dimension, isProduct: dimension > 1, coordinates, cells: bricks, grid });
}

export const interval = (from: number, to: number, cells: number): Mesh => productGrid(1, [from], [to], cells);

/** A grid of bricks, each cut into the six tetrahedra around its diagonal from the lowest corner to the highest. */
export function box(lo: Point, hi: Point, cells: Counts): Mesh {
  const { grid, lines } = gridLines("box", 3, lo, hi, cells, 6);
  const [xs, ys, zs] = lines;
  const row = xs.length;
  const layer = row * ys.length;
  const steps = [1, row, layer];
  const pattern = steps.flatMap((first) =>
    steps.filter((second) => second !== first).flatMap((second) => [0, first, first + second, 1 + row + layer]),
  );
  const coordinates = new Float64Array(3 * layer * zs.length);
  const tetrahedra = newInts((xs.length - 1) * (ys.length - 1) * (zs.length - 1) * pattern.length);
  const even = lines.every(({ length }) => length % 2 === 1);
  const coarseEnds = even ? new Int32Array(2 * layer * zs.length) : undefined;
  for (let k = 0, vertex = 0, slot = 0; k < zs.length; k++) {
    for (let j = 0; j < ys.length; j++) {
      for (let i = 0; i < xs.length; i++, vertex++) {
        coordinates[3 * vertex] = xs[i];
        coordinates[3 * vertex + 1] = ys[j];
        coordinates[3 * vertex + 2] = zs[k];
        if (coarseEnds) {
          const reach = (i % 2) + (j % 2) * row + (k % 2) * layer;
          coarseEnds[2 * vertex] = vertex - reach;
          coarseEnds[2 * vertex + 1] = vertex + reach;
        }
        if (i + 1 === xs.length || j + 1 === ys.length || k + 1 === zs.length) continue;
        for (let entry = 0; entry < pattern.length; entry++) tetrahedra[slot++] = vertex + pattern[entry];
      }
    }
  }
  return new Mesh({ dimension: 3, coordinates, cells: tetrahedra, coarseEnds, grid });
}

/**
 * The sector of a disc about the origin between two angles in radians, with `cells` rings of triangles. Doubling
 * `cells` is the same as refining uniformly.
 */
export function sector(radius: number, from: number, to: number, cells: number): Mesh {
  if (!(radius >= 1e-50 && radius <= 1e50)) {
    throw new WeakformError(`the radius of a sector must be a positive number from 1e-50 to 1e50, not ${radius}`);
  }
  const turns = (to - from) / (2 * Math.PI);
  if (!(turns > 1e-9 && turns <= 1 + 1e-9)) {
    throw new WeakformError(
      `a sector runs anticlockwise over at most 2*pi, not from ${from} to ${to}; give the angles in radians, the smaller first`,
    );
  }
  let rings = wholeCount("sector", cells);
  const wedges = Math.ceil(8 * turns - 1e-8) || 1;
  checkCellCount(wedges * rings * rings, "this sector", "lower `cells`");
  let refinements = 0;
  for (; rings % 2 === 0; rings /= 2) refinements++;
  let mesh = ringedSector(radius, from, to, wedges, rings, turns >= 1 - 1e-9);
  while (refinements-- > 0) mesh = refineUniformly(mesh);
  return mesh.with({ parents: undefined });
}

/** Circle i has i chords in each wedge. */
function ringedSector(radius: number, from: number, to: number, wedges: number, rings: number, closed: boolean): Mesh {
  const span = closed ? 2 * Math.PI : to - from;
  const sizeOf = (circle: number): number => circle * wedges + (closed && circle > 0 ? 0 : 1);
  const starts = new Int32Array(rings + 2);
  for (let circle = 0; circle <= rings; circle++) starts[circle + 1] = starts[circle] + sizeOf(circle);
  const vertexAt = (circle: number, step: number): number => starts[circle] + (step % sizeOf(circle));

  const coordinates = new Float64Array(2 * starts[rings + 1]);
  const cells = new Int32Array(3 * wedges * rings * rings);
  const arc: number[] = [];
  let slot = 0;
  const addTriangle = (first: number, second: number, third: number): void => {
    cells[slot++] = first;
    cells[slot++] = second;
    cells[slot++] = third;
  };
  for (let circle = 1; circle <= rings; circle++) {
    for (let step = 0; step < sizeOf(circle); step++) {
      const angle = from + span * (step / (circle * wedges));
      // Vertices on the axes lie exactly on them, although pi is rounded.
      const exact = (value: number): number => (Math.abs(value) < 1e-14 ? 0 : radius * (circle / rings) * value);
      coordinates[2 * vertexAt(circle, step)] = exact(Math.cos(angle));
      coordinates[2 * vertexAt(circle, step) + 1] = exact(Math.sin(angle));
    }
    for (let step = 0; step < circle * wedges; step++) {
      const inner = step - Math.floor(step / circle);
      // The inner vertex is the lowest, so the chord is facet 0.
      if (circle === rings) arc.push(slot);
      addTriangle(vertexAt(circle - 1, inner), vertexAt(circle, step), vertexAt(circle, step + 1));
      if ((step + 1) % circle === 0) continue;
      addTriangle(vertexAt(circle - 1, inner), vertexAt(circle - 1, inner + 1), vertexAt(circle, step + 1));
    }
  }
  sortTuples(cells, 3);
  const label = "sector:arc";
  const labels = { cells: new Map(), facets: new Map([[label, Int32Array.from(arc)]]) };
  return new Mesh({
    dimension: 2,
    coordinates,
    cells,
    labels,
    curves: [{ label, between: alongCircle([0, 0], radius) }],
  });
}

function wholeCount(shape: string, count: number): number {
  const whole = Math.round(count);
  if (typeof count === "number" && whole >= 1 && Math.abs(count - whole) <= 1e-9) return whole;
  throw new WeakformError(`\`cells\` of a ${shape} must be a whole number, 1 or more, not ${count}`);
}

/** The coordinates of the grid along each axis. */
function gridLines(
  shape: string,
  dimension: number,
  lo: Point,
  hi: Point,
  cells: Counts,
  pieces: number,
): { grid: GridAxis[]; lines: Float64Array[] } {
  for (const corner of [lo, hi]) {
    const entries = corner?.length === undefined ? undefined : Array.from(corner);
    if (entries?.length !== dimension || !entries.every((entry) => Number.isFinite(entry) && Math.abs(entry) <= 1e50)) {
      throw new WeakformError(
        `each corner of a ${shape} needs ${dimension} finite coordinates, not ${entries ? `[${entries.join(", ")}]` : corner}`,
      );
    }
  }
  const given = typeof cells === "object" ? Array.from(cells) : new Array<number>(dimension).fill(cells);
  if (given.length !== dimension) {
    throw new WeakformError(
      `\`cells\` of a ${shape} is one count or ${dimension}, one for each axis, not ${given.length}`,
    );
  }
  const counts = given.map((count) => wholeCount(shape, count));
  checkCellCount(
    counts.reduce((product, count) => product * count, pieces),
    `this ${shape}`,
    "lower `cells`",
  );
  const grid = counts.map((count, axis) => {
    const [low, high] = [lo[axis], hi[axis]];
    if (!(low < high)) {
      throw new WeakformError(
        `x[${axis}] runs from ${low} to ${high} in this ${shape}; give the lowest corner first and the highest second`,
      );
    }
    if ((high - low) / count <= Math.max(1e-50, 1e-13 * Math.max(-low, high))) {
      throw new WeakformError(
        `the cells of this ${shape} are too thin along x[${axis}] for the precision of its coordinates; move it nearer to the origin or rescale it`,
      );
    }
    return gridAxis(low, high, count);
  });
  const lines = counts.map((count, axis) =>
    new Float64Array(count + 1).map((_, line) =>
      line === 0 ? lo[axis] : line === count ? hi[axis] : gridLine(grid[axis], line),
    ),
  );
  return { grid, lines };
}
