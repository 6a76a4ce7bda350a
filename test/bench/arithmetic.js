// What a second thread gains on a loop that touches no memory, which is the most that this machine can give.
import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";

const STEPS = 4e8;

/** The sums are independent, so that two threads on one physical core compete for its units as real work does. */
function spin(steps) {
  let [a, b, c, d, e, f] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
  for (let step = 0; step < steps; step++) {
    a = a * 0.5 + 0.1;
    b = b * 0.5 + 0.2;
    c = c * 0.5 + 0.3;
    d = d * 0.5 + 0.4;
    e = e * 0.5 + 0.5;
    f = f * 0.5 + 0.6;
  }
  return a + b + c + d + e + f;
}

if (!isMainThread) parentPort.on("message", (steps) => parentPort.postMessage(spin(steps)));

/** The seconds of the same work on one thread and on two. */
export async function timeArithmetic() {
  const workers = [0, 1].map(() => new Worker(new URL(import.meta.url)));
  const time = async (team, steps) => {
    const start = performance.now();
    await Promise.all(team.map((worker) => (worker.postMessage(steps / team.length), once(worker, "message"))));
    return (performance.now() - start) / 1000;
  };
  for (let round = 0; round < 3; round++) await time(workers, STEPS / 20);
  const seconds = [await time(workers.slice(1), STEPS), await time(workers, STEPS)];
  await Promise.all(workers.map((worker) => worker.terminate()));
  return seconds;
}
