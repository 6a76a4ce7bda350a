import type { Level, Results } from "../../runtime/study/results.js";
import { type Column, columnsOf, formatValue, headingOf, labelsOf, printable } from "./columns.js";

/** Room for the values of rows that are yet to come. */
const reserved: Record<Column["kind"], number> = {
  setting: 8,
  cells: 8,
  unknowns: 9,
  h: 11,
  error: 11,
  rate: 6,
  estimator: 11,
  effectivity: 9,
  output: 12,
  iterations: 4,
  time: 7,
};

/** Prints a table while it is being computed. The first row fixes the columns and their widths. */
export class RowPrinter {
  private layout?: { columns: Column[]; widths: number[] };

  /** `write` is given whole lines, with their line ends. */
  constructor(private readonly write: (text: string) => void) {}

  add(level: Level): void {
    let header = "";
    if (!this.layout) {
      const columns = columnsOf([level]);
      const headings = columns.map((column) => printable(headingOf(column)));
      const widths = columns.map((column, index) =>
        Math.max(reserved[column.kind], displayWidth(headings[index]), formatValue(column, level).length),
      );
      this.layout = { columns, widths };
      header = line(headings, widths);
    }
    const values = this.layout.columns.map((column) => formatValue(column, level));
    this.write(header + line(values, this.layout.widths));
  }
}

/** One table for several runs: a common header, then each run's rows under its label. Ends with a line end. */
export function comparisonTable({ runs }: Results): string {
  const levels = runs.flatMap((run) => run.levels);
  const columns = columnsOf(levels);
  const headings = columns.map((column) => printable(headingOf(column)));
  const valuesOf = (level: Level): string[] => columns.map((column) => formatValue(column, level));
  const rows = [headings, ...levels.map(valuesOf)];
  const widths = columns.map((_, index) => Math.max(...rows.map((row) => displayWidth(row[index]))));
  const labels = labelsOf(runs);
  const blocks = runs.map((run, index) => {
    const body = run.levels.map((level) => "  " + line(valuesOf(level), widths)).join("");
    const failure = run.error === undefined ? "" : `  failed: ${printable(run.error.split("\n")[0])}\n`;
    return `${printable(labels[index])}\n${body}${failure}`;
  });
  return (levels.length > 0 ? "  " + line(headings, widths) : "") + blocks.join("\n");
}

/** Aligns to the right. A value that is too wide borrows from the padding of those after it. */
function line(texts: readonly string[], widths: readonly number[]): string {
  let result = "";
  let end = 0;
  texts.forEach((text, index) => {
    end += widths[index] + (index > 0 ? 2 : 0);
    result += " ".repeat(Math.max(index > 0 ? 1 : 0, end - displayWidth(result + text))) + text;
  });
  return result + "\n";
}

const doubleWidth =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/u;

function displayWidth(text: string): number {
  let width = 0;
  for (const character of text) {
    if (character < "\u0300") width++;
    else if (!/[\p{Mn}\p{Me}\p{Cf}]/u.test(character)) width += doubleWidth.test(character) ? 2 : 1;
  }
  return width;
}
