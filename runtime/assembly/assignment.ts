// Dirichlet conditions and first iterates: an expression, interpolated on a part.
import type { Assignment, PointKernel } from "../contract.js";
import type { ReferenceCell } from "../element/cell.js";
import { WeakformError } from "../errors.js";
import { indicesWhere } from "../mesh/indices.js";
import { describeEntity } from "../mesh/mapping.js";
import { ridgeKey } from "../mesh/select/parts.js";
import { type Functionals, interpolate, ownScheme, type Scheme, traceScheme } from "../space/interpolate.js";
import { projectionScheme } from "../space/local-projection.js";
import { entitiesOf, type Space } from "../space/space.js";
import { Binding, evaluatePoints, type Sources } from "./binding.js";
import type { Discretisation } from "./discretisation.js";
import { cellSet, type EntitySet, facetSet, halfWithin } from "./domain.js";
import { NotFiniteError } from "./not-finite.js";
import { quadratureDegree } from "./quadrature/degree.js";

/** The degree up to which moments of data are exact, on `count` such cells. */
export function momentDegree(
  { options }: Discretisation,
  { element }: Space,
  cell: ReferenceCell,
  count: number,
): number {
  const degree = element.polynomialDegree + 4;
  return Math.max(
    element.polynomialDegree,
    quadratureDegree({ kind: "data", degree }, cell, count, options.quadrature),
  );
}

/** Keeps the nodes that lie on one of the ridges. A node's place is what its functional makes of the coordinates. */
function onRidges(space: Space, scheme: Scheme, facets: Int32Array, ridges: ReadonlySet<number>): Scheme {
  const { mesh } = space;
  const { points, pointCount } = scheme;
  const axes = mesh.dimension - 1;
  const functionals = (position: number): Functionals => {
    const { row, dofs, matrix } = scheme.functionals(position);
    const weightsOf = (dof: number): Float64Array => matrix.subarray(dof * pointCount, (dof + 1) * pointCount);
    const kept = [...dofs.keys()].filter((dof) => {
      const place = Array.from({ length: axes }, (_, axis) =>
        weightsOf(dof).reduce((sum, weight, point) => sum + weight * points[point * axes + axis], 0),
      );
      const barycentric = [place.reduce((rest, value) => rest - value, 1), ...place];
      return barycentric.some(
        (weight, corner) => Math.abs(weight) < 1e-9 && ridges.has(ridgeKey(mesh, facets[position], corner)),
      );
    });
    return {
      row,
      dofs: Int32Array.from(kept, (dof) => dofs[dof]),
      matrix: Float64Array.from(kept.flatMap((dof) => [...weightsOf(dof)])),
    };
  };
  return { ...scheme, functionals };
}

function plan(discretisation: Discretisation, { field, part, source }: Assignment): { set: EntitySet; scheme: Scheme } {
  const { mesh, parts } = discretisation;
  const space = discretisation.space(field);
  const descriptor = part === undefined ? undefined : parts.descriptors[part];
  const refuse = (where: string): never => {
    throw new WeakformError(
      `'${space.descriptor.name}' does not live on all of '${descriptor?.source.text}'${where}; restrict the part to where it does`,
      source.location,
    );
  };
  if (!space.facets && (descriptor?.kind ?? "cells") === "cells") {
    const mask = part === undefined ? undefined : parts.cells(part);
    const cells = mask ? indicesWhere(mesh.cellCount, (cell) => mask[cell] === 1) : entitiesOf(space);
    const outside = cells.find((cell) => space.region?.[cell] === 0);
    if (outside !== undefined) refuse(`, as on ${describeEntity(mesh, outside, false)}`);
    return {
      set: cellSet(cells),
      scheme: ownScheme(space, cells, momentDegree(discretisation, space, mesh.cell, cells.length)),
    };
  }

  const { ofCells } = mesh.facets;
  const lives = (half: number): boolean =>
    (space.facets ? space.facets.rows[ofCells[half]] : halfWithin(mesh, half, space.region)) >= 0;
  const rim = part !== undefined && descriptor?.kind === "rim" ? parts.rim(part) : undefined;
  let halves = part === undefined || rim ? (space.facets?.halves ?? (rim?.carriers as Int32Array)) : parts.halves(part);
  if (rim) {
    const corners = Array.from({ length: mesh.dimension }, (_, corner) => corner);
    const touches = (half: number): boolean =>
      corners.some((corner) => rim.ridges.has(ridgeKey(mesh, ofCells[half], corner)));
    // A rim can touch the field's region where the facets that it bounds lie outside.
    if (halves.some((half) => !lives(half) && touches(half)))
      halves = mesh.facets.halves.filter((_, slot) => slot % 2 === 0);
    halves = halves.filter((half) => lives(half) && touches(half));
    if (halves.length === 0 && rim.ridges.size > 0) refuse("");
  }
  const outside = halves.find((half) => !lives(half));
  if (outside !== undefined) refuse(`, as on ${describeEntity(mesh, ofCells[outside], true)}`);
  const set = facetSet(mesh, halves);
  const degree = momentDegree(discretisation, space, mesh.cell.facet, halves.length);
  const scheme = space.facets
    ? (part !== undefined && space.element.trace === "none" ? projectionScheme : ownScheme)(space, set.entities, degree)
    : traceScheme(
        space,
        halves.map((half) => halfWithin(mesh, half, space.region)),
        degree,
      );
  if (!rim) return { set, scheme };
  const onRim = onRidges(space, scheme, set.entities, rim.ridges);
  const missed = set.entities.find((_, position) => onRim.functionals(position).dofs.length === 0);
  if (missed !== undefined) {
    throw new WeakformError(
      `'${descriptor?.source.text}' cuts a coarse facet of '${space.descriptor.name}' between its nodes, on ` +
        `${describeEntity(mesh, missed, true)}; use the rim of the part that it lives on`,
      source.location,
    );
  }
  return { set, scheme: onRim };
}

/** Values that differ by this share of the largest come from a corner, and not from a polygon that follows a curve. */
const CORNER = 0.9;

/** The values that the facets around each node give it. */
class SharedNodes {
  private readonly nodes = new Map<
    number,
    { mean: number; count: number; low: number; high: number; position: number }
  >();

  /** Of the node's values so far, with this one. */
  mean(index: number, value: number, position: number): number {
    const node = this.nodes.get(index) ?? { mean: 0, count: 0, low: value, high: value, position };
    this.nodes.set(index, node);
    [node.low, node.high] = [Math.min(node.low, value), Math.max(node.high, value)];
    return (node.mean += (value - node.mean) / ++node.count);
  }

  /** The position of a facet that has one. */
  corner(): number | undefined {
    const nodes = [...this.nodes.values()];
    const largest = nodes.reduce((size, { low, high }) => Math.max(size, -low, high), 0);
    return nodes.find(({ low, high }) => high - low > CORNER * largest)?.position;
  }
}

export class BoundAssignment {
  private readonly binding: Binding<PointKernel>;
  private readonly scheme: Scheme;

  constructor(
    sources: Sources,
    readonly assignment: Assignment,
  ) {
    const { set, scheme } = plan(sources.discretisation, assignment);
    this.scheme = scheme;
    this.binding = new Binding(sources, assignment.kernel, set, scheme.points);
  }

  /** `write` receives indices into the field's own values, and the cell or facet. The sources must be up to date. */
  apply(write: (index: number, value: number, entity: number) => void): void {
    const { binding } = this;
    const { field, blocks, source, readsNormal } = this.assignment;
    const { discretisation } = binding.sources;
    const shared = readsNormal ? new SharedNodes() : undefined;
    const sample = (start: number, end: number): Float64Array => evaluatePoints(binding, start, end);
    interpolate(discretisation.space(field), this.scheme, blocks, sample, (index, value, position) => {
      if (!Number.isFinite(value)) throw new NotFiniteError(source, value, binding.describe(position));
      write(index, shared?.mean(index, value, position) ?? value, binding.set.entities[position]);
    });
    const corner = shared?.corner();
    if (corner === undefined) return;
    discretisation.options.warn?.(
      `n has two values at a corner of ${binding.describe(corner)}, and so have these data; their mean is taken. ` +
        "To choose, give each side a condition of its own: the later one holds at the corner",
      source.location,
    );
  }
}
