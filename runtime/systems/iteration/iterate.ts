// Newton's and Picard's iterations on one system, and what is said when they fail.
import { NotFiniteError } from "../../assembly/not-finite.js";
import { WeakformError } from "../../errors.js";
import { type FieldRange, SingularMatrixError, TooLargeError, UnsolvedError } from "../../linalg/solver.js";
import { explainSingular } from "../singular/explain.js";
import type { System } from "../system.js";
import { ConvergenceTest } from "./convergence.js";
import { extendDirichletData } from "./first-iterate.js";
import { type Move, moveFromPrevious, searchLine } from "./line-search.js";
import type { IterationSettings } from "./settings.js";
import { length } from "./sizes.js";

const DEFAULT_ITERATIONS = { Newton: 50, Picard: 500 };
/** Updates that have grown by this much will not come back. */
const DIVERGENT_GROWTH = 1e12;

/** Another first iterate might have served. */
export class IterationFailure extends WeakformError {
  /** The message for a time step, whose first iterate is the step before. */
  get inTime(): string {
    return this.message.replace(
      /(try another first iterate|try a closer first iterate|start closer|start elsewhere|give another) with 'initial'/,
      "take more steps",
    );
  }
}

function listResiduals(residuals: readonly number[]): string {
  const shown = residuals.map((value) => value.toExponential(2));
  return (shown.length > 10 ? [...shown.slice(0, 4), "...", ...shown.slice(-5)] : shown).join(", ");
}

function atFirstIterate({ message, location }: NotFiniteError, subject = ""): WeakformError {
  return new WeakformError(`at the first iterate, ${subject}${message}, or start elsewhere with 'initial'`, location);
}

/** One attempt, from the system's solution. */
class Iteration {
  /** The linear systems solved, and the steps that were then taken. */
  solves = 0;
  steps = 0;
  private readonly residuals: number[] = [];

  constructor(
    private readonly system: System,
    private readonly settings: IterationSettings,
  ) {}

  private failure(what: string, remedy: string): WeakformError {
    const { method, location } = this.settings;
    const message = `the ${method} iteration ${what}; its residuals were ${listResiduals(this.residuals)}; ${remedy}`;
    return new WeakformError(message, location);
  }

  private notFinite({ message, location }: NotFiniteError, where: string): WeakformError {
    return new WeakformError(`${this.failure("diverges", where).message} ${message}`, location);
  }

  private async step(residual: Float64Array): Promise<Float64Array> {
    try {
      return await this.system.step(residual);
    } catch (error) {
      if (error instanceof NotFiniteError) {
        if (this.steps > 0) throw this.notFinite(error, "at its last iterate the derivative of");
        throw atFirstIterate(error, "the derivative of ");
      }
      if (error instanceof UnsolvedError)
        throw this.failure(
          "cannot solve for its step",
          `try another first iterate with 'initial', since ${error.message}`,
        );
      if (!(error instanceof SingularMatrixError)) throw error;
      if (this.steps > 0)
        throw this.failure("diverges: it has reached a singular Jacobian", "try another first iterate with 'initial'");
      throw explainSingular(
        this.system,
        error,
        "if only the Jacobian at the first iterate is singular, give another with 'initial'; otherwise ",
      );
    }
  }

  /** Makes the system's solution the previous iterate too. `known` is a residual of that solution. */
  private async residual(known?: Float64Array): Promise<Float64Array> {
    try {
      this.system.unknowns.lag();
      // A lagged term has just changed.
      return (this.settings.quadratic && known) || (await this.system.residual());
    } catch (error) {
      if (!(error instanceof NotFiniteError)) throw error;
      if (this.steps > 0) throw this.notFinite(error, "at its last iterate");
      const hasUnknown = this.settings.nonlinearTerms.some((location) => location === error.location);
      throw hasUnknown ? atFirstIterate(error) : error;
    }
  }

  private async move(step: Float64Array, residual: Float64Array, test: ConvergenceTest): Promise<Move> {
    if (this.settings.method === "Picard") {
      moveFromPrevious(this.system, step, 1);
      return { fraction: 1 };
    }
    const search = await searchLine(this.system, step, residual, () => test.movingFields());
    if (search.fraction !== undefined) return search;
    if (search.fault) throw this.notFinite(search.fault, "on every step from its last iterate");
    throw this.failure(
      "diverges: no step lowers the residual",
      "try a closer first iterate with 'initial', or check that a solution exists",
    );
  }

  async run(): Promise<void> {
    const { method, maximumIterations: limit = DEFAULT_ITERATIONS[method] } = this.settings;
    const test = new ConvergenceTest(this.system, this.settings);
    let firstUpdate = 0;
    let known: Float64Array | undefined;
    while (this.steps < limit) {
      const residual = await this.residual(known);
      this.residuals.push(length(residual));
      const step = await this.step(residual);
      this.solves++;
      firstUpdate ||= length(step);
      test.propose(step, residual);
      const move = await this.move(step, residual, test);
      this.steps++;
      if (method === "Picard" && !(length(step) <= DIVERGENT_GROWTH * firstUpdate))
        throw this.failure("diverges", "leave lagged() out for Newton's method, or start closer with 'initial'");
      known = await this.residual(move.residual);
      if (move.fraction === 1 && (await test.accepts(known))) return;
    }
    const falling = (this.residuals.at(-1) as number) < 0.99 * this.residuals[Math.floor(limit / 2) - 1];
    const remedy =
      falling || limit < 3
        ? "raise max_iterations, or start closer with 'initial'"
        : "it diverges or stalls, so start closer with 'initial', or check that a solution exists";
    throw this.failure(`did not converge in ${limit} iteration${limit === 1 ? "" : "s"}`, remedy);
  }
}

/**
 * Iterates from the system's solution, with the system's Dirichlet values up to date, and returns the number of linear
 * systems solved. `unset` are the fields that are zero for want of a better start: after a failure they start again from
 * their Dirichlet data. If that fails too, the first failure is the one reported.
 */
export async function iterate(
  system: System,
  settings: IterationSettings,
  unset: readonly FieldRange[] = [],
): Promise<number> {
  const { unknowns } = system;
  const first = unknowns.solution.slice();
  const attempts: Iteration[] = [];
  let failure: WeakformError | undefined;
  for (const start of ["given", "extension", "bump"] as const) {
    // A bump is a guess, and is kept for iterations that could not take a single step.
    if (start === "bump" && attempts.every(({ steps }) => steps > 0)) break;
    if (start !== "given") {
      unknowns.solution.set(first);
      if (!extendDirichletData(system, unset, unknowns.solution, start === "bump")) continue;
      unknowns.changed("solution");
    }
    const attempt = new Iteration(system, settings);
    attempts.push(attempt);
    try {
      await attempt.run();
      return attempts.reduce((sum, { solves }) => sum + solves, 0);
    } catch (error) {
      if (!(error instanceof WeakformError) || error instanceof TooLargeError) throw error;
      failure ??= error;
      if (attempt.steps === settings.maximumIterations) break;
    }
  }
  throw failure && new IterationFailure(failure.message, failure.location);
}
