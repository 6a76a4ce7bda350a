// An element with bubbles added to it.
import type { ReferenceCell } from "./cell.js";
import type { Definition } from "./construct.js";
import type { ReferenceElement } from "./element.js";
import { axesOf, joinFunctionals, moments } from "./functionals.js";
import { independent, joinSpaces, type PolynomialSpace, spaceOfValues, tabulator } from "./polynomials/spaces.js";

/** What an element's interpolation leaves of some functions: orthonormal, and nothing if the element holds them. */
export function remainders(element: ReferenceElement, space: PolynomialSpace): PolynomialSpace {
  const { size, valueSize } = element;
  const count = space.functions.length;
  const { points, matrix } = element.interpolation(space.degree);
  const [values, width] = [tabulator(space)(points), matrix.length / size];
  const dofs = new Float64Array(count * size).map((_, entry) => {
    const [index, dof] = [Math.floor(entry / size), entry % size];
    let sum = 0;
    for (let at = 0; at < width; at++)
      sum +=
        matrix[dof * width + at] * values[(Math.floor(at / valueSize) * count + index) * valueSize + (at % valueSize)];
    return sum;
  });
  const degree = Math.max(space.degree, element.polynomialDegree);
  const left = spaceOfValues({ ...space, degree }, (at) => {
    const basis = element.tabulate(at);
    return tabulator(space)(at).map((value, entry) => {
      const [point, index] = [Math.floor(entry / valueSize / count), Math.floor(entry / valueSize) % count];
      for (let dof = 0; dof < size; dof++)
        value -= dofs[index * size + dof] * basis[(point * size + dof) * valueSize + (entry % valueSize)];
      return value;
    });
  });
  return independent(left);
}

/**
 * `main` defines `element`. Its degrees of freedom stay, and vanish on the remainders of the bubbles, so with moments
 * against those they determine the sum.
 */
export function enrich(
  cell: ReferenceCell,
  element: ReferenceElement,
  main: Definition,
  bubbles: Definition,
): Definition {
  const added = remainders(element, bubbles.space);
  if (added.functions.length === 0) return main;
  const apart = element.dofsPerEntity[cell.dimension] === 0;
  return {
    space: joinSpaces(main.space, added),
    functionals(vertices, dataDegree) {
      const own = main.functionals(vertices, dataDegree);
      if (vertices.length < cell.vertexCount) return own;
      return apart
        ? bubbles.functionals(vertices, dataDegree)
        : joinFunctionals(own, moments(added, axesOf(added.valueSize), dataDegree));
    },
  };
}
