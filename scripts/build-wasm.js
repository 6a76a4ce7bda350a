// Compiles each runtime/linalg/*/wasm/ and embeds the binaries in a TypeScript module beside that folder, so that a
// bundler needs no loader.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const shared = ["--enable", "threads", "--sharedMemory"];
const variantsWith = (...options) => ({
  plain: ["--use", "SINGLE=0", ...options],
  shared: ["--use", "SINGLE=0", ...options, ...shared],
  plainSingle: ["--use", "SINGLE=1", ...options],
  sharedSingle: ["--use", "SINGLE=1", ...options, ...shared],
});
// With the lowest addresses unused, a constant index becomes part of the load.
const VARIANTS = { direct: variantsWith(), iterative: variantsWith("--lowMemoryUnused") };

async function compile(folder, options) {
  const { default: asc } = await import("assemblyscript/asc");
  const common = "-O3 --noAssert --runtime stub --use abort= --enable simd --outFile kernels.wasm --debug";
  const memory = "--importMemory --noExportMemory --initialMemory 1 --maximumMemory 65536";
  let binary;
  const { error, stderr } = await asc.main([`${folder}/index.ts`, ...`${common} ${memory}`.split(" "), ...options], {
    writeFile: (name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${error.message}\n${stderr}`);
  return Buffer.from(binary).toString("base64");
}

async function embed(folder, target, variants) {
  const hash = createHash("sha256").update(readFileSync(new URL(import.meta.url)));
  const files = [
    ...readdirSync(folder)
      .sort()
      .map((file) => `${folder}/${file}`),
    "runtime/linalg/direct/wasm/arrays.ts",
  ];
  for (const file of files) hash.update(readFileSync(file));
  let text = `// Written by scripts/build-wasm.js from sources ${hash.digest("hex").slice(0, 16)}.\n`;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(text)) return;
  for (const [name, options] of Object.entries(variants)) {
    text += `export const ${name}: string = "${await compile(folder, options)}";\n`;
  }
  const temporary = target.replace(".generated", `.${process.pid}.generated`);
  writeFileSync(temporary, text);
  renameSync(temporary, target);
}

for (const [room, variants] of Object.entries(VARIANTS)) {
  await embed(`runtime/linalg/${room}/wasm`, `runtime/linalg/${room}/binaries.generated.ts`, variants);
}
