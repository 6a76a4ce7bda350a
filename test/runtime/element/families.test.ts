import { describe, expect, test } from "vitest";
import { embedPoints, simplex } from "../../../runtime/element/cell.js";
import { referenceElement } from "../../../runtime/element/space-tree.js";
import type { Family, ReferenceElement } from "../../../runtime/element/element.js";
import { seededRandom } from "../../support/meshes.js";
import { distance, evaluate, lowOrders, multiply, range, samplePoints } from "./support.js";

/** A polynomial field in monomials, which shares no code with the elements. */
type Field = { coefficient: number; powers: number[] }[][];

function randomField(dimension: number, degree: number, valueSize: number, random: () => number): Field {
  const powers = range((degree + 1) ** dimension)
    .map((index) => range(dimension).map((axis) => Math.floor(index / (degree + 1) ** axis) % (degree + 1)))
    .filter((powers) => powers.reduce((sum, power) => sum + power) <= degree);
  return range(valueSize).map(() => powers.map((powers) => ({ coefficient: 2 * random() - 1, powers })));
}

const times = (terms: Field[0], axis: number, sign = 1) =>
  terms.map(({ coefficient, powers }) => ({
    coefficient: sign * coefficient,
    powers: powers.with(axis, powers[axis] + 1),
  }));

const differentiate = (terms: Field[0], axis: number) =>
  terms
    .filter(({ powers }) => powers[axis] > 0)
    .map(({ coefficient, powers }) => ({
      coefficient: coefficient * powers[axis],
      powers: powers.with(axis, powers[axis] - 1),
    }));

function valuesOf(field: Field, dimension: number, points: Float64Array): Float64Array {
  return new Float64Array((points.length / dimension) * field.length).map((_, entry) => {
    const first = Math.floor(entry / field.length) * dimension;
    let sum = 0;
    for (const { coefficient, powers } of field[entry % field.length]) {
      let term = coefficient;
      for (let axis = 0; axis < dimension; axis++) for (let n = powers[axis]; n > 0; n--) term *= points[first + axis];
      sum += term;
    }
    return sum;
  });
}

/** A random member of the element's space, by the textbook's definition. */
function randomMember({ family, degree, dimension, valueSize }: ReferenceElement, random: () => number): Field {
  const field = randomField(dimension, degree, valueSize, random);
  const extra = randomField(dimension, degree, 3, random);
  if (family === "RT") return field.map((terms, axis) => [...terms, ...times(extra[0], axis)]);
  if (family !== "Nedelec") return field;
  if (dimension === 2) return field.map((terms, axis) => [...terms, ...times(extra[0], 1 - axis, 2 * axis - 1)]);
  return field.map((terms, i) => [
    ...terms,
    ...times(extra[(i + 2) % 3], (i + 1) % 3),
    ...times(extra[(i + 1) % 3], (i + 2) % 3, -1),
  ]);
}

function interpolate(element: ReferenceElement, field: Field, dataDegree: number): Float64Array {
  const { points, matrix } = element.interpolation(dataDegree);
  return multiply(matrix, valuesOf(field, element.dimension, points));
}

function textbookSize(family: Family, k: number, dimension: number): number {
  const scalar = range(dimension).reduce((count, axis) => (count * (k + axis + 1)) / (axis + 1), 1);
  if (family === "P" || family === "DG") return scalar;
  if (family === "BDM") return dimension * scalar;
  if (dimension === 2) return (k + 1) * (k + 3);
  return ((k + 1) * (k + 4) * (family === "RT" ? k + 2 : k + 3)) / 2;
}

// prettier-ignore
const highOrders: [Family, number, number][] = [
  ["P", 12, 1], ["P", 12, 2], ["DG", 12, 2], ["RT", 10, 2], ["BDM", 10, 2], ["Nedelec", 10, 2],
  ["P", 10, 3], ["DG", 8, 3], ["RT", 6, 3], ["BDM", 6, 3], ["Nedelec", 6, 3],
];

describe.each([...lowOrders, ...highOrders])("%s(%i) in %iD", (family, degree, dimension) => {
  const tolerance = degree <= 4 ? 2e-13 : 1e-11;
  const setUp = () => {
    const random = seededRandom(100 * degree + dimension);
    const element = referenceElement(family, degree, simplex(dimension));
    const dofs = range(element.size).map(() => 2 * random() - 1);
    return { random, element, dofs, points: samplePoints(dimension, 5, random) };
  };
  const along = (axis: number, count = 1) => range(dimension).map((other) => (other === axis ? count : 0));

  test("has the textbook's dimension, shared out among the entities", () => {
    const { element } = setUp();
    const counts = element.dofsPerEntity.map((count, entity) => count * simplex(dimension).entities[entity].length);
    expect(element.size).toBe(textbookSize(family, degree, dimension));
    expect(counts.reduce((sum, count) => sum + count)).toBe(element.size);
    if (family === "DG") expect(counts[dimension]).toBe(element.size);
    expect(element.polynomialDegree).toBe(family === "RT" || family === "Nedelec" ? degree + 1 : degree);
  });

  test("is unisolvent: a function gives back its degrees of freedom, whatever the degree of the data", () => {
    const { element, dofs } = setUp();
    for (const dataDegree of [0, degree + 3]) {
      const { points, matrix } = element.interpolation(dataDegree);
      expect(distance(multiply(matrix, evaluate(element, dofs, points)), dofs)).toBeLessThan(tolerance);
    }
  });

  test("reproduces its polynomials and their derivatives, at the vertices too", () => {
    const { element, random, points } = setUp();
    let field = randomMember(element, random);
    const dofs = interpolate(element, field, element.polynomialDegree);
    const derivative = along(0, 0);
    for (let order = 0; order <= 4; order++) {
      // By Markov's inequality each derivative magnifies rounding by about the square of the degree.
      const bound = tolerance * (degree + 1) ** (2 * order);
      expect(distance(evaluate(element, dofs, points, derivative), valuesOf(field, dimension, points))).toBeLessThan(
        bound,
      );
      const axis = Math.floor(random() * dimension);
      derivative[axis]++;
      field = field.map((terms) => differentiate(terms, axis));
    }
    expect(element.tabulate(points, along(0, element.polynomialDegree + 1)).every((value) => value === 0)).toBe(true);
  });

  test("has derivatives of every order that agree with finite differences", () => {
    const { element, dofs, random, points } = setUp();
    const step = 1e-6;
    let derivative = along(0, 0);
    for (let order = 0; order < element.polynomialDegree; order++) {
      const axis = Math.floor(random() * dimension);
      const [ahead, behind] = [step, -step].map((shift) =>
        evaluate(
          element,
          dofs,
          points.map((x, entry) => (entry % dimension === axis ? x + shift : x)),
          derivative,
        ),
      );
      derivative = derivative.with(axis, derivative[axis] + 1);
      const quotient = ahead.map((value, entry) => (value - behind[entry]) / (2 * step));
      expect(distance(evaluate(element, dofs, points, derivative), quotient)).toBeLessThan(1e-7);
    }
  });

  if (family === "DG") return;

  test("interpolates on a facet as it does in the cell, and that fixes the trace", () => {
    const { element, random, dofs } = setUp();
    const field = randomField(dimension, degree + 2, element.valueSize, random);
    const inCell = interpolate(element, field, degree + 2);
    const trace = element.traceInterpolation(degree + 2);
    expect(trace.facets).toHaveLength(dimension + 1);
    simplex(dimension).entities[dimension - 1].forEach((vertices, local) => {
      const facet = trace.facets[local];
      const points = embedPoints(simplex(dimension), vertices, trace.points);
      const expected = Array.from(facet.dofs, (dof) => inCell[dof]);
      expect(distance(multiply(facet.matrix, valuesOf(field, dimension, points)), expected)).toBeLessThan(tolerance);

      const others = dofs.map((value, dof) => (facet.dofs.includes(dof) ? 0 : value));
      const values = evaluate(element, others, points);
      const corner = (vertex: number) => along(vertex - 1);
      const directions = {
        identity: [[1]],
        contravariant: [local === 0 ? range(dimension).map(() => 1) : corner(local)],
        covariant: vertices.slice(1).map((vertex) => corner(vertex).map((x, axis) => x - corner(vertices[0])[axis])),
      }[element.mapping];
      const traces = directions.flatMap((direction) => [...multiply(values, direction)]);
      expect(Math.max(...traces.map(Math.abs))).toBeLessThan(tolerance * Math.max(1, ...values.map(Math.abs)));
    });
  });

  if (family === "P") return;

  test("commutes with div or curl", () => {
    const { element, random, points } = setUp();
    // Each component of the derivative, as terms [sign, component, axis].
    const rotation = (i: number, j: number) => [
      [1, j, i],
      [-1, i, j],
    ];
    const operator =
      family !== "Nedelec"
        ? [range(dimension).map((axis) => [1, axis, axis])]
        : dimension === 2
          ? [rotation(0, 1)]
          : [rotation(1, 2), rotation(2, 0), rotation(0, 1)];
    const field = randomField(dimension, degree + 2, dimension, random);
    const dofs = interpolate(element, field, degree + 2);
    const derived: Field = operator.map((terms) =>
      terms.flatMap(([sign, component, axis]) =>
        differentiate(field[component], axis).map((term) => ({ ...term, coefficient: sign * term.coefficient })),
      ),
    );
    const derivativeOfInterpolant = (points: Float64Array) => {
      const gradient = range(dimension).map((axis) => evaluate(element, dofs, points, along(axis)));
      return range(points.length / dimension).flatMap((point) =>
        operator.map((terms) =>
          terms.reduce((sum, [sign, component, axis]) => sum + sign * gradient[axis][point * dimension + component], 0),
        ),
      );
    };
    const bound = tolerance * (degree + 1) ** 2;
    if (operator.length === 3) {
      const next = referenceElement("RT", degree, simplex(3));
      const expected = evaluate(next, interpolate(next, derived, degree + 1), points);
      expect(distance(derivativeOfInterpolant(points), expected)).toBeLessThan(bound);
    } else {
      // The scalar derivative is the L2 projection: it has the moments of the exact one.
      const next = referenceElement("DG", family === "BDM" ? degree - 1 : degree, simplex(dimension));
      const rule = simplex(dimension).quadrature(2 * degree + 1);
      const table = next.tabulate(rule.points);
      const moments = (values: ArrayLike<number>) =>
        range(next.size).map((basis) =>
          rule.weights.reduce(
            (sum, weight, point) => sum + weight * values[point] * table[point * next.size + basis],
            0,
          ),
        );
      const expected = moments(valuesOf(derived, dimension, rule.points));
      expect(distance(moments(derivativeOfInterpolant(rule.points)), expected)).toBeLessThan(bound);
    }
  });
});

test.each([1, 2, 3, 4, 5, 6])("P(%i) on a facet is the trace of P on the cell, function by function", (degree) => {
  for (const dimension of [2, 3]) {
    const [cell, facet] = [dimension, dimension - 1].map((each) => referenceElement("P", degree, simplex(each)));
    const points = samplePoints(dimension - 1, 5, seededRandom(degree));
    const trace = cell.traceInterpolation(degree);
    expect(trace.points).toEqual(facet.interpolation(degree).points);
    simplex(dimension).entities[dimension - 1].forEach((vertices, local) => {
      const table = cell.tabulate(embedPoints(simplex(dimension), vertices, points));
      const traces = range(points.length / (dimension - 1)).flatMap((point) =>
        Array.from(trace.facets[local].dofs, (dof) => table[point * cell.size + dof]),
      );
      expect(distance(traces, facet.tabulate(points))).toBeLessThan(1e-13);
    });
  }
});

test("nodes are the vertices, then the edges from their lower end, then the interior; DG(0) has the centroid", () => {
  const nodes = [0, 0, 3, 0, 0, 3, 2, 1, 1, 2, 0, 1, 0, 2, 1, 0, 2, 0, 1, 1].map((steps) => steps / 3);
  expect(distance(referenceElement("P", 3, simplex(2)).interpolation(3).points, nodes)).toBeLessThan(1e-15);
  expect(distance(referenceElement("DG", 3, simplex(2)).interpolation(3).points, nodes)).toBeLessThan(1e-15);
  expect([...referenceElement("DG", 0, simplex(3)).interpolation(5).points]).toEqual([0.25, 0.25, 0.25]);
});

test("the lowest orders are Whitney's forms, with a unit flux or circulation", () => {
  const [x, y] = [0.2, 0.3];
  const point = Float64Array.of(x, y);
  expect(distance(referenceElement("RT", 0, simplex(2)).tabulate(point), [x, y, 1 - x, -y, x, y - 1])).toBeLessThan(
    1e-15,
  );
  expect(
    distance(referenceElement("Nedelec", 0, simplex(2)).tabulate(point), [-y, x, y, 1 - x, 1 - y, x]),
  ).toBeLessThan(1e-15);
});

test("elements and their interpolations are built once", () => {
  expect(referenceElement("RT", 1, simplex(2)).interpolation(4)).toBe(
    referenceElement("RT", 1, simplex(2)).interpolation(4),
  );
  expect(referenceElement("RT", 1, simplex(2)).traceInterpolation(4)).toBe(
    referenceElement("RT", 1, simplex(2)).traceInterpolation(4),
  );
});

test("what does not exist is refused", () => {
  expect(() => referenceElement("P", 0, simplex(2))).toThrow("from 1 to");
  expect(() => referenceElement("BDM", 0, simplex(3))).toThrow("from 1 to");
  expect(() => referenceElement("DG", 1.5, simplex(2))).toThrow("whole number");
  expect(() => referenceElement("RT", 1000, simplex(3))).toThrow("not 1000");
  expect(() => referenceElement("Nedelec", 0, simplex(1))).toThrow("not on intervals");
  expect(() => referenceElement("DG", 1, simplex(2)).traceInterpolation(1)).toThrow("no trace");
});
