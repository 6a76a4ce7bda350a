import type { Executor } from "../assembly/executor.js";
import { WeakformError } from "../errors.js";
import type { FieldSpace } from "./field-space.js";
import type { SparsityPattern } from "./sparse.js";

/**
 * The cells of a system, and those facets that couple two cells or carry unknowns of their own. The row and column of
 * each matrix entry lie together in some patch, and each unknown lies in at least one. A patch lists an unknown once.
 */
export interface Patches {
  readonly dimension: number;
  readonly starts: Int32Array;
  readonly unknowns: Int32Array;
  readonly centroids: Float64Array;
}

/** Whether they share no unknown, so that the matrix is a diagonal of small blocks. */
export const areDisjoint = ({ unknowns }: Patches, size: number): boolean => unknowns.length === size;

/** The unknowns [start, end) of one field; the `blockSize` components of a node are adjacent. */
export interface FieldRange {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly blockSize: number;
  /** Without it, multigrid is not tried. */
  readonly space?: FieldSpace;
}

/** What each cell's integrals have added to the last matrix, by assembling it again. */
export interface CellMatrices {
  /** Roughly, in nanoseconds. */
  readonly work: number;
  /** Adds those of one field's own block to `target`, as `[cell][row][column]`. */
  addTo(target: Float64Array, field: FieldRange): void;
}

export interface SystemStructure {
  /** Need not be symmetric. The diagonal may be absent, and stored entries may be zero. */
  readonly pattern: SparsityPattern;
  /** In order, covering all unknowns. */
  readonly fields: readonly FieldRange[];
  /** May be made on first use. Multigrid seldom needs them. */
  readonly patches: Patches;
  readonly cellMatrices?: CellMatrices;
  /** Assembles, on the same pattern, the matrix from which an iteration is to build its preconditioner. */
  readonly preconditioner?: () => Promise<Float64Array>;
  /** How many matrices and loads are likely to come. By default, one of each. */
  readonly workload?: { readonly matrices: number; readonly solves: number };
  /** Called now and then during long steps, with the fraction done. */
  readonly progress?: (fraction: number) => void;
}

/** How a system was last solved, and the Krylov iterations of all its solves. */
export interface Effort {
  readonly method: "direct" | "iterative" | "petsc";
  readonly iterations: number;
}

/** The vectors that a nearly singular matrix A shrinks most. An error e in A x moves x by right (left . e) / stiffness. */
export interface WeakMode {
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** left . A right */
  readonly stiffness: number;
  /** Where `right` is largest, in the field that holds most of it. */
  readonly unknown: number;
}

/** What a matrix leaves undetermined in double precision. */
export interface Kernel {
  /** Independent null vectors: a basis if they are as many as `dimension`. */
  readonly vectors: readonly Float64Array[];
  /** An estimate if it exceeds the number of vectors. Infinity where all that is known is that it grows with the mesh. */
  readonly dimension?: number;
  /** False if a regular but very ill-conditioned matrix would look the same. */
  readonly certain: boolean;
  /** Whether the vectors move parts of very different stiffness. */
  readonly contrast?: boolean;
}

/** What a caller needs, if less than usual. A solver may give more. */
export interface Accuracy {
  /** The solution is a correction to this vector, and errors that are negligible in their sum do not count. */
  readonly around?: Float64Array;
  /** The solution is only for an estimate, with this relative error. */
  readonly tolerance?: number;
  /** The solver may write the solution here, so that load after load allocates nothing. */
  readonly into?: Float64Array;
}

/** The analysis of one sparsity pattern, and the factors of the last matrix given to it. */
export interface Factorisation {
  /**
   * `values` are finite, follow the pattern, and stay unchanged until the next call. `step` counts the matrices of one
   * nonlinear iteration from 0. A later one need not be shown regular if the factors of an earlier one solve its system.
   */
  factorise(values: Float64Array, step?: number): Promise<void>;
  /** Returns a solution whose residual has been checked, or whose factors have passed many such checks; or throws. */
  solve(rightHandSide: Float64Array, accuracy?: Accuracy): Promise<Float64Array>;
  dispose(): Promise<void>;
  readonly effort?: Effort;
  /** Known after a solve, if the rounding of the matrix's entries may matter. */
  readonly weakMode?: WeakMode;
}

/** Several of a solver's factorisations may be alive at once, but calls to them do not overlap. */
export interface LinearSolver {
  analyse(structure: SystemStructure): Promise<Factorisation>;
  /** Takes the systems that are not the file's equations, such as projections. By default, an embedded solver. */
  readonly auxiliary?: LinearSolver;
  /** @internal Whether the arrays that it is given may be parts of one shared buffer. */
  readonly takesViews?: boolean;
  /** @internal Lends its threads to assembly. */
  readonly executor?: Executor;
  /** Ends its threads or processes. */
  close(): Promise<void>;
}

/** Thrown by `factorise` or `solve`. The caller knows the fields and words the remedy. */
export class SingularMatrixError extends WeakformError {
  /** `unknown` is one that the system leaves undetermined, where the solver can tell. */
  constructor(
    readonly unknown?: number,
    readonly kernel?: Kernel,
  ) {
    super("the system is singular");
  }
}

/** A system that a back end cannot hold in memory. */
export class TooLargeError extends WeakformError {}

/** No method brought the residual down, though the matrix was not found singular. */
export class UnsolvedError extends WeakformError {}
