import type { Statement, Syntax } from "./ast.js";
import { bracketFault, logicalLines, type LogicalLine } from "./layout.js";
import { Foreign, is, tokenize } from "./lexer.js";
import { MAX_SOURCE_SIZE, MAX_SYNTAX_ERRORS } from "./limits.js";
import type { Diagnostic, Source } from "./source.js";
import { Fault, spanning } from "./syntax/fault.js";
import { explainForeign } from "./syntax/foreign.js";
import { grammar } from "./syntax/grammar.js";
import { intendedNames } from "./syntax/heads.js";

interface Parsed {
  readonly statements: readonly Statement[];
  readonly diagnostics: readonly Diagnostic[];
}

/** An editor checks one text within several programs, and those that it includes at every keystroke. */
const parsed = new WeakMap<Source, Parsed>();

/** Reads every statement. One with a syntax error gets one diagnostic and becomes a "broken" statement. */
export function parse(source: Source): Parsed {
  if (!parsed.has(source)) parsed.set(source, readStatements(source));
  return parsed.get(source) as Parsed;
}

function readStatements(source: Source): Parsed {
  if (source.text.length > MAX_SOURCE_SIZE) {
    const fault = tooLarge(source);
    return { statements: [{ kind: "broken", names: [], span: fault.span }], diagnostics: [diagnosticOf(fault)] };
  }
  const statements: Statement[] = [];
  const diagnostics: Diagnostic[] = [];
  const tokens = tokenize(source);
  let consumed = 0;
  for (const line of logicalLines(tokens)) {
    const result = layoutFault(line) ?? grammar().readStatement(line.tokens);
    if (result instanceof Fault) {
      const givingUp = diagnostics.length === MAX_SYNTAX_ERRORS;
      const skipped = givingUp ? tokens.slice(consumed) : line.tokens;
      const span = spanning(skipped[0], skipped[skipped.length - 1]);
      statements.push({ kind: "broken", names: intendedNames(skipped), span });
      const tooMany = `more than ${MAX_SYNTAX_ERRORS} syntax errors, so the rest is skipped; is this a .form file?`;
      diagnostics.push(diagnosticOf(givingUp ? new Fault(tooMany, result.span) : result));
      if (givingUp) break;
    } else statements.push(result);
    consumed += line.tokens.length;
  }
  return { statements, diagnostics };
}

/** Reads a source that is one expression, such as the value of a `--set`. Line breaks mean nothing in it. */
export function parseExpression(source: Source): { expression?: Syntax; diagnostics: Diagnostic[] } {
  const result = readExpression(source);
  return result instanceof Fault ? { diagnostics: [diagnosticOf(result)] } : { expression: result, diagnostics: [] };
}

function readExpression(source: Source): Syntax | Fault {
  if (source.text.length > MAX_SOURCE_SIZE) return tooLarge(source);
  const tokens = tokenize(source);
  if (tokens.length === 0) return new Fault("expected a value, but found nothing", { source, start: 0, end: 0 });
  return layoutFault({ tokens, fault: bracketFault(tokens) }) ?? grammar().readExpression(tokens);
}

/** An open string or a foreign comment hides the brackets in it, so it is the likelier cause of a fault in them. */
function layoutFault({ tokens, fault }: LogicalLine): Fault | undefined {
  if (!fault) return undefined;
  const foreign = tokens.findIndex((token) => is(token, Foreign));
  return foreign < 0 ? fault : explainForeign(tokens, foreign);
}

function tooLarge(source: Source): Fault {
  const message = `the text is larger than ${MAX_SOURCE_SIZE / 2 ** 20} MB, the limit for one .form file`;
  return new Fault(message, { source, start: 0, end: 0 });
}

function diagnosticOf({ message, span }: Fault): Diagnostic {
  return { severity: "error", message, span };
}
