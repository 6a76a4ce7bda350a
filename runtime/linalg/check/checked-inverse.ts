// The one check of an answer, whichever back end gave it: the matrix must be regular and the true residual small.
import { newDoubles } from "../allocation.js";
import type { Inverse, SolveRequest } from "../backend.js";
import type { Accuracy, Effort, FieldRange } from "../solver.js";
import { copyOf, maxNorm } from "../vectors.js";
import { hasFaintField, refine, refinePrecisely } from "./refinement.js";
import { emptyResidual, type Residual } from "./residual.js";
import { solveWithRoughFactors } from "./rough-factors.js";
import type { ScaledMatrix } from "./scaling.js";
import { constantNullVector, diagnoseByProbe, diagnoseByRecovery, type Diagnosis, probeLoad } from "./singularity.js";

/** Exact factors of a well-conditioned matrix that have served so many loads unrefined are checked on so few of the rest. */
const TRUST = { after: 20, every: 10 };

export class CheckedInverse {
  readonly method: Effort["method"];
  readonly exact: boolean;
  readonly toleratedError?: number;
  readonly worth?: number;
  /** By how much a step with factors that are not exact shrinks the error, once that has been seen. */
  contraction?: number;
  /** Overwritten by each step of the check. */
  readonly residual: Residual;
  /** Made with the first solve. */
  diagnosis?: Diagnosis;
  iterations = 0;
  /** Why the back end gave up on its last solve. */
  stalled?: string;
  /** The last that refinement has measured. */
  backwardError = NaN;
  /** The solves in a row that needed no refinement. */
  private streak = 0;
  private substitutions = 0;

  constructor(
    readonly matrix: ScaledMatrix,
    readonly fields: readonly FieldRange[],
    private readonly inverse: Inverse,
    /** Whether `inverse` is that of an earlier matrix. */
    readonly stale = false,
    residual = emptyResidual(matrix),
  ) {
    ({ method: this.method, worth: this.worth, backwardError: this.toleratedError } = inverse);
    this.exact = inverse.exact && !stale;
    this.residual = residual;
  }

  /** The same factors and scales for new values, in which the isolated unknowns may not be isolated any more. */
  withValues(values: Float64Array, regular: boolean): CheckedInverse {
    const matrix = { ...this.matrix, values, isolated: [] };
    const next = new CheckedInverse(matrix, this.fields, this.inverse, true, this.residual);
    if (regular) next.diagnosis = { verdict: "regular" };
    return next;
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
    this.substitutions++;
    this.stalled = stalled;
    return this.withoutIsolated(vector);
  }

  withoutIsolated(vector: Float64Array): Float64Array {
    const { isolated, columns } = this.matrix;
    for (let k = 0; k < isolated.length; k++) vector[columns[isolated[k]]] = 0;
    return vector;
  }

  async solveChecked(rightHandSide: Float64Array, accuracy: Accuracy = {}): Promise<Float64Array | undefined> {
    const { isolated, columns, values } = this.matrix;
    const b = isolated.length > 0 ? this.withoutIsolated(copyOf(rightHandSide)) : rightHandSide;
    const x = await (this.exact || this.worth === undefined
      ? this.solveAndRefine(b, accuracy)
      : this.iterate(b, accuracy));
    if (x) for (const entry of isolated) x[columns[entry]] = rightHandSide[columns[entry]] / values[entry];
    return x;
  }

  /** Giving up costs new factors, and those in double precision take twice as long. */
  private async iterate(b: Float64Array, accuracy: Accuracy): Promise<Float64Array | undefined> {
    const budget = this.stale ? this.worth! + (this.inverse.exact ? 0 : 5) : 2 * this.worth! + 3;
    const x = await solveWithRoughFactors(this, b, accuracy, budget, !this.diagnosis);
    if (!x) return undefined;
    this.diagnosis = { verdict: "regular" };
    const final = !accuracy.around && accuracy.tolerance === undefined;
    return !final || !hasFaintField(this, x) || (await refinePrecisely(this, x, b)) ? x : undefined;
  }

  private async diagnoseIteration(): Promise<Diagnosis> {
    const { regular, nearlySingular } = this.inverse;
    if (regular) return { verdict: "regular" };
    if (!nearlySingular || constantNullVector(this)) return diagnoseByRecovery(this);
    const response = await this.solve(probeLoad(this, newDoubles(this.matrix.size)), { tolerance: 1e-6 });
    return this.stalled ? { verdict: "unclear" } : diagnoseByProbe(this, response);
  }

  private async solveAndRefine(b: Float64Array, { tolerance, into }: Accuracy): Promise<Float64Array | undefined> {
    if (!this.exact) this.diagnosis ??= await this.diagnoseIteration();
    if (this.diagnosis && this.diagnosis.verdict !== "regular") return undefined;
    const probe = this.diagnosis ? undefined : probeLoad(this, this.residual.vector);
    into?.set(b);
    const x = await this.solve(into ?? copyOf(b), { second: probe, fresh: true });
    const { verdict, weakest, diagonalErrors } = (this.diagnosis ??= await diagnoseByProbe(this, probe!));
    if (verdict !== "regular") return undefined;
    if (tolerance !== undefined && this.exact && !probe && weakest === undefined) return x;
    const delicate = weakest !== undefined || hasFaintField(this, x);
    // The backward error of exact factors is theirs, and hardly the load's.
    const isTrusted = this.exact && !delicate && ++this.streak > TRUST.after && this.streak % TRUST.every !== 0;
    if (isTrusted && Number.isFinite(maxNorm(x))) return x;
    const { substitutions } = this;
    const passes = await (delicate ? refinePrecisely(this, x, b, diagonalErrors) : refine(this, x, b));
    if (!passes || this.substitutions > substitutions) this.streak = 0;
    return passes ? x : undefined;
  }
}
