// A piece of a reference cell, from cutting it again and again.
import { embedPoints, mapPoints, type ReferenceCell } from "../../element/cell.js";
import { concatenate } from "../../element/tables.js";
import type { QuadratureRule } from "../../element/quadrature/simplex.js";

export class Subcell {
  private known?: Subcell[];

  private constructor(
    private readonly cell: ReferenceCell,
    /** `[vertex][axis]`. */
    readonly corners: Float64Array,
    /** Of the cell's measure. */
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

  /** Cuts a simplex into simplices, along the zeros of the linear function that has these values at its vertices. */
  cut(values: readonly number[], depth = this.depth + 1): Subcell[] {
    const { cell, corners, share } = this;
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
