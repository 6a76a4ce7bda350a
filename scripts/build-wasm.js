// Compiles runtime/linalg/wasm/ and embeds the binaries in a TypeScript module, so that a bundler needs no loader.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const folder = "runtime/linalg/wasm";
const target = "runtime/linalg/binaries.generated.ts";
const shared = ["--enable", "threads", "--sharedMemory"];
const variants = { plain: [], shared };

const hash = createHash("sha256").update(readFileSync(new URL(import.meta.url)));
for (const file of readdirSync(folder).sort()) hash.update(readFileSync(`${folder}/${file}`));
const header = `// Written by scripts/build-wasm.js from sources ${hash.digest("hex").slice(0, 16)}.\n`;

async function compile(options) {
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

if (!existsSync(target) || !readFileSync(target, "utf8").startsWith(header)) {
  let text = header;
  for (const [name, options] of Object.entries(variants)) {
    text += `export const ${name}: string = "${await compile(options)}";\n`;
  }
  const temporary = target.replace(".generated", `.${process.pid}.generated`);
  writeFileSync(temporary, text);
  renameSync(temporary, target);
}
