// Chooses among back ends. Each system goes to the first that takes it, and on to the next if its answer fails the check.
import { WeakformError } from "../errors.js";
import { dropIdleHeap } from "../heap/heap.js";
import type { Analysis, Attempt, Backend } from "./backend.js";
import { CheckedInverse } from "./check/checked-inverse.js";
import { describeKernel, KERNEL_SHIFT } from "./check/kernel.js";
import { emptyResidual, type Residual } from "./check/residual.js";
import { scaleMatrix, type ScaledMatrix, type ScalingRoom, scalingRoom } from "./check/scaling.js";
import { Reuse } from "./reuse.js";
import {
  type Accuracy,
  type Effort,
  type Factorisation,
  type LinearSolver,
  SingularMatrixError,
  type SystemStructure,
  TooLargeError,
  UnsolvedError,
  type WeakMode,
} from "./solver.js";

/** So many loads for each matrix repay exact factors from the start. */
const MANY_LOADS = 30;

/** The last back end takes every system. */
export function checkedSolver(backends: readonly Backend[]): LinearSolver {
  return {
    takesViews: true,
    async analyse(structure) {
      const factorisation = new CheckedFactorisation(backends, structure);
      await factorisation.nextBackend();
      return factorisation;
    },
    async close() {
      dropIdleHeap();
      for (const backend of backends) await backend.close();
    },
  };
}

class CheckedFactorisation implements Factorisation {
  effort: Effort = { method: "direct", iterations: 0 };
  private readonly pattern: SystemStructure["pattern"];
  private readonly fields: SystemStructure["fields"];
  /** A back end that has been left is not tried again: the next matrix is much like this one. */
  private position = -1;
  private analysis!: Analysis;
  private inverse?: CheckedInverse;
  private room?: ScalingRoom;
  private residual?: Residual;
  private failures = 0;
  private readonly reuse = new Reuse();
  /** Undefined once factors that are not exact have proved a poor choice for this pattern. */
  private rough: Attempt["rough"] = "once";
  /** Those with the present matrix. */
  private solves = 0;

  constructor(
    private readonly backends: readonly Backend[],
    private structure: SystemStructure | undefined,
  ) {
    ({ pattern: this.pattern, fields: this.fields } = structure!);
    const { matrices = 1, solves = 1 } = structure!.workload ?? {};
    if (solves > MANY_LOADS * matrices) this.rough = undefined;
  }

  get weakMode(): WeakMode | undefined {
    return this.inverse?.diagnosis?.mode;
  }

  async nextBackend(): Promise<void> {
    let [position, analysis] = [this.position, undefined as Analysis | undefined];
    while (!analysis) analysis = await this.backends[++position].analyse(this.structure!);
    await this.analysis?.dispose();
    [this.position, this.analysis, this.failures] = [position, analysis, 0];
    // The patches are large, and only an analysis reads them.
    if (position === this.backends.length - 1) this.structure = undefined;
  }

  async factorise(values: Float64Array, step?: number): Promise<void> {
    const last = this.inverse;
    this.inverse = undefined;
    this.failures = this.solves = 0;
    if (last || step !== undefined) this.rough &&= "reused";
    if (last && this.reuse.pays(last)) this.inverse = last.withValues(values, (step ?? 0) > 0);
    else await this.invert(this.scale(values));
  }

  async solve(rightHandSide: Float64Array, accuracy?: Accuracy): Promise<Float64Array> {
    if (!this.inverse) throw new Error("solve needs a successful factorise first");
    // With load after load for one matrix, exact factors repay their cost.
    const { exact, worth = Infinity, iterations } = this.inverse;
    if (!exact && this.solves++ > 2 && iterations - this.solves > 3 * worth)
      await this.replaceRough(this.inverse, true);
    for (;;) {
      const inverse: CheckedInverse = this.inverse;
      const before = inverse.iterations;
      const solution = await inverse.solveChecked(rightHandSide, accuracy);
      this.effort = { method: inverse.method, iterations: this.effort.iterations + inverse.iterations - before };
      if (solution && accuracy?.around) this.reuse.stepped(solution, accuracy.around);
      if (solution) return solution;
      if (!inverse.exact && inverse.worth !== undefined) {
        await this.replaceRough(inverse, !inverse.stale);
        continue;
      }
      this.failures++;
      const { verdict, kernel } = inverse.diagnosis ?? {};
      // An iteration can say little about a null space, so the next back end has a look at it.
      if (verdict === "singular" && (inverse.exact || kernel?.certain)) throw await this.refusal(inverse);
      await this.invert(inverse.matrix, inverse);
    }
  }

  async dispose(): Promise<void> {
    this.inverse = undefined;
    await this.analysis.dispose();
  }

  /** This ends the life of the matrix before. */
  private scale(values: Float64Array): ScaledMatrix {
    return scaleMatrix(this.pattern, values, this.fields, (this.room ??= scalingRoom(this.pattern.size, values)));
  }

  private async replaceRough(inverse: CheckedInverse, exactly: boolean): Promise<void> {
    const { matrix, stale } = inverse;
    this.inverse = undefined;
    if (stale) this.reuse.failed();
    if (exactly) this.rough = undefined;
    await (stale ? this.invert(this.scale(matrix.values)) : this.invert(matrix, inverse));
  }

  private async invert(matrix: ScaledMatrix, failed?: CheckedInverse): Promise<void> {
    this.inverse = undefined;
    let reason = failed?.failure;
    try {
      for (;;) {
        const inverse = await this.analysis.invert(matrix, { failures: this.failures, rough: this.rough });
        if (inverse)
          return void (this.inverse = new CheckedInverse(
            matrix,
            this.fields,
            inverse,
            false,
            (this.residual ??= emptyResidual(matrix)),
          ));
        if (!this.structure) break;
        reason ??= this.analysis.objection;
        await this.nextBackend();
      }
    } catch (error) {
      if (error instanceof SingularMatrixError && error.unknown === undefined) throw await this.singular(matrix);
      if (!(error instanceof TooLargeError && reason)) throw error;
      if (failed?.diagnosis?.verdict === "singular") throw await this.refusal(failed);
      throw new TooLargeError(`${reason}, and the direct solver cannot take over: ${error.message}`);
    }
    throw await this.refusal(failed!);
  }

  private async refusal({ matrix, exact, diagnosis, failure }: CheckedInverse): Promise<WeakformError> {
    this.inverse = undefined;
    const { weakest, kernel } = diagnosis ?? {};
    if (weakest === undefined) return new UnsolvedError(`${failure}; ${this.backends[this.position].remedy}`);
    return exact ? this.singular(matrix, weakest) : new SingularMatrixError(weakest, kernel);
  }

  /** Factorises once more, to tell the caller what the matrix leaves undetermined. */
  private async singular(matrix: ScaledMatrix, weakest?: number): Promise<SingularMatrixError> {
    try {
      const inverse = await this.analysis.invert(matrix, { failures: 0, shift: KERNEL_SHIFT });
      return await describeKernel(new CheckedInverse(matrix, this.fields, inverse!), weakest);
    } catch (error) {
      if (!(error instanceof WeakformError)) throw error;
      return new SingularMatrixError(weakest);
    }
  }
}
