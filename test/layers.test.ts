// The linter's rules on who may import whom. Each text is linted in the place of a real file.
import { ESLint } from "eslint";
import { expect, test } from "vitest";
import { root } from "./support/forms.js";

const linter = new ESLint({ cwd: root });
const [cycle, layer] = ["local/no-import-cycle", "no-restricted-imports"];

test.each([
  ["report/markup.ts", 'export * from "./table/html.js";', [cycle]],
  ["report/markup.ts", 'import "./index.js";', [cycle]],
  ["report/markup.ts", 'await import("./index.js");', [cycle]],
  ["report/markup.ts", 'export type { Report } from "./page/report.js";', []],
  ["report/markup.ts", 'import type { Report } from "./page/report.js"; export type Page = Report;', []],
  ["report/markup.ts", 'import "node:zlib"; import "zlib";', [layer, layer]],
  ["report/markup.ts", 'export const bytes = Buffer.from("");', ["no-restricted-globals"]],
  ["report/markup.ts", 'import "../cli/terminal.js";', [layer]],
  ["dsl/limits.ts", 'import "../report/colours.js";', [layer]],
])("%s with %s", async (filePath, text, rules) => {
  const [{ messages }] = await linter.lintText(text, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(rules);
});
