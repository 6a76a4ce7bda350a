// What may make a number wrong, and is no reason to stop.
import type { Location, Warn } from "../errors.js";

export interface Warning {
  readonly message: string;
  readonly location?: Location;
}

const toConsole: Warn = (message, location) =>
  console.warn(
    `${location ? `${location.file}:${location.line}:${location.column}` : "weakform"}: warning: ${message}`,
  );

/** Passes each warning on once. One that comes again on another mesh differs only in its figures. */
export function warningLog(onWarning = toConsole): { warn: Warn; warnings: Warning[] } {
  const warnings: Warning[] = [];
  const seen = new Set<string>();
  const warn: Warn = (message, location) => {
    const key = JSON.stringify([location, message.replace(/('[^']*')|-?\d[\d.e+-]*/g, "$1")]);
    if (seen.has(key)) return;
    seen.add(key);
    warnings.push({ message, location });
    onWarning(message, location);
  };
  return { warn, warnings };
}
