import { expect, test } from "vitest";
import { valuesAtPixels } from "../../report/picture/sampling.js";
import { linearTicks } from "../../report/scales.js";
import { border, cutView, edgesView, planeView, surfaceView, type View } from "../../report/picture/views.js";
import { box, rectangle } from "../../runtime/mesh/generate/generators.js";
import { entitiesWhere, fieldOf, shuffled } from "../support/snapshots.js";

/** The largest difference from a function of the coordinates that the axes give to each pixel. NaN if one is blank. */
function deviation({ canvas, axes }: View, values: Float64Array, exact: (x: number, y: number) => number): number {
  const [across, up] = axes!;
  let largest = 0;
  for (let row = border; row < canvas.height - border; row++) {
    for (let column = border; column < canvas.width - border; column++) {
      const x = across.low + ((column + 0.5 - border) / (canvas.width - 2 * border)) * (across.high - across.low);
      const y = up.high - ((row + 0.5 - border) / (canvas.height - 2 * border)) * (up.high - up.low);
      largest = Math.max(largest, Math.abs(values[row * canvas.width + column] - exact(x, y)));
    }
  }
  return largest;
}

test.for([
  [0, 1],
  [0, 1e-6],
  [1e9, 1e3],
])("each pixel has the value of a cubic at its place, on a domain at %d of size %d", ([origin, size]) => {
  const mesh = shuffled(rectangle([origin, 0], [origin + 2 * size, size], 3));
  const exact = (x: number, y: number) => ((x - origin) / size) ** 2 * (y / size) - y / size;
  const view = planeView(mesh);
  const field = fieldOf(mesh, "u", ([x, y]) => [exact(x, y)], { degree: 3 });
  // Reference coordinates are kept in single precision.
  expect(deviation(view, valuesAtPixels(field, mesh, view.canvas), exact)).toBeLessThan(1e-6);
});

test.for([2, 3])("a cut through %d layers of cells has no gap and the right values", (layers) => {
  const mesh = shuffled(box([0, 0, 0], [3, 1, 2], layers));
  const field = fieldOf(mesh, "u", ([x, y, z]) => [x * y + z * z], { degree: 2 });
  const view = cutView(mesh, field.entities);
  expect(view.cut).toEqual({ axis: 1, position: 0.5 });
  expect(deviation(view, valuesAtPixels(field, mesh, view.canvas), (x, z) => x / 2 + z * z)).toBeLessThan(1e-6);
});

test("a cut meets a region whose middle is empty", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 3);
  const view = cutView(
    mesh,
    entitiesWhere(mesh, "cells", (x) => Math.abs(x[2] - 0.5) > 1 / 6),
  );
  expect(view.canvas.entities.filter((cell) => cell >= 0)).toHaveLength((view.canvas.width - 2 * border) ** 2);
});

test("a surface shows the three near faces of a cube and no other", () => {
  const mesh = shuffled(box([0, 0, 0], [1, 1, 1], 2));
  const field = fieldOf(mesh, "x", (x) => x, { shape: [3] });
  const values = valuesAtPixels(field, mesh, surfaceView(mesh, field.entities).canvas);
  const faces = new Set<number>();
  for (let slot = 0; slot < values.length; slot += 3) {
    if (!Number.isNaN(values[slot])) faces.add([0, 1, 2].findIndex((axis) => Math.abs(values[slot + axis] - 1) < 1e-6));
  }
  expect(faces).toEqual(new Set([0, 1, 2]));
});

test("a field on edges is a full band along them", () => {
  const mesh = shuffled(rectangle([0, 0], [1, 1], 4));
  const entities = entitiesWhere(mesh, "facets", (x) => x[1] === 0.5);
  const { canvas } = edgesView(mesh, entities, planeView(mesh));
  const values = valuesAtPixels(
    fieldOf(mesh, "g", (x) => [x[0] ** 2], { on: "facets", degree: 2, entities }),
    mesh,
    canvas,
  );
  const side = canvas.width - 2 * border;
  const exact = (pixel: number) => (((pixel % canvas.width) + 0.5 - border) / side) ** 2;
  expect(values.filter((value, pixel) => Math.abs(value - exact(pixel)) < 1e-6)).toHaveLength(2 * border * side);
});

test("tick labels tell their values apart at any scale", () => {
  const labels = (low: number, high: number) => linearTicks(low, high, 4).ticks.map((tick) => tick.label);
  expect(labels(-0.3, 0.3)).toEqual(["−0.2", "0", "0.2"]);
  expect(labels(0, 3e-6)).toEqual(["0", "1", "2", "3"]);
  expect(labels(1e6, 1e6 + 1)).toEqual(["1.0000000", "1.0000005", "1.0000010"]);
});
