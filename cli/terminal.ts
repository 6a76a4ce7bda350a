// Standard output and standard error. Writes are synchronous, because a solve does not return to the event loop.
import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { pause } from "./pause.js";
import type { Screen } from "../report/table/text.js";

const PROGRESS_DELAY = 700;
const PROGRESS_INTERVAL = 100;

function write(descriptor: 1 | 2, text: string): void {
  // A Windows console takes Unicode through the stream alone.
  if (process.platform === "win32" && isatty(descriptor))
    return void process[descriptor === 1 ? "stdout" : "stderr"].write(text);
  for (let rest = Buffer.from(text); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(descriptor, rest));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAGAIN") pause(5);
      else if (descriptor === 2) return;
      // Whoever was reading has seen enough.
      else if (code === "EPIPE" || code === "ECONNRESET") process.exit(0);
      else throw error;
    }
  }
}

/** How wide a table may be. A file or a pipe gets each row on one line, unless COLUMNS asks otherwise. */
export function terminalWidth(): number {
  const asked = Number(process.env.COLUMNS);
  if (Number.isInteger(asked) && asked > 0) return asked;
  return (isatty(1) && process.stdout.columns) || Infinity;
}

let shown = false;
let previewed = "";
let quietSince = performance.now();
let lastDrawn = 0;

export function clearProgress(): void {
  if (shown) write(2, "\r\x1b[K");
  shown = false;
}

const lineCount = (text: string): number => text.split("\n").length - 1;

/** Writes above the preview, which is then `next`. */
function writeAbove(descriptor: 1 | 2, text: string, next = previewed): void {
  clearProgress();
  if (previewed) write(1, `\r\x1b[${lineCount(previewed)}A\x1b[J`);
  write(descriptor, text);
  write(1, (previewed = next));
}

export function print(text: string): void {
  quietSince = performance.now();
  writeAbove(1, text);
}

export function printError(text: string): void {
  writeAbove(2, text);
}

/** Keeps lines at the foot of a terminal, in place of those before. False if they could not be erased again. */
function preview(text: string): boolean {
  const fits = lineCount(text) < process.stdout.rows - 1 && terminalWidth() <= process.stdout.columns;
  writeAbove(1, "", fits ? text : "");
  return fits;
}

export function screen(): Screen {
  const canErase = isatty(1) && process.env.TERM !== "dumb" && process.stdout.rows > 0;
  return { write: print, width: terminalWidth(), preview: canErase ? preview : undefined };
}

/** On a terminal, shows one line while a long step runs; elsewhere there is no reporter. A `note` takes the place of the step. */
export function progressReporter(
  label: string,
  note?: () => string | undefined,
): ((step: string, fraction?: number) => void) | undefined {
  if (!isatty(2)) return undefined;
  return (step, fraction) => {
    const now = performance.now();
    const noted = note?.();
    if (now - quietSince < PROGRESS_DELAY || ((noted ?? fraction) !== undefined && now - lastDrawn < PROGRESS_INTERVAL))
      return;
    [shown, lastDrawn] = [true, now];
    const done = fraction === undefined ? "" : ` ${Math.floor(100 * fraction)}%`;
    const line = `${label.replace(/\p{C}/gu, "?").slice(0, 40)}: ${noted ?? step + done} (${((now - quietSince) / 1000).toFixed(0)} s)`;
    // A line that wraps could not be erased.
    write(2, `\r\x1b[K${line.slice(1 - (process.stderr.columns || Infinity))}`);
  };
}
