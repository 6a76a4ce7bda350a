// Derivatives for an element that interpolates them, where only values are at hand: those of each cell's own polynomial.
import { along, jetOf } from "../element/families/derivatives.js";
import { referenceElement } from "../element/space-tree.js";
import { CellMap } from "../mesh/mapping.js";
import type { Space } from "./space.js";

export interface Jets {
  /** Where the values are wanted, on the reference cell. */
  readonly nodes: Float64Array;
  /** From `[cell][node][block]` to `[cell][point][block][derivative]`. */
  differentiate(values: Float64Array, cells: Int32Array): Float64Array;
}

export function jetsFromValues({ mesh, element, blocks }: Space, points: Float64Array): Jets {
  const { dimension, polynomialDegree, physicalOrder = 0 } = element;
  const nodal = referenceElement("P", polynomialDegree, element.cell);
  const jet = jetOf(dimension, physicalOrder);
  const tables = jet.map((counts) => nodal.tabulate(points, counts));
  const pointCount = points.length / dimension;
  const map = new CellMap(mesh);
  const differentiate = (values: Float64Array, cells: Int32Array): Float64Array => {
    const result = new Float64Array(cells.length * pointCount * blocks * jet.length);
    cells.forEach((cell, position) => {
      const axes = map.moveTo(cell).referenceAxes();
      jet.forEach((counts, entry) => {
        const vectors = counts.flatMap((count, axis) => new Array<number[]>(count).fill(axes[axis]));
        const first = jetOf(dimension, vectors.length - 1).length;
        along(...vectors).forEach((weight, offset) => {
          for (let place = 0; place < pointCount * blocks; place++) {
            const [point, block] = [Math.floor(place / blocks), place % blocks];
            let sum = 0;
            for (let node = 0; node < nodal.size; node++)
              sum +=
                tables[first + offset][point * nodal.size + node] *
                values[(position * nodal.size + node) * blocks + block];
            result[(position * pointCount * blocks + place) * jet.length + entry] += weight * sum;
          }
        });
      });
    });
    return result;
  };
  return { nodes: nodal.interpolation(polynomialDegree).points, differentiate };
}
