// The solved levels of a study, one after another: over the values of a param, or by uniform or adaptive refinement.
import { Discretisation, type DiscretisationOptions } from "../assembly/discretisation.js";
import { checkMemory } from "../assembly/memory.js";
import { State } from "../assembly/state.js";
import type { FormModule } from "../contract.js";
import { drive, type Driven, type DriverOptions } from "../drivers/index.js";
import type { Instant } from "../drivers/time/evolve.js";
import { referenceCells } from "../element/cell.js";
import type { LinearSolver } from "../linalg/solver.js";
import { refineMarked } from "../mesh/refine/adaptive.js";
import { largestDiameter } from "../mesh/geometry.js";
import { checkCellCount, maximumCells } from "../mesh/limits.js";
import { markBulk, markMaximum, refineToEquidistribute, markMean } from "../mesh/refine/marking.js";
import type { Mesh } from "../mesh/mesh.js";
import { refineUniformly } from "../mesh/refine/uniform.js";
import { CompatibilityCheck } from "../systems/constraints/compatibility.js";
import { firstMesh, baseOf, recipeBeside, stepsOf } from "./first-mesh.js";
import type { Plan } from "./plan.js";
import { Reference } from "./reference.js";
import { estimatorValue } from "./row.js";
import { type Overrides, resolveParameters, slotsIn } from "./settings.js";
import { Stopwatch } from "../systems/stopwatch.js";
import { WeakformError } from "../errors.js";

export interface Solved extends Driven {
  readonly state: State;
  readonly clock: Stopwatch;
  readonly settings?: Readonly<Record<string, number>>;
}

export interface LevelOptions extends DiscretisationOptions {
  readonly module: FormModule;
  readonly plan: Plan;
  readonly overrides: Overrides;
  readonly mesh?: Mesh;
  readonly solver: LinearSolver;
  /** Gives the coefficients their values on each mesh. */
  readonly prepare?: (state: State) => void;
  /** Sees the start and each time step of the rows, but not of a reference. */
  readonly observe?: (instant: Instant, state: State, row: number) => unknown;
}

/** A reference is two refinements finer where it then has at most this many unknowns, and otherwise one. */
const LARGEST_DEEP_REFERENCE = { 1: 1_000_000, 2: 1_000_000, 3: 200_000 };
/** A mesh with its facets, while they are being found. */
const BYTES_PER_CELL = 100;

export class Levels {
  private readonly compatibility: CompatibilityCheck;

  constructor(private readonly options: LevelOptions) {
    this.compatibility = new CompatibilityCheck(options.solver, options.prepare);
  }

  /** The numbers of a row, or of a mesh that is some refinements finer than that row's. */
  private parameters(row: number, finer = 0, changed: Overrides = new Map()): Float64Array {
    const { module, overrides, plan } = this.options;
    const swept = plan.sweep ? [[plan.sweep.parameter, plan.sweep.values[row]] as const] : [];
    return resolveParameters(module, new Map([...overrides, ...swept, ...changed]), row + finer);
  }

  /** Whether each row makes its own mesh, as it does when the file's recipe reads `level`. */
  private get remeshes(): boolean {
    const { module, mesh, plan } = this.options;
    if (plan.sweep) return true;
    if (mesh !== undefined || plan.estimator !== undefined) return false;
    const follows = (slot: number): boolean => {
      const entry = module.numbers[slot];
      if (entry.kind !== "parameter") return entry.kind === "level";
      return !this.options.overrides.has(entry.name) && entry.initial.numbers.some(follows);
    };
    return slotsIn([module.mesh, module.figures]).some(follows);
  }

  /** Past the limit on cells, the mesh's own refusal is the clearer one. */
  private checkMeshMemory(cells: number): void {
    if (cells <= maximumCells) checkMemory(this.options.availableMemory, BYTES_PER_CELL * cells, "the mesh");
  }

  private first(parameters: Float64Array): Mesh {
    const { module, mesh } = this.options;
    const base = module.mesh && baseOf(module.mesh);
    if (mesh === undefined && (base?.kind === "rectangle" || base?.kind === "box")) {
      const counts = base.cells.compute(parameters);
      const cubes = counts.length === 1 ? counts[0] ** module.dimension : counts.reduce((a, b) => a * b);
      this.checkMeshMemory(cubes / referenceCells[module.cell].measure);
    }
    return firstMesh(module, parameters, mesh, this.options.warn);
  }

  private refined(mesh: Mesh): Mesh {
    this.checkMeshMemory(mesh.cellCount * 2 ** mesh.dimension);
    return refineUniformly(mesh);
  }

  /** A study that is bound to pass the limit on cells is refused before it has spent hours on the way there. */
  private checkLastLevel({ cellCount, dimension }: Mesh): void {
    const { estimator, tolerance, maximumUnknowns, levels } = this.options.plan;
    if (estimator !== undefined || tolerance !== undefined || maximumUnknowns < Infinity || this.remeshes) return;
    const last = cellCount * 2 ** (dimension * (levels - 1));
    checkCellCount(last, `level ${levels}`, "use fewer levels, or stop at a number of unknowns");
  }

  private async discretise(build: () => Mesh, parameters: Float64Array): Promise<Pick<Solved, "state" | "clock">> {
    const { module, progress } = this.options;
    const clock = new Stopwatch(progress);
    const mesh = await clock.time("mesh", build);
    return {
      clock,
      state: await clock.time("setup", () => new State(new Discretisation(module, mesh, this.options), parameters)),
    };
  }

  /** A reference is some refinements `finer` than its row. */
  private async solve(
    { state, clock }: Pick<Solved, "state" | "clock">,
    row: number,
    { finer = 0, ...starts }: Pick<DriverOptions, "coarser" | "before"> & { readonly finer?: number } = {},
  ): Promise<Solved> {
    const { solver, prepare, observe } = this.options;
    await clock.time("setup", () => prepare?.(state));
    const driven = await drive(state, {
      ...{ solver, clock, ...starts },
      inspect: (system) => this.compatibility.check(system),
      numbersWith: (name, value) => this.parameters(row, finer, new Map([[name, value]])),
      observe: finer === 0 ? (instant) => observe?.(instant, state, row) : undefined,
    });
    return { state, clock, ...driven };
  }

  private async *overParameter({ parameter, values }: NonNullable<Plan["sweep"]>): AsyncGenerator<Solved> {
    const { plan } = this.options;
    let before: DriverOptions["before"];
    for (const [row, value] of values.entries()) {
      const parameters = this.parameters(row);
      const level = await this.discretise(() => this.first(parameters), parameters);
      if (row > 0 && level.state.unknownCount > plan.maximumUnknowns) return;
      this.compatibility.forget();
      yield { ...(await this.solve(level, row, { before })), settings: Object.fromEntries([[parameter, value]]) };
      before = { state: level.state, parameter };
    }
  }

  /** How to make the next mesh; undefined when the estimator says that there is no need. */
  private async refinement({ state, clock }: Solved, next: Float64Array): Promise<(() => Mesh) | undefined> {
    const { estimator, tolerance, mark, fraction, refine } = this.options.plan;
    const { mesh } = state.discretisation;
    if (estimator !== undefined || tolerance !== undefined) {
      const value = await clock.time("evaluate", () => estimatorValue(state, estimator ?? 0));
      if (value <= (tolerance ?? 0)) return undefined;
    }
    if (estimator === undefined) return () => (this.remeshes ? this.first(next) : this.refined(mesh));
    const { indicators } = await state.estimate(estimator);
    if (mark === "equidistribute") return () => refineToEquidistribute(mesh, indicators, refine);
    const marking = { maximum: markMaximum, mean: markMean, bulk: markBulk }[mark];
    return () => refineMarked(mesh, marking(indicators, fraction), refine);
  }

  private async *byRefinement(): AsyncGenerator<Solved> {
    const { plan } = this.options;
    const parameters = this.parameters(0);
    const first = await this.discretise(() => this.first(parameters), parameters);
    this.checkLastLevel(first.state.discretisation.mesh);
    let solved = await this.solve(first, 0);
    yield solved;
    for (let count = 1; count < plan.levels; count++) {
      const next = this.parameters(count);
      const build = await this.refinement(solved, next);
      const level = build && (await this.discretise(build, next));
      if (level === undefined || level.state.unknownCount > plan.maximumUnknowns) return;
      const { state } = solved;
      solved = await this.solve(level, count, {
        before: { state },
        coarser: plan.estimator === undefined ? undefined : state,
      });
      yield solved;
    }
  }

  /** Solves on the mesh of `from`, refined uniformly. Returns the meshes that it passed through. */
  private async reference(
    from: State,
    row: number,
    refinements: number,
  ): Promise<{ reference: Reference; meshes: Mesh[] }> {
    const { mesh } = from.discretisation;
    const cells = mesh.cellCount * 2 ** (mesh.dimension * refinements);
    checkCellCount(cells, "the mesh of reference()", "use fewer levels, or a smaller reference= in the study");
    const meshes = [this.refined(mesh)];
    while (meshes.length < refinements) meshes.push(this.refined(meshes[meshes.length - 1]));
    const { state } = await this.solve(
      await this.discretise(() => meshes[refinements - 1], this.parameters(row, refinements)),
      row,
      { finer: refinements, before: { state: from } },
    );
    return { reference: new Reference(state), meshes };
  }

  /** No error can be taken before the finest mesh is known, so all levels are solved first. */
  private async *withReference(levels: AsyncGenerator<Solved>): AsyncGenerator<Solved> {
    const { module, plan } = this.options;
    const cut = stepsOf(recipeBeside(module, this.options.mesh)).find(({ kind }) => kind === "barycentric");
    if (cut) {
      throw new WeakformError(
        "reference() needs nested meshes, and the levels of barycentric(...) are not; give an exact solution instead",
        cut.location,
      );
    }
    const all: Solved[] = [];
    for await (const level of levels) all.push(level);
    const meshes = all.map(({ state }) => state.discretisation.mesh);
    const largest = Math.max(...all.map(({ state }) => state.solution.length));
    const depth =
      plan.reference ?? (largest * 4 ** module.dimension <= LARGEST_DEEP_REFERENCE[module.dimension] ? 2 : 1);
    const finest = Math.min(...meshes.map(largestDiameter));
    const shared = this.remeshes ? undefined : await this.reference(all[all.length - 1].state, all.length - 1, depth);
    for (const [row, level] of all.entries()) {
      // The meshes of a study over a param are not nested, and the param may change the problem itself.
      const catchUp = Math.max(0, Math.round(Math.log2(largestDiameter(meshes[row]) / finest)));
      const { reference, meshes: finer } = shared ?? (await this.reference(level.state, row, catchUp + depth));
      reference.serve(level.state, [...meshes.slice(row, shared ? undefined : row + 1), ...finer]);
      yield level;
    }
  }

  all(): AsyncGenerator<Solved> {
    const { module, plan } = this.options;
    const levels = plan.sweep ? this.overParameter(plan.sweep) : this.byRefinement();
    const compares =
      module.fields.some(({ kind }) => kind === "reference") ||
      module.numbers.some((slot) => slot.kind === "eigenvalue" && slot.which === "reference");
    return compares ? this.withReference(levels) : levels;
  }
}
