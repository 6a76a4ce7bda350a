// Builds an element from a polynomial space and degrees of freedom, as in Ciarlet's definition.

import { LuDecomposition, Matrix } from "ml-matrix";
import { WeakformError } from "../errors.js";
import type {
  Interpolation,
  Interpolations,
  PhysicalCell,
  ReferenceElement,
  SignedPermutation,
  TraceInterpolation,
  Traits,
  Transformation,
} from "./element.js";
import type { Functionals } from "./functionals.js";
import { memoise } from "./memoise.js";
import { tabulateMembers } from "./polynomials/orthonormal.js";
import { membersOf, tabulator, type PolynomialSpace } from "./polynomials/spaces.js";
import { embedPoints, entityCell, type ReferenceCell } from "./cell.js";
import { pointCount } from "./quadrature/simplex.js";

/** The degrees of freedom on the entity with these vertices, exact for data up to `dataDegree`. */
export type EntityFunctionals = (vertices: readonly number[], dataDegree: number) => Functionals;

export interface Definition {
  readonly space: PolynomialSpace;
  readonly functionals: EntityFunctionals;
  /** For degrees of freedom that depend on the physical cell. The two members above then define the span. */
  readonly physical?: Pick<Transformation, "basis" | "determined"> & {
    readonly functionals: (cell: PhysicalCell) => EntityFunctionals;
  };
}

/** The functionals of one entity, with its vertices in the cell or facet whose coordinates the points are to have. */
interface Block {
  readonly vertices: readonly number[];
  readonly functionals: Functionals;
}

const blocksOf = (
  functionals: EntityFunctionals,
  dataDegree: number,
  entities: readonly (readonly number[])[],
): Block[] => entities.map((vertices) => ({ vertices, functionals: functionals(vertices, dataDegree) }));

/** The same functionals from values at the same points in a turned frame, which maps those points onto each other. */
function turnColumns(
  matrix: Float64Array,
  rows: number,
  points: Float64Array,
  facet: ReferenceCell,
  turn: readonly number[],
): Float64Array {
  const { dimension } = facet;
  const images = embedPoints(facet, turn, points);
  const all = [...new Array(points.length / dimension).keys()];
  const valueSize = matrix.length / rows / all.length;
  const turned = new Float64Array(matrix.length);
  for (const old of all) {
    const meets = (point: number): boolean =>
      facet.axes.every(
        (_, axis) => Math.abs(images[point * dimension + axis] - points[old * dimension + axis]) < 1e-10,
      );
    const shift = (all.findIndex(meets) - old) * valueSize;
    for (let row = 0; row < rows; row++)
      for (let at = (row * all.length + old) * valueSize, end = at + valueSize; at < end; at++)
        turned[at + shift] += matrix[at];
  }
  return turned;
}

/** How the functionals are spread over the cell. Never exact below `degree`, so that interpolation is a projection. */
function arrange(
  cell: ReferenceCell,
  functionals: EntityFunctionals,
  degree: number,
): Interpolations & Pick<ReferenceElement, "size" | "dofsPerEntity"> {
  const dofsOf = new Map<string, number[]>();
  const dofsPerEntity: number[] = [];
  let size = 0;
  for (const { vertices, functionals: own } of blocksOf(functionals, degree, cell.entities.flat())) {
    dofsOf.set(
      vertices.join(),
      Array.from({ length: own.count }, () => size++),
    );
    dofsPerEntity[entityCell(cell, vertices).dimension] = own.count;
  }
  const traceInterpolation = (dataDegree: number): TraceInterpolation => {
    const closure = cell.facet.entities.flat();
    const facets = cell.entities[cell.dimension - 1].map((facet) => {
      const inCell = closure.map((vertices) => vertices.map((vertex) => facet[vertex]));
      const blocks = blocksOf(functionals, Math.max(dataDegree, degree), inCell);
      const dofs = Int32Array.from(inCell.flatMap((vertices) => dofsOf.get(vertices.join())!));
      return {
        dofs,
        ...gather(
          cell.facet,
          blocks.map((block, index) => ({ ...block, vertices: closure[index] })),
        ),
      };
    });
    const [{ points }] = facets;
    const turned = facets.flatMap(({ dofs, matrix }) =>
      cell.turns[cell.dimension - 1].map((turn, index) => ({
        dofs,
        matrix: index === 0 ? matrix : turnColumns(matrix, dofs.length, points, cell.facet, turn),
      })),
    );
    return { points, facets: turned };
  };
  const interpolation = (dataDegree: number): Interpolation =>
    gather(cell, blocksOf(functionals, Math.max(dataDegree, degree), cell.entities.flat()));
  return {
    size,
    dofsPerEntity,
    interpolation: memoise(interpolation),
    traceInterpolation: memoise(traceInterpolation),
  };
}

export function constructElement(
  cell: ReferenceCell,
  identity: Traits & Pick<ReferenceElement, "name" | "degree">,
  { space, functionals, physical }: Definition,
): ReferenceElement {
  const { dimension, valueSize } = space;
  const basis = dualBasis(cell, space, blocksOf(functionals, space.degree, cell.entities.flat()));
  const arranged = arrange(cell, functionals, space.degree);
  const { size } = arranged;

  // A derivative's counts are the digits of its key. None exceeds the degree, past which every derivative is zero.
  const tabulators = new Map<number, (points: Float64Array) => Float64Array>();
  const tabulate = (points: Float64Array, derivative: readonly number[] = []): Float64Array => {
    let key = 0;
    for (let axis = 0; axis < dimension; axis++) key = key * (space.degree + 1) + (derivative[axis] ?? 0);
    if (derivative.length > 0 && cell.degreeAfter(space.degree, derivative) < 0)
      return new Float64Array(pointCount(points, dimension) * size * valueSize);
    if (!tabulators.has(key)) tabulators.set(key, tabulator(basis, derivative));
    return tabulators.get(key)!(points);
  };

  const traceInterpolation = (dataDegree: number): TraceInterpolation => {
    if (identity.trace === "none")
      throw new WeakformError(`${identity.name} has no degrees of freedom on facets, and so no trace`);
    return arranged.traceInterpolation(dataDegree);
  };
  const turned = memoise((entityDimension: number, entity: number) =>
    cell.turns[entityDimension].map((turn) => {
      const vertices = turn.map((corner) => cell.entities[entityDimension][entity][corner]);
      const first = cell.entities
        .slice(0, entityDimension)
        .reduce((sum, { length }, of) => sum + length * arranged.dofsPerEntity[of], 0);
      const block = { vertices, functionals: functionals(vertices, space.degree) };
      return matchFunctionals(
        block.functionals,
        tabulate(pointsOf(cell, block)),
        first + entity * block.functionals.count,
      );
    }),
  );
  const span = {
    ...identity,
    ...arranged,
    turned,
    traceInterpolation,
    cell,
    dimension,
    valueSize,
    polynomialDegree: space.degree,
    tabulate,
  };
  if (physical === undefined) return span;
  const interpolations = (on: PhysicalCell): ReturnType<typeof arrange> =>
    arrange(cell, physical.functionals(on), space.degree);
  const own = interpolations({ vertices: cell.vertices, sizes: cell.vertices.map(() => 1) });
  const transformation = { span, basis: physical.basis, determined: physical.determined, interpolations };
  return { ...span, size: own.size, dofsPerEntity: own.dofsPerEntity, transformation };
}

/** Each of the functionals is, up to its sign, the degree of freedom of one tabulated function from `first` on. */
function matchFunctionals(
  { count, pointCount, weights }: Functionals,
  table: Float64Array,
  first: number,
): SignedPermutation {
  const [order, signs] = [new Int32Array(count), new Int8Array(count)];
  const [width, valueSize] = [table.length / pointCount, weights.length / count / pointCount];
  for (let row = 0; row < count; row++) {
    for (let own = 0; own < count; own++) {
      let value = 0;
      for (let at = 0; at < pointCount * valueSize; at++)
        value +=
          weights[row * pointCount * valueSize + at] *
          table[Math.floor(at / valueSize) * width + (first + own) * valueSize + (at % valueSize)];
      if (Math.abs(value) > 0.5) [order[own], signs[own]] = [row, Math.sign(value)];
    }
  }
  return { order, signs };
}

function pointsOf(cell: ReferenceCell, { vertices, functionals }: Block): Float64Array {
  return functionals.count === 0 ? functionals.points : embedPoints(cell, vertices, functionals.points);
}

/** Joins the entities' functionals into one block-diagonal matrix over all their points. */
function gather(cell: ReferenceCell, blocks: readonly Block[]): Interpolation {
  const { dimension } = cell;
  const valueSize = Math.max(
    0,
    ...blocks.map(({ functionals: { count, pointCount, weights } }) => weights.length / (count * pointCount || 1)),
  );
  const dofCount = blocks.reduce((sum, block) => sum + block.functionals.count, 0);
  const pointTotal = blocks.reduce((sum, block) => sum + block.functionals.pointCount, 0);
  const points = new Float64Array(pointTotal * dimension);
  const matrix = new Float64Array(dofCount * pointTotal * valueSize);
  let [dof, firstPoint] = [0, 0];
  for (const block of blocks) {
    const { count, pointCount, weights } = block.functionals;
    points.set(pointsOf(cell, block), firstPoint * dimension);
    const width = pointCount * valueSize;
    for (let row = 0; row < count; row++, dof++) {
      matrix.set(weights.subarray(row * width, (row + 1) * width), (dof * pointTotal + firstPoint) * valueSize);
    }
    firstPoint += pointCount;
  }
  return { points, matrix };
}

/** The basis of the space in which function i has degree of freedom i equal to 1, and all others 0. */
function dualBasis(cell: ReferenceCell, space: PolynomialSpace, blocks: readonly Block[]): PolynomialSpace {
  const { dimension, valueSize, functions } = space;
  const orthonormal = membersOf(space);
  const members = orthonormal.size;
  // Most functions of a space are single members of the orthonormal basis.
  const supports = functions.map((entries) => [...entries.keys()].filter((entry) => entries[entry] !== 0));
  const vandermonde = new Matrix(functions.length, functions.length);
  let dof = 0;
  for (const block of blocks) {
    const { count, pointCount, weights } = block.functionals;
    const table = tabulateMembers(orthonormal, dimension, pointsOf(cell, block));
    for (let row = 0; row < count; row++, dof++) {
      const onMembers = new Float64Array(valueSize * members);
      for (let point = 0; point < pointCount; point++) {
        for (let component = 0; component < valueSize; component++) {
          const weight = weights[(row * pointCount + point) * valueSize + component];
          if (weight === 0) continue;
          for (let member = 0; member < members; member++) {
            onMembers[component * members + member] += weight * table[point * members + member];
          }
        }
      }
      functions.forEach((entries, index) => {
        vandermonde.set(
          dof,
          index,
          supports[index].reduce((sum, entry) => sum + entries[entry] * onMembers[entry], 0),
        );
      });
    }
  }
  const inverse = new LuDecomposition(vandermonde).solve(Matrix.eye(dof));
  const dual = functions.map((_, column) => {
    const combination = new Float64Array(valueSize * members);
    functions.forEach((entries, index) => {
      const factor = inverse.get(index, column);
      for (const entry of supports[index]) combination[entry] += factor * entries[entry];
    });
    return combination;
  });
  return { ...space, functions: dual };
}
