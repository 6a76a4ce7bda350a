// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fingerprint, stampFile } from "./sources.js";

function run(command) {
  // Standard output is kept for the table or the JSON that follows.
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync("node_modules/esbuild")) run("npm ci --include=dev --no-audit --no-fund");
if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== fingerprint()) run("npm run --silent build");
