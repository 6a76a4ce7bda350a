/** Below this the series is short, and above it the continued fraction. */
const CROSSOVER = 2.5;
const FRACTION_DEPTH = 40;

/** By a series of positive terms (DLMF 7.6.2), or by Laplace's continued fraction for the complement (7.9.1). */
export function erf(x: number): number {
  const size = Math.abs(x);
  const gaussian = Math.exp(-x * x) / Math.sqrt(Math.PI);
  if (size < CROSSOVER) {
    let sum = 0;
    for (let term = x, odd = 3; sum + term !== sum; term *= (2 * x * x) / odd, odd += 2) sum += term;
    return 2 * gaussian * sum;
  }
  let fraction = size;
  for (let depth = FRACTION_DEPTH; depth > 0; depth--) fraction = size + depth / 2 / fraction;
  return Math.sign(x) * (1 - gaussian / fraction);
}
