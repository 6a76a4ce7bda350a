// The systems of a module on one mesh, solved in their order.
import type { State } from "../assembly/state.js";
import type { Effort, LinearSolver } from "../linalg/solver.js";
import { prolong } from "../space/transfer.js";
import { applyInitialValues, solve } from "./solve.js";
import type { Stopwatch } from "./stopwatch.js";
import { System } from "./system.js";

/** The most linear solves that any system took, and the effort of the one that took the most iterations. */
export interface Outcome {
  readonly iterations: number;
  readonly linear: Effort;
}

export const NO_EFFORT: Outcome = { iterations: 0, linear: { method: "direct", iterations: 0 } };

export function harderOf(first: Outcome, second: Outcome): Outcome {
  const harder = first.iterations === 0 || second.linear.iterations > first.linear.iterations;
  return { iterations: Math.max(first.iterations, second.iterations), linear: (harder ? second : first).linear };
}

export interface SequenceOptions {
  readonly solver: LinearSolver;
  readonly clock: Stopwatch;
  /** A solution on the mesh that this one is refined from. Iterations start from it, in the place of `initial`. */
  readonly coarser?: State;
  /** The state holds the first iterates already. */
  readonly started?: boolean;
  /** How often each system is likely to be solved, if more than once. */
  readonly repeats?: number;
  /** Newton's iterations give up after so many steps, unless the file sets a limit. */
  readonly patience?: number;
  /** Each system is solved only once, so its matrix and factors can go before the next is built. */
  readonly once?: boolean;
  /** Sees each system when it has been solved, and still has its factors. */
  readonly inspect?: (system: System) => Promise<void>;
}

export class Sequence {
  private readonly systems = new Map<number, System>();
  private before?: Float64Array;

  constructor(
    readonly state: State,
    readonly options: SequenceOptions,
  ) {}

  /** Built on first use, since its first iterate may read the systems before it. */
  private system(index: number): Promise<System> {
    const { state, systems } = this;
    const { solver, clock, coarser, started, repeats } = this.options;
    return clock.time("setup", async () => {
      if (systems.has(index)) return systems.get(index) as System;
      const { module, mesh } = state.discretisation;
      const system = new System(state, module.systems[index], solver, clock, repeats);
      if (coarser === undefined && !started && !system.affine) await applyInitialValues(system);
      for (const field of coarser && !system.affine ? system.unknowns.fields : [])
        prolong((coarser as State).field(field), state.field(field), mesh.data.parents as Int32Array);
      systems.set(index, system);
      return system;
    });
  }

  /** Solves the systems with these indices; by default, all. A failure leaves every unknown as it was. */
  async solve(indices: Iterable<number> = this.state.discretisation.module.systems.keys()): Promise<Outcome> {
    const all = this.state.unknowns();
    const before = this.options.once ? undefined : (this.before ??= new Float64Array(all.solution.length));
    before?.set(all.solution);
    let outcome = NO_EFFORT;
    try {
      for (const index of indices) {
        const system = await this.system(index);
        outcome = harderOf(outcome, { iterations: await solve(system, this.options.patience), linear: system.effort });
        await this.options.inspect?.(system);
        if (this.options.once) await this.dispose();
      }
      return outcome;
    } catch (error) {
      if (before) all.solution.set(before);
      all.changed("solution");
      all.lag();
      if (this.options.once) await this.dispose();
      throw error;
    }
  }

  /** Frees the matrices and factors. */
  async dispose(): Promise<void> {
    for (const system of this.systems.values()) await system.dispose();
    this.systems.clear();
  }
}
