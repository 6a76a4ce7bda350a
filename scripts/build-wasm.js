// Compiles each runtime/linalg/*/wasm/, and all the *.loops.ts files as one module. The binaries are embedded in TypeScript
// modules, so that a bundler needs no loader.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { sourceFiles } from "./sources.js";

const shared = ["--enable", "threads", "--sharedMemory"];
const variantsWith = (...options) => ({
  plain: ["--use", "SINGLE=0", ...options],
  shared: ["--use", "SINGLE=0", ...options, ...shared],
  plainSingle: ["--use", "SINGLE=1", ...options],
  sharedSingle: ["--use", "SINGLE=1", ...options, ...shared],
});
// With the lowest addresses unused, a constant index becomes part of the load.
const VARIANTS = { direct: variantsWith(), iterative: variantsWith("--lowMemoryUnused") };

/** All modules import it. */
const ARRAYS = "runtime/linalg/direct/wasm/arrays.ts";
/** These join the loops, but are no TypeScript. */
const PAGES = "runtime/heap/wasm/pages.ts";
const PRODUCTS = "runtime/assembly/wasm/products.ts";

/** `texts` stand in for files. */
async function compile(entry, options, texts = {}) {
  const { default: asc } = await import("assemblyscript/asc");
  const common = "-O3 --noAssert --runtime stub --use abort= --enable simd --outFile kernels.wasm --debug";
  const memory = "--importMemory --noExportMemory --initialMemory 1 --maximumMemory 65536";
  let binary;
  const { error, stderr } = await asc.main([entry, ...`${common} ${memory}`.split(" "), ...options], {
    readFile: (name) => texts[name] ?? (existsSync(name) ? readFileSync(name, "utf8") : null),
    writeFile: (name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${error.message}\n${stderr}`);
  return JSON.stringify(Buffer.from(binary).toString("base64"));
}

/** `members` give the code of each export, and are called only if one of the `files` has changed. */
async function embed(target, files, members) {
  const hash = createHash("sha256").update(readFileSync(new URL(import.meta.url)));
  for (const file of files) hash.update(readFileSync(file));
  let text = `// Written by scripts/build-wasm.js from sources ${hash.digest("hex").slice(0, 16)}.\n`;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(text)) return;
  for (const [declaration, code] of members) text += `export const ${declaration} = ${await code()};\n`;
  const temporary = target.replace(".generated", `.${process.pid}.generated`);
  writeFileSync(temporary, text);
  renameSync(temporary, target);
}

for (const [room, variants] of Object.entries(VARIANTS)) {
  const folder = `runtime/linalg/${room}/wasm`;
  const files = readdirSync(folder).map((file) => `${folder}/${file}`);
  await embed(
    `runtime/linalg/${room}/binaries.generated.ts`,
    [...files.sort(), ARRAYS, PAGES],
    Object.entries(variants).map(([name, options]) => [
      `${name}: string`,
      () => compile(`${folder}/index.ts`, options),
    ]),
  );
}

/** The loops as AssemblyScript, and the signature of each, as runtime/heap/compiled.ts reads it. */
function translateLoops(files) {
  const [texts, signatures] = [{}, {}];
  const letter = (type) => (/^[a-z]/.test(type) ? "-" : type.endsWith("Out") ? type[0] : type[0].toLowerCase());
  const translate = (whole, name, parameters) => {
    if (name in signatures) throw new Error(`two loops are named ${name}`);
    signatures[name] = [...parameters.matchAll(/: (\w+)/g)].map(([, type]) => letter(type)).join("");
    const forWidth = (bytes) => whole.replace(name, name + bytes).replace(/: Steps(Out)?\b/, `: Steps${bytes}`);
    return /s/i.test(signatures[name]) ? [1, 2, 4].map(forWidth).join("\n") : whole;
  };
  for (const file of files) {
    texts[file] = readFileSync(file, "utf8")
      .replace(/import type \{([^}]*)\} from "(.*)\/types\.js"/, (_, names, folder) => {
        const kept = names.match(/\w+/g).filter((name) => !name.startsWith("Steps"));
        return `import { Steps1, Steps2, Steps4, ${kept.join(", ")} } from "${folder}/wasm/types"`;
      })
      .replace(/Math\.imul\((\w+), ([-\w]+)\)/g, "($1 * $2)")
      .replace(/^export function (\w+)\(([^)]*)\)[^]*?^\}/gm, translate);
  }
  texts["loops.ts"] = [...files, PAGES, PRODUCTS].map((file) => `export * from "./${file.slice(0, -3)}";`).join("\n");
  return { texts, signatures };
}

const loopFiles = sourceFiles(["runtime"]).filter((file) => file.endsWith(".loops.ts"));
const { texts, signatures } = translateLoops(loopFiles);
await embed("runtime/heap/signatures.generated.ts", loopFiles, [
  ["signatures: Readonly<Record<string, string>>", () => JSON.stringify(signatures)],
]);
await embed(
  "runtime/heap/binaries.generated.ts",
  [...loopFiles, ARRAYS, PAGES, PRODUCTS, "runtime/heap/wasm/types.ts"],
  [["shared: string", () => compile("loops.ts", ["--lowMemoryUnused", ...shared], texts)]],
);
