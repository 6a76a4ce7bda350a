// The playground in Chromium, as a visitor uses it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchBrowser, noChromium } from "../support/browser.js";
import { workspace } from "../support/command.js";
import { expectRelative, root } from "../support/forms.js";
import { onlyWhenSlow, slow } from "../support/slow.js";

const { folder, start, weakform, runs } = workspace();
const patience = { timeout: 60_000 };
let browser, server, address;

beforeAll(async () => {
  if (!chromiumPath) return;
  server = start(["playground", "--port", "0"]);
  browser = await launchBrowser();
  while (!server.output.stdout) await new Promise((resolve) => setTimeout(resolve, 50));
  address = /http\S+/.exec(server.output.stdout)[0];
});
beforeEach(({ skip }) => skip(!chromiumPath, noChromium));
afterAll(async () => {
  server?.child.kill();
  await browser?.close();
});

// P2 holds the solution load x (1 - x) / 2 exactly, and its integral is load / 12.
const part = `unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == load*v*dx
dirichlet u = 0 on boundary(x[0] == 0 or x[0] == 1)
output mean = assemble(u*dx)
`;
const head = "param load = 2\nmesh rectangle([0, 0], [1, 1], cells=2)\n";
const whole = head + part;

const linkTo = (files) =>
  `#form=${deflateSync(JSON.stringify({ files: Object.entries(files) })).toString("base64url")}`;

/** In a browser profile of its own. No test may raise an error in the page, or make it ask for anything. */
async function visit(url, viewport = { width: 1280, height: 720 }) {
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(patience.timeout);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on(
    "request",
    (request) => /^(blob|data):/.test(request.url()) || request.isNavigationRequest() || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);

  const press = (name) => page.getByText(name, { exact: true }).and(page.locator("button")).click();
  const sees = (selector, wanted) => expect.poll(() => page.innerText(selector), patience).toMatch(wanted);
  async function downloaded(action) {
    const [download] = await Promise.all([page.waitForEvent("download"), action()]);
    return readFileSync(await download.path());
  }
  const file = (name) => downloaded(() => page.selectOption("#download", name));
  /** The levels of the run that `action` starts. */
  async function solved(action = () => press("Run")) {
    await page.locator("#status").evaluate((status) => status.replaceChildren());
    await action();
    await sees("#status", /Solved|Failed/);
    expect(await page.innerText("#failure")).toBe("");
    return JSON.parse(await file("results.json")).runs[0].levels;
  }
  async function drop(files) {
    const entries = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
    const dataTransfer = await page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [name, text] of entries)
        transfer.items.add(new File([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))], name));
      return transfer;
    }, entries);
    await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
  }
  async function append(text) {
    await page.locator(".cm-content").press("ControlOrMeta+End");
    await page.keyboard.insertText(text);
  }
  async function set(name, value) {
    await page.locator(`input[name=${name}]`).fill(value);
    await page.keyboard.press("Enter");
  }
  return { page, press, sees, downloaded, file, solved, drop, append, set };
}

async function visitWith(files) {
  const visitor = await visit(address + linkTo(files));
  await visitor.sees("#tabs", Object.keys(files)[0]);
  return visitor;
}

test("a first visit solves its form, from the disk too, and fits a phone", async () => {
  const site = folder();
  await weakform(["playground", "--out", site]);
  const { page, sees } = await visit(pathToFileURL(join(site, "index.html")).href, { width: 360, height: 740 });
  await sees("#status", "Solved 6 levels");
  expect(await page.locator("#results tbody tr").count()).toBe(6);
  expect(await page.locator("#report figure image").count()).toBeGreaterThan(1);
  expect(await page.locator("#report .warning, #problems li").count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("the editor marks, mends, explains and completes, after characters outside the BMP too", async () => {
  const { page, press, sees, append } = await visitWith({ "a.form": whole });
  await append("𝜆 = 2\noutput b = 𝜆*laod");
  await sees("#problems", "a.form:8: unknown name 'laod'; did you mean 'load'?");
  expect(await page.innerText(".cm-lintRange-error")).toBe("laod");
  await press("Run");
  await sees("#failure", "a.form:8:14: error: unknown name 'laod'");
  await page.hover(".cm-lintRange-error");
  await press("Change to 'load'");
  await sees("#problems", /^$/);

  await page.locator(".word-field").first().hover();
  await sees(".hover", "unknown: a scalar in P(2)");
  await page.locator(".cm-content").press("ControlOrMeta+End");
  await page.keyboard.press("Enter");
  await page.keyboard.type("\\sigm");
  await page.getByRole("option", { name: "\\sigma" }).first().click();
  await sees(".cm-content", /𝜆\*load\nσ$/);
});

test("an input edits and runs; the edit outlasts a reload, and travels in a link with what it includes", async () => {
  const files = { "a.form": 'include "parts/b.form"\nstudy levels=2', "parts/b.form": whole };
  const { page, press, sees, solved, set, append, downloaded } = await visitWith(files);
  await set("load", "1,5");
  await sees("#notice", "load is unchanged");
  expectRelative((await solved(() => set("load", "2*3")))[1].outputs.mean, 1 / 2, 1e-12);
  await append(" # σ");
  await sees("#solution", "The form has changed");
  await page.reload();
  await sees(".cm-content", "levels=2 # σ");
  expect(await page.inputValue("input[name=load]")).toBe("2*3");
  const saved = unzipSync(await downloaded(() => press("Save")));
  expect(strFromU8(saved["link/parts/b.form"])).toBe(whole.replace("2", "2*3"));

  await press("Copy link");
  const other = await visit(await page.inputValue("#notice input"));
  await other.sees(".cm-content", "levels=2 # σ");
  expectRelative((await other.solved())[1].outputs.mean, 1 / 2, 1e-12);

  // The first link again, which must not undo the edits.
  await page.goto(address + linkTo(files));
  await expect.poll(() => page.inputValue("input[name=load]"), patience).toBe("2");
  await page.selectOption("#choice", "link/a.form");
  await sees(".cm-content", "levels=2 # σ");
});

test("an example gives the command's numbers and the command's TypeScript, and can be reset", async () => {
  const { page, press, sees, solved, set, downloaded } = await visitWith({ "a.form": whole });
  const path = `${root}forms/brinkman/square.form`;
  await page.selectOption("#choice", "brinkman/square.form");
  const [[level], [{ levels }]] = await Promise.all([solved(() => set("m", "3")), runs(["run", path, "--set", "m=3"])]);
  expect(Object.keys(level.errors).length).toBeGreaterThan(2);
  for (const [name, error] of Object.entries(levels[0].errors)) expectRelative(level.errors[name], error, 1e-9);

  await press("Reset");
  await sees(".cm-content", "study m=[2, 7");
  await press("Formulation");
  await sees("#formulation", /Find[^]*Such that/);
  expect(await page.locator("#formulation math").count()).toBeGreaterThan(10);
  await press("TypeScript");
  const out = folder();
  await weakform(["compile", path, "--out", out]);
  const module = String(await downloaded(() => press("Download the module")));
  expect(module.split(/\n+/)).toEqual(readFileSync(join(out, "square.ts"), "utf8").split(/\n+/));
});

test("Stop ends a long run and keeps its levels, and the next run works", async () => {
  const { page, press, sees, solved, set, file } = await visitWith({
    "a.form": `const count = 9\n${whole}study levels=count`,
  });
  await press("Run");
  await page.locator("#results tbody tr").nth(1).waitFor();
  await press("Stop");
  await sees("#status", /Stopped after [2-8] levels/);
  await expect.poll(() => page.workers().length, patience).toBe(1);
  const archive = unzipSync(await file("a.zip"));
  expect(Object.keys(archive)).toEqual(expect.arrayContaining(["report.html", "table.csv", "table.tex", "a-1.vtu"]));
  expectRelative(JSON.parse(strFromU8(archive["results.json"])).runs[0].levels[1].outputs.mean, 1 / 6, 1e-12);
  expect(await solved(() => set("count", "1"))).toHaveLength(1);
});

test("dropped files: a form, the part that it lacks, a mesh, and a mesh that is cut off", async () => {
  const { page, press, sees, solved, drop } = await visitWith({ "a.form": whole });
  await drop({ "b.form": Buffer.from(`\ufeff${head}include "parts/c.form"`.replaceAll("\n", "\r\n"), "utf16le") });
  await sees("#failure", "the page has no file c.form");
  expectRelative((await solved(() => drop({ "c.form": part })))[0].outputs.mean, 1 / 6, 1e-12);

  const [form, mesh] = ["channel.form", "channel-4.1-binary.msh"].map((name) => `${root}test/samples/${name}`);
  const [{ levels }] = await runs(["run", form]);
  const [level] = await solved(() => drop({ "channel.form": readFileSync(form), "mine.msh": readFileSync(mesh) }));
  expectRelative(level.outputs.discharge, levels[0].outputs.discharge, 1e-9);
  await drop({ "cut.msh": readFileSync(mesh).subarray(0, 3000) });
  await sees("#notice", "cut.msh");

  await page.reload();
  await sees("#mesh", "mine.msh");
  await press("Copy link");
  const other = await visit(await page.inputValue("#notice input"));
  await other.sees("#mesh", "mine.msh");
  expect((await other.solved())[0].outputs).toEqual(level.outputs);
  await press("Remove");
  await sees("#problems", "the page has no file channel-4.1.msh");
});

test("a run in time has its slider and its frames", async () => {
  const text = whole.replace("equation ", "time t, end=1, steps=4, save=1\ninitial u = 0\nequation Dt(u)*v*dx + ");
  const { page, solved, sees, file } = await visitWith({ "a.form": text });
  await solved();
  await page.locator(".film input").fill("1");
  await sees(".frame:not([hidden]) .time", "0.25");
  expect(Object.keys(unzipSync(await file("a.zip")))).toEqual(
    expect.arrayContaining(["history.csv", "a-0.pvd", "a-0.0004.vtu"]),
  );
});

test("markup in a link stays text, and a damaged link says so", async () => {
  const markup = "<b id=planted>*/`${1}`</b><script>document.title=1</script>";
  const name = "<i id=planted>.form";
  const { page, press, sees, solved } = await visitWith({ [name]: `# ${markup}\nconst label = "${markup}"\n${whole}` });
  await solved();
  await page.locator(".word-setting").first().hover();
  await sees(".hover", markup);
  await press("Formulation");
  await sees("#formulation", "Such that");
  await press("TypeScript");
  await sees("#typescript", "export default form");
  expect([await page.locator("#planted").count(), await page.title()]).toEqual([0, "weakform playground"]);

  for (const hash of [linkTo({ "a.form": whole }).slice(0, -9), linkTo({ "../start.form": whole })]) {
    await page.goto(address + hash);
    await sees("#notice", "This link is damaged");
    await page.getByLabel("Dismiss").click();
  }
  await sees("#tabs", name);
});

test("every example gives a first level or its first steps", { timeout: 900_000 }, async ({ skip }) => {
  skip(!slow, onlyWhenSlow);
  const { page, sees } = await visitWith({ "a.form": whole });
  const names = await page
    .locator("optgroup:not([label=yours]) option")
    .evaluateAll((all) => all.map(({ value }) => value));
  expect(names.length).toBeGreaterThan(40);
  for (const name of names) {
    await page.selectOption("#choice", name);
    await expect.poll(() => page.getAttribute("#tabs", "data-main"), patience).toBe(name);
    await sees("#solution", /unknowns|History|error/);
    expect([name, await page.innerText("#failure"), await page.innerText("#problems")]).toEqual([name, "", ""]);
  }
});
