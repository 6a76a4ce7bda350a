// Krylov methods. They know the matrix and the preconditioner only as functions, and leave the stopping to their caller.
import { newDoubles } from "../allocation.js";
import { dot } from "../vectors.js";

/** Overwrites `output`, which is another vector than `input`. */
export type Operator<Vector = Float64Array> = (input: Vector, output: Vector) => void;

/** The arithmetic on long vectors, wherever they are kept. */
export interface VectorSpace<Vector> {
  /** Its contents are arbitrary. */
  create(): Vector;
  dot(first: Vector, second: Vector): number;
  /** target = own × target + factor × vector. If `own` is 0, the target is not read. */
  combine(target: Vector, own: number, factor: number, vector: Vector): void;
}

export interface KrylovSystem<Vector = Float64Array> {
  readonly operator: Operator<Vector>;
  readonly preconditioner: Operator<Vector>;
  readonly space: VectorSpace<Vector>;
}

/** Is given the norm of the residual before the first iteration and after each, and says whether to go on. */
export type Monitor = (norm: number, iterations: number) => boolean;

export interface KrylovResult {
  readonly iterations: number;
  /** Whether the method could not go on although the monitor wanted it to. The solution is then its last good one. */
  readonly brokeDown: boolean;
}

export const arraySpace = (size: number): VectorSpace<Float64Array> => ({
  create: () => newDoubles(size),
  dot,
  combine(target, own, factor, vector) {
    if (own === 0) for (let k = 0; k < size; k++) target[k] = factor * vector[k];
    else for (let k = 0; k < size; k++) target[k] = own * target[k] + factor * vector[k];
  },
});

/**
 * For a symmetric matrix and preconditioner that are definite with the same sign. Adds to `x` the solution for
 * `residual`, and keeps both up to date. The monitor sees the residual in the preconditioner's norm, which for a good
 * preconditioner is the error in the energy norm. `isDone` is asked after each step, and may save finding that norm.
 */
export function conjugateGradients<Vector>(
  { operator, preconditioner, space }: KrylovSystem<Vector>,
  residual: Vector,
  x: Vector,
  proceed: Monitor,
  isDone?: () => boolean,
): KrylovResult {
  const [direction, work] = [space.create(), space.create()];
  for (let iterations = 0, previous = 0; ; iterations++) {
    preconditioner(residual, work);
    const energy = space.dot(residual, work);
    if (!proceed(Math.sqrt(Math.abs(energy)), iterations) || energy === 0) return { iterations, brokeDown: false };
    if (energy * previous < 0) return { iterations, brokeDown: true };
    space.combine(direction, iterations === 0 ? 0 : energy / previous, 1, work);
    operator(direction, work);
    const step = energy / space.dot(direction, work);
    if (!(step > 0 && step < Infinity)) return { iterations, brokeDown: true };
    space.combine(x, 1, step, direction);
    space.combine(residual, 1, -step, work);
    if (isDone?.()) return { iterations: iterations + 1, brokeDown: false };
    previous = energy;
  }
}

/** The least-squares problem of GMRES, kept triangular by Givens rotations. */
class Hessenberg {
  private readonly columns: number[][] = [];
  private readonly rotations: [cosine: number, sine: number][] = [];
  private readonly right: number[];

  constructor(norm: number) {
    this.right = [norm];
  }

  /** Returns the norm of the residual, or NaN if the column adds nothing and is left out. */
  append(column: number[]): number {
    const last = this.columns.length;
    this.rotations.forEach(([cosine, sine], k) => {
      [column[k], column[k + 1]] = [
        cosine * column[k] + sine * column[k + 1],
        cosine * column[k + 1] - sine * column[k],
      ];
    });
    const length = Math.hypot(column[last], column[last + 1]);
    if (!(length > 0 && length < Infinity)) return NaN;
    const [cosine, sine] = [column[last] / length, column[last + 1] / length];
    column[last] = length;
    this.columns.push(column);
    this.rotations.push([cosine, sine]);
    this.right.push(-sine * this.right[last]);
    this.right[last] *= cosine;
    return Math.abs(this.right[last + 1]);
  }

  solve(): number[] {
    const weights = this.right.slice(0, -1);
    for (let k = weights.length - 1; k >= 0; k--) {
      weights[k] /= this.columns[k][k];
      for (let row = 0; row < k; row++) weights[row] -= this.columns[k][row] * weights[k];
    }
    return weights;
  }
}

/**
 * For any matrix, with a preconditioner that may change from call to call. Adds to `x` the solution for `residual`,
 * which is overwritten. The monitor sees the Euclidean norm of the residual, so rows should be scaled alike; `x` is up
 * to date only on return. Each iteration keeps two vectors, until the method restarts.
 */
export function flexibleGmres<Vector>(
  { operator, preconditioner, space }: KrylovSystem<Vector>,
  residual: Vector,
  x: Vector,
  proceed: Monitor,
  restart = 30,
): KrylovResult {
  const basis = [space.create()];
  const directions: Vector[] = [];
  let iterations = 0;
  for (;;) {
    let length = Math.sqrt(space.dot(residual, residual));
    if ((iterations === 0 && !proceed(length, 0)) || length === 0) return { iterations, brokeDown: false };
    const projected = new Hessenberg(length);
    space.combine(basis[0], 0, 1 / length, residual);
    let [wanted, brokeDown] = [true, false];
    for (let k = 0; k < restart && wanted && !brokeDown && length > 0; k++) {
      const next = (basis[k + 1] ??= space.create());
      preconditioner(basis[k], (directions[k] ??= space.create()));
      operator(directions[k], next);
      const column = basis.slice(0, k + 1).map((earlier) => {
        const overlap = space.dot(earlier, next);
        space.combine(next, 1, -overlap, earlier);
        return overlap;
      });
      length = Math.sqrt(space.dot(next, next));
      if (length > 0) space.combine(next, 0, 1 / length, next);
      const norm = projected.append([...column, length]);
      brokeDown = Number.isNaN(norm);
      if (!brokeDown) wanted = proceed(norm, ++iterations);
    }
    const [change, image] = basis;
    const weights = projected.solve();
    weights.forEach((weight, k) => space.combine(change, Math.sign(k), weight, directions[k]));
    if (weights.length > 0) space.combine(x, 1, 1, change);
    if (!wanted || brokeDown) return { iterations, brokeDown };
    operator(change, image);
    space.combine(residual, 1, -1, image);
  }
}
