import { Doubles } from "../../direct/wasm/arrays";

/** With a weight for each entry, if there are any. */
export function dot(start: i32, end: i32, first: Doubles, second: Doubles, weights: Doubles): f64 {
  const weighted = changetype<usize>(weights) != 0;
  let low = f64x2.splat(0);
  let high = low;
  let k = start;
  for (; k + 4 <= end; k += 4) {
    let early = f64x2.mul(v128.load(first.at(k)), v128.load(second.at(k)));
    let late = f64x2.mul(v128.load(first.at(k), 16), v128.load(second.at(k), 16));
    if (weighted) {
      early = f64x2.mul(early, v128.load(weights.at(k)));
      late = f64x2.mul(late, v128.load(weights.at(k), 16));
    }
    low = f64x2.add(low, early);
    high = f64x2.add(high, late);
  }
  low = f64x2.add(low, high);
  let sum = f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
  for (; k < end; k++) sum += first[k] * second[k] * (weighted ? weights[k] : 1);
  return sum;
}

/** target = own × target + factor × vector. If `own` is 0, the target is not read. */
export function combine(start: i32, end: i32, target: Doubles, own: f64, factor: f64, vector: Doubles): void {
  const owns = f64x2.splat(own);
  const factors = f64x2.splat(factor);
  let k = start;
  if (own == 0) {
    for (; k + 2 <= end; k += 2) v128.store(target.at(k), f64x2.mul(factors, v128.load(vector.at(k))));
    if (k < end) target[k] = factor * vector[k];
    return;
  }
  for (; k + 2 <= end; k += 2) {
    const kept = f64x2.mul(owns, v128.load(target.at(k)));
    v128.store(target.at(k), f64x2.add(kept, f64x2.mul(factors, v128.load(vector.at(k)))));
  }
  if (k < end) target[k] = own * target[k] + factor * vector[k];
}

export function multiplyEntries(start: i32, end: i32, first: Doubles, second: Doubles, product: Doubles): void {
  for (let k = start; k < end; k++) product[k] = first[k] * second[k];
}

/** Numbers within 1 of `mean` that depend only on their place, each over the root of its weight. */
export function fillRandom(start: i32, end: i32, vector: Doubles, mean: f64, weights: Doubles): void {
  for (let k = start; k < end; k++) {
    let bits = <u32>(k + 1) * 0x9e3779b1;
    bits = (bits ^ (bits >> 16)) * 0x85ebca6b;
    bits = (bits ^ (bits >> 13)) * 0xc2b2ae35;
    vector[k] = (mean + <f64>(<i32>(bits ^ (bits >> 16))) * (1.0 / 2147483648.0)) / sqrt(weights[k]);
  }
}

/** The largest magnitude, each over the root of its weight. */
export function largestScaled(count: i32, vector: Doubles, weights: Doubles): f64 {
  let largest: f64 = 0;
  for (let k = 0; k < count; k++)
    if (vector[k] * vector[k] > largest * weights[k]) largest = (vector[k] * vector[k]) / weights[k];
  return sqrt(largest);
}

export function clearBytes(start: usize, end: usize, address: usize): void {
  memory.fill(address + start, 0, end - start);
}
