// From text to a checked model: load and parse, then check.
import type { Name, Statement, Syntax } from "./ast.js";
import { checkProgram } from "./check/program.js";
import type { Value } from "./check/value.js";
import { type Host, load } from "./load.js";
import type { Model, StatedCell } from "./model.js";
import { parseExpression } from "./parser.js";
import type { Diagnostic, Source } from "./source.js";

export interface AnalysisOptions {
  /** Further files, as if included. */
  readonly with?: readonly Source[];
  /** Expressions that replace the values of consts and params. */
  readonly set?: ReadonlyMap<string, string>;
  /** The cell of a mesh that replaces the file's own. */
  readonly cell?: StatedCell;
}

export interface Analysis {
  /** Absent if there is an error. */
  readonly model?: Model;
  readonly statements: readonly Statement[];
  readonly diagnostics: readonly Diagnostic[];
  /** What an expression stands for in the program, whatever errors there are elsewhere. Absent if a file is missing. */
  readonly evaluate?: (syntax: Syntax) => Value | undefined;
}

function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const sources = [...new Set(diagnostics.map(({ span }) => span.source))];
  const rank = ({ span }: Diagnostic): number => sources.indexOf(span.source);
  return [...diagnostics].sort((a, b) => rank(a) - rank(b) || a.span.start - b.span.start);
}

/** A shell takes the quotes off a string, so a const that holds one takes bare text too. */
function parseOverride(
  source: Source,
  name: string,
  statements: readonly Statement[],
): ReturnType<typeof parseExpression> {
  const { text } = source;
  const isString = (wanted: string): boolean =>
    statements.some((entry) => entry.kind === "const" && entry.name.name === wanted && entry.value.kind === "string");
  // A number may stand for a group in the place of its name.
  if (!isString(name) || isString(text) || /["'“‘]|^\d+$/.test(text)) return parseExpression(source);
  return {
    expression: { kind: "string", value: text.normalize(), span: { source, start: 0, end: text.length } },
    diagnostics: [],
  };
}

export function analyse(source: Source, host: Host, options: AnalysisOptions = {}): Analysis {
  const { statements, diagnostics, complete } = load([source, ...(options.with ?? [])], host);
  const overrides: { name: Name; value: Syntax }[] = [];
  for (const [name, text] of options.set ?? []) {
    const parsed = parseOverride({ name: `--set ${name}`, text }, name, statements);
    diagnostics.push(...parsed.diagnostics);
    const span = { source: { name: "--set", text: `${name}=${text}` }, start: 0, end: name.length };
    if (parsed.expression) overrides.push({ name: { kind: "name", name, span }, value: parsed.expression });
  }
  // With a file missing, every name that it defines would be reported too.
  if (!complete) return { statements, diagnostics: inReadingOrder(diagnostics) };

  const start = { source, start: 0, end: 0 };
  const checked = checkProgram(statements, { host, start, overrides, cell: options.cell });
  diagnostics.push(...checked.diagnostics);
  const failed = diagnostics.some(({ severity }) => severity === "error");
  const { model, evaluate } = checked;
  return { model: failed ? undefined : model, statements, diagnostics: inReadingOrder(diagnostics), evaluate };
}
