// Runs a Krylov method on a prepared system, and gives up as soon as it is clear that going on would not pay.
import type { Outcome } from "../backend.js";
import { conjugateGradients, flexibleGmres, type VectorSpace } from "./krylov.js";
import type { Arena } from "./memory/arena.js";
import type { Address } from "./memory/kernels.js";
import type { Preconditioned } from "./preconditioned.js";

export interface Goal {
  /** The norm at which to stop, given the first. */
  target(first: number): number;
  /** Whether the norm must be seen to be that small. Otherwise the last step may be taken on trust. */
  readonly proven?: boolean;
  /** The digits that other solves will need afterwards. */
  readonly digitsAfter?: number;
  /** Whether it is right to go on if this much work is left. */
  affords(work: number): boolean;
}

/** The rate of fewer iterations says little. */
const FIRST_JUDGED = 3;
const MOST_ITERATIONS = 3000;
/** From here on the rate must promise an end within MOST_ITERATIONS. */
const PATIENCE = 150;

export const TOO_SLOW = "the iteration converges too slowly";

export class Iteration {
  readonly load: Address;
  readonly solution: Address;
  /** Each solve takes its vectors from here. */
  private readonly vectors: Address[] = [];

  constructor(
    private readonly arena: Arena,
    readonly system: Preconditioned,
  ) {
    [this.load, this.solution] = [arena.allocate(8 * system.size), arena.allocate(8 * system.size)];
  }

  /** Overwrites the load. */
  solve(goal: Goal): Outcome {
    const { arena, system, load, solution, vectors } = this;
    const { operator, preconditioner, definite, size } = system;
    const plain = arena.vectors(size, definite ? 0 : system.weights);
    let taken = 0;
    const space: VectorSpace<Address> = { ...plain, create: () => (vectors[taken++] ??= plain.create()) };
    arena.erase(solution, 8 * size);

    const best: number[] = [];
    const startWork = arena.work;
    let target = 0;
    let stalled: string | undefined;
    const proceed = (norm: number, count: number): boolean => {
      if (count === 0) target = goal.target(norm);
      if (norm <= target) return false;
      best.push(Math.min(norm, best.at(-1) ?? Infinity));
      if (!Number.isFinite(norm)) stalled = "the iteration overflows";
      else if (count >= FIRST_JUDGED) {
        const rate = Math.log10(best[count >> 1] / best[count]) / (count - (count >> 1));
        const left = (Math.log10(best[count] / target) + (goal.digitsAfter ?? 0)) / rate;
        const hopeless = count >= PATIENCE && count + left > MOST_ITERATIONS;
        if (hopeless || !goal.affords((left * (arena.work - startWork)) / count)) stalled = TOO_SLOW;
      }
      return !stalled;
    };
    const isDone = (): boolean => {
      const likely = best.length > 1 ? best.at(-1)! ** 2 / best.at(-2)! : Infinity;
      if (!goal.proven) return likely <= target;
      return likely <= 4 * target && arena.vectors(size, system.weights).dot(load, load) <= target ** 2;
    };
    const krylov = { operator, preconditioner, space };
    const { iterations, brokeDown } = definite
      ? conjugateGradients(krylov, load, solution, proceed, isDone)
      : flexibleGmres(krylov, load, solution, proceed, system.restart);
    return {
      iterations,
      stalled: brokeDown ? "the iteration breaks down, as on a singular or indefinite matrix" : stalled,
    };
  }
}
