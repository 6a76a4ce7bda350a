// A worker of the solver: eliminates whole subtrees in a workspace of its own, then helps with the fronts above them.
import { parentPort, workerData } from "node:worker_threads";
import { setAddressLimit, setAllocationAdvice } from "../linalg/allocation.js";
import { Eliminator } from "../linalg/direct/elimination.js";
import { instantiate, type Kernels, Workspace } from "../linalg/direct/workspace.js";
import { addressesLeft } from "./address-space.js";
import { adviseLargeBuffer, collectGarbage } from "./large-buffers.js";
import { openBlas } from "./openblas.js";
import { helpWithUpdates } from "./threads-update.js";
import type { Assignment, SubtreeResult, WorkerSetup } from "./threads.js";

setAllocationAdvice(adviseLargeBuffer);
setAddressLimit(addressesLeft);
const { module, memory } = workerData as WorkerSetup;
/** On the calling thread's memory, by the bytes of a number. */
const sharedKernels = new Map<number, Kernels>();
const workspace = new Workspace(module, true);

parentPort!.on("message", ({ job, subtrees, taken, board }: Assignment) => {
  const blas = job.native ? openBlas()!.bind : undefined;
  const eliminator = new Eliminator(workspace, job, blas);
  for (let index; (index = Atomics.add(taken, 0, 1)) < subtrees.length;) {
    const batches = eliminator.eliminate(subtrees[index].first, subtrees[index].end);
    const block = eliminator.pop();
    parentPort!.postMessage({ index, batches, block } satisfies SubtreeResult, [block.bytes!.buffer as ArrayBuffer]);
  }
  const { bytes: numberBytes, module } = job.precision;
  if (!sharedKernels.has(numberBytes)) sharedKernels.set(numberBytes, instantiate(module, memory));
  const plain = { kernels: sharedKernels.get(numberBytes)!, numberBytes };
  const native = { ...plain, native: blas?.(memory) };
  helpWithUpdates(board, (isNative) => (isNative ? native : plain));
  // The matrix is freed only when every thread has collected it.
  setImmediate(collectGarbage);
});
