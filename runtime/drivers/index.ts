// A driver takes one level of a study from its first values to its solution.
import type { State } from "../assembly/state.js";
import type { Outcome } from "../systems/sequence.js";
import { examineStability } from "./stability.js";
import { solveSteady, type SteadyOptions } from "./steady.js";
import { type Evolution, evolve, type Instant } from "./time/evolve.js";

export interface DriverOptions extends SteadyOptions {
  readonly observe?: (instant: Instant) => unknown;
}

export type Driven = Outcome & Partial<Evolution>;

/** Leaves the solution in the state, and frees all else. */
export function drive(state: State, options: DriverOptions): Promise<Driven> {
  const { driver } = state.discretisation.module;
  switch (driver.kind) {
    case "steady":
      return solveSteady(state, options);
    case "stability":
      return examineStability(state, options);
    case "time":
      return evolve(state, driver, options, options.observe);
  }
}
