// Multiplies the factors of a run of cells with the tables that they share, and adds the results to a matrix or a vector.
// ../batches.ts writes the records. All addresses and strides count bytes.
import { Ints } from "../../linalg/direct/wasm/arrays";

@unmanaged
class Product {
  /** How many factors a cell has for it, and where each lies among the cell's. */
  depth: i32 = 0;
  places: usize = 0;
  /** As `[entry / 4][factor][entry % 4]`, with the entries of the block row by row. */
  table: usize = 0;
  rows: i32 = 0;
  columns: i32 = 0;
  /** Where the test nodes of the run lie, from the start of its own memory. */
  nodes: usize = 0;
  /** A vector's entry is `shift + node * blocks`. A matrix has no `blocks`, but the members of a placement. */
  shift: i32 = 0;
  blocks: i32 = 0;
  firsts: usize = 0;
  steps: usize = 0;
  stepBytes: i32 = 0;
}

/** Four cells and four entries at a time. The cells' results are `length` apart. */
function multiply(product: Product, factors: usize, stride: usize, results: usize, length: usize): void {
  const places = product.places;
  const stop = places + (product.depth << 2);
  let table = product.table;
  for (let to = results, end = results + length; to != end; to += 32) {
    let s0 = f64x2.splat(0);
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    let s2 = s0;
    let t2 = s0;
    let s3 = s0;
    let t3 = s0;
    let place = places;
    do {
      const early = v128.load(table);
      const late = v128.load(table, 16);
      const from = factors + load<usize>(place);
      let factor = v128.load64_splat(from);
      s0 = f64x2.add(s0, f64x2.mul(early, factor));
      t0 = f64x2.add(t0, f64x2.mul(late, factor));
      factor = v128.load64_splat(from + stride);
      s1 = f64x2.add(s1, f64x2.mul(early, factor));
      t1 = f64x2.add(t1, f64x2.mul(late, factor));
      factor = v128.load64_splat(from + 2 * stride);
      s2 = f64x2.add(s2, f64x2.mul(early, factor));
      t2 = f64x2.add(t2, f64x2.mul(late, factor));
      factor = v128.load64_splat(from + 3 * stride);
      s3 = f64x2.add(s3, f64x2.mul(early, factor));
      t3 = f64x2.add(t3, f64x2.mul(late, factor));
      table += 32;
      place += 4;
    } while (place != stop);
    storePair(to, s0, t0);
    storePair(to + length, s1, t1);
    storePair(to + 2 * length, s2, t2);
    storePair(to + 3 * length, s3, t3);
  }
}

function storePair(to: usize, early: v128, late: v128): void {
  v128.store(to, early);
  v128.store(to, late, 16);
}

function add(to: usize, value: f64): void {
  store<f64>(to, load<f64>(to) + value);
}

function addToMatrix<Step>(product: Product, entity: i32, nodes: usize, from: usize, target: usize): void {
  const width = product.columns * sizeof<Step>();
  const firsts = changetype<Ints>(product.firsts);
  let step = product.steps + entity * product.rows * width;
  target += product.shift << 3;
  for (const end = nodes + (product.rows << 2); nodes != end; nodes += 4) {
    const row = target + (firsts[load<i32>(nodes)] << 3);
    const last = step + width;
    for (; step + sizeof<Step>() < last; step += 2 * sizeof<Step>(), from += 16) {
      add(row + ((<usize>load<Step>(step)) << 3), load<f64>(from));
      add(row + ((<usize>load<Step>(step, sizeof<Step>())) << 3), load<f64>(from, 8));
    }
    if (step == last) continue;
    add(row + ((<usize>load<Step>(step)) << 3), load<f64>(from));
    step = last;
    from += 8;
  }
}

function addToVector(product: Product, nodes: usize, from: usize, target: usize): void {
  const stride = product.blocks << 3;
  target += product.shift << 3;
  for (const end = nodes + (product.rows << 2); nodes != end; nodes += 4, from += 8)
    add(target + load<i32>(nodes) * stride, load<f64>(from));
}

/** The run's own memory starts with its factors, for a whole number of fours. `results` is scratch within it. */
export function addProducts(
  start: i32,
  end: i32,
  own: usize,
  stride: usize,
  results: usize,
  products: usize,
  count: i32,
  target: usize,
): void {
  for (let first = start; first < end; first += 4) {
    for (let index = 0; index < count; index++) {
      const product = changetype<Product>(products + index * offsetof<Product>());
      const length = ((product.rows * product.columns + 3) & ~3) << 3;
      multiply(product, own + (first - start) * stride, stride, own + results, length);
      for (let entity = first, from = own + results; entity < min(end, first + 4); entity++, from += length) {
        const nodes = own + product.nodes + (((entity - start) * product.rows) << 2);
        if (product.blocks > 0) addToVector(product, nodes, from, target);
        else if (product.stepBytes == 1) addToMatrix<u8>(product, entity, nodes, from, target);
        else if (product.stepBytes == 2) addToMatrix<u16>(product, entity, nodes, from, target);
        else addToMatrix<u32>(product, entity, nodes, from, target);
      }
    }
  }
}
