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

/** Cloning cuts the length of a typed array to 32 bits of bytes, so a shared one travels as its parts. */
export class SharedView {
  readonly shared: ArrayBufferLike;
  readonly empty: Float64Array;
  readonly offset: number;
  readonly length: number;

  constructor(array: Float64Array) {
    [this.shared, this.empty, this.offset, this.length] = [
      array.buffer,
      array.slice(0, 0),
      array.byteOffset,
      array.length,
    ];
  }
}

export function withViews<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(withViews) as Value;
  if (!("shared" in value))
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withViews(member)])) as Value;
  const { shared, empty, offset, length } = value as unknown as SharedView;
  return new (empty.constructor as Float64ArrayConstructor)(shared, offset, length) as Value;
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

export function createJobs(context: AssemblyContext): Jobs {
  const { script, kernel, input, batch, data } = withViews(context);
  if (loaded?.script !== script) loaded = { script, kernels: kernelsOf(loadScript(script)) };
  const { kernels } = loaded;
  return jobsOf({
    kernel: kernels[kernel],
    input,
    batch,
    data: data && { ...data, kernel: kernels[data.kernel] as PointKernel },
  });
}
