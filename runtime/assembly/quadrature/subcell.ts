// A piece of a reference cell, from cutting it again and again.
import { embedPoints, mapPoints, type ReferenceCell, simplex } from "../../element/cell.js";
import { concatenate } from "../../element/tables.js";
import type { QuadratureRule } from "../../element/quadrature/simplex.js";

export class Subcell {
  private known?: Subcell[];

  private constructor(
    /** Its own shape: a cut may leave simplices of a quadrilateral or hexahedron. */
    readonly cell: ReferenceCell,
    /** `[vertex][axis]`. */
    readonly corners: Float64Array,
    /** Its measure over that of its own reference cell. */
    private readonly share: number,
    readonly depth: number,
  ) {}

  static whole(cell: ReferenceCell): Subcell {
    return new Subcell(cell, Float64Array.from(cell.vertices.flat()), 1, 0);
  }

  get children(): readonly Subcell[] {
    const { cell, corners, share, depth } = this;
    return (this.known ??= cell.pieces.map(
      (piece) => new Subcell(cell, mapPoints(cell, corners, piece.corners), share * piece.share, depth + 1),
    ));
  }

  /** Into two boxes if the cut is along the axes, and otherwise through simplices that favour no vertex. */
  private cutProduct(values: readonly number[], depth: number): Subcell[] {
    const { cell, corners, share } = this;
    const { dimension, axes, vertices, entities } = cell;
    const rises = axes.map((vertex) => values[vertex] - values[0]);
    const axis = rises.findIndex(
      (rise) => Math.abs(rise) >= (1 - 1e-12) * rises.reduce((sum, other) => sum + Math.abs(other), 0),
    );
    const fraction = -values[0] / rises[axis];
    if (fraction > 0 && fraction < 1) {
      return [
        [0, fraction],
        [fraction, 1],
      ].map((ends) => {
        const own = vertices.flatMap((vertex) => vertex.with(axis, ends[vertex[axis]]));
        return new Subcell(cell, mapPoints(cell, corners, Float64Array.from(own)), share * (ends[1] - ends[0]), depth);
      });
    }
    const mean = (among: readonly number[], value: (vertex: number) => number): number =>
      among.reduce((sum, vertex) => sum + value(vertex), 0) / among.length;
    const flags = entities[1].flatMap((edge) =>
      entities[2]
        .filter((face) => edge.every((end) => face.includes(end)))
        .map((face) => [[edge[0]], [edge[1]], face, ...(entities[3] ?? [])]),
    );
    const piece = simplex(dimension);
    return flags.flatMap((flag) => {
      const own = flag.flatMap((among) =>
        axes.map((_, along) => mean(among, (vertex) => corners[vertex * dimension + along])),
      );
      return new Subcell(piece, Float64Array.from(own), share / flags.length / piece.measure, depth).cut(
        flag.map((among) => mean(among, (vertex) => values[vertex])),
        depth,
      );
    });
  }

  /** Cuts along the zeros of the linear function that has these values at its vertices. */
  cut(values: readonly number[], depth = this.depth + 1): Subcell[] {
    const { cell, corners, share } = this;
    if (cell.isProduct) return this.cutProduct(values, depth);
    const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => values.indexOf(value));
    const fraction = values[low] / (values[low] - values[high]);
    if (!(fraction > 1e-9 && fraction < 1 - 1e-9)) return [new Subcell(cell, corners, share, depth)];
    const crossing = mapPoints(cell, corners, embedPoints(cell, [low, high], Float64Array.of(fraction)));
    return [high, low].flatMap((moved) => {
      const part = corners.slice();
      part.set(crossing, moved * cell.dimension);
      const size = moved === high ? fraction : 1 - fraction;
      return new Subcell(cell, part, share * size, depth).cut(values.with(moved, 0), depth);
    });
  }

  /** In the coordinates of the whole cell. */
  rule(degree: number): QuadratureRule {
    const { points, weights } = this.cell.quadrature(degree);
    return {
      points: mapPoints(this.cell, this.corners, points),
      weights: weights.map((weight) => weight * this.share),
    };
  }

  static union(subcells: readonly Subcell[], degree: number): QuadratureRule {
    const rules = subcells.map((subcell) => subcell.rule(degree));
    const join = (member: keyof QuadratureRule): Float64Array => concatenate(rules.map((rule) => rule[member]));
    return { points: join("points"), weights: join("weights") };
  }
}
