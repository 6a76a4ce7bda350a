// A square matrix stored by its lower triangle: each row holds the entries left of the diagonal, and last half of the
// diagonal. `upper` holds the mirrored entries in the same places, and is the same array for a symmetric matrix.
// Reading an entry once for both of its uses halves the traffic of products and of Gauss-Seidel sweeps.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { Accumulator, Output, Reals, Rows } from "./rows";

/** From whole rows. Where `transposed` is given, its entries get places too. */
export function lowerTriangle(
  start: i32,
  end: i32,
  output: Output,
  seen: Accumulator,
  matrix: Rows,
  transposed: Rows,
): i32 {
  const starts = matrix.starts;
  const columns = matrix.columns;
  const values = matrix.values;
  const kept = output.columns;
  const lower = output.values;
  let at = output.first;
  for (let row = start; row < end; row++) {
    const first = at;
    if (at + starts[row + 1] - starts[row] >= output.limit) return -1;
    let diagonal: f64 = 0;
    for (let entry = starts[row], last = starts[row + 1]; entry < last; entry++) {
      const column = columns[entry];
      const value = values[entry];
      kept[at] = column;
      lower[at] = value;
      at += <i32>(column < row);
      diagonal += value * <f64>(<i32>(column == row));
    }
    if (changetype<usize>(transposed)) {
      for (let entry = first; entry < at; entry++) seen.marks[kept[entry]] = row + 1;
      for (let entry = transposed.starts[row], last = transposed.starts[row + 1]; entry < last; entry++) {
        const column = transposed.columns[entry];
        if (column >= row || seen.marks[column] == row + 1) continue;
        if (at + 1 >= output.limit) return -1;
        kept[at] = column;
        lower[at++] = 0;
      }
    }
    kept[at] = row;
    lower[at++] = 0.5 * diagonal;
    output.starts[row + 1] = at;
  }
  return at;
}

export function fillUpper(
  start: i32,
  end: i32,
  spread: Accumulator,
  lower: Rows,
  transposed: Rows,
  upper: Reals,
): void {
  const sums = spread.sums;
  for (let row = start; row < end; row++) {
    const first = transposed.starts[row];
    const last = transposed.starts[row + 1];
    for (let entry = first; entry < last; entry++) sums[transposed.columns[entry]] = transposed.values[entry];
    for (let entry = lower.starts[row]; entry < lower.starts[row + 1]; entry++)
      upper[entry] = sums[lower.columns[entry]];
    for (let entry = first; entry < last; entry++) sums[transposed.columns[entry]] = 0;
  }
}

/**
 * Marks with 1 the unknowns that are coupled to others, and gives the rest a positive diagonal. Returns how many of the
 * first kind have a diagonal that is not positive.
 */
export function findCoupled(lower: Rows, count: i32, coupled: usize): i32 {
  const starts = lower.starts;
  const columns = lower.columns;
  for (let row = 0; row < count; row++) {
    const last = starts[row + 1] - 1;
    store<u8>(coupled + row, <u8>(last > starts[row]));
    for (let entry = starts[row]; entry < last; entry++) store<u8>(coupled + columns[entry], 1);
  }
  let faults = 0;
  for (let row = 0; row < count; row++) {
    const diagonal = lower.values[starts[row + 1] - 1];
    if (diagonal > 0) continue;
    if (load<u8>(coupled + row)) faults++;
    else lower.values[starts[row + 1] - 1] = diagonal < 0 ? -diagonal : 0.5;
  }
  return faults;
}

export function invertDiagonal(start: i32, end: i32, lower: Rows, inverses: Doubles): void {
  for (let row = start; row < end; row++) inverses[row] = 0.5 / lower.values[lower.starts[row + 1] - 1];
}

export function multiplyTriangle(start: i32, end: i32, lower: Rows, upper: Reals, x: Doubles, y: Doubles): void {
  const starts = lower.starts;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = start, first = starts[start]; row < end; row++) {
    const last = starts[row + 1] - 1;
    const own = x[row];
    let sum = 2 * values[last] * own;
    if (values != upper) {
      sum += values.gather(columns, first, last, x);
      upper.scatter(columns, first, last, own, y);
    } else {
      // An entry is read once for both of its uses.
      let entry = first;
      for (; entry + 1 < last; entry += 2) {
        const early = load<i32>(columns.at(entry));
        const late = load<i32>(columns.at(entry), 4);
        const pair = values.from(entry);
        const earlyValue = pair[0];
        const lateValue = pair[1];
        sum += earlyValue * x[early] + lateValue * x[late];
        y.add(early, own * earlyValue);
        y.add(late, own * lateValue);
      }
      if (entry < last) {
        sum += values[entry] * x[columns[entry]];
        y.add(columns[entry], own * values[entry]);
      }
    }
    y[row] = sum;
    first = last + 1;
  }
}

/** A Gauss-Seidel sweep from x = 0, and the residual that it leaves. */
export function sweepForward(
  start: i32,
  end: i32,
  lower: Rows,
  upper: Reals,
  b: Doubles,
  x: Doubles,
  residual: Doubles,
): void {
  const starts = lower.starts;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = start, first = starts[start]; row < end; row++) {
    const last = starts[row + 1] - 1;
    const sum = (b[row] - values.gather(columns, first, last, x)) * (0.5 / values[last]);
    x[row] = sum;
    residual[row] = 0;
    upper.scatter(columns, first, last, -sum, residual);
    first = last + 1;
  }
}

/** A Gauss-Seidel sweep in the other direction, from any x. It overwrites b. */
export function sweepBackward(start: i32, end: i32, lower: Rows, upper: Reals, b: Doubles, x: Doubles): void {
  const starts = lower.starts;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = end - 1, last = starts[end] - 1; row >= start; row--) {
    const first = starts[row];
    const sum = (b[row] - values.gather(columns, first, last, x)) * (0.5 / values[last]);
    x[row] = sum;
    upper.scatter(columns, first, last, -sum, b);
    last = first - 1;
  }
}

/** An entry and its mirror image that join the rows of two threads. */
@unmanaged
class Link {
  row: i32 = 0;
  column: i32 = 0;
  lower: f64 = 0;
  upper: f64 = 0;
}

const linkAt = (links: usize, index: i32): Link => changetype<Link>(links + index * offsetof<Link>());

function setLink(link: Link, row: i32, column: i32, lower: f64, upper: f64): void {
  link.row = row;
  link.column = column;
  link.lower = lower;
  link.upper = upper;
}

/** The entries of these rows that lie left of the first. */
export function countLinks(start: i32, end: i32, lower: Rows): i32 {
  const columns = lower.columns;
  let count = 0;
  if (start == 0) return 0;
  for (let entry = lower.starts[start], last = lower.starts[end]; entry < last; entry++) {
    count += <i32>(columns[entry] < start);
  }
  return count;
}

/**
 * Moves the entries that join different parts to `links`, and returns their number. Sweeps treat them as Jacobi would,
 * so where they outweigh a diagonal it is raised, and a link takes the excess off again. `sums` are zeros.
 */
export function detachLinks(lower: Rows, upper: Reals, bounds: Ints, parts: i32, links: usize, sums: Doubles): i32 {
  const starts = lower.starts;
  const columns = lower.columns;
  const values = lower.values;
  let count = 0;
  let at = starts[bounds[1]];
  for (let part = 1, entry = at; part < parts; part++) {
    for (let first = bounds[part], row = first; row < bounds[part + 1]; row++) {
      for (const last = starts[row + 1]; entry < last; entry++) {
        const column = columns[entry];
        const below = values[entry];
        const above = upper[entry];
        if (column < first) {
          setLink(linkAt(links, count++), row, column, below, above);
          sums[row] += abs(below);
          sums[column] += abs(above);
        } else {
          columns[at] = column;
          upper[at] = above;
          values[at++] = below;
        }
      }
      starts[row + 1] = at;
    }
  }
  for (let row = 0; row < bounds[parts]; row++) {
    if (sums[row] == 0) continue;
    const last = starts[row + 1] - 1;
    const half = values[last];
    if (sums[row] <= 1.5 * half) continue;
    values[last] = sums[row] / 1.5;
    setLink(linkAt(links, count++), row, row, half - values[last], half - values[last]);
  }
  return count;
}

export function multiplyLinks(links: usize, count: i32, factor: f64, x: Doubles, y: Doubles): void {
  for (let index = 0; index < count; index++) {
    const link = linkAt(links, index);
    y[link.row] += factor * link.lower * x[link.column];
    y[link.column] += factor * link.upper * x[link.row];
  }
}
