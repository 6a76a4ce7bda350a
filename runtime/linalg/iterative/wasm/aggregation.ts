// Smoothed aggregation (Vaněk, Mandel and Brezina). A coupling is the negative of an entry off the diagonal.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { Accumulator, Output, Rows } from "./rows";

const FREE = -1;
/** A row whose couplings sum to less than this share of its diagonal is left to the smoother. */
const DOMINATED = 0.1;

/** One row and column for each node of `size` unknowns, with the norms of the blocks of their first `compared`. */
export function condenseNodes(
  start: i32,
  end: i32,
  output: Output,
  squares: Accumulator,
  matrix: Rows,
  size: i32,
  compared: i32,
  coupled: usize,
): i32 {
  let at = output.first;
  for (let node = start; node < end && at >= 0; node++) {
    let length = 0;
    for (let row = node * size; row < node * size + compared; row++) {
      if (!load<u8>(coupled + row)) continue;
      for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; entry < last; entry++) {
        const other = <i32>(<u32>matrix.columns[entry] / <u32>size);
        if (matrix.columns[entry] - other * size >= compared) continue;
        squares.sums[other] += matrix.values[entry] * matrix.values[entry];
        squares.list[length] = other;
        length += <i32>(squares.marks[other] != node + 1);
        squares.marks[other] = node + 1;
      }
    }
    for (let k = 0; k < length; k++) {
      const other = squares.list[k];
      squares.sums[other] = (other == node ? 1 : -1) * sqrt(squares.sums[other]);
    }
    at = squares.flush(length, output, at, node);
  }
  return at;
}

/** From what size a coupling is strong in each row: `share` of the largest. Infinite where none is. */
export function findThresholds(start: i32, end: i32, matrix: Rows, share: f64, thresholds: Doubles): void {
  const values = matrix.values;
  for (let row = start; row < end; row++) {
    let extremes = f64x2.splat(0);
    let sum: f64 = 0;
    for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; entry < last; entry++) {
      const value = values[entry];
      extremes = f64x2.pmax(extremes, f64x2.replace_lane(f64x2.splat(value), 0, -value));
      sum += abs(value) - value;
    }
    const matters = 0.5 * sum > DOMINATED * f64x2.extract_lane(extremes, 1);
    thresholds[row] = matters ? share * f64x2.extract_lane(extremes, 0) : Infinity;
  }
}

/**
 * Gives each node its aggregate, or -1, and returns their number. A root gathers the neighbours whose coupling is strong
 * from both ends, so that no soft node ties two stiff parts together.
 */
export function aggregate(matrix: Rows, count: i32, thresholds: Doubles, aggregates: Ints): i32 {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  memory.fill(aggregates.at(0), 0xff, count << 2);
  let total = 0;
  for (let row = 0; row < count; row++) {
    if (aggregates[row] != FREE) continue;
    const threshold = thresholds[row];
    const last = starts[row + 1];
    let free = 0;
    for (let entry = starts[row]; entry < last && free >= 0; entry++) {
      const coupling = -values[entry];
      if (coupling < threshold || coupling < thresholds[columns[entry]]) continue;
      free = aggregates[columns[entry]] == FREE ? free + 1 : -1;
    }
    if (free <= 0) continue;
    for (let entry = starts[row]; entry < last; entry++) {
      const coupling = -values[entry];
      if (coupling >= threshold && coupling >= thresholds[columns[entry]]) aggregates[columns[entry]] = total;
    }
    aggregates[row] = total++;
  }
  // The others join their strongest neighbour. They are noted below FREE, so that chains form only in the second round.
  for (let round = 0; round < 2; round++) {
    for (let row = 0; row < count; row++) {
      if (aggregates[row] != FREE || thresholds[row] == Infinity) continue;
      let strongest = thresholds[row];
      for (let entry = starts[row], last = starts[row + 1]; entry < last; entry++) {
        if (-values[entry] < strongest || aggregates[columns[entry]] < 0) continue;
        strongest = -values[entry];
        aggregates[row] = -2 - aggregates[columns[entry]];
      }
      if (round == 1) aggregates[row] = aggregates[row] == FREE ? total++ : -2 - aggregates[row];
    }
    for (let row = 0; row < count; row++) if (aggregates[row] < FREE) aggregates[row] = -2 - aggregates[row];
  }
  return total;
}

/** `centres` and `sizes` are zeros. The mean is kept running, so that a coordinate which all share is met exactly. */
export function findCentres(
  aggregates: Ints,
  count: i32,
  dimension: i32,
  points: Doubles,
  centres: Doubles,
  sizes: Ints,
): void {
  for (let node = 0; node < count; node++) {
    const own = aggregates[node];
    if (own < 0) continue;
    const size = <f64>sizes.add(own, 1);
    for (let axis = 0; axis < dimension; axis++) {
      centres[own * dimension + axis] += (points[node * dimension + axis] - centres[own * dimension + axis]) / size;
    }
  }
}

/**
 * Each aggregate moves as a whole: its first unknowns are constants of the components. If `dimension` is not 0 these
 * are translations, and rotations about its centre follow.
 */
export function moveAggregates(
  start: i32,
  end: i32,
  output: Output,
  aggregates: Ints,
  coupled: usize,
  size: i32,
  coarseSize: i32,
  dimension: i32,
  points: Doubles,
  centres: Doubles,
): i32 {
  let at = output.first;
  for (let row = start; row < end; row++) {
    if (at + 3 > output.limit) return -1;
    const node = size == 1 ? row : row / size;
    const component = row - node * size;
    const own = aggregates[node];
    if (own >= 0 && load<u8>(coupled + row)) {
      output.columns[at] = own * coarseSize + component;
      output.values[at++] = 1;
      for (let step = 1; step < dimension && component < dimension; step++) {
        const axis = (component + step) % dimension;
        const arm = points[node * dimension + axis] - centres[own * dimension + axis];
        output.columns[at] = own * coarseSize + dimension + (dimension == 2 ? 0 : 3 - component - axis);
        output.values[at++] = (dimension == 2 ? component == 0 : step == 1) ? -arm : arm;
      }
    }
    output.starts[row + 1] = at;
  }
  return at;
}

/** One step of Jacobi's method on the columns of `tentative`, damped by `damping` over the diagonal. */
export function smoothMotions(
  start: i32,
  end: i32,
  output: Output,
  sum: Accumulator,
  matrix: Rows,
  tentative: Rows,
  inverses: Doubles,
  damping: f64,
): i32 {
  let at = output.first;
  for (let row = start; row < end && at >= 0; row++) {
    const factor = -damping * inverses[row];
    let length = sum.add(0, row + 1, 1, tentative, row);
    for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; entry < last; entry++) {
      length = sum.add(length, row + 1, factor * matrix.values[entry], tentative, matrix.columns[entry]);
    }
    at = sum.flush(length, output, at, row);
  }
  return at;
}

/**
 * The same for one constant on each aggregate. Only strong couplings take part, and the others are added to the
 * diagonal, which keeps the row's sum. The row's own Gershgorin bound stands for the spectral radius.
 */
export function smoothConstants(
  start: i32,
  end: i32,
  output: Output,
  matrix: Rows,
  thresholds: Doubles,
  aggregates: Ints,
  damping: f64,
): i32 {
  const columns = matrix.columns;
  const values = matrix.values;
  const targets = output.columns;
  const weights = output.values;
  let at = output.first;
  for (let row = start; row < end; row++) {
    const last = matrix.starts[row + 1];
    if (at + last - matrix.starts[row] >= output.limit) return -1;
    if (aggregates[row] >= 0) {
      const first = at++;
      const threshold = thresholds[row];
      targets[first] = aggregates[row];
      weights[first] = 0;
      let diagonal: f64 = 0;
      let strong: f64 = 0;
      for (let entry = matrix.starts[row]; entry < last; entry++) {
        const coupling = -values[entry];
        const target = aggregates[columns[entry]];
        if (coupling < threshold) {
          diagonal -= coupling;
          continue;
        }
        strong += coupling;
        if (target < 0) continue;
        let place = first;
        targets[at] = target;
        weights[at] = 0;
        while (targets[place] != target) place++;
        weights[place] += coupling;
        at += <i32>(place == at);
      }
      const factor = damping / (max(diagonal, strong) + strong);
      for (let place = first; place < at; place++) weights[place] *= factor;
      weights[first] += 1 - factor * diagonal;
    }
    output.starts[row + 1] = at;
  }
  return at;
}

/**
 * Drops from a prolongation the rows of unknowns that are not coupled, and the coarse functions that such an unknown
 * equals, which a Dirichlet condition has fixed. `fixed` are zeros. Returns the number of entries left.
 */
export function dropUncoupled(prolongation: Rows, count: i32, coupled: usize, fixed: usize): i32 {
  const starts = prolongation.starts;
  const columns = prolongation.columns;
  const values = prolongation.values;
  for (let row = 0; row < count; row++) {
    if (!load<u8>(coupled + row) && starts[row + 1] == starts[row] + 1) store<u8>(fixed + columns[starts[row]], 1);
  }
  let at = 0;
  for (let row = 0, entry = 0; row < count; row++) {
    for (const last = starts[row + 1]; entry < last; entry++) {
      const column = columns[entry];
      columns[at] = column;
      values[at] = values[entry];
      at += load<u8>(coupled + row) & (load<u8>(fixed + column) ^ 1);
    }
    starts[row + 1] = at;
  }
  return at;
}
