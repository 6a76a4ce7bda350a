// The JavaScript in dist/. The library is one file per source file. The command is bundled, because Node takes longer to
// load its several hundred small modules one by one than the command takes to solve a small problem.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "esbuild";
import { libraryFolders, sourceFiles } from "./sources.js";

const COMMAND = "cli/main.ts";
const common = { format: "esm", target: "node20", platform: "node" };

export function transpile(define) {
  const entryPoints = sourceFiles(libraryFolders).filter(
    (file) => /(?<!\.d)\.ts$/.test(file) && file !== COMMAND && !file.includes("/wasm/"),
  );
  return build({ ...common, define, entryPoints, outdir: "dist", outbase: "." });
}

/** Each module still finds its neighbours, such as a worker's script, at its own place in the library. */
const keepModuleUrls = {
  name: "keep-module-urls",
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const place = JSON.stringify(`../${relative(".", path).replaceAll("\\", "/").replace(/\.ts$/, ".js")}`);
      const contents = readFileSync(path, "utf8").replaceAll(
        "import.meta.url",
        `new URL(${place}, import.meta.url).href`,
      );
      return { contents, loader: "ts" };
    }),
};

/** Too large to copy. `require` spares Node a scan of their text for exports. */
const requireLargePackages = {
  name: "require-large-packages",
  setup(bundler) {
    bundler.onResolve({ filter: /^(ts-morph$|mathjs\/)/ }, ({ path, namespace }) =>
      namespace === "required" ? { path, external: true } : { path, namespace: "required" },
    );
    bundler.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require("${path}");`,
    }));
  },
};

export function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    const text = file
      ? readFileSync(`${folder}/${file}`, "utf8")
      : JSON.parse(readFileSync(`${folder}/package.json`, "utf8")).license;
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${text}\n`;
  });
}

export async function bundleCommand(define) {
  const { metafile } = await build({
    ...common,
    define,
    entryPoints: [COMMAND],
    outdir: "dist/cli",
    chunkNames: "main-[hash]",
    bundle: true,
    splitting: true,
    metafile: true,
    external: ["koffi", "temml"],
    plugins: [keepModuleUrls, requireLargePackages],
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  });
  writeFileSync("dist/cli/main-licences.txt", licencesOf(Object.keys(metafile.inputs)).join("\n"));
}
