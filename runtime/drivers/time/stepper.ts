// Takes the systems of a module through time, one step at a time, and keeps the history of the outputs.
import type { State } from "../../assembly/state.js";
import type { Pace, TimeDescriptor } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { scaleInto, maxNorm } from "../../linalg/vectors.js";
import type { History, Step } from "../../study/results.js";
import { IterationFailure } from "../../systems/iteration/iterate.js";
import { harderOf, NO_EFFORT, type Outcome, Sequence, type SequenceOptions } from "../../systems/sequence.js";
import { assign } from "../../systems/solve.js";
import { Recorder } from "./recorder.js";
import { type Advance, bdf, radau, type Range, type Scheme, type Stages, trapezoid } from "./schemes.js";
import { followers, setMoment, Timeline, shortTime } from "./timeline.js";

export interface StepperOptions extends Pick<SequenceOptions, "solver" | "clock" | "inspect"> {
  /** Solves the systems that do not depend on time. */
  readonly solveSteady: (systems: readonly number[]) => Promise<Outcome>;
}

/** Its square is still a number. */
const UNBOUNDED = 1e140;

export class Stepper {
  timeline: Timeline;
  /** The steps that have been taken. */
  taken = 0;
  /** Of all solves so far. */
  outcome = NO_EFFORT;
  private ofStep = NO_EFFORT;
  private readonly sequence: Sequence;
  private recorder: Recorder;
  private scheme?: Scheme;
  private steadyIsStale = true;
  private saved?: Float64Array[];
  /** A program sets a coefficient before the step that it is meant for, so its past value is kept apart. */
  private readonly lastCoefficients = new Map<number, Float64Array>();

  constructor(
    private readonly state: State,
    private readonly descriptor: TimeDescriptor,
    private readonly options: StepperOptions,
  ) {
    this.timeline = new Timeline(descriptor, state.numbers);
    // An inspection costs solves, and data that are incompatible stay so.
    const isInspected = (): boolean =>
      [0.6, 1].some((share) => Math.ceil(share * this.timeline.steps) === this.taken + 1);
    const inspect: SequenceOptions["inspect"] = async (system) =>
      isInspected() ? options.inspect?.(system) : undefined;
    this.sequence = new Sequence(state, { ...options, inspect, started: true, repeats: this.timeline.steps });
    this.moveTo(0);
    this.recorder = new Recorder(state, descriptor);
  }

  get history(): History {
    return this.recorder.history;
  }

  /** To be called when a param or a coefficient has changed. */
  dataChanged(): void {
    this.steadyIsStale = true;
    if (this.taken === 0) this.scheme = undefined;
  }

  /** To be called before the params change. Other times put an end to what has been done. */
  retime(numbers: Float64Array): void {
    const timeline = new Timeline(this.descriptor, numbers);
    if (JSON.stringify(timeline) === JSON.stringify(this.timeline)) return;
    if (this.taken > 0 && this.taken < this.timeline.steps)
      throw new WeakformError("these params change the time steps, which have begun; call restart() first");
    this.timeline = timeline;
    this.forget();
  }

  private forget(): void {
    [this.taken, this.outcome, this.scheme] = [0, NO_EFFORT, undefined];
    this.recorder = new Recorder(this.state, this.descriptor);
    this.lastCoefficients.clear();
  }

  restart(): Promise<void> {
    this.forget();
    return this.start();
  }

  private systems(pace: Pace): number[] {
    return this.descriptor.paces.flatMap((own, system) => (own === pace ? [system] : []));
  }

  private rangeOf(field: number): Range {
    const start = this.state.starts.get(field) as number;
    return [start, start + this.state.values(field).length];
  }

  /** `position` counts steps. The rate of the unknowns, per step, is `factor * solution + offset`. */
  private moveTo(position: number, factor = 0, offset?: Float64Array): void {
    const { state, timeline } = this;
    const { dt } = timeline;
    // Within a step, the past is that of its end.
    const time = (back: number): number => timeline.at(back === 0 ? position : Math.ceil(position) - back);
    setMoment(state, { time, dt, rateFactor: factor / dt });
    if (offset === undefined) return;
    for (const { field, follows } of followers(state.discretisation.module, "rate")) {
      scaleInto(state.values(field), 1 / dt, offset.subarray(...this.rangeOf(follows)));
      state.changed(field);
    }
  }

  private solutionChanged(): void {
    const all = this.state.unknowns();
    all.changed("solution");
    all.lag();
  }

  private async solve(pace: Pace): Promise<void> {
    const systems = this.systems(pace);
    if (systems.length > 0) this.ofStep = harderOf(this.ofStep, await this.sequence.solve(systems));
  }

  private createScheme(): Scheme {
    const { state, descriptor } = this;
    const { scheme, explicit, multipliers, location } = descriptor;
    const { module, options } = state.discretisation;
    const staged = this.systems("stage").flatMap((system) => module.systems[system].unknowns);
    const rated = followers(module, "rate").map(({ follows }) => follows);
    const stages: Stages = {
      solution: state.solution,
      evolving: rated.filter((field) => staged.includes(field)).map((field) => this.rangeOf(field)),
      solve: (position, factor, offset) => {
        this.moveTo(position, factor, offset);
        this.solutionChanged();
        return this.solve("stage");
      },
    };
    if (stages.evolving.length === 0) return bdf(stages, 1);
    switch (scheme.family) {
      case "radau":
        return radau(stages, scheme.stages as 2 | 3);
      case "trapezoid":
        return trapezoid(
          stages,
          multipliers.map((field) => this.rangeOf(field)),
        );
      case "bdf": {
        const { order } = scheme;
        const giveUp = (): void =>
          options.warn?.(
            `the steps are too long for the starter of bdf(${order}), so the first are of lower order`,
            location,
          );
        return bdf(stages, order, order > 1 && !explicit ? radau(stages, order as 2 | 3) : undefined, giveUp);
      }
    }
  }

  private async solveSteady(): Promise<void> {
    const systems = this.systems("once");
    if (systems.length > 0 && this.steadyIsStale)
      this.outcome = harderOf(this.outcome, await this.options.solveSteady(systems));
    this.steadyIsStale = false;
  }

  /** Gives the fields their first values, unless that has been done. */
  async start(): Promise<void> {
    if (this.scheme) return;
    const { state } = this;
    const { module } = state.discretisation;
    state.solution.fill(0);
    this.solutionChanged();
    this.moveTo(0, 0, state.solution);
    this.steadyIsStale = true;
    await this.solveSteady();
    await this.options.clock.time("setup", async () => {
      for (const assignment of this.descriptor.first) await assign(state, assignment);
    });
    this.solutionChanged();
    for (const { field, follows } of followers(module, "past")) {
      if (module.fields[follows].kind === "coefficient") state.requireCoefficient(follows);
      state.values(field).set(state.values(follows));
      state.changed(field);
    }
    this.recorder.reset();
    this.scheme = this.createScheme();
  }

  /** Makes the present values the past ones. Returns what undoes the step. */
  private remember(): () => void {
    const { state } = this;
    const { module } = state.discretisation;
    const past = followers(module, "past");
    const changing = [...followers(module, "rate"), ...past].map(({ field }) => field);
    const arrays = [state.solution, ...changing.map((field) => state.values(field))];
    this.saved ??= arrays.map(({ length }) => new Float64Array(length));
    const { saved } = this;
    arrays.forEach((values, index) => saved[index].set(values));
    for (const { field, follows } of past.toReversed()) {
      state.values(field).set(this.lastCoefficients.get(follows) ?? state.values(follows));
      state.changed(field);
    }
    return () => {
      arrays.forEach((values, index) => values.set(saved[index]));
      for (const field of changing) state.changed(field);
      this.solutionChanged();
      this.moveTo(this.taken);
    };
  }

  private atThisStep(error: unknown): unknown {
    if (!(error instanceof WeakformError)) return error;
    const { timeline, descriptor, taken } = this;
    const when = `at ${descriptor.name} = ${shortTime(timeline.at(taken + 1))} (step ${taken + 1} of ${timeline.steps})`;
    const cause = error instanceof IterationFailure ? error.inTime : error.message;
    return new WeakformError(`${when}, ${cause}`, error.location ?? descriptor.location);
  }

  /** A step that fails leaves all as it was. */
  async step(): Promise<Step> {
    await this.start();
    const { state, timeline, taken } = this;
    const { module } = state.discretisation;
    const undo = this.remember();
    this.ofStep = NO_EFFORT;
    let outputs: Step["outputs"];
    let advance: Advance;
    try {
      await this.solveSteady();
      advance = await (this.scheme as Scheme)(taken);
      this.moveTo(taken + 1, 0, advance.rate);
      this.solutionChanged();
      await this.solve("step");
      if (!(maxNorm(state.solution) < UNBOUNDED))
        throw new WeakformError("the solution has grown without bound; if the scheme is explicit, take more steps");
      outputs = await this.options.clock.time("evaluate", () =>
        this.recorder.record(timeline.at(taken + 1), timeline.dt),
      );
    } catch (error) {
      undo();
      throw this.atThisStep(error);
    }
    advance.accept();
    for (const { follows } of followers(module, "past"))
      if (module.fields[follows].kind === "coefficient")
        this.lastCoefficients.set(follows, state.values(follows).slice());
    this.outcome = harderOf(this.outcome, this.ofStep);
    const { steps, dt } = timeline;
    const step = ++this.taken;
    return { step, steps, t: timeline.at(step), dt, iterations: this.ofStep.iterations, outputs };
  }

  /** Frees the matrices and factors. */
  dispose(): Promise<void> {
    return this.sequence.dispose();
  }
}
