// Compressed sparse rows, and what a kernel needs to write them.
import { Doubles, Floats, Ints } from "../../direct/wasm/arrays";

/** The build sets SINGLE, which halves the bytes of a stored value. Arithmetic and vectors are always double. */
@unmanaged
export class Reals {
  @inline @operator("[]") get(index: i32): f64 {
    return SINGLE ? <f64>changetype<Floats>(this)[index] : changetype<Doubles>(this)[index];
  }
  @inline @operator("[]=") set(index: i32, value: f64): void {
    if (SINGLE) changetype<Floats>(this)[index] = <f32>value;
    else changetype<Doubles>(this)[index] = value;
  }

  @inline from(index: i32): Reals {
    return changetype<Reals>(changetype<usize>(this) + (index << (SINGLE ? 2 : 3)));
  }

  /** The sum of these entries times those of x in their columns. Unrolled, since each round checks for interrupts. */
  @inline gather(columns: Ints, first: i32, end: i32, x: Doubles): f64 {
    let sum: f64 = 0;
    let entry = first;
    for (; entry + 3 < end; entry += 4) {
      const own = this.from(entry);
      const place = columns.at(entry);
      const early = own[0] * x[load<i32>(place)] + own[1] * x[load<i32>(place, 4)];
      sum += early + (own[2] * x[load<i32>(place, 8)] + own[3] * x[load<i32>(place, 12)]);
    }
    if (entry + 1 < end) {
      const own = this.from(entry);
      const place = columns.at(entry);
      sum += own[0] * x[load<i32>(place)] + own[1] * x[load<i32>(place, 4)];
      entry += 2;
    }
    return entry < end ? sum + this[entry] * x[columns[entry]] : sum;
  }

  /** Adds these entries times `factor` to y in their columns. */
  @inline scatter(columns: Ints, first: i32, end: i32, factor: f64, y: Doubles): void {
    let entry = first;
    for (; entry + 3 < end; entry += 4) {
      const own = this.from(entry);
      const place = columns.at(entry);
      y.add(load<i32>(place), factor * own[0]);
      y.add(load<i32>(place, 4), factor * own[1]);
      y.add(load<i32>(place, 8), factor * own[2]);
      y.add(load<i32>(place, 12), factor * own[3]);
    }
    if (entry + 1 < end) {
      const own = this.from(entry);
      const place = columns.at(entry);
      y.add(load<i32>(place), factor * own[0]);
      y.add(load<i32>(place, 4), factor * own[1]);
      entry += 2;
    }
    if (entry < end) y.add(columns[entry], factor * this[entry]);
  }
}

/** Columns are in no order. */
@unmanaged
export class Rows {
  starts: Ints = changetype<Ints>(0);
  columns: Ints = changetype<Ints>(0);
  values: Reals = changetype<Reals>(0);

  /** Whether a row holds nothing but its diagonal. */
  @inline isAlone(row: i32): bool {
    return this.starts[row + 1] == this.starts[row] + 1 && this.columns[this.starts[row]] == row;
  }
}

/** One thread's stretch of rows in the making. A kernel returns the entry where it ended, or -1 if it reached `limit`. */
@unmanaged
export class Output extends Rows {
  first: i32 = 0;
  limit: i32 = 0;
}

/** Sums up one sparse row at a time. It starts out as zeros, and no branch depends on whether a column is new. */
@unmanaged
export class Accumulator {
  sums: Doubles = changetype<Doubles>(0);
  marks: Ints = changetype<Ints>(0);
  list: Ints = changetype<Ints>(0);

  /** Adds a multiple of one row of a matrix. `mark` is positive and new for each sum. Returns the new length of the list. */
  @inline add(length: i32, mark: i32, factor: f64, matrix: Rows, row: i32): i32 {
    const sums = this.sums;
    const marks = this.marks;
    const list = this.list;
    const columns = matrix.columns;
    const values = matrix.values;
    for (let entry = matrix.starts[row], end = matrix.starts[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      sums.add(column, factor * values[entry]);
      list[length] = column;
      length += <i32>(marks[column] != mark);
      marks[column] = mark;
    }
    return length;
  }

  /** Moves the sum to the output, without its zeros. */
  @inline flush(length: i32, output: Output, at: i32, row: i32): i32 {
    if (at + length > output.limit) return -1;
    const sums = this.sums;
    const list = this.list;
    const columns = output.columns;
    const values = output.values;
    for (let k = 0; k < length; k++) {
      const column = list[k];
      const value = sums[column];
      sums[column] = 0;
      columns[at] = column;
      values[at] = value;
      at += <i32>(value != 0);
    }
    output.starts[row + 1] = at;
    return at;
  }
}
