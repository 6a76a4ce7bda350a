// Builds dist/: the WebAssembly kernels, one JavaScript file per source file, and the type declarations.
// `--quick` leaves the declarations out.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { posix, relative } from "node:path";
import { build } from "esbuild";
import { fingerprint, sourceFiles, stampFile } from "./sources.js";

const quick = process.argv.includes("--quick");
const node = (...command) => execFileSync(process.execPath, command, { stdio: ["ignore", 2, 2] });

if (!quick) rmSync("dist", { recursive: true, force: true });
node("scripts/build-wasm.js");

// Chevrotain loads some 700 small modules, which takes longer than compiling a form; as one file it takes a tenth.
const chevrotain = "dist/dsl/chevrotain.js";
const licences = ["chevrotain/LICENSE.txt", "lodash-es/LICENSE"].map((file) =>
  readFileSync(`node_modules/${file}`, "utf8"),
);
const common = { bundle: true, format: "esm", target: "node20", platform: "node" };
await build({
  ...common,
  entryPoints: ["chevrotain"],
  outfile: chevrotain,
  footer: { js: `/*\n${licences.join("\n")}*/` },
});
const keepImports = {
  name: "keep-imports",
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ kind, path, resolveDir }) => {
      if (kind === "entry-point") return undefined;
      const bundled = `./${posix.relative(relative(".", resolveDir).replaceAll("\\", "/"), "dsl/chevrotain.js")}`;
      return { path: path === "chevrotain" ? bundled : path, external: true };
    }),
};

await build({
  ...common,
  plugins: [keepImports],
  entryPoints: sourceFiles().filter((file) => file.endsWith(".ts") && !/\/wasm\/|\.d\.ts$/.test(file)),
  outdir: "dist",
  outbase: ".",
  // The cache of compiled forms is keyed by this, so a changed compiler never meets stale modules.
  define: { WEAKFORM_BUILD: JSON.stringify(fingerprint()) },
});
chmodSync("dist/cli/main.js", 0o755);
if (!quick) {
  node("node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck");
  writeFileSync(stampFile, fingerprint());
}
