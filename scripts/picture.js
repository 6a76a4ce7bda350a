// `npm run picture`: takes the README's picture of the playground, with the Chromium in $CHROMIUM or /usr/bin.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "weakform-"));
execFileSync(process.execPath, ["bin/weakform.js", "playground", "--out", folder]);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
try {
  const page = await browser.newPage({ viewport: { width: 1300, height: 650 } });
  await page.goto(pathToFileURL(join(folder, "index.html")).href);
  await page.getByText(/^Solved/).waitFor({ timeout: 120_000 });
  await page.screenshot({ path: "docs/playground.png" });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
