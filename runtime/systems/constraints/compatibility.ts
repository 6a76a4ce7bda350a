// Warns of a constraint whose multiplier hides incompatible data. Interpolation and quadrature leave compatible data out
// of balance too, but by less on each finer mesh, so an imbalance is believed once it has outlasted refinement.
import { Discretisation } from "../../assembly/discretisation.js";
import { State } from "../../assembly/state.js";
import { WeakformError } from "../../errors.js";
import type { LinearSolver } from "../../linalg/solver.js";
import { refineUniformly } from "../../mesh/refine/uniform.js";
import { Sequence } from "../sequence.js";
import { Stopwatch } from "../stopwatch.js";
import type { System } from "../system.js";
import { facetingError } from "./faceting.js";
import { findImbalances, type Imbalance } from "./multipliers.js";
import { hasTrueGeometry } from "../../mesh/true-geometry.js";

/** Data that balance to this share pass. */
const TOLERATED = 0.01;
/** No mesh with more unknowns is solved on for the sake of a warning. */
const MOST_UNKNOWNS = 40_000;
/** A multiplier that refinement changes by less than this share has stayed. */
const STEADY = 0.15;

function describe({ value, gauge }: Imbalance): string {
  const meaning = `the multiplier of this constraint is ${value.toPrecision(3)}, not 0, so the equations were changed by a source of that size; `;
  return gauge
    ? `${meaning}as written they have no solution, because their data are incompatible: check that sources and boundary fluxes balance`
    : `${meaning}they have a solution without the constraint, which is incompatible with it: remove the constraint unless that source is meant`;
}

export class CompatibilityCheck {
  /** The constraints that have been warned of, or cleared by a finer mesh. */
  private readonly decided = new Set<number>();

  /** `prepare` gives the coefficients their values on a finer mesh. */
  constructor(
    private readonly solver: LinearSolver,
    private readonly prepare?: (state: State) => void,
  ) {}

  /** To be called when the data change. */
  forget(): void {
    this.decided.clear();
  }

  /** A solve on the side, which says nothing. Undefined if it is too large, or fails. */
  private async refined(coarser: State, field: number): Promise<{ state: State; next?: Imbalance } | undefined> {
    const { module, mesh, options } = coarser.discretisation;
    if (coarser.solution.length * 2 ** mesh.dimension > MOST_UNKNOWNS) return undefined;
    try {
      const state = new State(
        new Discretisation(module, refineUniformly(mesh), { ...options, warn: undefined }),
        coarser.numbers,
      );
      this.prepare?.(state);
      let next: Imbalance | undefined;
      const inspect = async (system: System): Promise<void> => {
        if (system.unknowns.starts.has(field)) [next] = await findImbalances(system, [field]);
      };
      await new Sequence(state, { solver: this.solver, clock: new Stopwatch(), coarser, once: true, inspect }).solve();
      return { state, next };
    } catch (error) {
      if (error instanceof WeakformError) return undefined;
      throw error;
    }
  }

  private async persists(
    state: State,
    imbalance: Imbalance,
    tolerated: number,
    stays = 0,
    fell = false,
  ): Promise<boolean> {
    if (stays === 2) return true;
    const finer = await this.refined(state, imbalance.field);
    if (finer === undefined) return stays > 0 || (!fell && imbalance.grossShare > tolerated / 2);
    const { next } = finer;
    if (next === undefined || next.share <= tolerated) return false;
    const stayed = Math.abs(next.value - imbalance.value) <= STEADY * Math.abs(next.value);
    return this.persists(finer.state, next, tolerated, stayed ? stays + 1 : 0, !stayed);
  }

  /** Of a system that has just been solved, and still has its factors. */
  async check(system: System): Promise<void> {
    const { state, descriptor } = system;
    // An eigenproblem has no data.
    if (descriptor.eigenproblem) return;
    const { mesh, module, options, parts } = state.discretisation;
    const undecided = system.descriptor.constraints
      .map(({ field }) => field)
      .filter((field) => !this.decided.has(field));
    const imbalances = await findImbalances(system, undecided);
    for (const imbalance of imbalances.filter(({ share }) => share > TOLERATED)) {
      // Refinement does not round off a polygon that stands for a curve, unless the mesh knows the curve.
      const tolerated = TOLERATED + (hasTrueGeometry(mesh) ? 0 : facetingError(mesh, parts.outerHalves()));
      if (imbalance.share <= tolerated) continue;
      if (await this.persists(state, imbalance, tolerated))
        options.warn?.(describe(imbalance), module.fields[imbalance.field].location);
      this.decided.add(imbalance.field);
    }
  }
}
