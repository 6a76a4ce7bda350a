// `weakform examples`: lists the forms that come with the package, and copies them out.
import { constants, copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { nearest } from "../../dsl/spelling.js";
import { WeakformError } from "../../runtime/errors.js";
import { wrapped } from "../../report/table/layout.js";
import { print, terminalWidth } from "../terminal.js";
import type { Options } from "./options.js";

const root = fileURLToPath(new URL("../../../forms", import.meta.url));

const read = (name: string): string => readFileSync(join(root, name), "utf8");

function shippedForms(): string[] {
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).map((name) => name.replaceAll("\\", "/"));
  return names.filter((name) => name.endsWith(".form")).sort();
}

/** A file's first comment, unless the file is only there to be included. */
const summaryOf = (name: string): string | undefined =>
  /\/parts\/|\/formulation\.form$|\.msh$/.test(name) ? undefined : (/^# *(.*)/.exec(read(name))?.[1] ?? "");

export const shippedFiles = (): { name: string; text: string; summary?: string }[] =>
  withDependencies(shippedForms()).map((name) => ({ name, text: read(name), summary: summaryOf(name) }));

function list(): void {
  const forms = shippedFiles().filter(({ summary }) => summary !== undefined);
  const width = Math.max(...forms.map(({ name }) => name.length));
  const say = (text: string, lead?: string): void => print(wrapped(text, terminalWidth(), lead));
  for (const { name, summary = "" } of forms) say(summary, `${name.padEnd(width)}  `);
  say("");
  say("Copy a folder or a file, with all that it includes: weakform examples NAME [--out DIR]");
}

/** With the files that they include and the meshes that they name. */
function withDependencies(names: readonly string[]): string[] {
  const all = new Set(names);
  for (const name of all) {
    if (!name.endsWith(".form")) continue;
    for (const [, path] of read(name).matchAll(/^[^#\n]*?(?:include |file\()"([^"]+)"/gm))
      all.add(posix.join(posix.dirname(name), path));
  }
  return [...all].sort();
}

function copy(wanted: string, folder: string): void {
  const forms = shippedForms();
  const stem = wanted.replace(/^forms\/|\/$|\.form$/g, "");
  const chosen = forms.filter((name) => name === `${stem}.form` || name.startsWith(`${stem}/`));
  if (chosen.length === 0) {
    const near = nearest(
      stem,
      forms.flatMap((name) => [posix.dirname(name), name.slice(0, -5)]),
    );
    throw new WeakformError(
      `there is no example '${wanted}'; ${near ? `did you mean '${near}'?` : "'weakform examples' lists them"}`,
    );
  }
  const names = withDependencies(chosen);
  try {
    const changed = names.find(
      (name) =>
        existsSync(join(folder, name)) && !readFileSync(join(folder, name)).equals(readFileSync(join(root, name))),
    );
    if (changed)
      throw new WeakformError(
        `${join(folder, changed)} exists and differs, so nothing was copied; choose another folder with --out`,
      );
    for (const name of names) {
      const target = join(folder, name);
      mkdirSync(dirname(target), { recursive: true });
      if (!existsSync(target)) copyFileSync(join(root, name), target, constants.COPYFILE_EXCL);
      print(`${target}\n`);
    }
  } catch (error) {
    throw error instanceof WeakformError
      ? error
      : new WeakformError(`cannot copy into ${folder}: ${(error as Error).message}`);
  }
}

export async function examples(name: string | undefined, options: Options): Promise<number> {
  if (name === undefined) list();
  else copy(name, options.out ?? ".");
  return 0;
}
