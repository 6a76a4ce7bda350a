// When an iteration has converged: each field's update is small and the residual agrees, or the update is rounding noise.
import type { Formula } from "../../contract.js";
import type { FieldRange } from "../../linalg/solver.js";
import type { System } from "../system.js";
import { roundingNoise } from "./noise.js";
import type { IterationSettings } from "./settings.js";
import { datum, difference, lengths } from "./sizes.js";

const DEFAULT_TOLERANCE = 1e-10;
/** After an update below this share of a field, Newton's next is at the rounding, however much that is amplified. */
const NEAR = 1e-6;
/** The rounding of a Picard iteration is looked for below this share of a field's values. */
const NEAR_ROUNDING = 1e-11;
/** A change by this share of an equation's terms is lost in their rounding. */
const LOST = 1e-14;
/** A field that tends to zero is measured against this share of its first size. */
const SHARE_OF_START = 1e-4;
/** The residual has answered a step if it has changed by this share of what the Jacobian foretold. */
const ANSWER = 0.4;
/** The error that is left may be this many times the tolerance: a field's own, or that of the monitored one. */
const SLACK = { own: 10, monitored: 100 };
/** No tolerance lets a field go with more than this share of it to be corrected. */
const LOOSEST = 0.1;
/** Updates that have grown by this much, and are as large as this much of each field, are running away. */
const RUNAWAY = 1e3;

export class ConvergenceTest {
  private readonly first: Float64Array;
  private readonly firstSizes: readonly number[];
  /** The length of each field's update, for each step so far, the newest first. */
  private readonly history: (readonly number[])[] = [];
  private current!: {
    step: Float64Array;
    iterate: Float64Array;
    residual: Float64Array;
    noise?: number[];
    terms?: Float64Array;
  };

  constructor(
    private readonly system: System,
    private readonly settings: IterationSettings,
  ) {
    this.first = system.unknowns.solution.slice();
    this.firstSizes = lengths(system.fields, this.first);
  }

  /** Takes note of a step from the system's solution, which has this residual. */
  propose(step: Float64Array, residual: Float64Array): void {
    this.current = { step, residual, iterate: this.system.unknowns.solution.slice() };
    this.history.unshift(lengths(this.system.fields, step));
  }

  private sizes(solution: Float64Array): number[] {
    const { fields } = this.system;
    return lengths(fields, difference(solution, datum(fields, solution, this.first)));
  }

  /** The largest update of each field that rounding explains. Costs a residual and a substitution, once for each step. */
  private async noise(): Promise<readonly number[]> {
    const { current, history, system } = this;
    const [updates] = history;
    // Where a law saturates, a field runs away to where rounding is as large as the field.
    const values = lengths(system.fields, current.iterate);
    const grown = updates.some((update, field) => update > RUNAWAY * history[history.length - 1][field]);
    if (grown && updates.every((update, field) => RUNAWAY * update > values[field])) return updates.map(() => 0);
    return (current.noise ??= await roundingNoise(system, current.iterate, current.residual, history.length));
  }

  /** The fields that the step moves by too much for rounding to hide the descent along it. */
  async movingFields(): Promise<FieldRange[]> {
    const [updates] = this.history;
    const [sizes, noise] = [this.sizes(this.current.iterate), await this.noise()];
    return this.system.fields.filter((_, field) => !(updates[field] <= Math.max(NEAR * sizes[field], noise[field])));
  }

  /** Whether a field's part of a vector stands above the rounding of some equation. That of a tiny multiplier does not. */
  private isFelt({ start, end }: FieldRange, vector = this.current.step): boolean {
    const { system, current } = this;
    const part = vector.slice().fill(0, 0, start).fill(0, end);
    const terms = (current.terms ??= system.sizesOfProducts(system.matrix, system.unknowns.solution));
    return system.sizesOfProducts(system.matrix, part).some((change, row) => change > LOST * terms[row]);
  }

  /** The monitored field's distance from a vector. */
  private async distance(monitor: Formula, from: Float64Array): Promise<number> {
    const { unknowns } = this.system;
    unknowns.previous.set(from);
    unknowns.changed("previous");
    const [distance] = await this.system.state.formula(monitor);
    unknowns.lag();
    return distance;
  }

  /** Whether each field's update is within the tolerance, and the share of a field that the tolerance amounts to. */
  private async tolerated(sizes: readonly number[]): Promise<{ small: boolean[]; share: number }> {
    const { tolerance, monitor, quadratic } = this.settings;
    const { unknowns, fields } = this.system;
    const [updates, last] = this.history;
    const share = tolerance ?? DEFAULT_TOLERANCE;
    const small = updates.map((update, field) => {
      if (update <= share * sizes[field]) return true;
      if (!quadratic || tolerance !== undefined || last === undefined) return false;
      // Newton's updates fall quadratically, so one that falls by less than a fifth has met the noise.
      const settled = update <= 0.01 * last[field] || update >= 0.8 * last[field];
      return settled && Math.max(update, last[field]) <= NEAR * sizes[field];
    });
    if (monitor === undefined) return { small, share };
    const update = await this.distance(monitor, this.current.iterate);
    const size = await this.distance(monitor, datum(fields, unknowns.solution, this.first));
    if (tolerance === undefined) return { small: small.map((own) => own || update <= share * size), share };
    return { small: small.map(() => update <= tolerance), share: tolerance / size };
  }

  /**
   * A small update proves nothing where the Jacobian is far too large or the iteration creeps. So the residual that is
   * left is turned into a correction by the same Jacobian, which has the units of the fields.
   */
  private async agreement(residual: Float64Array, bounds: readonly number[]): Promise<boolean[]> {
    const { system, history } = this;
    const correction = await system.estimate(residual.map((entry) => -entry));
    const left = lengths(system.fields, correction);
    const answers = lengths(system.fields, difference(this.current.step, correction));
    return bounds.map((bound, field) => {
      const [update, last, before] = [0, 1, 2].map((age) => history[age]?.[field]);
      if (answers[field] >= ANSWER * update) return left[field] <= bound;
      // The rest of a geometric series, whose ratio the updates themselves must bear out.
      const shrinkage = Math.min(answers[field] / update, 1 - update / last);
      return update < last && last < before && left[field] <= shrinkage * bound;
    });
  }

  /** Whether the system's solution, reached by the whole of the proposed step, is the answer. It has this residual. */
  async accepts(residual: Float64Array): Promise<boolean> {
    const { unknowns, fields } = this.system;
    const { quadratic, monitor, tolerance } = this.settings;
    const [updates, last] = this.history;
    const [sizes, values] = [this.sizes(unknowns.solution), lengths(fields, unknowns.solution)];
    const { small, share } = await this.tolerated(sizes);
    const vanishing = SHARE_OF_START * ((monitor ? undefined : tolerance) ?? DEFAULT_TOLERANCE);
    let open = [...fields.keys()].filter(
      (field) => !(values[field] + updates[field] <= vanishing * this.firstSizes[field]),
    );
    // The rest costs substitutions, so it waits until no field is plainly on its way.
    const isFaint = (field: number): boolean => updates[field] <= (quadratic ? NEAR : NEAR_ROUNDING) * values[field];
    const isFalling = (field: number): boolean => last !== undefined && updates[field] < 0.8 * last[field];
    const hasDigits = (field: number): boolean => updates[field] < 1e-3 * values[field];
    const far = open.filter((field) => !small[field] && !isFaint(field));
    if (far.length === fields.length && far.some(isFalling)) return false;
    const isOnItsWay = (field: number): boolean =>
      !small[field] && isFalling(field) && hasDigits(field) && updates[field] > DEFAULT_TOLERANCE * sizes[field];
    if (open.some((field) => isOnItsWay(field) && this.isFelt(fields[field]))) return false;

    if (open.some((field) => small[field])) {
      const allowed = Math.min(SLACK[monitor ? "monitored" : "own"] * Math.max(share, DEFAULT_TOLERANCE), LOOSEST);
      const bounds = sizes.map((size, field) => Math.max(allowed * size, monitor ? 0 : updates[field]));
      const agrees = await this.agreement(residual, bounds);
      open = open.filter((field) => !(small[field] && agrees[field]));
    }
    // A field of which no equation feels anything, like a multiplier that is zero, needs no measure of the noise.
    const reach = unknowns.solution.map((value, row) => Math.abs(value) + Math.abs(this.current.step[row]));
    if (open.length < fields.length && !open.some((field) => this.isFelt(fields[field], reach))) return true;
    // The noise is a bound, so a field that has digits above it goes on for as long as it gains more.
    const noise = await this.noise();
    const gains = (field: number): boolean =>
      values[field] > noise[field] &&
      updates[field] > DEFAULT_TOLERANCE * sizes[field] &&
      (last === undefined || updates[field] < (quadratic ? 0.8 : 1) * last[field]) &&
      this.isFelt(fields[field]);
    return open.every((field) => updates[field] <= noise[field] && !gains(field));
  }
}
