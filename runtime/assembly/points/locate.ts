// Where the points of a part are, and the cells that touch one.
import type { Domain } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { CellMap } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import { bothWays, seamsAreShifts, seamTolerance } from "../../mesh/periodic/seams.js";
import { locatePoints } from "../../mesh/search/locate.js";
import type { Parts } from "../../mesh/select/parts.js";
import { describePoint } from "../../space/transfer.js";
import { cellSet, type EntitySet } from "../domain.js";

export function positionsOf(parts: Parts, part: number, numbers: Float64Array): (readonly number[])[] {
  const descriptor = parts.descriptors[part];
  if (descriptor.op === "coordinates") return [descriptor.position.compute(numbers)];
  if (!("left" in descriptor)) return parts.groupsOf(part).flatMap(({ positions = [] }) => positions);
  const [left, right] = [descriptor.left, descriptor.right].map((each) => positionsOf(parts, each, numbers));
  const rest = left.filter((one) => !right.some((other) => one.every((value, axis) => value === other[axis])));
  return descriptor.op === "union" ? [...rest, ...right] : rest;
}

/** The slots of the numbers that place a part's points. */
export function numbersOfPoints(descriptors: Parts["descriptors"], part: number | undefined): readonly number[] {
  const descriptor = part === undefined ? undefined : descriptors[part];
  if (descriptor?.kind !== "points") return [];
  if ("left" in descriptor)
    return [descriptor.left, descriptor.right].flatMap((each) => numbersOfPoints(descriptors, each));
  return descriptor.op === "coordinates" ? descriptor.position.numbers : [];
}

export const describePosition = (position: readonly number[]): string =>
  describePoint(Float64Array.from(position), 0, position.length);

/** Each with the point's reference coordinates in it. */
export type Touching = readonly { readonly cell: number; readonly place: Float64Array }[];

function cellsTouching(mesh: Mesh, position: readonly number[], region?: Uint8Array): Touching {
  const left = region?.slice() ?? new Uint8Array(mesh.cellCount).fill(1);
  const found: Touching[number][] = [];
  const point = Float64Array.from(position);
  while (position.every(Number.isFinite)) {
    const { cells, reference } = locatePoints(mesh, point, left, found.length > 0);
    if (cells[0] < 0) break;
    if (mesh.data.order) new CellMap(mesh).moveTo(cells[0]).toPhysical(reference, 0, point, 0);
    found.push({ cell: cells[0], place: reference });
    left[cells[0]] = 0;
  }
  return found;
}

/** In reference coordinates. */
const ON_FACET = 1e-8;

/** The position, and those that periodic sides make one with it. Across sides that are turned, vectors cannot be compared. */
function twinsOf(mesh: Mesh, position: readonly number[]): (readonly number[])[] {
  const twins = [position];
  if (!mesh.data.seams || !seamsAreShifts(mesh)) return twins;
  const { cell: shape, cells, coordinates, dimension } = mesh;
  const [seams, tolerance] = [bothWays(mesh.data.seams), seamTolerance(mesh)];
  for (const point of twins) {
    const facets = cellsTouching(mesh, point).flatMap(({ cell, place }) =>
      shape.levels.flatMap(({ constant, slope }, local) =>
        slope.reduce((level, rate, axis) => level + rate * place[axis], constant) < ON_FACET
          ? [shape.entities[dimension - 1][local].map((corner) => cells[cell * shape.vertexCount + corner])]
          : [],
      ),
    );
    for (const seam of seams) {
      const [from] = facets.find((vertices) => vertices.every((vertex) => seam.has(vertex))) ?? [];
      if (from === undefined) continue;
      const to = seam.get(from) as number;
      const twin = point.map(
        (value, axis) => value - coordinates[from * dimension + axis] + coordinates[to * dimension + axis],
      );
      if (twins.every((other) => other.some((value, axis) => Math.abs(value - twin[axis]) > 2 * tolerance)))
        twins.push(twin);
    }
  }
  return twins;
}

/** Among the cells where `regions` meet. There is at least one. */
export function cellsAround(
  parts: Parts,
  part: number,
  position: readonly number[],
  regions: readonly number[],
  acrossSeams = false,
): Touching {
  const { mesh, descriptors } = parts;
  const found = (acrossSeams ? twinsOf(mesh, position) : [position])
    .flatMap((twin) => cellsTouching(mesh, twin, parts.commonCells(regions)))
    .sort((a, b) => a.cell - b.cell);
  if (found.length > 0) return found;
  const names = regions.map((region) => `'${descriptors[region].source.text}'`).join(" and ");
  const where = cellsTouching(mesh, position).length > 0 ? `${names}, where the fields live` : "the mesh";
  throw new WeakformError(
    `the point ${describePosition(position)} is outside ${where}`,
    descriptors[part].source.location,
  );
}

export function pointSet(parts: Parts, domain: Domain, numbers: Float64Array): EntitySet {
  const point = domain.point as number;
  const positions = positionsOf(parts, point, numbers);
  const { text } = parts.descriptors[point].source;
  if (positions.length !== 1)
    throw new WeakformError(`at() takes one point, but '${text}' has ${positions.length}`, domain.source.location);
  const around = cellsAround(parts, point, positions[0], domain.parts, domain.acrossSeams);
  return { ...cellSet(Int32Array.from(around, ({ cell }) => cell)), places: around.map(({ place }) => place) };
}
