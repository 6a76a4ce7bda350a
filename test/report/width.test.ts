import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { displayWidth, wrapped } from "../../report/table/layout.js";
import { comparisonTable, RowPrinter } from "../../report/table/text.js";
import { commandPath, workspace } from "../support/command.js";
import { root } from "../support/forms.js";
import { levelOf } from "../support/snapshots.js";

const { folder, weakform } = workspace();
const poisson = `${root}test/samples/mixed-poisson.form`;
const widest = (text) => Math.max(...text.split("\n").map(displayWidth));
const numbers = (text) => (text.match(/-?\d\.\d{5}e[+-]\d+/g) ?? []).sort();

function streamed(levels, width, preview?) {
  let text = "";
  const printer = new RowPrinter({ write: (more) => (text += more), width, preview });
  for (const level of levels) {
    const before = text.length;
    printer.add(level);
    expect(text.length).toBeGreaterThan(before);
  }
  printer.finish();
  return text;
}

test("at any width, tables keep within it and lose no number and no letter of a name", () => {
  const name = fc.stringMatching(/^[A-Z流]{1,70}$/u);
  const values = fc.array(fc.constantFrom(1, -2.5, 3e-120, -4e200), { minLength: 1, maxLength: 4 });
  const check = (width, names, rows) => {
    const levels = rows.map((value) =>
      levelOf({ outputs: Object.fromEntries(names.map((name, index) => [name, value * (index + 1)])) }),
    );
    const results = {
      format: 1 as const,
      runs: [{ name: "a b".repeat(30), settings: {}, levels, error: "no ".repeat(50) }],
    };
    const capitals = (text) => [...text.replace(/[^A-Z流]/gu, "")].sort();
    for (const text of [streamed(levels, width), comparisonTable(results, width)]) {
      expect(widest(text)).toBeLessThanOrEqual(width);
      expect(numbers(text)).toEqual(numbers(streamed(levels, Infinity)));
      expect(capitals(text)).toEqual(capitals(names.join("")));
    }
  };
  const property = fc.property(
    fc.integer({ min: 16, max: 130 }),
    fc.uniqueArray(name, { maxLength: 9 }),
    values,
    check,
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("each block starts with the column that tells the rows apart, and a rate stays beside its error", () => {
  const headers = (level) =>
    streamed([level], 60)
      .split("\n\n")
      .map((block) => block.split("\n")[0].trim().split(/ +/));
  const [, ...later] = headers(levelOf());
  expect(later.length).toBeGreaterThan(0);
  for (const header of later) expect(header.slice(0, 2)).toEqual(["unknowns", expect.not.stringMatching(/rate|eff/)]);
  for (const header of headers(levelOf({ settings: { nu: 1 } }))) expect(header[0]).toBe("nu");
});

test("blocks that the screen has no room to preview are written at once", () => {
  const levels = [1, 2, 3].map((outflow) => levelOf({ outputs: { outflow } }));
  const text = streamed(levels, 80, (lines) => lines.split("\n").length < 5);
  expect(text.match(/outflow/g)).toHaveLength(2);
  expect(numbers(text)).toEqual(numbers(streamed(levels, Infinity)));
});

test("text hangs beside its lead, or below it", () => {
  const text = "one two three four five six seven";
  expect(wrapped(text, 30, "lead  ")).toBe("lead  one two three four five\n      six seven\n");
  expect(wrapped(text, 20, "lead  ")).toBe("lead\n    one two three\n    four five six\n    seven\n");
});

describe("the command", () => {
  test.each([["run"], ["compare", "--vary", "m=1,2"], ["verify"]])("%s obeys COLUMNS", async (...words) => {
    const { status, stdout } = await weakform([...words, poisson, "--levels", "2"], { env: { COLUMNS: "60" } });
    expect(status).toBe(0);
    expect(widest(stdout)).toBeLessThanOrEqual(60);
    expect(stdout).toContain(words[0] === "verify" ? "No fault found" : "outflow");
  });

  test("on a terminal, all blocks are in view after each level, and are left there once", ({ skip }) => {
    const line = `stty cols 70 rows 40; "${process.execPath}" "${commandPath}" run "${poisson}" --levels 2`;
    const env = { ...process.env, COLUMNS: "", TERM: "xterm", WEAKFORM_CACHE: folder() };
    const { status, stdout } = spawnSync("script", ["-qec", line, "/dev/null"], { encoding: "utf8", env });
    skip(status !== 0 && !stdout, "util-linux's script is not installed");
    const screens = [[]];
    // Each piece but the last ends by erasing some lines.
    const visible = stdout.replaceAll("\x1b", "␛").replace(/\r␛\[K[^\r\n]*(?=\r␛)|\r␛\[K/g, "");
    for (const piece of visible.split("A␛[J")) {
      const [text, erased = 0] = piece.split("\r␛[");
      const lines = [...screens.pop(), ...text.split("\r\n").slice(0, -1)];
      screens.push(lines, lines.slice(0, lines.length - erased));
    }
    const [first, last] = [screens[0], screens.at(-1)].map((lines) => lines.join("\n"));
    expect(widest(last)).toBeLessThanOrEqual(70);
    for (const screen of [first, last]) expect(screen.match(/outflow/g)).toHaveLength(1);
    expect(numbers(last)).toHaveLength(2 * numbers(first).length);
  });

  test("a file with no output and no error prints the range and the norm of each field", async () => {
    const cwd = folder({
      "a.form": `mesh rectangle([0, 0], [2, 1], cells=9)
        \nunknown u in P(2) test v\nunknown w in RT(1) test z\nunknown g in DG(1) on boundary() test q
        \nequation (u - x[0]*(1.3 - x[0]))*v*dx + dot(w - [x[0], -3], z)*dx + (g - x[1])*q*ds == 0`,
    });
    const { stdout } = await weakform(["run", "a.form"], { cwd });
    const row = (name) =>
      stdout
        .split("\n")
        .map((line) => line.trim().split(/ +/))
        .find(([first]) => first === name)
        .slice(1)
        .map(Number);
    const near = (...values) =>
      values.map((value, at) => (Number.isNaN(value) ? NaN : expect.closeTo(value, at < 2 ? 3 : 5)));
    expect(row("u")).toEqual(near(-1.4, 0.65 ** 2, Math.sqrt((1.69 * 8) / 3 - 10.4 + 6.4)));
    expect(row("|w|")).toEqual(near(NaN, Math.sqrt(13), Math.sqrt(8 / 3 + 18)));
    expect(row("w[1]")).toEqual(near(-3, -3, Math.sqrt(18)));
    expect(row("g")).toEqual(near(0, 1, Math.sqrt(2 + 2 / 3)));
    expect(stdout).toContain("add --out DIR");
    const [run] = JSON.parse((await weakform(["run", "a.form", "--json"], { cwd })).stdout).runs;
    expect(Object.keys(run)).toEqual(["name", "settings", "levels"]);
  });
});
