import { describe, expect, test } from "vitest";
import { embeddedSolver } from "../../../runtime/linalg/embedded.js";
import { SingularMatrixError } from "../../../runtime/linalg/solver.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import {
  darcy,
  diffusion,
  elasticity,
  fluxes,
  geometry,
  keepCells,
  mapMesh,
  product,
  random,
  range,
} from "./systems.js";
import { relativeError, solve, stokes, vertex, type System } from "./systems.js";

const solver = embeddedSolver();
const next = random(3);
/** Moves the vertices, except across the planes at thirds. */
const shake = (mesh: Mesh, cells: number) =>
  mapMesh(mesh, (x) =>
    x.map((value) =>
      Math.abs(3 * value - Math.round(3 * value)) < 1e-9 ? value : value + (0.3 * (next() - 0.5)) / cells,
    ),
  );
const meshes: [string, Mesh][] = [
  ["a coarse grid", rectangle([0, 0], [1, 1], 6)],
  ["irregular triangles", shake(rectangle([0, 0], [1, 1], 30), 30)],
  ["irregular tetrahedra", shake(box([0, 0, 0], [1, 1, 1], 6), 6)],
];
const inMiddle = (value: number) => value > 1 / 3 && value < 2 / 3;
const inclusion = (contrast: number) => (x: number[]) => (x.every(inMiddle) ? contrast : 1);
const solveConsistent = (system: System) =>
  solve(solver, system, product(system, Float64Array.from(system.rightHandSide, next)));

function withEmptyRows(system: System) {
  system.values.fill(0, system.pattern.rowStarts[system.fields[1].start]);
  return system;
}

describe.each(meshes)("on %s", (_, mesh) => {
  const scaled = (factor: number) => mapMesh(mesh, (x) => x.map((value) => factor * value));

  test.each([
    ["the Neumann problem", "u", () => diffusion(mesh)],
    ["the Neumann problem with convection", "u", () => diffusion(mesh, { wind: 30 })],
    ["the Neumann problem with a stiff inclusion", "u", () => diffusion(mesh, { coefficient: inclusion(1e12) })],
    [
      "one loose body of two",
      "u",
      () =>
        diffusion(
          keepCells(mesh, (x) => !inMiddle(x[0])),
          { boundary: (x) => (x[0] === 0 ? 0 : undefined) },
        ),
    ],
    ["Darcy flow in a closed box", "p", () => darcy(mesh)],
    ["Darcy flow in a tiny closed box", "p", () => darcy(scaled(1e-6))],
    ["Darcy flow around a permeable inclusion", "p", () => darcy(mesh, { coefficient: inclusion(1e12) })],
    ["Stokes flow in a huge closed box", "p", () => stokes(scaled(1e6), "CR", { factor: -1 })],
    ["Stokes flow around a viscous drop", "p", () => stokes(mesh, "CR", { coefficient: inclusion(1e12) })],
    ["an unstable pair", "p", () => stokes(mesh, "P1", { mean: true })],
    ["a field with empty rows", "p", () => withEmptyRows(darcy(mesh, { boundary: () => 0 }))],
    ["a body with no support", "u", () => elasticity(mesh, () => false)],
    ["a body with a stiff core and no support", "u", () => elasticity(mesh, () => false, inclusion(1e12))],
    ["a body that can turn about a point", "u", () => elasticity(mesh, (x) => x.every((value) => value === 0))],
  ])("%s is singular in %s", async (_, name, make) => {
    const system = make();
    const error = await solveConsistent(system).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SingularMatrixError);
    expect(system.fields.find(({ start, end }) => start <= error.unknown && error.unknown < end)?.name).toBe(name);
  });

  test.each([
    ["a supported body with a stiff core", () => elasticity(mesh, (x) => x[0] === 0, inclusion(1e12))],
    ["Stokes flow around a viscous drop", () => stokes(mesh, "CR", { mean: true, coefficient: inclusion(1e12) })],
    ["Stokes flow in a tiny box", () => stokes(scaled(1e-6), "CR", { mean: true })],
    ["Stokes flow in a huge box", () => stokes(scaled(1e6), "CR", { mean: true })],
  ])("%s is regular", async (_, make) => {
    const system = make();
    const b = product(system, Float64Array.from(system.rightHandSide, next));
    expect(relativeError(product(system, await solve(solver, system, b)), b)).toBeLessThan(1e-12);
  });

  // Three layers in series, with potentials 0 and 1 at the ends: both methods are exact.
  test.each([1e-12, 1e-6, 1e6, 1e12])(
    "a middle layer of conductivity %d is solved accurately in every field",
    async (contrast) => {
      const flux = 1 / (2 / 3 + 1 / (3 * contrast));
      const exact = ([x]: number[]) =>
        inMiddle(x) ? 0.5 + (flux * (x - 0.5)) / contrast : x < 0.5 ? flux * x : 1 - flux * (1 - x);
      const options = {
        coefficient: (x: number[]) => (inMiddle(x[0]) ? contrast : 1),
        boundary: ([x]: number[]) => (x < 1e-9 ? 0 : x > 1 - 1e-9 ? 1 : undefined),
      };
      const primal = await solve(solver, diffusion(mesh, options));
      expect(
        relativeError(
          primal,
          range(mesh.vertexCount).map((index) => exact(vertex(mesh, index))),
        ),
      ).toBeLessThan(1e-8);
      const mixed = await solve(solver, darcy(mesh, options));
      expect(relativeError(mixed, fluxes(mesh, -flux))).toBeLessThan(1e-8);
      const pressures = range(mesh.cellCount).map((cell) => exact(geometry(mesh, cell).centroid));
      expect(relativeError(mixed.subarray(mesh.facets.count), pressures)).toBeLessThan(1e-8);
    },
  );

  test.each([
    ["tiny", 1e-6, 1],
    ["huge", 1e6, 1],
    ["graded", 1, 4],
  ])("a %s domain is solved accurately in every field", async (_, length, power) => {
    const mapped = mapMesh(mesh, (x) => x.map((value) => length * value ** power));
    const x = await solve(solver, darcy(mapped, { boundary: (point) => point[0] / length }));
    expect(relativeError(x, fluxes(mapped, -1 / length))).toBeLessThan(1e-9);
    const pressures = range(mesh.cellCount).map((cell) => geometry(mapped, cell).centroid[0] / length);
    expect(relativeError(x.subarray(mesh.facets.count), pressures)).toBeLessThan(1e-9);
  });
});
