import { expect, test } from "vitest";
import { border } from "../../report/picture/camera.js";
import { linearBar, spreadOf } from "../../report/picture/colour-bar.js";
import { contourLines } from "../../report/picture/contours.js";
import { deformedBody, magnification } from "../../report/picture/deformed.js";
import { Film } from "../../report/picture/film.js";
import { drawLevel } from "../../report/picture/pictures.js";
import { valuesAtPixels } from "../../report/picture/sampling.js";
import { Stage } from "../../report/picture/stage.js";
import { arrows, streamlines } from "../../report/picture/vectors.js";
import { outerView, type View } from "../../report/picture/views.js";
import { linearTicks } from "../../report/scales.js";
import { box, interval, productGrid, rectangle } from "../../runtime/mesh/generate/generators.js";
import { joinSides } from "../../runtime/mesh/periodic/seams.js";
import { skewedGrid } from "../support/products.js";
import { entitiesWhere, fieldOf, ring, shuffled, snapshotOf } from "../support/snapshots.js";

const square = rectangle([-1, -1], [1, 1], 4);
const planeView = (mesh) => new Stage(mesh).outer();
const captions = (figures) =>
  figures.map(({ source }) =>
    source
      .split("<figcaption>")[1]
      .replace(/<.*?>|\n/g, "")
      .replaceAll("\u00a0", " "),
  );

/** The coordinates that the axes give to a place in the picture. */
function placeOf({ camera: { ranges, width, height } }: View, [column, row]): [number, number] {
  const [across, up] = ranges;
  return [
    across.low + ((column - border) / (width - 2 * border)) * (across.high - across.low),
    up.high - ((row - border) / (height - 2 * border)) * (up.high - up.low),
  ];
}

/** The largest difference from a function of the coordinates, where that gives a value. NaN if such a pixel is blank. */
function deviation(view: View, values: Float64Array, exact: (x: number, y: number) => number | undefined): number {
  const { width, height } = view.canvas;
  let largest = 0;
  for (let row = border; row < height - border; row++) {
    for (let column = border; column < width - border; column++) {
      const value = exact(...placeOf(view, [column + 0.5, row + 0.5]));
      if (value !== undefined) largest = Math.max(largest, Math.abs(values[row * width + column] - value));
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
  expect(deviation(view, valuesAtPixels(field, view.canvas), exact)).toBeLessThan(1e-6);
});

test.for([2, 3])("a cut through %d layers of cells has no gap and the right values", (layers) => {
  const mesh = shuffled(box([0, 0, 0], [3, 1, 2], layers));
  const field = fieldOf(mesh, "u", ([x, y, z]) => [x * y + z * z], { degree: 2 });
  const view = new Stage(mesh).cut();
  expect(view.cuts).toEqual([{ axis: 1, position: 0.5 }]);
  expect(deviation(view, valuesAtPixels(field, view.canvas), (x, z) => x / 2 + z * z)).toBeLessThan(1e-6);
});

test("a cut meets a region whose middle is empty", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 3);
  const view = new Stage(mesh).cut({
    on: "cells",
    entities: entitiesWhere(mesh, "cells", (x) => Math.abs(x[2] - 0.5) > 1 / 6),
  });
  expect(view.canvas.entities.filter((cell) => cell >= 0)).toHaveLength((view.canvas.width - 2 * border) ** 2);
});

test.for([
  shuffled(box([0, 0, 0], [1, 1, 1], 2)),
  skewedGrid(3, 2, 1),
  joinSides(productGrid(3, [0, 0, 0], [1, 1, 1], 3), [true, true, true]),
])("a surface shows the three near faces of a cube and no other (%#)", (mesh) => {
  const field = fieldOf(mesh, "x", (x) => x, { shape: [3] });
  const values = valuesAtPixels(field, planeView(mesh).canvas);
  const faces = new Set<number>();
  for (let slot = 0; slot < values.length; slot += 3) {
    if (!Number.isNaN(values[slot])) faces.add([0, 1, 2].findIndex((axis) => Math.abs(values[slot + axis] - 1) < 1e-6));
  }
  expect(faces).toEqual(new Set([0, 1, 2]));
});

test("a field on edges is a full band along them", () => {
  const mesh = shuffled(rectangle([0, 0], [1, 1], 4));
  const entities = entitiesWhere(mesh, "facets", (x) => x[1] === 0.5);
  const { canvas } = new Stage(mesh).outer({ on: "facets", entities });
  const values = valuesAtPixels(
    fieldOf(mesh, "g", (x) => [x[0] ** 2], { on: "facets", degree: 2, entities }),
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

test.for([2, 3])("skewed product cells in dimension %d are drawn with no gap, right to half a pixel", (dimension) => {
  const mesh = skewedGrid(dimension, 3, 2);
  const field = fieldOf(mesh, "u", ([x, y, z = 0.5]) => [x * y + z], { degree: 2 });
  const view = new Stage(mesh).best(field);
  expect(deviation(view, valuesAtPixels(field, view.canvas), (x, y) => x * y + 0.5)).toBeLessThan(0.5 / 600);
});

test.for([
  rectangle([0, 0], [1, 1], [1, 8]),
  productGrid(2, [0, 0], [1, 1], [1, 8]),
  box([0, 0, 0], [1, 1, 1], [1, 8, 1]),
  productGrid(3, [0, 0, 0], [1, 1, 1], [1, 8, 1]),
])("curved cells fill a ring up to a pixel from its rims, and not its hole (%#)", (unit) => {
  const mesh = ring(unit);
  const field = fieldOf(mesh, "r", ([x, y]) => [Math.hypot(x, y)], { degree: 3 });
  const view = new Stage(mesh).best(field);
  const values = valuesAtPixels(field, view.canvas);
  const pixel = 4 / 600;
  const offRim = (x, y) => Math.abs(Math.hypot(x, y) - 1.5) - 0.5;
  const radius = (x, y) => (offRim(x, y) < -pixel && (x < -pixel || y > pixel) ? Math.hypot(x, y) : undefined);
  expect(deviation(view, values, radius)).toBeLessThan(pixel);
  const drawn = values.map((value) => Number(!Number.isNaN(value)));
  expect(deviation(view, drawn, (x, y) => (offRim(x, y) > pixel ? 0 : undefined))).toBe(0);
});

test("contours lie on their levels, and do not follow the border", () => {
  const view = planeView(square);
  const values = valuesAtPixels(
    fieldOf(square, "u", ([x, y]) => [x * x + y * y], { degree: 2 }),
    view.canvas,
  );
  const radii = (level) =>
    contourLines(values, [level], view)
      .flat()
      .map((point) => Math.hypot(...placeOf(view, point)));
  for (const radius of [0.5, 1.2]) {
    expect(radii(radius ** 2).length).toBeGreaterThan(300);
    expect(Math.max(...radii(radius ** 2).map((found) => Math.abs(found - radius)))).toBeLessThan(1e-4);
  }
});

test("streamlines keep their stream function and arrows their direction, in a stretched picture too", () => {
  for (const height of [1, 0.01]) {
    const mesh = rectangle([-1, -height], [1, height], 2);
    const view = planeView(mesh);
    const values = valuesAtPixels(
      fieldOf(mesh, "u", ([x, y]) => [-y / height, x * height], { shape: [2] }),
      view.canvas,
    );
    const scaled = (point) => placeOf(view, point).map((value, axis) => value / height ** axis);
    const lines = streamlines(view, values, 0).filter(({ length }) => length > 3);
    expect(lines.length).toBeGreaterThan(3);
    for (const line of lines) {
      const radii = line.map((point) => Math.hypot(...scaled(point)));
      expect(Math.max(...radii) - Math.min(...radii)).toBeLessThan(0.02);
    }
    for (const line of [...lines, ...arrows(view, values).filter(({ length }) => length === 2)]) {
      const [[x, y], [nextX, nextY]] = line.map(scaled);
      expect(x * nextY - y * nextX).toBeGreaterThan(0);
    }
  }
});

test("a singular point is cut off the colour bar, but neither a smooth hill nor a lone bump is", () => {
  const { canvas } = planeView(square);
  const barOf = (value) => {
    const radius = (pixel) =>
      Math.hypot((pixel % canvas.width) - 305.5, Math.floor(pixel / canvas.width) - 305.5) / 300;
    return linearBar([spreadOf(Float64Array.from(canvas.entities, (_, pixel) => value(radius(pixel))))]);
  };
  expect(barOf((r) => 1 / r)).toMatchObject({
    high: expect.closeTo(6.4, 0),
    above: expect.closeTo(300 * Math.SQRT2),
    below: undefined,
  });
  expect(barOf(Math.log).below).toBeLessThan(-6);
  for (const width of [0.5, 0.02])
    expect(barOf((r) => Math.exp(-((r / width) ** 2)))).toMatchObject({ high: expect.closeTo(1, 1), above: undefined });
});

test("a long domain fills the width of the page, and one too thin to see says that it is stretched", () => {
  const [long, thin] = [10, 1000].map((length) => drawLevel(snapshotOf(rectangle([0, 0], [length, 1], 1))).fields);
  expect(Number(/width="(.*?)"/.exec(long[0].source)[1])).toBeGreaterThan(1100);
  expect(captions([...long, ...thin])).toEqual(["u", "u, x1 stretched 40 times"]);
});

test.for([true, false])(
  "a displacement moves each point by a round multiple of itself (continuous: %s)",
  (continuous) => {
    const shear = (size) => fieldOf(square, "u", ([, y]) => [size * y, 0], { shape: [2], continuous });
    const inversion = fieldOf(square, "u", ([x]) => [-2 * x, 0], { shape: [2], continuous });
    expect([shear(1e-4), shear(0.5), inversion].map((field) => magnification([field], square))).toEqual([2000, 1, 0.1]);
    const body = deformedBody(shear(1e-4), square, 2000);
    const view = outerView(body, new Stage(square).cameraFor([body]));
    const values = valuesAtPixels(
      fieldOf(square, "x", ([x]) => [x]),
      view.canvas,
    );
    expect(deviation(view, values, (x, y) => (Math.abs(x - 0.2 * y) < 1 ? x - 0.2 * y : undefined))).toBeLessThan(1e-6);
  },
);

test("a vector unknown is shown deformed unless a pressure stands beside it, or it is a flux", () => {
  const mesh = rectangle([0, 0], [1, 1], 1);
  const vector = (name, mapping?) => fieldOf(mesh, name, ([x]) => [0, 0.2 * x], { shape: [2], mapping });
  const deformed = (...fields) => {
    const drawn = drawLevel(snapshotOf(mesh, { fields }));
    return [drawn.fields, drawn.doubtful].map((figures) =>
      captions(figures).filter((text) => text.includes("deformed")),
    );
  };
  expect(deformed(vector("u", "identity"), vector("q", "contravariant"))).toEqual([["|u|, deformed to scale"], []]);
  expect(
    deformed(
      vector("u", "identity"),
      vector("displacement"),
      fieldOf(mesh, "p", () => [1]),
    ),
  ).toEqual([["|displacement|, deformed to scale"], ["|u|, deformed to scale"]]);
});

test("a field on an interval is a curve through its values, broken where it does not live", () => {
  const mesh = shuffled(interval(-1, 1, 5));
  const entities = entitiesWhere(mesh, "cells", ([x]) => Math.abs(x) > 0.1);
  const [{ source }] = drawLevel(
    snapshotOf(mesh, { fields: [fieldOf(mesh, "u", ([x]) => [x ** 3], { degree: 3, entities })] }),
  ).fields;
  const curves = [...source.matchAll(/points="(.*?) "/g)].map(([, list]) =>
    list.split(" ").map((pair) => pair.split(",").map(Number)),
  );
  expect(curves).toHaveLength(2);
  const points = curves.flat();
  const [[left, bottom], [right, top]] = [points[0], points.at(-1)];
  expect(points.map(([column]) => column)).toEqual(points.map(([column]) => column).sort((a, b) => a - b));
  for (const [column, row] of points)
    expect((2 * (row - bottom)) / (top - bottom) - 1).toBeCloseTo(((2 * (column - left)) / (right - left) - 1) ** 3, 3);
});

test("of many frames, evenly spaced ones and the last are kept", () => {
  const snapshot = snapshotOf(interval(0, 1, 2));
  const film = new Film(snapshot);
  for (let step = 0; step <= 201; step++) film.add(step, snapshot);
  expect(film.draw().map(({ time }) => time)).toEqual([...Array.from({ length: 51 }, (_, frame) => 4 * frame), 201]);
});

test("a cut on which a field is constant gives way to three", () => {
  const mesh = box([0, 0, 0], [1, 1, 1], 1);
  const { fields } = drawLevel(snapshotOf(mesh, { fields: [fieldOf(mesh, "u", (x) => [x[2]])] }));
  expect(captions(fields)).toEqual(["u", "u, cut at x0 = 0.5, x1 = 0.5, x2 = 0.5"]);
});
