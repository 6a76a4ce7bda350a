// Matrix products on panels. A panel is stored in strips of four rows: a strip holds its four entries of column 0, then
// those of column 1, and so on for `width` columns. Fronts are padded with zeros to whole strips, so no loop has an edge.
import { Doubles } from "./arrays";

/** Rows of a panel that stay in the second-level cache while the columns of the front pass by. */
const ROW_BLOCK = 384;

/** sum - a * b */
export function minusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

/** The index of a row's entry in column 0; its entries in the next columns follow at steps of 4. */
export function panelRow(row: i32, width: i32): i32 {
  return (row & ~3) * width + (row & 3);
}

/** target = source - panel * factors on the rows [start, end), which are whole strips. `factors` is a row of a panel. */
export function subtractColumns(
  target: Doubles,
  source: Doubles,
  panel: Doubles,
  factors: usize,
  width: i32,
  depth: i32,
  start: i32,
  end: i32,
): void {
  const stride = width << 5;
  const stop = factors + (depth << 5);
  let row = start;
  for (; row + 8 <= end; row += 8) {
    const from = source.at(row);
    let s0 = v128.load(from);
    let s1 = v128.load(from, 16);
    let s2 = v128.load(from, 32);
    let s3 = v128.load(from, 48);
    for (let a = panel.at(row * width), b = factors; b != stop; a += 32, b += 32) {
      const factor = v128.load64_splat(b);
      s0 = minusProduct(s0, v128.load(a), factor);
      s1 = minusProduct(s1, v128.load(a, 16), factor);
      s2 = minusProduct(s2, v128.load(a + stride), factor);
      s3 = minusProduct(s3, v128.load(a + stride, 16), factor);
    }
    const to = target.at(row);
    v128.store(to, s0);
    v128.store(to, s1, 16);
    v128.store(to, s2, 32);
    v128.store(to, s3, 48);
  }
  if (row == end) return;
  let s0 = v128.load(source.at(row));
  let s1 = v128.load(source.at(row), 16);
  for (let a = panel.at(row * width), b = factors; b != stop; a += 32, b += 32) {
    const factor = v128.load64_splat(b);
    s0 = minusProduct(s0, v128.load(a), factor);
    s1 = minusProduct(s1, v128.load(a, 16), factor);
  }
  v128.store(target.at(row), s0);
  v128.store(target.at(row), s1, 16);
}

/**
 * front -= lower * transpose(upper), for the columns [firstColumn, endColumn) and the rows from `firstRow` on, all whole
 * strips. A symmetric front is updated only from the diagonal tiles down.
 */
export function updateFront(
  front: Doubles,
  height: i32,
  lower: Doubles,
  upper: Doubles,
  width: i32,
  depth: i32,
  symmetric: bool,
  firstRow: i32,
  firstColumn: i32,
  endColumn: i32,
): void {
  for (let block = symmetric ? firstColumn : firstRow; block < height; block += ROW_BLOCK) {
    const blockEnd = min(block + ROW_BLOCK, height);
    for (let column = firstColumn; column < endColumn; column += 4) {
      const row = symmetric ? max(block, column) : block;
      if (row >= blockEnd) break;
      const target = front.at(column * height + row);
      updateStrip(
        target,
        target + ((blockEnd - row) << 3),
        height << 3,
        lower.at(row * width),
        upper.at(column * width),
        width << 5,
        depth << 5,
      );
    }
  }
}

/** Four columns of the front, one 4 x 4 tile at a time. All arguments count bytes. */
function updateStrip(
  start: usize,
  end: usize,
  step: usize,
  lower: usize,
  upper: usize,
  stride: usize,
  length: usize,
): void {
  const stop = upper + length;
  for (let tile = start; tile != end; tile += 32, lower += stride) {
    let s0 = f64x2.splat(0);
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    let s2 = s0;
    let t2 = s0;
    let s3 = s0;
    let t3 = s0;
    let a = lower;
    let b = upper;
    do {
      const top = v128.load(a);
      const bottom = v128.load(a, 16);
      let factor = v128.load64_splat(b);
      s0 = minusProduct(s0, top, factor);
      t0 = minusProduct(t0, bottom, factor);
      factor = v128.load64_splat(b, 8);
      s1 = minusProduct(s1, top, factor);
      t1 = minusProduct(t1, bottom, factor);
      factor = v128.load64_splat(b, 16);
      s2 = minusProduct(s2, top, factor);
      t2 = minusProduct(t2, bottom, factor);
      factor = v128.load64_splat(b, 24);
      s3 = minusProduct(s3, top, factor);
      t3 = minusProduct(t3, bottom, factor);
      a += 32;
      b += 32;
    } while (b != stop);
    addFour(tile, s0, t0);
    addFour(tile + step, s1, t1);
    addFour(tile + 2 * step, s2, t2);
    addFour(tile + 3 * step, s3, t3);
  }
}

function addFour(target: usize, top: v128, bottom: v128): void {
  v128.store(target, f64x2.add(v128.load(target), top));
  v128.store(target, f64x2.add(v128.load(target, 16), bottom), 16);
}
