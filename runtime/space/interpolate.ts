// Degrees of freedom from values at points: nodal values for P and DG, moments for H(div) and H(curl).
import { embedPoints } from "../element/cell.js";
import { polynomialCount } from "../element/polynomials/orthonormal.js";
import { pointCount as countPoints } from "../element/quadrature/simplex.js";
import { CellMap } from "../mesh/mapping.js";
import { allIndices } from "../mesh/indices.js";
import { cellOf } from "../mesh/select/parts.js";
import { placeOf } from "../mesh/topology.js";
import type { Space } from "./space.js";
import { functionalsOn, physicalCell } from "./transformed.js";

/** `matrix[dof][point][component]` gives the listed local degrees of freedom of one row of the space's nodes. */
export interface Functionals {
  readonly row: number;
  readonly dofs: Int32Array;
  readonly matrix: Float64Array;
}

/** How to interpolate on a list of cells or facets, from values at the same reference points on each. */
export interface Scheme {
  readonly points: Float64Array;
  readonly pointCount: number;
  readonly count: number;
  readonly functionals: (position: number) => Functionals;
  /** If the points are on facets and the space on cells: where they lie in the cell. */
  readonly inCell?: (position: number) => Float64Array;
  /** Several entities may each give a share of one degree of freedom. */
  readonly additive?: boolean;
}

/** On some of the cells or facets where the space lives. */
export function ownScheme(space: Space, entities: Int32Array, dataDegree: number): Scheme {
  const { element, facets, coarse } = space;
  const { points, matrix } = (
    element.transformation?.interpolations(physicalCell(space.mesh, 0)) ?? element
  ).interpolation(dataDegree);
  const dofs = allIndices(element.size);
  return {
    points,
    pointCount: countPoints(points, element.dimension),
    count: entities.length,
    functionals(position) {
      const row = facets ? facets.rows[entities[position]] : entities[position];
      if (element.transformation) return { row, dofs, matrix: functionalsOn(space, row, dataDegree) };
      return coarse ? { row, ...coarse.restriction(row) } : { row, dofs, matrix };
    },
  };
}

/** The trace of a space on cells; each half-facet's cell is in the space. */
export function traceScheme({ element, mesh }: Space, halves: Int32Array, dataDegree: number): Scheme {
  const { points, facets } = element.traceInterpolation(dataDegree);
  const inCell = mesh.cell.places.map((place) => embedPoints(mesh.cell, place, points));
  return {
    points,
    pointCount: countPoints(points, mesh.dimension - 1),
    count: halves.length,
    functionals: (position) => ({
      row: cellOf(mesh, halves[position]),
      ...facets[placeOf(mesh, halves[position])],
    }),
    inCell: (position) => inCell[placeOf(mesh, halves[position])],
  };
}

const POINTS_PER_BATCH = 16384;

/**
 * `sample` gives physical values `[position - start][point][block][component]` for the listed blocks, with derivatives if the element takes them, in an array that
 * may be overwritten. `write` receives each degree of freedom, as an index into the field's values.
 */
export function interpolate(
  space: Space,
  scheme: Scheme,
  blocks: readonly number[],
  sample: (start: number, end: number) => Float64Array,
  write: (index: number, value: number, position: number) => void,
): void {
  const { size, mapping, dimension, physicalOrder = 0 } = space.element;
  const valueSize = space.element.valueSize * polynomialCount(dimension, physicalOrder);
  const { pointCount } = scheme;
  const map = new CellMap(space.mesh);
  const width = blocks.length * valueSize;
  const batch = Math.ceil(POINTS_PER_BATCH / pointCount);
  for (let start = 0; start < scheme.count; start += batch) {
    const end = Math.min(scheme.count, start + batch);
    const values = sample(start, end);
    for (let position = start; position < end; position++) {
      const { row, dofs, matrix } = scheme.functionals(position);
      const first = (position - start) * pointCount * width;
      if (mapping !== "identity") {
        const points = scheme.inCell?.(position) ?? scheme.points;
        for (let point = 0, at = first; point < pointCount; point++) {
          map.moveTo(row).at(points, point);
          for (let block = 0; block < blocks.length; block++, at += valueSize) map.pullBack(mapping, values, at);
        }
      }
      for (let dof = 0; dof < dofs.length; dof++) {
        for (let block = 0; block < blocks.length; block++) {
          let sum = 0;
          for (let point = 0; point < pointCount; point++) {
            for (let component = 0; component < valueSize; component++) {
              const weight = matrix[(dof * pointCount + point) * valueSize + component];
              // Data may be singular at a point that this degree of freedom does not use.
              if (weight !== 0) sum += weight * values[first + point * width + block * valueSize + component];
            }
          }
          const at = row * size + dofs[dof];
          write(space.nodes[at] * space.blocks + blocks[block], space.signs ? space.signs[at] * sum : sum, position);
        }
      }
    }
  }
}
