// The jets of a finite element field at a point. The product gives the reference basis and the numbers of the nodes.
import { referenceElement } from "../../../dist/runtime/element/space-tree.js";
import { simplex as referenceSimplex } from "../../../dist/runtime/element/cell.js";
import { range } from "../support.js";
import type { Simplex } from "./geometry.js";
import { type Jet, Jets } from "./jets.js";

export interface Field {
  name: string;
  /** An unknown has a test function. */
  test?: string;
  family: string;
  degree: number;
  layout: string;
  shape: number[];
  /** The polynomial degree of its values. */
  highest: number;
  home?: string;
  onFacets: boolean;
  /** Known once the form is linked. */
  numbering?: { start: number; blocks: number; nodes: Int32Array; rows?: Int32Array };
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

/** The physical basis about `x`, as `[basis][component]`. */
export function basisJets(field: Field, simplex: Simplex, x: number[], jets: Jets): Jet[][] {
  if (field.family === "Real") return [[jets.linear(1)]];
  const { inverse, jacobian, determinant } = simplex;
  const element = referenceElement(field.family, field.degree, referenceSimplex(inverse.length));
  const point = Float64Array.from(simplex.toReference(x));
  const steps = inverse.map((row) => jets.linear(0, row));
  const { exponents, factorials } = Jets.of(inverse.length, Math.min(jets.order, field.highest));
  const series = exponents.map((exponent, place) => ({
    table: element.tabulate(point, exponent),
    monomial: exponent.reduce(
      (product, count, axis) => (count > 0 ? jets.multiply(product, jets.power(steps[axis], count)) : product),
      jets.linear(1 / factorials[place]),
    ),
  }));
  const width = ["P", "DG"].includes(field.family) ? 1 : x.length;
  const piola = (i: number, j: number) =>
    width === 1 ? 1 : field.family === "Nedelec" ? inverse[j][i] : jacobian[i][j] / determinant;
  return range(element.size).map((basis) =>
    range(width).map((i) => {
      const jet = jets.linear(0);
      for (const { table, monomial } of series) {
        let factor = 0;
        for (let j = 0; j < width; j++) factor += piola(i, j) * table[basis * width + j];
        for (let place = 0; place < jet.length; place++) jet[place] += factor * monomial[place];
      }
      return jet;
    }),
  );
}

/** Where each basis function's value is, among all fields' values: `[copy][basis]`. */
export function placesOn({ family, numbering }: Field, simplex: Simplex, size: number): number[][] {
  const { start, blocks, nodes, rows } = numbering;
  const row = rows ? rows[simplex.index] : simplex?.index;
  const nodeOf = (basis: number) => (family === "Real" ? 0 : nodes[row * size + basis]);
  return range(blocks).map((copy) => range(size).map((basis) => start + nodeOf(basis) * blocks + copy));
}

export function combine(field: Field, basis: Jet[][], places: number[][], values: Float64Array, jets: Jets): Jet[] {
  const copies = places.flatMap((list) =>
    basis[0].map((_, component) => {
      const jet = jets.linear(0);
      list.forEach((place, local) => {
        for (let k = 0; k < jet.length; k++) jet[k] += values[place] * basis[local][component][k];
      });
      return jet;
    }),
  );
  return arrange(field, copies, jets);
}
