// Solves the discrete equations: once if they are affine, else by Newton or Picard iteration.
import { NotFiniteError } from "../assembly/assembler.js";
import { BoundAssignment } from "../assembly/assignment.js";
import type { State } from "../assembly/state.js";
import type { Formula } from "../contract.js";
import { WeakformError } from "../errors.js";
import { SingularMatrixError } from "../linalg/solver.js";
import { addMultiple } from "../linalg/vectors.js";
import { ConvergenceTest, DEFAULT_TOLERANCE, length, NOISE_FLOOR, ROUNDING } from "./convergence.js";
import { checkedSetting } from "./settings.js";
import { explainSingular } from "./singular.js";
import type { System } from "./system.js";

const DEFAULT_ITERATIONS = { Newton: 50, Picard: 500 };
/** A nearly singular first Jacobian, as of a p-Laplacian, gives a step that is too long by many orders. */
const MOST_HALVINGS = 200;
/** Updates that have grown by this much will not come back. */
const DIVERGENT_GROWTH = 1e12;

export async function applyInitialValues(state: State): Promise<void> {
  for (const assignment of state.discretisation.module.initial) {
    await state.prepare(assignment.kernel);
    const values = state.values(assignment.field);
    new BoundAssignment(state, assignment).apply((index, value) => (values[index] = value));
  }
  state.changed("solution");
}

function listResiduals(residuals: readonly number[]): string {
  const shown = residuals.map((value) => value.toExponential(2));
  return (shown.length > 10 ? [...shown.slice(0, 4), "...", ...shown.slice(-5)] : shown).join(", ");
}

function atFirstIterate({ message, location }: NotFiniteError, subject = ""): WeakformError {
  return new WeakformError(`at the first iterate, ${subject}${message}, or start elsewhere with 'initial'`, location);
}

class Iteration {
  private readonly state: State;
  private readonly method: "Newton" | "Picard";
  private readonly residuals: number[] = [];

  constructor(private readonly system: System) {
    this.state = system.state;
    this.method = this.state.discretisation.module.residual.nonlinear ? "Newton" : "Picard";
  }

  private failure(what: string, remedy: string): WeakformError {
    const { solver, residual } = this.state.discretisation.module;
    const message = `the ${this.method} iteration ${what}; its residuals were ${listResiduals(this.residuals)}; ${remedy}`;
    return new WeakformError(message, solver.location ?? residual.rest[0].suspects[0].location);
  }

  private moveFromPrevious(step: Float64Array, fraction: number): void {
    const { solution, previous } = this.state;
    solution.set(previous);
    addMultiple(solution, fraction, step);
    // The sum of a value and its own correction may miss by a rounding.
    const { fixed, prescribed } = this.system;
    if (fraction === 1) for (let row = 0; row < fixed.length; row++) if (fixed[row]) solution[row] = prescribed[row];
    this.state.changed("solution");
  }

  /**
   * Halves the step until the residual falls or, failing that, until the next correction by the same Jacobian is shorter
   * than this one: that test does not depend on how the equations are scaled. Noise cannot be told from descent, so a
   * step that may be noise is left to be taken whole.
   */
  private async search(step: Float64Array, residual: Float64Array, test: ConvergenceTest): Promise<number | undefined> {
    const { system } = this;
    const tiny = length(step) <= NOISE_FLOOR.byDefault * length(this.state.previous);
    if (test.backwardError() <= (tiny ? NOISE_FLOOR.byDefault : ROUNDING)) return undefined;
    const lifts = system.lifts(step);
    let fault: NotFiniteError | undefined;
    // A shorter step would move no field.
    const [sizes, updates] = [this.state.previous, step].map((vector) => test.lengths(vector));
    const ratios = sizes.map((size, field) => (updates[field] > 0 ? size / updates[field] : Infinity));
    const shortest = Math.max(2 ** -MOST_HALVINGS, 1e-12 * Math.min(...ratios));
    for (let fraction = 1; fraction >= shortest; fraction /= 2) {
      this.moveFromPrevious(step, fraction);
      let trial: Float64Array;
      try {
        [trial, fault] = [await system.residual(), undefined];
      } catch (error) {
        if (!(error instanceof NotFiniteError)) throw error;
        fault = error;
        continue;
      }
      if (!lifts && length(trial) < (1 - 1e-4 * fraction) * length(residual)) return fraction;
      if (!Number.isFinite(length(trial))) continue;
      addMultiple(trial, fraction - 1, residual);
      const correction = await system.substitute(trial);
      addMultiple(correction, fraction - 1, step);
      if (length(correction) < (1 - fraction / 4) * length(step)) return fraction;
    }
    if (fault) throw this.notFinite(fault, "on every step from its last iterate");
    if (tiny) return undefined;
    throw this.failure(
      "diverges: no step lowers the residual",
      "try a closer first iterate with 'initial', or check that a solution exists",
    );
  }

  private notFinite({ message, location }: NotFiniteError, where: string): WeakformError {
    return new WeakformError(`${this.failure("diverges", where).message} ${message}`, location);
  }

  private async step(residual: Float64Array): Promise<Float64Array> {
    try {
      return await this.system.step(residual);
    } catch (error) {
      if (error instanceof NotFiniteError) {
        if (this.residuals.length > 1) throw this.notFinite(error, "at its last iterate the derivative of");
        throw atFirstIterate(error, "the derivative of ");
      }
      if (!(error instanceof SingularMatrixError)) throw error;
      if (this.residuals.length > 1)
        throw this.failure("diverges: it has reached a singular Jacobian", "try another first iterate with 'initial'");
      throw explainSingular(
        this.system,
        error,
        "if only the Jacobian at the first iterate is singular, give another with 'initial'; otherwise ",
      );
    }
  }

  private async residual(): Promise<Float64Array> {
    try {
      return await this.system.residual();
    } catch (error) {
      if (!(error instanceof NotFiniteError)) throw error;
      if (this.residuals.length > 0) throw this.notFinite(error, "at its last iterate");
      const { rest } = this.state.discretisation.module.residual;
      const hasUnknown = rest.some(({ suspects }) => suspects.some(({ location }) => location === error.location));
      throw hasUnknown ? atFirstIterate(error) : error;
    }
  }

  async run(): Promise<number> {
    const { state, system, method } = this;
    const { solver } = state.discretisation.module;
    const setting = (formula: Formula | undefined, name: string, kind: "positive" | "count"): number | undefined =>
      checkedSetting(formula?.compute(state.numbers)[0], name, kind, solver.location);
    const tolerance = setting(solver.tolerance, "tolerance", "positive");
    const limit = setting(solver.maximumIterations, "max_iterations", "count") ?? DEFAULT_ITERATIONS[method];
    const test = new ConvergenceTest(system, solver.monitor ? undefined : tolerance);
    let firstUpdate = 0;
    for (let iteration = 1; iteration <= limit; iteration++) {
      state.lag();
      const residual = await this.residual();
      this.residuals.push(length(residual));
      const step = await this.step(residual);
      firstUpdate ||= length(step);
      const settled = test.accepts(step, residual);
      const fraction = method === "Newton" && !settled ? await this.search(step, residual, test) : undefined;
      if (fraction === undefined) this.moveFromPrevious(step, 1);
      if (solver.monitor && (fraction ?? 1) === 1) {
        const [update] = await state.formula(solver.monitor.update);
        const bound = tolerance ?? DEFAULT_TOLERANCE * (await state.formula(solver.monitor.size))[0];
        // A first step that leaves the monitored field alone says nothing about the others.
        if (update <= bound && (iteration > 1 || update > 0)) return iteration;
      }
      if (test.exhausted || (settled && (!solver.monitor || tolerance === undefined))) return iteration;
      if (method === "Picard" && !(length(step) <= DIVERGENT_GROWTH * firstUpdate)) {
        throw this.failure("diverges", "leave lagged() out for Newton's method, or start closer with 'initial'");
      }
    }
    const falling = (this.residuals.at(-1) as number) < 0.99 * this.residuals[Math.floor(limit / 2) - 1];
    const remedy =
      falling || limit < 3
        ? "raise max_iterations, or start closer with 'initial'"
        : "it diverges or stalls, so start closer with 'initial', or check that a solution exists";
    throw this.failure(`did not converge in ${limit} iteration${limit === 1 ? "" : "s"}`, remedy);
  }
}

async function solveAffine(system: System): Promise<number> {
  const { state } = system;
  state.solution.fill(0);
  try {
    state.solution.set(await system.step(await system.residual(system.scratch)));
  } catch (error) {
    throw error instanceof SingularMatrixError ? explainSingular(system, error) : error;
  }
  return 1;
}

/** An iteration starts from the state's solution. Returns the number of linear systems solved. */
export async function solve(system: System): Promise<number> {
  const { state } = system;
  if (state.solution.length === 0) return 0;
  const before = state.solution.slice();
  try {
    await system.updateConditions();
    return await (system.affine ? solveAffine(system) : new Iteration(system).run());
  } catch (error) {
    state.solution.set(before);
    throw error;
  } finally {
    state.changed("solution");
    state.lag();
  }
}
