// Shares the update of one large front, in shared WebAssembly memory, among the threads.
import { pieceColumns, updateColumns, type Updater } from "../linalg/direct/front-update.js";
import type { PanelUpdate } from "../linalg/direct/workspace.js";
import { awaitChange } from "./workers/board.js";

/** Slots of the board. UNCLAIMED is negative once no more updates will come. */
const UNCLAIMED = 0;
const FINISHED = 1;
const CHUNKS = 2;
const NATIVE = 3;
const UPDATE = 4;
const BOARD_LENGTH = UPDATE + 8;
const MIN_COLUMNS = 256;

export const createBoard = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * BOARD_LENGTH));

/** Does `meanwhile`, and the update with whatever help there is. */
export function shareUpdate(board: Int32Array, updater: Updater, update: PanelUpdate, meanwhile: () => void): void {
  const [, height, , , , , , first] = update;
  const columns = height - first;
  const chunks = columns < MIN_COLUMNS ? 1 : Math.ceil(columns / pieceColumns(update));
  board[NATIVE] = Number(updater.native !== undefined);
  board.set(update, UPDATE);
  board[CHUNKS] = chunks;
  board[FINISHED] = 0;
  Atomics.store(board, UNCLAIMED, chunks);
  if (chunks > 1) Atomics.notify(board, UNCLAIMED);
  try {
    meanwhile();
  } finally {
    takeChunks(board, () => updater);
    for (let finished; (finished = Atomics.load(board, FINISHED)) < chunks;) awaitChange(board, FINISHED, finished);
  }
}

export function closeBoard(board: Int32Array): void {
  Atomics.store(board, UNCLAIMED, -1);
  Atomics.notify(board, UNCLAIMED);
}

/** A worker's part, until the board is closed. */
export function helpWithUpdates(board: Int32Array, updaterFor: (native: boolean) => Updater): void {
  while (Atomics.load(board, UNCLAIMED) >= 0) {
    takeChunks(board, updaterFor);
    awaitChange(board, UNCLAIMED, 0);
  }
}

function takeChunks(board: Int32Array, updaterFor: (native: boolean) => Updater): void {
  for (let left; (left = Atomics.load(board, UNCLAIMED)) > 0;) {
    if (Atomics.compareExchange(board, UNCLAIMED, left, left - 1) !== left) continue;
    // The update stays on the board while a claimed chunk is unfinished.
    const chunks = board[CHUNKS];
    // Addresses may exceed 2^31.
    const update = Array.from(board.subarray(UPDATE), (value) => value >>> 0) as PanelUpdate;
    const [, height, , , , , , first] = update;
    const step = chunks === 1 ? height : pieceColumns(update);
    const start = first + (chunks - left) * step;
    updateColumns(updaterFor(board[NATIVE] === 1), update, start, Math.min(height, start + step));
    if (Atomics.add(board, FINISHED, 1) === chunks - 1) Atomics.notify(board, FINISHED);
  }
}
