import type { Span } from "../source.js";

/** What is wrong with one statement. Thrown from inside the grammar, and never out of the parser. */
export class Fault {
  constructor(
    readonly message: string,
    readonly span: Span,
  ) {}
}

export function spanning(first: { readonly span: Span }, last: { readonly span: Span }): Span {
  return { source: first.span.source, start: first.span.start, end: last.span.end };
}

/** Source text for a message, cut short if it is long. */
export function quote(text: string): string {
  const characters = [...text.slice(0, 100)];
  const shown = characters.length > 40 ? characters.slice(0, 37).join("") + "..." : text;
  return shown.includes("'") ? `"${shown}"` : `'${shown}'`;
}
