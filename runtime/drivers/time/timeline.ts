// The times of the steps, and the numbers and fields through which kernels see them.
import type { State } from "../../assembly/state.js";
import type { FormModule, TimeDescriptor } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { checkedSetting } from "../../study/settings.js";

const MOST_STEPS = 10_000_000;
const USUAL_FRAMES = 50;

export const shortTime = (time: number): number => Number(time.toPrecision(8));

export class Timeline {
  readonly start: number;
  readonly end: number;
  readonly steps: number;
  readonly dt: number;
  /** Every so many steps are kept as frames. */
  readonly save: number;

  constructor({ range, save, location }: TimeDescriptor, numbers: Float64Array) {
    const [start, end, count] = range.compute(numbers);
    // A count such as end/0.1 may miss a whole number by a rounding.
    const steps = Math.abs(count - Math.round(count)) <= 1e-12 * count ? Math.round(count) : count;
    checkedSetting(steps, "steps", "count", location);
    if (steps > MOST_STEPS) throw new WeakformError(`there may be at most ${MOST_STEPS} steps, not ${steps}`, location);
    if (!(end > start && Number.isFinite(end - start)))
      throw new WeakformError(`the end, ${end}, must be a finite time after the start, ${start}`, location);
    [this.start, this.end, this.steps, this.dt] = [start, end, steps, (end - start) / steps];
    if (this.dt < 1e-12 * Math.abs(start))
      throw new WeakformError(
        `a step of ${this.dt} is lost in the rounding of the time ${start}; start at 0`,
        location,
      );
    this.save = checkedSetting(save?.compute(numbers)[0], "save", "count", location) ?? Math.ceil(steps / USUAL_FRAMES);
  }

  /** After so many steps, whole or not. Before the start, it is the start. */
  at(position: number): number {
    const { start, end, steps } = this;
    return position === steps ? end : start + ((end - start) * Math.max(0, position)) / steps;
  }
}

export interface Moment {
  /** The time, so many steps back. */
  readonly time: (back: number) => number;
  readonly dt: number;
  readonly rateFactor?: number;
}

export function setMoment(state: State, { time, dt, rateFactor = 0 }: Moment): void {
  state.discretisation.module.numbers.forEach((slot, index) => {
    if (slot.kind === "time") state.numbers[index] = time(slot.back);
    else if (slot.kind === "step") state.numbers[index] = dt;
    else if (slot.kind === "rateFactor") state.numbers[index] = rateFactor;
  });
  state.changed("parameters");
}

/** The fields of this kind with those that they follow, each after the one that it follows. */
export function followers({ fields }: FormModule, wanted: "rate" | "past"): { field: number; follows: number }[] {
  return fields.flatMap(({ kind, follows }, field) => (kind === wanted ? [{ field, follows: follows as number }] : []));
}
