import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { cellsVtu, facetsVtu } from "../../../runtime/io/vtu.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { awkward, entitiesWhere, fieldOf, shuffled, snapshotOf } from "../../support/snapshots.js";
import { type Grid, meshioPython, noMeshio, pythonWith, readWithMeshio } from "../../support/vtu.js";

const folder = mkdtempSync(join(tmpdir(), "weakform-vtu-"));
afterAll(() => rmSync(folder, { recursive: true }));

let saved = 0;
function save(chunks: Iterable<Uint8Array>): string {
  const path = join(folder, `${saved++}.vtu`);
  writeFileSync(path, Buffer.concat([...chunks]));
  return path;
}

const square = shuffled(rectangle([0, 0], [2, 1], 2));
const cube = shuffled(box([0, 0, 0], [2, 1, 1], 2));
const power = (degree: number) => (x: number[]) => [(0.3 * x[0] - 0.7 * x[1] + 0.5 * (x[2] ?? 0)) ** degree];

function signedVolume({ points }: Grid, cell: number[], dimension: number): number {
  const edge = (corner: number) => points[cell[corner]].map((value, axis) => value - points[cell[0]][axis]);
  const [a, b, c] = [edge(1), edge(2), dimension === 3 ? edge(3) : [0, 0, 1]];
  const triple = c.reduce(
    (sum, z, i) => sum + z * (a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]),
    0,
  );
  return triple / (dimension === 3 ? 6 : 2);
}

describe("read back by meshio", () => {
  beforeEach((context) => context.skip(!meshioPython, noMeshio));

  test("continuous fields keep their degree on shared points and positive cells", () => {
    const cases = [square, cube].flatMap((mesh) => [1, 2, 3, 4].map((degree) => ({ mesh, degree })));
    const paths = cases.map(({ mesh, degree }) =>
      save(cellsVtu(snapshotOf(mesh, { fields: [fieldOf(mesh, "u", power(degree), { degree })] }))),
    );
    readWithMeshio(...paths).forEach((grid, index) => {
      const { mesh, degree } = cases[index];
      const types = degree === 1 ? ["triangle", "tetra"] : ["VTK_LAGRANGE_TRIANGLE", "VTK_LAGRANGE_TETRAHEDRON"];
      expect(grid.type).toBe(types[mesh.dimension - 2]);
      expect(grid.points).toHaveLength((2 * degree + 1) ** mesh.dimension);
      expect(new Set(grid.points.map((x) => String(x.map((value) => value.toFixed(6))))).size).toBe(grid.points.length);
      grid.points.forEach((x, point) => expect(grid.pointData.u[point][0]).toBeCloseTo(power(degree)(x)[0], 13));
      for (const cell of grid.cells) {
        expect(signedVolume(grid, cell, mesh.dimension)).toBeCloseTo(2 / mesh.cellCount, 14);
        // The first node after the vertices is on the edge from vertex 0 to vertex 1.
        const [from, to, next] = [0, 1, mesh.dimension + 1].map((node) => grid.points[cell[node]]);
        next?.forEach((value, axis) => expect(value).toBeCloseTo(from[axis] + (to[axis] - from[axis]) / degree, 14));
      }
    });
  });

  test("jumps, regions, indicators and padded components", () => {
    const left = entitiesWhere(square, "cells", (x) => x[0] < 1);
    const cells = new Uint8Array(8).map((_, cell) => Number(left.includes(cell)));
    const fields = [
      fieldOf(square, "u", (x, cell) => [x[0] + cell, x[1]], { shape: [2], continuous: false }),
      fieldOf(square, "sigma", (x) => [1, 2, 3, x[0]], { shape: [2, 2] }),
      fieldOf(square, "w", (x) => [x[1]], { entities: left }),
      fieldOf(square, "p", (_, cell) => [cell / 3], { degree: 0, continuous: false, entities: left }),
    ];
    const indicators = [{ name: "theta", values: new Float64Array(8).map((_, cell) => 1e-300 * cell) }];
    const snapshot = snapshotOf(square, { fields, regions: [{ name: "Left", cells }], indicators });
    const [grid] = readWithMeshio(save(cellsVtu(snapshot)));
    expect(grid.points).toHaveLength(24);
    grid.cells.forEach((points, cell) => {
      const inside = points.every((point) => grid.points[point][0] <= 1);
      expect(grid.cellData.Left[cell]).toEqual([Number(inside)]);
      expect(grid.cellData.p[cell]).toEqual([inside ? cell / 3 : null]);
      expect(grid.cellData.theta[cell]).toEqual([1e-300 * cell]);
      for (const point of points) {
        const [x, y] = grid.points[point];
        expect(grid.pointData.u[point]).toEqual([x + cell, y, 0]);
        expect(grid.pointData.sigma[point]).toEqual([1, 2, 0, 3, x, 0, 0, 0, 0]);
        expect(grid.pointData.w[point]).toEqual([inside ? y : null]);
      }
    });
  });

  test("fields on facets have a file of their own", () => {
    expect(facetsVtu(snapshotOf(square))).toBeUndefined();
    const paths = [square, cube].flatMap((mesh) => {
      const where = (x0: number) => entitiesWhere(mesh, "facets", (x) => x[0] === x0);
      const fields = [
        fieldOf(mesh, "lambda", power(2), { on: "facets", degree: 2, entities: where(1) }),
        fieldOf(mesh, "mu", () => [7], { on: "facets", degree: 0, entities: where(0) }),
      ];
      return [save(facetsVtu(snapshotOf(mesh, { fields }))!), save(cellsVtu(snapshotOf(mesh, { fields })))];
    });
    const [edges, triangles, faces] = readWithMeshio(...paths);
    expect(triangles.pointData).toEqual({});
    expect([edges.type, edges.cells.length]).toEqual(["VTK_LAGRANGE_CURVE", 4]);
    expect([faces.type, faces.cells.length]).toEqual(["VTK_LAGRANGE_TRIANGLE", 16]);
    for (const grid of [edges, faces]) {
      grid.cells.forEach((points, facet) => {
        for (const point of points) {
          const x = grid.points[point];
          expect(grid.cellData.mu[facet]).toEqual([x[0] === 0 ? 7 : null]);
          expect(grid.pointData.lambda[point]).toEqual([x[0] === 0 ? null : expect.closeTo(power(2)(x)[0], 13)]);
        }
      });
    }
  });

  test("names stay text, and none hides another", () => {
    const regions = [awkward, "bell\x07"].map((name) => ({ name, cells: new Uint8Array(8) }));
    const [grid] = readWithMeshio(
      save(cellsVtu(snapshotOf(square, { fields: [fieldOf(square, awkward, power(1))], regions }))),
    );
    expect(Object.keys(grid.pointData)).toEqual([awkward]);
    expect(Object.keys(grid.cellData)).toEqual([`${awkward} (2)`, "bell\ufffd"]);
  });

  test("arrays of several blocks, full or not, come in chunks of bounded size", () => {
    // 2^17 cells make an indicator exactly one block long.
    const mesh = rectangle([0, 0], [1, 1], 256);
    const values = new Float64Array(mesh.cellCount).map((_, cell) => Math.sin(cell));
    const fields = [fieldOf(mesh, "u", (x) => [Math.sin(x[0] + 3 * x[1]), Math.exp(x[1] * x[0])], { shape: [2] })];
    const chunks = [...cellsVtu(snapshotOf(mesh, { fields, indicators: [{ name: "theta", values }] }))];
    expect(Math.max(...chunks.map((chunk) => chunk.length))).toBeLessThan(1.5e6);
    const [grid] = readWithMeshio(save(chunks));
    expect(values.every((value, cell) => grid.cellData.theta[cell][0] === value)).toBe(true);
    expect(grid.points).toHaveLength(257 ** 2);
    expect(grid.points.every(([x, y], point) => grid.pointData.u[point][1] === Math.exp(x * y))).toBe(true);
  });
});

test("VTK's own Lagrange cells reproduce a polynomial between the nodes", (context) => {
  const python = pythonWith("vtkmodules");
  context.skip(!python, "VTK is not installed (Debian: python3-vtk9)");
  const cases = [square, cube].flatMap((mesh) =>
    [1, 2, 3, 4, 5, 8].flatMap((degree) =>
      (["cells", "facets"] as const).map((on) => {
        const snapshot = snapshotOf(mesh, { fields: [fieldOf(mesh, "u", power(degree), { degree, on })] });
        return { degree, path: save(on === "cells" ? cellsVtu(snapshot) : facetsVtu(snapshot)!) };
      }),
    ),
  );
  const script = `
import json, sys
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
def probes(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        place = [value * (axis < cell.GetCellDimension()) for axis, value in enumerate([0.13, 0.27, 0.41])]
        x, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), place, x, weights)
        u = grid.GetPointData().GetArray("u")
        yield x + [sum(weight * u.GetValue(cell.GetPointId(node)) for node, weight in enumerate(weights))]
json.dump([list(probes(path)) for path in sys.argv[1:]], sys.stdout)
`;
  const output = execFileSync(python!, ["-c", script, ...cases.map(({ path }) => path)], { encoding: "utf8" });
  (JSON.parse(output) as number[][][]).forEach((probes, index) => {
    expect(probes.length).toBeGreaterThanOrEqual(8);
    for (const probe of probes) expect(probe[3]).toBeCloseTo(power(cases[index].degree)(probe)[0], 11);
  });
});
