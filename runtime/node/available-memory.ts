import { readFileSync } from "node:fs";
import { freemem, totalmem } from "node:os";
import { posix } from "node:path";

/** The bytes that this process can still take, within the limits of its control groups. */
export function availableMemory(root = "/"): number {
  // Only on Linux and Windows does the free memory include the caches that the system would give up.
  const counted = process.platform === "linux" || process.platform === "win32";
  let available = counted ? freemem() : totalmem() - process.memoryUsage.rss();
  const read = (...path: string[]): string => {
    try {
      return readFileSync(posix.join(root, ...path), "utf8");
    } catch {
      return "";
    }
  };
  for (const [, controllers, group] of read("proc/self/cgroup").matchAll(/^\d+:(memory|):(\/.*)$/gm)) {
    const [limitFile, usageFile] = controllers ? ["limit_in_bytes", "usage_in_bytes"] : ["max", "current"];
    for (let path = group; ; path = posix.dirname(path)) {
      const file = (name: string): string => read("sys/fs/cgroup", controllers, path, `memory.${name}`);
      const limit = parseInt(file(limitFile));
      if (limit > 0) {
        // The usage includes the groups below. In version 1, only the counts named `total_` do too.
        const reclaimable = controllers ? /^total_inactive_file (\d+)$/gm : /^(?:in)?active_file (\d+)$/gm;
        const counts = [...file("stat").matchAll(reclaimable)];
        const cache = counts.reduce((sum, [, bytes]) => sum + Number(bytes), 0);
        available = Math.min(available, limit - Number(file(usageFile)) + cache);
      }
      if (path === "/") break;
    }
  }
  return Math.max(0, available);
}
