// `weakform/report`, as a notebook or a page uses it.
import { runInNewContext } from "node:vm";
import { inflateSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { compile, generate, link } from "../../dist/cli/index.js";
import { pictures, plot, table } from "../../dist/report/index.js";
import { root } from "../support/forms.js";
import { levelOf } from "../support/snapshots.js";

// The L2 projection of x onto the constants of a strip of two triangles, m times refined, errs by 1/(m sqrt 18).
const source = `mesh rectangle([0, 0], [1, 1], cells=1)
unknown u in DG(0) test v
equation u*v*dx == x[0]*v*dx
error e = L2(u - x[0])
output twice = 2*u
study levels=3`;

test("bundles for a browser, and reports a study where there is nothing of Node", async () => {
  const contents = `${await generate(source)}
    import * as report from "weakform/report";
    globalThis.done = report.studyWithReport(form, { onLevel: ({ cells }) => seen.push(cells) })
      .then(({ run, html }) => ({ html, text: report.table(run), svg: report.plot(run, { dimension: 2 }) }));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root, loader: "ts" },
    bundle: true,
    platform: "browser",
    write: false,
    logLevel: "silent",
  });
  const page = { seen: [], done: undefined, atob, btoa, TextEncoder, TextDecoder, performance };
  runInNewContext(outputFiles[0].text, page);
  const { html, text, svg } = await page.done;
  expect(page.seen).toEqual([2, 8, 32]);
  expect(text).toMatch(/2\.35702e-01 +- [^]*1\.17851e-01 +1\.000/);
  expect(svg).toMatch(/^<svg[^]*>−1\/2</);
  expect(html).toMatch(/^<!doctype html>[^]*2\.35702e−01[^]*level 2: 32 cells[^]*<title>twice<\/title>/);
  expect(html).not.toMatch(/<a href|had not ended/);
});

test("draws a linked problem as it is when its turn comes", async () => {
  const problem = link(await compile(source));
  const [, { mesh, fields }] = await Promise.all([problem.solve(), pictures(problem)]);
  await problem.close();
  expect(mesh).toEqual([expect.stringMatching(/^<figure><svg[^]*<figcaption>2 cells</)]);
  // The cells' means are 1/3 and 2/3.
  expect(fields).toEqual([expect.stringMatching(/>u<[^]*>0\.50?</), expect.stringMatching(/>twice<[^]*>1\.2</)]);

  const png = Buffer.from(/base64,([^"]*)/.exec(mesh[0])[1], "base64");
  const data = png.indexOf("IDAT");
  const rows = inflateSync(png.subarray(data + 4, data + 4 + png.readUInt32BE(data - 4)));
  expect(rows.length).toBe((png.readUInt32BE(16) + 1) * png.readUInt32BE(20));
});

test("prints one run or a results JSON in each format", () => {
  const run = { name: "a", settings: {}, levels: [levelOf()] };
  const marks = { text: "time/s", csv: "rate(e_u)", latex: "\\toprule", html: "<table>" };
  for (const [format, mark] of Object.entries(marks)) {
    expect(table(run, format)).toContain(mark);
    expect(table({ format: 1, runs: [run] }, format)).toBe(table(run, format));
  }
  expect(() => table(run, "constructor")).toThrow("there are text, csv, latex, html");
  expect(plot({ ...run, levels: [] })).toContain("nothing to plot");
});
