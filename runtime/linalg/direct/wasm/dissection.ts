// Nested dissection: reorders the groups so that each separator follows the two parts that it separates.
import { Doubles, Ints } from "./arrays";
import { chooseCut, isJagged, markSides, prepareCuts, SEPARATOR } from "./cuts";
import { groupCount, groupStarts, weights } from "./groups";
import { heapTop, ints, release } from "./heap";
import { PLACED, prepareSmoothing, smoothCut } from "./smoothing";

const LEAF_WEIGHT = 10;
const MAX_DEPTH = 200;
/** Lighter separators do not repay the smoothing. */
const SMOOTHING_WEIGHT = 80;

/** The groups in the order of elimination. */
export let sequence!: Ints;
/** The tree in postorder. Node k holds the groups of `sequence` from `nodeEnds[k - 1]` to `nodeEnds[k]`. */
export let nodeCount: i32;
export let nodeEnds!: Ints;
export let nodeChildren!: Ints;

let sides!: Ints;
let scratch!: Ints;

export function dissect(size: i32, patchCount: i32, dimension: i32, centroids: Doubles): void {
  sequence = ints(groupCount);
  nodeEnds = ints(groupCount);
  nodeChildren = ints(groupCount);
  nodeCount = 0;
  const mark = heapTop();
  sides = ints(groupCount);
  scratch = ints(groupCount);

  // Groups that reach across the mesh, such as the multiplier of a mean value, go last.
  const globalDegree = 200 + <i32>sqrt(<f64>patchCount);
  let local = 0;
  let weight = size;
  for (let group = 0, last = groupCount; group < groupCount; group++) {
    if (groupStarts[group + 1] - groupStarts[group] > globalDegree) {
      sequence[--last] = group;
      sides[group] = PLACED;
      weight -= weights[group];
    } else sequence[local++] = group;
  }
  prepareCuts(dimension, centroids, sequence, local);
  prepareSmoothing();
  const roots = local > 0 ? split(0, local, weight, 0) : 0;
  if (local < groupCount) addNode(groupCount, roots);
  release(mark);
}

function addNode(end: i32, children: i32): i32 {
  nodeEnds[nodeCount] = end;
  nodeChildren[nodeCount++] = children;
  return 1;
}

/** Returns the number of trees made: parts that do not touch need no separator to join them. */
function split(start: i32, end: i32, weight: i32, depth: i32): i32 {
  const groups = changetype<Ints>(sequence.at(start));
  const count = end - start;
  if (count == 1 || weight <= LEAF_WEIGHT || depth == MAX_DEPTH || !chooseCut(groups, count, weight)) {
    return addNode(end, 0);
  }
  markSides(groups, count, sides);
  if (weight > 2 * SMOOTHING_WEIGHT && isJagged(SMOOTHING_WEIGHT)) smoothCut(groups, count, sides, scratch);

  const sideOf = sides;
  const groupWeights = weights;
  const others = scratch;
  let below = 0;
  let above = 0;
  let separator = count;
  let weightBelow = 0;
  let weightAbove = 0;
  for (let k = 0; k < count; k++) {
    const group = groups[k];
    const side = sideOf[group];
    if (side == SEPARATOR) {
      others[--separator] = group;
      sideOf[group] = PLACED;
      continue;
    }
    // BELOW is 0 and ABOVE is 1. Writing to both lists avoids a branch that cannot be predicted.
    groups[below] = group;
    others[above] = group;
    below += 1 - side;
    above += side;
    weightBelow += groupWeights[group] * (1 - side);
    weightAbove += groupWeights[group] * side;
  }
  for (let k = 0; k < above; k++) groups[below + k] = others[k];
  for (let k = separator; k < count; k++) groups[k] = others[count - 1 - k + separator];

  const middle = start + below;
  const trees = split(start, middle, weightBelow, depth + 1) + split(middle, middle + above, weightAbove, depth + 1);
  return separator == count ? trees : addNode(end, trees);
}
