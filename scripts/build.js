// Builds dist/: the WebAssembly kernels, one JavaScript file per source file, and the type declarations.
// `--quick` leaves the declarations out.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { fingerprint, sourceFiles, stampFile } from "./sources.js";

const quick = process.argv.includes("--quick");
const node = (...command) => execFileSync(process.execPath, command, { stdio: ["ignore", 2, 2] });

if (!quick) rmSync("dist", { recursive: true, force: true });
if (existsSync("scripts/build-wasm.js")) node("scripts/build-wasm.js");
await build({
  entryPoints: sourceFiles().filter((file) => file.endsWith(".ts") && !/\/wasm\/|\.d\.ts$/.test(file)),
  outdir: "dist",
  outbase: ".",
  format: "esm",
  target: "node20",
  // The cache of compiled forms is keyed by this, so a changed compiler never meets stale modules.
  define: { WEAKFORM_BUILD: JSON.stringify(fingerprint()) },
});
if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);
if (!quick) {
  node("node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck");
  writeFileSync(stampFile, fingerprint());
}
