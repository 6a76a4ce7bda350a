import type { Statement } from "../../dsl/ast.js";

/** What the report says of a run's problem. */
export interface Description {
  /** With includes expanded. */
  readonly statements: readonly Statement[];
  /**
   * Exact solutions and right-hand sides, row by row, in the syntax of mathjs and the symbols x, y, z, pi, p_0, p_1, ...
   * A component that is too large to show is the empty string. `exact(u)` names the exact solution of `u`.
   */
  readonly data: readonly {
    readonly name: string;
    readonly components: readonly string[];
    readonly shape: readonly number[];
  }[];
  /** The user's name for each of p_0, p_1, ... */
  readonly symbols: Readonly<Record<string, string>>;
}
