import { existsSync, readFileSync, statSync } from "node:fs";
import { WeakformError } from "../errors.js";

const causes: Record<string, string> = {
  ENOENT: "does not exist",
  ENOTDIR: "does not exist",
  EACCES: "may not be read",
  EPERM: "may not be read",
};

/** Accents may be composed in a text and decomposed in the name of a file, or the other way round. */
export function existingSpelling(path: string): string {
  return [path, path.normalize("NFC"), path.normalize("NFD")].find(existsSync) ?? path;
}

export function readWholeFile(path: string, limit: number): Uint8Array {
  let cause: string;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) cause = "is a folder, not a file";
    else if (stats.isCharacterDevice() || stats.isBlockDevice()) cause = "is a device, not a file";
    else if (stats.size > limit) cause = `is larger than the limit of ${Math.round(limit / 2 ** 20)} MB`;
    else return readFileSync(path);
  } catch (error) {
    cause = causes[(error as NodeJS.ErrnoException).code ?? ""] ?? `cannot be read: ${(error as Error).message}`;
  }
  throw new WeakformError(`${path} ${cause}`);
}
