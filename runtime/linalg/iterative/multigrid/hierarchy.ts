// A multigrid cycle with Galerkin coarse matrices. The first coarsening may be given, and the others are algebraic.
import type { Operator } from "../krylov.js";
import { type Arena, VECTOR_WORK } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import {
  addRows,
  applyRows,
  freeRows,
  holdRows,
  multiplyRows,
  type Rows,
  transposeRows,
  trimRows,
  viewRows,
} from "../memory/rows.js";
import { isDominant, Smoother, toTriangle, type Triangle } from "../memory/triangle.js";
import { type Preconditioned, UnsuitableError } from "../preconditioned.js";
import { coarsen, type Coarsening, type Nodes, type Unknowns } from "./aggregation.js";

export interface LevelMatrix {
  readonly symmetric: boolean;
  /** They are freed. A symmetric matrix with a given coarsening may come as its triangle alone. */
  readonly rows?: Rows;
  readonly triangle?: Triangle;
}

export interface Plan {
  /** Of the level that is coarsened algebraically first. */
  readonly nodes: Nodes;
  readonly prolongation?: Rows;
}

interface Level extends Omit<Preconditioned, "restart"> {
  /** Of one cycle. */
  readonly work: number;
  readonly exact: boolean;
}

const COARSEST_SIZE = 150;
/** A coarse level is visited twice if one visit costs less than this share of the finer level's own work. */
const SECOND_VISIT = 0.25;
/** A coarsening that keeps more of the unknowns has stalled. */
const LEAST_REDUCTION = 0.8;
const NEGLIGIBLE_PIVOT = 1e-12;
const RESTART = 10;

function invertCoarsest(arena: Arena, matrix: Rows): { inverse: Rows; definite: boolean } {
  const { count } = matrix;
  const [address, shares] = [arena.zeros(8 * count * count), arena.zeros(8 * count)];
  const [dense, pivots] = [arena.doubles(address, count * count), arena.doubles(shares, count)];
  const { rowStarts, columns, values } = viewRows(arena, matrix);
  for (let row = 0; row < count; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      dense[row * count + columns[entry]] = values[entry];
    pivots[row] = dense[row * (count + 1)] = Math.abs(dense[row * (count + 1)]) || 1;
  }
  arena.kernels.invertSemidefinite(address, count, shares, NEGLIGIBLE_PIVOT);
  arena.work += count ** 3;
  const definite = pivots.every((share) => share > -NEGLIGIBLE_PIVOT);
  const full = {
    rowStarts: new Int32Array(count + 1).map((_, row) => row * count),
    columns: new Int32Array(count * count).map((_, entry) => entry % count),
    values: dense.slice(),
  };
  arena.free(address, shares);
  return { inverse: holdRows(arena, full, count), definite };
}

function inspect(arena: Arena, { lower }: Triangle): Unknowns {
  const { address, count, entries } = lower;
  const [coupled, inverseDiagonal] = [arena.allocate(count), arena.allocate(8 * count)];
  arena.work += entries;
  if (arena.kernels.findCoupled(address, count, coupled) > 0) {
    throw new UnsuitableError("the matrix is too far from definite for multigrid");
  }
  arena.run("invertDiagonal", count, 2 * count, address, inverseDiagonal);
  return { coupled, inverseDiagonal };
}

function givenCoarsening(arena: Arena, prolongation: Rows, nodes: Nodes, { coupled }: Unknowns): Coarsening {
  const fixed = arena.zeros(prolongation.width);
  arena.kernels.dropUncoupled(prolongation.address, prolongation.count, coupled, fixed);
  arena.free(fixed);
  return { prolongation: trimRows(arena, prolongation), nodes };
}

/** In the annex. A symmetric matrix is its triangle plus the transpose, and so is the coarse one. That saves half of the product. */
function galerkin(
  arena: Arena,
  restriction: Rows,
  matrix: Rows,
  prolongation: Rows,
  half: boolean,
  rowLength: number,
): Rows {
  const { annex } = arena;
  const own = multiplyRows(arena, [restriction, matrix, prolongation], rowLength);
  const product = annex === arena ? own : holdRows(annex, viewRows(arena, own), own.width);
  if (annex !== arena) freeRows(arena, own);
  if (!half) return product;
  const transposed = transposeRows(annex, product);
  const sum = addRows(annex, product, 1, transposed);
  freeRows(annex, product, transposed);
  return sum;
}

/** Threads can share the product with a stored transpose. Where memory is short, that is freed. */
function restrictBy(arena: Arena, prolongation: Rows, restriction: Rows): Operator<Address> {
  if (arena.annex === arena) return (x, y) => applyRows(arena, restriction, x, y);
  freeRows(arena, restriction);
  return (x, y) => {
    arena.doubles(y, prolongation.width).fill(0);
    arena.kernels.addTransposed(prolongation.address, prolongation.count, x, y);
    arena.work += prolongation.entries;
  };
}

/** Two cycles, the second on what the first has left. */
function twice(arena: Arena, { size, operator, preconditioner }: Level): Operator<Address> {
  const space = arena.vectors(size);
  const [residual, correction] = [space.create(), space.create()];
  return (b, x) => {
    preconditioner(b, x);
    operator(x, residual);
    space.combine(residual, -1, 1, b);
    preconditioner(residual, correction);
    space.combine(x, 1, 1, correction);
  };
}

/** Lets an operator of the annex work on the arena's vectors. */
function across(arena: Arena, size: number, operator: Operator<Address>): Operator<Address> {
  const { annex } = arena;
  if (annex === arena) return operator;
  const [input, output] = [annex.allocate(8 * size), annex.allocate(8 * size)];
  return (b, x) => {
    annex.doubles(input, size).set(arena.doubles(b, size));
    operator(input, output);
    arena.doubles(x, size).set(annex.doubles(output, size));
  };
}

function buildLevel(arena: Arena, matrix: LevelMatrix, plan: Plan, finest = false): Level {
  const { symmetric, rows } = matrix;
  const triangle = matrix.triangle ?? toTriangle(arena, rows!, symmetric);
  const size = triangle.lower.count;
  const unknowns = inspect(arena, triangle);
  const weights = unknowns.inverseDiagonal;
  if (rows && size <= COARSEST_SIZE) {
    const { inverse, definite } = invertCoarsest(arena, rows);
    return {
      size,
      weights,
      operator: (x, y) => applyRows(arena, rows, x, y),
      preconditioner: (b, x) => applyRows(arena, inverse, b, x),
      definite: symmetric && definite,
      work: inverse.entries,
      exact: true,
    };
  }

  const { prolongation, nodes } = plan.prolongation
    ? givenCoarsening(arena, plan.prolongation, plan.nodes, unknowns)
    : coarsen(arena, rows!, plan.nodes, unknowns);
  arena.free(unknowns.coupled);
  if (rows && symmetric) freeRows(arena, rows);
  const descends = prolongation.entries > 0 && (plan.prolongation || prolongation.width < LEAST_REDUCTION * size);
  const restriction = transposeRows(arena, prolongation);
  const rowLength = (plan.prolongation ? 16 : 48) * nodes.size;
  const coarseRows =
    descends && galerkin(arena, restriction, symmetric ? triangle.lower : rows!, prolongation, symmetric, rowLength);
  if (rows && !symmetric) freeRows(arena, rows);
  const restrict = restrictBy(arena, prolongation, restriction);
  const coarse = coarseRows ? buildLevel(arena.annex, { symmetric, rows: coarseRows }, { nodes }) : undefined;

  const dominant = finest && symmetric && isDominant(arena, triangle);
  const smoother = new Smoother(arena, triangle);
  const ownWork = 2 * smoother.work + 1.5 * prolongation.entries + 4 * VECTOR_WORK * size;
  const visits = coarse && !coarse.exact && coarse.work < SECOND_VISIT * ownWork ? 2 : 1;
  const solveCoarse =
    coarse && across(arena, coarse.size, visits === 2 ? twice(arena.annex, coarse) : coarse.preconditioner);
  const [residual, load, correction] = [size, prolongation.width, prolongation.width].map((n) => arena.allocate(8 * n));
  return {
    size,
    weights,
    operator: (x, y) => smoother.multiply(x, y),
    preconditioner(b, x) {
      smoother.forward(b, x, residual);
      if (solveCoarse) {
        restrict(residual, load);
        solveCoarse(load, correction);
        applyRows(arena, prolongation, correction, x, 1, x);
      }
      smoother.backward(b, x, residual);
    },
    dominant,
    definite: coarse?.definite ?? symmetric,
    work: ownWork + (coarse?.work ?? 0) * (visits === 2 ? 2.3 : 1),
    exact: false,
  };
}

/** For a matrix with a positive diagonal, except in rows that hold nothing else. */
export function buildMultigrid(arena: Arena, matrix: LevelMatrix, plan: Plan): Preconditioned {
  return { ...buildLevel(arena, matrix, plan, true), restart: RESTART };
}
