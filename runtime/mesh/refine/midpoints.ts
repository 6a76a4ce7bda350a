import { mixHash, withRoom } from "../arrays.js";

/** The new vertices of a refinement, numbered after the old ones and found by the edge that they halve. */
export class Midpoints {
  private count = 0;
  private pairs = new Int32Array(512);
  private table = new Int32Array(1024);
  /** 1 for each vertex at the end of a halved edge, which spares most searches. */
  private touched: Uint8Array;

  constructor(private readonly oldCount: number) {
    this.touched = new Uint8Array(oldCount);
  }

  /** The two ends of each midpoint's edge. */
  get ends(): Int32Array {
    return this.pairs.subarray(0, 2 * this.count);
  }

  /** The midpoint of an edge, or -1 if it is whole. */
  find(a: number, b: number): number {
    if (this.touched[a] === 0 || this.touched[b] === 0) return -1;
    const entry = this.table[this.slotOf(Math.min(a, b), Math.max(a, b))];
    return entry === 0 ? -1 : this.oldCount + entry - 1;
  }

  /** Halves an edge that is whole. */
  add(a: number, b: number): number {
    const index = this.count++;
    this.pairs = withRoom(this.pairs, 2 * this.count);
    this.pairs[2 * index] = Math.min(a, b);
    this.pairs[2 * index + 1] = Math.max(a, b);
    this.touched = withRoom(this.touched, this.oldCount + this.count);
    this.touched[a] = this.touched[b] = 1;
    const grows = 2 * this.count > this.table.length;
    if (grows) this.table = new Int32Array(4 * this.table.length);
    for (let entry = grows ? 0 : index; entry <= index; entry++) {
      this.table[this.slotOf(this.pairs[2 * entry], this.pairs[2 * entry + 1])] = entry + 1;
    }
    return this.oldCount + index;
  }

  private slotOf(low: number, high: number): number {
    const { table, pairs } = this;
    let slot = mixHash(mixHash(0, low), high) & (table.length - 1);
    while (table[slot] !== 0 && (pairs[2 * table[slot] - 2] !== low || pairs[2 * table[slot] - 1] !== high)) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }
}
