export type Colour = readonly [red: number, green: number, blue: number];

/** Okabe and Ito's colours, which colour-blind readers can tell apart, then some of Paul Tol's. */
// prettier-ignore
const distinct = [
  "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933", "#882255", "#777777",
];

export function seriesColour(index: number): string {
  // Each further round of the colours is paler.
  const colour = parseColour(distinct[index % distinct.length]);
  const paler = mix(colour, [255, 255, 255], 1 - 0.45 ** Math.floor(index / distinct.length));
  return `#${paler.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/** Evenly spaced samples of the viridis colour map. */
export const viridis = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725".split(" ");

export function parseColour(hex: string): Colour {
  const value = parseInt(hex.slice(1), 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

export function mix(from: Colour, to: Colour, share: number): Colour {
  const channel = (index: number): number => Math.round(from[index] + share * (to[index] - from[index]));
  return [channel(0), channel(1), channel(2)];
}

/** `count` colours from the first stop to the last. */
export function ramp(stops: readonly string[], count: number): Colour[] {
  return Array.from({ length: count }, (_, index) => {
    const position = (index / (count - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(position), stops.length - 2);
    return mix(parseColour(stops[stop]), parseColour(stops[stop + 1]), position - stop);
  });
}
