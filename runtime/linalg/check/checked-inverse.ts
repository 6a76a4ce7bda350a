// The one check of an answer, whichever back end gave it: the matrix must be regular and the true residual small.
import { newDoubles } from "../allocation.js";
import type { Inverse, SolveRequest } from "../backend.js";
import type { Effort, FieldRange } from "../solver.js";
import { hasFaintField, refine, refinePrecisely } from "./refinement.js";
import { emptyResidual, type Residual } from "./residual.js";
import type { ScaledMatrix } from "./scaling.js";
import { constantNullVector, diagnoseByProbe, diagnoseByRecovery, type Diagnosis, probeLoad } from "./singularity.js";

export class CheckedInverse {
  readonly method: Effort["method"];
  readonly exact: boolean;
  readonly toleratedError?: number;
  /** Overwritten by each step of the check. */
  readonly residual: Residual;
  /** Made with the first solve. */
  diagnosis?: Diagnosis;
  iterations = 0;
  /** Why the back end gave up on its last solve. */
  stalled?: string;
  /** The last that refinement has measured. */
  backwardError = NaN;

  constructor(
    readonly matrix: ScaledMatrix,
    readonly fields: readonly FieldRange[],
    private readonly inverse: Inverse,
  ) {
    ({ method: this.method, exact: this.exact, backwardError: this.toleratedError } = inverse);
    this.residual = emptyResidual(matrix.size);
  }

  /** Why `solveChecked` gave no solution, as a clause. */
  get failure(): string {
    const error = this.backwardError.toExponential(1);
    return this.stalled ?? `the linear solve left a large residual, and does not converge (backward error ${error})`;
  }

  /** Unchecked, and in place. Isolated unknowns stay at zero, so that they enter no norm. */
  async solve(vector: Float64Array, request?: SolveRequest): Promise<Float64Array> {
    const { iterations, stalled } = await this.inverse.solve(this.withoutIsolated(vector), request);
    this.iterations += iterations;
    this.stalled = stalled;
    return this.withoutIsolated(vector);
  }

  withoutIsolated(vector: Float64Array): Float64Array {
    const { isolated, columns } = this.matrix;
    for (let k = 0; k < isolated.length; k++) vector[columns[isolated[k]]] = 0;
    return vector;
  }

  private async diagnoseIteration(): Promise<Diagnosis> {
    const { regular, nearlySingular } = this.inverse;
    if (regular) return { verdict: "regular" };
    if (!nearlySingular || constantNullVector(this)) return diagnoseByRecovery(this);
    const response = await this.solve(probeLoad(this, newDoubles(this.matrix.size)), { tolerance: 1e-6 });
    return this.stalled ? { verdict: "unclear" } : diagnoseByProbe(this, response);
  }

  async solveChecked(rightHandSide: Float64Array): Promise<Float64Array | undefined> {
    const { size, isolated, columns, values } = this.matrix;
    const copy = (): Float64Array => {
      const vector = newDoubles(size);
      vector.set(rightHandSide);
      return this.withoutIsolated(vector);
    };
    if (!this.exact) this.diagnosis ??= await this.diagnoseIteration();
    if (this.diagnosis && this.diagnosis.verdict !== "regular") return undefined;
    const probe = this.diagnosis ? undefined : probeLoad(this, this.residual.vector);
    const x = await this.solve(copy(), { second: probe, fresh: true });
    const { verdict, weakest, diagonalErrors } = (this.diagnosis ??= await diagnoseByProbe(this, probe!));
    if (verdict !== "regular") return undefined;

    const b = isolated.length > 0 ? copy() : rightHandSide;
    const delicate = weakest !== undefined || hasFaintField(this, x);
    if (!(await (delicate ? refinePrecisely(this, x, b, diagonalErrors) : refine(this, x, b)))) return undefined;
    for (const entry of isolated) x[columns[entry]] = rightHandSide[columns[entry]] / values[entry];
    return x;
  }
}
