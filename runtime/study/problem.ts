// A module linked with a mesh, for programs that drive the solve themselves.
import { Discretisation, type DiscretisationOptions } from "../assembly/discretisation.js";
import { numbersOfPoints } from "../assembly/points/locate.js";
import { State } from "../assembly/state.js";
import type { FormModule, Names } from "../contract.js";
import { solveSteady, type SteadyOptions } from "../drivers/steady.js";
import { Stepper } from "../drivers/time/stepper.js";
import { type Warn, WeakformError } from "../errors.js";
import { type FormModule as AnyModule, upgrade } from "../formats.js";
import { embeddedSolver } from "../linalg/embedded.js";
import type { LinearSolver } from "../linalg/solver.js";
import type { Mesh } from "../mesh/mesh.js";
import { CompatibilityCheck } from "../systems/constraints/compatibility.js";
import { assignCoefficient, type CoefficientValue } from "./field.js";
import { firstMesh, recipeBeside } from "./first-mesh.js";
import type { History, Step } from "./results.js";
import { checkedSetting, overridesOf, parameterEntries, resolveParameters, slotsIn } from "./settings.js";
import { Sequence, type Outcome } from "../systems/sequence.js";
import { Stopwatch } from "../systems/stopwatch.js";
import { fieldIndex, Solution } from "./solution.js";
import { warningLog } from "./warnings.js";

/** An object with some of these keys. With no keys at all it takes none, where an empty type would take any. */
type Some<Key extends string, Value> = [Key] extends [never]
  ? Readonly<Record<string, never>>
  : Readonly<Partial<Record<Key, Value>>>;

export interface LinkOptions<N extends Names = Names> {
  /** Replaces the file's own mesh. */
  readonly mesh?: Mesh;
  readonly parameters?: Some<N["parameters"], number>;
  readonly coefficients?: Some<N["coefficients"], CoefficientValue>;
  /** By default the embedded solver, on one thread. A solver that is given stays the caller's to close. */
  readonly solver?: LinearSolver;
  /** The degree for every integrand that is no polynomial and has no degree of its own. */
  readonly quadrature?: number;
  /** Told of what may make a result wrong. By default `console.warn` is. */
  readonly onWarning?: Warn;
  /** @internal */
  readonly progress?: DiscretisationOptions["progress"];
  /** @internal */
  readonly availableMemory?: DiscretisationOptions["availableMemory"];
}

export function setCoefficients(state: State, values: Readonly<Partial<Record<string, CoefficientValue>>> = {}): void {
  for (const [name, value] of Object.entries(values)) {
    if (value !== undefined)
      assignCoefficient(state, fieldIndex(state.discretisation.module, name, "coefficient", "coefficient"), value);
  }
}

/** A solution that can be solved for again, with other params and coefficients. Unknowns are 0 until then. */
export class Problem<N extends Names = Names> extends Solution<N> {
  private readonly overrides: Map<string, number>;
  private readonly coefficients: Map<string, CoefficientValue | undefined>;
  private readonly sequence: Sequence;
  private readonly steady: SteadyOptions;
  private readonly stepper?: Stepper;
  private solved = false;

  /** @internal */
  constructor(
    module: FormModule<N>,
    private readonly options: LinkOptions<N>,
  ) {
    const overrides = overridesOf(options.parameters);
    const parameters = resolveParameters(module, overrides);
    const quadrature = checkedSetting(options.quadrature, "the quadrature degree", "degree");
    const { warn } = warningLog(options.onWarning);
    const mesh = firstMesh(module, parameters, options.mesh, warn);
    const solver = options.solver ?? embeddedSolver();
    super(new State(new Discretisation(module, mesh, { quadrature, warn, solver }), parameters));
    this.overrides = overrides;
    setCoefficients(this.state, options.coefficients);
    this.coefficients = new Map(Object.entries(options.coefficients ?? {}));
    const compatibility = new CompatibilityCheck(solver, (finer) =>
      setCoefficients(finer, Object.fromEntries(this.coefficients)),
    );
    this.steady = {
      solver,
      clock: new Stopwatch(),
      inspect: (system) => compatibility.check(system),
      numbersWith: (name, value) => resolveParameters(module, new Map([...overrides, [name, value]])),
    };
    this.sequence = new Sequence(this.state, { ...this.steady, started: module.solver.continuation !== undefined });
    this.stepper = this.createStepper();
  }

  private createStepper(): Stepper | undefined {
    const { state, steady } = this;
    const { driver } = state.discretisation.module;
    if (driver.kind !== "time") return undefined;
    return new Stepper(state, driver, { ...steady, solveSteady: (systems) => this.solveSteady(systems) });
  }

  private requireStepper(): Stepper {
    if (this.stepper) return this.stepper;
    throw new WeakformError("the file has no time statement, so it takes no steps; call solve()");
  }

  /** A continuation is walked once; later solves start from the last solution. */
  private async solveSteady(systems?: readonly number[]): Promise<Outcome> {
    const { state } = this;
    if (this.solved || !state.discretisation.module.solver.continuation) return this.sequence.solve(systems);
    const outcome = await solveSteady(state, this.steady, systems);
    this.solved = true;
    return outcome;
  }

  private exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.solving) this.requireIdle();
    this.solving = true;
    return this.inTurn(work).finally(() => (this.solving = false));
  }

  private requireIdle(): void {
    if (this.pending === 0) return;
    throw new WeakformError(`${this.solving ? "a solve" : "an earlier call"} is still running; await it first`);
  }

  /** Params that shape the mesh or its parts are fixed by `link`. */
  setParameters(values: Some<N["parameters"], number>): void {
    this.requireIdle();
    const { module } = this.state.discretisation;
    const { numbers } = this.state;
    const changes = overridesOf(values);
    const next = resolveParameters(module, new Map([...this.overrides, ...changes]));
    // Any other point may move.
    const pinned = module.dirichlet.flatMap(({ part }) => numbersOfPoints(module.parts, part));
    const parts = module.parts.filter(({ kind }) => kind !== "points");
    const shaping = [...slotsIn([recipeBeside(module, this.options.mesh), module.figures, parts]), ...pinned];
    const moved = shaping.map((slot) => ({ slot: module.numbers[slot], same: next[slot] === numbers[slot] }));
    for (const { slot, same } of moved) {
      if (slot.kind === "parameter" && !same)
        throw new WeakformError(`the param '${slot.name}' shapes the mesh or its parts; link again to change it`);
    }
    this.stepper?.retime(next);
    for (const [name, value] of changes) this.overrides.set(name, value);
    module.numbers.forEach((slot, index) => slot.kind === "parameter" && (numbers[index] = next[index]));
    this.state.changed("parameters");
    this.stepper?.dataChanged();
  }

  get parameters(): Record<N["parameters"], number> {
    return Object.fromEntries(parameterEntries(this.state.discretisation.module, this.state.numbers)) as Record<
      N["parameters"],
      number
    >;
  }

  setCoefficient(name: N["coefficients"], value: CoefficientValue): void {
    this.requireIdle();
    assignCoefficient(
      this.state,
      fieldIndex(this.state.discretisation.module, name, "coefficient", "coefficient"),
      value,
    );
    this.coefficients.set(name, value);
    this.stepper?.dataChanged();
  }

  /**
   * Factorises again only if the matrix has changed. An iteration starts from the last solution, or from `initial`. In
   * time, it takes the steps that are left, or all of them again if none is; `onStep` is awaited after each.
   */
  async solve({ onStep }: { readonly onStep?: (step: Step<NonNullable<N["recorded"]>>) => unknown } = {}): Promise<{
    iterations: number;
  }> {
    if (this.stepper === undefined)
      return this.exclusively(async () => ({ iterations: (await this.solveSteady()).iterations }));
    if (this.time.done) await this.restart();
    while (!this.time.done) {
      const step = await this.step();
      await onStep?.(step);
    }
    return { iterations: this.stepper.outcome.iterations };
  }

  /** How far the time steps have come. */
  get time(): {
    readonly t: number;
    readonly dt: number;
    readonly step: number;
    readonly steps: number;
    readonly done: boolean;
  } {
    const { taken, timeline } = this.requireStepper();
    return {
      t: timeline.at(taken),
      dt: timeline.dt,
      step: taken,
      steps: timeline.steps,
      done: taken === timeline.steps,
    };
  }

  /** The outputs of the steps so far. */
  get history(): History {
    return structuredClone(this.requireStepper().history);
  }

  /** Takes one time step. Params and coefficients may be changed between steps. One that fails leaves all as it was. */
  async step(): Promise<Step<NonNullable<N["recorded"]>>> {
    const stepper = this.requireStepper();
    if (this.time.done)
      throw new WeakformError(`all ${this.time.steps} steps have been taken; restart() goes back to the start`);
    return this.exclusively(() => stepper.step());
  }

  /** Goes to the start of time, and gives the unknowns their first values. */
  async restart(): Promise<void> {
    const stepper = this.requireStepper();
    return this.exclusively(() => stepper.restart());
  }

  /** Frees the factors. The fields can still be read. */
  close(): Promise<void> {
    return this.inTurn(async () => {
      await this.sequence.dispose();
      await this.stepper?.dispose();
    });
  }
}

/** Links a compiled form with a mesh. */
export function link<N extends Names>(module: AnyModule<N>, options: LinkOptions<N> = {}): Problem<N> {
  return new Problem(upgrade(module), options);
}
