// What the first tokens of a statement say about it, before it is parsed or when it cannot be.

import type { Name } from "../ast.js";
import { Assign, Comma, Identifier, is, LeftParenthesis, On, Quoted, RightParenthesis, Test } from "../lexer.js";
import type { Token } from "../lexer.js";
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
} as const;

export type StatementWord = keyof typeof patterns;

const naming = new Set<string | undefined>([
  "const",
  "param",
  "unknown",
  "coefficient",
  "estimator",
  "error",
  "output",
  "export",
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
  return (
    statementWord(tokens, start) !== undefined &&
    is(next, Identifier, Quoted) &&
    !is(next, On, Test) &&
    next.indent === undefined
  );
}

export function startsStatement(tokens: readonly Token[], start: number): boolean {
  return startsDefinition(tokens, start) || startsWordStatement(tokens, start);
}

/** The statement word that the first token may be a slip for. */
export function misspeltWord(tokens: readonly Token[]): StatementWord | undefined {
  if (!is(tokens[0], Identifier) || startsDefinition(tokens, 0) || statementWord(tokens)) return undefined;
  const word = tokens[0].image;
  const words = Object.keys(patterns) as StatementWord[];
  // Longer and shorter forms too: "parameter", "constant", "eq".
  const related = (other: string): boolean => word.startsWith(other) || (word.length > 1 && other.startsWith(word));
  return (nearest(word, words) as StatementWord | undefined) ?? words.find(related);
}

/** The names that a faulty statement, and any that it ran into, meant to define. */
export function intendedNames(tokens: readonly Token[]): Name[] {
  const names: Token[] = [];
  const collect = (start: number, word: StatementWord | undefined): void => {
    const [first, second] = [tokens[start], tokens[start + 1]];
    if (!is(first, Identifier)) return;
    if (!word) names.push(is(second, Identifier) && is(tokens[start + 2], Assign) ? second : first);
    else if (naming.has(word) && is(second, Identifier)) names.push(second);
  };
  let word = statementWord(tokens) ?? (is(tokens[1], Identifier, Quoted) ? misspeltWord(tokens) : undefined);
  collect(0, word);
  for (let index = 1; index < tokens.length; index++) {
    const [previous, token] = [tokens[index - 1], tokens[index]];
    const opensLine = token.indent !== undefined && !is(previous, Comma, LeftParenthesis);
    if ((opensLine || previous.image === ";") && startsStatement(tokens, index)) {
      collect(index, (word = statementWord(tokens, index)));
    } else if (word === "unknown" && is(previous, Test) && is(token, Identifier)) names.push(token);
  }
  return [...new Set(names)].map(nameOf);
}
