// Fields as programs see them, and the ways of giving a coefficient its value.
import { momentDegree } from "../assembly/assignment.js";
import { firstNotFinite } from "../assembly/not-finite.js";
import type { State } from "../assembly/state.js";
import { WeakformError } from "../errors.js";
import type { Mesh } from "../mesh/mesh.js";
import { type DiscreteField, toBlocks, toComponents } from "../space/evaluate.js";
import type { Space } from "../space/space.js";
import {
  describePoint,
  evaluateAt,
  fillSpace,
  nestedSampler,
  type Sampler,
  towardsCentroids,
} from "../space/transfer.js";

/** A list of points, each with one coordinate per dimension. */
export type Points = readonly ArrayLike<number>[];

export function flattenPoints(points: Points, dimension: number): Float64Array {
  const flat = new Float64Array(points.length * dimension);
  points.forEach((point, position) => {
    if (point?.length !== dimension || !Array.from(point).every(Number.isFinite)) {
      throw new WeakformError(
        `point ${position} must be ${dimension} finite coordinates, as in [${new Array(dimension).fill(0.5).join(", ")}]`,
      );
    }
    flat.set(point, position * dimension);
  });
  return flat;
}

/** A finite element function. It is a copy: solving again does not change it. */
export class Field {
  readonly name: string;
  /** [] for a scalar, [n] for a vector, [n, n] for a tensor. */
  readonly shape: readonly number[];
  readonly mesh: Mesh;
  /** Its degrees of freedom. */
  readonly values: Float64Array;

  /** @internal */
  constructor(
    /** @internal */
    readonly discrete: DiscreteField,
  ) {
    const { descriptor, mesh } = discrete.space;
    [this.name, this.shape, this.mesh, this.values] = [descriptor.name, descriptor.space.shape, mesh, discrete.values];
  }

  /** The components at each point, one point after another; a tensor row by row. */
  evaluate(points: Points): Float64Array {
    return toComponents(this.discrete.space, evaluateAt(this.discrete, flattenPoints(points, this.mesh.dimension)));
  }
}

export type Components = number | readonly number[] | readonly (readonly number[])[];

/** A field, a function of the position, a constant, or the degrees of freedom themselves. */
export type CoefficientValue = Field | ((x: readonly number[]) => Components) | Components | Float64Array;

function functionSampler(space: Space, valueAt: (x: readonly number[]) => Components): Sampler {
  const { dimension } = space.mesh;
  const {
    name,
    space: { shape },
  } = space.descriptor;
  const width = shape.reduce((product, extent) => product * extent, 1);
  return (points, entities) => {
    const values = new Float64Array(entities.length * width);
    for (let point = 0; point < entities.length; point++) {
      const given = valueAt(Array.from(points.subarray(point * dimension, (point + 1) * dimension)));
      const components = given === 0 ? new Array<number>(width).fill(0) : [given].flat(2);
      if (components.length !== width || !components.every(Number.isFinite)) {
        const expected = width === 1 ? "one finite number" : `${width} finite numbers`;
        throw new WeakformError(
          `the coefficient '${name}' needs ${expected}, but is ${String(given)} at ${describePoint(points, point, dimension)}`,
        );
      }
      values.set(components, point * width);
    }
    return toBlocks(space, values);
  };
}

/** Clear of the rounding of coordinates, and too short a way to matter where the meshes do not match. */
const INTO_THE_CELL = 1e-6;

function fieldSampler(space: Space, { discrete, name, shape, mesh }: Field): Sampler {
  const target = space.descriptor;
  if (shape.join() !== target.space.shape.join()) {
    throw new WeakformError(
      `the coefficient '${target.name}' has the shape [${target.space.shape.join(", ")}], but '${name}' has [${shape.join(", ")}]`,
    );
  }
  const { region, facets } = discrete.space;
  const covers =
    !facets && !space.facets && (!region || region.every((inside, cell) => inside >= (space.region?.[cell] ?? 1)));
  const sampler: Sampler =
    mesh.cells === space.mesh.cells && covers
      ? nestedSampler(discrete, space)
      : (points, entities) => evaluateAt(discrete, points, towardsCentroids(space, points, entities, INTO_THE_CELL));
  return (points, entities) => toBlocks(space, toComponents(discrete.space, sampler(points, entities)));
}

function isSameSpace(first: Space, second: Space): boolean {
  const same = (a?: Int32Array, b?: Int32Array): boolean =>
    a === b || (a?.length === b?.length && !!a?.every((value, index) => value === b?.[index]));
  const [one, other] = [first, second].map(({ descriptor }) =>
    JSON.stringify([descriptor.space, descriptor.coarsened]),
  );
  return (
    first.mesh.cells === second.mesh.cells &&
    one === other &&
    same(first.nodes, second.nodes) &&
    same(first.facets?.halves, second.facets?.halves)
  );
}

export function assignCoefficient(state: State, index: number, value: CoefficientValue): void {
  const { discretisation } = state;
  const space = discretisation.space(index);
  const direct = value instanceof Field && isSameSpace(space, value.discrete.space) ? value.values : value;
  const values = direct instanceof Float64Array ? direct : new Float64Array(space.size);
  if (!(direct instanceof Float64Array)) {
    const sampler =
      direct instanceof Field
        ? fieldSampler(space, direct)
        : functionSampler(space, typeof direct === "function" ? direct : () => direct);
    fillSpace(
      space,
      values,
      momentDegree(discretisation, space, space.element.cell, space.nodes.length / space.element.size),
      sampler,
    );
  }
  if (values.length !== space.size || firstNotFinite(values) >= 0) {
    throw new WeakformError(`the coefficient '${space.descriptor.name}' needs ${space.size} finite degrees of freedom`);
  }
  state.values(index).set(values);
  state.changed(index);
}
