// Temporary files and locks carry their process in their name, because Ctrl-C leaves no chance to remove them.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";

const host = hostname()
  .replace(/[^A-Za-z0-9]/g, "_")
  .slice(0, 64);

/** Where /proc exists, the start time tells a process from a later one with its number. */
function startOf(processId: number): string | undefined {
  try {
    const status = readFileSync(`/proc/${processId}/stat`, "latin1");
    const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? "ended" : fields[19];
  } catch {
    return undefined;
  }
}

/** The start of the name of every such file of this process. */
const ownPrefix = `.weakform-${host}-${process.pid}-${startOf(process.pid) ?? 0}-`;

export interface Owner {
  readonly processId: number;
  readonly host: string;
  /** Never true of a process on another machine, where we cannot look. */
  readonly ended: boolean;
}

export function ownerOf(fileName: string, extension: "tmp" | "lock"): Owner | undefined {
  const match = /^\.weakform-(\w*)-([1-9]\d{0,8})-(\d+)-\w+\.(tmp|lock)$/.exec(fileName);
  if (match?.[4] !== extension) return undefined;
  const processId = Number(match[2]);
  return { processId, host: match[1], ended: match[1] === host && hasEnded(processId, match[3]) };
}

function hasEnded(processId: number, start: string): boolean {
  try {
    process.kill(processId, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ESRCH") return true;
  }
  return (startOf(processId) ?? start) !== start;
}

export function uniqueName(extension: "tmp" | "lock"): string {
  return `${ownPrefix}${Math.floor(Math.random() * 2 ** 48).toString(36)}.${extension}`;
}
