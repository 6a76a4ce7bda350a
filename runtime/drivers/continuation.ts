// Walks a param to its value, and starts each iteration from the solution before.
import type { State } from "../assembly/state.js";
import { IterationFailure } from "../systems/iteration/iterate.js";
import { harderOf, NO_EFFORT, type Outcome, Sequence, type SequenceOptions } from "../systems/sequence.js";

export interface Path {
  readonly parameter: string;
  readonly from: number;
  /** The module's numbers with this value of the param, which the defaults of others may follow. */
  readonly numbersAt: (value: number) => Float64Array;
}

/** A shorter step is cheaper than a longer iteration, and less likely to leave the branch. */
const PATIENCE = 15;
const EASY = 5;
const SHORTEST = 1e-5;
const MOST_STEPS = 500;

export function parameterValue({ discretisation, numbers }: State, name: string): number {
  return numbers[discretisation.module.numbers.findIndex((slot) => slot.kind === "parameter" && slot.name === name)];
}

/**
 * The state has the param's last value. `solveFirst` puts the solution at its first into the state, if that is not
 * there yet. Steps are shares of the way, which is geometric between values of one sign.
 */
export async function walk(
  state: State,
  systems: readonly number[],
  { parameter, from, numbersAt }: Path,
  options: SequenceOptions,
  solveFirst?: () => Promise<Outcome>,
): Promise<Outcome & { readonly steps: number }> {
  const {
    module,
    options: { progress },
  } = state.discretisation;
  const to = parameterValue(state, parameter);
  const valueAt = (share: number): number =>
    share === 1 ? to : from * to > 0 ? from * (to / from) ** share : from + share * (to - from);
  const moveTo = (share: number): void => {
    const numbers = numbersAt(valueAt(share));
    module.numbers.forEach(({ kind }, slot) => kind === "parameter" && (state.numbers[slot] = numbers[slot]));
    state.changed("parameters");
  };
  let [done, trial, steps, outcome] = [0, 0, 0, NO_EFFORT];
  const inspect: SequenceOptions["inspect"] = async (system) => (trial === 1 ? options.inspect?.(system) : undefined);
  const { solver, clock } = options;
  const sequence = new Sequence(state, { solver, clock, inspect, started: true, patience: PATIENCE });
  try {
    moveTo(0);
    outcome = (await solveFirst?.()) ?? outcome;
    for (let stride = from === to ? 1 : solveFirst ? 1 / 4 : 1 / 2, grows = true; done < 1;) {
      trial = done + 1.2 * stride > 1 ? 1 : done + stride;
      moveTo(trial);
      progress?.(`continuing to ${parameter} = ${Number(valueAt(trial).toPrecision(4))}`);
      try {
        const latest = await sequence.solve(systems);
        [done, outcome] = [trial, harderOf(outcome, latest)];
        if (grows && latest.iterations <= EASY) stride *= 2;
        grows = true;
        steps++;
      } catch (error) {
        if (!(error instanceof IterationFailure)) throw error;
        [stride, grows] = [(trial - done) / 2, false];
        if (stride >= SHORTEST && steps < MOST_STEPS && from !== to) continue;
        throw new IterationFailure(
          `the continuation in ${parameter} from ${from} to ${to} gets no further than ${Number(valueAt(done).toPrecision(5))}, ` +
            `where the solutions may turn back or end; beyond it ${error.message.split("; ").slice(0, 2).join("; ")}`,
          error.location,
        );
      }
    }
    return { ...outcome, steps };
  } finally {
    if (done < 1) moveTo(1);
    await sequence.dispose();
  }
}
