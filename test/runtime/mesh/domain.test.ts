import { describe, expect, test } from "vitest";
import { meshDomain } from "../../../runtime/mesh/plane/domain.js";
import { curveLoop, discLoop, polygonLoop } from "../../../runtime/mesh/plane/primitives.js";
import { refineUniformly } from "../../../runtime/mesh/refine/uniform.js";
import { expectRelative, runSource, runWarned } from "../../support/forms.js";
import { seededRandom } from "../../support/meshes.js";
import {
  cellPoints,
  dot,
  expectWellFormed,
  facetPoints,
  isOuter,
  measureOf,
  minus,
  outwardNormal,
  pointOf,
  range,
  sum,
} from "./checks.js";

const { PI, sin, cos, abs, sqrt, hypot } = Math;
const source = { text: "", location: undefined };
const polygon = (corners) => ({ op: "loop", loop: polygonLoop(corners, source), corners });
const disc = (centre, radius) => ({ op: "loop", loop: discLoop(centre, radius, source), centre, radius });
const curve = (trace, from = 0) => ({ op: "loop", loop: curveLoop(trace, from, from + 2 * PI, source) });
const rectangle = (a, b, c, d) =>
  polygon([
    [a, b],
    [c, b],
    [c, d],
    [a, d],
  ]);
const [union, difference] = ["union", "difference"].map((op) => (left, right) => ({ op, left, right }));

/** In degrees, at each corner of each cell, which is also the half-facet opposite it. */
const anglesOf = (mesh) =>
  range(mesh.cellCount).flatMap((cell) =>
    cellPoints(mesh, cell).map((point, corner, points) => {
      const [u, v] = [1, 2].map((step) => minus(points[(corner + step) % 3], point));
      return (Math.atan2(abs(u[0] * v[1] - u[1] * v[0]), dot(u, v)) * 180) / PI;
    }),
  );

/** The only small angles lie between two outer edges, and the mesh is Delaunay. */
function expectGood(mesh) {
  expectWellFormed(mesh);
  const { ofCells, halves, count } = mesh.facets;
  const angles = anglesOf(mesh);
  const isOwn = (slot) => [1, 2].every((step) => isOuter(mesh, ofCells[slot - (slot % 3) + ((slot + step) % 3)]));
  expect(angles.filter((angle, slot) => angle < 20 && !isOwn(slot))).toEqual([]);
  expect(
    range(count).filter((facet) => angles[halves[2 * facet]] + angles[halves[2 * facet + 1]] > 180 + 1e-6),
  ).toEqual([]);
}

/** With the sliver on each outer chord, by Milne's rule. */
function curvedArea(mesh) {
  const slivers = mesh.data.curves.flatMap(({ label, between }) =>
    [...mesh.labels.facets.get(label)].map((half) => {
      const [a, b] = facetPoints(mesh, mesh.facets.ofCells[half]);
      const points = [0.25, 0.5, 0.75].map((t) => minus(between(a, b, t), a));
      const [first, middle, last] = points.map((point) => dot(point, outwardNormal(mesh, half)));
      return (4 * first + 2 * middle + 4 * last) / 12;
    }),
  );
  return measureOf(mesh) + sum(slivers);
}

describe("random shapes", () => {
  const primitivesOf = (shape) => (shape.op === "loop" ? [shape] : [shape.left, shape.right].flatMap(primitivesOf));
  const sidesOf = ({ corners }) => corners.map((corner, index) => [corner, corners[(index + 1) % corners.length]]);
  function crossings(shape, x) {
    if (shape.corners) {
      return sidesOf(shape)
        .filter(([a, b]) => a[0] < x !== b[0] < x)
        .map(([a, b]) => a[1] + ((x - a[0]) * (b[1] - a[1])) / (b[0] - a[0]));
    }
    const square = shape.radius ** 2 - (x - shape.centre[0]) ** 2;
    return square > 0 ? [shape.centre[1] - sqrt(square), shape.centre[1] + sqrt(square)] : [];
  }
  function holds(shape, x, y) {
    if (shape.op === "loop") return crossings(shape, x).filter((height) => height < y).length % 2 === 1;
    const [left, right] = [holds(shape.left, x, y), holds(shape.right, x, y)];
    return { union: left || right, difference: left && !right, intersection: left && right }[shape.op];
  }
  /** By vertical lines, in strips that crowd towards each corner and each end of a disc. */
  function areaOf(shape) {
    const ends = primitivesOf(shape)
      .flatMap(({ corners, centre, radius }) => corners?.map(([x]) => x) ?? [centre[0] - radius, centre[0] + radius])
      .sort((a, b) => a - b);
    const strips = Math.ceil(6000 / ends.length);
    const cuts = ends
      .slice(1)
      .flatMap((end, index) =>
        range(strips + 1).map((line) => ends[index] + (end - ends[index]) * sin((PI * line) / strips / 2) ** 2),
      );
    const lengthAt = (x) => {
      const heights = primitivesOf(shape)
        .flatMap((each) => crossings(each, x))
        .sort((a, b) => a - b);
      return sum(
        heights.slice(1).map((top, index) => (holds(shape, x, (top + heights[index]) / 2) ? top - heights[index] : 0)),
      );
    };
    return sum(cuts.slice(1).map((right, index) => (right - cuts[index]) * lengthAt((right + cuts[index]) / 2)));
  }
  function distanceTo(shape, point) {
    if (!shape.corners) return abs(hypot(...minus(point, shape.centre)) - shape.radius);
    return Math.min(
      ...sidesOf(shape).map(([a, b]) => {
        const [side, offset] = [minus(b, a), minus(point, a)];
        const t = Math.max(0, Math.min(1, dot(side, offset) / dot(side, side)));
        return hypot(offset[0] - t * side[0], offset[1] - t * side[1]);
      }),
    );
  }

  /** On a coarse grid, shapes often touch and share edges. A disc may come as a curve. */
  function randomShape(random, isOnGrid, depth) {
    const pick = (count) => (isOnGrid ? Math.floor(random() * count) : random() * (count - 1)) / 4;
    if (depth > 0) {
      const op = ["union", "union", "difference", "difference", "intersection"][Math.floor(random() * 5)];
      return {
        op,
        left: randomShape(random, isOnGrid, depth - 1),
        right: randomShape(random, isOnGrid, Math.floor(random() * depth)),
      };
    }
    const [x, y, width, height, kind] = [pick(5), pick(5), 0.25 + pick(4), 0.25 + pick(4), random()];
    if (kind < 0.3) return disc([x, y], width);
    if (kind < 0.4)
      return { ...disc([x, y], width), ...curve((s) => [x + width * sin(s), y + width * cos(s)], 6 * random()) };
    if (kind < 0.7) return rectangle(x, y, x + width, y + height);
    return polygon([
      [x - width, y],
      [x + pick(3), y + height],
      [x + height, y - pick(4)],
    ]);
  }

  const count = Number(process.env.WEAKFORM_FUZZ ?? 16);
  test.each(range(count))("keep their area and outline, from seed %i", (seed) => {
    const random = seededRandom(seed + 1);
    const shape = randomShape(random, seed % 4 > 0, 1 + (seed % 3));
    const [area, size] = [areaOf(shape), 0.08 + random() ** 3];
    if (area < 1e-9) return expect(() => meshDomain(shape, () => size)).toThrow(/is empty/);
    const mesh = meshDomain(shape, () => size);
    expectGood(mesh);
    const fine = refineUniformly(refineUniformly(mesh));
    expect(abs(curvedArea(fine) - area)).toBeLessThan(2e-5);
    const outer = range(fine.facets.count).filter((facet) => isOuter(fine, facet));
    const gaps = outer
      .flatMap((facet) => facetPoints(fine, facet))
      .map((point) => Math.min(...primitivesOf(shape).map((each) => distanceTo(each, point))));
    expect(gaps.filter((gap) => !(gap < 1e-8))).toEqual([]);
  });
});

test.each([
  ["a stadium", () => union(union(rectangle(0, -1, 2, 1), disc([0, 0], 1)), disc([2, 0], 1)), 4 + PI],
  ["a square less its inscribed disc", () => difference(rectangle(-1, -1, 1, 1), disc([0, 0], 1)), 4 - PI],
  ["a crescent", () => difference(disc([0, 0], 1), disc([0.06, 0.08], 0.9)), 0.19 * PI],
  ["a wide crescent", () => difference(disc([0, 0], 1), disc([0.5, 0], 0.5)), 0.75 * PI],
  ["a thin ring", () => difference(disc([0, 0], 1), disc([0, 0], 0.995)), (1 - 0.995 ** 2) * PI],
  [
    "a hole that all but touches",
    () => difference(rectangle(-1, -2, 2, 2), disc([0, 0], 1 - 1e-5)),
    12 - (1 - 1e-5) ** 2 * PI,
  ],
  [
    "a needle",
    () =>
      polygon([
        [0, 0],
        [1, 0],
        [0.8, 0.01],
        [0, 0],
      ]),
    0.005,
  ],
  ["a cardioid", () => curve((s) => [(1 - cos(s)) * cos(s), (1 - cos(s)) * sin(s)], 1), 1.5 * PI],
  ["an astroid", () => curve((s) => [cos(s) ** 3, sin(s) ** 3]), (3 * PI) / 8],
  ["a lens, whose curve has two corners", () => curve((s) => [cos(s), sin(s) * abs(sin(s))], 1), 8 / 3],
  ["a plate far from the origin", () => difference(rectangle(1e6, 0, 1e6 + 1, 1), disc([1e6, 0], 0.5)), 1 - PI / 16],
])("%s is meshed and refined", (_, shape, area) => {
  const mesh = meshDomain(shape(), () => 0.15);
  expectGood(mesh);
  expectRelative(curvedArea(refineUniformly(refineUniformly(refineUniformly(mesh)))), area, 2e-6);
});

test("edges are as long as the size at their place", () => {
  const size = (x, y) => 0.01 + 0.1 * hypot(x, y);
  const mesh = meshDomain(rectangle(0, 0, 2, 1), size);
  const ratios = range(mesh.facets.count).map((facet) => {
    const [a, b] = facetPoints(mesh, facet);
    return hypot(...minus(a, b)) / size((a[0] + b[0]) / 2, (a[1] + b[1]) / 2);
  });
  expectRelative(sum(ratios) / ratios.length, 1, 0.07);
  expect(ratios.filter((ratio) => ratio < 0.5 || ratio > 1.6)).toEqual([]);
  expect(range(mesh.vertexCount).map((vertex) => pointOf(mesh, vertex))).toContainEqual([2, 1]);
});

describe("in a file", () => {
  const square = "polygon([[-1, -1], [1, -1], [1, 1], [-1, 1]])";
  const trivial = "unknown u in DG(0) test v\nequation u*v*dx == v*dx";
  const measure = (mesh, lines = "", options = {}) => runWarned(`mesh ${mesh}\n${lines}\n${trivial}`, options);

  test("shapes name regions and boundaries, which converge to the true ones", async () => {
    const lines = `param r = 0.2
Hole = disc([0, 0], r)
Ring = curve(f, 0, 2*pi)
f(s) = [0.8*cos(s), 0.5*sin(s)]
output ring = assemble(1*dx(region(Ring)))
output hole = assemble(1*ds(boundary(Hole)))
output walls = assemble(1*ds(boundary(${square})))
output flux = assemble(dot(x, n)*dS(interface(region(Ring), region() - region(Ring))))`;
    const { outputs, warnings } = await measure(`domain(${square} - Hole, size=0.3)`, lines, {
      levels: 4,
      set: { r: 0.3 },
    });
    expectRelative(outputs.ring, (0.4 - 0.09) * PI, 5e-4);
    expectRelative(outputs.hole, 0.6 * PI, 2e-4);
    expectRelative(outputs.walls, 8, 1e-14);
    expectRelative(outputs.flux, 0.8 * PI, 5e-4);
    expect(warnings).toEqual([]);
  });

  test.each(["blue_green", "bisection"])("adaptation by %s follows the curves", async (method) => {
    const levels = await runSource(`mesh domain(curve(f, 0, 2*pi), size=0.5)
f(s) = [2*cos(s), sin(s)]
${trivial}
estimator eta = hE^3*ds
error e = abs(assemble(1*dx) - 2*pi)
study adapt=eta, levels=5, mark=maximum(0.01), refine=${method}`);
    expect(levels[4].errors.e).toBeLessThan(levels[0].errors.e / 200);
  });

  test.each([
    [`${square} - disc([0, 0], 1)`, 3, 4 - PI],
    ["disc([0, 0], 1) - disc([0.2, 0], 0.8)", 2, 0.36 * PI],
    ["disc([0, 0], 1) - disc([0.2, 0], 0.8)", 3, 0.36 * PI],
  ])("curved cells fill the cusps of %s at order %i", async (shape, order, area) => {
    const { outputs } = await measure(`domain(${shape}, size=0.3, order=${order})`, "output area = assemble(1*dx)", {
      levels: 3,
    });
    expectRelative(outputs.area, area, 1e-6);
  });

  test("a study may move a shape, or shrink the size", async () => {
    const levels = await runSource(`param a = 0
mesh domain(${square} * polygon([[a, -2], [2, -2], [2, 2], [a, 2]]), size=0.5 - a/2)
${trivial}
output area = assemble(1*dx)
study a=[0, 0.5]`);
    expect(levels.map(({ outputs }) => outputs.area)).toEqual([expect.closeTo(2, 12), expect.closeTo(1, 12)]);
  });

  test("named shapes go with a domain through a map and a barycentric cut", async () => {
    const lines = "f(p) = 2*p\nHole = disc([0, 0], 0.5)\noutput hole = assemble(1*ds(boundary(Hole)))";
    const { outputs } = await measure(`barycentric(mapped(domain(${square} - Hole, size=1), f))`, lines, { levels: 3 });
    expectRelative(outputs.hole, 2 * PI, 5e-4);
  });

  test("shapes name parts of any other mesh too", async () => {
    const lines = `Left = polygon([[0, 0], [1, 0], [1, 1], [0, 1]])
output area = assemble(1*dx(region(Left)))
output walls = assemble(1*ds(boundary(Left)))`;
    const fitting = await measure("rectangle([0, 0], [2, 1], cells=4)", lines);
    expect(fitting).toMatchObject({
      outputs: { area: expect.closeTo(1, 12), walls: expect.closeTo(3, 12) },
      warnings: [],
    });
    const cut = await measure("rectangle([0, 0], [2, 1], cells=3)", lines);
    expect(cut.warnings).toEqual([expect.stringMatching(/^3: the shape's outline cuts through cells/)]);
    const { outputs } = await measure(
      "sector(1, 0, pi/2, cells=1)",
      "output arc = assemble(1*ds(boundary(disc([0, 0], 1))))",
    );
    expectRelative(outputs.arc, 4 * sin(PI / 8), 1e-12);
  });

  test.each([
    ["S = polygon([[0, 0], [1, 1], [1, 0], [0, 1]])", 2, /polygon crosses or touches itself at \(0.5, 0.5\)/],
    ["S = polygon([[0, 0], [1, 1], [2, 2]])", 2, /touches itself/],
    ["S = curve(f, 0, 2*pi)\nf(s) = [sin(s + 0.1), sin(2*s + 0.2)]", 2, /curve crosses or touches itself at \(0, 0\)/],
    ["S = curve(f, 0, 4*pi)\nf(s) = [cos(s), sin(s)]", 2, /touches itself/],
    ["S = curve(f, 0, 2*pi)\nf(s) = [cos(s), 0]", 2, /touches itself/],
    ["S = curve(f, 0, pi)\nf(s) = [cos(s), sin(s)]", 2, /not closed/],
    ["S = curve(f, 0, 2*pi)\nf(s) = [cos(s), sin(s)]*conditional(abs(s - 2) < 1, 2, 1)", 2, /jumps/],
    ["S = curve(f, 0, 2*pi)\nf(s) = [cos(s), sqrt(sin(s))]", 2, /must be finite/],
    ["S = disc([0, 0], -1)", 2, /radius of a disc must be positive/],
    ["S = disc([0, 0], 1) - disc([0, 0], 2)", 1, /shape is empty/],
    ["S = disc([0, 0], 1) * disc([2, 0], 1)", 1, /shape is empty/],
    ["S = disc([0, 0], 1)\noutput a = assemble(1*ds(boundary(disc([0, 0], 0.5))))", 3, /no outer facet.*interface/],
    ["S = disc([0, 0], 1)\noutput a = assemble(1*dx(region(disc([3, 0], 0.5))))", 3, /no cell lies inside/],
  ])("refuses %s", async (lines, line, message) => {
    const error = await measure("domain(S, size=0.5)", lines).catch((thrown) => thrown);
    expect(error).toMatchObject({ message: expect.stringMatching(message), location: { line } });
  });

  test.each([
    ["x[0]", /size is -.* must be positive/],
    ["1e-6", /would have .* cells, and the limit/],
    ["norm(x - [1, 1])/3", /at \(1, 1\), and must be above/],
  ])("refuses the size %s", async (size, message) => {
    await expect(measure(`domain(${square}, size=${size})`)).rejects.toThrow(message);
  });
});
