// What every method of this room builds.
import { WeakformError } from "../../errors.js";
import type { Operator } from "./krylov.js";
import type { Address } from "./memory/kernels.js";

/** A system in an arena, ready for a Krylov method. */
export interface Preconditioned {
  readonly size: number;
  readonly operator: Operator<Address>;
  readonly preconditioner: Operator<Address>;
  /** About the inverse of the diagonal's magnitude. They make the squares of a residual's entries comparable. */
  readonly weights: Address;
  /** Whether both are symmetric and, for all that is known, positive definite. */
  readonly definite: boolean;
  /** Whether its diagonal proves the matrix regular, and far from singular. */
  readonly dominant?: boolean;
  /** After how many iterations GMRES starts again. */
  readonly restart: number;
  /** Where the system is a reduction of the given one. */
  readonly reduction?: Reduction;
}

export interface Reduction {
  /** Gives the load of the reduced system. */
  reduce(load: Address, reduced: Address): void;
  /** Overwrites the load with the solution. */
  expand(solution: Address, load: Address): void;
}

/** The matrix is not of the kind that a method takes. The message is a clause. */
export class UnsuitableError extends WeakformError {}
