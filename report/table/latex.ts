import type { Results } from "../../runtime/study/results.js";
import { type Column, columnsOf, formatValue, labelsOf } from "./columns.js";
import { latexName, latexText } from "./latex-text.js";

/** A `tabular` to `\input` into a document that loads booktabs. */
export function latexTable({ runs }: Results): string {
  const columns = columnsOf(runs.flatMap((run) => run.levels));
  const labels = labelsOf(runs);
  const row = (cells: readonly string[]): string => `  ${cells.join(" & ")} \\\\`;
  const across = (text: string): string => row([`\\multicolumn{${columns.length}}{l}{${text}}`]);
  const body = runs.flatMap((run, index) => [
    "  \\midrule",
    ...(runs.length > 1 ? [across(`\\textbf{${latexText(labels[index])}}`)] : []),
    ...run.levels.map((level) => row(columns.map((column) => number(formatValue(column, level))))),
    ...(run.error === undefined ? [] : [across(`\\emph{failed on level ${run.levels.length}}`)]),
  ]);
  return [
    "% Needs \\usepackage{booktabs}.",
    `\\begin{tabular}{${"r".repeat(columns.length)}}`,
    "  \\toprule",
    row(columns.map(heading)),
    ...body,
    "  \\bottomrule",
    "\\end{tabular}\n",
  ].join("\n");
}

function heading({ kind, name }: Column): string {
  switch (kind) {
    case "cells":
    case "unknowns":
    case "rate":
    case "kernel":
      return kind;
    case "iterations":
      return "iter.";
    case "time":
      return "time (s)";
    case "effectivity":
      return `$\\mathrm{eff}(${latexName(name)})$`;
    default:
      return `$${latexName(name)}$`;
  }
}

function number(text: string): string {
  if (text === "") return "";
  if (text === "-") return "--";
  return `$${text.replace(/e([+-]\d+)$/, (_, exponent: string) => ` \\cdot 10^{${Number(exponent)}}`)}$`;
}
