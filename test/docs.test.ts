// Runs the examples of the manual. A block with a file name is appended to that file, a `form` block without one is a
// whole program, and the commands of an `sh` block run in order, in a folder where the package is installed.
import { execSync } from "node:child_process";
import { appendFileSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "vite";
import { expect, test } from "vitest";
import { commandPath, workspace } from "./support/command.js";
import { root, runSource } from "./support/forms.js";
import { onlyWhenSlow, slow } from "./support/slow.js";

const { base, folder } = workspace();

async function follow(page, prepare = (cwd) => cwd) {
  const cwd = folder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(root, join(cwd, "node_modules/weakform"));
  folder({ "package.json": '{ "type": "module" }' }, cwd);
  prepare(cwd);
  const outputs = [];
  for (const [, language, name, text] of readFileSync(join(root, page), "utf8").matchAll(
    /^```(\w+) ?(.*)\n([^]*?)^```/gm,
  )) {
    if (name) appendFileSync(join(cwd, name), text);
    else if (language === "form") outputs.push(await runSource(text));
    for (const line of language === "sh" ? text.split("\n").filter((each) => /^(npx weakform|node) /.test(each)) : []) {
      const command = line.replace("npx weakform", `node "${commandPath}"`);
      const output = execSync(command, {
        cwd,
        encoding: "utf8",
        stdio: "pipe",
        env: { ...process.env, COLUMNS: "", WEAKFORM_CACHE: join(base, "cache") },
      });
      // A comment after console.log says what it prints.
      const program = line.startsWith("node ") ? readFileSync(join(cwd, line.slice(5)), "utf8") : "";
      for (const [, printed] of program.matchAll(/console\.log.*\/\/ (.*)/g)) expect(output.trim()).toBe(printed);
      outputs.push(output);
    }
  }
  return { cwd, outputs };
}

/** The last row of each run in a printed table, by its headings. */
function lastRow(table, heading) {
  const [header, ...rows] = table
    .split("\n")
    .filter((line) => line && !line.startsWith("Report"))
    .map((line) => line.trim().split(/ +/));
  return Number(rows.at(-1).at(header.indexOf(heading) - header.length));
}

test("the README", async () => {
  const { outputs } = await follow("README.md");
  expect(lastRow(outputs[0], "rate")).toBeCloseTo(2, 1);
});

test("the language reference", async () => {
  const { outputs } = await follow("docs/language.md");
  expect(outputs[0].at(-1).outputs.outflow).toBeCloseTo(2 * Math.PI * Math.sinh(1), 8);
  // The torsion function of the unit square, by its series.
  expect(outputs[1][0].outputs.centre).toBeCloseTo(0.07367, 3);
});

test("the solver's page states a preconditioner", async () => {
  const { outputs } = await follow("docs/solver.md");
  expect(outputs.map(([level]) => level.unknowns)).toEqual([2 * 33 ** 2 + 17 ** 2]);
});

test("complex numbers", async () => {
  const { outputs } = await follow("docs/complex.md");
  expect(lastRow(outputs[0], "rate")).toBeCloseTo(3, 1);
  expect(lastRow(outputs[0], "mean.imag")).toBeCloseTo((1 - Math.cos(6)) / 6, 5);
});

test("eigenvalues and stability", async () => {
  const { outputs } = await follow("docs/eigenvalues.md");
  expect(outputs[1]).toContain("2 of 2 statements checked");
  expect(outputs[4].match(/Passed/g)).toHaveLength(2);
});

test("time", async () => {
  const { outputs } = await follow("docs/time.md");
  expect(lastRow(outputs[0], "rate")).toBeGreaterThan(1.9);
  expect(outputs[1]).toContain("No fault found; 2 of 2");
  expect(outputs[3][0].outputs.centre).toBeCloseTo(Math.cos(Math.SQRT2 * Math.PI), 1);
});

test("the tutorial", async () => {
  const { cwd, outputs } = await follow("docs/tutorial.md");
  expect(lastRow(outputs[0], "rate")).toBeCloseTo(1, 1);
  expect(outputs[2]).toContain("No fault found; 2 of 2");
  expect(lastRow(outputs[3], "e")).toBeLessThan(lastRow(outputs[0], "e") / 2);
  expect(existsSync(join(cwd, "results/report.html"))).toBe(true);

  const cubic = readFileSync(join(cwd, "layer.form"), "utf8")
    .replace("u*v", "u^3*v")
    .replace("+ exact(u)", "+ exact(u)^3")
    .replace("- u)^2", "- u^3)^2");
  const levels = await runSource(cubic, { maxUnknowns: 2000 });
  expect(levels[0].iterations).toBeGreaterThan(2);
  expect(levels.at(-1).errors.e).toBeLessThan(levels[0].errors.e / 4);
});

test("the playground", async () => {
  expect(existsSync(join((await follow("docs/playground.md")).cwd, "site/index.html"))).toBe(true);
});

test("the gallery has every folder of forms", async () => {
  expect(existsSync(join((await follow("docs/gallery.md")).cwd, "results/report.html"))).toBe(true);
  const gallery = readFileSync(join(root, "docs/gallery.md"), "utf8");
  for (const name of readdirSync(join(root, "forms")))
    expect(gallery).toMatch(new RegExp(`forms/${name}/|\\(${name}.md`));
});

test("the command reference", async () => {
  expect((await follow("docs/commands.md")).outputs.at(-1)).toContain("No fault found");
});

test("the API reference", async () => {
  const { cwd, outputs } = await follow("docs/api.md");
  expect(outputs).toHaveLength(4);
  const { default: config } = await import(pathToFileURL(join(cwd, "vite.config.js")).href);
  await build({
    ...config,
    root: cwd,
    configFile: false,
    logLevel: "silent",
    build: { lib: { entry: "main.js", formats: ["es"], fileName: "main" } },
  });
  execSync("node dist/main.js", { cwd });
  expect(readFileSync(join(cwd, "heat.form.d.ts"), "utf8")).toContain('coefficients: "previous"');
});

test("the worked comparisons", async ({ skip }) => {
  skip(!slow, onlyWhenSlow);
  const { outputs } = await follow("forms/comparisons/README.md", (cwd) =>
    cpSync(join(root, "forms"), cwd, { recursive: true }),
  );
  expect(outputs).toHaveLength(5);
  expect(lastRow(outputs[2], "iter")).toBeGreaterThan(9);
});

test("every link between the pages leads somewhere", () => {
  const pages = [
    "README.md",
    "forms/comparisons/README.md",
    ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
  ];
  const links = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...readFileSync(join(root, page), "utf8").matchAll(/\]\(([^)#:]+)[)#]/g)].map(([, target]) =>
        join(dirname(page), target),
      ),
    );
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter((target) => !existsSync(join(root, target)))).toEqual([]);
});
