// Builds dist/: the WebAssembly kernels, one JavaScript file per source file, the command, the playground and the type
// declarations. `--quick` leaves the declarations out, and does not minify.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { bundleCommand, transpile } from "./javascript.js";
import { bundlePlayground } from "./playground.js";
import { bundledFolders, fingerprint, stampFile } from "./sources.js";

const quick = process.argv.includes("--quick");
const node = (...command) => execFileSync(process.execPath, command, { stdio: ["ignore", 2, 2] });

if (!quick) rmSync("dist", { recursive: true, force: true });
node("scripts/build-wasm.js");
// The cache of compiled forms is keyed by this, so a changed compiler never meets stale modules.
const define = { WEAKFORM_BUILD: JSON.stringify(fingerprint()) };
await Promise.all([transpile(define).then(() => bundlePlayground({ minify: !quick })), bundleCommand(define)]);
chmodSync("dist/cli/main.js", 0o755);
if (!quick) {
  node("node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck");
  for (const folder of bundledFolders) rmSync(`dist/${folder}`, { recursive: true, force: true });
  writeFileSync(stampFile, fingerprint());
}
