// The schemes. Each solves the equations at single times, with the time derivative `factor * u + offset`. The factor
// stays the same from solve to solve, so one matrix serves for all.
import { WeakformError } from "../../errors.js";
import { addMultiple, maxNorm, scaleInto } from "../../linalg/vectors.js";

export type Range = readonly [start: number, end: number];

/** The equations, as a scheme sees them. Times count steps from the start, and rates are per step. */
export interface Stages {
  /** The first iterate of a solve, and then its result. */
  readonly solution: Float64Array;
  /** Where the unknowns lie whose time derivatives are read. */
  readonly evolving: readonly Range[];
  solve(time: number, factor: number, offset: Float64Array): Promise<void>;
}

/** The rate at the end of a step. The scheme builds on the step only once that is accepted. */
export interface Advance {
  readonly rate: Float64Array;
  readonly accept: () => void;
}

/** Takes the solution from `time` to `time + 1`. */
export type Scheme = (time: number) => Promise<Advance>;

function combine(
  terms: readonly (readonly [weight: number, vector: Float64Array])[],
  into?: Float64Array,
): Float64Array {
  const [[factor, first], ...others] = terms;
  const sum = into ?? new Float64Array(first.length);
  scaleInto(sum, factor, first);
  for (const [weight, vector] of others) addMultiple(sum, weight, vector);
  return sum;
}

/** Solves with `u' = factor * (u - base) + known`, and gives that rate. */
async function solveFrom(
  stages: Stages,
  time: number,
  factor: number,
  base: Float64Array,
  known?: Float64Array,
): Promise<Float64Array> {
  const rate = known?.slice() ?? new Float64Array(base.length);
  addMultiple(rate, -factor, base);
  await stages.solve(time, factor, rate);
  const { solution } = stages;
  for (let row = 0; row < rate.length; row++) rate[row] = factor * (solution[row] - base[row]) + (known?.[row] ?? 0);
  return rate;
}

/** The largest share of an evolving field by which two vectors differ. No field counts as less than noise of another. */
function gap({ evolving, solution }: Stages, first: Float64Array, second: Float64Array, floor: number): number {
  const sizes = evolving.map(([start, end]) =>
    Math.max(...[solution, first, second].map((vector) => maxNorm(vector.subarray(start, end)))),
  );
  const least = Math.max(Number.MIN_VALUE, floor > 0 ? floor * maxNorm(solution) : 0);
  let largest = 0;
  evolving.forEach(([start, end], field) => {
    const size = Math.max(sizes[field], least);
    for (let row = start; row < end; row++) largest = Math.max(largest, Math.abs(first[row] - second[row]) / size);
  });
  return largest;
}

const ROOT = Math.sqrt(6);

/**
 * Radau IIA (Hairer and Wanner, table IV.5.6). `below` is a triangular stand-in for the matrix, whose diagonal is the
 * geometric mean of its eigenvalues. It makes the sweeps end after s in the stiff limit, and contract by 1/3 or better
 * in the left half plane.
 */
const RADAU = {
  2: {
    times: [1 / 3, 1],
    matrix: [
      [5 / 12, -1 / 12],
      [3 / 4, 1 / 4],
    ],
    diagonal: 1 / ROOT,
    below: [[], [4 - 8 / ROOT]],
  },
  3: {
    times: [(4 - ROOT) / 10, (4 + ROOT) / 10, 1],
    matrix: [
      [(88 - 7 * ROOT) / 360, (296 - 169 * ROOT) / 1800, (-2 + 3 * ROOT) / 225],
      [(296 + 169 * ROOT) / 1800, (88 + 7 * ROOT) / 360, (-2 - 3 * ROOT) / 225],
      [(16 - ROOT) / 36, (16 + ROOT) / 36, 1 / 9],
    ],
    diagonal: 60 ** (-1 / 3),
    below: [[], [0.395648407138172], [0.25, 0.287046842814412]],
  },
};

const MOST_SWEEPS = 100;
/** Changes of the rates, as shares of the fields: small enough, and small enough if they no longer fall. */
const SETTLED = 1e-13;
const NOISY = 1e-7;
/** In the search for noise, a field this much smaller than another may be nothing else. */
const FAINT = 1e-4;

class UnsettledStages extends WeakformError {}

/** The stages are solved for one after another, in sweeps, until they no longer change. */
export function radau(stages: Stages, count: 2 | 3): Scheme {
  const { times, matrix, diagonal, below } = RADAU[count];
  const { solution } = stages;
  let lastRate: Float64Array = new Float64Array(solution.length);
  return async (time) => {
    const first = solution.slice();
    const values: Float64Array[] = [];
    let rates = times.map(() => lastRate);
    let [least, leastOverall, stalls] = [Infinity, Infinity, 0];
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      const old = rates;
      rates = [];
      for (const [stage, share] of times.entries()) {
        const own = [...below[stage], diagonal];
        const base = combine([
          [1, first],
          ...old.map((rate, other) => [matrix[stage][other] - (own[other] ?? 0), rate] as const),
          ...rates.map((rate, other) => [own[other], rate] as const),
        ]);
        if (sweep > 0) solution.set(values[stage]);
        rates.push(await solveFrom(stages, time + share, 1 / diagonal, base));
        values[stage] = solution.slice();
      }
      const change = (floor: number): number =>
        Math.max(...rates.map((rate, stage) => gap(stages, rate, old[stage], floor)));
      const [now, overall] = [change(0), change(FAINT)];
      [least, stalls] = now < 0.9 * least ? [now, 0] : [least, stalls + 1];
      leastOverall = Math.min(leastOverall, overall);
      // A field that is all noise never settles, but nor does it grow.
      const isStuck = stalls > 2 * count + 2;
      const isNoise = isStuck ? overall <= Math.min(NOISY, 10 * leastOverall) : stalls >= 2 && now <= NOISY;
      if (now <= SETTLED || isNoise) return { rate: rates[count - 1], accept: () => (lastRate = rates[count - 1]) };
      if (isStuck && overall > NOISY) break;
    }
    throw new UnsettledStages("the stages of the Radau step do not converge; take more steps");
  };
}

/** By order: the weights of the new value, and then of those before it. */
const BDF = [
  [1, -1],
  [3 / 2, -2, 1 / 2],
  [11 / 6, -3, 3 / 2, -1 / 3],
];

/** The first steps are the starter's. Without one, or where `giveUp` is told that it has failed, they are of lower order. */
export function bdf(stages: Stages, order: number, starter?: Scheme, giveUp?: () => void): Scheme {
  const { solution } = stages;
  const offset = new Float64Array(solution.length);
  /** The newest first. */
  const values: Float64Array[] = [solution.slice()];
  const step = async (time: number): Promise<Float64Array> => {
    if (starter && values.length < order) {
      try {
        return (await starter(time)).rate;
      } catch (error) {
        if (!(error instanceof UnsettledStages)) throw error;
        giveUp?.();
        solution.set(values[0]);
      }
    }
    const [factor, ...weights] = BDF[values.length - 1];
    combine(
      values.map((vector, back) => [weights[back], vector]),
      offset,
    );
    await stages.solve(time + 1, factor, offset);
    addMultiple(offset, factor, solution);
    return offset;
  };
  const accept = (): void => {
    values.unshift(values.length < order ? new Float64Array(solution.length) : (values.pop() as Float64Array));
    values[0].set(solution);
  };
  return async (time) => ({ rate: await step(time), accept });
}

/** The share of a step over which the first rate is found. */
const INSTANT = 1e-4;
/** Corrections that shrink more slowly are noise, or belong to what decays within that share. */
const SLOWEST = 0.6;

/**
 * Brings the solution to meet the constraints and Dirichlet data at the start, and gives a rate with which it meets
 * the equations there. A very short step that is repeated with the rate of the one before does both.
 */
async function consistentStart(stages: Stages): Promise<Float64Array> {
  const { solution } = stages;
  const settle = async (base: Float64Array, guess?: Float64Array): Promise<Float64Array> => {
    let rate = guess;
    for (let count = 0, last = Infinity; ; count++) {
      const before = solution.slice();
      rate = await solveFrom(stages, 0, 1 / INSTANT, base, rate);
      const change = gap(stages, solution, before, FAINT);
      if (count === 0) continue;
      if (change <= SETTLED || !(change < SLOWEST * last)) return rate;
      last = change;
    }
  };
  await settle(solution.slice());
  const first = solution.slice();
  // Only a step forwards shows how the constraints and the Dirichlet data move.
  return settle(first, await solveFrom(stages, INSTANT, 1 / INSTANT, first));
}

/**
 * The trapezoidal rule. It leaves undamped a swing in the rate and in the multipliers that balance it, which no other
 * field feels. So those are reported as the extrapolation of their means over the last two steps.
 */
export function trapezoid(stages: Stages, multipliers: readonly Range[]): Scheme {
  const { solution } = stages;
  /** As the rule has them, the newest first. */
  let before: { values: Float64Array; rate: Float64Array }[] = [];
  const steadied = (now: Float64Array, last: Float64Array, earlier: Float64Array): Float64Array =>
    combine([
      [3 / 4, now],
      [1 / 2, last],
      [-1 / 4, earlier],
    ]);
  return async (time) => {
    const [last = { rate: await consistentStart(stages), values: solution.slice() }, earlier] = before;
    const rate = await solveFrom(stages, time + 1, 2, last.values, combine([[-1, last.rate]]));
    const values = solution.slice();
    const accept = (): void => void (before = [{ values, rate }, last]);
    if (earlier === undefined) return { rate, accept };
    for (const range of multipliers) {
      const [now, one, two] = [solution, last.values, earlier.values].map((vector) => vector.subarray(...range));
      now.set(steadied(now, one, two));
    }
    return { rate: steadied(rate, last.rate, earlier.rate), accept };
  };
}
