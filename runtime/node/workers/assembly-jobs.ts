// The job of a session is one kernel of a generated script, on input in shared memory.
import type { Task } from "../../assembly/executor.js";
import type { Kernel, KernelInput, PointKernel } from "../../contract.js";
import { kernelsOf, loadScript } from "../../formats.js";
import type { Jobs } from "./board.js";

/** A kernel goes by its place among those of the script. */
export interface AssemblyContext {
  readonly script: string;
  readonly kernel: number;
  readonly input: KernelInput;
  readonly batch: number;
  readonly data?: { readonly kernel: number; readonly input: KernelInput };
}

export function jobsOf({ kernel, input, batch, data }: Task): Jobs {
  const whole = input.target;
  const range = (first: number, last: number, offset: number): number => {
    input.target = offset === 0 ? whole : whole.subarray(offset);
    for (let start = first; start < last; start += batch) {
      const end = Math.min(start + batch, last);
      if (data) {
        const length = (end - start) * data.input.pointCount * data.kernel.outputCount;
        if (data.input.target.length < length) data.input.target = new Float64Array(length);
        data.kernel.run(data.input, start, end);
        input.store = data.input.target;
      }
      kernel.run(input, start, end);
    }
    return 0;
  };
  return { range };
}

/** The last script stays loaded, and so optimised. */
let loaded: { readonly script: string; readonly kernels: readonly Kernel[] } | undefined;

export function createJobs({ script, kernel, input, batch, data }: AssemblyContext): Jobs {
  if (loaded?.script !== script) loaded = { script, kernels: kernelsOf(loadScript(script)) };
  const { kernels } = loaded;
  return jobsOf({
    kernel: kernels[kernel],
    input,
    batch,
    data: data && { ...data, kernel: kernels[data.kernel] as PointKernel },
  });
}
