// Compiled modules on disk. Any fault here only costs a compilation: an entry is used only if its checksum holds.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { writeAtomically } from "../output/atomic.js";
import { digest } from "./host.js";

/** The fingerprint of the sources, which the build fills in. */
declare const WEAKFORM_BUILD: string | undefined;

const MOST_ENTRIES = 1000;
const ENTRY_NAME = /^[0-9a-f]{40}\.entry$/;

function folder(): string {
  const { WEAKFORM_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return WEAKFORM_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "weakform");
}

/** Throws when run from the sources, which have no fingerprint. */
const nameOf = (key: unknown): string => `${digest(JSON.stringify([WEAKFORM_BUILD, key])).slice(0, 40)}.entry`;

export function readEntry<Entry>(key: unknown): Entry | undefined {
  try {
    const name = nameOf(key);
    const text = readFileSync(join(folder(), name), "utf8");
    const content = text.slice(65);
    return text.slice(0, 64) === digest(name + content) ? (JSON.parse(content) as Entry) : undefined;
  } catch {
    return undefined;
  }
}

function prune(path: string): void {
  const names = readdirSync(path).filter((name) => ENTRY_NAME.test(name));
  if (names.length <= MOST_ENTRIES) return;
  const byAge = names
    .map((name) => ({ file: join(path, name), time: statSync(join(path, name)).mtimeMs }))
    .sort((a, b) => a.time - b.time);
  for (const { file } of byAge.slice(0, MOST_ENTRIES / 2)) rmSync(file, { force: true });
}

export function writeEntry(key: unknown, entry: unknown): void {
  try {
    const [name, content] = [nameOf(key), JSON.stringify(entry)];
    mkdirSync(folder(), { recursive: true, mode: 0o700 });
    writeAtomically(join(folder(), name), `${digest(name + content)}\n${content}`);
    prune(folder());
  } catch {
    // The next run compiles again.
  }
}
