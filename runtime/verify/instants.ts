// The times at which statements are tried. An equation that reads `previous` holds only as the step tends to 0, so it is
// tried with several short steps: a true defect is the same for all, and the scheme's own error is not.
import type { State } from "../assembly/state.js";
import { setMoment, Timeline } from "../drivers/time/timeline.js";
import { addMultiple, maxNorm } from "../linalg/vectors.js";

/** Shares of the whole time, at which no datum is likely to vanish or to switch. */
const SHARES = [0.1713, 0.5377, 0.9461];
const SHORT_STEP = 3e-5;

export interface Instant {
  readonly name: string;
  readonly t: number;
  readonly dt: number;
  /** Whether `dt` is such a short step. */
  readonly isShort: boolean;
}

/** A steady problem has one, which is undefined. */
export function instantsOf({ discretisation: { module }, numbers }: State): (Instant | undefined)[] {
  const { driver } = module;
  if (driver.kind !== "time") return [undefined];
  const { start, end, dt } = new Timeline(driver, numbers);
  const isShort =
    module.fields.some(({ kind }) => kind === "past") ||
    module.numbers.some((slot) => slot.kind === "time" && slot.back > 0);
  const step = isShort ? SHORT_STEP * (end - start) : dt;
  return SHARES.map((share) => ({ name: driver.name, t: start + share * (end - start), dt: step, isShort }));
}

/** `stretch` lengthens a short step, and `mismatch` then lengthens dt alone. */
export function setInstant(state: State, { t, dt, isShort }: Instant, stretch = 1, mismatch = 1): void {
  const step = isShort ? stretch * dt : dt;
  setMoment(state, { time: (back) => t - back * step, dt: mismatch * step });
}

/** The power of dt by which a scheme's equation has been multiplied, seen in how its terms with dt grow. */
export async function powerOfStep(
  state: State,
  instant: Instant,
  residual: () => Promise<Float64Array>,
): Promise<number> {
  const sizes: number[] = [];
  for (const stretch of [2, 1]) {
    setInstant(state, instant, stretch, 2);
    const change = await residual();
    setInstant(state, instant, stretch);
    addMultiple(change, -1, await residual());
    sizes.push(maxNorm(change));
  }
  const power = Math.round(Math.log2(sizes[0] / sizes[1]));
  return power > 0 && power < Infinity ? power : 0;
}
