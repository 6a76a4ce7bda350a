// Functions that vanish on the facets of their cell, and their curls.
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { axesOf, latticeValues, moments, noFunctionals } from "../functionals.js";
import { completeSpace, independent, type PolynomialSpace, spaceOfValues, tabulator } from "../polynomials/spaces.js";

/** The product of the barycentric coordinates of these vertices, times each polynomial up to `extra`. */
export function bubbleSpace(dimension: number, vertices: readonly number[], extra = 0): PolynomialSpace {
  const factors = completeSpace(dimension, extra, 1);
  return spaceOfValues({ dimension, degree: vertices.length + extra, valueSize: 1 }, (points) =>
    tabulator(factors)(points).map((factor, entry) => {
      const first = Math.floor(entry / factors.functions.length) * dimension;
      const point = points.subarray(first, first + dimension);
      const barycentric = [point.reduce((rest, value) => rest - value, 1), ...point];
      return vertices.reduce((product, vertex) => product * (dimension + 1) * barycentric[vertex], factor);
    }),
  );
}

export function bubble(cell: ReferenceCell, degree: number): Definition {
  const { dimension, entities } = cell;
  return {
    space: bubbleSpace(dimension, entities[dimension][0], degree - dimension - 1),
    functionals: (vertices) => (vertices.length > dimension ? latticeValues(cell, degree) : noFunctionals),
  };
}

/** In 2D the curl of each function; in 3D that of each function times each axis. */
export function curlsOf({ space: scalars }: Definition): Definition {
  const { dimension } = scalars;
  const curls = spaceOfValues({ dimension, degree: scalars.degree - 1, valueSize: dimension }, (points) => {
    const partials = axesOf(dimension).map((counts) => tabulator(scalars, counts)(points));
    return [...partials[0].keys()].flatMap((entry) => {
      const [x, y, z] = partials.map((partial) => partial[entry]);
      return dimension === 2 ? [y, -x] : [0, z, -y, -z, 0, x, y, -x, 0];
    });
  });
  const space = independent(curls);
  return {
    space,
    functionals: (vertices, dataDegree) =>
      vertices.length > dimension ? moments(space, axesOf(dimension), dataDegree) : noFunctionals,
  };
}
