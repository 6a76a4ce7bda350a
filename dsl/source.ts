/** One decoded `.form` text. `name` is the path that diagnostics show. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** The half-open range [start, end) of UTF-16 offsets in a source. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly span: Span;
}

/** Line and column count from 1; the column counts code points. */
export function positionOf(span: Span): { line: number; column: number } {
  const lines = span.source.text.slice(0, span.start).split("\n");
  return { line: lines.length, column: [...lines[lines.length - 1]].length + 1 };
}

export function textOf(span: Span): string {
  return span.source.text.slice(span.start, span.end);
}
