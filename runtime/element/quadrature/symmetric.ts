// Quadrature rules that every renumbering of a simplex's vertices maps to themselves.
//
// The tables solve the moment equations of the symmetric polynomials. They were found by Levenberg-Marquardt from
// random starts, removing and merging orbits while a solution with positive weights and interior points remained, and
// then refined by Newton's method in 90 digits and rounded.

import type { QuadratureRule } from "./simplex.js";

/**
 * All the points whose barycentric coordinates are a permutation of the pattern: "aab" stands for (a, a, b),
 * (a, b, a) and (b, a, a). `share` is their joint part of the measure. The last letter follows from the sum being 1.
 */
type Orbit = readonly [pattern: string, share: number, ...letters: number[]];

export interface SymmetricRule {
  readonly degree: number;
  readonly orbits: readonly Orbit[];
}

export function expandOrbits(dimension: 2 | 3, { orbits }: SymmetricRule): QuadratureRule {
  const measure = dimension === 2 ? 1 / 2 : 1 / 6;
  const points: number[] = [];
  const weights: number[] = [];
  for (const [pattern, share, ...letters] of orbits) {
    const given = [...pattern].flatMap((letter) => letters["abcd".indexOf(letter)] ?? []);
    const last = (1 - given.reduce((sum, value) => sum + value, 0)) / (pattern.length - given.length);
    const arrangements = permutations(pattern);
    for (const arrangement of arrangements) {
      for (const letter of arrangement.slice(1)) points.push(letters["abcd".indexOf(letter)] ?? last);
      weights.push((measure * share) / arrangements.length);
    }
  }
  return { points: Float64Array.from(points), weights: Float64Array.from(weights) };
}

/** The distinct orders of the letters. */
function permutations(letters: string): string[] {
  if (letters.length === 1) return [letters];
  return [...new Set(letters)].flatMap((first) => permutations(letters.replace(first, "")).map((rest) => first + rest));
}
