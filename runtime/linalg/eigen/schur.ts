// The ordered Schur form of a small matrix. ml-matrix has neither that nor complex entries.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type Complex, conjugate, Dense, minus, modulus, plus, reciprocal, scaled } from "./dense.js";
import { squareRoot, times } from "./dense.js";

const MOST_SWEEPS = 300;

/** Turns two lines of a matrix, which start at `first` and `second`, by [[c, s], [-conj(s), c]]. */
function turn(matrix: Dense, first: number, second: number, stride: number, c: number, [sr, si]: Complex): void {
  const { real, imag } = matrix;
  for (let k = 0, p = first, q = second; k < matrix.rows; k++, p += stride, q += stride) {
    const ar = real[p];
    const ai = imag[p];
    real[p] = c * ar + sr * real[q] - si * imag[q];
    imag[p] = c * ai + sr * imag[q] + si * real[q];
    real[q] = c * real[q] - sr * ar - si * ai;
    imag[q] = c * imag[q] - sr * ai + si * ar;
  }
}

/** The matrix is `vectors * triangle * adjoint(vectors)`, with the eigenvalues in rising order of `rank`. */
export class Schur {
  readonly vectors: Dense;
  readonly values: readonly Complex[];
  private readonly triangle: Dense;

  constructor(matrix: Dense, rank: (value: Complex) => number) {
    const size = matrix.rows;
    const triangle = (this.triangle = new Dense(size, size, (row, column) => matrix.get(row, column)));
    this.vectors = new Dense(size, size, (row, column) => [Number(row === column), 0]);
    for (let column = 0; column < size - 2; column++)
      for (let row = size - 1; row > column + 1; row--) this.annihilate(row, column);
    this.triangulate();
    for (let next = 1; next < size; next++)
      for (let k = next; k > 0 && rank(triangle.get(k, k)) < rank(triangle.get(k - 1, k - 1)); k--) this.swap(k);
    this.values = Array.from({ length: size }, (_, k) => triangle.get(k, k));
  }

  /** The similarity in the rows `row - 1` and `row` whose rotation takes (a, b) to (r, 0). */
  private rotate(row: number, a: Complex, b: Complex): void {
    if (modulus(b) === 0) return;
    const { triangle, vectors } = this;
    const size = triangle.rows;
    const length = Math.hypot(...a, ...b);
    const c = modulus(a) / length;
    const phase: Complex = c === 0 ? [1, 0] : [a[0] / modulus(a), a[1] / modulus(a)];
    const s = times(phase, [b[0] / length, -b[1] / length]);
    turn(triangle, (row - 1) * size, row * size, 1, c, s);
    for (const matrix of [triangle, vectors]) turn(matrix, row - 1, row, size, c, conjugate(s));
  }

  private annihilate(row: number, column: number): void {
    this.rotate(row, this.triangle.get(row - 1, column), this.triangle.get(row, column));
    this.triangle.set(row, column, [0, 0]);
  }

  private swap(row: number): void {
    const { triangle } = this;
    this.rotate(row, triangle.get(row - 1, row), minus(triangle.get(row, row), triangle.get(row - 1, row - 1)));
    triangle.set(row, row - 1, [0, 0]);
  }

  /** Wilkinson's, and now and then another, which breaks a cycle. */
  private shift(last: number, sweep: number): Complex {
    const { triangle } = this;
    const [corner, below] = [triangle.get(last, last), triangle.get(last, last - 1)];
    if (sweep % 10 === 0) return plus(corner, [0.75 * modulus(below), 0]);
    const half = scaled(minus(triangle.get(last - 1, last - 1), corner), 0.5);
    const root = squareRoot(plus(times(half, half), times(below, triangle.get(last - 1, last))));
    const [one, other] = [plus(half, root), minus(half, root)];
    return plus(corner, modulus(one) < modulus(other) ? one : other);
  }

  /** The QR iteration, on a Hessenberg matrix. */
  private triangulate(): void {
    const { triangle } = this;
    const size = (row: number, column: number): number => modulus(triangle.get(row, column));
    const largest = triangle.real.reduce((most, real, k) => Math.max(most, Math.hypot(real, triangle.imag[k])), 0);
    const splits = (row: number): boolean =>
      size(row, row - 1) <= Number.EPSILON * (size(row, row) + size(row - 1, row - 1) + 1e-3 * largest);
    for (let last = triangle.rows - 1, sweep = 0; last > 0;) {
      let first = last;
      while (first > 0 && !splits(first)) first--;
      if (first > 0) triangle.set(first, first - 1, [0, 0]);
      if (first === last) {
        [last, sweep] = [last - 1, 0];
        continue;
      }
      if (++sweep > MOST_SWEEPS) throw new Error("the QR iteration does not converge");
      const shifted = minus(triangle.get(first, first), this.shift(last, sweep));
      this.rotate(first + 1, shifted, triangle.get(first + 1, first));
      for (let row = first + 2; row <= last; row++) this.annihilate(row, row - 2);
    }
  }

  /** Values closer than `blur` count as one, whose vectors are kept independent unless it is defective. */
  eigenvector(index: number, blur: number): Complex[] {
    const { triangle, values } = this;
    const weights = new Dense(values.length, 1);
    weights.set(index, 0, [1, 0]);
    for (let row = index - 1; row >= 0; row--) {
      let sum: Complex = [0, 0];
      for (let k = row + 1; k <= index; k++) sum = plus(sum, times(triangle.get(row, k), weights.get(k, 0)));
      const gap = minus(values[index], values[row]);
      if (modulus(gap) > blur) weights.set(row, 0, times(sum, reciprocal(gap)));
      else if (modulus(sum) > 100 * blur) weights.set(row, 0, scaled(sum, 1 / blur));
    }
    return this.vectors.times(weights).column(0);
  }

  /**
   * An orthonormal basis of the invariant subspace of the first values. A real one, of a real matrix, takes more of them
   * where that keeps conjugate pairs together.
   */
  leading(count: number, real: boolean): Dense {
    const { vectors, values } = this;
    const size = values.length;
    const firstOf = (columns: number): Dense => new Dense(size, columns, (row, column) => vectors.get(row, column));
    if (!real || vectors.imag.every((entry) => entry === 0)) return firstOf(count);
    const rounding = 1e-11 * Math.max(...values.map(modulus));
    let kept = count;
    let unpaired = values.slice(0, count).reduce((sum, [, imag]) => sum + imag, 0);
    while (kept < size && Math.abs(unpaired) > rounding) unpaired += values[kept++][1];
    const projector = firstOf(kept).times(firstOf(kept).adjoint());
    const { eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(size, size, projector.real), {
      assumeSymmetric: true,
    });
    return new Dense(size, kept, (row, column) => [eigenvectorMatrix.get(row, size - 1 - column), 0]);
  }
}
