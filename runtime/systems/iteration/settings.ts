// What an iteration is told beside its system.
import type { Formula } from "../../contract.js";
import type { Location } from "../../errors.js";

export interface IterationSettings {
  readonly method: "Newton" | "Picard";
  /** Whether the Jacobian is the whole derivative, with nothing lagged. */
  readonly quadratic: boolean;
  readonly tolerance?: number;
  readonly maximumIterations?: number;
  /** The L2 norm of one field of the solution minus the previous iterate. */
  readonly monitor?: Formula;
  /** The terms that hold an unknown, and so depend on the first iterate. */
  readonly nonlinearTerms: readonly Location[];
  /** Where a failure is reported. */
  readonly location: Location;
}
