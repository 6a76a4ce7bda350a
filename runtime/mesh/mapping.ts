// The map from the reference cell onto one cell or facet at a time: an affine one, plus the bends of a bent cell.
import type { ReferenceCell } from "../element/cell.js";
import type { Mapping } from "../element/element.js";
import { NodalBasis } from "../element/polynomials/nodal.js";
import { coordinateElement } from "../element/space-tree.js";
import { nodesOfPlaces, type ShapeNodes, shapeNodes } from "./curved/nodes.js";
import type { Mesh } from "./mesh.js";
import { placeOf } from "./topology.js";

const MOST_NEWTON_STEPS = 30;

export class CellMap {
  /** Of the present entity, at the last point that was given. For a facet it is the ratio of measures. */
  determinant = 1;
  /** `[reference axis][physical axis]`, three to a row. */
  readonly inverse = new Float64Array(9);
  isBent = false;
  private readonly dimension: number;
  private readonly cell: ReferenceCell;
  private readonly shape: ShapeNodes;
  private readonly basis?: NodalBasis;
  private readonly places?: readonly Int32Array[];
  private readonly origin = new Float64Array(3);
  /** Row by row, padded to 3 by 3 with the identity: of the affine part, and of the whole. */
  private readonly edges = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  private jacobian: Float64Array = this.edges;
  private readonly varying = this.edges.slice();
  /** `[node][axis]`: how far each node is from where the affine part puts it. */
  private readonly bends: Float64Array;
  private readonly image = new Float64Array(3);
  private entity = -1;

  constructor(
    private readonly mesh: Mesh,
    onFacets = false,
  ) {
    this.dimension = mesh.dimension;
    this.cell = ownCell(mesh, onFacets);
    const { element, bent } = (this.shape = shapeNodes(mesh));
    this.basis = bent && new NodalBasis(coordinateElement(this.cell, element.degree));
    this.places = onFacets ? nodesOfPlaces(element) : undefined;
    this.bends = new Float64Array(3 * element.size);
  }

  moveTo(entity: number): this {
    if (entity === this.entity) return this;
    this.entity = entity;
    const { mesh, dimension, origin, edges, places, basis, bends } = this;
    const { axes } = this.cell;
    const { coordinates, cells, element, bent } = this.shape;
    const half = places ? mesh.facets.halves[2 * entity] : 0;
    const cell = places ? Math.floor(half / mesh.cell.facetCount) : entity;
    const place = places?.[placeOf(mesh, half)];
    const first = cell * element.size;
    this.isBent = bent?.[cell] === 1;
    for (let axis = 0; axis < dimension; axis++) {
      origin[axis] = coordinates[cells[first + (place ? place[0] : 0)] * dimension + axis];
      for (let edge = 0; edge < axes.length; edge++) {
        const node = cells[first + (place ? place[axes[edge]] : axes[edge])];
        edges[3 * axis + edge] = coordinates[node * dimension + axis] - origin[axis];
      }
      for (let node = 0; basis && this.isBent && node < basis.values.length; node++) {
        let bend = coordinates[cells[first + (place ? place[node] : node)] * dimension + axis] - origin[axis];
        for (let edge = 0; edge < axes.length; edge++)
          bend -= edges[3 * axis + edge] * basis.nodes[node * axes.length + edge];
        bends[3 * node + axis] = bend;
      }
    }
    this.setJacobian(edges);
    return this;
  }

  private setJacobian(jacobian: Float64Array): void {
    const { inverse } = this;
    this.jacobian = jacobian;
    for (let row = 0; row < 3; row++) {
      const b = 3 * ((row + 1) % 3);
      const c = 3 * ((row + 2) % 3);
      inverse[row] = jacobian[b + 1] * jacobian[c + 2] - jacobian[b + 2] * jacobian[c + 1];
      inverse[3 + row] = jacobian[b + 2] * jacobian[c] - jacobian[b] * jacobian[c + 2];
      inverse[6 + row] = jacobian[b] * jacobian[c + 1] - jacobian[b + 1] * jacobian[c];
    }
    if (this.places) {
      // The missing column's cofactors are the normal.
      const at = 3 * this.cell.dimension;
      this.determinant = Math.sqrt(inverse[at] ** 2 + inverse[at + 1] ** 2 + inverse[at + 2] ** 2);
      return;
    }
    this.determinant = jacobian[0] * inverse[0] + jacobian[1] * inverse[3] + jacobian[2] * inverse[6];
    for (let entry = 0; entry < 9; entry++) inverse[entry] /= this.determinant;
  }

  /** Takes the Jacobian at a reference point, for the Piola maps and the determinant. */
  at(reference: Float64Array, point: number): this {
    const { basis, bends, varying, dimension } = this;
    if (!basis || !this.isBent) return this;
    const own = this.cell.dimension;
    basis.evaluate(reference, point * own);
    for (let axis = 0; axis < dimension; axis++) {
      for (let edge = 0; edge < own; edge++) {
        let sum = this.edges[3 * axis + edge];
        for (let at = 0; at < basis.slopes.length; at += 3) sum += bends[at + axis] * basis.slopes[at + edge];
        varying[3 * axis + edge] = sum;
      }
    }
    this.setJacobian(varying);
    return this;
  }

  /** Straight after `moveTo`: the largest component of a bend, in the reference coordinates of the affine part. */
  largestBend(): number {
    const { bends, inverse } = this;
    let largest = 0;
    for (let at = 0; at < bends.length; at += 3) {
      for (let row = 0; row < 3 * this.dimension; row += 3)
        largest = Math.max(
          largest,
          Math.abs(inverse[row] * bends[at] + inverse[row + 1] * bends[at + 1] + inverse[row + 2] * bends[at + 2]),
        );
    }
    return largest;
  }

  /** The image less the first vertex, once the basis is at the point. */
  private shift(reference: Float64Array, point: number, axis: number): number {
    const { edges, basis, bends } = this;
    const own = this.cell.dimension;
    let shift = 0;
    for (let edge = 0; edge < own; edge++) shift += edges[3 * axis + edge] * reference[point * own + edge];
    for (let node = 0; basis && this.isBent && node < basis.values.length; node++)
      shift += bends[3 * node + axis] * basis.values[node];
    return shift;
  }

  toPhysical(reference: Float64Array, point: number, physical: Float64Array, place: number): void {
    const { dimension } = this;
    if (this.isBent) this.basis?.evaluate(reference, point * this.cell.dimension);
    for (let axis = 0; axis < dimension; axis++)
      physical[place * dimension + axis] = this.origin[axis] + this.shift(reference, point, axis);
  }

  /** For cells only, by Newton's method on a bent one. Returns whether that has converged, as it does near the cell. */
  toReference(physical: Float64Array, point: number, reference: Float64Array, place: number): boolean {
    const { dimension, inverse, origin, image, isBent } = this;
    for (let edge = 0; edge < dimension; edge++)
      reference[place * dimension + edge] = isBent ? this.cell.centroid[edge] : 0;
    for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
      this.at(reference, place);
      for (let axis = 0; axis < dimension; axis++)
        image[axis] =
          physical[point * dimension + axis] - origin[axis] - (isBent ? this.shift(reference, place, axis) : 0);
      let change = 0;
      for (let edge = 0; edge < dimension; edge++) {
        let sum = 0;
        for (let axis = 0; axis < dimension; axis++) sum += inverse[3 * edge + axis] * image[axis];
        reference[place * dimension + edge] += isBent ? Math.max(-0.5, Math.min(sum, 0.5)) : sum;
        change += Math.abs(sum);
      }
      if (!isBent || change < 1e-9) return true;
    }
    return false;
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
    const y = this.dimension > 1 ? values[at + stride] : 0;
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

const measures = new WeakMap<Uint8Array | Float64Array, Float64Array[]>();

/** Of each cell or facet, as it is bent. In 1D a facet is given the mean length of its cells. */
export function trueMeasures(mesh: Mesh, onFacets: boolean): Float64Array {
  const { dimension, cell } = mesh;
  const { bent, element } = shapeNodes(mesh);
  if (dimension === 1 && onFacets) {
    const [lengths, { halves, count }] = [trueMeasures(mesh, false), mesh.facets];
    return new Float64Array(count).map((_, facet) => {
      const [one, other] = halves.subarray(2 * facet);
      return (lengths[one >> 1] + lengths[(other < 0 ? one : other) >> 1]) / 2;
    });
  }
  const key = bent ?? mesh.coordinates;
  if (!measures.has(key)) measures.set(key, []);
  const map = new CellMap(mesh, onFacets);
  const own = ownCell(mesh, onFacets);
  const { points, weights } = own.quadrature(dimension * element.degree + (onFacets ? 8 : -Number(cell.isProduct)));
  const measure = (entity: number): number =>
    map.moveTo(entity).isBent
      ? weights.reduce((sum, weight, point) => sum + weight * Math.abs(map.at(points, point).determinant), 0)
      : own.measure * Math.abs(map.determinant);
  return ((measures.get(key) as Float64Array[])[Number(onFacets)] ??= new Float64Array(
    onFacets ? mesh.facets.count : mesh.cellCount,
  ).map((_, entity) => measure(entity)));
}

/** Names a cell or facet for a message. */
export function describeEntity(mesh: Mesh, entity: number, onFacets: boolean): string {
  const centroid = new Float64Array(mesh.dimension);
  new CellMap(mesh, onFacets).moveTo(entity).toPhysical(ownCell(mesh, onFacets).centroid, 0, centroid, 0);
  const cell = onFacets ? Math.floor(mesh.facets.halves[2 * entity] / mesh.cell.facetCount) : entity;
  const name = mesh.data.cellTags ? `cell ${mesh.data.cellTags[cell]} of the mesh file` : `cell ${cell}`;
  return `${onFacets ? "a facet of " : ""}${name}, at (${[...centroid].map((value) => Number(value.toPrecision(6))).join(", ")})`;
}
