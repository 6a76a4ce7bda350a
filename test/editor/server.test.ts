import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/command.js";
import { root } from "../support/forms.js";
import { startEditor } from "./client.js";

const { folder, weakform } = workspace();

const part = `unknown σ in RT(k) test τ
# The potential.
unknown u in DG(k) test v
equation (dot(σ, τ) + u*div(τ) + div(σ)*v)*dx == -load*v*dx
`;
const main = `const k = 1
param load = 2
include "parts/mixed.form"
mesh rectangle([0, 0], [1, 1], cells=4)
twice(u) = 2*u
output mean = assemble(twice(u)*dx)
`;
const other = main.replace("mean", "average");
const project = () => folder({ "main.form": main, "other.form": other, "parts/mixed.form": part });

test("diagnostics follow unsaved text, across includes, and are the command's", async () => {
  const editor = await startEditor(project());
  expect(await editor.open("main.form")).toEqual([]);
  // A part is checked within a file that includes it.
  expect(await editor.open("parts/mixed.form")).toEqual([]);

  const message = "unknown name 'laod'; did you mean 'load'?";
  expect(await editor.replace("parts/mixed.form", "load", "laod")).toEqual([`laod: ${message}`]);
  const included = `include "parts/mixed.form": on line 4 of mixed.form: ${message}`;
  await expect.poll(() => editor.diagnostics("main.form")).toEqual([included]);
  const cwd = folder({ "main.form": main, "parts/mixed.form": part.replace("load", "laod") });
  expect((await weakform(["check", "main.form"], { cwd })).stderr).toContain(message);

  await editor.close("parts/mixed.form");
  await expect.poll(() => editor.diagnostics("main.form")).toEqual([]);
  expect(await editor.replace("main.form", "parts/", "lost/")).toEqual([expect.stringMatching(/lost\/mixed.form/)]);
});

test("nothing in forms/ is marked", async () => {
  const editor = await startEditor(`${root}forms`);
  for (const name of readdirSync(`${root}forms`, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".form")) continue;
    expect(await editor.open(name), name).toEqual([]);
    await editor.close(name);
  }
});

test.each(["\n", "\r\n"])("positions are right after characters outside the BMP, with line ends %j", async (end) => {
  const editor = await startEditor(folder());
  const text = [
    "# 😀",
    "mesh rectangle([0, 0], [1, 1], cells=1)",
    "𝜆 = 2",
    "width = 3",
    "output a = 𝜆*𝜆*widht + 𝜆",
    "",
  ].join(end);
  const name = "untitled:Untitled-1";
  expect(await editor.open(name, text)).toEqual([expect.stringMatching(/^widht: .*did you mean 'width'/)]);
  // Each 𝜆 is two UTF-16 units.
  const range = { start: { line: 4, character: 17 }, end: { line: 4, character: 22 } };
  const [fix] = await editor.ask("codeAction", name, { range, context: { diagnostics: [] } });
  expect(fix).toMatchObject({ kind: "quickfix", edit: { changes: { [name]: [{ range, newText: "width" }] } } });
  expect(await editor.replace(name, "widht", "width")).toEqual([]);
  const renamed = await editor.askAt("rename", name, "+ |𝜆", { newName: "mu" });
  expect(Object.values(editor.applied(renamed))).toEqual([text.replace("widht", "width").replaceAll("𝜆", "mu")]);
});

test("hover gives a name's shape and space, or a built-in's meaning, beside an error too", async () => {
  const editor = await startEditor(project());
  const hover = async (name, place) => (await editor.askAt("hover", name, place))?.contents.value;
  await editor.open("main.form", `${main}output broken = 1 +\n`);
  expect(await hover("parts/mixed.form", "dot(|σ")).toMatch(/unknown: a vector.* in RT\(1\)/);
  expect(await hover("parts/mixed.form", "div(|τ")).toMatch(/test function of σ: a vector/);
  expect(await hover("main.form", "twice(|u)*dx")).toMatch(/a scalar in DG\(1\)\n\nThe potential\.$/);
  expect(await hover("main.form", "2*|u")).toContain("parameter of twice");
  expect(await hover("main.form", "|load")).toContain("equal to 2");
  expect(await hover("parts/mixed.form", "|div")).toContain("The divergence");
  expect(await hover("main.form", "|cells")).toContain("number of cells");
  expect(await hover("parts/mixed.form", "# The |potential")).toBeUndefined();
});

test("completion offers what can stand at a place", async () => {
  const editor = await startEditor(project());
  await editor.open("main.form", `${main}a = \\sigma\nb = 1 + lo\nstudy le\nequ\n# a comment`);
  const items = (place) => editor.askAt("completion", "main.form", place);
  const labels = async (place) => (await items(place)).map(({ label }) => label);
  const { textEdit } = (await items("\\sigma|")).find(({ label }) => label === "\\sigma");
  expect([editor.textIn("main.form", textEdit.range), textEdit.newText]).toEqual(["\\sigma", "σ"]);
  expect(await labels("+ lo|")).toEqual(expect.arrayContaining(["load", "σ", "twice", "grad", "dx"]));
  expect(await labels("+ lo|")).not.toContain("equation");
  expect(await labels("\nequ|")).toContain("equation");
  expect(await labels("study le|")).toEqual(expect.arrayContaining(["levels", "adapt", "load"]));
  expect(await labels("[1, 1], |")).toContain("diagonal");
  expect(await labels("a comm|")).toEqual([]);
});

test("definition, references and rename follow scopes, through every file that shares a part", async () => {
  const editor = await startEditor(project());
  await editor.open("main.form");
  const places = async (...request) => (await editor.askAt(...request)).map(editor.placeOf);
  expect(await places("definition", "main.form", "twice(|u)*dx")).toEqual(["parts/mixed.form:3 u"]);
  expect(await places("definition", "main.form", "2*|u")).toEqual(["main.form:5 u"]);
  expect(await places("definition", "main.form", "parts/|")).toEqual(["parts/mixed.form:1 "]);
  expect(await places("references", "main.form", "|load", { context: { includeDeclaration: true } })).toEqual([
    "main.form:2 load",
    "parts/mixed.form:4 load",
    "other.form:2 load",
  ]);

  const rename = (place, newName) => editor.askAt("rename", "main.form", place, { newName });
  expect(editor.applied(await rename("twice(|u)*dx", "φ"))).toEqual({
    "main.form": main.replace("(u)*dx", "(φ)*dx"),
    "other.form": other.replace("(u)*dx", "(φ)*dx"),
    "parts/mixed.form": part.replace(/\bu\b/g, "φ"),
  });
  await expect(rename("|load", "v")).rejects.toThrow("would collide");
  await expect(rename("|load", "dx")).rejects.toThrow("cannot be redefined");
  await expect(rename("|load", "a b")).rejects.toThrow("not a name");
  await expect(rename("|assemble", "sum")).rejects.toThrow("a word of the language");
});

test("the outline lists what a file defines and states", async () => {
  const editor = await startEditor(project());
  const symbols = await editor.ask("documentSymbol", "parts/mixed.form");
  expect(symbols.map(({ name }) => name)).toEqual(["σ", "τ", "u", "v", expect.stringMatching(/^equation /)]);
});

test("every request is answered on a file that is cut off anywhere", async () => {
  const editor = await startEditor(folder());
  const whole = readFileSync(`${root}test/samples/mixed-poisson.form`, "utf8");
  for (let length = 0; length < whole.length; length += 13) {
    const [name, text] = [`cut-${length}.form`, whole.slice(0, length)];
    await editor.open(name, text);
    for (const method of ["completion", "definition", "references"])
      expect(await editor.askAt(method, name, `${text}|`)).toBeInstanceOf(Array);
    await editor.askAt("hover", name, `${text}|`);
    expect(await editor.ask("documentSymbol", name)).toBeInstanceOf(Array);
    expect((await editor.ask("semanticTokens/full", name)).data.every((number) => number >= 0)).toBe(true);
    await editor.close(name);
  }
});
