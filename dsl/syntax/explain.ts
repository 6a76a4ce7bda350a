// Turns "expected this at that token" into a message that names the likely mistake.

import { Assign, Closing, Comma, Equals, Foreign, Identifier, In, Infix, is, LeftParenthesis } from "../lexer.js";
import { Numeral, On, Opening, Prefix, Quoted, RightParenthesis, Test, type Token } from "../lexer.js";
import { textOf } from "../source.js";
import { nearest } from "../spelling.js";
import { Fault, quote, spanning } from "./fault.js";
import { explainForeign } from "./foreign.js";
import { misspeltWord, patterns, startsStatement, type StatementWord } from "./heads.js";

type Subject = StatementWord | "definition" | "expression";

interface Failure {
  readonly tokens: readonly Token[];
  readonly subject: Subject;
  readonly index: number;
  readonly expected: string;
  /** Absent when the statement ended too soon. */
  readonly found: Token | undefined;
  /** Absent at the first token. */
  readonly previous: Token | undefined;
  /** The index of the innermost open bracket, or -1. */
  readonly bracket: number;
}

/** `index` is that of the token that did not fit, or the number of tokens if more were needed. */
export function explain(tokens: readonly Token[], subject: Subject, index: number, expected: string): Fault {
  const [found, previous] = [tokens[index], tokens[index - 1]];
  const failure = { tokens, subject, index, expected, found, previous, bracket: openBracket(tokens, index) };
  return (
    foreignStatement(failure) ??
    (is(found, Foreign) ? explainForeign(tokens, index) : undefined) ??
    noStatement(failure) ??
    indentedStatement(failure) ??
    wrongEquals(failure) ??
    missingClause(failure) ??
    strayComma(failure) ??
    missingOperator(failure) ??
    unexpected(failure)
  );
}

function openBracket(tokens: readonly Token[], index: number): number {
  for (let depth = 0; --index >= 0;) {
    if (is(tokens[index], Closing)) depth++;
    else if (is(tokens[index], Opening) && depth-- === 0) return index;
  }
  return -1;
}

const noImports =
  "nothing needs importing: every built-in name is always there; use 'include \"file.form\"' for a file";
const noTypes = "a definition takes no type or keyword; write 'name = value'";
const foreignWords = new Map([
  ...["from", "import", "load", "using"].map((word) => [word, noImports] as const),
  ...["real", "int", "func", "let", "var", "double", "float"].map((word) => [word, noTypes] as const),
  ...["def", "macro", "function"].map((word) => [word, "a function is written 'name(a, b) = value'"] as const),
  ...["problem", "solve", "varf"].map((word) => [word, `a problem is written '${patterns.equation}'`] as const),
  ["fespace", `a field is declared with its space, as '${patterns.unknown}'`],
]);

const takesOptions = (subject: string): boolean => ["solver", "study", "stability", "eigenvalue"].includes(subject);

function foreignStatement({ tokens, subject, index }: Failure): Fault | undefined {
  const message = subject === "definition" && index === 1 ? foreignWords.get(tokens[0].image) : undefined;
  return message && is(tokens[1], Identifier, Quoted) ? new Fault(message, tokens[0].span) : undefined;
}

/** A line that starts with no statement word and goes wrong before the `=` of a definition. */
function noStatement({ tokens, subject, index, found }: Failure): Fault | undefined {
  if (subject !== "definition" || tokens.slice(0, index).some((token) => is(token, Assign))) return undefined;
  const [first, second] = tokens;
  if (is(first, Infix, Prefix) && is(second, Assign)) {
    return new Fault(`${quote(first.image)} is an operator and cannot be defined`, first.span);
  }
  if (index === 0) return new Fault(`a statement cannot start with ${quote(textOf(first.span))}`, first.span);
  const word = misspeltWord(tokens);
  if (word) return new Fault(`${quote(first.image)} starts no statement; did you mean '${word}'?`, first.span);
  if (index === 1 && is(second, Identifier, Quoted)) {
    const words = Object.keys(patterns).join(", ");
    return new Fault(
      `${quote(first.image)} starts no statement; write 'name = value', or start with one of ${words}`,
      first.span,
    );
  }
  if (index === 1 && is(second, Equals)) {
    return new Fault(`a definition takes '=', not '=='; an equation is written '${patterns.equation}'`, second.span);
  }
  if (index === 1 && is(second, Comma)) return new Fault("define one name on each line", second.span);
  const assign = tokens.findIndex((token) => is(token, Assign));
  if (assign > 0 && openBracket(tokens, assign) < 0) {
    const message = "only a name, or a function of names such as 'f(a, b)', can be defined with '='";
    return new Fault(message, spanning(first, tokens[assign - 1]));
  }
  if (!found && index === 1) return new Fault(`expected '=' and a value after ${quote(first.image)}`, first.span);
  const remedy = tokens.some((token) => is(token, Equals))
    ? `an equation is written '${patterns.equation}'`
    : "write 'name = value', or indent the line if it continues the one above";
  return new Fault(`an expression is not a statement; ${remedy}`, spanning(first, tokens[tokens.length - 1]));
}

function indentedStatement({ tokens, subject, index, found, bracket }: Failure): Fault | undefined {
  if (found?.indent === undefined || index === 0 || bracket >= 0 || !startsStatement(tokens, index)) return undefined;
  if (subject === "expression") return undefined;
  if (takesOptions(subject) && is(tokens[index + 1], Assign)) return undefined;
  return new Fault(
    "this line is indented, so it continues the statement above; align it with that statement",
    found.span,
  );
}

function wrongEquals({ subject, expected, found, previous, bracket }: Failure): Fault | undefined {
  const equality = subject === "equation" || subject === "constraint";
  if (found && is(found, Equals)) {
    if (expected === "'='") return new Fault(`write '=' here, not '=='${patternNote(subject)}`, found.span);
    if (equality && expected === "the end") return new Fault(`'${subject}' takes only one '=='`, found.span);
  }
  if (!found || !is(found, Assign) || !endsValue(previous)) return undefined;
  if (expected === "'=='")
    return new Fault(`write '==' between the two sides, not '='${patternNote(subject)}`, found.span);
  if (bracket < 0 && (subject === "unknown" || subject === "coefficient" || subject === "cell")) return undefined;
  return new Fault("write '==' to compare; '=' only defines a name or sets an option", found.span);
}

function missingClause({ tokens, subject, index, expected, found, previous, bracket }: Failure): Fault | undefined {
  if (!previous || bracket >= 0) return undefined;
  const here = found?.span ?? previous.span;
  // In `u = on Walls` the word was taken for the missing value.
  if (is(previous, On, Test, In) && is(found, Identifier) && expected !== "a value" && subject in patterns) {
    const missing = index === 2 && subject !== "dirichlet" ? "a name" : "a value";
    return new Fault(`expected ${missing} before ${quote(previous.image)}${patternNote(subject)}`, previous.span);
  }
  if (found && is(found, Identifier) && /^'\w+'$/.test(expected)) {
    const word = nearest(
      found.image,
      ["in", "on", "test"].filter((word) => word !== "in" || expected === "'in'"),
    );
    if (word) return new Fault(`unexpected ${quote(found.image)}; did you mean '${word}'?`, here);
  }
  if (!found && expected === "'test'") {
    return new Fault(`the unknown ${quote(tokens[1].image)} needs a test function; add 'test v' at the end`, here);
  }
  if (!found && expected === "'on'") {
    return new Fault("'dirichlet' needs the part where it holds; add 'on PART', such as 'on boundary()'", here);
  }
  if (!found && expected === "'=='")
    return new Fault(`'${subject}' needs two sides; add '== 0' or another right side`, here);
  if (subject === "unknown" && is(found, On) && expected === "the end")
    return new Fault("'on PART' goes before 'test': 'unknown u in SPACE on PART test v'", here);
  if (subject === "coefficient" && is(found, Test)) {
    return new Fault("a coefficient has no test function; write 'unknown' to solve for the field", here);
  }
  if (takesOptions(subject) && is(found, Identifier) && is(tokens[index + 1], Assign)) {
    return new Fault("options are separated by commas; add a ',' before this one", here);
  }
  return undefined;
}

function strayComma({ tokens, index, expected, found, previous, bracket }: Failure): Fault | undefined {
  if (!found || !is(found, Comma) || !endsValue(previous)) return undefined;
  const next = tokens[index + 1];
  if (is(previous, Numeral) && is(next, Numeral) && next.span.start === found.span.end && bracket < 0) {
    return new Fault(`a decimal number takes a point: ${quote(`${previous!.image}.${next.image}`)}`, found.span);
  }
  if (bracket < 0 && is(next, Identifier) && (index === 2 || is(tokens[index + 2], Assign))) {
    return new Fault("define one name on each line", found.span);
  }
  if (bracket < 0 && (expected !== "the end" || !next)) return undefined;
  return new Fault("there are no tuples; a vector is written in square brackets, as '[a, b]'", found.span);
}

function missingOperator({ tokens, subject, index, expected, found, previous, bracket }: Failure): Fault | undefined {
  if (!found || !previous || !endsValue(previous) || !is(found, Identifier, Numeral, LeftParenthesis)) return undefined;
  if (is(found, In, On, Test) || ["'='", "'in'", "a name", "a value"].includes(expected)) return undefined;
  const side = is(found, LeftParenthesis) && is(tokens[index + 1], Quoted) ? tokens[index + 1].image.slice(1, -1) : "";
  if (side === "+" || side === "-") {
    const span = spanning(found, tokens[is(tokens[index + 2], RightParenthesis) ? index + 2 : index + 1]);
    return new Fault(`the side ('${side}') is written '${side === "+" ? "plus" : "minus"}(...)' here`, span);
  }
  if (found.image === "if") return new Fault("a choice is written 'conditional(condition, a, b)'", found.span);
  const adjacent = previous.span.end === found.span.start;
  if (is(previous, Numeral) && is(found, Numeral) && adjacent) {
    return new Fault(`${quote(previous.image + found.image)} is not a number`, spanning(previous, found));
  }
  if (is(found, LeftParenthesis) && is(previous, RightParenthesis) && /^int[123]d$/.test(calleeBefore(tokens, index))) {
    return new Fault("an integral is written '(...)*dx' over cells, and '(...)*ds' over the boundary", found.span);
  }
  if (!adjacent && bracket < 0 && (expected === "'test'" || expected === "'on'")) return undefined;
  if (subject === "cell" || subject === "include") return undefined;
  const left = is(previous, RightParenthesis) ? "(...)" : is(previous, Closing) ? "...[i]" : previous.image;
  const product = quote(`${left}*${is(found, Opening) ? "(...)" : found.image}`);
  if (adjacent) return new Fault(`a product needs its '*': write ${product}`, found.span);
  const wanted = bracket >= 0 ? "an operator or a ','" : "an operator";
  return new Fault(`expected ${wanted} before ${quote(found.image)}; a product is written ${product}`, found.span);
}

/** The token before the bracket that closes just before `index`. */
function calleeBefore(tokens: readonly Token[], index: number): string {
  return tokens[openBracket(tokens, index - 1) - 1]?.image ?? "";
}

function unexpected({ subject, expected, found, previous, bracket }: Failure): Fault {
  const note = bracket < 0 && (expected !== "a value" || previous?.image === subject) ? patternNote(subject) : "";
  if (!found) return new Fault(`expected ${expected} after ${quote(textOf(previous!.span))}${note}`, previous!.span);
  const text = quote(textOf(found.span));
  if (expected === "the end") return new Fault(`unexpected ${text}${note}`, found.span);
  const wanted = bracket >= 0 && is(previous, Comma, Opening) ? "a value" : expected;
  return new Fault(`expected ${wanted}, but found ${text}${note}`, found.span);
}

function endsValue(token: Token | undefined): boolean {
  return is(token, Identifier, Numeral, Quoted, Closing);
}

function patternNote(subject: Subject): string {
  return subject === "definition" || subject === "expression" ? "" : `; the statement reads '${patterns[subject]}'`;
}
