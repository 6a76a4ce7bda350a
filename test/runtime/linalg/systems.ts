// Small finite element assemblers, independent of the compiler, that give the solver the systems it meets in use.
import type { FieldRange, LinearSolver, SystemStructure } from "../../../runtime/linalg/solver.js";
import { Mesh } from "../../../runtime/mesh/mesh.js";

export interface System extends SystemStructure {
  values: Float64Array;
  rightHandSide: Float64Array;
}
type Point = number[];

export function random(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export const range = (count: number) => [...Array(count).keys()];
const dot = (a: Point, b: Point) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const minus = (a: Point, b: Point) => a.map((value, k) => value - b[k]);
const mean = (points: Point[]) => points[0].map((_, k) => points.reduce((sum, p) => sum + p[k], 0) / points.length);
export const vertex = ({ coordinates, dimension }: Mesh, index: number) =>
  range(dimension).map((k) => coordinates[index * dimension + k]);

export function mapMesh(mesh: Mesh, move: (x: Point) => Point) {
  const coordinates = Float64Array.from(range(mesh.vertexCount).flatMap((index) => move(vertex(mesh, index))));
  return new Mesh({ dimension: mesh.dimension, cells: mesh.cells, coordinates });
}

export function keepCells(mesh: Mesh, keep: (centroid: Point) => boolean) {
  const kept = range(mesh.cellCount)
    .map((cell) => geometry(mesh, cell))
    .filter(({ centroid }) => keep(centroid))
    .flatMap(({ vertices }) => vertices);
  const used = [...new Set(kept)].sort((a, b) => a - b);
  const numbers = new Map(used.map((old, index) => [old, index]));
  const coordinates = Float64Array.from(used.flatMap((index) => vertex(mesh, index)));
  return new Mesh({ dimension: mesh.dimension, cells: Int32Array.from(kept, (old) => numbers.get(old)!), coordinates });
}

/** `gradients` are those of the barycentric coordinates; facet k is opposite vertex k. */
export function geometry(mesh: Mesh, cell: number) {
  const corners = mesh.dimension + 1;
  const vertices = range(corners).map((k) => mesh.cells[cell * corners + k]);
  const points = vertices.map((index) => vertex(mesh, index));
  const [a, b, c] = points.slice(1).map((point) => minus(point, points[0]));
  const cross = (u: Point, v: Point) =>
    range(3).map((k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
  const cofactors = c
    ? [cross(b, c), cross(c, a), cross(a, b)]
    : [
        [b[1], -b[0]],
        [-a[1], a[0]],
      ];
  const determinant = dot(a, cofactors[0]);
  const gradients = cofactors.map((row) => row.map((value) => value / determinant));
  gradients.unshift(a.map((_, k) => -gradients.reduce((sum, gradient) => sum + gradient[k], 0)));
  const own = range(corners).map((k) => mesh.facets.ofCells[cell * corners + k]);
  const facets = vertices.map((index) => own.find((facet) => !facetVertices(mesh, facet).includes(index))!);
  return { vertices, points, facets, gradients, centroid: mean(points), volume: Math.abs(determinant) / (c ? 6 : 2) };
}

const facetVertices = ({ facets, dimension }: Mesh, facet: number) =>
  range(dimension).map((k) => facets.vertices[facet * dimension + k]);
export const facetCentre = (mesh: Mesh, facet: number) =>
  mean(facetVertices(mesh, facet).map((index) => vertex(mesh, index)));
const onBoundary = (mesh: Mesh, facet: number) => mesh.facets.halves[2 * facet + 1] < 0;

export class Builder {
  readonly fields: FieldRange[] = [];
  readonly rightHandSide: Float64Array;
  private readonly rows: Map<number, number>[];
  private readonly patches: { unknowns: number[]; centroid: Point }[] = [];

  /** Each field is its name, its number of nodes and its block size. */
  constructor(...fields: [string, number, number?][]) {
    let size = 0;
    for (const [name, nodes, blockSize = 1] of fields) {
      if (nodes > 0) this.fields.push({ name, start: size, end: (size += nodes * blockSize), blockSize });
    }
    this.rows = range(size).map(() => new Map());
    this.rightHandSide = new Float64Array(size);
  }

  patch(unknowns: number[], centroid: Point) {
    this.patches.push({ unknowns, centroid });
  }

  add(row: number, column: number, value: number) {
    this.rows[row].set(column, (this.rows[row].get(column) ?? 0) + value);
  }

  /** Leaves stored zeros in the row and column. */
  fix(unknown: number, value: number) {
    for (const other of this.rows[unknown].keys()) {
      this.rightHandSide[other] -= this.rows[other].get(unknown)! * value;
      this.rows[other].set(unknown, 0);
      this.rows[unknown].set(other, 0);
    }
    this.rows[unknown].set(unknown, 1);
    this.rightHandSide[unknown] = value;
  }

  build(): System {
    const starts = (lists: unknown[][]) => {
      let sum = 0;
      return Int32Array.from([0, ...lists.map((list) => (sum += list.length))]);
    };
    const rows = this.rows.map((row) => [...row.keys()].sort((a, b) => a - b));
    const lists = this.patches.map(({ unknowns }) => unknowns);
    return {
      pattern: { size: rows.length, rowStarts: starts(rows), columns: Int32Array.from(rows.flat()) },
      values: Float64Array.from(rows.flatMap((columns, row) => columns.map((column) => this.rows[row].get(column)!))),
      rightHandSide: this.rightHandSide,
      fields: this.fields,
      patches: {
        dimension: this.patches[0].centroid.length,
        starts: starts(lists),
        unknowns: Int32Array.from(lists.flat()),
        centroids: Float64Array.from(this.patches.flatMap(({ centroid }) => centroid)),
      },
    };
  }
}

interface Options {
  coefficient?: (x: Point) => number;
  /** The value at a point of the boundary, or undefined where there is no flux. */
  boundary?: (x: Point) => number | undefined;
  /** Adds a multiplier for the mean value. */
  mean?: boolean;
  /** A factor on the second equation. */
  factor?: number;
}

/** P1 for -div(k grad u) + wind du/dx + reaction u. */
export function diffusion(mesh: Mesh, options: Options & { wind?: number; reaction?: number } = {}) {
  const { coefficient = () => 1, boundary, wind = 0, reaction = 0 } = options;
  const multiplier = options.mean ? [mesh.vertexCount] : [];
  const builder = new Builder(["u", mesh.vertexCount], ["mean", multiplier.length]);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { vertices, gradients, volume, centroid } = geometry(mesh, cell);
    const share = volume / vertices.length;
    builder.patch([...vertices, ...multiplier], centroid);
    vertices.forEach((row, i) => {
      vertices.forEach((column, j) =>
        builder.add(
          row,
          column,
          coefficient(centroid) * volume * dot(gradients[i], gradients[j]) + wind * share * gradients[j][0],
        ),
      );
      builder.add(row, row, reaction * share);
      for (const other of multiplier) {
        builder.add(row, other, share);
        builder.add(other, row, share);
      }
    });
  }
  const outer = range(mesh.facets.count).filter((facet) => onBoundary(mesh, facet));
  for (const index of new Set(outer.flatMap((facet) => facetVertices(mesh, facet)))) {
    const value = boundary?.(vertex(mesh, index));
    if (value !== undefined) builder.fix(index, value);
  }
  return builder.build();
}

/** RT0-DG0 for u = -k grad p and div u = 0. The unknowns of u are fluxes out of each facet's first cell. */
export function darcy(mesh: Mesh, { coefficient = () => 1, boundary, mean: constrained, factor = 1 }: Options = {}) {
  const {
    dimension,
    facets: { count, halves },
  } = mesh;
  const multiplier = constrained ? [count + mesh.cellCount] : [];
  const builder = new Builder(["u", count], ["p", mesh.cellCount], ["mean", multiplier.length]);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { facets, points, volume, centroid } = geometry(mesh, cell);
    const signs = facets.map((facet) => (Math.floor(halves[2 * facet] / (dimension + 1)) === cell ? 1 : -1));
    const arms = points.map((point) => minus(centroid, point));
    const spread = arms.reduce((sum, arm) => sum + dot(arm, arm), 0) / ((dimension + 1) * (dimension + 2));
    const weight = 1 / (coefficient(centroid) * dimension ** 2 * volume);
    builder.patch([...facets, count + cell, ...multiplier], centroid);
    facets.forEach((row, i) => {
      facets.forEach((column, j) =>
        builder.add(row, column, signs[i] * signs[j] * weight * (dot(arms[i], arms[j]) + spread)),
      );
      builder.add(row, count + cell, -signs[i]);
      builder.add(count + cell, row, factor * signs[i]);
    });
    for (const other of multiplier) {
      builder.add(count + cell, other, volume);
      builder.add(other, count + cell, volume);
    }
  }
  for (const facet of range(count).filter((index) => onBoundary(mesh, index))) {
    const pressure = boundary?.(facetCentre(mesh, facet));
    if (pressure === undefined) builder.fix(facet, 0);
    else builder.rightHandSide[facet] = -pressure;
  }
  return builder.build();
}

/** The fluxes of a constant velocity along the first axis. */
export function fluxes(mesh: Mesh, speed: number) {
  return range(mesh.facets.count).map((facet) => {
    const { facets, gradients, volume } = geometry(
      mesh,
      Math.floor(mesh.facets.halves[2 * facet] / (mesh.dimension + 1)),
    );
    return -speed * mesh.dimension * volume * gradients[facets.indexOf(facet)][0];
  });
}

/** Stokes in a closed box with DG0 pressure. Crouzeix-Raviart velocity is stable, and P1 is not. */
export function stokes(
  mesh: Mesh,
  element: "CR" | "P1",
  { coefficient = () => 1, mean: constrained, factor = 1 }: Options = {},
) {
  const { dimension } = mesh;
  const nodeCount = element === "CR" ? mesh.facets.count : mesh.vertexCount;
  const firstPressure = nodeCount * dimension;
  const multiplier = constrained ? [firstPressure + mesh.cellCount] : [];
  const builder = new Builder(["u", nodeCount, dimension], ["p", mesh.cellCount], ["mean", multiplier.length]);
  const components = (node: number) => range(dimension).map((axis) => node * dimension + axis);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { facets, vertices, gradients, volume, centroid } = geometry(mesh, cell);
    const [nodes, slope] = element === "CR" ? [facets, -dimension] : [vertices, 1];
    const pressure = firstPressure + cell;
    builder.patch([...nodes.flatMap(components), pressure, ...multiplier], centroid);
    nodes.forEach((node, i) =>
      components(node).forEach((row, axis) => {
        const weight = coefficient(centroid) * volume * slope ** 2;
        nodes.forEach((other, j) =>
          builder.add(row, other * dimension + axis, weight * dot(gradients[i], gradients[j])),
        );
        builder.add(row, pressure, -volume * slope * gradients[i][axis]);
        builder.add(pressure, row, factor * volume * slope * gradients[i][axis]);
      }),
    );
    for (const other of multiplier) {
      builder.add(pressure, other, volume);
      builder.add(other, pressure, volume);
    }
  }
  const outer = range(mesh.facets.count).filter((facet) => onBoundary(mesh, facet));
  const walls = element === "CR" ? outer : outer.flatMap((facet) => facetVertices(mesh, facet));
  for (const unknown of walls.flatMap(components)) builder.fix(unknown, 0);
  return builder.build();
}

/** P1 elasticity, clamped at the vertices that `held` picks. */
export function elasticity(mesh: Mesh, held: (x: Point) => boolean, coefficient: (x: Point) => number = () => 1) {
  const { dimension } = mesh;
  const builder = new Builder(["u", mesh.vertexCount, dimension]);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { vertices, gradients, volume, centroid } = geometry(mesh, cell);
    const local = vertices.flatMap((node, k) =>
      range(dimension).map((axis) => ({ unknown: node * dimension + axis, axis, gradient: gradients[k] })),
    );
    builder.patch(
      local.map(({ unknown }) => unknown),
      centroid,
    );
    for (const v of local) {
      for (const u of local) {
        const shear = (u.axis === v.axis ? dot(u.gradient, v.gradient) : 0) + u.gradient[v.axis] * v.gradient[u.axis];
        builder.add(
          v.unknown,
          u.unknown,
          coefficient(centroid) * volume * (shear + u.gradient[u.axis] * v.gradient[v.axis]),
        );
      }
    }
  }
  for (const node of range(mesh.vertexCount).filter((index) => held(vertex(mesh, index)))) {
    for (const axis of range(dimension)) builder.fix(node * dimension + axis, 0);
  }
  return builder.build();
}

/** Upwind DG0 transport with decay. Its pattern is unsymmetric, and its facets are patches. */
export function transport(mesh: Mesh) {
  const builder = new Builder(["u", mesh.cellCount]);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const { volume, centroid } = geometry(mesh, cell);
    builder.patch([cell], centroid);
    builder.add(cell, cell, volume);
  }
  fluxes(mesh, 1).forEach((flux, facet) => {
    if (onBoundary(mesh, facet)) return;
    const cells = range(2).map((side) => Math.floor(mesh.facets.halves[2 * facet + side] / (mesh.dimension + 1)));
    const [upwind, downwind] = flux > 0 ? cells : [cells[1], cells[0]];
    builder.patch(cells, facetCentre(mesh, facet));
    builder.add(downwind, downwind, Math.abs(flux));
    builder.add(downwind, upwind, -Math.abs(flux));
  });
  return builder.build();
}

export function product({ pattern: { size, rowStarts, columns }, values }: System, x: ArrayLike<number>) {
  const result = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++) result[row] += values[k] * x[columns[k]];
  }
  return result;
}

export async function solve(solver: LinearSolver, system: System, rightHandSide = system.rightHandSide) {
  const factorisation = await solver.analyse(system);
  try {
    await factorisation.factorise(system.values);
    return await factorisation.solve(rightHandSide);
  } finally {
    await factorisation.dispose();
  }
}

export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  const largest = (entry: (k: number) => number) =>
    range(expected.length).reduce((most, k) => Math.max(most, Math.abs(entry(k))), 0);
  return largest((k) => actual[k] - expected[k]) / largest((k) => expected[k]);
}

/** The error in recovering a random solution. */
export async function recoveryError(solver: LinearSolver, system: System) {
  const expected = Float64Array.from({ length: system.pattern.size }, random(1));
  return relativeError(await solve(solver, system, product(system, expected)), expected);
}
