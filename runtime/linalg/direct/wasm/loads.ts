// Moves right-hand sides to the order of elimination, and solutions back. Each position has a SIMD vector, whose first two
// lanes are used. `first` and `second` may be the same.
import { Doubles, Ints } from "./arrays";
import { Reals } from "./reals";

/** Spare lanes are cleared, since what they hold might be slow to compute with. */
export function scatterLoads(
  count: i32,
  positions: Ints,
  scales: Doubles,
  first: Doubles,
  second: Doubles,
  firstNorm: f64,
  secondNorm: f64,
  vector: usize,
): void {
  const firstFactor = 1 / firstNorm;
  const secondFactor = 1 / secondNorm;
  for (let k = 0; k < count; k++) {
    const lanes = changetype<Reals>(vector + (positions[k] << 4));
    if (SINGLE) store<i64>(lanes.at(2), 0);
    lanes[0] = firstFactor * (scales[k] * first[k]);
    lanes[1] = secondFactor * (scales[k] * second[k]);
  }
}

export function gatherSolutions(
  count: i32,
  positions: Ints,
  scales: Doubles,
  first: Doubles,
  second: Doubles,
  firstNorm: f64,
  secondNorm: f64,
  vector: usize,
): void {
  for (let k = 0; k < count; k++) {
    const lanes = changetype<Reals>(vector + (positions[k] << 4));
    second[k] = secondNorm * scales[k] * lanes[1];
    first[k] = firstNorm * scales[k] * lanes[0];
  }
}
