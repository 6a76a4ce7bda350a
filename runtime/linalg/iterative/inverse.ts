// Solves with a prepared system, and first finds out whether it is regular.
import type { Inverse, Outcome, SolveRequest } from "../backend.js";
import { SUSPICIOUS_GROWTH } from "../check/singularity.js";
import type { Budget } from "./budget.js";
import { type Goal, Iteration } from "./iteration.js";
import type { Arena } from "./memory/arena.js";
import type { Address } from "./memory/kernels.js";
import { copyLoad, copySolution } from "./methods/layout.js";
import type { Prepared } from "./methods/method.js";

/** It usually brings the backward error down to rounding, which the check insists on. */
const FULL_TOLERANCE = 1e-14;
/** The rounding of a reduction leaves more than that, so a second solve follows in any case. */
const REDUCED_TOLERANCE = 1e-10;
/** A method of first order is spared it: its errors are far above what these leave. */
const FIRST_ORDER = { tolerance: 3e-13, backwardError: 2e-11 };
/** What a matrix in single precision can gain before the next true residual. */
const SINGLE_TOLERANCE = 1e-4;
/**
 * No residual is smaller than the load's part along a left null vector. A random load has about 0.6 of every unit vector,
 * and its mean gives it MEAN of a constant.
 */
const PROBE_RESIDUAL = 5e-3;
const MEAN = 5;
/** Examining a nearly singular matrix and refining its solution take about this many digits. */
const DELICATE_DIGITS = 60;
const REPEATED = "the iteration is slower than factors for so many solves";

export class IterativeInverse implements Inverse {
  readonly method = "iterative";
  readonly exact = false;
  regular = false;
  nearlySingular = false;
  readonly backwardError?: number;
  private readonly iteration: Iteration;
  /** The given system's vector, if the iteration has a reduced one. */
  private readonly whole: Address;
  /** Set once going on would cost more than factors. */
  abandoned?: string;
  /** The work at which the current load's solve began. Its setup counts for the first. */
  private since: number;
  private loads = 0;

  constructor(
    private readonly arena: Arena,
    private readonly prepared: Prepared,
    private readonly budget: Budget,
    startWork: number,
  ) {
    const { system, layout } = prepared;
    this.since = startWork;
    this.iteration = new Iteration(arena, system);
    this.whole = system.reduction ? arena.allocate(8 * layout.at(-1)!.end) : 0;
    if (prepared.firstOrder && arena.valueBytes === 8) this.backwardError = FIRST_ORDER.backwardError;
    if (system.dominant && arena.valueBytes === 8) this.regular = true;
    else this.probe();
  }

  async solve(vector: Float64Array, request: SolveRequest = {}): Promise<Outcome> {
    const { arena, iteration, whole } = this;
    const { system, layout, firstOrder } = this.prepared;
    if (request.fresh) {
      if (this.loads++ > 0) this.since = arena.work;
      if (!this.budget.allows("solves", arena.work)) this.abandoned ??= REPEATED;
    }
    if (this.abandoned) return { iterations: 0, stalled: this.abandoned };
    const full = firstOrder ? FIRST_ORDER.tolerance : system.reduction ? REDUCED_TOLERANCE : FULL_TOLERANCE;
    const tolerance = Math.max(request.tolerance ?? full, arena.valueBytes === 4 ? SINGLE_TOLERANCE : 0);
    copyLoad(arena, layout, vector, whole || iteration.load);
    system.reduction?.reduce(whole, iteration.load);
    const outcome = this.iterate({ target: (first) => tolerance * first });
    system.reduction?.expand(iteration.solution, whole);
    copySolution(arena, layout, whole || iteration.solution, vector);
    return outcome;
  }

  private iterate(goal: Omit<Goal, "affords">): Outcome {
    let affordable = true;
    const affords = (left: number): boolean => (affordable = this.budget.affords(this.arena.work - this.since, left));
    const outcome = this.iteration.solve({ ...goal, affords });
    if (!affordable) this.abandoned = outcome.stalled;
    return outcome;
  }

  /** Where it fails and factors cannot take over, the check has other means, and names what is undetermined. */
  private probe(): void {
    const { arena, iteration } = this;
    const { size, weights } = this.prepared.system;
    const before = arena.work;
    arena.run("fillRandom", size, 4 * size, iteration.load, MEAN / Math.sqrt(size), weights);
    const goal = { target: () => PROBE_RESIDUAL, proven: true, digitsAfter: -Math.log10(FULL_TOLERANCE) };
    const { stalled } = this.iterate(goal);
    if (stalled && this.budget.rivalled) this.abandoned = stalled;
    if (stalled) return;
    const growth = arena.kernels.largestScaled(size, iteration.solution, weights);
    // Single precision lifts a null vector's eigenvalue to its own rounding.
    this.regular = growth < SUSPICIOUS_GROWTH / (arena.valueBytes === 4 ? Math.sqrt(size) : 1);
    this.nearlySingular = !this.regular && arena.valueBytes === 8;
    const workPerDigit = (arena.work - before) / Math.log10(Math.sqrt(size) / PROBE_RESIDUAL);
    if (this.nearlySingular && !this.budget.affords(Infinity, DELICATE_DIGITS * workPerDigit)) {
      this.abandoned = "the matrix is nearly singular";
    }
  }
}
