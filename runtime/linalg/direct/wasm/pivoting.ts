// Eliminates a panel of pivots from the front. A candidate column is brought up to date in a scratch vector, so one that
// fails the threshold test leaves no trace. The rest of the front is updated afterwards, by `updateFront`.
import { columns, front, height, rows, size, symmetric } from "./front";
import { panelRow, subtractColumns } from "./products";
import { Lanes, Reals, Scalar, SHIFT, STRIP } from "./reals";

/** Stands in for a pivot whose whole column is zero, so that solving brings out the null vector. */
const NULL_PIVOT = 1e-20;

const RELAXED_THRESHOLD = 1e-7;

export let width: i32;
/** The panel of L, and that of transpose(D U), which is L D for a symmetric front. */
export let lower!: Reals;
export let upper!: Reals;
/** For each pivot, the diagonal entry of the inverse of D and the entry below it. */
export let inverses!: Reals;
let candidate!: Reals;
let partner!: Reals;
let threshold: f64;
let negligible: f64;
/** The first `summed` rows and columns are fully summed. */
let summed: i32;
/** The next column to try, and the number of failures since the last success. */
let cursor: i32;
let failures: i32;

/** `scratch` has room for (2 * panelWidth + 2) * (height + 1) numbers. */
export function startPivoting(
  fullySummed: i32,
  panelWidth: i32,
  scratch: Reals,
  pivotThreshold: f64,
  noise: f64,
): void {
  summed = fullySummed;
  width = panelWidth;
  lower = scratch;
  upper = lower.from(width * height);
  candidate = upper.from(width * height);
  partner = candidate.from(height);
  inverses = partner.from(height);
  threshold = pivotThreshold;
  negligible = noise;
  cursor = 0;
  failures = 0;
}

/** Returns the number of pivots taken from `first` on. With 0, the remaining columns must be delayed. */
export function eliminatePanel(first: i32): i32 {
  let next = first;
  // The last column of a panel is kept for the second half of a 2 x 2 pivot.
  const limit = first + width >= summed ? summed : first + width - 1;
  while (next < limit && failures <= summed - next) {
    if (cursor < next || cursor >= summed) cursor = next;
    // A front with no boundary has nowhere to delay to. Once all else has failed, it takes what there is.
    const forced = failures == summed - next;
    if (forced && summed < size) {
      // With more failures than boundary rows, some would be delayed all the way, and the fronts grow without bound.
      if (summed - next <= size - summed + 16 || negligible == 0 || threshold <= RELAXED_THRESHOLD) break;
      threshold = RELAXED_THRESHOLD;
      failures = 0;
      continue;
    }
    const taken = symmetric ? trySymmetric(next, next - first, forced) : tryUnsymmetric(next, next - first, forced);
    failures = taken ? 0 : failures + 1;
    next += taken;
    cursor++;
  }
  return next - first;
}

/**
 * Delayed columns that vanish outside the boundary rows are dependent if they outnumber those rows, as the pressures of
 * an unstable pair do. Returns the position of one of them, or -1.
 */
export function findDependentColumn(pivots: i32): i32 {
  let count = 0;
  for (let column = pivots; column < summed; column++) {
    currentColumn(candidate, column, pivots, 0);
    if (largest(candidate, pivots, summed) <= 10 * negligible * largest(candidate, summed, size)) count++;
    if (count > size - summed) return columns[column];
  }
  return -1;
}

/** The largest magnitude in [start, end). */
function largest(vector: Reals, start: i32, end: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let k = start;
  for (; k + STRIP <= end; k += STRIP) {
    even = Lanes.raise(even, v128.load(vector.at(k)));
    odd = Lanes.raise(odd, v128.load(vector.at(k), 16));
  }
  for (; k < end; k++) even = Lanes.raise(even, Lanes.loadSplat(vector.at(k)));
  return Lanes.largest(Lanes.raise(even, odd));
}

function indexOfLargest(vector: Reals, start: i32, end: i32): i32 {
  let index = start;
  let best = 0.0;
  for (let k = start; k < end; k++) {
    if (abs(vector[k]) > best) {
      best = abs(vector[k]);
      index = k;
    }
  }
  return index;
}

/** Column `column` after the panel's `depth` pivots, from row `next` on. */
function currentColumn(target: Reals, column: i32, next: i32, depth: i32): void {
  let source = front.from(column * height);
  if (symmetric && column != next) {
    for (let row = next & -STRIP; row < next; row++) target[row] = 0;
    for (let row = next; row < column; row++) Scalar.copy(target.at(row), front.at(row * height + column));
    for (let row = column; row < height; row++) Scalar.copy(target.at(row), source.at(row));
    source = target;
  }
  subtractColumns(target, source, lower, upper.at(panelRow(column, width)), width, depth, next & -STRIP, height);
}

/** Column `depth` of the panel becomes factor * vector. Rows above `next` take no further part, whatever they hold. */
function storeColumn(panel: Reals, depth: i32, next: i32, vector: Reals, factor: f64): void {
  const factors = Lanes.splat(factor);
  const stride = width << 5;
  const end = vector.at(height);
  for (
    let from = vector.at(next & -STRIP), to = panel.at((next & -STRIP) * width + STRIP * depth);
    from != end;
    from += 32
  ) {
    v128.store(to, Lanes.flush(Lanes.times(v128.load(from), factors)));
    v128.store(to, Lanes.flush(Lanes.times(v128.load(from, 16), factors)), 16);
    to += stride;
  }
}

function swapPanelRows(panel: Reals, first: i32, second: i32, depth: i32): void {
  const a = panelRow(first, width);
  const b = panelRow(second, width);
  for (let k = 0; k < STRIP * depth; k += STRIP) panel.swap(a + k, b + k);
}

/** Moves row and column `next` to `pivot`, whose own entries are already in the scratch vectors. */
function exchangeSymmetric(next: i32, pivot: i32, depth: i32): void {
  if (next == pivot) return;
  const from = front.from(next * height);
  const to = front.from(pivot * height);
  to[pivot] = from[next];
  for (let k = next + 1; k < pivot; k++) front[k * height + pivot] = from[k];
  for (let k = pivot + 1; k < size; k++) to[k] = from[k];
  swapPanelRows(lower, next, pivot, depth);
  swapPanelRows(upper, next, pivot, depth);
  candidate.swap(next, pivot);
  partner.swap(next, pivot);
  rows.swap(next, pivot);
  columns.swap(next, pivot);
}

function takeSingle(vector: Reals, column: i32, pivot: f64, next: i32, depth: i32): i32 {
  exchangeSymmetric(next, column, depth);
  storeColumn(upper, depth, next, vector, 1);
  storeColumn(lower, depth, next, vector, 1 / pivot);
  inverses[2 * depth] = 1 / pivot;
  inverses[2 * depth + 1] = 0;
  return 1;
}

function trySymmetric(next: i32, depth: i32, forced: bool): i32 {
  const column = cursor;
  currentColumn(candidate, column, next, depth);
  const a = candidate[column];
  const columnSize = largest(candidate, next, size);
  if (abs(a) >= threshold * columnSize && abs(a) > NULL_PIVOT) return takeSingle(candidate, column, a, next, depth);
  if (forced || columnSize <= negligible)
    return takeSingle(candidate, column, max(columnSize, NULL_PIVOT), next, depth);

  candidate[column] = 0;
  const other = indexOfLargest(candidate, next, summed);
  const b = candidate[other];
  if (b == 0) return 0;
  currentColumn(partner, other, next, depth);
  const c = partner[other];
  candidate[other] = 0;
  partner[other] = 0;
  partner[column] = 0;
  const restA = largest(candidate, next, size);
  const restC = largest(partner, next, size);
  if (abs(c) >= 0.5 * max(restC, abs(b))) {
    partner[column] = b;
    // The candidate gains a diagonal from its partner, so it is tried again next.
    cursor = (column == next ? other : column) - 1;
    return takeSingle(partner, other, c, next, depth);
  }
  const determinant = a * c - b * b;
  const growth = max(abs(c) * restA + abs(b) * restC, abs(b) * restA + abs(a) * restC);
  if (!(abs(determinant) >= max(threshold * growth, 0.25 * b * b)) || determinant == 0) return 0;

  exchangeSymmetric(next, column, depth);
  exchangeSymmetric(next + 1, other == next ? column : other, depth);
  storeColumn(upper, depth, next, candidate, 1);
  storeColumn(upper, depth + 1, next, partner, 1);
  const inverseA = c / determinant;
  const inverseB = -b / determinant;
  const inverseC = a / determinant;
  for (let row = next & -STRIP; row < height; row++) {
    const first = candidate[row];
    candidate[row] = first * inverseA + partner[row] * inverseB;
    partner[row] = first * inverseB + partner[row] * inverseC;
  }
  storeColumn(lower, depth, next, candidate, 1);
  storeColumn(lower, depth + 1, next, partner, 1);
  inverses[2 * depth] = inverseA;
  inverses[2 * depth + 1] = inverseB;
  inverses[2 * depth + 2] = inverseC;
  inverses[2 * depth + 3] = 0;
  return 2;
}

function tryUnsymmetric(next: i32, depth: i32, forced: bool): i32 {
  const column = cursor;
  currentColumn(candidate, column, next, depth);
  const columnSize = largest(candidate, next, size);
  // The diagonal needs no exchange, so it is preferred while it is not much smaller.
  const diagonal = abs(candidate[column]) >= (threshold > 0.1 ? 1 : 0.5) * columnSize;
  const row = diagonal ? column : indexOfLargest(candidate, next, summed);
  let pivot = candidate[row];
  if (!(abs(pivot) >= threshold * columnSize && abs(pivot) > NULL_PIVOT)) {
    if (!forced && !(columnSize <= negligible)) return 0;
    pivot = max(columnSize, NULL_PIVOT);
  }
  const entries = front;
  const step = height;
  const pivotRow = partner;
  if (column != next) {
    memory.copy(entries.at(column * step + next), entries.at(next * step + next), (size - next) << SHIFT);
    swapPanelRows(upper, next, column, depth);
    columns.swap(next, column);
  }
  for (let k = next & -STRIP; k <= next; k++) pivotRow[k] = 0;
  if (row == next) {
    for (let k = next + 1; k < step; k++) Scalar.copy(pivotRow.at(k), entries.at(k * step + row));
  } else {
    for (let k = next + 1; k < step; k++) {
      Scalar.copy(pivotRow.at(k), entries.at(k * step + row));
      Scalar.copy(entries.at(k * step + row), entries.at(k * step + next));
    }
    swapPanelRows(lower, next, row, depth);
    candidate.swap(next, row);
    rows.swap(next, row);
  }
  subtractColumns(pivotRow, pivotRow, upper, lower.at(panelRow(next, width)), width, depth, next & -STRIP, step);
  storeColumn(upper, depth, next, pivotRow, 1);
  storeColumn(lower, depth, next, candidate, 1 / pivot);
  inverses[2 * depth] = 1 / pivot;
  inverses[2 * depth + 1] = 0;
  return 1;
}
