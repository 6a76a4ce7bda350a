import type { Level, Results } from "../../runtime/study/results.js";
import { type Column, columnsOf, formatValue, headingOf, labelsOf, printable, rolesOf } from "./columns.js";
import { type Block, blocksOf, type TextColumn, wrapped } from "./layout.js";

/** Room for the values of rows that are yet to come. */
const reserved: Record<Column["kind"], number> = {
  setting: 8,
  cells: 8,
  unknowns: 9,
  h: 11,
  dt: 11,
  error: 11,
  rate: 6,
  estimator: 11,
  effectivity: 9,
  output: 12,
  kernel: 6,
  iterations: 4,
  time: 7,
};

function textColumns(columns: readonly Column[], widthOf: (column: Column) => number): TextColumn[] {
  const roles = rolesOf(columns);
  return columns.map((column, at) => ({ ...roles[at], heading: printable(headingOf(column)), width: widthOf(column) }));
}

export interface Screen {
  /** Is given whole lines, with their line ends. */
  readonly write: (text: string) => void;
  readonly width: number;
  /** Shows lines below what is written, in place of those that it showed before. False if there is no room. */
  readonly preview?: (text: string) => boolean;
}

/**
 * Prints a table while it is being computed. The first row fixes the columns and their widths. Of a table too wide for
 * the screen, the first block is written row by row, and the others are previewed until `finish` writes them.
 */
export class RowPrinter {
  private columns?: Column[];
  private blocks: Block[] = [];
  /** The text so far of each block after the first. */
  private waiting: string[] = [];

  constructor(private readonly screen: Screen) {}

  add(level: Level): void {
    const { write, width, preview } = this.screen;
    let header = "";
    if (this.blocks.length === 0) {
      header = this.columns ? "\n" : "";
      this.columns ??= columnsOf([level]);
      const widthOf = (column: Column): number => Math.max(reserved[column.kind], formatValue(column, level).length);
      this.blocks = blocksOf(textColumns(this.columns, widthOf), width);
      header += this.blocks[0].header;
      this.waiting = this.blocks.slice(1).map((block) => `\n${block.header}`);
    }
    const values = this.columns?.map((column) => formatValue(column, level)) ?? [];
    const [first, ...others] = this.blocks.map((block) => block.row(values));
    this.waiting = this.waiting.map((text, index) => text + others[index]);
    write(header + first);
    // What cannot be previewed would be lost to Ctrl-C, so the table goes on under new headings.
    if (others.length > 0 && preview?.(this.waiting.join("")) === false) this.finish();
  }

  finish(): void {
    if (this.waiting.length > 0) {
      this.screen.preview?.("");
      this.screen.write(this.waiting.join(""));
    }
    [this.blocks, this.waiting] = [[], []];
  }
}

/** One table for several runs: a common header, then each run's rows under its label. Ends with a line end. */
export function comparisonTable({ runs }: Results, width = Infinity): string {
  const levels = runs.flatMap((run) => run.levels);
  const columns = columnsOf(levels);
  const widthOf = (column: Column): number => Math.max(0, ...levels.map((level) => formatValue(column, level).length));
  const blocks = blocksOf(textColumns(columns, widthOf), width, "  ");
  const labels = labelsOf(runs);
  const tables = (levels.length > 0 ? blocks : [{ ...blocks[0], header: "" }]).map(({ header, row }, position) => {
    const bodies = runs.flatMap(({ levels, error }, index) => {
      if (position > 0 && levels.length === 0) return [];
      const rows = levels.map((level) => row(columns.map((column) => formatValue(column, level))));
      if (position === 0 && error !== undefined)
        rows.push(wrapped(printable(error.split("\n")[0]), width, "  failed: "));
      return wrapped(printable(labels[index]), width) + rows.join("");
    });
    return header + bodies.join("\n");
  });
  return tables.join("\n");
}
