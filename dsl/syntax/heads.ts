// What the first tokens of a statement say about it, before it is parsed or when it cannot be.

import type { Name } from "../ast.js";
import { Assign, Closing, Comma, Identifier, In, is, LeftParenthesis, Numeral, On, Opening } from "../lexer.js";
import { Prefix, Quoted, RightParenthesis, Test, type Token } from "../lexer.js";
import { nearest } from "../spelling.js";

/** Each statement word, with the pattern that messages show for it. */
export const patterns = {
  include: 'include "file.form"',
  const: "const NAME = VALUE",
  param: "param NAME = NUMBER",
  mesh: "mesh rectangle([0, 0], [1, 1], cells=4)",
  cell: "cell triangle",
  unknown: "unknown u in SPACE test v",
  coefficient: "coefficient w in SPACE",
  eigenvalue: "eigenvalue lambda, count=6, near=0",
  exact: "exact u = VALUE",
  initial: "initial u = VALUE",
  equation: "equation FORM == FORM",
  dirichlet: "dirichlet u = VALUE on PART",
  constraint: "constraint FORM == NUMBER",
  estimator: "estimator NAME = FORM",
  error: "error NAME = NUMBER",
  output: "output NAME = VALUE",
  export: "export NAME = FORM",
  solver: "solver OPTION=VALUE, OPTION=VALUE",
  study: "study OPTION=VALUE, OPTION=VALUE",
  stability: "stability norm=FORM",
  time: "time t, end=NUMBER, steps=NUMBER",
} as const;

export type StatementWord = keyof typeof patterns;

const naming = new Set<string | undefined>([
  "const",
  "param",
  "unknown",
  "coefficient",
  "eigenvalue",
  "estimator",
  "error",
  "output",
  "export",
  "time",
]);

export function nameOf(token: Token): Name {
  return { kind: "name", name: token.image, span: token.span };
}

/** Whether `name =` or `name(a, b) =` starts here. */
export function startsDefinition(tokens: readonly Token[], start: number): boolean {
  if (!is(tokens[start], Identifier)) return false;
  let next = start + 1;
  if (is(tokens[next], LeftParenthesis)) {
    do next++;
    while (is(tokens[next], Identifier, Comma));
    if (!is(tokens[next++], RightParenthesis)) return false;
  }
  return is(tokens[next], Assign);
}

/** A statement word is one only at the start of a statement that does not define it as a name. */
export function statementWord(tokens: readonly Token[], start = 0): StatementWord | undefined {
  const { image } = tokens[start];
  return Object.hasOwn(patterns, image) && !startsDefinition(tokens, start) ? (image as StatementWord) : undefined;
}

/** Whether a statement word starts here and is followed by something that cannot follow a name in an expression. */
export function startsWordStatement(tokens: readonly Token[], start: number): boolean {
  const next = tokens[start + 1];
  if (!statementWord(tokens, start) || !is(next, Identifier, Quoted, Numeral) || next.indent !== undefined)
    return false;
  return !is(next, On, Test) || is(tokens[start + 2], Assign, In);
}

/** Whether a statement word starts here and is set off from a bracket or a sign, as in `equation -u*v*dx == 0`. */
export function mayStartWordStatement(tokens: readonly Token[], start: number): boolean {
  return statementWord(tokens, start) !== undefined && tokens[start + 1]?.span.start !== tokens[start].span.end;
}

export function startsStatement(tokens: readonly Token[], start: number): boolean {
  return startsDefinition(tokens, start) || startsWordStatement(tokens, start);
}

/** The statement word that the first token may be a slip for. */
export function misspeltWord(tokens: readonly Token[]): StatementWord | undefined {
  const [first, second] = tokens;
  if (!is(first, Identifier) || !is(second, Identifier, Quoted, Numeral, Opening, Prefix)) return undefined;
  if (second.span.start === first.span.end || startsDefinition(tokens, 0)) return undefined;
  const word = first.image;
  const words = Object.keys(patterns) as StatementWord[];
  // Longer and shorter forms too: "parameter", "constant", "eq".
  const related = (other: string): boolean =>
    word.startsWith(other) || (word.length > 1 && !is(second, Prefix) && other.startsWith(word));
  return (nearest(word, words) as StatementWord | undefined) ?? words.find(related);
}

/** The names that a faulty statement, and any that it ran into, meant to define. */
export function intendedNames(tokens: readonly Token[]): Name[] {
  const names: Token[] = [];
  let start = 0;
  for (let end = 1; end <= tokens.length; end++) {
    const previous = tokens[end - 1];
    const opensLine = tokens[end]?.indent !== undefined && !is(previous, Comma, LeftParenthesis);
    if (end < tokens.length && !((opensLine || previous.image === ";") && startsStatement(tokens, end))) continue;
    for (const name of namesOf(tokens.slice(start, end))) names.push(name);
    start = end;
  }
  return names.filter((token) => is(token, Identifier)).map(nameOf);
}

function namesOf(tokens: readonly Token[]): Token[] {
  const word = statementWord(tokens) ?? misspeltWord(tokens);
  if (word && !naming.has(word)) return [];
  if (!word) {
    // `f(a + 1) = ...` and `a == 1` are attempts at a definition; `a*dx` and `import ufl` are not.
    if (!tokens.some((token) => is(token, Assign)) && !["==", ":=", undefined].includes(tokens[1]?.image)) return [];
    if (!is(tokens[1], Identifier, Comma)) return [tokens[0]];
  }
  // The name after a word, more names after commas (`u, p in`, `a = 1, b = 2`), and an unknown's test function.
  let depth = 0;
  return tokens.filter((token, index) => {
    depth += is(token, Opening) ? 1 : is(token, Closing) ? -1 : 0;
    const [previous, next] = [tokens[index - 1], tokens[index + 1]];
    if (index === 0) return !word && is(next, Comma);
    if (index === 1) return !is(token, In) || is(next, In, Assign);
    const listed = depth === 0 && is(previous, Comma);
    if (word === "eigenvalue") return false;
    if (word !== "unknown") return listed && is(next, Comma, Assign, In);
    const afterTest = is(previous, Test) || (!next && nearest(previous.image, ["test"]) !== undefined);
    return afterTest || (listed && !is(token, Test, On));
  });
}
