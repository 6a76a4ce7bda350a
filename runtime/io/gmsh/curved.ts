// The geometry of curved elements, at the nodes of the mesh's cells. A cell is an element, or a simplex cut from one.
import { mapPoints } from "../../element/cell.js";
import { coordinateElement } from "../../element/space-tree.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { ElementShape, ElementType } from "./element-types.js";

type Term = readonly [node: number, weight: number];

/** The weight of each corner at a point of the straight element. */
function cornerWeights({ name, corners, dimension }: ElementShape, point: readonly number[]): number[] {
  if (name === "pyramid") {
    const rest = 1 - point[2];
    const hat = (corner: readonly number[], axis: number): number => (corner[axis] ? point[axis] : rest - point[axis]);
    return corners.map((corner) => (corner[2] ? point[2] : rest > 0 ? (hat(corner, 0) * hat(corner, 1)) / rest : 0));
  }
  // The first axes span a simplex, and the others are factors of a product.
  const joint = name === "prism" ? 2 : corners.length === dimension + 1 ? dimension : 1;
  const remainder = point.slice(0, joint).reduce((left, value) => left - value, 1);
  return corners.map((corner) => {
    const base = corner.slice(0, joint).includes(1) ? point[corner.indexOf(1)] : remainder;
    return corner.reduce(
      (weight, end, axis) => (axis < joint ? weight : weight * (end ? point[axis] : 1 - point[axis])),
      base,
    );
  });
}

/** The nodes whose weighted sum is the image of a point: its own node, or else those of the edges, blended. */
function termsAt({ shape, order, nodes }: ElementType, point: readonly number[]): Term[] {
  const own = nodes.findIndex((node) => node.every((steps, axis) => Math.abs(steps - order * point[axis]) < 1e-9));
  if (own >= 0) return [[own, 1]];
  const hats = cornerWeights(shape, point).map((hat) => (hat < 1e-9 ? 0 : hat));
  const weights = nodes.map((_, node) => hats[node] ?? 0);
  const power = shape.name === "tetrahedron" || hats.filter(Boolean).length === 3 ? 2 : 1;
  shape.edges.forEach(([start, end], edge) => {
    if (hats[start] === 0 || hats[end] === 0) return;
    const [blend, along] = [(hats[start] + hats[end]) ** power, hats[end] / (hats[start] + hats[end])];
    for (let step = 1; step < order; step++) {
      let weight = blend;
      for (let other = 0; other <= order; other++)
        if (other !== step) weight *= (order * along - other) / (step - other);
      weights[shape.corners.length + edge * (order - 1) + step - 1] += weight;
      weights[start] -= weight * (1 - step / order);
      weights[end] -= (weight * step) / order;
    }
  });
  return [...weights.entries()].filter(([, weight]) => weight !== 0);
}

/** Terms that take out a plane quadrilateral's twist, which would bend the diagonal that it is cut along. */
function untwisting(
  shape: ElementShape,
  corners: readonly number[],
  point: readonly number[],
  [s, t]: readonly number[],
): Term[] {
  const twisted = cornerWeights(shape, point).map((weight, corner): Term => [corner, -weight]);
  return [...twisted, ...[1 - s - t, s, t].map((weight, vertex): Term => [corners[vertex], weight])];
}

export interface CellElement {
  readonly type: ElementType;
  /** The element's nodes, as indices of `points`. */
  readonly nodes: readonly number[];
  /** For each vertex of the cell, which corner of the element it is. */
  readonly corners: readonly number[];
}

/** `[cell][node][axis]`, at the nodes of the coordinate element. */
export function nodePositions(
  mesh: Mesh,
  order: number,
  points: Float64Array,
  elementOf: (cell: number) => CellElement,
): Float64Array {
  const { dimension, cellCount } = mesh;
  const lattice = coordinateElement(mesh.cell, order).interpolation(order).points;
  const known = new Map<string, Term[][]>();
  const positions = new Float64Array(cellCount * lattice.length);
  for (let cell = 0, slot = 0; cell < cellCount; cell++) {
    const { type, nodes, corners } = elementOf(cell);
    const key = `${type.number} ${corners.join("")}`;
    if (!known.has(key)) {
      const inElement = [
        ...mapPoints(
          mesh.cell,
          corners.flatMap((corner) => type.shape.corners[corner]),
          lattice,
        ),
      ];
      const isCutInPlane = dimension === 2 && corners.length < type.shape.corners.length;
      const termsOf = (_: unknown, node: number): Term[] => {
        const [point, own] = [inElement, [...lattice]].map((all) =>
          all.slice(node * dimension, (node + 1) * dimension),
        );
        return [...termsAt(type, point), ...(isCutInPlane ? untwisting(type.shape, corners, point, own) : [])];
      };
      known.set(key, Array.from({ length: lattice.length / dimension }, termsOf));
    }
    for (const terms of known.get(key)!) {
      for (let axis = 0; axis < dimension; axis++, slot++)
        for (const [node, weight] of terms) positions[slot] += weight * points[nodes[node] * dimension + axis];
    }
  }
  return positions;
}
