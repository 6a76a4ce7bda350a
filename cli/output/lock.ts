import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WeakformError } from "../../runtime/errors.js";
import { pause } from "../pause.js";
import { ownerOf, uniqueName } from "./owner.js";

const attempts = 5;
const held = new Set<string>();
process.on("exit", () => held.forEach(release));

function release(path: string): void {
  held.delete(path);
  try {
    rmSync(path);
  } catch {
    // A lock that stays behind is known by its ended process.
  }
}

/**
 * Takes a folder for one writer, and returns the function that gives it back. Each contender leaves its own mark before
 * it looks for those of others, so at most one finds itself alone.
 */
export function lockFolder(folder: string): () => void {
  const mine = uniqueName("lock");
  const path = join(folder, mine);
  for (let attempt = 1; ; attempt++) {
    writeFileSync(path, "", { flag: "wx" });
    held.add(path);
    let rival;
    for (const name of readdirSync(folder)) {
      const owner = name === mine ? undefined : ownerOf(name, "lock");
      if (owner?.ended) rmSync(join(folder, name), { force: true });
      else if (owner) rival = { ...owner, name };
    }
    if (!rival) return () => release(path);

    release(path);
    if (attempt === attempts) {
      throw new WeakformError(
        `another run (process ${rival.processId} on ${rival.host}) is writing to ${folder}; wait for it or choose ` +
          `another folder with --out. If it has ended, delete ${join(folder, rival.name)}`,
      );
    }
    // Two that start together both step back; a random pause lets one of them through.
    pause(5 + 30 * Math.random());
  }
}
