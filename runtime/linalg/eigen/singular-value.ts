// The least singular value of a sparse matrix between two norms, by Lanczos's iteration for A^-1 M A^-T M.
import { scaleMatrix } from "../check/scaling.js";
import type { Effort, Factorisation, LinearSolver, SystemStructure } from "../solver.js";
import { transposed } from "../sparse.js";
import { fillRandom, multiply, quotient } from "../vectors.js";
import { type InnerProduct, orthonormalise } from "./basis.js";
import { dominantPairs } from "./krylov-schur.js";

/** With exact factors of a well-conditioned matrix, this spares the check of each residual. */
const ACCURACY = { tolerance: 1e-10 };
/**
 * The least values of a discrete inf-sup problem lie in a cluster, where vectors converge slowly and values quickly.
 * A loose tolerance would be met at once by the bulk of the spectrum, so it is loosened only after some steps.
 */
function toleranceFor(size: number, steps: number): number {
  const patience = size < 3000 ? 150 : size < 20_000 ? 50 : 20;
  return steps < patience ? 1e-8 : size < 20_000 && steps < 2 * patience ? 1e-4 : 1e-3;
}

/** Solves with a matrix and with its transpose. */
export class TwoSidedInverse {
  private readonly factorisations: Factorisation[] = [];
  /** The factors of the rows that make the matrix symmetric, if any do. One factorisation then serves. */
  private symmetriser?: Float64Array;

  async factorise(solver: LinearSolver, structure: SystemStructure, values: Float64Array): Promise<void> {
    await this.dispose();
    const { symmetric, rowScales, columnScales } = scaleMatrix(structure.pattern, values, structure.fields);
    this.symmetriser = symmetric ? quotient(rowScales, columnScales) : undefined;
    const matrices = [{ ...structure.pattern, values }, ...(symmetric ? [] : [transposed(structure.pattern, values)])];
    for (const { values, ...pattern } of matrices) {
      const factorisation = await solver.analyse({ ...structure, pattern, workload: { matrices: 1, solves: 60 } });
      this.factorisations.push(factorisation);
      await factorisation.factorise(values);
    }
  }

  solve(load: Float64Array): Promise<Float64Array> {
    return this.factorisations[0].solve(load, ACCURACY);
  }

  async solveTransposed(load: Float64Array): Promise<Float64Array> {
    const { symmetriser } = this;
    if (!symmetriser) return this.factorisations[1].solve(load, ACCURACY);
    return multiply(symmetriser, await this.solve(quotient(load, symmetriser)));
  }

  get effort(): Effort {
    return this.factorisations[0].effort ?? { method: "direct", iterations: 0 };
  }

  async dispose(): Promise<void> {
    for (const factorisation of this.factorisations.splice(0)) await factorisation.dispose();
  }
}

export interface SingularProblem {
  readonly inverse: Pick<TwoSidedInverse, "solve" | "solveTransposed">;
  /** Of the columns' and of the rows' functions. */
  readonly trial: InnerProduct;
  readonly test: InnerProduct;
  /** 1 for each unknown that the norms see, and 0 for the others. */
  readonly measured: Float64Array;
  /** Of the space that the constraints leave. */
  readonly dimension: number;
}

export interface LeastValue {
  /** 0 if the kernel is larger than was counted, and Infinity if there is nothing else. */
  readonly value: number;
  readonly kernel: number;
  /** In the kernel, if there is one. */
  readonly vector?: Float64Array;
}

/**
 * Values up to `negligible` are counted, and passed over. Each solve magnifies the rounding along their vectors, so those
 * of both sides are kept, and taken out every time.
 */
export async function leastSingularValue(
  { inverse, trial, test, measured, dimension }: SingularProblem,
  { negligible, most }: { readonly negligible: number; readonly most: number },
): Promise<LeastValue> {
  const [right, left]: Float64Array[][] = [[], []];
  const toLeft = async (vector: Float64Array): Promise<{ vector: Float64Array; length: number }> => {
    const image = multiply(measured, await inverse.solveTransposed(trial.weigh(vector)));
    return { vector: image, length: orthonormalise(image, left, test).length };
  };
  const toRight = async (vector: Float64Array): Promise<{ vector: Float64Array; length: number }> => {
    const image = multiply(measured, await inverse.solve(test.weigh(vector)));
    return { vector: image, length: orthonormalise(image, right, trial).length };
  };
  const random = (seed: number): Float64Array =>
    multiply(measured, fillRandom(new Float64Array(measured.length), seed));

  for (let seed = 1; negligible > 0; seed++) {
    const start = random(seed);
    orthonormalise(start, right, trial);
    const { vector, length } = await toRight((await toLeft(start)).vector);
    if (length * negligible < 1) break;
    if (right.length === most) return { value: 0, kernel: most, vector: right[0] };
    left.push((await toLeft(vector)).vector);
    if (right.push(vector) === dimension) return { value: Infinity, kernel: dimension, vector: right[0] };
  }
  const apply = async (given: Float64Array): Promise<Float64Array> => {
    const vector = multiply(measured, given);
    const { length } = orthonormalise(vector, right, trial);
    const half = await toLeft(vector);
    const whole = await toRight(half.vector);
    return whole.vector.map((entry) => entry * length * half.length * whole.length);
  };
  const [pair] = await dominantPairs(
    { ...trial, size: measured.length, apply },
    { count: 1, tolerance: (_, steps) => toleranceFor(measured.length, steps) },
  );
  return { value: pair ? pair.value[0] ** -0.5 : Infinity, kernel: right.length, vector: right[0] ?? pair?.vector };
}
