// What the policy asks of a linear solver. A back end only solves: the policy scales before it and checks after it.
import type { ScaledMatrix } from "./check/scaling.js";
import type { Effort, SystemStructure } from "./solver.js";

export interface Backend {
  /** What the user can try when it was the last resort and has failed. */
  readonly remedy: string;
  /** Undefined declines the system, which then goes to the next back end. */
  analyse(structure: SystemStructure): Promise<Analysis | undefined>;
  /** Ends its threads or processes. */
  close(): Promise<void>;
}

/** What a back end keeps for one sparsity pattern. */
export interface Analysis {
  /**
   * Factorises the matrix or builds its preconditioner, which ends the life of the inverse before. Undefined declines.
   * May throw SingularMatrixError.
   */
  invert(matrix: ScaledMatrix, attempt: Attempt): Promise<Inverse | undefined>;
  /** Why it has declined, as a clause, if not merely because another back end is quicker. */
  readonly objection?: string;
  dispose(): Promise<void>;
}

export interface Attempt {
  /** How many inverses of this matrix have failed. A back end with nothing more careful to offer declines. */
  readonly failures: number;
  /** To be added to the diagonal of the scaled matrix. Only asked of a back end whose inverse was exact. */
  readonly shift?: number;
  /** Allows factors that are not exact, and says whether they are for this matrix alone or for those after it too. */
  readonly rough?: "once" | "reused";
}

export interface Inverse {
  readonly method: Effort["method"];
  /** Whether a solve is one substitution with complete factors. */
  readonly exact: boolean;
  /**
   * Set by factors, exact or not: how many substitutions take as long as making them. The check iterates on those that
   * are not exact, and the policy may keep them for the next matrix.
   */
  readonly worth?: number;
  /** Set by an iterative method that has ruled out a null space. That saves the solve which would look for one. */
  readonly regular?: boolean;
  /** Set by one that has found the matrix nearly singular, but can solve for any load. It is examined like factors. */
  readonly nearlySingular?: boolean;
  /** The backward error of a row that will do, if the iteration itself has bounded the error in the energy norm. */
  readonly backwardError?: number;
  /** Overwrites b with the solution of A x = b, for the matrix as given, before scaling. */
  solve(vector: Float64Array, request?: SolveRequest): Promise<Outcome>;
}

export interface SolveRequest {
  /** The factor by which an iteration is to reduce the error. Without it, the aim is a direct solver's accuracy. */
  readonly tolerance?: number;
  /** Set for the caller's load, as against those by which the check examines the matrix and refines. */
  readonly fresh?: boolean;
  /** Only asked of factors, like `second`. */
  readonly transposed?: boolean;
  /** Another right-hand side, to be overwritten likewise. */
  readonly second?: Float64Array;
}

export interface Outcome {
  readonly iterations: number;
  /** Why an iteration gave up, as a clause. The vector then holds its last iterate. */
  readonly stalled?: string;
}
