// The cells' own copies of their unknowns, for hybridisation. `unknowns` lists `size` for each cell, the `fluxes` that
// cells may share first. A copy is a place in that list. Unknowns from `keptStart` to `keptEnd` belong to no cell.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { invertDense } from "./dense";
import { Accumulator, Output, Reals, Rows } from "./rows";

@unmanaged
class Cells {
  unknowns: Ints = changetype<Ints>(0);
  /** Each unknown's first copy and its second, or -1. */
  firsts: Ints = changetype<Ints>(0);
  seconds: Ints = changetype<Ints>(0);
  size: i32 = 0;
  fluxes: i32 = 0;
  keptStart: i32 = 0;
  keptEnd: i32 = 0;

  /** The place of an unknown among the `size` copies from `base` on, or a number outside that range. */
  @inline placeOf(unknown: i32, base: i32): u32 {
    const first = <u32>(this.firsts[unknown] - base);
    return first < <u32>this.size ? first : <u32>(this.seconds[unknown] - base);
  }
}

/** Fills in `firsts` and `seconds`, which hold -1. Returns false if an unknown has three copies. */
export function findCopies(cells: Cells, count: i32): bool {
  for (let copy = 0; copy < count * cells.size; copy++) {
    const unknown = cells.unknowns[copy];
    if (cells.firsts[unknown] < 0) cells.firsts[unknown] = copy;
    else if (cells.seconds[unknown] < 0) cells.seconds[unknown] = copy;
    else return false;
  }
  return true;
}

/**
 * The cell's matrix. An entry that two cells share is split: the first takes what it assembled, from `assembled`, and
 * the second the rest. `twins` is scratch. Returns false if a row reaches an unknown of no cell that it lies in.
 */
function gather(
  cells: Cells,
  cell: i32,
  matrix: Rows,
  assembled: Doubles,
  factor: f64,
  local: Doubles,
  twins: Ints,
): bool {
  const size = cells.size;
  const fluxes = cells.fluxes;
  const base = cell * size;
  for (let k = 0; k < size * size; k++) local[k] = 0;
  // The other copy of each unknown, and then its cell.
  for (let i = 0; i < size; i++) {
    const row = cells.unknowns[base + i];
    twins[i] = i >= fluxes || matrix.isAlone(row) ? -1 : cells.firsts[row] + cells.seconds[row] - base - i;
    twins[size + i] = twins[i] < 0 ? -1 : <i32>(<u32>twins[i] / <u32>size);
  }
  for (let i = 0; i < size; i++) {
    const row = cells.unknowns[base + i];
    const other = twins[size + i];
    for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; entry < last; entry++) {
      const column = matrix.columns[entry];
      const j = cells.placeOf(column, base);
      if (j < <u32>size) local[i * size + j] = matrix.values[entry];
      else if (cells.firsts[column] >= 0 && (other < 0 || cells.placeOf(column, other * size) >= <u32>size))
        return false;
    }
    for (let j = 0; j < fluxes && other >= 0; j++) {
      if (twins[size + j] != other) continue;
      const there = (other * fluxes + twins[i] - other * size) * fluxes + twins[j] - other * size;
      if (cell < other) local[i * size + j] = factor * assembled[(cell * fluxes + i) * fluxes + j];
      else local[i * size + j] -= factor * assembled[there];
    }
  }
  return true;
}

/** Scales the fluxes by their diagonal, and then the other rows and columns by their couplings to the fluxes. */
function equilibrate(local: Doubles, size: i32, fluxes: i32, rowScales: Doubles, columnScales: Doubles): void {
  for (let i = 0; i < fluxes; i++) rowScales[i] = columnScales[i] = 1 / sqrt(abs(local[i * size + i]));
  for (let i = fluxes; i < size; i++) {
    let inRow = sqrt(abs(local[i * size + i]));
    let inColumn = inRow;
    for (let j = 0; j < fluxes; j++) {
      inRow += abs(local[i * size + j]) * columnScales[j];
      inColumn += abs(local[j * size + i]) * rowScales[j];
    }
    rowScales[i] = 1 / inRow;
    columnScales[i] = 1 / inColumn;
  }
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) local[i * size + j] *= rowScales[i] * columnScales[j];
}

/**
 * Writes the inverses of the cells' matrices, one after another. `work` holds size × (size + 3) doubles.
 * Returns the smallest scaled pivot, or 0 if the cells are coupled in another way than by their fluxes.
 */
export function invertCells(
  start: i32,
  end: i32,
  work: Doubles,
  cells: Cells,
  matrix: Rows,
  assembled: Doubles,
  factor: f64,
  inverses: Reals,
): f64 {
  const size = cells.size;
  const rowScales = work.from(size * size);
  const columnScales = rowScales.from(size);
  const integers = changetype<Ints>(columnScales.at(size));
  let smallest: f64 = Infinity;
  for (let cell = start; cell < end; cell++) {
    if (!gather(cells, cell, matrix, assembled, factor, work, integers)) return 0;
    equilibrate(work, size, cells.fluxes, rowScales, columnScales);
    smallest = min(smallest, invertDense(work, size, integers));
    for (let i = 0, at = cell * size * size; i < size; i++) {
      for (let j = 0; j < size; j++) inverses[at++] = columnScales[i] * work[i * size + j] * rowScales[j];
    }
  }
  return smallest;
}

/** The equations that are left, in terms of the copies: a shared flux has no jump, and a kept unknown has its own row. */
export function constrainCopies(start: i32, end: i32, output: Output, cells: Cells, matrix: Rows): i32 {
  let at = output.first;
  for (let row = start; row < end; row++) {
    if (row >= cells.keptStart) {
      for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; entry < last; entry++) {
        if (cells.firsts[matrix.columns[entry]] < 0) continue;
        if (at == output.limit) return -1;
        output.columns[at] = cells.firsts[matrix.columns[entry]];
        output.values[at++] = matrix.values[entry];
      }
    } else if (cells.seconds[row] >= 0 && !matrix.isAlone(row)) {
      if (at + 2 > output.limit) return -1;
      output.columns[at] = cells.firsts[row];
      output.values[at++] = 1;
      output.columns[at] = cells.seconds[row];
      output.values[at++] = -1;
    }
    output.starts[row + 1] = at;
  }
  return at;
}

/** How the multipliers of the jumps and the kept unknowns enter the equations of the copies. */
export function loadCopies(start: i32, end: i32, output: Output, cells: Cells, matrix: Rows): i32 {
  const keptStart = cells.keptStart;
  const kept = cells.keptEnd - keptStart;
  let at = output.first;
  for (let copy = start; copy < end; copy++) {
    const row = cells.unknowns[copy];
    const isFirst = cells.firsts[row] == copy;
    if (at + 1 + matrix.starts[row + 1] - matrix.starts[row] > output.limit) return -1;
    if (cells.seconds[row] >= 0 && !matrix.isAlone(row)) {
      output.columns[at] = row;
      output.values[at++] = isFirst ? 1 : -1;
    }
    for (let entry = matrix.starts[row], last = matrix.starts[row + 1]; kept && isFirst && entry < last; entry++) {
      if (<u32>(matrix.columns[entry] - keptStart) >= <u32>kept) continue;
      output.columns[at] = matrix.columns[entry];
      output.values[at++] = matrix.values[entry];
    }
    output.starts[copy + 1] = at;
  }
  return at;
}

/** Constraints × inverses × loads. */
export function reduceCells(
  start: i32,
  end: i32,
  output: Output,
  sum: Accumulator,
  size: i32,
  constraints: Rows,
  inverses: Reals,
  loads: Rows,
): i32 {
  let at = output.first;
  for (let row = start; row < end && at >= 0; row++) {
    let length = 0;
    for (let entry = constraints.starts[row], last = constraints.starts[row + 1]; entry < last; entry++) {
      const copy = constraints.columns[entry];
      const first = copy - <i32>(<u32>copy % <u32>size);
      const factor = constraints.values[entry];
      for (let j = 0; j < size; j++)
        length = sum.add(length, row + 1, factor * inverses[copy * size + j], loads, first + j);
    }
    at = sum.flush(length, output, at, row);
  }
  return at;
}

export function solveCells(start: i32, end: i32, size: i32, inverses: Reals, load: Doubles, solution: Doubles): void {
  for (let first = start * size; first < end * size; first += size) {
    for (let copy = first; copy < first + size; copy++) {
      let sum: f64 = 0;
      for (let j = 0; j < size; j++) sum += inverses[copy * size + j] * load[first + j];
      solution[copy] = sum;
    }
  }
}

/** Gives the entries of a vector to their first copies. The other copies are zeros. */
export function toCopies(start: i32, end: i32, cells: Cells, vector: Doubles, copies: Doubles): void {
  for (let copy = start; copy < end; copy++) {
    const unknown = cells.unknowns[copy];
    copies[copy] = cells.firsts[unknown] == copy ? vector[unknown] : 0;
  }
}

/**
 * Takes each unknown of a cell from one of its copies: from the cell that resists the flux more. In the other it is a
 * small difference of large terms.
 */
export function fromCopies(
  start: i32,
  end: i32,
  cells: Cells,
  inverses: Reals,
  copies: Doubles,
  vector: Doubles,
): void {
  const size = cells.size;
  for (let unknown = start; unknown < end; unknown++) {
    const first = cells.firsts[unknown];
    const second = cells.seconds[unknown];
    if (first < 0) continue;
    vector[unknown] = copies[first];
    if (second < 0) continue;
    const own = abs(inverses[first * size + (first % size)]);
    if (4 * abs(inverses[second * size + (second % size)]) < own) vector[unknown] = copies[second];
  }
}
