// The polynomial spaces that the element families span.

import type { ReferenceCell } from "../cell.js";
import { collapsedGaussRule } from "../quadrature/gauss.js";
import { pointCount } from "../quadrature/simplex.js";
import { boxIndices, LegendreBasis } from "./legendre.js";
import { OrthonormalBasis, polynomialCount, tabulateOrthonormal } from "./orthonormal.js";

export interface PolynomialSpace {
  readonly dimension: number;
  readonly degree: number;
  readonly valueSize: number;
  /** Whether it lives on a square or cube, and `degree` holds along each axis. */
  readonly isProduct?: boolean;
  /** Each function as `[component][member]`: its coefficients in the orthonormal basis up to `degree`. */
  readonly functions: readonly Float64Array[];
}

/** The orthonormal basis in which a space's functions are written. */
export function membersOf(
  { dimension, degree, isProduct }: PolynomialSpace,
  derivative?: readonly number[],
): OrthonormalBasis | LegendreBasis {
  return new (isProduct ? LegendreBasis : OrthonormalBasis)(dimension, degree, derivative);
}

/** Writes the values of the functions as `[point][function][component]`. */
export function tabulator(
  space: PolynomialSpace,
  derivative: readonly number[] = [],
): (points: Float64Array) => Float64Array {
  const { dimension, valueSize, functions } = space;
  const basis = membersOf(space, derivative);
  const rows = functions.length * valueSize;
  // Members of lower degree than the derivative's order vanish.
  const order = derivative.reduce((sum, count) => sum + count, 0);
  const firstMember = space.isProduct ? 0 : polynomialCount(dimension, order - 1);
  const values = basis.values.subarray(firstMember);
  const packed = new Float64Array(4 * Math.ceil(rows / 4) * values.length);
  for (let row = 0; row < rows; row++) {
    const entries = functions[Math.floor(row / valueSize)];
    const [from, to] = [(row % valueSize) * basis.size + firstMember, (row & ~3) * values.length + (row & 3)];
    for (let member = 0; member < values.length; member++) packed[to + 4 * member] = entries[from + member];
  }
  return (points) => {
    const count = pointCount(points, dimension);
    const table = new Float64Array(count * rows);
    for (let point = 0; point < count; point++) {
      basis.evaluate(points, point);
      multiplyPacked(packed, values, rows, table, point * rows);
    }
    return table;
  };
}

/** A matrix stored as `[row / 4][column][row % 4]` times a vector. Four sums at once hide the latency of each. */
function multiplyPacked(
  packed: Float64Array,
  vector: Float64Array,
  rows: number,
  result: Float64Array,
  offset: number,
): void {
  const columns = vector.length;
  for (let row = 0, entry = 0; row < rows; row += 4) {
    let first = 0;
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (let column = 0; column < columns; column++, entry += 4) {
      const value = vector[column];
      first += packed[entry] * value;
      second += packed[entry + 1] * value;
      third += packed[entry + 2] * value;
      fourth += packed[entry + 3] * value;
    }
    result[offset + row] = first;
    if (row + 1 < rows) result[offset + row + 1] = second;
    if (row + 2 < rows) result[offset + row + 2] = third;
    if (row + 3 < rows) result[offset + row + 3] = fourth;
  }
}

/** All polynomials up to `degree` in each component, written in the basis up to `basisDegree`. */
export function completeSpace(
  dimension: number,
  degree: number,
  valueSize: number,
  basisDegree = degree,
): PolynomialSpace {
  const size = polynomialCount(dimension, basisDegree);
  const functions: Float64Array[] = [];
  for (let member = 0; member < polynomialCount(dimension, degree); member++) {
    for (let component = 0; component < valueSize; component++) {
      const entries = new Float64Array(valueSize * size);
      entries[component * size + member] = 1;
      functions.push(entries);
    }
  }
  return { dimension, degree: basisDegree, valueSize, functions };
}

/** On a square or cube: the polynomials whose component i has at most `degrees[i][j]` along axis j. */
export function productSpace(degrees: readonly (readonly number[])[]): PolynomialSpace {
  const degree = Math.max(0, ...degrees.flat());
  const [dimension, valueSize] = [degrees[0].length, degrees.length];
  const size = (degree + 1) ** dimension;
  const functions = degrees.flatMap((highest, component) =>
    boxIndices(highest).map((index) => {
      const entries = new Float64Array(valueSize * size);
      entries[index.reduceRight((member, own) => member * (degree + 1) + own, component)] = 1;
      return entries;
    }),
  );
  return { dimension, degree, valueSize, isProduct: true, functions };
}

/** Vectors on a square or cube, whose component i has the degree `along` in direction i and `across` in the others. */
export function productVectors(dimension: number, along: number, across: number): PolynomialSpace {
  const axes = Array.from({ length: dimension }, (_, axis) => axis);
  return productSpace(axes.map((component) => axes.map((axis) => (axis === component ? along : across))));
}

/** The scalar polynomials up to `degree`, as the cell counts degrees. */
export function scalarSpace({ dimension, isProduct }: ReferenceCell, degree: number): PolynomialSpace {
  return isProduct ? productSpace([new Array(dimension).fill(degree)]) : completeSpace(dimension, degree, 1);
}

/** The functions that `tabulate` gives as `[point][function][component]`. They are polynomials up to `degree`. */
export function spaceOfValues(
  { dimension, degree, valueSize }: Omit<PolynomialSpace, "functions">,
  tabulate: (points: Float64Array) => ArrayLike<number>,
): PolynomialSpace {
  const { points, weights } = collapsedGaussRule(dimension, 2 * degree);
  const [members, values] = [tabulateOrthonormal(dimension, degree, points), tabulate(points)];
  const [size, rows] = [members.length / weights.length, values.length / weights.length];
  const measure = weights.reduce((sum, weight) => sum + weight);
  const entries = new Float64Array(rows * size);
  weights.forEach((weight, point) => {
    for (let entry = 0; entry < entries.length; entry++)
      entries[entry] +=
        (weight / measure) * values[point * rows + Math.floor(entry / size)] * members[point * size + (entry % size)];
  });
  const width = valueSize * size;
  const functions = Array.from({ length: rows / valueSize }, (_, index) =>
    entries.slice(index * width, (index + 1) * width),
  );
  return { dimension, degree, valueSize, functions };
}

/** The functions of all the spaces, written in the basis of the highest. */
export function joinSpaces(...spaces: PolynomialSpace[]): PolynomialSpace {
  const [{ dimension, valueSize }] = spaces;
  const degree = Math.max(...spaces.map((space) => space.degree));
  const size = polynomialCount(dimension, degree);
  const functions = spaces
    .flatMap((space) => space.functions)
    .map((entries) => {
      const [padded, own] = [new Float64Array(valueSize * size), entries.length / valueSize];
      for (let component = 0; component < valueSize; component++)
        padded.set(entries.subarray(component * own, (component + 1) * own), component * size);
      return padded;
    });
  return { dimension, degree, valueSize, functions };
}

/** Each function of a scalar space times each of some constant vectors or tensors, which change fastest. */
export function timesEach(scalars: PolynomialSpace, values: readonly (readonly number[])[]): PolynomialSpace {
  const functions = scalars.functions.flatMap((entries) =>
    values.map((value) => Float64Array.from(value.flatMap((factor) => [...entries].map((entry) => factor * entry)))),
  );
  return { ...scalars, valueSize: values[0].length, functions };
}

/** An orthonormal basis of the span, without the directions in which all functions are below `noise`. */
export function independent(space: PolynomialSpace, noise = 1e-9): PolynomialSpace {
  return {
    ...space,
    functions: orthonormalise(
      space.functions.map((entries) => entries.slice()),
      Infinity,
      noise,
    ),
  };
}

/** A linear vector field, as its terms: `sign * x[axis]` in `component`. */
type LinearField = readonly (readonly [component: number, axis: number, sign: number])[];

/** Vector polynomials up to `degree`, and x times the scalar ones. */
export function raviartThomasSpace(dimension: number, degree: number): PolynomialSpace {
  const position: LinearField = Array.from({ length: dimension }, (_, axis) => [axis, axis, 1]);
  return enrichedSpace(dimension, degree, [position], polynomialCount(dimension - 1, degree));
}

/** Vector polynomials up to `degree`, and the rotations times the scalar ones. */
export function nedelecSpace(dimension: number, degree: number): PolynomialSpace {
  const rotation = (i: number, j: number): LinearField => [
    [i, j, -1],
    [j, i, 1],
  ];
  if (dimension === 2) return enrichedSpace(2, degree, [rotation(0, 1)], degree + 1);
  return enrichedSpace(3, degree, [rotation(0, 1), rotation(1, 2), rotation(2, 0)], (degree + 1) * (degree + 3));
}

/** The fields times the polynomials of exactly `degree` add `added` dimensions. The result is orthonormal. */
function enrichedSpace(
  dimension: number,
  degree: number,
  fields: readonly LinearField[],
  added: number,
): PolynomialSpace {
  const [below, within, size] = [-1, 0, 1].map((offset) => polynomialCount(dimension, degree + offset));
  const { points, weights } = collapsedGaussRule(dimension, 2 * degree + 2);
  const table = tabulateOrthonormal(dimension, degree + 1, points);
  const candidates: Float64Array[] = [];
  for (let factor = below; factor < within; factor++) {
    for (const field of fields) {
      // Only the part of degree + 1 is new; the rest lies in the complete space.
      const entries = new Float64Array(dimension * size);
      for (const [component, axis, sign] of field) {
        for (let point = 0; point < weights.length; point++) {
          const value = sign * weights[point] * points[point * dimension + axis] * table[point * size + factor];
          for (let member = within; member < size; member++) {
            entries[component * size + member] += value * table[point * size + member];
          }
        }
      }
      candidates.push(entries);
    }
  }
  const complete = completeSpace(dimension, degree, dimension, degree + 1);
  return { ...complete, functions: [...complete.functions, ...orthonormalise(candidates, added)] };
}

/**
 * Gram-Schmidt on vectors that span at most `rank` dimensions. The result defines degrees of freedom, so it must not hang on
 * rounding, as singular vectors or the strictly longest pivot would: the pivot is the first that is long enough.
 */
function orthonormalise(vectors: Float64Array[], rank: number, noise = 0): Float64Array[] {
  const dot = (a: Float64Array, b: Float64Array): number => {
    let sum = 0;
    for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
    return sum;
  };
  const basis: Float64Array[] = [];
  while (basis.length < rank) {
    const squares = vectors.map((vector) => dot(vector, vector));
    const threshold = Math.max(...squares) / Math.E;
    if (!(threshold > noise * noise)) break;
    const pivot = squares.findIndex((square) => square >= threshold);
    const unit = vectors.splice(pivot, 1)[0].map((entry) => entry / Math.sqrt(squares[pivot]));
    for (const vector of vectors) {
      const overlap = dot(vector, unit);
      for (let index = 0; index < unit.length; index++) vector[index] -= overlap * unit[index];
    }
    basis.push(unit);
  }
  return basis;
}
