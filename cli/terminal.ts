// Standard output and standard error. Writes are synchronous, because a solve does not return to the event loop.
import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { pause } from "./pause.js";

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

let shown = false;
let quietSince = performance.now();
let lastDrawn = 0;

export function clearProgress(): void {
  if (shown) write(2, "\r\x1b[K");
  shown = false;
}

export function print(text: string): void {
  clearProgress();
  quietSince = performance.now();
  write(1, text);
}

export function printError(text: string): void {
  clearProgress();
  write(2, text);
}

/** On a terminal, shows one line while a long step runs; elsewhere there is no reporter. */
export function progressReporter(label: string): ((step: string, fraction?: number) => void) | undefined {
  if (!isatty(2)) return undefined;
  return (step, fraction) => {
    const now = performance.now();
    if (now - quietSince < PROGRESS_DELAY || (fraction !== undefined && now - lastDrawn < PROGRESS_INTERVAL)) return;
    [shown, lastDrawn] = [true, now];
    const done = fraction === undefined ? "" : ` ${Math.floor(100 * fraction)}%`;
    write(
      2,
      `\r\x1b[K${label.replace(/\p{C}/gu, "?").slice(0, 40)}: ${step}${done} (${((now - quietSince) / 1000).toFixed(0)} s)`,
    );
  };
}
