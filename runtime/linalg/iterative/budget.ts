// Weighs the work of iterating against what the direct solver would take for the same systems.
import type { SystemStructure } from "../solver.js";
import { type DirectCost, predictDirectCost } from "./direct-cost.js";

/** Systems that take the direct solver less stay with it. */
const SMALL_WORK = 1.5e8;
/** Compiling the kernels and warming up. */
const START_WORK = 6e7;
/** The share of the direct solver's work that may be lost on an attempt. */
const STAKE = 0.2;
/** Of a method's usual work, the share that is spent before its failure shows, and of the direct solver's, the most that this may be. */
const SETUP_SHARE = 0.3;
const RISK = 0.25;
/** Of a method's usual work, the share of each further solve. */
const SOLVE_SHARE = 0.5;
/** Old factors serve a changed matrix for about this many substitutions. */
const SUBSTITUTIONS_PER_REUSE = 10;

export class Budget {
  private readonly cost: DirectCost;
  /** Whether the direct solver could take over. If not, nothing is too costly. */
  readonly rivalled: boolean;
  private readonly expected: { readonly matrices: number; readonly solves: number };
  private matrices = 0;
  private solves = 0;
  private triangles = 1;

  constructor(structure: SystemStructure, forced: boolean, availableMemory: () => number) {
    this.cost = predictDirectCost(structure);
    this.expected = structure.workload ?? { matrices: 1, solves: 1 };
    const { bytes, frontFits, factorisation } = this.cost;
    this.rivalled = !forced && frontFits && (factorisation < SMALL_WORK || bytes < availableMemory());
  }

  /** Whether to try a method that usually takes this much. */
  admits(work: number, symmetric = true): boolean {
    this.triangles = symmetric ? 1 : 2;
    if (!this.rivalled) return true;
    const { matrices, solves } = this.expected;
    const iterating = START_WORK + work * (matrices * (1 - SOLVE_SHARE) + solves * SOLVE_SHARE);
    return this.direct(1, 1) > SMALL_WORK && iterating < this.direct(matrices, solves);
  }

  /** Whether little would be lost if such a method failed. */
  risks(work: number): boolean {
    const { matrices, solves } = this.expected;
    return !this.rivalled || START_WORK + SETUP_SHARE * work < RISK * this.direct(matrices, solves);
  }

  /** Whether to go on with one solve, which has taken `spent` and is likely to take `left` more. */
  affords(spent: number, left: number): boolean {
    const share = this.direct(this.expected.matrices, this.expected.solves) / this.expected.solves;
    return !this.rivalled || left < share || (spent < STAKE * share && left < 4 * share);
  }

  /** Counts a new matrix or a new load. Beyond the expected ones, factors take over once the stake is lost. */
  allows(what: "matrices" | "solves", spent: number): boolean {
    const count = ++this[what];
    if (!this.rivalled || count <= this.expected[what]) return true;
    const saved = this.direct(this.matrices, this.solves) - this.direct(1, 1);
    return (spent * count) / (count - 1) < STAKE * this.direct(1, 1) + saved;
  }

  private direct(matrices: number, solves: number): number {
    const { analysis, substitution } = this.cost;
    const factorisation = this.triangles * this.cost.factorisation;
    const renewal = Math.min(factorisation, SUBSTITUTIONS_PER_REUSE * substitution);
    return analysis + factorisation + (matrices - 1) * renewal + (solves + 1) * substitution;
  }
}
