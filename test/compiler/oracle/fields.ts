// The jets of a finite element field at a point. The product gives the reference basis, how a cell combines it, and the
// numbers and signs of the nodes.
import { basisOn } from "../../../dist/runtime/space/transformed.js";
import { range } from "../support.js";
import type { Entity } from "./geometry.js";
import { type Jet, Jets } from "./jets.js";
import type { Family } from "./spaces.js";

export interface Field {
  name: string;
  /** An unknown has a test function. */
  test?: string;
  family: Family;
  degree: number;
  layout: string;
  shape: number[];
  /** The polynomial degree of its values. */
  highest: number;
  home?: string;
  onFacets: boolean;
  /** Known once the form is linked: its space, and where its values start among those of all fields. */
  linked?: { start: number; space };
}

/** The entries of the whole value, row by row, from the copies of the element. */
function arrange({ layout, shape: [size] }: Field, copies: Jet[], jets: Jets): Jet[] {
  if (!["symmetric", "skew", "traceless"].includes(layout)) return copies;
  const pairs = range(size).flatMap((i) => range(size).map((j) => [i, j]));
  if (layout === "traceless") {
    return [...copies, jets.scale(-1, jets.sum(range(size - 1).map((i) => copies[i * size + i])))];
  }
  const upper = pairs.filter(([i, j]) => (layout === "skew" ? i < j : i <= j)).map(String);
  return pairs.map(([i, j]) => {
    const entry = copies[upper.indexOf(String([Math.min(i, j), Math.max(i, j)]))] ?? jets.linear(0);
    return jets.scale(layout === "skew" && i > j ? -1 : 1, entry);
  });
}

/** The matrix that takes a reference vector to a physical one, from the gradient of the reference coordinates. */
function piolaOf({ mapping }: Family, gradient: Jet[][], jets: Jets): Jet[][] {
  const size = gradient.length;
  const entry = (i: number, j: number) => gradient[i % size][j % size];
  // J / det J is the adjugate of the inverse of J.
  const adjugate = (i: number, j: number) =>
    size === 1
      ? jets.linear(1)
      : size === 2
        ? jets.scale(i === j ? 1 : -1, entry(j + 1, i + 1))
        : jets.add(
            jets.multiply(entry(j + 1, i + 1), entry(j + 2, i + 2)),
            jets.multiply(entry(j + 1, i + 2), entry(j + 2, i + 1)),
            -1,
          );
  return range(size).map((i) => range(size).map((j) => (mapping === "gradient" ? entry(j, i) : adjugate(i, j))));
}

/** The physical basis, as `[basis][component]`. `chart` gives the reference coordinates, and is of one order more. */
export function basisJets({ family, linked: { space } }: Field, entity: Entity, chart: Jet[], jets: Jets): Jet[][] {
  if (family.name === "Real" || entity.dimension === 0) return [[jets.linear(1)]];
  const element = space.element.transformation?.span ?? space.element;
  const own = chart.slice(0, entity.dimension);
  const point = Float64Array.from(own, ([value]) => value);
  const steps = own.map((entry) => jets.linear(0).map((_, place) => (place > 0 ? entry[place] : 0)));
  const { exponents, factorials } = Jets.of(own.length, jets.order);
  const tables = exponents.map((exponent) => element.tabulate(point, exponent));
  const monomials = exponents.map((exponent, place) =>
    exponent.reduce(
      (product, count, axis) => (count > 0 ? jets.multiply(product, jets.power(steps[axis], count)) : product),
      jets.linear(1 / factorials[place]),
    ),
  );
  const axes = range(own.length);
  const width = own.length ** family.rank;
  const gradient = own.map((entry) => axes.map((axis) => jets.partial(entry, axis)));
  const piola = family.mapping && piolaOf(family, gradient, jets);
  const mapped = range(element.size).map((basis) => {
    const value = range(width).map((i) => jets.combine(monomials, (place) => tables[place][basis * width + i]));
    if (!piola) return value;
    if (family.rank === 1) return piola.map((row) => jets.dot(row, value));
    return piola.flatMap((left) => {
      const row = axes.map((j) =>
        jets.dot(
          left,
          axes.map((i) => value[i * axes.length + j]),
        ),
      );
      return piola.map((right) => jets.dot(row, right));
    });
  });
  const { size, transformation } = space.element;
  if (!transformation)
    return mapped.map((value, basis) =>
      value.map((jet) => jets.scale(space.signs?.[entity.index * size + basis] ?? 1, jet)),
    );
  const weights = basisOn(space, entity.index);
  const components = range(width).map((i) => mapped.map((value) => value[i]));
  return range(size).map((basis) =>
    components.map((functions) => jets.combine(functions, (old) => weights[basis * element.size + old])),
  );
}

/** Where each basis function's value is, among all fields' values: `[copy][basis]`. */
export function placesOn({ family, linked: { start, space } }: Field, entity: Entity, size: number): number[][] {
  const { blocks, nodes, facets } = space;
  const row = facets ? facets.rows[entity.index] : entity.index;
  const nodeOf = (basis: number) => (family.name === "Real" ? 0 : nodes[row * size + basis]);
  return range(blocks).map((copy) => range(size).map((basis) => start + nodeOf(basis) * blocks + copy));
}

export function combine(field: Field, basis: Jet[][], places: number[][], values: Float64Array, jets: Jets): Jet[] {
  const copies = places.flatMap((list) =>
    basis[0].map((_, component) =>
      jets.combine(
        basis.map((value) => value[component]),
        (local) => values[list[local]],
      ),
    ),
  );
  return arrange(field, copies, jets);
}
