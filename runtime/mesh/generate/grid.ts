// The lines of a regular grid, rounded once from what the user meant: a line at 0 is 0, and one at 0.1 is `0.1`.

/** Line t, where t counts cells and may have a fraction, is at `(offset + slope * t) * unit / divisor`. */
export interface GridAxis {
  readonly offset: number;
  readonly slope: number;
  readonly unit: number;
  readonly divisor: number;
  /** A power of two: the smallest fraction of a cell that stands well clear of rounding. */
  readonly resolution: number;
}

const denominators = [
  ...Array.from({ length: 23 }, (_, power) => Number(`1e${power}`)),
  ...Array.from({ length: 360 }, (_, index) => index + 1),
];

/** Whether a product is a short whole number, but for the rounding of a few operations. */
const isWhole = (value: number): boolean =>
  Math.abs(value) <= 1e12 && Math.abs(value - Math.round(value)) <= 2 * Number.EPSILON * Math.abs(value);

export function gridAxis(low: number, high: number, count: number): GridAxis {
  const length = high - low;
  const resolution = 2 ** Math.ceil(Math.log2((64 * Number.EPSILON * Math.max(-low, high) * count) / length));
  // Between decimals or simple fractions, a line is a quotient of whole numbers, which division rounds correctly.
  const denominator = denominators.find((candidate) => isWhole(low * candidate) && isWhole(high * candidate));
  if (denominator !== undefined) {
    const [first, last] = [Math.round(low * denominator), Math.round(high * denominator)];
    return { offset: first * count, slope: last - first, unit: 1, divisor: denominator * count, resolution };
  }
  // Between other ends, such as -pi and 2*pi, lines are counted from the one at 0 if refinement will reach it.
  const offset = (low / length) * count;
  return low <= 0 && high >= 0 && isWhole(1024 * offset)
    ? { offset: Math.round(1024 * offset) / 1024, slope: 1, unit: length, divisor: count, resolution }
    : { offset: low * count, slope: length, unit: 1, divisor: count, resolution };
}

export function gridLine({ offset, slope, unit, divisor }: GridAxis, line: number): number {
  return ((offset + slope * line) * unit) / divisor;
}

/** The line halfway between two lines. It differs from their mean by a rounding at most. */
export function lineBetween(axis: GridAxis, first: number, second: number): number {
  if (first === second) return first;
  const { offset, slope, unit, divisor, resolution } = axis;
  const mean = (first + second) / 2;
  const line = gridLine(axis, Math.round(((mean * divisor) / unit - offset) / slope / resolution) * resolution);
  return Math.abs(line - mean) <= 2 * Number.EPSILON * (Math.abs(first) + Math.abs(second)) ? line : mean;
}
