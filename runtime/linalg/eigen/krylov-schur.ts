// Arnoldi's iteration for the inverse of a shifted operator, restarted as in Stewart's Krylov-Schur method. It is Lanczos's
// where the operator is self-adjoint. A Krylov space holds one vector of each eigenspace, so what has converged is
// locked, and the search starts afresh beside it until it finds no further copy.
import { WeakformError } from "../../errors.js";
import { fillRandom } from "../vectors.js";
import { combine, type InnerProduct, orthonormalise } from "./basis.js";
import { type Complex, Dense, minus, modulus, reciprocal } from "./dense.js";
import { Schur } from "./schur.js";

export interface Operator extends InnerProduct {
  readonly size: number;
  /** Returns a new vector. */
  apply(vector: Float64Array): Promise<Float64Array>;
}

export interface Search {
  readonly count: number;
  /** The eigenvalues are wanted whose reciprocals are nearest to this; by default 0, which asks for the largest. */
  readonly target?: number;
  /** The residual that will do, relative to the eigenvalue, after this many steps. */
  tolerance(value: Complex, steps: number): number;
}

export interface Pair {
  readonly value: Complex;
  /** Has no meaning if the operator is real and the value is not. */
  readonly vector: Float64Array;
}

export class UnconvergedError extends WeakformError {}

const MOST_RESTARTS = 200;
/** Clear of the seeds by which callers and solvers find null vectors. */
const FIRST_SEED = 1000;
/** Relative to the operator's norm: an eigenvalue that is 0, and the rounding of a vector. */
const NULL = 1e-11;
const ROUNDING = 1e-14;
/** A copy that was missed would leave a larger residual, relative to its distance from the best other value. */
const HIDDEN = 1e-5;

class KrylovSchur {
  /** The locked vectors, the active ones, and the one that the operator is applied to next. */
  private basis: Float64Array[] = [];
  /** The image of each vector but the last, in the basis. */
  private images: Complex[][] = [];
  /** Nearest first. */
  private locked: Complex[] = [];
  private norm = 0;
  private steps = 0;
  private starts = 0;

  constructor(
    private readonly operator: Operator,
    private readonly search: Search,
  ) {}

  private readonly distance = (value: Complex): number =>
    modulus(value) <= NULL * this.norm ? Infinity : modulus(minus(reciprocal(value), [this.search.target ?? 0, 0]));

  private tolerance(value: Complex): number {
    return Math.max(this.search.tolerance(value, this.steps) * modulus(value), ROUNDING * this.norm);
  }

  /** By more than their errors. */
  private isNearer(value: Complex, other: Complex): boolean {
    return this.distance(value) + (100 * this.tolerance(other)) / modulus(other) ** 2 < this.distance(other);
  }

  private async image(vector: Float64Array): Promise<{ next: Float64Array; parts: Complex[]; length: number }> {
    const next = await this.operator.apply(vector);
    const { parts, length } = orthonormalise(next, this.basis, this.operator);
    if (!Number.isFinite(length)) throw new UnconvergedError("the iteration for the eigenvalues overflows");
    this.norm = Math.max(this.norm, length, ...parts.map(modulus));
    this.steps++;
    return { next, parts, length };
  }

  /** From a vector in the range of the operator's square, which has no part in its null space. False if none is left. */
  private async start(): Promise<boolean> {
    const { operator } = this;
    let vector = fillRandom(new Float64Array(operator.size), FIRST_SEED + this.starts++);
    orthonormalise(vector, [], operator);
    if (orthonormalise(vector, this.basis, operator).length < NULL) return false;
    for (let power = 0; power < 2; power++) {
      const { next, length } = await this.image(vector);
      if (length <= (power === 0 ? ROUNDING : NULL) * this.norm) return false;
      vector = next;
    }
    this.basis.push(vector);
    return true;
  }

  /** False once the active vectors span an invariant subspace. */
  private async extend(): Promise<boolean> {
    const { next, parts, length } = await this.image(this.basis[this.images.length]);
    const grows = length > ROUNDING * this.norm;
    this.images.push([...parts, [grows ? length : 0, 0]]);
    this.basis.push(next);
    return grows;
  }

  /** Some rows of the images from `first` on. */
  private block(row: number, rows: number, first = this.locked.length): Dense {
    return new Dense(rows, this.images.length - first, (i, j) => this.images[first + j][row + i] ?? [0, 0]);
  }

  /** Keeps these combinations of the active vectors, which span an invariant subspace of their block. */
  private shrink(kept: Dense): void {
    const { basis, images } = this;
    const first = this.locked.length;
    const blocks = [
      this.block(0, first).times(kept),
      kept.adjoint().times(this.block(first, kept.rows).times(kept)),
      this.block(images.length, 1).times(kept),
    ];
    const columns = Array.from({ length: kept.columns }, (_, column) => column);
    const vectors = columns.map((column) => combine(basis.slice(first), kept.column(column)));
    this.basis = [...basis.slice(0, first), ...vectors, basis[images.length]];
    this.images = [...images.slice(0, first), ...columns.map((k) => blocks.flatMap((block) => block.column(k)))];
  }

  private lock(kept: Dense, values: readonly Complex[]): void {
    this.shrink(kept);
    this.basis.pop();
    for (const image of this.images.slice(this.locked.length)) image.pop();
    this.locked = [...this.locked, ...values.slice(0, kept.columns)].sort(
      (a, b) => this.distance(a) - this.distance(b),
    );
  }

  /** How many of the active values belong among the nearest. Ties go to the locked ones. */
  private countWanted(values: readonly Complex[]): number {
    return values.filter((value, index) => {
      const displaced = this.search.count - 1 - index;
      if (displaced < 0 || this.distance(value) === Infinity) return false;
      return displaced >= this.locked.length || this.isNearer(value, this.locked[displaced]);
    }).length;
  }

  /** Iterates until it can lock more, or is sure that it would have met a further copy of `rival`. Says which. */
  private async converge(rival?: Complex): Promise<boolean> {
    const { count } = this.search;
    const real = !this.operator.complex;
    const first = this.locked.length;
    const room = Math.max(2 * count + 10, 30);
    for (let restarts = 0, size = Math.max(1, count - first); restarts < MOST_RESTARTS;) {
      let grows = true;
      while (grows && this.images.length < first + size) grows = await this.extend();
      const active = this.images.length - first;
      const schur = new Schur(this.block(first, active), this.distance);
      const { values } = schur;
      const residuals = this.block(this.images.length, 1).times(schur.vectors).adjoint().column(0).map(modulus);
      const settled = (value: Complex, index: number): boolean => residuals[index] <= this.tolerance(value);
      const wanted = this.countWanted(values);
      if (wanted === 0) {
        const gap = rival ? modulus(rival) - modulus(values[0]) : 0;
        if (settled(values[0], 0) || residuals[0] <= Math.min(HIDDEN * 10 ** restarts, 0.01) * gap) return false;
      } else if (values.slice(0, wanted).every(settled)) {
        this.lock(schur.leading(wanted, real), values);
        return true;
      }
      if (active >= room) {
        this.shrink(schur.leading(wanted + Math.floor((room - wanted) / 2), real));
        restarts++;
      }
      const now = this.images.length - first;
      size = Math.max(now + 1, Math.min(room, Math.ceil(1.15 * now)));
    }
    throw new UnconvergedError(`the eigenvalues have not converged in ${this.steps} steps`);
  }

  private pairs(): Pair[] {
    const { length } = this.locked;
    this.images.length = length;
    const schur = new Schur(this.block(0, length, 0), this.distance);
    const found: { value: Complex; weights: Float64Array }[] = [];
    return schur.values.slice(0, this.search.count).map((value, index) => {
      const blur = 100 * this.tolerance(value);
      const weights = schur.eigenvector(index, blur);
      if (this.operator.complex) return { value, vector: combine(this.basis, weights) };
      // Both parts are eigenvectors. The one is taken that adds most to those of the same value.
      const twins = found.filter((pair) => modulus(minus(pair.value, value)) <= blur).map((pair) => pair.weights);
      const parts = [0, 1].map((part) => Float64Array.from(weights, (weight) => weight[part]));
      const whole = parts.map((part) => part.slice());
      const lengths = parts.map(
        (part) => orthonormalise(part, twins, { complex: false, weigh: (same) => same }).length,
      );
      const best = Number(lengths[1] > lengths[0]);
      found.push({ value, weights: parts[best] });
      const chosen = Array.from(whole[best], (weight): Complex => [weight, 0]);
      return { value, vector: combine(this.basis, chosen) };
    });
  }

  async run(): Promise<Pair[]> {
    for (;;) {
      const last = this.locked.at(this.search.count - 1);
      // Only a copy of a value that is nearer than the last can change the answer.
      const rival = last && this.locked.findLast((value) => this.isNearer(value, last));
      if ((last && !rival) || !(await this.start()) || !(await this.converge(rival))) return this.pairs();
    }
  }
}

/** The wanted eigenpairs, nearest first and multiple ones repeated. They are fewer if all other eigenvalues are 0. */
export function dominantPairs(operator: Operator, search: Search): Promise<Pair[]> {
  return new KrylovSchur(operator, search).run();
}

/** How often a search for this many is likely to apply its operator. */
export const usualSolves = (count: number): number => (count === 1 ? 15 : 40 + 4 * count);
