// The nodes that give each cell its shape. A cell is bent if they are no affine image of the reference cell's.
import { embedPoints } from "../../element/cell.js";
import type { ReferenceElement } from "../../element/element.js";
import { coordinateElement } from "../../element/space-tree.js";
import { newDoubles, newInts } from "../../linalg/allocation.js";
import { numberNodes } from "../../space/numbering.js";
import type { Mesh } from "../mesh.js";
import { placeOf } from "../topology.js";

export interface ShapeNodes {
  readonly element: ReferenceElement;
  readonly coordinates: Float64Array;
  /** `[cell][node]`, the vertices first. */
  readonly cells: Int32Array;
  /** 1 for each cell that is bent. Absent for straight simplices. */
  readonly bent?: Uint8Array;
}

const nodesOf = (element: ReferenceElement): Float64Array => element.interpolation(element.degree).points;

/** The nodes of the element's first facets move onto the curve, and the inner one of a cubic as a parabola moves it. */
function followCurves(mesh: Mesh, { element, coordinates, cells }: ShapeNodes): void {
  const { size, degree, cell } = element;
  const moved = new Map<number, readonly number[]>();
  const endsOf = (half: number): Float64Array[] =>
    cell.entities[1][half % 3].map((corner) =>
      coordinates.subarray(2 * cells[Math.floor(half / 3) * size + corner]).slice(0, 2),
    );
  const move = (half: number, to: (t: number) => readonly number[]): void => {
    const first = Math.floor(half / 3) * size + 3 + (half % 3) * (degree - 1);
    for (let step = 1; step < degree; step++) moved.set(cells[first + step - 1], to(step / degree));
  };
  const { curves = [] } = mesh.data;
  for (const { bulgeBeside } of curves) {
    for (let half = 0; bulgeBeside && half < 3 * mesh.cellCount; half++) {
      const [a, b] = endsOf(half);
      const bulge = bulgeBeside(a, b);
      if (bulge) move(half, (t) => bulge.map((step, axis) => a[axis] + t * (b[axis] - a[axis] + 4 * (1 - t) * step)));
    }
  }
  for (const { label, between } of curves) {
    for (const half of mesh.labels.facets.get(label) ?? []) {
      const [a, b] = endsOf(half);
      move(half, (t) => between(a, b, t));
    }
  }
  for (let first = 0; degree === 3 && moved.size > 0 && first < cells.length; first += size) {
    for (const node of cells.subarray(first + 3, first + size - 1))
      moved
        .get(node)
        ?.forEach(
          (value, axis) =>
            (coordinates[2 * cells[first + size - 1] + axis] += (value - coordinates[2 * node + axis]) / 4),
        );
  }
  for (const [node, position] of moved) coordinates.set(position, 2 * node);
}

function raise(mesh: Mesh, element: ReferenceElement): ShapeNodes {
  const { dimension, cellCount, open, data } = mesh;
  const { size } = element;
  const corners = mesh.cell.vertexCount;
  const { nodes: cells, nodeCount } = numberNodes(element, mesh.cells, (own) => open.entities(own));
  const hats = coordinateElement(mesh.cell).tabulate(nodesOf(element));
  const vertices = data.preimage?.coordinates ?? mesh.coordinates;
  const coordinates = newDoubles(nodeCount * dimension);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let node = 0; node < size; node++) {
      for (let axis = 0; axis < dimension; axis++) {
        // Differences from a vertex of the node's own entity keep a coordinate exact where that entity's vertices share it.
        let [origin, shift] = [NaN, 0];
        for (let corner = 0; corner < corners; corner++) {
          if (hats[node * corners + corner] < 1e-9) continue;
          const value = vertices[mesh.cells[cell * corners + corner] * dimension + axis];
          if (Number.isNaN(origin)) origin = value;
          shift += hats[node * corners + corner] * (value - origin);
        }
        coordinates[cells[cell * size + node] * dimension + axis] = origin + shift;
      }
    }
  }
  followCurves(mesh, { element, coordinates, cells });
  return { element, coordinates: data.preimage?.map(coordinates) ?? coordinates, cells };
}

/** Rounding bends no cell. */
function findBent({ element, coordinates: x, cells }: ShapeNodes): Uint8Array {
  const { size, dimension, cell } = element;
  const reference = nodesOf(element);
  return new Uint8Array(cells.length / size).map((_, row) => {
    const origin = cells[row * size] * dimension;
    let [bend, magnitude] = [0, 0];
    for (let node = 0; node < size; node++) {
      for (let axis = 0; axis < dimension; axis++) {
        const value = x[cells[row * size + node] * dimension + axis];
        let rest = value - x[origin + axis];
        for (let along = 0; along < dimension; along++)
          rest -=
            reference[node * dimension + along] *
            (x[cells[row * size + cell.axes[along]] * dimension + axis] - x[origin + axis]);
        bend = Math.max(bend, Math.abs(rest));
        magnitude = Math.max(magnitude, Math.abs(value));
      }
    }
    return Number(bend > 32 * Number.EPSILON * magnitude);
  });
}

/** Keyed by the coordinates, which a mesh shares with its relabelled copies. */
const known = new WeakMap<Float64Array, { readonly cells: Int32Array; readonly nodes: ShapeNodes }>();

export function shapeNodes(mesh: Mesh): ShapeNodes {
  const { coordinates, cells, cell, data } = mesh;
  const element = coordinateElement(cell, data.order);
  if (!data.order && !cell.isProduct) return { element, coordinates, cells };
  const entry = known.get(coordinates);
  if (entry?.cells === cells && entry.nodes.element === element) return entry.nodes;
  const plain = data.order ? raise(mesh, element) : { element, coordinates, cells };
  const nodes = { ...plain, bent: findBent(plain) };
  known.set(coordinates, { cells, nodes });
  return nodes;
}

const facetTables = new WeakMap<ReferenceElement, Int32Array[]>();

/** For each place of a facet, which of the cell's nodes are the facet's, in the facet's own order. */
export function nodesOfPlaces(element: ReferenceElement): Int32Array[] {
  const { cell, degree, dimension } = element;
  if (!facetTables.has(element)) {
    const keys = (points: Float64Array): string[] =>
      Array.from({ length: points.length / dimension }, (_, node) =>
        points
          .subarray(node * dimension, (node + 1) * dimension)
          .map((value) => Math.round(value * degree) + 0)
          .join(),
      );
    const [all, own] = [keys(nodesOf(element)), nodesOf(coordinateElement(cell.facet, degree))];
    const find = (place: readonly number[]): Int32Array =>
      Int32Array.from(keys(embedPoints(cell, place, own)), (key) => all.indexOf(key));
    facetTables.set(element, cell.places.map(find));
  }
  return facetTables.get(element) as Int32Array[];
}

/** The nodes of each half-facet, as its own cell has them. */
export function nodesOfHalves(mesh: Mesh, halves: Int32Array): Int32Array {
  const { element, cells } = shapeNodes(mesh);
  const places = nodesOfPlaces(element);
  const width = places[0].length;
  const nodes = newInts(halves.length * width);
  halves.forEach((half, position) => {
    const [first, place] = [Math.floor(half / mesh.cell.facetCount) * element.size, places[placeOf(mesh, half)]];
    for (let node = 0; node < width; node++) nodes[position * width + node] = cells[first + place[node]];
  });
  return nodes;
}
