import type { Results } from "../../runtime/study/results.js";
import { type Column, columnsOf, historiesOf, labelsOf, own, printable } from "./columns.js";

/**
 * RFC 4180, one record per run and level, with every digit of each number. Without the byte-order mark, Excel
 * reads names in the code page of the system.
 */
export function csvTable({ runs }: Results): string {
  const columns = columnsOf(runs.flatMap((run) => run.levels));
  const labels = labelsOf(runs);
  const taken = new Set(["run", ...columns.filter((column) => column.name === column.kind).map(heading)]);
  const headings = columns.map((column) =>
    column.name !== column.kind && taken.has(heading(column)) ? `${column.kind}(${column.name})` : heading(column),
  );
  const records = runs.flatMap((run, index) =>
    run.levels.map((level) => [field(labels[index]), ...columns.map((column) => String(column.value(level) ?? ""))]),
  );
  return "\ufeff" + [["run", ...headings.map(field)], ...records].map((record) => record.join(",") + "\r\n").join("");
}

/** One record per run, level and time step. */
export function csvHistory({ runs }: Results): string {
  const labels = labelsOf(runs);
  const names = [...new Set(runs.flatMap(historiesOf).flatMap((history) => Object.keys(history.outputs)))];
  const headings = names.map((name) => field(["run", "level", "t"].includes(name) ? `output(${name})` : name));
  const records = runs.flatMap((run, index) =>
    historiesOf(run).flatMap(({ t, outputs }, level) =>
      t.map((time, step) => [
        field(labels[index]),
        level,
        time,
        ...names.map((name) => own(outputs, name)?.[step] ?? ""),
      ]),
    ),
  );
  return (
    "\ufeff" + [["run", "level", "t", ...headings], ...records].map((record) => record.join(",") + "\r\n").join("")
  );
}

function heading({ kind, name }: Column): string {
  return kind === "rate" || kind === "effectivity" ? `${kind}(${name})` : name;
}

function field(text: string): string {
  // A spreadsheet takes text that starts with one of these for a formula, even in quotes.
  const inert = printable(text).replace(/^\s*[=+\-@]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
