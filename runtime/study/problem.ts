// A module linked with a mesh, for programs that drive the solve themselves.
import { Assembler } from "../assembly/assembler.js";
import { Discretisation, type DiscretisationOptions } from "../assembly/discretisation.js";
import { buildPattern } from "../assembly/structure/pattern.js";
import { numbersOfPoints } from "../assembly/points/locate.js";
import { State, type Spectrum } from "../assembly/state.js";
import type { FormModule, Names } from "../contract.js";
import { solveSteady, type SteadyOptions } from "../drivers/steady.js";
import { Stepper } from "../drivers/time/stepper.js";
import { type Warn, WeakformError } from "../errors.js";
import { type FormModule as AnyModule, upgrade } from "../formats.js";
import { embeddedSolver } from "../linalg/embedded.js";
import type { LinearSolver } from "../linalg/solver.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { ROUND_ORDER } from "../mesh/build.js";
import { indicesWhere } from "../mesh/indices.js";
import { locatePoints } from "../mesh/search/locate.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf } from "../mesh/select/parts.js";
import { placeOf } from "../mesh/topology.js";
import { realFields } from "../space/complex.js";
import type { DiscreteField } from "../space/evaluate.js";
import { describePoint } from "../space/transfer.js";
import { CompatibilityCheck } from "../systems/constraints/compatibility.js";
import { modeOf } from "../systems/spectral/modes.js";
import { assignCoefficient, type CoefficientValue, Field, flattenPoints, type Points } from "./field.js";
import { firstMesh, recipeBeside } from "./first-mesh.js";
import type { History, Snapshot, Step } from "./results.js";
import { columnValue, estimatorValue } from "./row.js";
import { checkedSetting, overridesOf, parameterEntries, resolveParameters, slotsIn, unknownName } from "./settings.js";
import { sampledOutput, takeSnapshot } from "./snapshot.js";
import { Sequence, type Outcome } from "../systems/sequence.js";
import { Stopwatch } from "../systems/stopwatch.js";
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

function fieldIndex({ fields }: FormModule, name: string, what: string, ...kinds: string[]): number {
  const index = fields.findIndex((field) => field.name === name && kinds.includes(field.kind));
  if (index >= 0) return index;
  throw unknownName(
    what,
    name,
    fields.filter(({ kind }) => kinds.includes(kind)).map((field) => field.name),
  );
}

export function setCoefficients(state: State, values: Readonly<Partial<Record<string, CoefficientValue>>> = {}): void {
  for (const [name, value] of Object.entries(values)) {
    if (value !== undefined)
      assignCoefficient(state, fieldIndex(state.discretisation.module, name, "coefficient", "coefficient"), value);
  }
}

/** The fields of a module on one mesh, and all that can be computed from them. */
export class Solution<N extends Names = Names> {
  readonly mesh: Mesh;
  /** The number of coefficients. A complex one counts once. */
  readonly unknowns: number;
  /** The length of an exported vector, and the order of an exported matrix. A complex coefficient has two rows. */
  readonly rows: number;
  /** @internal */
  readonly state: State;
  /** @internal The calls that have not finished. */
  protected pending = 0;
  /** @internal */
  protected solving = false;
  private last: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(state: State) {
    this.state = state;
    this.mesh = state.discretisation.mesh;
    this.unknowns = state.unknownCount;
    this.rows = state.solution.length;
  }

  /** @internal Calls share the state and wait in mid-work, so they run one after another, in the order of calling. */
  protected inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    this.pending++;
    const result = this.last.then(work).finally(() => this.pending--);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** @internal Resolves when the calls so far have ended. */
  idle(): Promise<unknown> {
    return this.last;
  }

  /** @internal A snapshot reads the fields as they are, so it is good only during `use`. */
  withSnapshot<Result>(use: (snapshot: Snapshot) => Result, estimated = true): Promise<Result> {
    return this.inTurn(async () => use(await takeSnapshot(this.state, estimated)));
  }

  /** A copy of an unknown or a coefficient as it is now. */
  field(name: N["fields"]): Field {
    if (this.solving) throw new WeakformError("a solve is still running; await it first");
    return this.copyOf(name);
  }

  private copyOf(name: string, read = (field: number): DiscreteField => this.state.field(field)): Field {
    const { module } = this.state.discretisation;
    const [, whole, part] = /^(.*)\.(real|imag)$/.exec(name) ?? [];
    if (module.fields.some((field) => field.name === whole && field.space.kind === "complex"))
      return new Field(realFields(this.copyOf(whole, read).discrete)[Number(part === "imag")]);
    const index = fieldIndex(module, name, "field", "unknown", "coefficient");
    if (module.fields[index].kind === "coefficient") this.state.requireCoefficient(index);
    const { space, values } = read(index);
    return new Field({ space, values: values.slice() });
  }

  /** The eigenvalues that the last solve found, in rising order of their real part, and the index of the selected one. */
  spectrum(name: NonNullable<N["eigenvalues"]>): { real: number[]; imag: number[]; selected: number } {
    const known = this.state.discretisation.module.systems.flatMap(({ eigenproblem }) => eigenproblem?.name ?? []);
    if (!known.includes(name)) throw unknownName("eigenvalue", name, known);
    const { values, selected } = this.solvedSpectrum(name);
    return { real: values.map(([real]) => real), imag: values.map(([, imag]) => imag), selected };
  }

  /** A copy of an unknown in the eigenpair with this index in the spectrum. */
  mode(name: N["fields"], index: number): Field {
    const { module } = this.state.discretisation;
    return this.copyOf(name, (field) => {
      const problem = module.systems.find(({ unknowns }) => unknowns.includes(field))?.eigenproblem;
      if (!problem) throw new WeakformError(`'${name}' belongs to no eigenvalue, and so has no modes`);
      const spectrum = this.solvedSpectrum(problem.name);
      if (Number.isInteger(index) && index >= 0 && index < problem.count)
        return modeOf(this.state, spectrum, field, index);
      throw new WeakformError(`the modes of '${name}' are numbered from 0 to ${problem.count - 1}, not ${index}`);
    });
  }

  private solvedSpectrum(name: string): Spectrum {
    if (this.solving) throw new WeakformError("a solve is still running; await it first");
    const spectrum = this.state.spectra.get(name);
    if (spectrum) return spectrum;
    throw new WeakformError(`the eigenvalue '${name}' has not been solved for; await solve() first`);
  }

  /** The rows [start, end) of an unknown in exported vectors and matrices. */
  range(name: N["fields"]): { start: number; end: number } {
    const { discretisation } = this.state;
    const index = fieldIndex(discretisation.module, name, "unknown", "unknown");
    const start = discretisation.offsets().starts.get(index) as number;
    return { start, end: start + discretisation.space(index).size };
  }

  /** A field, or an output that is a field on cells, at points: the components of one point after another. */
  evaluate(name: N["fields"] | N["fieldOutputs"], points: Points): Promise<Float64Array> {
    return this.inTurn(() => this.evaluateNow(name, points));
  }

  private async evaluateNow(name: string, points: Points): Promise<Float64Array> {
    const { state, mesh } = this;
    const output = state.discretisation.module.fieldOutputs.find((entry) => entry.name === name);
    if (output === undefined) return this.copyOf(name).evaluate(points);
    const sampled = await sampledOutput(state, output);
    if (sampled.on === "facets")
      throw new WeakformError(`the output '${name}' lives on facets, and can only be exported`);
    const physical = flattenPoints(points, mesh.dimension);
    const { cells, reference } = locatePoints(
      mesh,
      physical,
      state.discretisation.parts.commonCells(output.kernel.domain.parts),
    );
    const values = new Float64Array(cells.length * output.kernel.outputCount);
    cells.forEach((cell, point) => {
      const where = describePoint(physical, point, mesh.dimension);
      if (cell < 0) throw new WeakformError(`the point ${where} is not where '${name}' lives`);
      const value = sampled.sample(
        Int32Array.of(cell),
        reference.subarray(point * mesh.dimension, (point + 1) * mesh.dimension),
      );
      if (!value.every(Number.isFinite))
        throw new WeakformError(`the output '${name}' is not finite at ${where}`, output.kernel.domain.source.location);
      values.set(value, point * value.length);
    });
    return values;
  }

  /** The cells of a region, or the vertices of each facet of a facet part, one facet after another. */
  part(name: N["parts"]): Int32Array {
    const { module, parts, mesh } = this.state.discretisation;
    const named = module.partNames.filter(([, part]) => ["cells", "facets"].includes(module.parts[part].kind));
    const part = named.find(([known]) => known === name)?.[1];
    if (part === undefined)
      throw unknownName(
        "region or facet part",
        name,
        named.map(([known]) => known),
      );
    if (module.parts[part].kind === "cells")
      return indicesWhere(mesh.cellCount, (cell) => parts.cells(part)[cell] === 1);
    const { cells, cell } = mesh;
    return Int32Array.from(
      [...parts.halves(part)].flatMap((half) => {
        const own = cell.places[placeOf(mesh, half)].map(
          (corner) => cells[cellOf(mesh, half) * cell.vertexCount + corner],
        );
        return own.map((_, corner) => own[cell.facet.isProduct ? ROUND_ORDER[corner] : corner]);
      }),
    );
  }

  /** An export, or the value of an error, output or estimator. Dirichlet conditions are not applied to an export. */
  assemble(name: N["numbers"]): Promise<number>;
  assemble(name: N["vectors"]): Promise<Float64Array>;
  assemble(name: N["matrices"]): Promise<SparseMatrix>;
  assemble(name: string): Promise<number | Float64Array | SparseMatrix> {
    return this.inTurn(() => this.assembleNow(name));
  }

  private async assembleNow(name: string): Promise<number | Float64Array | SparseMatrix> {
    const { state } = this;
    const { discretisation } = state;
    const { starts } = discretisation.offsets();
    const { exports, errors, outputs, estimators } = discretisation.module;
    const named = (entry: { name: string }): boolean => entry.name === name;
    const exported = exports.find(named);
    if (exported?.kind === "number") return (await state.formula(exported.value))[0];
    if (exported?.kind === "vector")
      return new Assembler(state, exported.kernels, starts).addTo(new Float64Array(this.rows));
    if (exported?.kind === "matrix") {
      const assembler = new Assembler(state, exported.kernels, starts);
      const pattern = buildPattern(discretisation, discretisation.unknowns, assembler.bindings);
      return { ...pattern, values: await assembler.addTo(new Float64Array(pattern.columns.length)) };
    }
    const column = [...errors, ...outputs].find(named);
    if (column) return columnValue(state, column);
    if (estimators.some(named)) return estimatorValue(state, estimators.findIndex(named));
    throw unknownName(
      "export",
      name,
      [...exports, ...errors, ...outputs, ...estimators].map((entry) => entry.name),
    );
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
