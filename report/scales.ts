import { ticks as roundValues, tickStep } from "d3-array";
import { type Markup, markup, minus, type Part, powerOfTen } from "./markup.js";

export interface Tick {
  readonly value: number;
  /** A minor tick has none. */
  readonly label?: Part;
}

/** At most `most` round values in a range. Where `factor` is given, the labels are to be multiplied by it. */
export function linearTicks(low: number, high: number, most: number): { ticks: Tick[]; factor?: Markup } {
  const magnitude = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))) + 1e-9);
  const exponent = magnitude > 3 || magnitude < -2 ? magnitude : 0;
  const factor = exponent === 0 ? undefined : markup`×${powerOfTen(exponent)}`;
  const slack = 1e-7 * (high - low);
  let count = 2 * most;
  while (count > 1 && roundValues(low - slack, high + slack, count).length > most) count--;
  const step = tickStep(low - slack, high + slack, count);
  const decimals = Math.min(20, Math.max(0, exponent - Math.floor(Math.log10(step) + 1e-9)));
  const ticks = roundValues(low - slack, high + slack, count).map((value) => ({
    value,
    label: value === 0 ? "0" : minus((value / 10 ** exponent).toFixed(decimals)),
  }));
  return { ticks, factor };
}

export const rounded = (value: number, digits = 6): string => minus(String(Number(value.toPrecision(digits))));

/** Ticks between two decimal logarithms, with their values as logarithms too. */
export function logarithmicTicks(low: number, high: number): Tick[] {
  const span = high - low;
  const every = Math.ceil(span / 8);
  const decades = Math.floor(high) - Math.ceil(low) + 1;
  const labelled = decades >= 2 ? [1] : span > 0.75 ? [1, 2, 5] : [1, 2, 3, 4, 6, 8];
  const ticks: Tick[] = [];
  for (let decade = Math.floor(low); decade <= high; decade++) {
    for (let multiple = 1; multiple < (span > 10 ? 2 : 10); multiple++) {
      const value = decade + Math.log10(multiple);
      if (value < low || value > high) continue;
      const shown = labelled.includes(multiple) && decade % every === 0;
      const plain = decades < 2 && Math.abs(decade) <= 3 && String(Number(`${multiple}e${decade}`));
      ticks.push({ value, label: shown ? plain || [multiple > 1 && `${multiple}·`, powerOfTen(decade)] : undefined });
    }
  }
  return ticks;
}
