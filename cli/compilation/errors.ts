// Errors with a place, and how they are shown.
import { type Diagnostic, positionOf, textOf } from "../../dsl/source.js";
import { type Location, WeakformError } from "../../runtime/errors.js";

export interface Message {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly location?: Location;
  /** The text of the line. */
  readonly excerpt?: string;
}

const WIDEST_EXCERPT = 160;

const harmless = (text: string): string =>
  text.replace(/\t/g, " ").replace(/[\p{Cc}\u2028\u2029]/gu, (found) => (found === "\n" ? found : "?"));

function underlined(excerpt: string, { line, column, length }: Location): string {
  const characters = [...harmless(excerpt)];
  const from = column > WIDEST_EXCERPT - 40 ? column - 60 : 0;
  const shown = characters.slice(from, from + WIDEST_EXCERPT);
  const width = (part: string[]): number => part.filter((character) => !/[\p{M}\p{Cf}]/u.test(character)).length;
  const before = width(shown.slice(0, column - 1 - from));
  const marked = Math.max(1, width(shown.slice(column - 1 - from, column - 1 - from + length)));
  const gutter = " ".repeat(String(line).length);
  return `\n ${line} | ${shown.join("")}\n ${gutter} | ${" ".repeat(before)}${"^".repeat(marked)}`;
}

export function formatMessage({ severity, message, location, excerpt }: Message): string {
  const place = location ? `${location.file}:${location.line}:${location.column}` : "weakform";
  return harmless(`${place}: ${severity}: ${message}`) + (location && excerpt ? underlined(excerpt, location) : "");
}

export function messageOf({ severity, message, span }: Diagnostic): Message {
  const location = { file: span.source.name, ...positionOf(span), length: [...textOf(span).split("\n")[0]].length };
  return { severity, message, location, excerpt: span.source.text.split("\n", location.line).at(-1) };
}

/** A source with errors. The message shows them all, each with its line underlined. */
export class CompileError extends WeakformError {
  override name = "CompileError";

  constructor(readonly diagnostics: readonly Message[]) {
    super(diagnostics.map(formatMessage).join("\n"), diagnostics[0].location);
  }
}

/** Words an error that has no place in a .form file. `describe` words a fault of our own. */
export function explainError(error: unknown, describe = (fault: Error): string | undefined => fault.message): Message {
  if (error instanceof WeakformError) return { severity: "error", message: error.message, location: error.location };
  const { message } = error as Error;
  if (error instanceof RangeError && /allocat|array length|memory/i.test(message)) {
    return {
      severity: "error",
      message: "there is not enough memory for this problem; use a coarser mesh or a lower degree",
    };
  }
  return { severity: "error", message: `internal error: ${describe(error as Error)}` };
}
