import type { Results } from "../../runtime/study/results.js";
import { type Column, columnsOf, formatValue, labelsOf, rolesOf } from "./columns.js";
import { splitColumns } from "./layout.js";
import { type Markup, markup, minus, type Part, symbol } from "../markup.js";

const mostColumns = 17;

/** A table that is too wide for the page goes on in another. */
export function htmlTable({ runs }: Results): Markup {
  const columns = columnsOf(runs.flatMap((run) => run.levels));
  const slots = rolesOf(columns).map((role) => ({ ...role, width: 1 }));
  const parts = splitColumns(slots, mostColumns, 0).map((block) => block.map((at) => columns[at]));
  return markup`<div id="results">${parts.map((part) => tableOf(runs, part))}</div>`;
}

function tableOf(runs: Results["runs"], columns: readonly Column[]): Markup {
  const labels = labelsOf(runs);
  const bodies = runs.map((run, index) => {
    const label = markup`<tr><th class="words" colspan="${columns.length}">${labels[index]}${run.error !== undefined && " (failed)"}</th></tr>\n`;
    const rows = run.levels.map((level) => {
      const cells = columns.map((column) => markup`<td>${minus(formatValue(column, level).replace(/^-$/, "–"))}</td>`);
      return markup`<tr>${cells}</tr>\n`;
    });
    return markup`<tbody>${runs.length > 1 && label}${rows}</tbody>`;
  });
  const headings = columns.map((column) => markup`<th>${heading(column)}</th>`);
  return markup`<div class="scroll"><table><thead><tr>${headings}</tr></thead>${bodies}</table></div>`;
}

function heading({ kind, name }: Column): Part {
  if (kind === "effectivity") return ["eff(", symbol(name, "html"), ")"];
  const words: Partial<Record<Column["kind"], string>> = { rate: "rate", iterations: "iter.", time: "time (s)" };
  return words[kind] ?? symbol(name, "html");
}
