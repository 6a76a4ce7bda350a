// Matrix products on panels. A panel is stored in strips of rows: a strip holds its entries of column 0, then those of
// column 1, and so on for `width` columns. Fronts are padded with zeros to whole strips, so no loop has an edge.
import { Lanes, Reals, SHIFT, single, STRIP } from "./reals";

/** Rows of a panel that stay in the second-level cache while the columns of the front pass by. */
const ROW_BLOCK = 384;

/** The index of a row's entry in column 0; its entries in the next columns follow a strip apart. */
export function panelRow(row: i32, width: i32): i32 {
  return (row & -STRIP) * width + (row & (STRIP - 1));
}

/** target = source - panel * factors on the rows [start, end), which are whole strips. `factors` is a row of a panel. */
export function subtractColumns(
  target: Reals,
  source: Reals,
  panel: Reals,
  factors: usize,
  width: i32,
  depth: i32,
  start: i32,
  end: i32,
): void {
  const stride = width << 5;
  const stop = factors + (depth << 5);
  let row = start;
  for (; row + 2 * STRIP <= end; row += 2 * STRIP) {
    const from = source.at(row);
    let s0 = v128.load(from);
    let s1 = v128.load(from, 16);
    let s2 = v128.load(from, 32);
    let s3 = v128.load(from, 48);
    for (let a = panel.at(row * width), b = factors; b != stop; a += 32, b += 32) {
      const factor = Lanes.loadSplat(b);
      s0 = Lanes.minusProduct(s0, v128.load(a), factor);
      s1 = Lanes.minusProduct(s1, v128.load(a, 16), factor);
      s2 = Lanes.minusProduct(s2, v128.load(a + stride), factor);
      s3 = Lanes.minusProduct(s3, v128.load(a + stride, 16), factor);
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
    const factor = Lanes.loadSplat(b);
    s0 = Lanes.minusProduct(s0, v128.load(a), factor);
    s1 = Lanes.minusProduct(s1, v128.load(a, 16), factor);
  }
  v128.store(target.at(row), s0);
  v128.store(target.at(row), s1, 16);
}

/**
 * front -= lower * transpose(upper), for the columns [firstColumn, endColumn) and the rows from `firstRow` on, all whole
 * strips. A symmetric front is updated only from the diagonal tiles down.
 */
export function updateFront(
  front: Reals,
  height: i32,
  lower: Reals,
  upper: Reals,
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
      const row = symmetric ? max(block, column & -STRIP) : block;
      if (row >= blockEnd) break;
      const target = front.at(column * height + row);
      updateStrip(
        target,
        target + ((blockEnd - row) << SHIFT),
        height << SHIFT,
        lower.at(row * width),
        upper.at(panelRow(column, width)),
        width << 5,
        depth << 5,
      );
    }
  }
}

/** Copies the rows of a panel from `firstRow` on into plain columns, `height` apart, as a BLAS takes them. */
export function unpackPanel(columns: Reals, panel: Reals, width: i32, depth: i32, firstRow: i32, height: i32): void {
  const step = height << SHIFT;
  for (let row = firstRow; row < height; row += STRIP) {
    const start = panel.at(row * width);
    for (let from = start, end = start + (depth << 5), to = columns.at(row); from != end; from += 32, to += step) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
  }
}

/** Four columns of the front, one strip at a time. All arguments count bytes. */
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
      let factor = Lanes.loadSplat(b);
      s0 = Lanes.minusProduct(s0, top, factor);
      t0 = Lanes.minusProduct(t0, bottom, factor);
      factor = single ? v128.load32_splat(b, 4) : v128.load64_splat(b, 8);
      s1 = Lanes.minusProduct(s1, top, factor);
      t1 = Lanes.minusProduct(t1, bottom, factor);
      factor = single ? v128.load32_splat(b, 8) : v128.load64_splat(b, 16);
      s2 = Lanes.minusProduct(s2, top, factor);
      t2 = Lanes.minusProduct(t2, bottom, factor);
      factor = single ? v128.load32_splat(b, 12) : v128.load64_splat(b, 24);
      s3 = Lanes.minusProduct(s3, top, factor);
      t3 = Lanes.minusProduct(t3, bottom, factor);
      a += 32;
      b += 32;
    } while (b != stop);
    addStrip(tile, s0, t0);
    addStrip(tile + step, s1, t1);
    addStrip(tile + 2 * step, s2, t2);
    addStrip(tile + 3 * step, s3, t3);
  }
}

function addStrip(target: usize, top: v128, bottom: v128): void {
  v128.store(target, Lanes.add(v128.load(target), top));
  v128.store(target, Lanes.add(v128.load(target, 16), bottom), 16);
}
