// The affine map from the reference simplex onto one cell or facet at a time.
import type { ReferenceCell } from "../element/cell.js";
import type { Mapping } from "../element/element.js";
import type { Mesh } from "./mesh.js";

export class AffineMap {
  private readonly dimension: number;
  private readonly ownDimension: number;
  private readonly connectivity: Int32Array;
  private readonly origin = new Float64Array(3);
  /** Row by row, padded to 3 by 3 with the identity. */
  private readonly jacobian = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  private readonly inverse = new Float64Array(9);
  private determinant = 1;
  private entity = -1;

  constructor(
    private readonly mesh: Mesh,
    onFacets = false,
  ) {
    this.dimension = mesh.dimension;
    this.ownDimension = mesh.dimension - Number(onFacets);
    this.connectivity = onFacets ? mesh.facets.vertices : mesh.cells;
  }

  moveTo(entity: number): this {
    if (entity === this.entity) return this;
    this.entity = entity;
    const { dimension, ownDimension, connectivity, origin, jacobian, inverse } = this;
    const { coordinates } = this.mesh;
    const first = entity * (ownDimension + 1);
    for (let axis = 0; axis < dimension; axis++) {
      origin[axis] = coordinates[connectivity[first] * dimension + axis];
      for (let edge = 0; edge < ownDimension; edge++) {
        jacobian[3 * axis + edge] = coordinates[connectivity[first + edge + 1] * dimension + axis] - origin[axis];
      }
    }
    if (ownDimension < dimension) return this;
    for (let row = 0; row < 3; row++) {
      const b = 3 * ((row + 1) % 3);
      const c = 3 * ((row + 2) % 3);
      inverse[row] = jacobian[b + 1] * jacobian[c + 2] - jacobian[b + 2] * jacobian[c + 1];
      inverse[3 + row] = jacobian[b + 2] * jacobian[c] - jacobian[b] * jacobian[c + 2];
      inverse[6 + row] = jacobian[b] * jacobian[c + 1] - jacobian[b + 1] * jacobian[c];
    }
    this.determinant = jacobian[0] * inverse[0] + jacobian[1] * inverse[3] + jacobian[2] * inverse[6];
    for (let entry = 0; entry < 9; entry++) inverse[entry] /= this.determinant;
    return this;
  }

  toPhysical(reference: Float64Array, point: number, physical: Float64Array, place: number): void {
    const { dimension, ownDimension, jacobian } = this;
    for (let axis = 0; axis < dimension; axis++) {
      let shift = 0;
      for (let edge = 0; edge < ownDimension; edge++)
        shift += jacobian[3 * axis + edge] * reference[point * ownDimension + edge];
      physical[place * dimension + axis] = this.origin[axis] + shift;
    }
  }

  /** For cells only. */
  toReference(physical: Float64Array, point: number, reference: Float64Array, place: number): void {
    const { dimension, inverse, origin } = this;
    for (let edge = 0; edge < dimension; edge++) {
      let sum = 0;
      for (let axis = 0; axis < dimension; axis++)
        sum += inverse[3 * edge + axis] * (physical[point * dimension + axis] - origin[axis]);
      reference[place * dimension + edge] = sum;
    }
  }

  /** Each physical axis, as a vector on the reference cell. */
  referenceAxes(): number[][] {
    const { dimension: length, inverse } = this;
    return Array.from({ length }, (_, axis) => Array.from({ length }, (_, edge) => inverse[3 * edge + axis]));
  }

  /** The Piola map of the vector or tensor at `values[at]`, in place. */
  pushForward(mapping: Mapping, values: Float64Array, at: number): void {
    if (mapping !== "identity") this.piola(mapping, true, values, at);
  }

  pullBack(mapping: Mapping, values: Float64Array, at: number): void {
    if (mapping !== "identity") this.piola(mapping, false, values, at);
  }

  private piola(mapping: Mapping, forward: boolean, values: Float64Array, at: number): void {
    const { dimension } = this;
    const covariant = mapping === "covariant" || mapping === "doubleCovariant";
    if (mapping === "covariant" || mapping === "contravariant")
      return this.transform(covariant, forward, values, at, 1);
    for (let row = 0; row < dimension; row++) this.transform(covariant, forward, values, at + row * dimension, 1);
    for (let column = 0; column < dimension; column++)
      this.transform(covariant, forward, values, at + column, dimension);
  }

  /** Of the vector whose components lie `stride` apart. */
  private transform(covariant: boolean, forward: boolean, values: Float64Array, at: number, stride: number): void {
    const matrix = covariant === forward ? this.inverse : this.jacobian;
    const factor = covariant ? 1 : forward ? 1 / this.determinant : this.determinant;
    const rowStep = covariant ? 1 : 3;
    const columnStep = covariant ? 3 : 1;
    const x = values[at];
    const y = values[at + stride];
    const z = this.dimension === 3 ? values[at + 2 * stride] : 0;
    for (let row = 0; row < this.dimension; row++) {
      const first = row * rowStep;
      values[at + row * stride] =
        factor * (matrix[first] * x + matrix[first + columnStep] * y + matrix[first + 2 * columnStep] * z);
    }
  }
}

/** The reference cell of a mesh's cells, or of its facets. */
export const ownCell = (mesh: Mesh, onFacets: boolean): ReferenceCell => (onFacets ? mesh.cell.facet : mesh.cell);

/** Names a cell or facet for a message. */
export function describeEntity(mesh: Mesh, entity: number, onFacets: boolean): string {
  const centroid = new Float64Array(mesh.dimension);
  new AffineMap(mesh, onFacets).moveTo(entity).toPhysical(ownCell(mesh, onFacets).centroid, 0, centroid, 0);
  const cell = onFacets ? Math.floor(mesh.facets.halves[2 * entity] / mesh.cell.facetCount) : entity;
  const name = mesh.data.cellTags ? `cell ${mesh.data.cellTags[cell]} of the mesh file` : `cell ${cell}`;
  return `${onFacets ? "a facet of " : ""}${name}, at (${[...centroid].map((value) => Number(value.toPrecision(6))).join(", ")})`;
}
