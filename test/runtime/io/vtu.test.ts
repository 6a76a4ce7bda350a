import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { cellsVtu, facetsVtu } from "../../../runtime/io/vtu.js";
import { box, interval, productGrid, rectangle } from "../../../runtime/mesh/generate/generators.js";
import { joinSides } from "../../../runtime/mesh/periodic/seams.js";
import { workspace } from "../../support/command.js";
import { skewedGrid } from "../../support/products.js";
import { awkward, entitiesWhere, fieldOf, ring, shuffled, snapshotOf } from "../../support/snapshots.js";
import { type Grid, meshioPython, noMeshio, pythonWith, readWithMeshio } from "../../support/vtu.js";

const folder = mkdtempSync(join(tmpdir(), "weakform-vtu-"));
afterAll(() => rmSync(folder, { recursive: true }));

const { folder: inputs, weakform } = workspace();

let saved = 0;
function save(chunks: Iterable<Uint8Array>): string {
  const path = join(folder, `${saved++}.vtu`);
  writeFileSync(path, Buffer.concat([...chunks]));
  return path;
}

const square = shuffled(rectangle([0, 0], [2, 1], 2));
const cube = shuffled(box([0, 0, 0], [2, 1, 1], 2));
const others = [shuffled(interval(0, 1, 2)), skewedGrid(2, 2, 1), skewedGrid(3, 2, 1)];
const power = (degree: number) => (x: number[]) => [(0.3 * x[0] - 0.7 * (x[1] ?? 0) + 0.5 * (x[2] ?? 0)) ** degree];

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

  test("so do those on intervals, and on quadrilaterals and hexahedra in any numbering", () => {
    const cases = others.flatMap((mesh) => [1, 2, 3].map((degree) => ({ mesh, degree })));
    const paths = cases.map(({ mesh, degree }) =>
      save(cellsVtu(snapshotOf(mesh, { fields: [fieldOf(mesh, "u", power(degree), { degree })] }))),
    );
    readWithMeshio(...paths).forEach((grid, index) => {
      const [{ dimension }, degree] = [cases[index].mesh, cases[index].degree];
      const lagrange = ["CURVE", "QUADRILATERAL", "HEXAHEDRON"].map((name) => `VTK_LAGRANGE_${name}`);
      expect(grid.type).toBe((degree === 1 ? ["line", "quad", "hexahedron"] : lagrange)[dimension - 1]);
      expect(grid.points).toHaveLength((2 * degree + 1) ** dimension);
      grid.points.forEach((x, point) => expect(grid.pointData.u[point][0]).toBeCloseTo(power(degree)(x)[0], 13));
      for (const cell of grid.cells) {
        const [from, to] = cell.map((point) => grid.points[point][0]);
        expect(
          dimension === 1
            ? to - from
            : signedVolume(
                grid,
                [0, 1, 3, 4].map((node) => cell[node]),
                dimension,
              ),
        ).toBeGreaterThan(0);
        if (degree !== 2) continue;
        // After the vertices, each node is the mean of those that VTK's documents name for it.
        const means = [
          "01",
          "01 12 23 03 0123",
          "01 12 23 03 45 56 67 47 04 15 37 26 0347 1256 0145 2367 0123 4567 01234567",
        ];
        means[dimension - 1].split(" ").forEach((vertices, node) => {
          const mean = (axis) =>
            [...vertices].reduce((sum, vertex) => sum + grid.points[cell[vertex]][axis], 0) / vertices.length;
          expect(grid.points[cell[2 ** dimension + node]]).toEqual(
            [0, 1, 2].map((axis) => expect.closeTo(mean(axis), 13)),
          );
        });
      }
    });
  });

  test("curved cells and facets keep their shape under a linear field, and periodic seams stay open", () => {
    const [curved, periodic] = [
      ring(rectangle([0, 0], [1, 1], 2)),
      joinSides(productGrid(2, [0, 0], [1, 1], 3), [true, true]),
    ];
    const onFacets = (mesh) =>
      save(facetsVtu(snapshotOf(mesh, { fields: [fieldOf(mesh, "g", power(1), { on: "facets" })] }))!);
    const [cells, open, ...facets] = readWithMeshio(
      ...[curved, periodic].map((mesh) => save(cellsVtu(snapshotOf(mesh)))),
      ...[curved, periodic, ...others].map(onFacets),
    );
    for (const { points } of [cells, facets[0]])
      for (const [x, y] of points) expect(6 * Math.hypot(x, y)).toBeCloseTo(Math.round(6 * Math.hypot(x, y)), 12);
    expect(open.points).toHaveLength(16);
    expect(facets.map(({ type, cells }) => `${cells.length} ${type}`)).toEqual([
      "16 VTK_LAGRANGE_CURVE",
      "18 line",
      "3 vertex",
      "12 line",
      "36 quad",
    ]);
    for (const { points, pointData } of facets)
      points.forEach((x, point) => expect(pointData.g[point][0]).toBeCloseTo(power(1)(x)[0], 13));
  });

  test("an output has the degree that a polynomial in x has on a curved cell", async () => {
    const cwd = inputs({
      "a.form":
        "mesh sector(1, 0, 1, cells=1, order=2)\nunknown u in P(1) test v\nequation u*v*dx == v*dx\noutput w = x[0]^2",
    });
    expect((await weakform(["run", "a.form", "--out", "out"], { cwd })).status).toBe(0);
    expect(readWithMeshio(join(cwd, "out", "a-0.vtu"))[0].cells[0]).toHaveLength(15);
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
  const cases = [square, cube, ...others.slice(1)].flatMap((mesh) =>
    [1, 2, 3, 4, 5, mesh.cell.isProduct ? 6 : 8].flatMap((degree) =>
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
    expect(probes.length).toBeGreaterThanOrEqual(4);
    for (const probe of probes) expect(probe[3]).toBeCloseTo(power(cases[index].degree)(probe)[0], 11);
  });
});
