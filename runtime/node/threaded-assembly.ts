// Runs kernels on the worker threads, which load the same script.
import type { Executor } from "../assembly/executor.js";
import type { KernelInput } from "../contract.js";
import { sourceOf } from "../formats.js";
import { advised } from "../linalg/allocation.js";
import { type AssemblyContext, jobsOf, SharedView } from "./workers/assembly-jobs.js";
import { hireCrew } from "./workers/kernel-jobs.js";
import type { WorkerPool } from "./workers/pool.js";

/** Up to this size, each worker may as well have a copy. */
const COPIED_BYTES = 2 ** 16;

/** What a kernel only reads moves to shared memory, once for all. What it writes for itself is left for cloning. */
function forWorkers(input: KernelInput, copies: Map<unknown, unknown>): KernelInput {
  const share = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(share);
    if (!ArrayBuffer.isView(value))
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, share(member)]));
    const array = value as Float64Array;
    if (array.buffer instanceof SharedArrayBuffer) return new SharedView(array);
    if (array.byteLength <= COPIED_BYTES) return array.slice();
    if (!copies.has(array)) {
      const copy = new (array.constructor as Float64ArrayConstructor)(advised(new SharedArrayBuffer(array.byteLength)));
      copy.set(array);
      copies.set(array, new SharedView(copy));
    }
    return copies.get(array);
  };
  const { work, factors, ...read } = input;
  return { ...(share({ ...read, store: new Float64Array(0) }) as KernelInput), work, factors };
}

export function threadedExecutor(pool: WorkerPool): Executor {
  return {
    // A worker takes a fifth of a second to load the script and to optimise a kernel.
    leastWork: 2e8,
    threads: pool.threads,
    prepare: () => pool.start(),
    crew: (module, memory) => hireCrew(pool, { module, memory }),
    allocate: (bytes) => new SharedArrayBuffer(bytes),
    hire({ kernel, input, batch, data: given }) {
      const source = sourceOf(kernel);
      if (source === undefined || (given && sourceOf(given.kernel) !== source)) return undefined;
      pool.start();
      const data = given && { ...given, input: { ...given.input, target: new Float64Array(0) } };
      const copies = new Map();
      const context: AssemblyContext = {
        script: source.script,
        kernel: source.kernels.indexOf(kernel),
        input: forWorkers(input, copies),
        batch,
        data: data && { kernel: source.kernels.indexOf(data.kernel), input: forWorkers(data.input, copies) },
      };
      const script = new URL("./workers/assembly-jobs.js", import.meta.url);
      const session = pool.open(script, context, jobsOf({ kernel, input: { ...input }, batch, data }));
      return { run: (ranges) => void session.run("range", ranges), close: session.close };
    },
  };
}
