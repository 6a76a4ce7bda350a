import { createToken, Lexer, tokenMatcher, type IToken, type ITokenConfig, type TokenType } from "chevrotain";
import type { Source, Span } from "./source.js";

/** `image` is the plain spelling: ASCII for an operator, composed accents for a name. */
export interface Token extends IToken {
  span: Span;
  /** The width of the space before the first token of a line; absent on the others. */
  indent?: number;
}

const category = (name: string, label?: string): TokenType => createToken({ name, label, pattern: Lexer.NA });

/** Chevrotain drops the `u` flag of a pattern, so patterns with Unicode classes are run here. */
function unicode(pattern: string): Pick<ITokenConfig, "pattern" | "line_breaks"> {
  const sticky = new RegExp(pattern, "uy");
  const exec = (text: string, offset: number): RegExpExecArray | null => {
    sticky.lastIndex = offset;
    return sticky.exec(text);
  };
  return { pattern: exec, line_breaks: false };
}

const plainSpellings = new Map<TokenType, string>();

function symbol(name: string, spelling: string, pattern: RegExp | string, ...categories: TokenType[]): TokenType {
  const type = createToken({ name, label: `'${spelling}'`, pattern, categories });
  plainSpellings.set(type, spelling);
  return type;
}

const dashes = "\\-\u2010-\u2015\u2212\ufe63\uff0d";
export const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵀ";
export const nameStart = `(?![${superscripts}ˆ])[\\p{L}_]`;
export const namePart = `(?![${superscripts}ˆ])[\\p{L}\\p{M}\\p{Nd}_₀-₉]`;

export const Infix = category("Infix");
export const Prefix = category("Prefix");
export const Opening = category("Opening");
export const Closing = category("Closing");
/** Text that is no part of the language. It becomes a token so that its message can depend on its neighbours. */
export const Foreign = category("Foreign");

export const Identifier = createToken({
  name: "Identifier",
  label: "a name",
  ...unicode(`${nameStart}(?:${namePart})*`),
});
const word = (spelling: string, kind: TokenType): TokenType =>
  createToken({ name: spelling, label: `'${spelling}'`, pattern: Lexer.NA, categories: kind });
export const In = word("in", Identifier);
export const On = word("on", Identifier);
export const Test = word("test", Identifier);
const words = new Map(
  [In, On, Test, word("and", Infix), word("or", Infix), word("not", Prefix)].map((type) => [type.name, type]),
);

export const Numeral = createToken({
  name: "Numeral",
  pattern: new RegExp(`(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+${dashes}]?\\d+)?(?:j(?!\\w))?`),
});
export const Quoted = createToken({
  name: "Quoted",
  label: "a file name in quotes",
  pattern: /"[^"\n]*"|'[^'\n]*'|["“”„][^"“”\n]*["“”]|['‘’‚][^'‘’\n]*['‘’]/,
});
export const Equals = symbol("Equals", "==", "==", Infix);
export const Assign = symbol("Assign", "=", "=");
export const Comma = symbol("Comma", ",", ",");
export const LeftParenthesis = symbol("LeftParenthesis", "(", "(", Opening);
export const RightParenthesis = symbol("RightParenthesis", ")", ")", Closing);
export const LeftBracket = symbol("LeftBracket", "[", "[", Opening);
export const RightBracket = symbol("RightBracket", "]", "]", Closing);

export const vocabulary: TokenType[] = [
  createToken({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED }),
  createToken({ name: "Comment", pattern: /#[^\n]*/, group: Lexer.SKIPPED }),
  createToken({ name: "ForeignComment", pattern: /\/[/*][^\n]*/, categories: Foreign }),
  Numeral,
  // A quote straight after a name or a bracket is a prime, as in u' or A'; it starts no string.
  createToken({ name: "Prime", ...unicode(`['’](?<=(?:${namePart}|[)\\]]).)(?<!include.)`), categories: Foreign }),
  Quoted,
  createToken({ name: "OpenString", pattern: /["“”„'‘’‚][^\n]*/, categories: Foreign }),
  Equals,
  symbol("Differs", "!=", /!=|≠/, Infix),
  symbol("AtMost", "<=", /<=|[≤⩽]/, Infix),
  symbol("AtLeast", ">=", /[>]=|[≥⩾]/, Infix),
  createToken({ name: "ForeignOperator", pattern: /&&|\|\||[-+*/:~]=|=[<>]|<>|\.[*/^]/, categories: Foreign }),
  symbol("Less", "<", "<", Infix),
  symbol("Greater", ">", ">", Infix),
  symbol("Power", "^", /\*\*|[\^ˆ]/, Infix),
  symbol("Times", "*", /[*×∗]/, Infix),
  symbol("Divide", "/", /[/∕]/, Infix),
  symbol("Plus", "+", "+", Infix, Prefix),
  symbol("Minus", "-", new RegExp(`[${dashes}]`), Infix, Prefix),
  ...[Assign, Comma, LeftParenthesis, RightParenthesis, LeftBracket, RightBracket, Identifier],
  createToken({ name: "Stray", ...unicode(`[${superscripts}]+|[^]`), categories: Foreign }),
  ...words.values(),
  ...[Infix, Prefix, Opening, Closing, Foreign],
];

const lexer = new Lexer(vocabulary, { positionTracking: "onlyOffset", safeMode: true });

export function is(token: IToken | undefined, ...types: TokenType[]): boolean {
  if (token) for (const type of types) if (tokenMatcher(token, type)) return true;
  return false;
}

/** Never fails: every character belongs to a token, a comment or white space. */
export function tokenize(source: Source): Token[] {
  const { text, originalOffset } = withoutInvisibles(source.text);
  const tokens = lexer.tokenize(text).tokens as Token[];
  let previousEnd = 0;
  for (const token of tokens) {
    const gap = text.slice(previousEnd, token.startOffset);
    const newline = gap.lastIndexOf("\n");
    if (newline >= 0 || previousEnd === 0) token.indent = widthOf(gap.slice(newline + 1));
    previousEnd = token.startOffset + token.image.length;
    token.span = { source, start: originalOffset(token.startOffset), end: originalOffset(previousEnd - 1) + 1 };
    token.image = plainSpelling(token);
    const reserved = words.get(token.image);
    if (reserved) [token.tokenType, token.tokenTypeIdx] = [reserved, reserved.tokenTypeIdx!];
  }
  return tokens;
}

function plainSpelling({ tokenType, image }: IToken): string {
  if (tokenType === Numeral) return image.replace(/[^\d.eEj+]/, "-");
  if (tokenType === Quoted) return image.normalize("NFC").replaceAll("\u00a0", " ");
  // Text copied from a PDF has ligatures, as in "coefficient".
  if (tokenType === Identifier) return image.replace(/[ﬀ-ﬆ]/g, (pair) => pair.normalize("NFKC")).normalize("NFC");
  return plainSpellings.get(tokenType) ?? image;
}

const tabWidth = 4;

function widthOf(space: string): number {
  let width = 0;
  for (const character of space) width += character === "\t" ? tabWidth - (width % tabWidth) : 1;
  return width;
}

/** Zero-width characters may sit anywhere, even inside a name or a number, so they go before lexing. */
function withoutInvisibles(original: string): { text: string; originalOffset: (offset: number) => number } {
  const invisible = /[\u00ad\u200b-\u200f\u2060-\u2064\ufeff]/;
  if (!invisible.test(original)) return { text: original, originalOffset: (offset) => offset };
  const kept: number[] = [];
  for (let offset = 0; offset < original.length; offset++) if (!invisible.test(original[offset])) kept.push(offset);
  return { text: original.split(invisible).join(""), originalOffset: (offset) => kept[offset] };
}
