import { printable } from "./table/columns.js";
import { greekLetter, splitName } from "./symbols.js";

/** HTML or SVG that is ready to print. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Part = Markup | string | number | undefined | false | readonly Part[];

/** A template whose strings are escaped, so that users' text stays text. Numbers are coordinates: two decimals. */
export function markup(template: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(template.reduce((source, literal, index) => source + sourceOf(parts[index - 1]) + literal));
}

function sourceOf(part: Part): string {
  if (part === undefined || part === false) return "";
  if (part instanceof Markup) return part.source;
  if (typeof part === "number") return String(Math.round(part * 100) / 100);
  if (typeof part !== "string") return part.map(sourceOf).join("");
  const lines = part.split("\n").map(printable);
  return lines.join("\n").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A user's name as a symbol, `sigma_D` as σ with a subscript. */
export function symbol(name: string, language: "html" | "svg"): Markup {
  const word = (text: string): Markup => {
    const letter = greekLetter(text);
    if (!/^[A-Za-zα-ωϑ-ϵ]$/.test(letter)) return markup`${letter}`;
    return language === "html" ? markup`<i>${letter}</i>` : markup`<tspan font-style="italic">${letter}</tspan>`;
  };
  const { base, subscripts } = splitName(name);
  if (subscripts.length === 0) return word(base);
  const below = subscripts.map((subscript, index) => [index > 0 && ",", word(subscript)]);
  return language === "html"
    ? markup`${word(base)}<sub>${below}</sub>`
    : markup`${word(base)}<tspan dy="3" font-size="75%">${below}</tspan><tspan dy="-3">&#8203;</tspan>`;
}

export function minus(number: string): string {
  return number.replaceAll("-", "−");
}

export function powerOfTen(exponent: number): Markup {
  return markup`10<tspan dy="-5" font-size="75%">${minus(String(exponent))}</tspan>`;
}

/** A drawing that stands alone as a file, and shrinks to fit in a page. */
export function svg(width: number, height: number, title: string, content: Part): Markup {
  const size = markup`width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  const font = markup`font-family="'Latin Modern Roman', 'Latin Modern Math', 'STIX Two Text', 'Times New Roman', Times, serif" font-size="13"`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} role="img"><title>${title}</title>${content}</svg>`;
}

export function text(x: number, y: number, anchor: "start" | "middle" | "end", content: Part): Markup {
  return markup`<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}

export function figure(drawing: Markup, caption: Part): Markup {
  return markup`<figure>${drawing}<figcaption>${caption}</figcaption></figure>\n`;
}
