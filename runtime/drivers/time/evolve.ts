// A level of a study in time: all its steps.
import type { State } from "../../assembly/state.js";
import type { TimeDescriptor } from "../../contract.js";
import type { History, Step } from "../../study/results.js";
import type { Outcome } from "../../systems/sequence.js";
import { solveSteady, type SteadyOptions } from "../steady.js";
import { Stepper } from "./stepper.js";

/** The start of a level has no step. */
export interface Instant {
  /** What the file calls the time. */
  readonly name: string;
  readonly t: number;
  readonly step?: Step;
  readonly isFrame: boolean;
  /** It grows with the steps. */
  readonly history: History;
}

export interface Evolution {
  readonly dt: number;
  readonly history: History;
}

export async function evolve(
  state: State,
  descriptor: TimeDescriptor,
  options: SteadyOptions,
  observe?: (instant: Instant) => unknown,
): Promise<Outcome & Evolution> {
  const { solver, clock, inspect } = options;
  const stepper = new Stepper(state, descriptor, {
    ...{ solver, clock, inspect },
    solveSteady: (systems) => solveSteady(state, options, systems),
  });
  const { name } = descriptor;
  const { history, timeline } = stepper;
  const { start, steps, save, dt } = timeline;
  try {
    await stepper.start();
    await observe?.({ name, t: start, isFrame: true, history });
    while (stepper.taken < steps) {
      const step = await stepper.step();
      await observe?.({ name, t: step.t, step, isFrame: step.step % save === 0 || step.step === steps, history });
    }
    return { ...stepper.outcome, dt, history };
  } finally {
    await stepper.dispose();
  }
}
