// Bessel functions of real order and argument. Y and K, and J where it oscillates, come from an integral at the
// fractional part of the order and the upward recurrence, which is stable for them. I, and J where it decays, come from
// the ratio of two neighbours and the Wronskian.

/** Terms below exp(-45) are left out. */
const NEGLIGIBLE = 45;
const LONGEST_STEP = 0.17;
const MOST_RULES = 256;
/** The work grows with the order. */
export const HIGHEST_ORDER = 1000;
/** Below this an integrand overflows before it decays. */
const SMALLEST_ARGUMENT = 1e-140;

/** The rate of decay at t, then the real and imaginary weight of t and -t together, at the order and at the next. */
type Integrand = (order: number, t: number) => readonly number[];

/** exp(x) K(x) is the integral of exp(-x (cosh t - 1)) cosh(order t) over t > 0. */
const modified: Integrand = (order, t) => [
  2 * Math.sinh(t / 2) ** 2,
  Math.cosh(order * t),
  0,
  Math.cosh((order + 1) * t),
  0,
];

/** exp(-ix) (J + iY), by Schläfli's integral (DLMF 10.9.18) on its path of steepest descent w = t + i (pi/2 + gd t). */
const hankel: Integrand = (order, t) => {
  const angle = Math.atan(Math.sinh(t));
  const slope = 1 / Math.cosh(t);
  const weights = [order, order + 1].flatMap((each) => {
    const sum = [0, 0];
    for (const sign of [1, -1]) {
      const [size, phase] = [Math.exp(-each * sign * t) / Math.PI, -each * (Math.PI / 2 + sign * angle)];
      sum[0] += size * (Math.sin(phase) + slope * Math.cos(phase));
      sum[1] += size * (slope * Math.sin(phase) - Math.cos(phase));
    }
    return sum;
  });
  return [Math.sinh(t) * Math.tanh(t), ...weights];
};

const rules = new Map<Integrand, Map<number, number[][]>>([
  [modified, new Map()],
  [hankel, new Map()],
]);

/** The trapezoidal rule, which converges exponentially here. Its nodes are kept by order and step, as far as needed. */
function integrate(integrand: Integrand, order: number, x: number): [number, number, number, number] {
  const byOrder = rules.get(integrand) as Map<number, number[][]>;
  if (!byOrder.has(order)) {
    if (byOrder.size >= MOST_RULES) byOrder.clear();
    byOrder.set(order, []);
  }
  const level = Math.max(0, Math.ceil(Math.log2(x / 2.5)));
  const step = LONGEST_STEP * Math.SQRT1_2 ** level;
  const nodes = ((byOrder.get(order) as number[][])[level] ??= []);
  const sums: [number, number, number, number] = [0, 0, 0, 0];
  for (let at = 0, decay = 0; decay < NEGLIGIBLE; at += 5) {
    if (at === nodes.length) nodes.push(...integrand(order, (at / 5) * step));
    decay = x * nodes[at];
    const factor = (at === 0 ? step / 2 : step) * Math.exp(-decay);
    for (let entry = 0; entry < 4; entry++) sums[entry] += factor * nodes[at + 1 + entry];
  }
  return sums;
}

/** From the values at the fractional part of the order and the next, to those at the order and the next. */
function recur(order: number, x: number, sign: 1 | -1, first: number, second: number): [number, number] {
  for (let reached = (order % 1) + 1; reached < order + 0.5; reached++) {
    const next = Number.isFinite(second) ? ((2 * reached) / x) * second + sign * first : second;
    first = second;
    second = next;
  }
  return [first, second];
}

/** J (sign -1) or I (sign 1) at the next order, over that at this one. */
function ratio(order: number, x: number, sign: 1 | -1): number {
  let value = 0;
  for (let depth = Math.ceil(12 + 7 * Math.sqrt(x)); depth > 0; depth--)
    value = x / (2 * (order + depth) + sign * x * value);
  return value;
}

/** The real or the imaginary part of Hankel's function, at the order and the next. */
function oscillating(order: number, x: number, imaginary: boolean): [number, number] {
  const [a, b, c, d] = integrate(hankel, order % 1, x);
  const [p, q] = imaginary ? [Math.sin(x), Math.cos(x)] : [Math.cos(x), -Math.sin(x)];
  return recur(order, x, -1, a * p + b * q, c * p + d * q);
}

/** exp(x) K, at the order and the next. */
function scaledK(order: number, x: number): [number, number] {
  const [first, , second] = integrate(modified, order % 1, x);
  return recur(order, x, 1, first, second);
}

/** Exact at multiples of a half, where the other term of a reflection may be infinite. */
function rotated(order: number, cosine: () => number, sine: () => number): number {
  const turn = Math.PI * (order % 2);
  return (order % 1 === 0.5 ? 0 : Math.cos(turn) * cosine()) + (order % 1 === 0 ? 0 : Math.sin(turn) * sine());
}

const isInRange = (order: number, x: number): boolean => Math.abs(order) <= HIGHEST_ORDER && Number.isFinite(x);

/** J and I are real at a negative argument only if the order is whole. */
const parity = (order: number): number => (-1) ** order;

export function besselJ(order: number, x: number): number {
  if (!isInRange(order, x)) return NaN;
  if (x < 0) return parity(order) * besselJ(order, -x);
  if (order < 0)
    return rotated(
      -order,
      () => besselJ(-order, x),
      () => -besselY(-order, x),
    );
  if (x < SMALLEST_ARGUMENT) return Number(order === 0);
  if (x > order + 2) return oscillating(order, x, false)[0];
  const [own, next] = oscillating(order, x, true);
  return Number.isFinite(next) ? 2 / (Math.PI * x * (ratio(order, x, -1) * own - next)) : 0;
}

export function besselY(order: number, x: number): number {
  if (!isInRange(order, x) || x < 0) return NaN;
  if (order < 0)
    return rotated(
      -order,
      () => besselY(-order, x),
      () => besselJ(-order, x),
    );
  return x < SMALLEST_ARGUMENT ? -Infinity : oscillating(order, x, true)[0];
}

export function besselI(order: number, x: number): number {
  if (!isInRange(order, x)) return NaN;
  if (x < 0) return parity(order) * besselI(order, -x);
  if (order < 0)
    return (
      besselI(-order, x) +
      rotated(
        -order,
        () => 0,
        () => (2 / Math.PI) * besselK(order, x),
      )
    );
  if (x < SMALLEST_ARGUMENT) return Number(order === 0);
  const half = Math.exp(x / 2);
  if (half === Infinity) return Infinity;
  const [own, next] = scaledK(order, x);
  return (half / (x * (next + ratio(order, x, 1) * own))) * half;
}

export function besselK(order: number, x: number): number {
  if (!isInRange(order, x) || x < 0) return NaN;
  const half = Math.exp(-x / 2);
  return x < SMALLEST_ARGUMENT ? Infinity : half * scaledK(Math.abs(order), x)[0] * half;
}
