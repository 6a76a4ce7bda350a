import { createHash } from "node:crypto";
import { closeSync, lstatSync, openSync, readFileSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { WeakformError } from "../../runtime/errors.js";
import { chunksOf, type Content, patiently, writeAtomically } from "./atomic.js";

const manifestName = ".weakform-manifest.json";

/** Writes and removes the files of a locked folder, but only those whose content is known to be ours. */
export class Manifest {
  /**
   * The SHA-256 of each file. A new digest is saved beside the old one before the file is replaced, so the file is
   * recognised wherever a kill falls.
   */
  private readonly digests = new Map<string, readonly string[]>();

  constructor(private readonly folder: string) {
    const path = join(folder, manifestName);
    if (!lstatSync(path, { throwIfNoEntry: false })) return;
    const files = parseManifest(readFileSync(path, "utf8"));
    if (!files) {
      throw new WeakformError(
        `${path} is damaged, so weakform cannot tell which files it wrote; delete the earlier results along with it, ` +
          `or choose another folder with --out`,
      );
    }
    for (const [name, digests] of files) this.digests.set(name, digests);
  }

  get names(): string[] {
    return [...this.digests.keys()];
  }

  /** Throws unless the file is absent, or is as we left it. */
  check(name: string): void {
    if (this.isReplaceable(name)) return;
    const cause = this.digests.has(name) ? "has been changed since weakform wrote it" : "was not written by weakform";
    throw new WeakformError(
      `${join(this.folder, name)} ${cause} and will not be overwritten; move it away, or choose another folder with --out`,
    );
  }

  write(name: string, content: Content): void {
    const hash = createHash("sha256");
    function* hashed(): Generator<Uint8Array> {
      for (const chunk of chunksOf(content)) {
        hash.update(chunk);
        yield chunk;
      }
    }
    let digest = "";
    writeAtomically(join(this.folder, name), hashed(), () => {
      this.check(name);
      if (digest) return;
      digest = hash.digest("hex");
      this.digests.set(name, [...(this.digests.get(name) ?? []), digest]);
      this.save();
    });
    this.digests.set(name, [digest]);
  }

  /** Deletes a file of ours. One that has been edited is the user's, and stays. */
  remove(name: string): void {
    patiently(() => {
      if (this.isReplaceable(name)) rmSync(join(this.folder, name), { force: true });
    });
    this.digests.delete(name);
  }

  save(): void {
    const manifest = { format: 1, files: Object.fromEntries(this.digests) };
    writeAtomically(join(this.folder, manifestName), JSON.stringify(manifest, null, 2) + "\n");
  }

  private isReplaceable(name: string): boolean {
    const path = join(this.folder, name);
    const status = lstatSync(path, { throwIfNoEntry: false });
    return !status || (status.isFile() && (this.digests.get(name)?.includes(digestOf(path)) ?? false));
  }
}

function parseManifest(text: string): [string, string[]][] | undefined {
  try {
    const { format, files } = JSON.parse(text) as { format: unknown; files: Record<string, string[]> };
    const entries = Object.entries(files);
    // No entry may lead out of the folder.
    const valid = entries.every(([name, digests]) => /^[^./\\\0][^/\\\0]*$/.test(name) && Array.isArray(digests));
    return format === 1 && valid ? entries : undefined;
  } catch {
    return undefined;
  }
}

function digestOf(path: string): string {
  const hash = createHash("sha256");
  const buffer = Buffer.allocUnsafe(1 << 20);
  const descriptor = openSync(path, "r");
  try {
    for (let size; (size = readSync(descriptor, buffer)) > 0;) hash.update(buffer.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return hash.digest("hex");
}
