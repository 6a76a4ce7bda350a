// Shares the update of one large front, in shared WebAssembly memory, among the threads.
import type { Kernels, PanelUpdate } from "../linalg/direct/workspace.js";
import { awaitChange } from "./workers/board.js";

/** Slots of the board. UNCLAIMED is negative once no more updates will come. */
const UNCLAIMED = 0;
const FINISHED = 1;
const CHUNKS = 2;
const UPDATE = 3;
const BOARD_LENGTH = UPDATE + 8;
const MIN_COLUMNS = 256;

export const createBoard = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * BOARD_LENGTH));

/** Does `meanwhile`, and the update with whatever help there is. */
export function shareUpdate(
  board: Int32Array,
  kernels: Kernels,
  threads: number,
  update: PanelUpdate,
  meanwhile: () => void,
): void {
  const [, height, , , , , , first] = update;
  const columns = height - first;
  const chunks = columns < MIN_COLUMNS ? 1 : Math.min(12 * threads, columns >> 5);
  board.set(update, UPDATE);
  board[CHUNKS] = chunks;
  board[FINISHED] = 0;
  Atomics.store(board, UNCLAIMED, chunks);
  if (chunks > 1) Atomics.notify(board, UNCLAIMED);
  try {
    meanwhile();
  } finally {
    takeChunks(board, kernels);
    for (let finished; (finished = Atomics.load(board, FINISHED)) < chunks;) awaitChange(board, FINISHED, finished);
  }
}

export function closeBoard(board: Int32Array): void {
  Atomics.store(board, UNCLAIMED, -1);
  Atomics.notify(board, UNCLAIMED);
}

/** A worker's part, until the board is closed. */
export function helpWithUpdates(board: Int32Array, kernels: Kernels): void {
  while (Atomics.load(board, UNCLAIMED) >= 0) {
    takeChunks(board, kernels);
    awaitChange(board, UNCLAIMED, 0);
  }
}

function takeChunks(board: Int32Array, kernels: Kernels): void {
  for (let left; (left = Atomics.load(board, UNCLAIMED)) > 0;) {
    if (Atomics.compareExchange(board, UNCLAIMED, left, left - 1) !== left) continue;
    // The update stays on the board while a claimed chunk is unfinished.
    const chunks = board[CHUNKS];
    const update = [...board.subarray(UPDATE)] as PanelUpdate;
    const [, height, , , , , , first] = update;
    const edge = (chunk: number): number => first + 4 * Math.floor((chunk * (height - first)) / (4 * chunks));
    kernels.updateFront(...update, edge(chunks - left), edge(chunks - left + 1));
    if (Atomics.add(board, FINISHED, 1) === chunks - 1) Atomics.notify(board, FINISHED);
  }
}
