import temml from "temml";
import { Markup, markup } from "../markup.js";
import { lineBreak } from "./tex.js";

/** One `math` element for each stretch between line breaks, since browsers do not break lines inside one. */
function mathml(tex: string): Markup {
  const pieces = tex
    .split(lineBreak)
    .map((piece) => temml.renderToString(`\\displaystyle ${piece}`, { throwOnError: true, trust: false }));
  return markup`<span class="formula">${new Markup(pieces.join("<wbr>"))}</span>`;
}

/** The formula, or its source where it is too deep to walk or has characters that TeX does not. */
export function mathmlOr(source: string, tex: () => string): Markup {
  try {
    return mathml(tex());
  } catch (error) {
    if (!(error instanceof RangeError) && (error as Error).name !== "ParseError") throw error;
    return markup`<code>${source}</code>`;
  }
}
