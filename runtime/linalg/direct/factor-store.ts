import { advised } from "../allocation.js";

/** Larger than any batch of records. Pages that are never written take no memory. */
export const SLAB_BYTES = 2 ** 25;

/** The memory that holds finished factors. Threads claim it through the shared counters. */
export interface Slabs {
  /** Part of a WebAssembly memory, where substitution reads them in place. It is filled first. */
  readonly resident?: Uint8Array;
  readonly buffers: Uint8Array[];
  /** The number of buffers taken, and that of cache lines of the resident part. */
  readonly claimed: Int32Array;
  /** Whether the factors will fill much of a slab. */
  readonly large: boolean;
}

/** Records outside WebAssembly, or the addresses of resident ones. */
export type Batch = Uint8Array | { readonly start: number; readonly end: number };

/** Appends one thread's batches of records to the slabs. */
export class FactorStore {
  private free: Uint8Array = new Uint8Array(0);

  constructor(private readonly slabs: Slabs) {}

  keep(batch: Uint8Array): Batch {
    const { resident, buffers, claimed } = this.slabs;
    if (resident && 64 * Atomics.load(claimed, 1) < resident.length) {
      const offset = 64 * Atomics.add(claimed, 1, Math.ceil(batch.length / 64));
      if (offset + batch.length <= resident.length) {
        resident.set(batch, offset);
        return { start: resident.byteOffset + offset, end: resident.byteOffset + offset + batch.length };
      }
    }
    if (batch.length > this.free.length) {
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
