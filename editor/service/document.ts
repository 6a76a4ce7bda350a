// One file, and the role of each word in it. Roles are read off the tokens, so a statement that is half typed has them too.
import type { Statement } from "../../dsl/ast.js";
import { logicalLines } from "../../dsl/layout.js";
import { Assign, Closing, Comma, Identifier, In, is, LeftBracket, LeftParenthesis } from "../../dsl/lexer.js";
import { Numeral, On, Opening, Quoted, Test, type Token, tokenize } from "../../dsl/lexer.js";
import { MAX_SOURCE_SIZE } from "../../dsl/limits.js";
import { parse } from "../../dsl/parser.js";
import type { Source, Span } from "../../dsl/source.js";
import { startsDefinition, statementWord } from "../../dsl/syntax/heads.js";
import { choicesOf, keywords, statementWords } from "../../dsl/vocabulary.js";

/** One statement. */
export interface Line {
  readonly tokens: readonly Token[];
  readonly word?: string;
  readonly statement?: Statement;
  readonly span: Span;
  readonly mentions: readonly Mention[];
}

/** Where a word stands in its statement. */
export interface Place {
  /** The function whose arguments it is among. Absent outside all brackets, and empty in those of no call. */
  readonly callee?: string;
  /** The option whose value it is a part of. */
  readonly option?: string;
}

export interface Mention extends Place {
  readonly name: string;
  readonly span: Span;
  readonly role: "statement" | "keyword" | "option" | "choice" | "value" | "function" | "string";
  /** The statement's word if it defines this name, or else "definition", "function", "parameter" or "test". */
  readonly defines?: string;
  /** An option whose value is a list. */
  readonly listed?: boolean;
  readonly line: Line;
}

export const startsWithOption = (word: string): boolean => /^\w+ \w+=/.test(statementWords.get(word)?.usage ?? "");

/** The offsets of the names that a statement defines. */
function definitionsIn({ tokens, word, statement }: Line): Map<number, string> {
  if (startsDefinition(tokens, 0)) {
    const [name, ...rest] = tokens.slice(
      0,
      tokens.findIndex((token) => is(token, Assign)),
    );
    const parameters = rest.map(({ span }) => [span.start, "parameter"] as const);
    return new Map([[name.span.start, rest.length > 0 ? "function" : "definition"], ...parameters]);
  }
  if (statement === undefined || ["exact", "initial", "cell"].includes(statement.kind)) return new Map();
  const names = statement.kind === "broken" ? [...statement.names] : "name" in statement ? [statement.name] : [];
  if (statement.kind === "unknown") names.push(statement.test);
  return new Map(
    names.map(({ span }, index) => [span.start, word === "unknown" && index > 0 ? "test" : (word ?? "definition")]),
  );
}

/** Follows brackets and options along a statement: the place of each token, and last the place after them all. */
export function placesIn(tokens: readonly Token[], word?: string): Place[] {
  let current: Place = word === "cell" ? { option: word } : {};
  const opened: { readonly inside: Place; readonly outside: Place }[] = [];
  const places = tokens.map((token, index) => {
    const place = current;
    if (is(token, Opening)) {
      const isCall = is(token, LeftParenthesis) && is(tokens[index - 1], Identifier) && !(word && index === 1);
      const callee = isCall ? tokens[index - 1].image : "";
      // A conditional hands its branches on to the option.
      current = {
        callee,
        option: callee === "conditional" || (!isCall && token.image === "(") ? place.option : undefined,
      };
      opened.push({ inside: current, outside: place });
    } else if (is(token, Closing)) current = opened.pop()?.outside ?? {};
    else if (is(token, Comma)) current = opened.at(-1)?.inside ?? {};
    else if (is(token, Assign) && isOption(tokens, index - 1, place, word))
      current = { ...place, option: tokens[index - 1].image };
    return place;
  });
  return [...places, current];
}

function isOption(tokens: readonly Token[], index: number, { callee }: Place, word?: string): boolean {
  if (!is(tokens[index], Identifier) || !is(tokens[index + 1], Assign)) return false;
  if (callee !== undefined) return true;
  return word !== undefined && (index === 1 ? startsWithOption(word) : is(tokens[index - 1], Comma));
}

function mentionsIn(line: Line): Mention[] {
  const { tokens, word } = line;
  const [definitions, places] = [definitionsIn(line), placesIn(tokens, word)];
  const mentions: Mention[] = [];
  let afterOperand = false;
  const roleOf = (token: Token, index: number): Mention["role"] | undefined => {
    const { option } = places[index];
    if (index === 0 && word) return "statement";
    if (is(token, Quoted)) return "string";
    if (!is(token, Identifier)) return keywords.has(token.image) ? "keyword" : undefined;
    if (afterOperand && is(token, In, On, Test)) return "keyword";
    if (isOption(tokens, index, places[index], word)) return "option";
    if (option !== undefined && choicesOf(option).has(token.image)) return "choice";
    return is(tokens[index + 1], LeftParenthesis) ? "function" : "value";
  };
  tokens.forEach((token, index) => {
    const role = roleOf(token, index);
    afterOperand = role ? role !== "statement" && role !== "keyword" : is(token, Numeral, Closing);
    if (role === undefined) return;
    const { image, span } = token;
    const inner = role === "string" && {
      name: image.slice(1, -1),
      span: { ...span, start: span.start + 1, end: span.end - 1 },
    };
    const defines = role === "value" || role === "function" ? definitions.get(span.start) : undefined;
    const listed = role === "option" && is(tokens[index + 2], LeftBracket);
    mentions.push({ ...places[index], name: image, span, role, defines, listed, line, ...inner });
  });
  return mentions;
}

function linesOf(source: Source): Line[] {
  if (source.text.length > MAX_SOURCE_SIZE) return [];
  const { statements } = parse(source);
  return [...logicalLines(tokenize(source))].map(({ tokens }, index) => {
    const span = { source, start: tokens[0].span.start, end: tokens[tokens.length - 1].span.end };
    const line = { tokens, word: statementWord(tokens), statement: statements[index], span, mentions: [] as Mention[] };
    line.mentions = mentionsIn(line);
    return line;
  });
}

export class Document {
  /** Has the line ends that the parser wants, and every character at the offset that it has in `text`. */
  readonly source: Source;
  private parsed?: readonly Line[];
  private paths?: readonly string[];

  constructor(
    readonly name: string,
    readonly text: string,
  ) {
    this.source = { name, text: text.replaceAll("\r\n", " \n").replace(/[\r\u0085\u2028\u2029]/g, "\n") };
  }

  get lines(): readonly Line[] {
    return (this.parsed ??= linesOf(this.source));
  }

  get mentions(): Mention[] {
    return this.lines.flatMap((line) => line.mentions);
  }

  /** The paths that it includes. Every file of a workspace is asked for these, so no other line is parsed. */
  get includes(): readonly string[] {
    const text = this.paths ? "" : (this.source.text.match(/^[^\S\n]*include\b.*(\n\s+["'“‘].*)?/gm) ?? []).join("\n");
    return (this.paths ??= parse({
      name: this.name,
      text: text.replace(/^[^\S\n]*(?=include)/gm, ""),
    }).statements.flatMap((statement) => (statement.kind === "include" ? [statement.path] : [])));
  }

  /** The word that holds an offset, or ends there. */
  mentionAt(offset: number): Mention | undefined {
    const holds = ({ span }: { span: Span }): boolean => span.start <= offset && offset <= span.end;
    return this.lines.find(holds)?.mentions.findLast(holds);
  }
}
