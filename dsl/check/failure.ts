import type { Span } from "../source.js";

/** Ends the check of one statement. Without a span, the cause has been reported already. */
export class Failure {
  constructor(
    readonly message = "",
    readonly span?: Span,
  ) {}
}

export function fail(span: Span, message: string): never {
  throw new Failure(message, span);
}

export function listWords(words: readonly string[], conjunction = "or"): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} ${conjunction} ${words.at(-1)}`;
}
