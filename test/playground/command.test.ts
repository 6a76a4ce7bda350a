import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { workspace } from "../support/command.js";

const { folder, start, weakform } = workspace();

test("serves the page that --out writes, on the loopback address, and nothing else", async () => {
  const { child, output } = start(["playground", "--port", "0"]);
  onTestFinished(() => void child.kill());
  await expect.poll(() => output.stdout, { timeout: 60_000 }).toMatch(/http:\/\/127\.0\.0\.1:\d+\//);
  const url = new URL(/http\S+/.exec(output.stdout)[0]);

  const cwd = folder();
  for (let time = 0; time < 2; time++) expect((await weakform(["playground", "--out", "a/b"], { cwd })).status).toBe(0);
  expect(readdirSync(join(cwd, "a/b"))).toEqual(["index.html"]);
  expect((await (await fetch(url)).text()) === readFileSync(join(cwd, "a/b/index.html"), "utf8")).toBe(true);
  expect((await fetch(new URL("package.json", url))).status).toBe(404);

  const second = await weakform(["playground", "--port", url.port]);
  expect([second.status, second.stderr]).toEqual([
    1,
    expect.stringMatching(/it is in use; choose another with --port\n$/),
  ]);
});

test("--out keeps a page that is not its own", async () => {
  const cwd = folder({ "index.html": "mine" });
  const { status, stderr } = await weakform(["playground", "--out", "."], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("is not weakform's playground")]);
  expect(readFileSync(join(cwd, "index.html"), "utf8")).toBe("mine");
});
