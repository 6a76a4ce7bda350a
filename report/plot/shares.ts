import type { EstimatorTerm } from "../../runtime/study/results.js";
import { seriesColour } from "../colours.js";
import { figure, type Markup, markup, type Part, svg, symbol, text } from "../markup.js";

const area = { left: 46, top: 10, width: 330, height: 170 };
const bottom = area.top + area.height;

/** For each estimator, its terms' shares of its square: a bar per level, and a table for the last. */
export function termShares(
  levels: readonly (readonly EstimatorTerm[])[],
  typeset: (term: EstimatorTerm) => Markup,
): Markup[] {
  const estimators = new Set(levels.at(-1)?.map((term) => term.estimator));
  return [...estimators].map((estimator) => {
    const terms = levels.map((all) => all.filter((term) => term.estimator === estimator));
    const shares = terms.map((row) => {
      const whole = Math.hypot(...row.map((term) => term.value));
      return row.map((term) => (whole > 0 ? (term.value / whole) ** 2 : 0));
    });
    const last = levels.length - 1;
    const rows = terms[last].map((term, index) => {
      const swatch = markup`<span class="swatch" style="background:${seriesColour(index)}"></span>`;
      const percent = 100 * shares[last][index];
      const share = percent > 0 && percent < 0.05 ? "<0.1%" : `${percent.toFixed(1)}%`;
      return markup`<tr><td>${swatch}</td><td class="words">${typeset(term)}</td><td>${share}</td><td class="place">${term.file.split("/").at(-1)}:${term.line}</td></tr>\n`;
    });
    const caption = terms[last][0].combined
      ? markup`${symbol(estimator, "html")}<sup>2</sup> with each term alone, as shares of their sum`
      : markup`shares of ${symbol(estimator, "html")}<sup>2</sup>`;
    const table = markup`<table><thead><tr><th></th><th class="words">term</th><th>level ${last}</th><th></th></tr></thead><tbody>${rows}</tbody></table>`;
    return markup`<div class="shares">${figure(bars(estimator, shares), caption)}<div class="scroll">${table}</div></div>\n`;
  });
}

function bars(estimator: string, shares: readonly (readonly number[])[]): Markup {
  const pitch = Math.min(60, area.width / shares.length);
  const every = Math.ceil(shares.length / 12);
  const columns = shares.map((row, level): Part => {
    const x = area.left + level * pitch;
    let y = bottom;
    const blocks = row.map((share, index) => {
      y -= share * area.height;
      return markup`<rect x="${x + 0.1 * pitch}" y="${y}" width="${0.8 * pitch}" height="${share * area.height}" fill="${seriesColour(index)}"/>`;
    });
    return [blocks, level % every === 0 && text(x + pitch / 2, bottom + 15, "middle", level)];
  });
  const ticks = [0, 25, 50, 75, 100].map((percent) => {
    const y = bottom - (percent / 100) * area.height;
    const mark = markup`<path d="M${area.left} ${y}h-4" stroke="#000" stroke-width="0.7"/>`;
    return [mark, text(area.left - 7, y + 4, "end", `${percent}%`)];
  });
  const length = pitch * shares.length;
  return svg(area.left + length + 8, bottom + 34, `shares of ${estimator}`, [
    columns,
    ticks,
    markup`<path d="M${area.left} ${area.top}V${bottom}h${length}" fill="none" stroke="#000" stroke-width="0.7"/>`,
    text(area.left + length / 2, bottom + 30, "middle", "level"),
  ]);
}
