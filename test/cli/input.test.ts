// Files and options as people really write them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compileFile, generate, study } from "../../dist/cli/index.js";
import { workspace } from "../support/command.js";
import { expectRelative, root, runSource } from "../support/forms.js";

const { folder, weakform, runs } = workspace();

describe("a .form file", () => {
  const clean = `# Café
mesh rectangle([0, 0], [1.0, 0.5], cells=2)
const label = "é"
unknown u in P(1) test v
equation u*v*dx == -0.001*v*dx
    + x[0]*v*dx
output débit = assemble(u*dx)
`;
  const utf16 = Buffer.from(`\uFEFF${clean}`, "utf16le");

  it.each([
    ["a byte-order mark", `\uFEFF${clean}`],
    ["UTF-16", utf16],
    ["big-endian UTF-16", Buffer.from(utf16).swap16()],
    ["Windows-1252", Buffer.from(clean, "latin1")],
    ["CRLF and no final newline", clean.trimEnd().replaceAll("\n", "\r\n")],
    ["tabs and uniform indentation", clean.replaceAll("    ", "\t").replace(/^/gm, "\t")],
    ["text from a PDF", clean.replaceAll(" = ", "\u00a0=\u00a0").replace("-", "−").replace('"é"', "“é”")],
    ["decomposed accents", clean.normalize("NFD")],
    ["other spellings of numbers", clean.replace("1.0, 0.5", "1., .5").replace("0.001", "1E-3")],
  ])("gives the same result with %s", async (_, content) => {
    const { settings, levels } = await study(await compileFile(join(folder({ "a.form": content }), "a.form")));
    expect(settings).toEqual({ label: "é" });
    expect(levels[0].outputs).toEqual({ débit: expect.closeTo(0.25 - 0.0005, 13) });
  });

  it("is data: no name or string in it becomes code", async () => {
    const text = "*/ ` ${globalThis.escaped = 1} '); throw 1; //";
    const source = `mesh rectangle([0, 0], [1, 1], cells=1)
const eval = "${text}"
param __proto__ = 2
param constructor = 3
class = boundary(x[0] == 0) # */ throw 1
toString(this) = this*constructor
unknown function in P(1) test return
equation function*return*dx == conditional(eval == "${text}", toString(__proto__), 0)*return*dx
output prototype = assemble(function*ds(class))
error valueOf = L2(function)`;
    const path = "*/ throw 1; `\n'.form";
    const [{ outputs, errors }] = await runSource(source, { path });
    expect([outputs.prototype, errors.valueOf]).toEqual([expect.closeTo(6, 12), expect.closeTo(6, 12)]);
    expect(await generate(source, { path })).toContain('"__proto__"');
    expect(globalThis).not.toHaveProperty("escaped");
  });
});

describe("the command's input", () => {
  const cwd = folder({
    "mes études/écoulement n°1.form":
      'include "parts/géométrie.form"\noutput length = factor*assemble(1*ds(boundary(side)))',
    ["mes études/parts/géométrie.form".normalize("NFD")]: 'mesh file("..\\le canal.msh")\nconst side = "inlet"',
    "mes études/le canal.msh": readFileSync(`${root}test/samples/channel-4.1.msh`),
    "else where/factor.form": "param factor = 1",
    "else where/square.msh": `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "side walls"\n$EndPhysicalNames
$Nodes\n3\n1 0 0 0\n2 3 0 0\n3 0 4 0\n$EndNodes\n$Elements\n2\n1 1 2 1 1 2 3\n2 2 2 2 2 1 2 3\n$EndElements\n`,
  });
  const file = "mes études/écoulement n°1.form";
  const lengthOf = async (words, options) => (await runs(["run", ...words], options))[0].levels[0].outputs.length;

  it("is found from any working folder, through spaces and accents", async () => {
    const length = await lengthOf([file, "--with", "else where/factor.form"], { cwd });
    expectRelative(length, 1, 1e-12);
    const words = [`../${file}`, "--with", "factor.form", "--set", "factor=-2.5"];
    expect(await lengthOf(words, { cwd: join(cwd, "else where") })).toBe(-2.5 * length);
  });

  it("takes another mesh, and a string whose quotes the shell has removed", async () => {
    const words = [
      file,
      "--with",
      "else where/factor.form",
      "--mesh",
      "else where/square.msh",
      "--set",
      "side=side walls",
    ];
    expectRelative(await lengthOf([...words, "--set", "factor = 2*pi"], { cwd }), 10 * Math.PI, 1e-12);
  });

  it("names an unknown --set name and those that there are", async () => {
    expect(
      await weakform(["run", file, "--with", "else where/factor.form", "--set", "factr=2"], { cwd }),
    ).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(
        "no const or param 'factr' to set; it has side and factor; did you mean 'factor'?",
      ),
    });
  });

  it("names a file that is missing", async () => {
    expect(await weakform(["run", "none.form", "--json"])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: "weakform: error: none.form does not exist\n",
    });
  });
});
