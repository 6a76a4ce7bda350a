// What the page hands to its workers.

export interface DroppedMesh {
  readonly name: string;
  /** Differs from one drop to the next, so that a worker reads each mesh once. */
  readonly stamp: string;
  readonly content: Blob;
}

export interface Project {
  /** The file that is run. */
  readonly main: string;
  /** Every file that the page knows, by its path. */
  readonly texts: ReadonlyMap<string, string>;
  /** Replaces the file's own mesh, as `--mesh` does. */
  readonly mesh?: DroppedMesh;
}

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

export const stemOf = (path: string): string => baseName(path).replace(/\.form$/i, "");

/** A path as written in the file `from`. */
export function resolvePath(path: string, from: string): string {
  const parts = from.split("/").slice(0, -1);
  for (const part of path.normalize().split(/[\\/]/)) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/");
}

/** The inverse of `resolvePath`. */
export function relativePath(path: string, from: string): string {
  const [parts, folders] = [path.split("/"), from.split("/").slice(0, -1)];
  const differing = folders.findIndex((folder, index) => folder !== parts[index]);
  const shared = differing < 0 ? folders.length : differing;
  return [...folders.slice(shared).map(() => ".."), ...parts.slice(shared)].join("/");
}
