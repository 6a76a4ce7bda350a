// A file at a glance: its outline, and the colour of each word.
import { is, Numeral, Quoted } from "../../dsl/lexer.js";
import { type Span, textOf } from "../../dsl/source.js";
import type { Word } from "../../dsl/vocabulary.js";
import type { Document, Line } from "./document.js";
import { isDefined, type Meaning, type Names } from "./names.js";

export interface Heading {
  readonly name: string;
  /** The statement's word, or else "definition", "function" or "test". */
  readonly kind: string;
  readonly detail: string;
  readonly span: Span;
  readonly selection: Span;
}

function shortened(span: Span): string {
  const characters = [...textOf(span).replace(/\s+/g, " ").trim()];
  return characters.length > 60 ? `${characters.slice(0, 57).join("")}...` : characters.join("");
}

function headingsOf({ mentions, word, span, tokens }: Line): Heading[] {
  const defined = mentions.filter(({ defines }) => defines !== undefined && defines !== "parameter");
  if (defined.length === 0)
    return word ? [{ name: shortened(span), kind: word, detail: "", span, selection: tokens[0].span }] : [];
  return defined.map(({ name, defines, span: selection }) => ({
    ...{ name, kind: defines as string, span, selection },
    detail: defines === "test" ? "test function" : shortened(span),
  }));
}

export const outline = (document: Document): Heading[] => document.lines.flatMap(headingsOf);

export type Colour = Word["kind"] | "comment" | "number" | "string" | "field" | "setting" | "parameter" | "name";

const colours = new Map<string | undefined, Colour>([
  ...["unknown", "test", "coefficient", "eigenvalue"].map((kind) => [kind, "field"] as const),
  ...["const", "param"].map((kind) => [kind, "setting"] as const),
  ["function", "function"],
  ["parameter", "parameter"],
]);

const colourOf = (meaning: Meaning): Colour =>
  isDefined(meaning) ? (colours.get(meaning.defines) ?? "name") : meaning.kind;

/** In the order of the text. None runs over a line's end. */
export function highlights(document: Document, names: Names): { span: Span; colour: Colour }[] {
  const { source, lines } = document;
  const found: { span: Span; colour: Colour }[] = [];
  let reached = 0;
  const commentsUpTo = (end: number): void => {
    for (const { index, 0: text } of source.text.slice(reached, end).matchAll(/#.*/g)) {
      const start = reached + index;
      found.push({ span: { source, start, end: start + text.trimEnd().length }, colour: "comment" });
    }
  };
  for (const { tokens, mentions } of lines) {
    const meanings = new Map(mentions.map((mention) => [mention.span, names.meaningOf(mention)]));
    for (const token of tokens) {
      const { span } = token;
      commentsUpTo(span.start);
      reached = span.end;
      const meaning = meanings.get(span);
      const colour = is(token, Numeral) ? "number" : is(token, Quoted) ? "string" : meaning && colourOf(meaning);
      if (colour) found.push({ span, colour });
    }
  }
  commentsUpTo(source.text.length);
  return found;
}
