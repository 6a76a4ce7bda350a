// Meshes of quadrilaterals and hexahedra that favour no numbering.
import { createMesh } from "../../dist/runtime/index.js";
import { seededRandom } from "./meshes.js";

const ROUND = [0, 1, 3, 2, 4, 5, 7, 6];

function shuffled(count, random) {
  const order = [...Array(count).keys()];
  for (let last = count - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}

/** The unit square or cube. Inner vertices move by up to `skew` of a cell; `seed` decides every numbering, and nothing else. */
export function skewedGrid(dimension, count, seed, skew = 0.2) {
  const [moves, random] = [seededRandom(99), seededRandom(seed)];
  const axes = [...Array(dimension).keys()];
  const digits = (number, base) => axes.map((axis) => Math.floor(number / base ** axis) % base);
  const numbers = shuffled((count + 1) ** dimension, random);
  const points = [];
  numbers.forEach((number, vertex) => {
    points[number] = digits(vertex, count + 1).map(
      (line) => (line + (line % count ? skew * (2 * moves() - 1) : 0)) / count,
    );
  });
  const cells = shuffled(count ** dimension, random).flatMap((cell) => {
    const [order, flips] = [shuffled(dimension, random), axes.map(() => Number(random() < 0.5))];
    return ROUND.slice(0, 2 ** dimension).map((corner) => {
      const lines = digits(cell, count).map((line, axis) => line + (((corner >> order[axis]) & 1) ^ flips[axis]));
      return numbers[lines.reduce((vertex, line, axis) => vertex + line * (count + 1) ** axis, 0)];
    });
  });
  return createMesh(dimension, points.flat(), cells, { shape: dimension === 2 ? "quadrilateral" : "hexahedron" });
}
