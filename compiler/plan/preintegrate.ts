// A block whose coefficients are constant on the cell is a few geometric factors times reference integrals.
import { integrateProducts, tabulateOperator } from "../../runtime/element/tables.js";
import type { Algebra } from "../fields/basis.js";
import type { Graph } from "../graph/graph.js";
import { range } from "../graph/matrix.js";
import { type Basis, basisOf, type Node } from "../graph/node.js";
import { groupBy } from "../group.js";

export interface Entry {
  readonly test: Node;
  readonly trial: Node;
  readonly coefficient: Node;
}

export interface Preintegrated {
  readonly degree: number;
  readonly terms: readonly {
    readonly factor: Node;
    readonly products: readonly (readonly [test: Basis, trial: Basis, weight: number])[];
  }[];
}

/** Products whose coefficients differ only by a number share a term. `highest` is a degree that the user fixed. */
export function preintegrate(graph: Graph, entries: readonly Entry[], scale: Node, highest: number): Preintegrated {
  const weighted = entries.map((entry) => ({
    entry,
    split: graph.splitFactor(graph.multiply(entry.coefficient, scale)),
  }));
  const terms = groupBy(weighted, ({ split }) => split[1]).map((group) => ({
    factor: group[0].split[1],
    products: group.map(
      ({ entry, split }) => [basisOf(entry.test) as Basis, basisOf(entry.trial) as Basis, split[0]] as const,
    ),
  }));
  return {
    terms,
    degree: Math.min(highest, Math.max(...entries.map(({ test, trial }) => test.degree + trial.degree))),
  };
}

/** The entries of a cell's block, row by row, with the reference integrals as literals. */
export function unrolledEntries(
  { graph, bases: { fields }, geometry }: Algebra,
  { terms, degree }: Preintegrated,
): Node[] {
  const { points, weights } = geometry.cell.quadrature(degree);
  const table = ({ field, operator }: Basis): Float64Array => tabulateOperator(fields[field].element, operator, points);
  const columns = terms.map(({ products }) => {
    const integrals = integrateProducts(
      [products.map(([test, trial, weight]) => [table(test), table(trial), weight])],
      weights,
    );
    // Integrals that differ only by rounding are made equal, so that equal entries are computed once.
    const noise = 1e-14 * Math.max(...integrals.map(Math.abs));
    const sizes = [0];
    return [...integrals].map((integral) => {
      const size =
        sizes.find((known) => Math.abs(known - Math.abs(integral)) <= noise) ??
        sizes[sizes.push(Math.abs(integral)) - 1];
      return integral < 0 ? -size : size;
    });
  });
  return range(columns[0].length).map((entry) =>
    graph.sum(terms.map(({ factor }, term) => graph.scale(columns[term][entry], factor))),
  );
}
