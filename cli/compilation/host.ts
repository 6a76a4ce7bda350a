// The file system, as the checker sees it.
import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { decodeSource } from "../../dsl/decode.js";
import type { Host } from "../../dsl/load.js";
import type { StatedCell } from "../../dsl/model.js";
import type { Source } from "../../dsl/source.js";
import { WeakformError } from "../../runtime/errors.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { existingSpelling, readWholeFile } from "../../runtime/node/read-file.js";

// Four bytes for each character that the parser takes.
const LARGEST_SOURCE_FILE = 2 ** 22;

export const digest = (content: string | Uint8Array): string => createHash("sha256").update(content).digest("hex");

export const moduleName = (path: string): string => basename(path).replace(/\.form$/i, "");

export const cellOfMesh = (mesh: Mesh): StatedCell => mesh.cell.shape as StatedCell;

export function readSource(path: string): Source {
  return decodeSource(path, readWholeFile(path, LARGEST_SOURCE_FILE));
}

export class FileHost implements Host {
  /** The sources read so far, and every file asked for, found or not. */
  readonly sources: Source[] = [];
  readonly dependencies = new Set<string>();
  private readonly names = new Map<string, string>();
  private readonly meshes = new Map<string, Mesh>();

  /** `main` names the file that paths in the generated module are relative to. */
  constructor(
    readonly main: string,
    private readonly readMesh: (path: string) => Mesh,
  ) {
    this.canonical(main);
  }

  /** The first name under which a file was met. */
  canonical(written: string): string {
    const path = existingSpelling(written);
    const identity = existsSync(path) ? realpathSync(path) : resolve(path);
    if (!this.names.has(identity)) this.names.set(identity, path);
    this.dependencies.add(resolve(path));
    return this.names.get(identity) as string;
  }

  resolve(written: string, from: string): string {
    const path = written.replaceAll("\\", "/");
    return this.canonical(isAbsolute(path) ? path : join(dirname(from.startsWith("--set") ? this.main : from), path));
  }

  read(name: string): Source {
    const source = this.sources.find((known) => known.name === name) ?? readSource(name);
    if (!this.sources.includes(source)) this.sources.push(source);
    return source;
  }

  mesh(name: string): Mesh {
    if (!this.meshes.has(name)) this.meshes.set(name, this.readMesh(name));
    return this.meshes.get(name) as Mesh;
  }

  meshCell(name: string): StatedCell {
    try {
      return cellOfMesh(this.mesh(name));
    } catch (error) {
      if (!(error instanceof WeakformError) || !error.location) throw error;
      throw new WeakformError(`${error.location.file}:${error.location.line}: ${error.message}`);
    }
  }

  /** A name that does not depend on the working folder. */
  portable(name: string): string {
    return name.startsWith("--set") ? name : relative(dirname(this.main), name).replaceAll(sep, "/");
  }

  local(portable: string): string {
    return portable.startsWith("--set") || isAbsolute(portable) ? portable : join(dirname(this.main), portable);
  }
}
