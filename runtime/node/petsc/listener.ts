// A thread of rank 0 that reads the requests. The end of the input means that the solver's process is gone, and only
// a thread of its own can notice that in the middle of a factorisation.
import { Socket } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import { checksum, damagedInput, giveUp, headerBytes, readHeader, windowBytes, writeLine } from "./protocol.js";

const output = workerData as number;
const patience = 1000 * Number(process.env.WEAKFORM_LAUNCHER_TIMEOUT ?? 300);
const header = Buffer.alloc(headerBytes);
let target = header;
let expected = 0;
let filled = 0;
let unacknowledged = 0;
let silence: NodeJS.Timeout | undefined;

function read(chunk: Buffer): void {
  unacknowledged += chunk.length;
  for (let offset = 0; offset < chunk.length;) {
    const copied = chunk.copy(target, filled, offset);
    offset += copied;
    filled += copied;
    if (filled < target.length) break;
    filled = 0;
    if (target === header) {
      const { length, sum } = readHeader(header) ?? giveUp(damagedInput);
      [target, expected] = [Buffer.allocUnsafeSlow(length), sum];
    } else {
      if (checksum(target) !== expected) giveUp(damagedInput);
      // Before the main thread may start its reply on the same descriptor.
      acknowledge();
      parentPort!.postMessage(target.buffer, [target.buffer]);
      target = header;
    }
  }
  if (unacknowledged >= windowBytes / 2) acknowledge();
  // A request is sent without a pause, so one that stops short has lost a piece.
  clearTimeout(silence);
  if (target !== header || filled > 0) silence = setTimeout(() => giveUp(damagedInput), patience);
}

function acknowledge(): void {
  if (unacknowledged > 0) writeLine(output, "read", String(unacknowledged));
  unacknowledged = 0;
}

const inputEnded = (): never => giveUp("the launcher does not forward standard input to rank 0");
process.on("uncaughtException", inputEnded);
new Socket({ fd: 0, readable: true, writable: false }).on("data", read).on("close", inputEnded);
