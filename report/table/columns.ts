import type { History, Level, Run } from "../../runtime/study/results.js";
import type { Slot } from "./layout.js";

type Kind =
  | "setting"
  | "cells"
  | "unknowns"
  | "h"
  | "dt"
  | "error"
  | "rate"
  | "estimator"
  | "effectivity"
  | "output"
  | "kernel"
  | "iterations"
  | "time";

export interface Column {
  readonly kind: Kind;
  /** The user's name for what the column holds or belongs to; otherwise the kind. */
  readonly name: string;
  /** Null where the value is undefined, as a first rate is; undefined where the row's run has no such column. */
  value(level: Level): number | null | undefined;
}

/** Users may call an error `constructor`, so inherited keys do not count. */
export function own<Value>(record: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** By level, and last that of a level which did not reach its end. */
export function historiesOf({ levels, history }: Run): History[] {
  return [...levels.map((level) => level.history), history].filter((each) => each !== undefined);
}

export function secondsOf({ seconds }: Level): number {
  return seconds.mesh + seconds.setup + seconds.assemble + seconds.solve + seconds.evaluate;
}

/** The columns that show every value of these rows, which may come from different runs. */
export function columnsOf(levels: readonly Level[]): Column[] {
  type Group = "settings" | "errors" | "rates" | "estimators" | "effectivity" | "outputs";
  const names = (group: Group): string[] => [...new Set(levels.flatMap((level) => Object.keys(level[group] ?? {})))];
  const named = (kind: Kind, group: Group, name: string): Column => ({
    kind,
    name,
    value: (level) => own(level[group], name),
  });
  const plain = (kind: "cells" | "unknowns" | "h" | "dt" | "kernel" | "iterations"): Column => ({
    kind,
    name: kind,
    value: (level) => level[kind],
  });

  const errors = names("errors").filter((name) => name !== "total");
  if (levels.some((level) => hasOwnTotal(level, errors))) errors.push("total");
  const rated = names("effectivity");
  return [
    ...names("settings").map((name) => named("setting", "settings", name)),
    plain("cells"),
    plain("unknowns"),
    plain("h"),
    ...(levels.some(({ dt }) => dt !== undefined) ? [plain("dt")] : []),
    ...errors.flatMap((name) => [named("error", "errors", name), named("rate", "rates", name)]),
    ...names("estimators").flatMap((name) => [
      named("estimator", "estimators", name),
      ...(rated.includes(name) ? [named("effectivity", "effectivity", name)] : []),
    ]),
    ...names("outputs").map((name) => named("output", "outputs", name)),
    ...(levels.some(({ kernel }) => kernel !== undefined) ? [plain("kernel")] : []),
    plain("iterations"),
    { kind: "time", name: "time", value: secondsOf },
  ];
}

function hasOwnTotal(level: Level, otherErrors: readonly string[]): boolean {
  const total = own(level.errors, "total");
  if (total === undefined) return false;
  const single = otherErrors.length === 1 ? own(level.errors, otherErrors[0]) : undefined;
  return single === undefined || Math.abs(total - single) > 4 * Number.EPSILON * total;
}

export function headingOf({ kind, name }: Column): string {
  const short: Partial<Record<Kind, string>> = { rate: "rate", effectivity: "eff", iterations: "iter", time: "time/s" };
  return short[kind] ?? name;
}

/** How each column behaves when a table is cut into blocks. */
export function rolesOf(columns: readonly Column[]): Omit<Slot, "width">[] {
  const key = columns.find(({ kind }) => kind === "setting" || kind === "unknowns");
  return columns.map((column) => ({
    key: column === key,
    attached: column.kind === "rate" || column.kind === "effectivity",
  }));
}

/** With at least two digits of exponent, so that a column of them lines up. */
export function scientific(value: number, digits = 6): string {
  return value.toExponential(digits - 1).replace(/e([+-])(\d)$/, "e$10$2");
}

export function formatValue(column: Column, level: Level): string {
  const value = column.value(level);
  if (value === undefined) return "";
  if (value === null) return "-";
  switch (column.kind) {
    case "cells":
    case "unknowns":
    case "kernel":
    case "iterations":
      return String(value);
    case "setting":
      return String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(6)));
    case "rate":
      return value.toFixed(Math.abs(value) < 9.9995 ? 3 : 1).replace(/^-(0\.0+)$/, "$1");
    case "time":
      return value.toFixed(value < 99.9995 ? 3 : 1);
    case "effectivity":
      return value >= 0.01 && value < 1e5 ? value.toPrecision(6) : scientific(value);
    default:
      return scientific(value);
  }
}

/** Each run's name, with the settings that tell it from the others. No two labels are the same. */
export function labelsOf(runs: readonly Run[]): string[] {
  const labels = runs.map((run) => {
    const differs = (name: string): boolean =>
      runs.some((other) => {
        const theirs = own(other.settings, name);
        return theirs === undefined ? other.name === run.name : theirs !== run.settings[name];
      });
    const swept = (name: string): boolean => own(run.levels[0]?.settings, name) !== undefined;
    const shown = Object.keys(run.settings).filter((name) => differs(name) && !swept(name));
    if (shown.length === 0) return run.name;
    return `${run.name} (${shown.map((name) => `${name}=${run.settings[name]}`).join(", ")})`;
  });
  return labels.map((label, index) =>
    labels.indexOf(label) === labels.lastIndexOf(label) ? label : `${label} #${index + 1}`,
  );
}

/** Text for one line of any format: control characters, and those that XML forbids, are replaced. */
export function printable(text: string): string {
  return text.replace(/[\t\n\r\u2028\u2029]+/g, " ").replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}
