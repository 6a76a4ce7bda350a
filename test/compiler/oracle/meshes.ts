// Small random meshes of every kind of cell, about the origin. The outer vertices move too, so that no two normals are alike.
import { box, createMesh, rectangle } from "../../../dist/cli/index.js";
import { Mesh } from "../../../dist/runtime/mesh/mesh.js";
import { seededRandom } from "../../support/meshes.js";
import { skewedGrid } from "../../support/products.js";
import { shuffled } from "../support.js";
import type { Bend } from "./geometry.js";
import { Jets } from "./jets.js";

export interface Cells {
  shape: string;
  dimension: number;
  isProduct: boolean;
  order: number;
  /** Which cells are no affine image of the reference cell. "some" are those where x[0] > 0. */
  bent: "none" | "some" | "all";
}

const DIMENSIONS = { interval: 1, triangle: 2, quadrilateral: 2, tetrahedron: 3, hexahedron: 3 };

export const cellsOf = (shape: string, order = 1, bent: Cells["bent"] = "none"): Cells => ({
  shape,
  dimension: DIMENSIONS[shape],
  isProduct: shape === "quadrilateral" || shape === "hexahedron",
  order,
  bent,
});

/** A mesh statement that says what the cells are. */
export function meshStatement({ shape, dimension, isProduct, order }: Cells): string {
  if (order === 1) return `cell ${shape}\n`;
  const grid = ["interval(0, 1", "rectangle([0, 0], [1, 1]", "box([0, 0, 0], [1, 1, 1]"][dimension - 1];
  return `same(p) = p\nmesh mapped(${grid}, cells=1${isProduct ? `, shape=${shape}` : ""}), same, order=${order})\n`;
}

/** On each cell it is a polynomial of the cells' order, so they follow it exactly. */
function bendOf({ order, bent }: Cells): Bend {
  return (point, jets, corners) =>
    bent === "some" && corners.every(([x]) => x <= 0)
      ? point
      : point.map((entry, axis) => {
          const across = jets.add(point[(axis + 1) % point.length], jets.linear(0.3 - 0.2 * axis));
          return jets.add(entry, jets.multiply(point[0], jets.power(across, order - 1)), 0.2 / order);
        });
}

function tidyMesh({ dimension, isProduct }: Cells, seed: number) {
  if (dimension === 1) return createMesh(1, [0.5, -1, 0, 1, -0.5], [2, 0, 1, 4, 0, 3, 4, 2]);
  if (!isProduct)
    return shuffled(
      dimension === 2 ? rectangle([-1, -1], [1, 1], 2) : box([-1, -0.6, -0.5], [1, 0.7, 0.6], [2, 1, 1]),
      seed,
    );
  const { data, coordinates } = skewedGrid(dimension, 2, seed, 0);
  return new Mesh({ ...data, coordinates: coordinates.map((value) => 2 * value - 1) });
}

export function randomMesh(cells: Cells, seed: number): { mesh: Mesh; bend?: Bend } {
  const { dimension, isProduct, order, bent } = cells;
  const tidy = tidyMesh(cells, seed);
  const random = seededRandom(seed);
  const coordinates = tidy.coordinates.map((value, slot) => {
    const x = tidy.coordinates[slot - (slot % dimension)];
    const stays = (bent === "some" && x <= 0) || (bent === "none" && isProduct);
    return value + 0.1 * (slot % dimension) * x + (stays ? 0 : 0.25 * (random() - 0.5));
  });
  const data = { dimension, isProduct, cells: tidy.cells, coordinates };
  if (order === 1) return { mesh: new Mesh(data) };
  const [bend, jets] = [bendOf(cells), Jets.of(dimension, 0)];
  const map = (points: Float64Array) =>
    points.map((_, slot) => {
      const point = [...points.subarray(slot - (slot % dimension)).slice(0, dimension)];
      return bend(jets.variablesAt(point), jets, [point])[slot % dimension][0];
    });
  return { mesh: new Mesh({ ...data, coordinates: map(coordinates), order, preimage: { coordinates, map } }), bend };
}
