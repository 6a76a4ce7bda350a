// Which values the colours span, and the colour of each pixel.
import { quantileSorted, ticks as roundValues } from "d3-array";
import { type Colour, ramp, viridis } from "../colours.js";
import type { Markup } from "../markup.js";
import { linearTicks, logarithmicTicks, rounded, type Tick } from "../scales.js";
import type { View } from "./views.js";

export const white: Colour = [255, 255, 255];
export const ink: Colour = [24, 28, 36];
/** The palette of a field: transparent, these two, then the colour map. */
export const [outlined, absent, firstShade] = [1, 2, 3];
const shades = 200;
export const fieldPalette = [white, ink, [232, 232, 232] as const, ...ramp(viridis, shades)];

/** Values beyond this take the colour of the bar's end, since the arithmetic of a longer bar would overflow. */
const largestOnBar = 1e305;
/** The share of a picture that a spike may cover. */
const spike = 0.02;

/** The extremes of some values, and what is left between them without a spike at either end. */
export interface Spread {
  readonly least: number;
  readonly most: number;
  readonly low: number;
  readonly high: number;
}

export interface ColourBar {
  readonly low: number;
  readonly high: number;
  readonly ticks: readonly Tick[];
  readonly factor?: Markup;
  /** For contour lines. */
  readonly levels: readonly number[];
  /** The extremes that lie beyond its ends. */
  readonly below?: number;
  readonly above?: number;
}

export function spreadOf(values: Float64Array): Spread {
  let [least, most, count] = [Infinity, -Infinity, 0];
  const some: number[] = [];
  // A prime, so that the samples do not line up in columns.
  const stride = values.length > 50_000 ? 31 : 5;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!(Math.abs(value) < largestOnBar)) continue;
    if (value < least) least = value;
    if (value > most) most = value;
    if (count++ % stride === 0) some.push(value);
  }
  const sorted = Float64Array.from(some).sort();
  const [low, tenth, ninth, high] = [spike, 0.1, 0.9, 1 - spike].map(
    (share) => quantileSorted(sorted as unknown as number[], share) ?? NaN,
  );
  // Where the rest is flat, the spike is all that there is to see.
  const bulk = ninth - tenth > 1e-6 * (most - least) && ninth - tenth > 1e-3 * (high - low) ? high - low : Infinity;
  return { least, most, low: low - least > bulk ? low : least, high: most - high > bulk ? high : most };
}

/** Rounding errors are not worth a colour scale. */
export const isFlat = ({ least, most }: Spread): boolean => most - least <= 1e-11 * Math.max(-least, most);

/** One bar for several pictures. Undefined if none has a value. */
export function linearBar(spreads: readonly Spread[]): ColourBar | undefined {
  const [least, low] = (["least", "low"] as const).map((end) => Math.min(...spreads.map((spread) => spread[end])));
  const [most, high] = (["most", "high"] as const).map((end) => Math.max(...spreads.map((spread) => spread[end])));
  if (least > most) return undefined;
  if (isFlat({ least, most, low, high })) {
    const size = Math.abs(most) || 1;
    return { low: most - size, high: most + size, ticks: [{ value: most, label: rounded(most, 4) }], levels: [] };
  }
  // No pixel lies quite on an extremum, so the bar reaches for a round value that is just beyond.
  const slack = 0.01 * (high - low);
  const { ticks, factor } = linearTicks(low - slack, high + slack, 7);
  const marked = ticks.map(({ value }) => value);
  return {
    low: Math.min(low, ...marked),
    high: Math.max(high, ...marked),
    ticks,
    factor,
    levels: roundValues(low + slack, high - slack, 11),
    below: least < low ? least : undefined,
    above: most > high ? most : undefined,
  };
}

/** Of decimal logarithms. At least one decade, so that evenly spread values look even, and at most six. */
export function logarithmicBar({ least, most: high }: Spread): ColourBar | undefined {
  const low = Math.max(high - 6, Math.min(high - 1, least));
  return Number.isFinite(high) ? { low, high, ticks: logarithmicTicks(low, high), levels: [] } : undefined;
}

/** Indices into `fieldPalette`. */
export function paint(values: Float64Array, bar: ColourBar | undefined, view: View): Uint8Array {
  const pixels = new Uint8Array(values.length);
  const { entities } = view.backdrop ?? view.canvas;
  const low = bar?.low ?? NaN;
  const steps = (shades - 1) / ((bar?.high ?? NaN) - low);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    const shade = (values[pixel] - low) * steps;
    if (view.outline[pixel]) pixels[pixel] = outlined;
    else if (!Number.isNaN(shade)) pixels[pixel] = firstShade + Math.max(0, Math.min(shades - 1, shade + 0.5));
    else if (entities[pixel] >= 0) pixels[pixel] = absent;
  }
  return pixels;
}
