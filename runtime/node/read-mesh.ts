import { readGmsh } from "../io/gmsh/read.js";
import type { Mesh } from "../mesh/mesh.js";
import { readWholeFile } from "./read-file.js";

const LARGEST_MESH_FILE = 2 ** 31 - 1;

/** Reads a Gmsh file. */
export function readMeshFile(path: string, options: { onWarning?: (message: string) => void } = {}): Mesh {
  return readGmsh(readWholeFile(path, LARGEST_MESH_FILE), { name: path, onWarning: options.onWarning });
}

/** For a program's own `file(...)`, or in its place: the program then warns of what its options leave unused. */
export function readProgramMesh(path: string, onWarning?: (message: string) => void): Mesh {
  return readGmsh(readWholeFile(path, LARGEST_MESH_FILE), { name: path, onWarning, isForProgram: true });
}
