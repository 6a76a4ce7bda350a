// Dirichlet conditions that fix combinations of degrees of freedom: the normal component at a node, or the derivatives
// along a wall. The space takes those combinations for its degrees of freedom, so the systems only ever fix single ones.
import { inverse, Matrix } from "ml-matrix";
import type { Combination, TracePart, Transformation } from "../element/element.js";
import { axesOf, unit } from "../element/functionals.js";
import { pointCount } from "../element/quadrature/simplex.js";
import { facetMeasure } from "../mesh/geometry.js";
import { CellMap } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf } from "../mesh/select/parts.js";
import { placeOf } from "../mesh/topology.js";
import type { Functionals, Scheme } from "./interpolate.js";
import type { Space } from "./space.js";
import { type Frame, physicalCell } from "./transformed.js";

export interface Condition {
  /** Each one's cell is in the space. */
  readonly halves: Int32Array;
  readonly sets?: TracePart;
  /** Keeps only the values on some of a facet's entities, which it is told by their vertices in the mesh. */
  readonly only?: (position: number, vertices: readonly number[]) => boolean;
}

/** One facet's part in a degree of freedom. */
export interface Share extends Combination {
  readonly dof: number;
}

interface Row extends Combination {
  readonly condition: number;
  readonly position: number;
  readonly measure: number;
}

/**
 * Walls that turn by less follow a curve, and their node gets the mean normal, weighted so that no mass is lost; at a
 * sharper corner both conditions hold. Derivatives are fixed along every distinct direction.
 */
const SMOOTH = Math.cos((46 * Math.PI) / 180);
const PARALLEL = 1 - 1e-12;
const INDEPENDENT = 1e-6;

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, entry, index) => sum + entry * b[index], 0);
const cosine = (a: readonly number[], b: readonly number[]): number => dot(unit(a), unit(b));
const remainder = (vector: readonly number[], basis: readonly number[][]): number[] =>
  basis.reduce((rest, axis) => rest.map((entry, index) => entry - dot(rest, axis) * axis[index]), [...vector]);

/** The rows that point the same way, each scaled by its share in their mean. */
function merge(rows: readonly Row[], threshold: number): { mean: number[]; rows: Row[] }[] {
  let groups: Row[][] = [];
  for (const row of rows) {
    const near = groups.filter((group) =>
      group.some(({ weights }) => Math.abs(cosine(weights, row.weights)) > threshold),
    );
    groups = [...groups.filter((group) => !near.includes(group)), [...near.flat(), row]];
  }
  return groups.map((group) => {
    const total = group.reduce((sum, { measure }) => sum + measure, 0);
    const scaled = group.map((row) => {
      const factor = (dot(row.weights, group[0].weights) < 0 ? -row.measure : row.measure) / total;
      return { ...row, weights: row.weights.map((weight) => factor * weight) };
    });
    return {
      mean: scaled[0].weights.map((_, index) => scaled.reduce((sum, { weights }) => sum + weights[index], 0)),
      rows: scaled,
    };
  });
}

/** Takes the most independent vector again and again. `basis` grows to hold them. */
function takeIndependent<Item>(items: readonly Item[], vectorOf: (item: Item) => number[], basis: number[][]): Item[] {
  const taken: Item[] = [];
  for (;;) {
    const rests = items.map((item) => remainder(unit(vectorOf(item)), basis));
    const lengths = rests.map((rest) => Math.hypot(...rest));
    const best = lengths.indexOf(Math.max(...lengths));
    if (!(lengths[best] > INDEPENDENT)) return taken;
    basis.push(unit(rests[best]));
    taken.push(items[best]);
  }
}

/** Where conditions overlap, the later holds. */
function settleNode(rows: readonly Row[], conditions: readonly Condition[]): { frame: Frame; fixed: Row[][] } {
  const basis: number[][] = [];
  const chosen: (ReturnType<typeof merge>[number] & { wall: boolean })[] = [];
  for (const condition of new Set(rows.map((row) => row.condition).sort((a, b) => b - a))) {
    const wall = ["normal", "tangent"].includes(conditions[condition].sets as string);
    const groups = merge(
      rows.filter((row) => row.condition === condition),
      wall ? SMOOTH : PARALLEL,
    ).filter(
      ({ mean }) => !wall || chosen.every((later) => !later.wall || Math.abs(cosine(later.mean, mean)) <= SMOOTH),
    );
    chosen.push(...takeIndependent(groups, ({ mean }) => mean, basis).map((group) => ({ ...group, wall })));
  }
  takeIndependent(axesOf(rows[0].weights.length), (axis) => axis, basis);
  const all = [...chosen.map(({ mean }) => mean), ...basis.slice(chosen.length)];
  return {
    frame: { rows: all, dual: inverse(new Matrix(all)).transpose().to2DArray() },
    fixed: chosen.map((group) => group.rows),
  };
}

/** The wall's direction at the point that the map is at, and the measure that it would have if it were so all over. */
function alongBentWall(mesh: Mesh, map: CellMap, half: number, part: TracePart): Pick<Row, "weights" | "measure"> {
  const { slope } = mesh.cell.levels[half % mesh.cell.facetCount];
  const across = map.referenceAxes().map((axis) => dot(axis, slope));
  const measure = Math.abs(map.determinant) * Math.hypot(...across) * mesh.cell.facet.measure;
  return { weights: unit(part === "normal" ? across : [-across[1], across[0]]), measure };
}

/** The frames, by their first node, and for each condition what each of its facets adds to which degrees of freedom. */
export function settleConditions(
  space: Space,
  conditions: readonly Condition[],
): { frames: Map<number, Frame>; shares: Share[][][] } {
  const { mesh, element, nodes } = space;
  const { determined } = element.transformation as Transformation;
  const owners = element.cell.entities.flatMap((entities, dimension) =>
    entities.flatMap((vertices) => new Array<readonly number[]>(element.dofsPerEntity[dimension]).fill(vertices)),
  );
  const map = new CellMap(mesh);
  const byNode = new Map<number, Row[]>();
  conditions.forEach(({ halves, sets, only }, condition) =>
    halves.forEach((half, position) => {
      const cell = cellOf(mesh, half);
      const isBent = (sets === "normal" || sets === "tangent") && map.moveTo(cell).isBent;
      for (const combination of determined(physicalCell(mesh, cell), half % mesh.cell.facetCount, sets)) {
        const own =
          isBent && combination.place
            ? alongBentWall(mesh, map.at(combination.place, 0), half, sets)
            : { measure: facetMeasure(mesh, mesh.facets.ofCells[half]) };
        const vertices = owners[combination.first].map((vertex) => mesh.cells[cell * mesh.cell.vertexCount + vertex]);
        if (only && (!only(position, vertices) || (element.physicalOrder && combination.weights.length > 1))) continue;
        const node = nodes[cell * element.size + combination.first];
        byNode.set(node, [...(byNode.get(node) ?? []), { ...combination, ...own, condition, position }]);
      }
    }),
  );
  const frames = new Map<number, Frame>();
  const shares = conditions.map(({ halves }) => Array.from(halves, (): Share[] => []));
  for (const [node, rows] of byNode) {
    const { frame, fixed } = settleNode(rows, conditions);
    frames.set(node, frame);
    fixed.forEach((group, offset) => {
      for (const { condition, position, first, weights } of group)
        shares[condition][position].push({ first, weights, dof: first + offset });
    });
  }
  return { frames, shares };
}

/** The values that it writes into one degree of freedom are to be added up. */
export function sharesScheme(space: Space, halves: Int32Array, shares: readonly Share[][], dataDegree: number): Scheme {
  const { mesh, element } = space;
  const { interpolations } = element.transformation as Transformation;
  const traceOn = (cell: number): ReturnType<typeof element.traceInterpolation> =>
    interpolations(physicalCell(mesh, cell)).traceInterpolation(dataDegree);
  const { points } = traceOn(0);
  const functionals = (position: number): Functionals => {
    const row = cellOf(mesh, halves[position]);
    const { dofs, matrix } = traceOn(row).facets[placeOf(mesh, halves[position])];
    const width = matrix.length / dofs.length;
    const combined = new Float64Array(shares[position].length * width).map((_, entry) => {
      const { first, weights } = shares[position][Math.floor(entry / width)];
      return weights.reduce(
        (sum, weight, offset) => sum + weight * matrix[(dofs.indexOf(first) + offset) * width + (entry % width)],
        0,
      );
    });
    return { row, dofs: Int32Array.from(shares[position], ({ dof }) => dof), matrix: combined };
  };
  return {
    points,
    pointCount: pointCount(points, mesh.dimension - 1),
    count: halves.length,
    functionals,
    additive: true,
  };
}
