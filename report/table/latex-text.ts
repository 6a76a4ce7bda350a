// Users' names and labels for LaTeX. pdfLaTeX with no package knows ASCII and little else, so the rest is spelt out.
import { greekLetter, greekNames, splitName, texText } from "../symbols.js";
import { printable } from "./columns.js";

const entries = (text: string): [string, string][] => text.split(" ").map((entry) => [entry[0], entry.slice(1)]);

/** Greek letters that look like Latin ones have no command. */
const mathLetters = new Map([
  ...[...greekNames].map(([letter, name]): [string, string] => [letter, `\\${name}`]),
  ...entries("ℓ\\ell ℏ\\hbar ħ\\hbar ℵ\\aleph ℜ\\Re ℑ\\Im οo"),
  ...entries("ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX").map(([letter, twin]): [string, string] => [
    letter,
    `\\mathrm{${twin}}`,
  ]),
]);
const textLetters = new Map(
  entries("ł\\l Ł\\L ø\\o Ø\\O ß\\ss æ\\ae Æ\\AE œ\\oe Œ\\OE ı\\i ȷ\\j –\\textendash —\\textemdash"),
);
const mathAccents = new Map(
  entries(
    "\u0300grave \u0301acute \u0302hat \u0303tilde \u0304bar \u0305overline \u0306breve \u0307dot \u0308ddot \u030amathring \u030ccheck \u0332underline \u20d7vec",
  ),
);
const textAccents = new Map(
  entries(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv \u0323d \u0326c \u0327c \u0331b",
  ),
);
const ogonek = "\u0328";
const mostAccents = 3;

const isSpelt = (letter: string): boolean => letter < "\x80" || mathLetters.has(letter) || textLetters.has(letter);

/** A letter and its marks. A variant that has no command of its own, such as ϰ or a bold σ, becomes the plain letter. */
function decompose(glyph: string): string[] {
  return [...glyph.normalize("NFD")].flatMap((part) => (isSpelt(part) ? part : [...part.normalize("NFKD")]));
}

/** One letter with its accents in math mode, if there are commands for them. */
function mathGlyph(glyph: string, upright = false): string | undefined {
  const [letter, ...marks] = decompose(glyph);
  const base = /^[A-Za-z]$/.test(letter) ? (upright ? `\\mathrm{${letter}}` : letter) : mathLetters.get(letter);
  if (!base || marks.length > mostAccents || !marks.every((mark) => mathAccents.has(mark))) return undefined;
  return marks.reduce((inner, mark) => `\\${mathAccents.get(mark)}{${inner}}`, base);
}

function textGlyph(glyph: string): string {
  const parts = decompose(glyph);
  if (parts.every((part) => part < "\x80")) return texText(parts.join(""));
  const [letter, mark, ...more] = parts;
  const base = /^[A-Za-z]$/.test(letter) ? letter : textLetters.get(letter);
  if (base && mark === undefined) return `{${base}}`;
  if (base && more.length === 0 && textAccents.has(mark)) return `\\${textAccents.get(mark)}{${base}}`;
  // The default font encoding has no ogonek, so a lowered quote stands for it.
  if (base && more.length === 0 && mark === ogonek)
    return `{\\leavevmode\\ooalign{${base}\\crcr\\hidewidth\\lower1.5ex\\hbox{\`}}}`;
  const math = mathGlyph(glyph, true);
  if (math) return `$${math}$`;
  // LuaTeX and XeTeX take any character; pdfTeX prints its number.
  const numbers = [...glyph].map((part) => `[U+${part.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`);
  return `\\ifdefined\\Umathcode{}${texText(glyph)}\\else{}${numbers.join("")}\\fi{}`;
}

/** Any text in text mode. */
export function latexText(text: string): string {
  const pieces = printable(text)
    .normalize()
    .split(/(\P{M}?\p{M}+|[^\0-\x7f\ufffd])/u);
  return pieces.map((piece, index) => (index % 2 === 0 ? texText(piece) : textGlyph(piece))).join("");
}

function latexWord(word: string): string {
  if (/^([A-Za-z]|\d+)$/.test(word)) return word;
  const letter = greekLetter(word);
  const math = /^\p{L}\p{M}*$/u.test(letter) && mathGlyph(letter);
  return math ? `{${math}}` : `{\\${/^\w+$/.test(word) ? "mathrm" : "textrm"}{${latexText(word)}}}`;
}

/** A name in math mode. */
export function latexName(name: string): string {
  const { base, subscripts } = splitName(name);
  return latexWord(base) + (subscripts.length > 0 ? `_{${subscripts.map(latexWord).join(",")}}` : "");
}
