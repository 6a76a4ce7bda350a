// Reads VTU files back with Debian's python3-meshio and python3-vtk9.
import { execFileSync, spawnSync } from "node:child_process";

export function pythonWith(module: string): string | undefined {
  const probe = `import importlib.util, sys; sys.exit(importlib.util.find_spec("${module}") is None)`;
  return ["/usr/bin/python3", "python3"].find((program) => spawnSync(program, ["-c", probe]).status === 0);
}

export const meshioPython = pythonWith("meshio");
export const noMeshio = "meshio is not installed (Debian: python3-meshio)";

export interface Grid {
  points: number[][];
  type: string;
  cells: number[][];
  /** One row of components per point or cell. NaN is null. */
  pointData: Record<string, (number | null)[][]>;
  cellData: Record<string, (number | null)[][]>;
}

const script = `
import json, sys, meshio
def rows(array):
    return [[None if value != value else value for value in row] for row in array.reshape(len(array), -1).tolist()]
def read(path):
    mesh = meshio.read(path)
    [block] = mesh.cells
    return {
        "points": rows(mesh.points), "type": block.type, "cells": rows(block.data),
        "pointData": {name: rows(array) for name, array in mesh.point_data.items()},
        "cellData": {name: rows(array) for name, [array] in mesh.cell_data.items()},
    }
print(json.dumps([read(path) for path in sys.argv[1:]]))
`;

export function readWithMeshio(...paths: string[]): Grid[] {
  return JSON.parse(execFileSync(meshioPython!, ["-c", script, ...paths], { encoding: "utf8", maxBuffer: 1 << 28 }));
}
