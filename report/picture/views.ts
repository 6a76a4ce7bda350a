// The ways to look at a body: its outside, cuts through it, and edges as bands.
import { shapeNodes } from "../../runtime/mesh/curved/nodes.js";
import { type Body, type Pieces, piecesOf, reachOf, skinOf } from "./body.js";
import { border, type Camera, project, unitVectors } from "./camera.js";
import { Canvas } from "./canvas.js";

export interface Cut {
  readonly axis: number;
  readonly position: number;
}

export interface View {
  readonly camera: Camera;
  readonly canvas: Canvas;
  readonly outline: Uint8Array;
  readonly cuts?: readonly Cut[];
  /** What lies beneath, in grey. */
  readonly backdrop?: Canvas;
}

const corners = new Float64Array(9);
const reference = new Float64Array(9);

/** Goes through the simplices of some pieces, and draws triangles whose corners lie on their edges. */
class Painter {
  readonly canvas: Canvas;
  /** Of the present simplex, its corners among those of `screen`. */
  readonly nodes = new Int32Array(4);
  screen: Float64Array = new Float64Array(0);
  private points: Float64Array = new Float64Array(0);
  private entity = 0;
  private first = 0;

  constructor(
    private readonly body: Body,
    private readonly camera: Camera,
  ) {
    this.canvas = new Canvas(camera.width, camera.height, body.cell);
  }

  each(all: Iterable<Pieces>, size: number, visit: (pieces: Pieces) => void): void {
    for (const pieces of all) {
      const { entities, points, simplices, positions } = pieces;
      this.screen = project(this.camera, positions, this.body.mesh.dimension);
      this.points = points;
      for (let index = 0; index < entities.length; index++) {
        this.entity = entities[index];
        this.first = (index * points.length) / this.body.cell.dimension;
        for (let start = 0; start < simplices.length; start += size) {
          for (let corner = 0; corner < size; corner++) this.nodes[corner] = this.first + simplices[start + corner];
          visit(pieces);
        }
      }
    }
  }

  /** Puts a corner of the next triangle that share of the way from one node to another. */
  place(corner: number, from: number, to = from, share = 0): void {
    const { screen, points, first } = this;
    const { dimension } = this.body.cell;
    for (let axis = 0; axis < 3; axis++)
      corners[3 * corner + axis] = screen[3 * from + axis] + share * (screen[3 * to + axis] - screen[3 * from + axis]);
    for (let axis = 0; axis < dimension; axis++) {
      const start = points[(from - first) * dimension + axis];
      reference[3 * corner + axis] = start + share * (points[(to - first) * dimension + axis] - start);
    }
  }

  draw(slack?: number): void {
    this.canvas.triangle(this.entity, corners, reference, slack);
  }
}

/** Plane cells, faces in space, or the outside of solid cells. */
export function outerView(body: Body, camera: Camera): View {
  const painter = new Painter(body, camera);
  painter.each(body.cell.dimension === 3 ? skinOf(body) : piecesOf(body), 3, () => {
    for (let corner = 0; corner < 3; corner++) painter.place(corner, painter.nodes[corner]);
    painter.draw();
  });
  return { camera, canvas: painter.canvas, outline: painter.canvas.outline() };
}

/** Edges of a plane mesh, as bands. Many are drawn thinner, to leave room between them. */
export function edgesView(body: Body, camera: Camera): View {
  const painter = new Painter(body, camera);
  const { nodes, canvas } = painter;
  const along = (axis: number): number => painter.screen[3 * nodes[1] + axis] - painter.screen[3 * nodes[0] + axis];
  let length = 0;
  painter.each(piecesOf(body), 2, () => (length += Math.hypot(along(0), along(1))));
  const halfWidth = Math.max(1, Math.min(border, (0.2 * canvas.entities.length) / length));
  painter.each(piecesOf(body), 2, ({ bent }) => {
    const reach = halfWidth / Math.hypot(along(0), along(1));
    // Two triangles, each with one long side of the band and one corner across it.
    for (let end = 0; end < 2; end++) {
      for (let corner = 0; corner < 3; corner++) {
        const side = (corner < 2 ? 1 : -1) * (end === 0 ? reach : -reach);
        painter.place(corner, nodes[corner < 2 ? corner : end]);
        corners[3 * corner] -= side * along(1);
        corners[3 * corner + 1] += side * along(0);
      }
      painter.draw(bent ? 0.3 : undefined);
    }
  });
  return { camera, canvas, outline: new Uint8Array(canvas.entities.length) };
}

/** A view of a part in front of a view of the whole. */
export function over(part: View, whole: View): View {
  const { entities } = part.canvas;
  const outline = part.outline.map((own, pixel) => (entities[pixel] < 0 ? own | whole.outline[pixel] : own));
  return { ...part, outline, backdrop: whole.canvas };
}

/** A cell's least and largest coordinate along an axis, as its nodes have them. */
function spanFinder({ mesh }: Body, axis: number): (cell: number) => [low: number, high: number] {
  const { coordinates, cells, element } = shapeNodes(mesh);
  return (cell) => {
    let [low, high] = [Infinity, -Infinity];
    for (let slot = cell * element.size; slot < (cell + 1) * element.size; slot++) {
      low = Math.min(low, coordinates[3 * cells[slot] + axis]);
      high = Math.max(high, coordinates[3 * cells[slot] + axis]);
    }
    return [low, high];
  };
}

/** The last of the axes along which a solid is thinnest. */
export function thinnestAxis(body: Body): number {
  const extents = reachOf([body], unitVectors).map(({ low, high }) => high - low);
  return extents.findLastIndex((extent) => extent <= 1.01 * Math.min(...extents));
}

export function middleCut(body: Body, axis: number): Cut {
  const [{ low, high }] = reachOf([body], [unitVectors[axis]]);
  const spanOf = spanFinder(body, axis);
  // Rounded, so that the middle of a ball is 0.
  const unit = 10 ** Math.floor(Math.log10(high - low) - 2);
  const middle = Number((Math.round((low + high) / 2 / unit) * unit).toPrecision(14));
  // The middle of a region in several pieces may lie between them.
  const meets = body.entities.some((cell) => spanOf(cell)[0] <= middle && middle < spanOf(cell)[1]);
  const [from, to] = spanOf(body.entities[0]);
  return { axis, position: meets ? middle : (from + to) / 2 };
}

/** Planes through solid cells. */
export function cutView(body: Body, camera: Camera, cuts: readonly Cut[]): View {
  const painter = new Painter(body, camera);
  const distances = new Float64Array(4);
  // The corners of a tetrahedron: those above the plane, then the others.
  const order = new Int32Array(4);
  const crossing = (corner: number, above: number, below: number): void => {
    const [from, to] = [order[above], order[below]];
    painter.place(corner, painter.nodes[from], painter.nodes[to], distances[from] / (distances[from] - distances[to]));
  };
  for (const { axis, position } of cuts) {
    // Just off a layer of faces, whose rounding would otherwise decide cell by cell.
    const level =
      position + 1e-7 * (camera.ranges[0].high - camera.ranges[0].low) * Math.min(1, camera.height / camera.width);
    const spanOf = spanFinder(body, axis);
    const entities = body.entities.filter((cell) => {
      const [low, high] = spanOf(cell);
      const bulge = body.isBent?.(cell) ? (high - low) / 4 : 0;
      return low - bulge <= level && level <= high + bulge;
    });
    painter.each(piecesOf({ ...body, entities }), 4, ({ positions, bent }) => {
      let above = 0;
      for (let corner = 0, last = 3; corner < 4; corner++) {
        distances[corner] = positions[3 * painter.nodes[corner] + axis] - level;
        order[distances[corner] > 0 ? above++ : last--] = corner;
      }
      // Neighbours may cut a twisted face along different diagonals.
      const slack = bent ? 0.5 : undefined;
      if (above === 2) {
        crossing(0, 0, 2);
        crossing(1, 1, 3);
        for (let half = 0; half < 2; half++) {
          crossing(2, half, 3 - half);
          painter.draw(slack);
        }
      } else if (above % 2 === 1) {
        for (let corner = 0; corner < 3; corner++)
          crossing(corner, above === 1 ? 0 : corner, above === 1 ? corner + 1 : 3);
        painter.draw(slack);
      }
    });
  }
  return { camera, canvas: painter.canvas, outline: painter.canvas.outline(), cuts };
}
