// Generated modules: the same text each time, well typed, and with nothing from the source as code.
import { transformSync } from "esbuild";
import { Project, ts } from "ts-morph";
import { beforeAll, describe, expect, it } from "vitest";
import { compile, generate, link, study } from "../../dist/cli/index.js";
import { root } from "../support/forms.js";
import { Generator, printForm } from "./oracle/generator.js";
import { cellsOf } from "./oracle/meshes.js";
import { expectNumbers, fuzzCount, range, unitMesh } from "./support.js";

// prettier-ignore
const NAMES = [
  "constructor", "__proto__", "class", "input", "entity", "point", "work", "numbers", "form", "Math", "NaN", "Infinity",
  "undefined", "this", "toString", "t0", "sum0", "weight", "scale", "_", "σ", "κ1", "é", "ñ", "温度", "давление", "𝐮",
];
const TEXTS = [
  `a'; globalThis.injected = 1; '`,
  "*/ globalThis.injected = 1 /*",
  "`${(globalThis.injected = 1)}`",
  "</script>\\",
];

/** Each name takes each role in turn. */
function named(shift: number) {
  const names = range(11).map((role) => NAMES[(shift + role) % NAMES.length]);
  const [p, q, u, v, w, part, theta, error, output, matrix, k] = names;
  const source = `mesh rectangle([0, 0], [1, 1], cells=2)
const ${k} = 1
param ${p} = 3
param ${q} = 2*${p}
${part} = region(x[0] < 0.5)
unknown ${u} in P(${k}) test ${v}
coefficient ${w} in P(3)
equation ${p}*${u}*${v}*dx + (${u} - 2*${w})^3*${v}*dx == ${q}*${w}*${v}*dx
estimator ${theta} = 8*${u}*dx(${part})
error ${error} = L2(${u})
output ${output} = ${error}*${theta} + ${q}
export ${matrix} = ${u}*${v}*dx`;
  return { source, p, w, theta, error, output };
}

/** In a source, line separators end the line; a file's name can hold them. */
const fileName = (text: string) =>
  [text.replaceAll("/", ""), ...['"', "\n", "\r", "\u2028", "\u2029"]].join("globalThis.injected = 1");

const withText = (text: string) => `cell triangle
const label = "${text}"
Part = boundary("${text}")
unknown u in P(1) test v
equation u*v*dx + (u # ${text}
    + 1)*v*ds(boundary("${text}")) == 0
estimator theta = u^2*ds(boundary("${text}"))`;

function randomSource(seed: number) {
  const generator = new Generator(3e6 + seed, cellsOf(seed % 2 ? "tetrahedron" : "triangle"));
  const exports = [[], ["test"], ["test", "trial"]].map(
    (linear, index) =>
      `export e${index} = ${printForm([generator.term(linear, 2, {}, index === 0 && seed === 1 ? 30 : 2)])}\n`,
  );
  return generator.declarations + exports.join("");
}

const FEATURES = `param m = 2
mesh rectangle([0, 0], [1, 1], cells=2*m, remove=x[0] > 0.75, diagonal=crossed)
A = region(x[0] < 0.5)
S = interface(A, region() - A)
unknown s in tensor(RT(1)) on A test t
unknown l in vector(P(1)) on coarsened(S) test mu
unknown c in Real test d
exact c = 1/0
initial l = [sin(x[1]), 0]
equation inner(s, t)*dx + dot(l, t*n)*ds + norm(l)^m*dot(s*n, mu)*ds + (c - lagged(L2(s)))*d*dx == 0
constraint tr(s)*dx == m
dirichlet s*n = x on boundary(A)
dirichlet l[0] = conditional(m > 1 and m < 1, 1, sqrt(-1)) on rim(S)
estimator theta = hE*norm(jump(s))^2*dS + norm(l)^2*ds(S, side=A)
estimator eta = theta + abs(tr(s)*dx)^m
error e = H1(l - reference(l))
output mean = project(tr(s), P(1))
output pair = [c, theta]
export nothing = (c - c)*d*dx
solver tolerance=1e-8, monitor=l
study m=[1, 2]`;

describe("names are data", () => {
  // A step of 4 brings every name into roles of all kinds; a long run takes every shift.
  it.each(range(NAMES.length).filter((shift) => shift % 4 === 0 || fuzzCount(1) > 1))("shift %i", async (shift) => {
    const { source, p, w, theta, error, output } = named(shift);
    const options = { parameters: { [p]: 5 }, coefficients: { [w]: 2 } };
    const module = await compile(source);
    const problem = link(module, options);
    await problem.solve();
    await expectNumbers(problem, { [theta]: 4, [error]: 4, [output]: 26 }, 1e-9);
    const { settings, levels } = JSON.parse(JSON.stringify(await study(module, { ...options, levels: 2 })));
    const own = (record, name: string) => Object.getOwnPropertyDescriptor(record, name)?.value;
    const { errors, rates, estimators, outputs } = levels[1];
    expect([
      own(settings, p),
      own(errors, error),
      own(rates, error),
      own(estimators, theta),
      own(outputs, output),
    ]).toEqual([5, 4, 0, 4, 26].map((value) => expect.closeTo(value, 8)));
  });

  it.each(TEXTS)("the group and file name %j", async (text) => {
    const name = fileName(text);
    const module = await compile(withText(text), { path: `${name}.form` });
    expect(globalThis.injected).toBeUndefined();
    expect(module.name).toBe(name);
    expect(module.parts[0].group).toBe(text);
    await expect(link(module, { mesh: unitMesh(2, 1) }).solve()).rejects.toThrow("the mesh has no group");
  });
});

describe("generated modules", () => {
  const sources: [string, { path: string }?][] = [
    [FEATURES],
    ["cell tetrahedron\noutput one = 1"],
    ...[0, 9, 18].map((shift) => [named(shift).source]),
    ...TEXTS.map((text) => [withText(text), { path: `${fileName(text)}.form` }]),
    ...range(fuzzCount(4)).map((seed) => [randomSource(seed)]),
  ];
  const texts: string[] = [];
  beforeAll(async () => {
    for (const [source, options] of sources) texts.push(await generate(source, options));
  });

  it("are the same text each time", async () => {
    for (const index of [0, 2, 5, 9]) expect(await generate(...sources[index])).toBe(texts[index]);
  });

  it("are the program that runs in memory, with types", async () => {
    const code = (text: string) => transformSync(`(${text})`, { minifyWhitespace: true }).code;
    const flatten = (module) =>
      JSON.stringify(module, (_, value) => (typeof value === "function" ? code(String(value)) : value));
    for (const index of [0, 2, 5, 9]) {
      const script = transformSync(texts[index], { loader: "ts" }).code.replace(/export default/, "return");
      expect(flatten(await compile(...sources[index]))).toBe(flatten(new Function(script)()));
    }
  });

  it("pass tsc --strict, and never mention what a source tried to run", () => {
    const project = new Project({
      compilerOptions: {
        strict: true,
        target: ts.ScriptTarget.ES2023,
        module: ts.ModuleKind.ESNext,
        moduleResolution: ts.ModuleResolutionKind.Bundler,
        lib: ["lib.es2023.d.ts"],
        types: [],
        paths: { "weakform/runtime": [`${root}runtime/index.ts`] },
      },
    });
    const files = texts.map(
      (text, index) => project.createSourceFile(`${root}generated${index}.ts`, text).compilerNode,
    );
    const program = project.getProgram().compilerObject;
    for (const file of files) {
      const diagnostics = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
      const describeOne = ({ messageText, start }) =>
        `${ts.flattenDiagnosticMessageText(messageText, "\n")} at ${file.text.slice(start, start + 80)}`;
      expect(diagnostics.map(describeOne)).toEqual([]);
      const mentions = (node) => (ts.isIdentifier(node) && node.text === "injected") || ts.forEachChild(node, mentions);
      expect(mentions(file)).toBeFalsy();
    }
  });
});
