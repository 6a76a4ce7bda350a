// Dirichlet conditions and first iterates: an expression, interpolated on a part.
import type { Assignment, PointKernel } from "../contract.js";
import type { ReferenceCell } from "../element/cell.js";
import { WeakformError } from "../errors.js";
import { dot } from "../linalg/vectors.js";
import { facetNormal } from "../mesh/geometry.js";
import { describeEntity } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { ridgeKey } from "../mesh/select/parts.js";
import { sharesScheme } from "../space/frames.js";
import { type Functionals, interpolate, ownScheme, type Scheme, traceScheme } from "../space/interpolate.js";
import { projectionScheme } from "../space/local-projection.js";
import type { Space } from "../space/space.js";
import { assignedEntities } from "./assigned-entities.js";
import { Binding, evaluatePoints, type Sources } from "./binding.js";
import type { Discretisation } from "./discretisation.js";
import { cellSet, type EntitySet, facetSet, halfWithin } from "./domain.js";
import { NotFiniteError } from "./not-finite.js";
import { planAtVertices } from "./points/vertices.js";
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
      return mesh.cell.facet.levels.some(
        ({ constant, slope }, ridge) =>
          Math.abs(slope.reduce((level, rate, axis) => level + rate * place[axis], constant)) < 1e-9 &&
          ridges.has(ridgeKey(mesh, facets[position], ridge)),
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

function plan(discretisation: Discretisation, assignment: Assignment): { set: EntitySet; scheme: Scheme } {
  const { mesh, parts } = discretisation;
  const { field, part, source } = assignment;
  const space = discretisation.space(field);
  const entities = assignedEntities(parts, space, assignment);
  if ("cells" in entities) {
    const { cells } = entities;
    return {
      set: cellSet(cells),
      scheme: ownScheme(space, cells, momentDegree(discretisation, space, mesh.cell, cells.length)),
    };
  }
  const { halves, rim } = entities;
  const set = facetSet(mesh, halves);
  const degree = momentDegree(discretisation, space, mesh.cell.facet, halves.length);
  const within = halves.map((half) => halfWithin(mesh, half, space.region));
  if (space.element.transformation)
    return { set, scheme: sharesScheme(space, within, discretisation.shares(assignment), degree) };
  const scheme = space.facets
    ? (part !== undefined && space.element.trace === "none" ? projectionScheme : ownScheme)(space, set.entities, degree)
    : traceScheme(space, within, degree);
  if (!rim) return { set, scheme };
  const onRim = onRidges(space, scheme, set.entities, rim.ridges);
  const missed = set.entities.find((_, position) => onRim.functionals(position).dofs.length === 0);
  if (missed !== undefined) {
    throw new WeakformError(
      `'${parts.descriptors[part as number].source.text}' cuts a coarse facet of '${space.descriptor.name}' between its nodes, on ` +
        `${describeEntity(mesh, missed, true)}; use the rim of the part that it lives on`,
      source.location,
    );
  }
  return { set, scheme: onRim };
}

/** Values that differ by this share of the largest come from a corner, and not from a polygon that follows a curve. */
const CORNER = 0.9;
/** The cosine between two normals of one plane is above this. */
const FLAT = 1 - 1e-9;

/** The values that the facets around each node give it. */
class SharedNodes {
  private readonly nodes = new Map<number, { mean: number; low: number; high: number; positions: number[] }>();

  /** Of the node's values so far, with this one. */
  mean(index: number, value: number, position: number): number {
    const node = this.nodes.get(index) ?? { mean: 0, low: value, high: value, positions: [] as number[] };
    this.nodes.set(index, node);
    [node.low, node.high] = [Math.min(node.low, value), Math.max(node.high, value)];
    return (node.mean += (value - node.mean) / node.positions.push(position));
  }

  /** The position of a facet that has one. On a flat wall, values differ for other reasons, such as a gradient's jump. */
  corner(mesh: Mesh, facets: Int32Array): number | undefined {
    const nodes = [...this.nodes.values()];
    const largest = nodes.reduce((size, { low, high }) => Math.max(size, -low, high), 0);
    const normalAt = (position: number): Float64Array => {
      const normal = new Float64Array(3);
      facetNormal(mesh, facets[position], normal);
      const length = Math.hypot(...normal);
      return normal.map((entry) => entry / length);
    };
    const turns = (positions: readonly number[]): boolean =>
      positions.some((position) => Math.abs(dot(normalAt(position), normalAt(positions[0]))) < FLAT);
    return nodes.find(({ low, high, positions }) => high - low > CORNER * largest && turns(positions))?.positions[0];
  }
}

export class BoundAssignment {
  private readonly binding: Binding<PointKernel>;
  private readonly scheme: Scheme;

  constructor(
    sources: Sources,
    readonly assignment: Assignment,
  ) {
    const { discretisation } = sources;
    const atVertices = assignment.part !== undefined && discretisation.module.parts[assignment.part].kind === "points";
    const { set, scheme } = atVertices ? planAtVertices(sources, assignment) : plan(discretisation, assignment);
    this.scheme = scheme;
    this.binding = new Binding(sources, assignment.kernel, set, scheme.points);
  }

  /** `write` receives indices into the field's own values, and the cell or facet. The sources must be up to date. */
  apply(write: (index: number, value: number, entity: number) => void): void {
    const { binding } = this;
    const { field, blocks, source, readsNormal } = this.assignment;
    const { discretisation } = binding.sources;
    const shared = readsNormal ? new SharedNodes() : undefined;
    const sums = this.scheme.additive ? new Map<number, number>() : undefined;
    const sample = (start: number, end: number): Float64Array => evaluatePoints(binding, start, end);
    interpolate(discretisation.space(field), this.scheme, blocks, sample, (index, value, position) => {
      if (!Number.isFinite(value)) throw new NotFiniteError(source, value, binding.describe(position));
      sums?.set(index, (sums.get(index) ?? 0) + value);
      write(index, sums?.get(index) ?? shared?.mean(index, value, position) ?? value, binding.set.entities[position]);
    });
    const corner = shared?.corner(discretisation.mesh, binding.set.entities);
    if (corner === undefined) return;
    discretisation.options.warn?.(
      `n has two values at a corner of ${binding.describe(corner)}, and so have these data; their mean is taken. ` +
        "To choose, give each side a condition of its own: the later one holds at the corner",
      source.location,
    );
  }
}
