// A limit on addresses (ulimit -v), as batch systems set. V8 reserves 10 GiB of them for each WebAssembly memory, to
// catch stray accesses, unless Node is started with a flag that makes it compare each address instead.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

const FLAG = "--disable-wasm-trap-handler";
const GUARDED_BYTES = 11 * 2 ** 30;

function readNumber(path: string, pattern: RegExp): number | undefined {
  try {
    return Number(pattern.exec(readFileSync(path, "latin1"))?.[1]) || undefined;
  } catch {
    return undefined;
  }
}

const limit = readNumber("/proc/self/limits", /^Max address space +(\d+)/m) ?? Infinity;

/** The bytes of addresses that this process may still take. */
export function addressesLeft(): number {
  return limit === Infinity ? limit : limit - 1024 * (readNumber("/proc/self/status", /^VmSize:\s+(\d+)/m) ?? 0);
}

/** Runs this program again with the flag, if the limit calls for it. Resolves to its exit status, or else to undefined. */
export async function restartWithinLimit(): Promise<number | undefined> {
  const given = [...process.execArgv, process.env.NODE_OPTIONS ?? ""].some((option) => option.includes(FLAG));
  const roomy = limit > GUARDED_BYTES * (4 + 2 * availableParallelism());
  if (roomy || given || !process.allowedNodeEnvironmentFlags.has(FLAG)) return undefined;
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], { stdio: "inherit" });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, () => child.kill(signal));
  return new Promise((resolve) => {
    child.on("error", () => resolve(undefined));
    child.on("exit", (status, signal) => {
      for (const name of signals) process.removeAllListeners(name);
      if (signal) process.kill(process.pid, signal);
      resolve(status ?? 1);
    });
  });
}
