// The update of a front after a panel of pivots, which is most of the arithmetic.
import type { Kernels, PanelUpdate } from "./workspace.js";

/** C -= A transpose(B), by a native library. The matrices lie in `memory` by columns, all `step` numbers apart. */
export type NativeProduct = (
  numberBytes: number,
  rows: number,
  columns: number,
  depth: number,
  a: number,
  b: number,
  c: number,
  step: number,
) => void;

/** Binds a native product to the addresses of one memory, until that grows. */
export type Blas = (memory: { readonly buffer: ArrayBufferLike }) => NativeProduct;

/** With `native`, the panels are plain columns, and the width is the size of the front. */
export interface Updater {
  readonly kernels: Kernels;
  readonly numberBytes: number;
  readonly native?: NativeProduct;
}

/**
 * The columns of one piece of an update. They do not depend on the number of threads, so that no digit does. A symmetric
 * piece wastes the triangle above its diagonal, and a narrow one makes the library pack the rows too often.
 */
export function pieceColumns([, height, , , , , symmetric, first]: PanelUpdate): number {
  const columns = height - first;
  if (!symmetric && columns < 768) return 768;
  return Math.min(256, Math.max(32, 16 * Math.round(Math.sqrt(columns) / 4)));
}

/** Updates the columns [start, end). */
export function updateColumns(
  { kernels, numberBytes, native }: Updater,
  update: PanelUpdate,
  start: number,
  end: number,
): void {
  const [front, height, lower, upper, width, depth, symmetric, first] = update;
  if (!native) return kernels.updateFront(front, height, lower, upper, width, depth, symmetric, first, start, end);
  const step = pieceColumns(update);
  for (let column = start; column < Math.min(end, width); column += step) {
    const row = symmetric ? column : first;
    const [a, b, c] = [
      lower + numberBytes * row,
      upper + numberBytes * column,
      front + numberBytes * (column * height + row),
    ];
    native(numberBytes, width - row, Math.min(step, width - column), depth, a, b, c, height);
  }
}
