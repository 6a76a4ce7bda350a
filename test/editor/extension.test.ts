import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { functionWords, statementWords } from "../../dist/dsl/vocabulary.js";
import { workspace } from "../support/command.js";
import { root } from "../support/forms.js";
import { startEditor } from "./client.js";

const { folder } = workspace();
let installed, manifest, grammar;

beforeAll(async () => {
  const packed = execFileSync(process.execPath, ["scripts/extension.js", folder()], { cwd: root, encoding: "utf8" });
  installed = join(folder(unzipSync(readFileSync(packed.trim()))), "extension");
  manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  const [{ path, scopeName }] = manifest.contributes.grammars;
  await oniguruma.loadWASM(readFileSync(`${root}node_modules/vscode-oniguruma/release/onig.wasm`));
  grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(readFileSync(join(installed, path), "utf8")),
  }).loadGrammar(scopeName);
});

/** As VS Code's own engine sees a line. */
const scopesIn = (line) =>
  Object.fromEntries(
    grammar
      .tokenizeLine(line, textmate.INITIAL)
      .tokens.map(({ startIndex, endIndex, scopes }) => [
        line.slice(startIndex, endIndex),
        scopes.at(-1).replace(".weakform", ""),
      ]),
  );

test("the packed server runs with nothing beside it", async () => {
  for (const file of [manifest.main, manifest.contributes.languages[0].configuration])
    expect(readFileSync(join(installed, file)).length).toBeGreaterThan(0);
  const editor = await startEditor(folder(), [join(installed, "server.js"), "--stdio"]);
  expect(await editor.open("a.form", "mesh rectangel([0, 0], [1, 1])")).toEqual([
    expect.stringContaining("did you mean 'rectangle'"),
  ]);
});

test("the grammar tells the parts of a statement apart", () => {
  expect(scopesIn("unknown σ_1 in RT(0) test τ # dx")).toMatchObject({
    ...{ unknown: "keyword.control", σ_1: "variable.other", in: "keyword.other", RT: "support.type" },
    ...{ 0: "constant.numeric", "# dx": "comment.line.number-sign" },
  });
  expect(scopesIn('error = mine(sine)*dx(degree=2) + file("#")')).toMatchObject({
    ...{ error: "variable.other.definition", mine: "entity.name.function", sine: "variable.other" },
    ...{ dx: "keyword.other.unit", degree: "variable.parameter", '"#"': "string.quoted" },
  });
});

test("the grammar knows every statement and built-in", () => {
  for (const name of statementWords.keys()) expect(scopesIn(`${name} a`)[name], name).toBe("keyword.control");
  for (const name of functionWords.keys()) expect(scopesIn(`a = ${name}(1)`)[name], name).toMatch(/^support\./);
});
