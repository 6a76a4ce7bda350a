// The solver's large arrays are made here, so that a platform can advise the system before they are first written.

type Advice = (buffer: ArrayBufferLike, length?: number) => void;
let advice: Advice | undefined;

export function setAllocationAdvice(advise: Advice): void {
  advice = advise;
}

/** `length` may reach beyond the buffer, into the addresses that a WebAssembly memory keeps for growing. */
export function advised<Buffer extends ArrayBufferLike>(buffer: Buffer, length?: number): Buffer {
  advice?.(buffer, length);
  return buffer;
}

export const newInts = (length: number): Int32Array => new Int32Array(advised(new ArrayBuffer(4 * length)));
export const newDoubles = (length: number): Float64Array => new Float64Array(advised(new ArrayBuffer(8 * length)));
