import { closeSync, openSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pause } from "../pause.js";
import { ownerOf, uniqueName } from "./owner.js";

export type Content = string | Uint8Array | Iterable<Uint8Array>;

const swept = new Set<string>();
const day = 24 * 60 * 60 * 1000;

/** In milliseconds; about two seconds in all. */
const pauses = [5, 10, 20, 40, 80, 160, 320, 640, 640];

/** How Windows, and a folder that it shares, refuse a file that a virus scanner, an indexer or a viewer has open. */
export function isHeld(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === "EPERM" || code === "EBUSY" || (code === "EACCES" && process.platform === "win32");
}

/** Tries again for as long as another program is likely to let go of the file. */
export function patiently(change: () => void): void {
  for (const milliseconds of pauses) {
    try {
      return change();
    } catch (error) {
      if (!isHeld(error)) throw error;
      pause(milliseconds);
    }
  }
  change();
}

/**
 * Replaces a file in an existing folder so that a reader, or a kill at any moment, finds the old content or the new.
 * `beforeReplacing` runs once the content is written, before each attempt, and may throw to leave the old file.
 * Throws the errors of node:fs.
 */
export function writeAtomically(path: string, content: Content, beforeReplacing?: () => void): void {
  const folder = dirname(path);
  if (!swept.has(folder)) removeAbandoned(folder);
  swept.add(folder);

  const temporary = join(folder, uniqueName("tmp"));
  const descriptor = openSync(temporary, "wx");
  try {
    try {
      for (const chunk of chunksOf(content)) writeFileSync(descriptor, chunk);
    } finally {
      closeSync(descriptor);
    }
    patiently(() => {
      beforeReplacing?.();
      renameSync(temporary, path);
    });
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

export function chunksOf(content: Content): Iterable<Uint8Array> {
  if (typeof content === "string") return [Buffer.from(content)];
  return content instanceof Uint8Array ? [content] : content;
}

/** Removes the temporary files of writers that were killed. */
function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    const owner = ownerOf(name, "tmp");
    const path = join(folder, name);
    try {
      if (owner && (owner.ended || Date.now() - statSync(path).mtimeMs > day)) rmSync(path);
    } catch {
      // Another writer was quicker, or the file is another user's.
    }
  }
}
