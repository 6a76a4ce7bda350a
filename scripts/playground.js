// The playground, as one page that holds its scripts and needs no other file. The command adds the examples.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licencesOf } from "./javascript.js";

/** No text within can end the element. */
const data = (id, value) =>
  `<script type="application/json" id="${id}">${JSON.stringify(value).replace(/<(?=[/!])/g, "\\u003c")}</script>`;

/** Needs the library in dist/. */
export async function bundlePlayground({ minify }) {
  const { style } = await import("../dist/report/page/style.js");
  const { sliderDigest } = await import("../dist/report/page/slider.js");
  const { outputFiles, metafile } = await build({
    entryPoints: { page: "playground/page/main.ts", worker: "playground/worker/main.ts" },
    ...{ outdir: "playground", write: false, bundle: true, metafile: true, minify },
    ...{ format: "iife", target: "es2022", charset: "utf8", legalComments: "none" },
  });
  const [page, worker] = ["page.js", "worker.js"].map(
    (name) => outputFiles.find(({ path }) => path.endsWith(name)).text,
  );
  if (/<!--|<\/script/i.test(page)) throw new Error("the playground's script cannot stand in a script element");
  // Kernels are compiled from text. Whatever runs, it can load nothing and send nothing.
  const scripts = [`sha256-${createHash("sha256").update(page).digest("base64")}`, sliderDigest, "unsafe-eval"];
  const parts = {
    policy: `default-src 'none'; script-src '${scripts.join("' '")}'; worker-src blob:; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'`,
    style: `<style>${style.source}${readFileSync("playground/style.css", "utf8")}</style>`,
    scripts: [
      data("worker", worker),
      `<script>${page}</script>`,
      data("licences", [readFileSync("LICENSE", "utf8"), ...licencesOf(Object.keys(metafile.inputs))]),
    ].join("\n"),
  };
  const template = readFileSync("playground/index.html", "utf8");
  writeFileSync(
    "dist/cli/playground.html",
    template.replace(/\{\{(\w+)\}\}/g, (place, name) => parts[name] ?? place),
  );
}
