// Other first iterates, made from the Dirichlet data, for a problem that cannot start from zero.
import type { FieldRange } from "../../linalg/solver.js";
import { addMultiple, dot, maxNorm } from "../../linalg/vectors.js";
import type { System } from "../system.js";

const TOLERANCE = 1e-10;
const MOST_SWEEPS = 2000;

/** One component of a field, whose nodes are joined where the matrix couples them. */
class Graph {
  readonly rows: Int32Array;

  constructor(
    private readonly system: System,
    private readonly field: FieldRange,
    block: number,
  ) {
    const { start, end, blockSize } = field;
    this.rows = new Int32Array((end - start) / blockSize).map((_, node) => start + node * blockSize + block);
  }

  /** Zero at the fixed nodes. */
  private laplacian(values: Float64Array): Float64Array {
    const { rowStarts, columns } = this.system.pattern;
    const { start, end, blockSize } = this.field;
    const result = new Float64Array(values.length);
    this.rows.forEach((row, node) => {
      if (this.system.fixed[row]) return;
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const column = columns[entry];
        if (column >= start && column < end && (column - row) % blockSize === 0)
          result[node] += values[node] - values[node + (column - row) / blockSize];
      }
    });
    return result;
  }

  /** Solves Poisson's equation on the graph for the free nodes of `values`, roughly, by conjugate gradients. */
  relax(values: Float64Array, source: number): Float64Array {
    const { fixed } = this.system;
    const residual = this.laplacian(values).map((value, node) => (fixed[this.rows[node]] ? 0 : source - value));
    let direction = residual.slice();
    let square = dot(residual, residual);
    const goal = TOLERANCE ** 2 * square;
    for (let sweep = 0; sweep < MOST_SWEEPS && square > goal; sweep++) {
      const image = this.laplacian(direction);
      const curvature = dot(direction, image);
      if (!(curvature > 0)) break;
      addMultiple(values, square / curvature, direction);
      addMultiple(residual, -square / curvature, image);
      const [last, lastSquare] = [direction, square];
      square = dot(residual, residual);
      addMultiple((direction = residual.slice()), square / lastSquare, last);
    }
    return values;
  }
}

/**
 * Writes into `iterate` the harmonic extension of the Dirichlet data of these fields. A bump on top of it, as high as the
 * data vary, gives a slope and a value to a field whose data have none. Says whether anything but zero was written.
 */
export function extendDirichletData(
  system: System,
  fields: readonly FieldRange[],
  iterate: Float64Array,
  withBump: boolean,
): boolean {
  const { fixed, prescribed } = system;
  let moved = false;
  for (const field of fields) {
    for (let block = 0; block < field.blockSize; block++) {
      const graph = new Graph(system, field, block);
      const { rows } = graph;
      const given = rows.filter((row) => fixed[row]);
      if (given.length === 0) continue;
      const level = prescribed[given[0]];
      const values = Float64Array.from(rows, (row) => (fixed[row] ? prescribed[row] - level : 0));
      const height = maxNorm(values) || 1;
      graph.relax(values, 0);
      if (withBump) {
        const bump = graph.relax(new Float64Array(rows.length), 1);
        addMultiple(values, height / (maxNorm(bump) || 1), bump);
      }
      rows.forEach((row, node) => (iterate[row] = fixed[row] ? prescribed[row] : level + values[node]));
      moved ||= rows.some((row) => iterate[row] !== 0);
    }
  }
  return moved;
}
