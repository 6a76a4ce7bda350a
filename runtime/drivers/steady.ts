// Solves each system once, and finds a first iterate for those that need one.
import type { State } from "../assembly/state.js";
import { WeakformError } from "../errors.js";
import { assignUnknown } from "../study/field.js";
import { IterationFailure } from "../systems/iteration/iterate.js";
import { type Outcome, Sequence, type SequenceOptions } from "../systems/sequence.js";
import { parameterValue, walk } from "./continuation.js";

export interface SteadyOptions extends SequenceOptions {
  /** The solution of the study's row before, and the param in which that row differs. */
  readonly before?: { readonly state: State; readonly parameter?: string };
  /** The module's numbers with another value of a param. */
  readonly numbersWith: (parameter: string, value: number) => Float64Array;
}

/** The value of an attempt, or its failure if another first iterate might serve. */
async function attempt(solve: () => Promise<Outcome>): Promise<Outcome | IterationFailure> {
  try {
    return await solve();
  } catch (error) {
    if (error instanceof IterationFailure) return error;
    throw error;
  }
}

class Starts {
  constructor(
    private readonly state: State,
    private readonly systems: readonly number[],
    private readonly options: SteadyOptions,
  ) {}

  private solve(options: Partial<SequenceOptions> = {}): Promise<Outcome> {
    return new Sequence(this.state, { ...this.options, ...options, once: true }).solve(this.systems);
  }

  private get fields(): number[] {
    return this.systems.flatMap((system) => this.state.discretisation.module.systems[system].unknowns);
  }

  private fill(write: (field: number) => void): void {
    const all = this.state.unknowns();
    this.fields.forEach(write);
    all.changed("solution");
    all.lag();
  }

  /** Says whether it could: the two meshes may not cover the same domain. */
  private carryOver(source: State): boolean {
    try {
      this.fill((field) => assignUnknown(this.state, source, field));
      return true;
    } catch (error) {
      if (error instanceof WeakformError) return false;
      throw error;
    }
  }

  /** From `initial`, or from the coarser mesh of an adaptive study; with a continuation, at its first value. */
  async own(): Promise<Outcome> {
    const { state, systems, options } = this;
    const { continuation } = state.discretisation.module.solver;
    if (continuation === undefined) return this.solve();
    const { parameter } = continuation;
    const [from] = continuation.from.compute(state.numbers);
    const path = { parameter, from, numbersAt: (value: number): Float64Array => options.numbersWith(parameter, value) };
    this.fill((field) => state.values(field).fill(0));
    const first = async (): Promise<Outcome> => {
      const outcome = await attempt(() => this.solve({ coarser: undefined, inspect: undefined }));
      if (!(outcome instanceof IterationFailure)) return outcome;
      throw new IterationFailure(
        `at ${parameter} = ${from}, where the continuation starts, ${outcome.message}`,
        outcome.location,
      );
    };
    const { iterations, linear } = await walk(state, systems, path, options, first);
    return { iterations, linear };
  }

  /** Undefined if that solution cannot be carried over. `tell` hears how the answer was reached. */
  async fromRowBefore(tell?: (how: string) => void): Promise<Outcome | IterationFailure | undefined> {
    const { state, systems, options } = this;
    const { before } = options;
    if (before === undefined || !this.carryOver(before.state)) return undefined;
    const { parameter } = before;
    const direct = await attempt(() => this.solve({ coarser: undefined, started: true }));
    if (!(direct instanceof IterationFailure)) return (tell?.(""), direct);
    if (parameter === undefined || before.state.solution.length !== state.solution.length) return direct;
    this.carryOver(before.state);
    const from = parameterValue(before.state, parameter);
    const path = { parameter, from, numbersAt: (value: number): Float64Array => options.numbersWith(parameter, value) };
    return attempt(async () => {
      const { steps, ...outcome } = await walk(state, systems, path, options);
      tell?.(`, in ${steps} steps of ${parameter}`);
      return outcome;
    });
  }
}

export async function solveSteady(state: State, options: SteadyOptions, indices?: readonly number[]): Promise<Outcome> {
  const {
    module,
    options: { warn },
  } = state.discretisation;
  const systems = indices ?? [...module.systems.keys()];
  if (systems.every((system) => module.systems[system].rest.length === 0))
    return new Sequence(state, { ...options, once: true }).solve(systems);
  const starts = new Starts(state, systems, options);
  const { startsFromPrevious, continuation, location } = module.solver;
  const { before, coarser } = options;
  // The row before has walked the way already.
  if (
    startsFromPrevious ||
    (continuation && (before?.parameter ?? continuation.parameter) === continuation.parameter)
  ) {
    const outcome = await starts.fromRowBefore();
    if (outcome instanceof IterationFailure && !continuation) throw outcome;
    if (outcome && !(outcome instanceof IterationFailure)) return outcome;
    if (before && outcome === undefined && !continuation) {
      state.solution.fill(0);
      warn?.(
        "start=previous cannot carry a solution to a mesh that reaches beyond it, so this row starts from 'initial'",
        location,
      );
    }
    return starts.own();
  }
  const failure = await attempt(() => starts.own());
  if (!(failure instanceof IterationFailure)) return failure;
  const row =
    before?.parameter === undefined ? "" : ` for ${before.parameter} = ${parameterValue(state, before.parameter)}`;
  const tell = (how: string): void =>
    warn?.(
      `the iteration${row} failed from its own first iterate, and converged from the solution of the row before${how}; ` +
        "'solver start=previous' starts there at once",
      failure.location,
    );
  const outcome = coarser ? undefined : await starts.fromRowBefore(tell);
  if (outcome === undefined) throw failure;
  if (!(outcome instanceof IterationFailure)) return outcome;
  const again = outcome.message.startsWith("the continuation") ? outcome.message.split("; ")[0] : "it fails too";
  throw new WeakformError(`${failure.message}. From the solution of the row before, ${again}`, failure.location);
}
