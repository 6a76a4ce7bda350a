import type { State } from "../assembly/state.js";
import { type Outcome, Sequence, type SequenceOptions } from "../systems/sequence.js";

/** Each system once. */
export function solveSteady(state: State, options: SequenceOptions): Promise<Outcome> {
  return new Sequence(state, { ...options, once: true }).solve();
}
