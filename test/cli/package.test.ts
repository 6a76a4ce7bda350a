// The package as users get it: installed into an empty folder.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, preview } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chromiumPath, launchBrowser, noChromium } from "../support/browser.js";
import { expectRelative, root } from "../support/forms.js";
import { onlyWhenSlow, slow } from "../support/slow.js";

const scratch = mkdtempSync(join(tmpdir(), "weakform-package-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  WEAKFORM_CACHE: join(scratch, "cache"),
};
const run = (cwd, program, ...words) => execFileSync(program, words, { cwd, env, encoding: "utf8", stdio: "pipe" });

function install(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", "--omit=optional", source);
  return folder;
}

// P2 holds the solution x (1 - x) exactly, and its integral is 1/6.
const userFile = `param load = 2
mesh rectangle([0, 0], [1, 1], cells=6)
Ends = boundary(x[0] == 0 or x[0] == 1)
unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == load*v*dx
dirichlet u = 0 on Ends
output mean = assemble(u*dx)
`;

function expectSolves(folder) {
  writeFileSync(join(folder, "mine.form"), userFile);
  const { runs } = JSON.parse(run(folder, "npx", "--no-install", "weakform", "run", "mine.form", "--json"));
  expectRelative(runs[0].levels[0].outputs.mean, 1 / 6, 1e-12);
}

test("installs and builds from a git URL", { timeout: 300_000 }, ({ skip }) => {
  skip(!slow, onlyWhenSlow);
  // A repository of the files as they are now, committed or not.
  const repository = join(scratch, "repository");
  const skipped = ["node_modules", "dist", ".git", "results", "test"];
  for (const name of readdirSync(root))
    if (!skipped.includes(name)) cpSync(join(root, name), join(repository, name), { recursive: true });
  run(repository, "git", "init", "--quiet");
  run(repository, "git", "add", "--all");
  run(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.org",
    "commit",
    "--quiet",
    "--message",
    "Test",
  );
  expectSolves(install("from-git", `git+${pathToFileURL(repository)}`));
});

test("a copy that was not built says what to do", () => {
  const copy = join(scratch, "unbuilt");
  const { bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const name of ["package.json", bin.weakform]) cpSync(join(root, name), join(copy, name));
  const { status, stderr } = spawnSync(process.execPath, [join(copy, bin.weakform), "--help"], { encoding: "utf8" });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^weakform: error: .*not been built[^]*npm pack[^]*\.tgz\n$/),
  ]);
});

describe("installed from npm pack", () => {
  let folder;
  beforeAll(() => {
    // Packing would rebuild dist/ under the other tests, so a copy without that step is packed.
    const copy = join(scratch, "copy");
    const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
    for (const name of [...manifest.files, "README.md", "LICENSE"])
      cpSync(join(root, name), join(copy, name), { recursive: true });
    writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
    folder = install("from-pack", join(copy, run(copy, "npm", "pack", "--silent").trim()));
    writeFileSync(join(folder, "mine.form"), userFile);
  }, 300_000);
  const weakform = (...words) => run(folder, "npx", "--no-install", "weakform", ...words);

  test("solves a user's file", () => expectSolves(folder));

  test("lists the shipped forms, and copies one out with what it includes", () => {
    expect(weakform("examples")).toMatch(/^brinkman\/square\.form +Brinkman flow/m);
    weakform("examples", "brinkman/square", "--out", "start");
    expect(
      JSON.parse(weakform("run", "start/brinkman/square.form", "--set", "m=2", "--json")).runs[0].levels[0].unknowns,
    ).toBe(34);
    writeFileSync(join(folder, "start/brinkman/square.form"), "# mine now");
    expect(() => weakform("examples", "brinkman", "--out", "start")).toThrow("exists and differs");
    expect(readFileSync(join(folder, "start/brinkman/square.form"), "utf8")).toBe("# mine now");
  });

  function typeErrors(program, ...options) {
    writeFileSync(join(folder, "program.ts"), program);
    const words = [
      join(root, "node_modules/typescript/bin/tsc"),
      "--strict",
      "--noEmit",
      "--target",
      "es2022",
      ...options,
      "program.ts",
    ];
    return spawnSync(process.execPath, words, { cwd: folder, encoding: "utf8" })
      .stdout.split("\n")
      .filter((line) => line.includes("error TS"));
  }

  test("gives generated modules types that catch a misspelt name", () => {
    weakform("compile", "mine.form", "--out", "generated");
    const errors = typeErrors(
      `import { link, study } from "weakform/runtime";
import mine from "./generated/mine.js";
import type { compile } from "weakform"; import { studyWithReport } from "weakform/report";
const problem = link(mine, { parameters: { load: 1 } });
const mean: number = await problem.assemble("mean");
problem.field("u").evaluate([[mean, problem.part("Ends").length]]);
problem.setParameters({ laod: 1 });
problem.field("w");
problem.part("Sides");
problem.setCoefficient("u", 0);
await study(mine, { parameters: { m: 3 } });
await problem.assemble("maen");
await studyWithReport(mine, { parameters: { laod: 3 } });`,
      "--module",
      "nodenext",
    );
    expect(errors.map((line) => line.replace(/,.*/, ""))).toEqual(
      [7, 8, 9, 10, 11, 12, 13].map((line) => `program.ts(${line}`),
    );
  });

  test("gives them types for the outputs of a time step", () => {
    writeFileSync(join(folder, "timed.form"), `${userFile}\ntime t, end=1, steps=2\n`);
    weakform("compile", "timed.form", "--out", "generated");
    const program = `import { link } from "weakform/runtime";
import timed from "./generated/timed.js";
const mean: number | null = (await link(timed).step()).outputs.mean;
await link(timed).solve({ onStep: ({ outputs }) => outputs.maen });`;
    expect(typeErrors(program, "--module", "nodenext")).toEqual([expect.stringMatching(/^program.ts\(4,.*'maen'/)]);
  });

  describe("the Vite plugin", () => {
    async function bundle(name, form) {
      const application = join(folder, name);
      mkdirSync(application);
      writeFileSync(join(application, "mine.form"), form);
      writeFileSync(
        join(application, "index.html"),
        '<!doctype html><link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
      );
      writeFileSync(
        join(application, "main.js"),
        `import { study } from "weakform/runtime";
import mine from "./mine.form";
study(mine, { parameters: { load: 3 } }).then(({ levels }) => (document.title = JSON.stringify(levels[0].outputs)));`,
      );
      const { default: plugin } = await import(
        pathToFileURL(join(folder, "node_modules/weakform/dist/cli/vite.js")).href
      );
      const config = {
        root: application,
        configFile: false as const,
        logLevel: "silent" as const,
        plugins: [plugin()],
      };
      const { output } = (await build(config)) as { output: { moduleIds?: string[] }[] };
      return { config, modules: output.flatMap((chunk) => chunk.moduleIds ?? []) };
    }

    test("builds an application without parser or compiler, which solves in Chromium", async ({ skip }) => {
      const source = `${userFile}output wave = assemble(sin(3*u)*dx)\n`;
      const { config, modules } = await bundle("application", source);
      expect(modules.filter((id) => id.includes("/dist/runtime/")).length).toBeGreaterThan(20);
      expect(
        modules.filter((id) => /\/dist\/(dsl|compiler|cli|runtime\/node)\/|chevrotain|ts-morph|mathjs/.test(id)),
      ).toEqual([]);
      const program =
        'import { link } from "weakform/runtime";\nimport mine from "./application/mine.form";\nlink(mine).field("u");\nlink(mine).field("w");';
      expect(typeErrors(program, "--module", "esnext", "--moduleResolution", "bundler")).toEqual([
        expect.stringMatching(/^program.ts\(4,/),
      ]);

      skip(!chromiumPath, noChromium);
      const inNode = JSON.parse(weakform("run", "application/mine.form", "--set", "load=3", "--json")).runs[0].levels[0]
        .outputs;
      const server = await preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
      const browser = await launchBrowser();
      try {
        const page = await browser.newPage();
        await page.goto(server.resolvedUrls.local[0]);
        await page.waitForFunction("document.title !== ''");
        const inBrowser = JSON.parse(await page.title());
        expectRelative(inBrowser.mean, 1 / 4, 1e-12);
        expectRelative(inBrowser.wave, inNode.wave, 1e-12);
      } finally {
        await browser.close();
        await server.close();
      }
    });

    test("shows a form's error at its place", async () => {
      await expect(bundle("faulty", userFile.replace("load*v", "laod*v"))).rejects.toThrow(
        /mine\.form:5:38: error: unknown name 'laod'; did you mean 'load'/,
      );
    });
  });
});
