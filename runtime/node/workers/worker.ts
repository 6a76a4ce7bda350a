// A worker of the pool.
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import { collectGarbage } from "../large-buffers.js";
import {
  awaitChange,
  BELL,
  claim,
  FAILED,
  finish,
  JOB,
  type Jobs,
  type JobScript,
  type Letter,
  perform,
  SESSION,
} from "./board.js";
import type { WorkerSetup } from "./pool.js";

const { board, port } = workerData as WorkerSetup;
const { counters } = board;
const sessions = new Map<number, Jobs[string][]>();
/** The calls for idle moments, of the latest such letter alone, and the last first. */
let idle: (() => unknown)[] = [];

/** Returns whether a session has ended. */
async function readLetter(letter: Letter): Promise<boolean> {
  if ("close" in letter) {
    idle = [];
    return sessions.delete(letter.close);
  }
  if ("idle" in letter) {
    idle = letter.calls.map((list) => () => sessions.get(letter.idle)![letter.job](...list)).reverse();
    return false;
  }
  const script = (await import(letter.script)) as JobScript<unknown>;
  const jobs = await script.createJobs(letter.context);
  sessions.set(
    letter.open,
    letter.names.map((name) => jobs[name]),
  );
  return false;
}

async function readLetters(): Promise<boolean> {
  let ended = false;
  for (let letter; (letter = receiveMessageOnPort(port));) ended = (await readLetter(letter.message)) || ended;
  return ended;
}

for (;;) {
  const bell = Atomics.load(counters, BELL);
  // Shared memory is freed only when every thread has collected it.
  if (await readLetters()) collectGarbage();
  for (let call; (call = claim(board)) !== undefined; finish(board)) {
    try {
      if (!sessions.has(counters[SESSION])) await readLetters();
      perform(board, call, sessions.get(counters[SESSION])![counters[JOB]]);
    } catch (error) {
      port.postMessage(String(error));
      Atomics.store(counters, FAILED, 1);
    }
  }
  if (idle.length > 0) idle.pop()!();
  else awaitChange(counters, BELL, bell);
}
