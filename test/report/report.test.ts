import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, describe, beforeEach, expect, onTestFinished, test } from "vitest";
import { OutputDirectory } from "../../cli/output/directory.js";
import { Report } from "../../report/page/report.js";
import { parse } from "../../dsl/parser.js";
import { box, rectangle } from "../../runtime/mesh/generate/generators.js";
import type { Level } from "../../runtime/study/results.js";
import { chromiumPath, launchBrowser, noChromium } from "../support/browser.js";
import { workspace } from "../support/command.js";
import { awkward, fieldOf, levelOf, snapshotOf } from "../support/snapshots.js";

const root = mkdtempSync(join(tmpdir(), "weakform-report-"));
const { folder, weakform } = workspace();
let browser: Browser | undefined;
afterAll(async () => {
  await browser?.close();
  rmSync(root, { recursive: true });
});

/** Opens a file, and fails the test on any other request and on any message in the console. */
async function visit(path: string): Promise<Page> {
  browser ??= await launchBrowser();
  const page = await browser.newPage({ offline: true });
  const url = pathToFileURL(path).href;
  const complaints: string[] = [];
  page.on(
    "request",
    (request) => request.url() === url || request.url().startsWith("data:") || complaints.push(request.url()),
  );
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  onTestFinished(() => expect(complaints).toEqual([]));
  await page.goto(url);
  return page;
}

const descriptionOf = (text: string) => ({ statements: parse({ name: "a.form", text }).statements });

describe("in Chromium", () => {
  beforeEach((context) => context.skip(!chromiumPath, noChromium));

  test("a study shows its problem, table, plots, shares, meshes and fields", async () => {
    const directory = OutputDirectory.open(join(root, "study"));
    const description = descriptionOf("unknown u in P(1) test v\nestimator eta = hT^2*dx + jump(u)^2*dS");
    directory.beginRun({ name: "poisson", settings: { k: 1 }, description });
    for (const cells of [2, 4, 8]) {
      const mesh = rectangle([0, 0], [4, 1], cells);
      const terms = ["hT^2*dx", "jump(u)^2*dS"].map((text, index) => ({
        estimator: "eta",
        text,
        file: "a.form",
        line: 2,
        value: 3 + index,
      }));
      const errors = { e: cells ** -3, total: cells ** -3 };
      const level = levelOf({ cells: mesh.cellCount, unknowns: cells ** 2, errors, estimators: { eta: 1 / cells } });
      directory.addLevel(level, snapshotOf(mesh, { terms }));
    }
    const page = await visit(directory.finish());

    expect(await page.locator("#results tbody td:nth-child(4)").allTextContents()).toEqual([
      "1.25000e−01",
      "1.56250e−02",
      "1.95313e−03",
    ]);
    expect((await page.locator(".problem math").first().boundingBox())!.width).toBeGreaterThan(20);
    expect(await page.locator("svg:has(.series)").count()).toBe(2);
    expect(await page.locator("svg:has(.series)").first().locator(".guide").allTextContents()).toEqual([
      "−3/2",
      "−1/2",
    ]);
    expect(await page.locator(".shares tr:has(math) td:nth-child(3)").allTextContents()).toEqual(["36.0%", "64.0%"]);
    expect(await page.locator("figcaption", { hasText: "cells" }).allTextContents()).toEqual([
      "level 0: 8 cells",
      "level 1: 32 cells",
      "level 2: 128 cells",
    ]);

    // u = x runs through viridis from left to right, and its bar from 0 to 4.
    const field = page.locator("svg:has(.bar)");
    expect(await field.locator(".bar text").allTextContents()).toEqual(["0", "1", "2", "3", "4"]);
    const colours = await field.locator("> image").evaluate(async (element: SVGImageElement) => {
      const image = Object.assign(new Image(), { src: element.href.baseVal });
      await image.decode();
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true })!;
      context.drawImage(image, 0, 0);
      return [8, image.width / 2, image.width - 9].map((x) => [
        ...context.getImageData(x, image.height / 2, 1, 1).data,
      ]);
    });
    const expected = [68, 1, 84, 255, 33, 145, 140, 255, 253, 231, 37, 255];
    colours.flat().forEach((channel, index) => expect(Math.abs(channel - expected[index])).toBeLessThan(5));
  });

  test("the slider and its button go through the frames of the last level, which share a colour bar", async () => {
    const cwd = folder({
      "a.form": `mesh rectangle([0, 0], [1, 1], cells=2)\ntime s, end=4, steps=2*2^level\nunknown u in P(1) test v
        \nequation Dt(u)*v*dx == x[0]*v*dx\nstudy levels=2`,
    });
    expect((await weakform(["run", "a.form", "--out", "out"], { cwd })).status).toBe(0);
    const page = await visit(join(cwd, "out", "report.html"));
    const shown = (part) => page.locator(`.frame:visible ${part}`).allTextContents();
    expect(await shown(".time")).toEqual(["s = 4"]);
    await page.getByRole("slider").fill("1");
    expect(await shown(".time")).toEqual(["s = 1"]);
    expect(await shown(".bar text")).toEqual(["0", "1", "2", "3", "4"]);
    await page.getByRole("button", { name: "play" }).click();
    await page.getByText("s = 4").waitFor();
  });

  test("users' text stays text in a comparison of solids, and in the SVG file", async () => {
    const directory = OutputDirectory.open(join(root, "names"));
    const mesh = box([0, 0, 0], [8, 1, 1], 1);
    const part = `<b id=x>&amp; %$#_{}~^ \\href{a}{b}`;
    directory.beginRun({
      name: awkward,
      settings: { [awkward]: awkward },
      description: descriptionOf(`G = boundary("${part}")`),
    });
    directory.addLevel(levelOf({ unknowns: 9 }), snapshotOf(mesh));
    directory.addLevel(
      levelOf({ errors: { [awkward]: 1, total: 1 }, estimators: { [awkward]: 2 }, outputs: { [awkward]: 1 } }),
      snapshotOf(mesh, {
        fields: [fieldOf(mesh, awkward, (x) => [x[0]])],
        regions: [{ name: awkward, cells: Uint8Array.of(1, 1, 1, 1, 1, 0) }],
        indicators: [{ name: awkward, values: new Float64Array(6) }],
        terms: [{ estimator: awkward, text: awkward, file: "<b>.form", line: 1, value: 0 }],
      }),
    );
    directory.beginRun({ name: "other\x00", settings: {} });
    directory.failRun(awkward);
    const page = await visit(directory.finish());

    expect(await page.locator("b, script, math [href]").count()).toBe(0);
    expect(await page.title()).toBe(`${awkward}, other\ufffd`);
    expect(await page.locator(".failure pre").textContent()).toBe(awkward);
    expect(await page.locator("#results th").allTextContents()).toContain(awkward);
    expect(await page.locator("figcaption").allTextContents()).toEqual(
      expect.arrayContaining([awkward, `${awkward}, cut at x2 = 0.5`]),
    );
    expect((await page.locator(".problem").textContent())!.replaceAll("\u00a0", " ")).toContain(part);

    const plot = await visit(join(root, "names", "convergence.svg"));
    expect(await plot.locator("parsererror, b").count()).toBe(0);
    expect(await plot.locator("text").allTextContents()).toContain(`${awkward}: ${awkward}`);
  });
});

function htmlOf(levels: Level[], snapshot = snapshotOf(rectangle([0, 0], [20, 1], 1))): string {
  const report = new Report();
  report.beginRun();
  report.addLevel(snapshot);
  return report.html({ format: 1, runs: [{ name: "a", settings: {}, levels }] });
}

test("the page stays small on a fine mesh, and samples only the cells that it shows", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 32);
  const sampled = new Set<number>();
  const field = fieldOf(mesh, "u", (x, cell) => (sampled.add(cell), [Math.sin(5 * x[0]) * x[1]]));
  expect(htmlOf([levelOf()], snapshotOf(mesh, { fields: [field] })).length).toBeLessThan(400_000);
  expect(sampled.size).toBeLessThan(mesh.cellCount / 10);
});

test("zero, constant and undefined values put no NaN into a drawing", () => {
  const mesh = rectangle([0, 0], [20, 1], 2);
  const fields = [0, 1e300, NaN, Infinity].flatMap((value) => [
    fieldOf(mesh, "u", () => [value], { degree: 2 }),
    fieldOf(mesh, "v", () => [value, 0], { shape: [2] }),
  ]);
  const level = levelOf({ errors: { e: 0, total: 0 }, effectivity: { theta: null } });
  const html = htmlOf([level, { ...level, unknowns: 300 }], snapshotOf(mesh, { fields })).replace(/base64,[^"]*/g, "");
  expect(html.match(/<figure>/g)).toHaveLength(2 + 1 + fields.length);
  expect(html).not.toMatch(/NaN|Infinity|undefined/);
});

test("a study over a param on one mesh is plotted against the param; one with no errors, by its outputs", () => {
  expect(htmlOf([1, 0.1].map((nu) => levelOf({ settings: { nu } })))).toContain("<title>error against nu</title>");
  const levels = [4, 16, 64].map((unknowns) =>
    levelOf({ unknowns, errors: {}, estimators: {}, outputs: { drag: 5 + 1 / unknowns } }),
  );
  expect(htmlOf(levels)).toMatch(/change from the level before.*class="guide".*?>−1</);
});

test("a study of one row has no convergence plot", () => {
  expect(htmlOf([levelOf()])).not.toContain("Convergence");
});
