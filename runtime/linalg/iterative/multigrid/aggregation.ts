// Coarsens a matrix by smoothed aggregation.
import { componentsCouple } from "../components.js";
import { type Arena, VECTOR_WORK } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { applyRows, buildRows, freeRows, type Rows, viewRows } from "../memory/rows.js";

/** How the unknowns of a level belong together, which tells what functions have little energy. */
export interface Nodes {
  /** The unknowns of a node. Its `components` come first, and any rotations after them. */
  readonly size: number;
  readonly components: number;
  /** Where the nodes are, if the components lie along the axes. */
  readonly points?: Float64Array;
}

export interface Coarsening {
  readonly prolongation: Rows;
  readonly nodes: Nodes;
}

/** What the smoother has found out about a level's unknowns. */
export interface Unknowns {
  /** A byte for each: 0 if it is alone in its row and column. */
  readonly coupled: Address;
  readonly inverseDiagonal: Address;
}

/** A coupling is strong from this share of the largest in its row. */
const STRONG_ENTRY = 0.25;
const STRONG_BLOCK = 0.15;
/** Over the spectral radius. Gershgorin's bound is too high and that of a few powers too low. */
const DAMPING_BY_BOUND = 1.45;
const DAMPING_BY_POWERS = 1.25;
const POWERS = 8;
const SCALAR: Nodes = { size: 1, components: 1 };

function groupNodes(
  arena: Arena,
  graph: Rows,
  share: number,
): { thresholds: Address; aggregates: Address; total: number } {
  const { count, entries, address } = graph;
  const [thresholds, aggregates] = [arena.allocate(8 * count), arena.allocate(4 * count)];
  arena.run("findThresholds", count, entries, address, share, thresholds);
  arena.work += 2 * entries;
  return { thresholds, aggregates, total: arena.kernels.aggregate(address, count, thresholds, aggregates) };
}

function coarsenScalar(arena: Arena, matrix: Rows): Coarsening {
  const { count, entries, address } = matrix;
  const { thresholds, aggregates, total } = groupNodes(arena, matrix, STRONG_ENTRY);
  const shape = { count, width: total, entries, work: 4 * entries };
  const prolongation = buildRows(arena, shape, "smoothConstants", address, thresholds, aggregates, DAMPING_BY_BOUND);
  arena.free(thresholds, aggregates);
  return { prolongation, nodes: SCALAR };
}

/** Of the matrix over its diagonal. */
function spectralRadius(arena: Arena, matrix: Rows, inverseDiagonal: Address): number {
  const { count } = matrix;
  const space = arena.vectors(count, inverseDiagonal);
  const [load, x] = [space.create(), space.create()];
  arena.run("fillRandom", count, 4 * count, load, 0, inverseDiagonal);
  const squares = Array.from({ length: POWERS }, () => {
    arena.run("multiplyEntries", count, VECTOR_WORK * count, load, inverseDiagonal, x);
    applyRows(arena, matrix, x, load);
    return space.dot(load, load);
  });
  arena.free(load, x);
  return Math.sqrt(squares[POWERS - 1] / squares[POWERS - 2]);
}

function coarsenBlocks(arena: Arena, matrix: Rows, nodes: Nodes, { coupled, inverseDiagonal }: Unknowns): Coarsening {
  const { count, entries, address } = matrix;
  const { size, components } = nodes;
  const nodeCount = count / size;
  const condensed = { count: nodeCount, width: nodeCount, entries: entries / size, work: 2 * entries };
  const graph = buildRows(
    arena,
    { ...condensed, accumulators: [nodeCount] },
    "condenseNodes",
    address,
    size,
    components,
    coupled,
  );
  const { thresholds, aggregates, total } = groupNodes(arena, graph, STRONG_BLOCK);
  freeRows(arena, graph);

  const points = nodes.points ? arena.hold(nodes.points) : 0;
  const dimension = points ? components : 0;
  const coarseSize = components + (dimension * (dimension - 1)) / 2;
  const [centres, sizes] = [arena.zeros(8 * dimension * total), arena.zeros(4 * total)];
  arena.kernels.findCentres(aggregates, nodeCount, dimension, points, centres, sizes);
  const width = total * coarseSize;
  const motions = [aggregates, coupled, size, coarseSize, dimension, points, centres] as const;
  const tentative = buildRows(
    arena,
    { count, width, entries: 3 * count, work: 10 * count },
    "moveAggregates",
    ...motions,
  );
  const damping = DAMPING_BY_POWERS / spectralRadius(arena, matrix, inverseDiagonal);
  const shape = { count, width, entries: 6 * coarseSize * count, work: 6 * entries, accumulators: [width] };
  const prolongation = buildRows(arena, shape, "smoothMotions", address, tentative.address, inverseDiagonal, damping);
  freeRows(arena, tentative);
  const coarsePoints = nodes.points && arena.doubles(centres, dimension * total).slice();
  arena.free(thresholds, aggregates, sizes, points, centres);
  return { prolongation, nodes: { size: coarseSize, components, points: coarsePoints } };
}

export function coarsen(arena: Arena, matrix: Rows, nodes: Nodes, unknowns: Unknowns): Coarsening {
  const { size, components } = nodes;
  const inBlocks =
    size > components ||
    (size > 1 && componentsCouple(viewRows(arena, matrix), { start: 0, end: matrix.count, blockSize: size }));
  return inBlocks ? coarsenBlocks(arena, matrix, nodes, unknowns) : coarsenScalar(arena, matrix);
}
