// The tables with which a kernel sums a block along one axis at a time.
import type { Kernel, KernelInput, LinesInput } from "../contract.js";
import type { ReferenceElement } from "../element/element.js";
import { lineElement } from "../element/space-tree.js";
import type { Discretisation } from "./discretisation.js";

/** The points along an axis, if these are their product with the first axis running fastest. */
function lineOf(points: Float64Array, dimension: number): Float64Array | undefined {
  const count = Math.round((points.length / dimension) ** (1 / dimension));
  const line = new Float64Array(count).map((_, point) => points[point * dimension]);
  const fits = (value: number, at: number): boolean =>
    value === line[Math.floor(at / dimension / count ** (at % dimension)) % count];
  return points.length === dimension * count ** dimension && points.every(fits) ? line : undefined;
}

/** `[basis][axis]`: which function of one variable is its factor. */
function factorsOf(element: ReferenceElement, line: ReferenceElement): Float64Array {
  const nodes = line.interpolation(0).points;
  return element.interpolation(0).points.map((value) => nodes.findIndex((node) => Math.abs(node - value) < 1e-9));
}

/** The buffers follow the factors. */
export function factorsAndLines(
  discretisation: Discretisation,
  kernel: Kernel,
  points: Float64Array,
  pointCount: number,
): Pick<KernelInput, "factors" | "lines"> {
  const { cell, dimension } = discretisation.mesh;
  const scratch = (kernel.factorsPerPoint ?? 0) * pointCount + (kernel.factorsPerEntity ?? 0);
  const along = kernel.lines && lineOf(points, dimension);
  let length = scratch;
  const lines = (along ? (kernel.lines ?? []) : []).map(({ test, trial, patterns, buffers }): LinesInput => {
    const { length: count } = along as Float64Array;
    const [rows, columns] = [test, trial].map((access) => {
      const { element, descriptor } = discretisation.space(kernel.accesses[access].field);
      const line = lineElement(descriptor.space, cell) as ReferenceElement;
      const table = (order: number): Float64Array => line.tabulate(along as Float64Array, [order]);
      return { size: element.size, width: line.size, factors: factorsOf(element, line), table };
    });
    const products = rows.width * columns.width;
    const tables = patterns.map(([left, right]) => [rows.table(left), columns.table(right)]);
    const values = new Float64Array(patterns.length * count * products).map((_, at) => {
      const [point, [left, right]] = [Math.floor(at / products) % count, tables[Math.floor(at / products / count)]];
      return (
        left[point * rows.width + Math.floor((at % products) / columns.width)] *
        right[point * columns.width + (at % columns.width)]
      );
    });
    const order = new Int32Array(rows.size * columns.size).map((_, at) => {
      const [row, column] = [Math.floor(at / columns.size) * dimension, (at % columns.size) * dimension];
      let place = 0;
      for (let axis = dimension - 1; axis >= 0; axis--)
        place = place * products + rows.factors[row + axis] * columns.width + columns.factors[column + axis];
      return place;
    });
    const buffer = Math.max(count, products) ** dimension;
    length = Math.max(length, scratch + buffers * buffer);
    return { count, lines: values, order, scratch, buffer };
  });
  return { factors: new Float64Array(length), lines };
}
