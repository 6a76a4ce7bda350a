// A driver takes one level of a study from its first values to its solution.
import type { State } from "../assembly/state.js";
import type { Outcome, SequenceOptions } from "../systems/sequence.js";
import { solveSteady } from "./steady.js";

/** Leaves the solution in the state, and frees all else. */
export function drive(state: State, options: SequenceOptions): Promise<Outcome> {
  const { driver } = state.discretisation.module;
  switch (driver.kind) {
    case "steady":
      return solveSteady(state, options);
  }
}
