import { readGmsh } from "../io/gmsh/read.js";
import type { Mesh } from "../mesh/mesh.js";
import { readWholeFile } from "./read-file.js";

const LARGEST_MESH_FILE = 2 ** 31 - 1;

/** Reads a Gmsh file. */
export function readMeshFile(path: string, options: { onWarning?: (message: string) => void } = {}): Mesh {
  return readGmsh(readWholeFile(path, LARGEST_MESH_FILE), { name: path, onWarning: options.onWarning });
}
