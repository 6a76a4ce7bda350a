import { advised } from "../allocation.js";

/** Larger than any batch of records. Pages that are never written take no memory. */
export const SLAB_BYTES = 2 ** 25;

/** The memory that holds finished factors, outside WebAssembly. Threads claim slabs through the shared counter. */
export interface Slabs {
  readonly buffers: Uint8Array[];
  readonly claimed: Int32Array;
  /** Whether the factors will fill much of a slab. */
  readonly large: boolean;
}

/** Appends one thread's batches of records to the slabs. */
export class FactorStore {
  private free: Uint8Array = new Uint8Array(0);

  constructor(private readonly slabs: Slabs) {}

  keep(batch: Uint8Array): Uint8Array {
    if (batch.length > this.free.length) {
      const { buffers, claimed } = this.slabs;
      const Buffer = claimed.buffer instanceof ArrayBuffer ? ArrayBuffer : SharedArrayBuffer;
      this.free = buffers[Atomics.add(claimed, 0, 1)] ??= new Uint8Array(new Buffer(SLAB_BYTES));
      if (this.slabs.large) advised(this.free.buffer);
    }
    const kept = this.free.subarray(0, batch.length);
    kept.set(batch);
    this.free = this.free.subarray(batch.length);
    return kept;
  }
}
