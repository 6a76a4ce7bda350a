// The degrees of freedom that a Dirichlet condition sets at vertices.
import type { Assignment, Quotation } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { placeOf } from "../../mesh/topology.js";
import { type Functionals, ownScheme, type Scheme } from "../../space/interpolate.js";
import type { Space } from "../../space/space.js";
import type { Sources } from "../binding.js";
import { cellSet, type EntitySet, facetSet } from "../domain.js";
import { cellsAround, describePosition, positionsOf } from "./locate.js";

/** In reference coordinates. */
const AT_VERTEX = 1e-5;
const PARALLEL = 1 - 1e-14;

/** Each cell or half-facet that has one of the points for a vertex, and which of its vertices that is. */
function cornersOf({ discretisation, numbers }: Sources, field: number, part: number): [number, number][] {
  const { mesh, parts } = discretisation;
  const { descriptor, facets } = discretisation.space(field);
  const { vertices, entities, facetCount, places } = mesh.cell;
  return positionsOf(parts, part, numbers).flatMap((position) => {
    const refuse = (reason: string): never => {
      throw new WeakformError(
        `the point ${describePosition(position)} ${reason}`,
        parts.descriptors[part].source.location,
      );
    };
    const corners = cellsAround(parts, part, position, descriptor.support).flatMap(
      ({ cell, place }): [number, number][] => {
        const corner = vertices.findIndex((vertex) =>
          vertex.every((value, axis) => Math.abs(value - place[axis]) < AT_VERTEX),
        );
        if (corner < 0) refuse("is no vertex of the mesh; choose one, or write 'constraint at(u, POINT) == g'");
        if (!facets) return [[cell, corner]];
        return entities[mesh.dimension - 1].flatMap((own, local): [number, number][] => {
          const half = cell * facetCount + local;
          return own.includes(corner) && facets.rows[mesh.facets.ofCells[half]] >= 0
            ? [[half, places[placeOf(mesh, half)].indexOf(corner)]]
            : [];
        });
      },
    );
    return corners.length > 0 ? corners : refuse(`is not where '${descriptor.name}' lives`);
  });
}

/** Of the degrees of freedom that hold the value at a node, the one that is this component. The node may be turned. */
function componentAt({ frames, descriptor }: Space, node: number, axis: number, { location }: Quotation): number {
  const rows = frames?.get(node)?.rows;
  const own = rows?.findIndex((row) => Math.abs(row[axis]) > PARALLEL * Math.hypot(...row)) ?? axis;
  if (own >= 0) return own;
  throw new WeakformError(
    `at a point of a slanted wall that has a condition of its own, '${descriptor.name}' can only be set whole`,
    location,
  );
}

/** The first degrees of freedom on a vertex are the value's components. */
export function planAtVertices(
  sources: Sources,
  { field, part, sets, source }: Assignment,
): { set: EntitySet; scheme: Scheme } {
  const { discretisation } = sources;
  const space = discretisation.space(field);
  const { dofsPerEntity, valueSize, polynomialDegree, name, size } = space.element;
  if (dofsPerEntity[0] === 0) {
    throw new WeakformError(
      `'${space.descriptor.name}' is in ${name}, which has no values at vertices; write 'constraint at(u, POINT) == g'`,
      source.location,
    );
  }
  const corners = cornersOf(sources, field, part as number);
  const owners = Int32Array.from(corners, ([owner]) => owner);
  const set = space.facets ? facetSet(discretisation.mesh, owners) : cellSet(owners);
  const whole = ownScheme(space, set.entities, polynomialDegree);
  const chosen = corners.map(([, corner], position): Functionals => {
    const { row, dofs, matrix } = whole.functionals(position);
    const [value, width] = [corner * dofsPerEntity[0], matrix.length / dofs.length];
    const first =
      typeof sets === "number" ? value + componentAt(space, space.nodes[row * size + value], sets, source) : value;
    const end = first + (sets === undefined ? valueSize : 1);
    return { row, dofs: dofs.subarray(first, end), matrix: matrix.subarray(first * width, end * width) };
  });
  return { set, scheme: { ...whole, functionals: (position) => chosen[position] } };
}
