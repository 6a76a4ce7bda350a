// The file system as the language service sees it, with the editor's unsaved texts in front.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { decodeBytes } from "../../dsl/decode.js";
import { MAX_SOURCE_SIZE } from "../../dsl/limits.js";
import type { StatedCell } from "../../dsl/model.js";
import { existingSpelling, readWholeFile } from "../../runtime/node/read-file.js";
import { readMeshFile } from "../../runtime/node/read-mesh.js";
import type { Files } from "../service/workspace.js";

/** A search for .form files ends after this many entries of folders. */
const MOST_ENTRIES = 20_000;

function formsIn(folders: Iterable<string>, deep: boolean): string[] {
  const [queue, forms] = [new Set(folders), [] as string[]];
  let seen = 0;
  for (const folder of queue) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (++seen > MOST_ENTRIES) return forms;
        if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
        if (entry.isDirectory() && deep) queue.add(join(folder, entry.name));
        else if (/\.form$/i.test(entry.name) && (entry.isFile() || entry.isSymbolicLink()))
          forms.push(join(folder, entry.name));
      }
    } catch {
      // A folder that is gone, or may not be read, holds nothing for us.
    }
  }
  return forms;
}

/** Reads a file again only when it has changed, and keeps a failure as it keeps a result. */
function whileUnchanged<Result>(read: (path: string) => Result): (path: string) => Result {
  const known = new Map<string, { stamp: string; outcome: () => Result }>();
  return (path) => {
    const status = statSync(path, { throwIfNoEntry: false });
    // A pipe would never end.
    if (status?.isFIFO()) throw new Error(`${path} is a pipe, not a file`);
    const stamp = `${status?.ino} ${status?.size} ${status?.mtimeMs} ${status?.ctimeMs}`;
    let entry = known.get(path);
    if (entry?.stamp !== stamp) {
      try {
        const result = read(path);
        entry = { stamp, outcome: () => result };
      } catch (error) {
        entry = {
          stamp,
          outcome: () => {
            throw error;
          },
        };
      }
      known.set(path, entry);
    }
    return entry.outcome();
  };
}

/** A file's name is its path; that of a text with no file is its URI. */
export class Disk implements Files {
  /** The URIs of the workspace's folders. */
  folders: readonly string[] = [];
  private readonly open = new Map<string, TextDocument>();
  /** The first path under which each file was met, by its real path; and the name of each path that was met. */
  private readonly names = new Map<string, string>();
  private readonly aliases = new Map<string, string>();
  private listed?: readonly string[];
  private readonly saved = whileUnchanged((path) => decodeBytes(readWholeFile(path, 4 * MAX_SOURCE_SIZE)));
  readonly meshCell = whileUnchanged((path) => readMeshFile(path, { onWarning: () => {} }).cell.shape as StatedCell);

  private canonical(written: string): string {
    const known = this.aliases.get(written);
    if (known !== undefined) return known;
    const path = existingSpelling(written);
    try {
      const identity = realpathSync.native(path);
      if (!this.names.has(identity)) this.names.set(identity, path);
      this.aliases.set(written, this.names.get(identity) as string);
      return this.names.get(identity) as string;
    } catch {
      return path;
    }
  }

  nameOf(uri: string): string {
    try {
      return this.canonical(fileURLToPath(uri));
    } catch {
      return uri;
    }
  }

  /** An open file is known by the URI that the editor gave. */
  uriOf(name: string): string {
    return this.open.get(name)?.uri ?? (isAbsolute(name) ? pathToFileURL(name).href : name);
  }

  get openNames(): string[] {
    return [...this.open.keys()];
  }

  update(document: TextDocument): void {
    this.open.set(this.nameOf(document.uri), document);
  }

  close(uri: string): void {
    for (const [name, document] of this.open) if (document.uri === uri) this.open.delete(name);
  }

  /** Files may have come or gone. */
  refresh(): void {
    this.listed = undefined;
  }

  resolve(written: string, from: string): string {
    const path = written.replaceAll("\\", "/");
    if (!isAbsolute(from) && !isAbsolute(path))
      throw new Error("save this file first, so that the path has a folder to start from");
    return this.canonical(resolve(dirname(from), path));
  }

  text(name: string): string {
    return this.open.get(name)?.getText() ?? this.saved(name);
  }

  /** A part often lies one folder below the files that include it, which may be outside the workspace. */
  list(): readonly string[] {
    const near = this.openNames.filter(isAbsolute).flatMap((name) => [dirname(name), dirname(dirname(name))]);
    const folders = this.folders.map((uri) => this.nameOf(uri)).filter(isAbsolute);
    this.listed ??= [...formsIn(near, false), ...formsIn(folders, true)].map((path) => this.canonical(path));
    return [...this.openNames, ...this.listed];
  }
}
