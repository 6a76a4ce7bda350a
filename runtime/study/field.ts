// Fields as programs see them, and the ways of giving a coefficient its value.
import { momentDegree } from "../assembly/assignment.js";
import type { Discretisation } from "../assembly/discretisation.js";
import type { State } from "../assembly/state.js";
import { WeakformError } from "../errors.js";
import { firstNotFinite } from "../linalg/vectors.js";
import type { Mesh } from "../mesh/mesh.js";
import { interleave, isComplex, realFields, spaceOfPart } from "../space/complex.js";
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
  readonly complex: boolean;
  /** Its degrees of freedom; of a complex field, the real and the imaginary part of each. */
  readonly values: Float64Array;

  /** @internal */
  constructor(
    /** @internal */
    readonly discrete: DiscreteField,
  ) {
    const { descriptor, mesh } = discrete.space;
    [this.name, this.shape, this.mesh, this.values] = [descriptor.name, descriptor.space.shape, mesh, discrete.values];
    this.complex = isComplex(discrete.space);
  }

  /** The components at each point, one point after another; a tensor row by row, and a complex number as a pair. */
  evaluate(points: Points): Float64Array {
    const flat = flattenPoints(points, this.mesh.dimension);
    return interleave(realFields(this.discrete).map((part) => toComponents(part.space, evaluateAt(part, flat))));
  }
}

export type Components = number | readonly number[] | readonly (readonly number[])[];

/** A field, a function of the position, a constant, or the degrees of freedom themselves. */
type WholeValue = Field | ((x: readonly number[]) => Components) | Components | Float64Array;

/** A complex coefficient may be given its two parts. */
export type CoefficientValue = WholeValue | { readonly real: WholeValue; readonly imag: WholeValue };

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
    first.frames === second.frames &&
    same(first.nodes, second.nodes) &&
    same(first.facets?.halves, second.facets?.halves)
  );
}

/** Undefined for a real value, and for degrees of freedom. */
function twoParts(value: CoefficientValue): readonly WholeValue[] | undefined {
  if (value instanceof Field)
    return value.complex ? realFields(value.discrete).map((part) => new Field(part)) : undefined;
  return typeof value === "object" && value !== null && "imag" in value ? [value.real, value.imag] : undefined;
}

function degreesOfFreedom(discretisation: Discretisation, space: Space, given: CoefficientValue): Float64Array {
  const parts = twoParts(given);
  const value = given as WholeValue;
  if (isComplex(space) && !(value instanceof Float64Array)) {
    return interleave(
      (parts ?? [value, 0]).map((part, imaginary) =>
        degreesOfFreedom(discretisation, spaceOfPart(space, imaginary ? "imag" : "real"), part),
      ),
    );
  }
  if (parts)
    throw new WeakformError(`the coefficient '${space.descriptor.name}' is real, but is given a complex value`);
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
  return values;
}

export function assignCoefficient(state: State, index: number, value: CoefficientValue): void {
  const { discretisation } = state;
  const values = degreesOfFreedom(discretisation, discretisation.space(index), value);
  state.values(index).set(values);
  state.changed(index);
}

/** Gives an unknown its values in another state of the same module. A mesh that has only moved keeps the coefficients. */
export function assignUnknown(state: State, source: State, index: number): void {
  const { discretisation } = state;
  const [from, to] = [source.field(index), state.field(index)];
  const [cells, others] = [from, to].map(({ space }) => space.mesh.cells);
  const alike = cells.length === others.length && cells.every((vertex, entry) => vertex === others[entry]);
  const copies = from.values.length === to.values.length && (alike || to.space.element.global);
  to.values.set(copies ? from.values : degreesOfFreedom(discretisation, to.space, new Field(from)));
}
