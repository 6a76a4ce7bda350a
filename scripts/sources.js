// What dist/ is built from.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";

export const stampFile = "dist/.fingerprint";

export const libraryFolders = ["dsl", "compiler", "runtime", "report", "cli"];
/** These reach dist/ only inside bundles, together with the libraries that they use. */
export const bundledFolders = ["editor", "playground"];

export const sourceFiles = (folders = [...libraryFolders, ...bundledFolders]) =>
  folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`))
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => /\.\w+$/.test(file))
    .sort();

export function fingerprint() {
  const hash = createHash("sha256");
  for (const file of ["package.json", ...sourceFiles()]) {
    if (!file.endsWith(".generated.ts")) hash.update(file).update(readFileSync(file));
  }
  return hash.digest("hex").slice(0, 16);
}
