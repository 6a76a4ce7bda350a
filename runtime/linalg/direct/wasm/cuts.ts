// Straight cuts. Along each direction a group covers the interval between the centroids of its patches. A cut separates
// the groups wholly below it from those wholly above, so two histograms of interval ends rate all cuts at once.
import { Doubles, Floats, Ints } from "./arrays";
import { groupCount, groupPatches, groupStarts, weights } from "./groups";
import { allocate, ints } from "./heap";

export const BELOW = 0;
export const ABOVE = 1;
export const SEPARATOR = 2;
const MAX_BINS = 2048;

let dimension: i32;
let centroids!: Doubles;
let directionCount: i32;
/** `directionCount` rounded up to whole SIMD vectors. */
let lanes: i32;
/** For each axis, its coefficient in each direction. */
let directions!: Floats;
/** For each group, the lower ends and then the upper ends. They are relative to `origin`, for the sake of precision. */
let intervals!: Floats;
let origin!: Doubles;
let inverseSpacing!: Doubles;
let rangeStart!: Floats;
let rangeEnd!: Floats;
let binsPerLength!: Floats;
/** For each bin and direction, the weight of the intervals that start there; then of those that end there. */
let histogram!: Ints;
let bins: i32;
let cutDirection: i32;
let cutBin: i32;
let bestCosts!: Floats;
let bestBins!: Ints;

export function prepareCuts(spaceDimension: i32, patchCentroids: Doubles, groups: Ints, count: i32): void {
  dimension = spaceDimension;
  centroids = patchCentroids;
  directionCount = dimension == 3 ? 9 : dimension == 2 ? 4 : 1;
  lanes = (directionCount + 3) & ~3;
  directions = changetype<Floats>(ints(3 * lanes));
  intervals = changetype<Floats>(allocate(8.0 * lanes * groupCount));
  origin = changetype<Doubles>(allocate(24));
  inverseSpacing = changetype<Doubles>(allocate(24));
  rangeStart = changetype<Floats>(ints(lanes));
  rangeEnd = changetype<Floats>(ints(lanes));
  binsPerLength = changetype<Floats>(ints(lanes));
  histogram = ints(2 * lanes * MAX_BINS);
  bestCosts = changetype<Floats>(ints(4));
  bestBins = ints(4);
  listDirections();
  if (count == 0) return;
  for (let axis = 0; axis < dimension; axis++) {
    origin[axis] = centroids[groupPatches[groupStarts[groups[0]]] * dimension + axis];
    inverseSpacing[axis] = 1 / typicalSpacing(axis, groups, count);
  }
  for (let k = 0; k < count; k++) measure(groups[k]);
}

/** The axes first, then the diagonals between each two of them. */
function listDirections(): void {
  memory.fill(directions.at(0), 0, 12 * lanes);
  const codes = dimension == 3 ? 27 : dimension == 2 ? 9 : 3;
  let direction = 0;
  for (let nonzeros = 1; nonzeros <= 2; nonzeros++) {
    for (let code = (codes + 1) / 2; code < codes; code++) {
      let found = 0;
      for (let axis = 0, rest = code; axis < dimension; axis++, rest /= 3) found += i32(rest % 3 != 1);
      if (found != nonzeros) continue;
      for (let axis = 0, rest = code; axis < dimension; axis++, rest /= 3) {
        directions[axis * lanes + direction] = <f32>((rest % 3) - 1);
      }
      direction++;
    }
  }
}

/** The mean extent of a group. Measured in it, the diagonals of a stretched grid are still diagonals. */
function typicalSpacing(axis: i32, groups: Ints, count: i32): f64 {
  let sum = 0.0;
  let reach = 0.0;
  const samples = min(count, 20000);
  for (let sample = 0; sample < samples; sample++) {
    const group = groups[<i32>((<i64>sample * 1000003) % count)];
    let low = Infinity;
    let high = -Infinity;
    for (let k = groupStarts[group]; k < groupStarts[group + 1]; k++) {
      low = min(low, centroids[groupPatches[k] * dimension + axis]);
      high = max(high, centroids[groupPatches[k] * dimension + axis]);
    }
    sum += high - low;
    reach = max(reach, abs(high - origin[axis]));
  }
  return sum > 0 ? sum / samples : reach > 0 ? reach : 1;
}

function measure(group: i32): void {
  for (let lane = 0; lane < lanes; lane += 4) {
    let low = f32x4.splat(Infinity);
    let high = f32x4.splat(-Infinity);
    for (let k = groupStarts[group], end = groupStarts[group + 1]; k < end; k++) {
      const centroid = centroids.from(groupPatches[k] * dimension);
      let height = f32x4.splat(0);
      for (let axis = 0; axis < dimension; axis++) {
        const coordinate = f32x4.splat(<f32>((centroid[axis] - origin[axis]) * inverseSpacing[axis]));
        height = f32x4.add(height, f32x4.mul(coordinate, v128.load(directions.at(axis * lanes + lane))));
      }
      low = f32x4.pmin(low, height);
      high = f32x4.pmax(high, height);
    }
    v128.store(intervals.at(2 * lanes * group + lane), low);
    v128.store(intervals.at(2 * lanes * group + lanes + lane), high);
  }
}

function findRanges(groups: Ints, count: i32): void {
  const step = 1 + (count >> 9);
  for (let lane = 0; lane < lanes; lane += 4) {
    let low = f32x4.splat(Infinity);
    let high = f32x4.splat(-Infinity);
    for (let k = 0; k < count; k += step) {
      const interval = 2 * lanes * groups[k] + lane;
      low = f32x4.pmin(low, v128.load(intervals.at(interval)));
      high = f32x4.pmax(high, v128.load(intervals.at(interval + lanes)));
    }
    v128.store(rangeStart.at(lane), low);
    v128.store(rangeEnd.at(lane), high);
  }
}

/** Adding 2^23 leaves the nearest integer in the low bits. A NaN falls into bin 0. */
function binsOf(heights: v128, start: v128, scale: v128, last: v128): v128 {
  const clamped = f32x4.pmin(last, f32x4.pmax(f32x4.splat(0), f32x4.mul(f32x4.sub(heights, start), scale)));
  const shift = f32x4.splat(8388608);
  return i32x4.sub(f32x4.add(clamped, shift), shift);
}

function fillHistogram(groups: Ints, count: i32): void {
  memory.fill(histogram.at(0), 0, 8 * bins * lanes);
  // A run of groups stays in the cache from one vector of directions to the next.
  for (let k = 0; k < count; k += 512) addToHistogram(changetype<Ints>(groups.at(k)), min(512, count - k));
}

function addToHistogram(groups: Ints, count: i32): void {
  const last = f32x4.splat(<f32>(bins - 1));
  const stride = lanes << 3;
  const groupWeights = weights;

  for (let lane = 0; lane < lanes; lane += 4) {
    const start = v128.load(rangeStart.at(lane));
    const scale = f32x4.div(last, f32x4.sub(v128.load(rangeEnd.at(lane)), start));
    v128.store(binsPerLength.at(lane), scale);
    const base = i32x4.add(i32x4.splat(<i32>histogram.at(lane)), i32x4(0, 4, 8, 12));
    const strides = i32x4.splat(stride);
    const lows = intervals.at(lane);
    const half = stride >> 1;
    for (let k = 0; k < count; k++) {
      const group = groups[k];
      const weight = groupWeights[group];
      for (let end = 0; end < stride; end += half) {
        const bin = binsOf(v128.load(lows + group * stride + end), start, scale, last);
        const counters = i32x4.add(base, i32x4.mul(bin, strides));
        changetype<Ints>(i32x4.extract_lane(counters, 0) + end).add(0, weight);
        if (lane + 1 == directionCount) continue;
        changetype<Ints>(i32x4.extract_lane(counters, 1) + end).add(0, weight);
        changetype<Ints>(i32x4.extract_lane(counters, 2) + end).add(0, weight);
        changetype<Ints>(i32x4.extract_lane(counters, 3) + end).add(0, weight);
      }
    }
  }
}

/** Lower is better. It gives up some balance for a shorter separator. */
export function cutCost(below: f32, above: f32, separator: f32): f32 {
  return ((separator + 0.5) * (below + above)) / (below * above);
}

/** Minimises `cutCost`, for four directions at a time. */
function pickCut(weight: i32): void {
  const total = i32x4.splat(weight);
  let bestCost: f32 = Infinity;
  cutDirection = -1;
  for (let lane = 0; lane < lanes; lane += 4) {
    let below = i32x4.splat(0);
    let above = total;
    let costs = f32x4.splat(Infinity);
    let chosen = below;
    for (let bin = 0, counter = lane; bin < bins - 1; bin++, counter += 2 * lanes) {
      above = i32x4.sub(above, v128.load(histogram.at(counter)));
      below = i32x4.add(below, v128.load(histogram.at(counter + lanes)));
      const sides = i32x4.add(below, above);
      const separator = f32x4.add(f32x4.convert_i32x4_s(i32x4.sub(total, sides)), f32x4.splat(0.5));
      const product = f32x4.mul(f32x4.convert_i32x4_s(below), f32x4.convert_i32x4_s(above));
      const cost = f32x4.div(f32x4.mul(separator, f32x4.convert_i32x4_s(sides)), product);
      chosen = v128.bitselect(i32x4.splat(bin), chosen, f32x4.lt(cost, costs));
      costs = f32x4.pmin(costs, cost);
    }
    v128.store(bestCosts.at(0), costs);
    v128.store(bestBins.at(0), chosen);
    for (let k = 0; k < 4; k++) {
      if (!(bestCosts[k] < bestCost)) continue;
      bestCost = bestCosts[k];
      cutDirection = lane + k;
      cutBin = bestBins[k];
    }
  }
}

/** On a graded mesh most groups crowd into a few bins. Narrows such ranges to the crowd, and says whether it did. */
function zoom(weight: i32): bool {
  let zoomed = false;
  for (let direction = 0; direction < directionCount; direction++) {
    let first = 0;
    let last = 0;
    for (let sum = 0; last < bins - 1; last++) {
      sum += histogram[2 * lanes * last + direction];
      if (sum < weight / 5) first = last + 1;
      if (sum > weight - weight / 5) break;
    }
    const width = (rangeEnd[direction] - rangeStart[direction]) / <f32>(bins - 1);
    if (6 * (last - first + 1) > bins || !(width > 0)) continue;
    rangeEnd[direction] = rangeStart[direction] + width * (<f32>last + 0.5);
    rangeStart[direction] = rangeStart[direction] + width * (<f32>first - 0.5);
    zoomed = true;
  }
  return zoomed;
}

/** Whether the groups are too small, for their distance from the origin, to be told apart in single precision. */
function lacksPrecision(): bool {
  let extent: f32 = 0;
  let distance: f32 = 0;
  for (let axis = 0; axis < dimension; axis++) {
    extent = max(extent, rangeEnd[axis] - rangeStart[axis]);
    distance = max(distance, abs(rangeStart[axis]));
  }
  return extent < 1e-5 * distance;
}

/** Chooses the cut for `markSides`. False if no cut leaves a group on each side. */
export function chooseCut(groups: Ints, count: i32, weight: i32): bool {
  findRanges(groups, count);
  if (lacksPrecision()) {
    const patch = groupPatches[groupStarts[groups[count >> 1]]];
    for (let axis = 0; axis < dimension; axis++) origin[axis] = centroids[patch * dimension + axis];
    for (let k = 0; k < count; k++) measure(groups[k]);
    findRanges(groups, count);
  }
  // Several bins to a layer of cells, so that some cut falls on each mesh line.
  const layers = dimension == 3 ? 1.5 * sqrt(sqrt(<f64>count * sqrt(<f64>count))) : sqrt(<f64>count);
  bins = min(MAX_BINS, 4 + <i32>(5 * layers));
  fillHistogram(groups, count);
  pickCut(weight);
  for (let round = 0; round < 6 && count > 64 && zoom(weight); round++) {
    fillHistogram(groups, count);
    pickCut(weight);
  }
  return cutDirection >= 0;
}

/** Whether the chosen cut is heavy enough to smooth, and not on a mesh line: there it is much lighter than to each side. */
export function isJagged(minWeight: i32): bool {
  let separator = 0;
  let before = 0;
  let after = 0;
  for (let bin = 0, crossing = 0; bin < min(cutBin + 7, bins); bin++) {
    crossing += histogram[2 * lanes * bin + cutDirection] - histogram[2 * lanes * bin + lanes + cutDirection];
    if (bin > cutBin) after = max(after, crossing);
    else if (bin == cutBin) separator = crossing;
    else if (bin > cutBin - 7) before = max(before, crossing);
  }
  return separator >= minWeight && 4 * min(before, after) <= 5 * separator;
}

/** Writes each group's side of the chosen cut into `sides`. */
export function markSides(groups: Ints, count: i32, sides: Ints): void {
  const start = f32x4.splat(rangeStart[cutDirection]);
  const scale = f32x4.splat(binsPerLength[cutDirection]);
  const last = f32x4.splat(<f32>(bins - 1));
  const cut = i32x4.splat(cutBin);
  for (let k = 0; k < count; k++) {
    const interval = 2 * lanes * groups[k] + cutDirection;
    const ends = v128.load32_lane(intervals.at(interval + lanes), v128.load32_zero(intervals.at(interval)), 1);
    // No end above the cut gives 0, only the upper end 2, and both 3.
    const endsAbove = i32x4.bitmask(i32x4.gt_s(binsOf(ends, start, scale, last), cut)) & 3;
    sides[groups[k]] = endsAbove ^ ((endsAbove & 1) << 1);
  }
}
