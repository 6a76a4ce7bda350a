// The words that can stand at a place.
import { Comma, Identifier, Infix, is, Assign, LeftParenthesis, Numeral, Quoted } from "../../dsl/lexer.js";
import type { Span } from "../../dsl/source.js";
import { callOptions, choicesOf, functionWords, keywords, statementOptions } from "../../dsl/vocabulary.js";
import { statementWords, valueWords, type Word, type Words } from "../../dsl/vocabulary.js";
import { greekNames } from "../../report/symbols.js";
import { type Mention, placesIn, startsWithOption } from "./document.js";
import { summarise } from "./hover.js";
import { Names, parametersOf } from "./names.js";
import type { Workspace } from "./workspace.js";

export interface Proposal {
  /** What is matched against the typed text. */
  readonly label: string;
  readonly text: string;
  readonly kind: Word["kind"] | "variable" | "letter";
  readonly detail: string;
  readonly meaning?: string;
}

export interface Completion {
  /** What a proposal replaces. */
  readonly span: Span;
  /** The likeliest first. */
  readonly proposals: readonly Proposal[];
}

const letters = [...greekNames].map(([letter, name]): Proposal => ({
  label: `\\${name}`,
  text: letter,
  kind: "letter",
  detail: letter,
}));

const proposeWords = (words: Words, taken?: ReadonlyMap<string, unknown>): Proposal[] =>
  [...words.values()]
    .filter(({ name }) => !taken?.has(name))
    .map(({ name, kind, usage, meaning }) => ({
      ...{ label: name, kind, meaning },
      text: kind === "option" ? usage : name,
      detail: usage === name || kind === "option" ? kind : usage,
    }));

export function complete(workspace: Workspace, name: string, offset: number): Completion {
  const { source, lines } = workspace.document(name);
  const before = source.text.slice(offset > 0 ? source.text.lastIndexOf("\n", offset - 1) + 1 : 0, offset);
  const replacing = (start: number, proposals: readonly Proposal[]): Completion => ({
    span: { source, start, end: offset },
    proposals,
  });
  const code = before.replace(/"[^"]*"|'[^']*'/g, "");
  if (/^[^#]*["']/.test(code)) return replacing(offset, []);
  const command = /\\[A-Za-z]*$/.exec(before);
  if (command) return replacing(offset - command[0].length, letters);
  if (code.includes("#")) return replacing(offset, []);

  const line = lines.findLast(({ span }) => span.start < offset);
  const touched = line?.tokens.find(({ span }) => span.start < offset && offset <= span.end);
  if (is(touched, Numeral, Quoted)) return replacing(offset, []);
  const start = touched && (is(touched, Identifier) || keywords.has(touched.image)) ? touched.span.start : offset;
  const tokens = line?.tokens.filter(({ span }) => span.end <= start) ?? [];
  const previous = tokens.at(-1);
  const { callee, option } = placesIn(tokens, line?.word)[tokens.length];
  const margin = before.slice(0, before.length - (offset - start));
  const continues =
    callee !== undefined || is(previous, Infix, Comma, Assign) || margin.length > (tokens[0]?.indent ?? 0);
  const starts = previous === undefined || (margin.trim() === "" && !continues);

  const { documents, analysis } = workspace.context(name);
  const { values, functions } = new Names(documents);
  const propose = (mentions: Iterable<Mention>): Proposal[] =>
    [...mentions]
      .filter(({ span }) => span.source !== source || span.start !== start)
      .map((mention) => ({
        ...{ label: mention.name, text: mention.name, detail: summarise(mention, analysis) },
        kind: mention.defines === "function" ? "function" : "variable",
      }));

  const word = starts ? undefined : line?.word;
  if (word === "cell") return replacing(start, proposeWords(choicesOf(word)));
  if (word && callee === undefined && (tokens.length === 1 ? startsWithOption(word) : is(previous, Comma))) {
    const swept = [...values.values()].filter(({ defines }) => word === "study" && defines === "param");
    return replacing(start, [...proposeWords(statementOptions(word)), ...propose(swept)]);
  }
  const parameters = line && !starts ? parametersOf(line) : [];
  const local = new Map(parameters.map((parameter) => [parameter.name, parameter]));
  const visible = new Map([...values, ...local]);
  const opensArgument = callee && !functions.has(callee) && is(previous, Comma, LeftParenthesis);
  return replacing(start, [
    ...(starts ? proposeWords(statementWords) : []),
    ...(option && !starts ? proposeWords(choicesOf(option)) : []),
    ...(opensArgument ? proposeWords(callOptions(callee)) : []),
    ...propose(new Set([...parameters, ...visible.values(), ...functions.values()])),
    ...proposeWords(valueWords, visible),
    ...proposeWords(functionWords, functions),
    ...(starts ? [] : proposeWords(keywords)),
  ]);
}
