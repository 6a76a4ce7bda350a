// The checker's diagnostics as an editor shows them, with their quick fixes.
import { listWords } from "../../dsl/check/failure.js";
import { type Diagnostic, positionOf, type Span } from "../../dsl/source.js";
import { nearest } from "../../dsl/spelling.js";
import type { Document } from "./document.js";
import type { Workspace } from "./workspace.js";

export interface Edit {
  readonly span: Span;
  readonly text: string;
}

export interface Finding extends Diagnostic {
  /** The word that was probably meant. */
  readonly fix?: Edit;
  /** On an `include`: the faults in the files that it brings in. */
  readonly causes?: readonly Diagnostic[];
}

function fixOf({ message, span }: Diagnostic, document: Document): Edit | undefined {
  const text = /did you mean '([^']+)'\?/.exec(message)?.[1];
  if (text === undefined) return undefined;
  // The span may hold brackets or quotes too, or a const whose value is the slip.
  const words = document.mentions.filter((mention) => mention.span.start >= span.start && mention.span.end <= span.end);
  const slip = words.find(({ name }) => nearest(name, [text]) !== undefined || message.startsWith(`'${name}' starts`));
  return slip && { span: slip.span, text };
}

/** What a file with no mesh lacks, the file that includes it may give. That is said once. */
function asPart(diagnostics: readonly Diagnostic[], document: Document): Diagnostic[] {
  const missing = new Set<string>();
  const kept = diagnostics.filter(({ message }) => {
    const name = /^unknown \w+ '([^']+)'$|^'([^']+)' (?:is not an unknown$|has no exact solution)/.exec(message);
    // The hints for one letter are guesses, and a part is as likely to take that name from outside.
    const found = name?.[1] ?? name?.[2] ?? /^unknown name '(.)';/u.exec(message)?.[1];
    if (found !== undefined) missing.add(found);
    return found === undefined && !/ is in no equation| needs an estimator/.test(message);
  });
  if (document.lines.length === 0) return kept;
  const names = missing.size > 0 ? `, and nothing defines ${listWords([...missing])}` : "";
  const message = `there is no mesh${names}, so this file runs only as a part of another; a mesh is given as in 'mesh rectangle([0, 0], [1, 1], cells=8)'`;
  return [{ severity: "warning", message, span: document.lines[0].tokens[0].span }, ...kept];
}

/** The findings in a file and in those that it includes. */
export function diagnose(workspace: Workspace, name: string): Finding[] {
  const program = workspace.context(name);
  const documents = workspace.closure(name);
  const within = (some: readonly Document[], all: readonly Diagnostic[]): Diagnostic[] =>
    all.filter(({ span }) => some.some(({ source }) => source === span.source));
  let diagnostics = within(documents, program.analysis.diagnostics);
  if (program.analysis.evaluate && workspace.lacksMesh(program)) diagnostics = asPart(diagnostics, documents[0]);

  const findings: Finding[] = diagnostics.map((diagnostic) => ({
    ...diagnostic,
    fix: fixOf(diagnostic, workspace.document(diagnostic.span.source.name)),
  }));
  const elsewhere = within(documents.slice(1), diagnostics);
  for (const { statement } of documents[0].lines) {
    if (statement?.kind !== "include") continue;
    const included = workspace.included(statement.path, name);
    const causes = included ? within(workspace.closure(included.name), elsewhere) : [];
    if (causes.length === 0) continue;
    const { severity, message, span } = causes.find((cause) => cause.severity === "error") ?? causes[0];
    const place = `line ${positionOf(span).line} of ${span.source.name.split(/[\\/]/).at(-1)}`;
    const more = causes.length > 1 ? ` (and ${causes.length - 1} more)` : "";
    findings.push({ severity, message: `on ${place}${more}: ${message}`, span: statement.span, causes });
  }
  return findings;
}
