// Reads a file and those that it includes into one list of statements.
import type { Statement } from "./ast.js";
import type { StatedCell } from "./model.js";
import { parse } from "./parser.js";
import type { Diagnostic, Source, Span } from "./source.js";

/** The files around a source. A method throws an Error whose message says what is wrong with the file. */
export interface Host {
  /** The name of `path` as written in the file `from`. One file always gets one name. */
  resolve(path: string, from: string): string;
  read(name: string): Source;
  meshCell(name: string): StatedCell;
}

const MAXIMUM_FILES = 1000;
const MAXIMUM_STATEMENTS = 2000;

export function load(
  roots: readonly Source[],
  host: Host,
): { statements: Statement[]; diagnostics: Diagnostic[]; complete: boolean } {
  const statements: Statement[] = [];
  const diagnostics: Diagnostic[] = [];
  const seen = new Set<string>();
  let complete = true;

  function refuse(span: Span, message: string): void {
    diagnostics.push({ severity: "error", message, span });
    complete = false;
  }

  function include(path: string, span: Span, chain: readonly string[]): void {
    let source: Source;
    try {
      const name = host.resolve(path, span.source.name);
      if (chain.includes(name)) {
        return refuse(span, `circular include: ${[...chain.slice(chain.indexOf(name)), name].join(" -> ")}`);
      }
      if (seen.has(name)) return;
      if (seen.size >= MAXIMUM_FILES) return refuse(span, `a program may include at most ${MAXIMUM_FILES} files`);
      source = host.read(name);
    } catch (error) {
      return refuse(span, `cannot include "${path}": ${(error as Error).message}`);
    }
    visit(source, chain);
  }

  function visit(source: Source, chain: readonly string[]): void {
    seen.add(source.name);
    const header = /^\$MeshFormat/.exec(source.text);
    if (header) {
      const remedy = `name it in one with 'mesh file("...")', or give it with --mesh`;
      return refuse({ source, start: 0, end: header[0].length }, `this is a Gmsh mesh, not a .form file; ${remedy}`);
    }
    const parsed = parse(source);
    diagnostics.push(...parsed.diagnostics);
    for (const statement of parsed.statements) {
      if (statements.length > MAXIMUM_STATEMENTS) return;
      if (statement.kind === "include") include(statement.path, statement.span, [...chain, source.name]);
      else if (statements.push(statement) > MAXIMUM_STATEMENTS)
        refuse(statement.span, `a program may have at most ${MAXIMUM_STATEMENTS} statements`);
    }
  }

  for (const root of roots) if (!seen.has(root.name)) visit(root, []);
  return { statements, diagnostics, complete };
}
