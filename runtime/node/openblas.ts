// OpenBLAS's matrix product, on the WebAssembly memory itself, where that library and koffi are installed.
import { createRequire } from "node:module";
import type { Blas } from "../linalg/direct/front-update.js";
import { addressesLeft } from "./address-space.js";

const LIBRARIES =
  process.platform === "darwin"
    ? ["libopenblas.dylib", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib"]
    : process.platform === "win32"
      ? ["libopenblas.dll"]
      : ["libopenblasp.so.0", "libopenblas.so.0"];
// From cblas.h.
const COLUMN_MAJOR = 102;
const PLAIN = 111;
const TRANSPOSED = 112;
/** OpenBLAS tries for ever to map its buffers. */
const LEAST_ADDRESSES = 2 ** 30;

export interface OpenBlas {
  readonly bind: Blas;
  /** A build without threads of its own may lack the locks that ours need. */
  readonly threadSafe: boolean;
}

let loaded: { blas?: OpenBlas } | undefined;

/** WEAKFORM_BLAS names the library, or is `off`. */
export function openBlas(): OpenBlas | undefined {
  if (loaded) return loaded.blas;
  loaded = {};
  const chosen = process.env.WEAKFORM_BLAS;
  if (/^(off|0|none)$/i.test(chosen ?? "") || addressesLeft() < LEAST_ADDRESSES) return undefined;
  for (const name of chosen ? [chosen] : LIBRARIES) {
    try {
      const blas = load(name);
      if (blas && multipliesCorrectly(blas.bind)) return (loaded.blas = blas);
    } catch {
      // WebAssembly does the work.
    }
  }
  return undefined;
}

function load(name: string): OpenBlas | undefined {
  const koffi = createRequire(import.meta.url)("koffi");
  // Each of our threads calls it for a piece of its own, so it is to start none.
  const given = process.env.OPENBLAS_NUM_THREADS;
  process.env.OPENBLAS_NUM_THREADS = "1";
  let library;
  try {
    library = koffi.load(name);
  } finally {
    if (given === undefined) delete process.env.OPENBLAS_NUM_THREADS;
    else process.env.OPENBLAS_NUM_THREADS = given;
  }
  if (library.func("const char *openblas_get_config()")().includes("USE64BITINT")) return undefined;
  library.func("void openblas_set_num_threads(int)")(1);
  const [single, double] = ["float", "double"].map((type) =>
    library.func(
      `void cblas_${type === "float" ? "s" : "d"}gemm(int, int, int, int, int, int, ${type}, ` +
        `uintptr_t, int, uintptr_t, int, ${type}, uintptr_t, int)`,
    ),
  );
  return {
    threadSafe: library.func("int openblas_get_parallel()")() !== 0,
    bind(memory) {
      const base = Number(koffi.address(new Uint8Array(memory.buffer, 0, 1)));
      return (numberBytes, rows, columns, depth, a, b, c, step) => {
        const product = numberBytes === 4 ? single : double;
        product(
          COLUMN_MAJOR,
          PLAIN,
          TRANSPOSED,
          rows,
          columns,
          depth,
          -1,
          base + a,
          step,
          base + b,
          step,
          1,
          base + c,
          step,
        );
      };
    },
  };
}

/**
 * Some builds pick a kernel that is wrong for the processor. Products of small integers are exact, so a weighted sum of
 * each row shows any error. Small and large matrices take different kernels.
 */
export function multipliesCorrectly(bind: Blas): boolean {
  const shapes = [
    [37, 29, 13],
    [211, 157, 65],
  ];
  return [Float32Array, Float64Array].every((Numbers) =>
    shapes.every(([rows, columns, depth]) => {
      const step = rows + 3;
      const numbers = new Numbers(step * (2 * depth + columns));
      const [b, c, bytes] = [step * depth, 2 * step * depth, Numbers.BYTES_PER_ELEMENT];
      for (let k = 0; k < c; k++) numbers[k] = ((Math.imul(k, 0x9e3779b1) >>> 20) % 15) - 7;
      bind(numbers)(bytes, rows, columns, depth, 0, bytes * b, bytes * c, step);
      const sum = (first: number, stride: number, count: number, weight: (k: number) => number): number => {
        let total = 0;
        for (let k = 0; k < count; k++) total += numbers[first + k * stride] * weight(k);
        return total;
      };
      const weighted = Array.from({ length: depth }, (_, k) => sum(b + k * step, 1, columns, (column) => column + 1));
      return Array.from({ length: rows }).every(
        (_, row) =>
          sum(c + row, step, columns, (column) => column + 1) + sum(row, step, depth, (k) => weighted[k]) === 0,
      );
    }),
  );
}
