// Cuts the tokens into statements by lines, indentation and brackets, so that a fault stays within its statement.

import { Assign, Closing, Comma, Identifier, Infix, is, LeftParenthesis, On, Opening, Prefix } from "./lexer.js";
import { Test, type Token } from "./lexer.js";
import { MAX_NESTING } from "./limits.js";
import { positionOf } from "./source.js";
import { Fault, quote } from "./syntax/fault.js";
import { mayStartWordStatement, startsDefinition, startsStatement } from "./syntax/heads.js";
import { startsWordStatement, statementWord } from "./syntax/heads.js";

/** The tokens of one statement, at least one. Without a fault, its brackets match and nest within the limit. */
export interface LogicalLine {
  readonly tokens: Token[];
  readonly fault?: Fault;
}

export function* logicalLines(tokens: readonly Token[]): Generator<LogicalLine> {
  // Remembered so that the search for a closing bracket crosses the same text only once.
  const unclosed = new Set<Token>();
  for (let start = 0; start < tokens.length;) {
    const line = readStatement(tokens, start, unclosed);
    yield line;
    start += line.tokens.length;
  }
}

function readStatement(tokens: readonly Token[], start: number, unclosed: Set<Token>): LogicalLine {
  const margin = tokens[start].indent ?? 0;
  const open: Token[] = [];
  let unindented: Token | undefined;
  // A line inside brackets that looks like a statement is an argument if they close, and a statement if they do not.
  let fallback: number | undefined;
  let end = start;
  for (; end < tokens.length && (fallback === undefined || !unclosed.has(open[0])); end++) {
    const [previous, token] = [tokens[end - 1], tokens[end]];
    if (end > start && token.indent !== undefined && token.indent <= margin) {
      const defines = startsDefinition(tokens, end);
      const isOption = is(previous, Comma, LeftParenthesis) && is(tokens[end + 1], Assign);
      if (defines ? !isOption : startsWordStatement(tokens, end)) break;
      if (open.length > 0) {
        if (defines || mayStartWordStatement(tokens, end)) fallback ??= end;
      } else if (is(previous, Comma)) {
        if (statementWord(tokens, end)) break;
      } else if (!is(previous, Infix, Prefix, Assign)) {
        if (!needsLineAbove(tokens, end)) break;
        unindented ??= token;
      }
    }
    if (is(token, Opening)) open.push(token);
    else if (is(token, Closing)) open.pop();
    if (open.length === 0) fallback = undefined;
  }
  for (const bracket of open) unclosed.add(bracket);
  const line = tokens.slice(start, fallback ?? end);
  return { tokens: line, fault: bracketFault(line) ?? (unindented && notIndented(unindented)) };
}

/** The first bracket that is unmatched or nested too deep. */
export function bracketFault(tokens: readonly Token[]): Fault | undefined {
  const open: Token[] = [];
  for (const token of tokens) {
    if (is(token, Opening) && open.push(token) > MAX_NESTING) return tooDeep(token);
    if (!is(token, Closing)) continue;
    const opening = open.pop();
    if (!opening || closerOf(opening) !== token.image) return mismatch(opening, token);
  }
  const bracket = open.pop();
  return bracket && new Fault(`this '${bracket.image}' is never closed; add the '${closerOf(bracket)}'`, bracket.span);
}

function notIndented({ image, span }: Token): Fault {
  return new Fault(
    `a line that starts with ${quote(image)} continues the one above only if it is indented; indent it`,
    span,
  );
}

/** Whether the line that starts here makes sense only as the rest of a statement. */
function needsLineAbove(tokens: readonly Token[], start: number): boolean {
  if (is(tokens[start], Infix, Assign)) return true;
  return is(tokens[start], On, Test) && is(tokens[start + 1], Identifier) && !startsStatement(tokens, start + 1);
}

function closerOf(opening: Token): string {
  return is(opening, LeftParenthesis) ? ")" : "]";
}

function tooDeep(bracket: Token): Fault {
  return new Fault(
    `brackets nest more than ${MAX_NESTING} deep; give the inner parts names of their own`,
    bracket.span,
  );
}

function mismatch(opening: Token | undefined, closing: Token): Fault {
  if (!opening) return new Fault(`this '${closing.image}' has no opening bracket`, closing.span);
  const { line, column } = positionOf(opening.span);
  const expected = `'${closerOf(opening)}' to close the '${opening.image}' at line ${line}, column ${column}`;
  return new Fault(`expected ${expected}, but found '${closing.image}'`, closing.span);
}
