import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { readGmsh } from "../../../runtime/io/gmsh/read.js";
import { coarsenFacets } from "../../../runtime/mesh/select/coarsen.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { cellKeys, enclosedMeasure, expectClose, expectWellFormed, halvesMeasure, measureOf } from "../mesh/checks.js";

const samples = new URL("../../samples/", import.meta.url);
// A copy of scikit-fem's docs/examples/meshes, which is not ours to ship.
const publishedFolder = process.env.WEAKFORM_SKFEM_MESHES;
const published = pathToFileURL(`${publishedFolder}/`);
const read = (folder: URL, name: string, onWarning: (message: string) => void = expect.fail) =>
  readGmsh(readFileSync(new URL(`${name}.msh`, folder)), { name, onWarning });
const halvesOf = (mesh: Mesh, name: string) =>
  mesh.labels.facets.get(mesh.data.groups!.find((group) => group.name === name)!.label)!;

/** The figures were taken with the Gmsh API, to eight digits. */
function expectMeasures(mesh: Mesh, total: number, cells: Record<string, number>, facets: Record<string, number>) {
  expectWellFormed(mesh);
  expectClose(measureOf(mesh), total, 1e-7);
  const groups = mesh.data.groups!.filter((group) => group.name !== undefined && group.kind !== "points");
  expect(groups.map((group) => group.name).sort()).toEqual(Object.keys({ ...cells, ...facets }).sort());
  for (const { kind, name, label } of groups) {
    if (kind === "cells") expectClose(measureOf(mesh, mesh.labels.cells.get(label)!), cells[name!], 1e-7);
    else expectClose(halvesMeasure(mesh, mesh.labels.facets.get(label)!), facets[name!], 1e-7);
  }
}

test.each(["2.2", "2.2-binary", "4.1", "4.1-binary"])("the channel in format %s", (format) => {
  const mesh = read(samples, `channel-${format}`);
  expect(mesh.cellCount).toBe(558);
  expect(new Set(mesh.data.cellTags).size).toBe(558);
  expect(cellKeys(mesh)).toEqual(cellKeys(read(samples, "channel-4.1")));
  for (const level of [mesh, refineUniformly(mesh)]) {
    expectMeasures(level, 3, { obstacle: 0.18982414, fluid: 2.8101759 }, { inlet: 1, outlet: 1, "side walls": 6 });
  }
});

describe.skipIf(!publishedFolder)("scikit-fem's meshes (skipped without $WEAKFORM_SKFEM_MESHES)", () => {
  test.each<[string, number, number, Record<string, number>, Record<string, number>]>([
    ["annulus", 98, 0.7352671, { all: 0.7352671 }, { exter: 3.1186754, inter: 0.60743723 }],
    ["beams", 851, 0.12, { all: 0.12 }, { fixed: 0.04 }],
    ["box", 1105, 1, { all: 1 }, { front: 1, back: 1, top: 1 }],
    ["cube_oriented_sub", 184, 0.125, { subdom: 0.125 }, { subdomif: 1.5 }],
    ["cuubat", 1391, 2, { both: 2 }, { interface: 1, boundary: 1 }],
    ["cylinder_stokes", 293, 48.450471, {}, {}],
    ["interface", 170, 1, { both: 1 }, { interfacee: 1 }],
    ["internal", 274, 1, { domain: 1 }, { top: 1, bottom: 1, left: 1, right: 1, internal: 0.42426407 }],
    [
      "oriented_squares",
      266,
      1,
      { poly_box: 0.04, background: 0.96 },
      { poly_exterior: 0.8, poly_box___background: 0.8 },
    ],
    ["square", 184, 1, { all: 1 }, { left: 1, right: 1, top: 1 }],
    ["tagged_gmsh4", 80, 0.55, { all: 0.55 }, { tagged: 1.6, test: 1.6 }],
  ])("%s", (name, count, total, cells, facets) => {
    const mesh = read(published, name);
    expect(mesh.cellCount).toBe(count);
    expectMeasures(mesh, total, cells, facets);
    expectMeasures(refineUniformly(mesh), total, cells, facets);
  });

  test("second-order triangles are read by their corners, with a warning", () => {
    const warnings: string[] = [];
    const mesh = read(published, "quadratic_tri", (message) => warnings.push(message));
    expect(mesh.cellCount).toBe(119);
    expectMeasures(mesh, 0.77566572, {}, {});
    expect(warnings).toEqual([expect.stringMatching(/only their corners/)]);
  });

  test("mixed cells are cut, with a warning", () => {
    const warnings: string[] = [];
    const mesh = read(published, "mixedtriquad", (message) => warnings.push(message));
    expectMeasures(mesh, 0.38644408, { domain: 0.38644408 }, { boundary: 2.4090128 });
    expect(warnings).toEqual([expect.stringMatching(/quadrilaterals are cut into triangles/)]);
  });

  test("a closed interior group points outward", () => {
    const mesh = read(published, "oriented_squares");
    expectClose(enclosedMeasure(mesh, halvesOf(mesh, "poly_box___background")), 0.04);
  });

  test("circles have no corners", () => {
    const mesh = read(published, "annulus");
    for (const name of ["inter", "exter"]) {
      const facets = halvesOf(mesh, name)
        .map((half) => mesh.facets.ofCells[half])
        .sort();
      expect(coarsenFacets(mesh, facets).count).toBe(Math.floor(facets.length / 2));
    }
  });
});
