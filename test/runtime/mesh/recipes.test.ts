import { describe, expect, test } from "vitest";
import { rectangle } from "../../../dist/runtime/index.js";
import { expectRelative, root, runSource, runWarned } from "../../support/forms.js";

const square = "rectangle([0, 0], [1, 1], cells=2)";
const trivial = "unknown u in DG(0) test v\nequation u*v*dx == v*dx";
const measure = (mesh, lines, options = {}) => runWarned(`mesh ${mesh}\n${trivial}\n${lines}`, options);

describe("named sides", () => {
  test("of a box have their outward normals, after refinement too", async () => {
    const sides = { left: [0, -6], right: [0, 6], front: [1, -3], back: [1, 3], bottom: [2, -2], top: [2, 2] };
    const lines = Object.entries(sides).map(
      ([name, [axis]]) => `output ${name} = assemble(n[${axis}]*ds(boundary("${name}")))`,
    );
    const { outputs } = await measure("box([0, 0, 0], [1, 2, 3], cells=1)", lines.join("\n"), { levels: 2 });
    for (const [name, [, flux]] of Object.entries(sides)) expectRelative(outputs[name], flux, 1e-14, name);
  });

  test("keep what remove= leaves of them, and are there in a mesh from the API", async () => {
    const line = 'output top = assemble(1*ds(boundary("top")))';
    const cut = await measure("rectangle([0, 0], [2, 2], cells=2, remove=x[0] > 1 and x[1] > 1)", line);
    expectRelative(cut.outputs.top, 1, 1e-14);
    expectRelative((await measure(square, line, { mesh: rectangle([0, 0], [5, 1], 3) })).outputs.top, 5, 1e-14);
  });

  test("are listed when another is asked for", async () => {
    await expect(measure(square, 'output a = assemble(1*ds(boundary("front")))')).rejects.toThrow(
      /no group "front"; it has boundary\("left"\), .*boundary\("top"\)/,
    );
  });
});

describe("mapped", () => {
  const polar = (angle) => `f(p) = (1 + p[0])*[cos(${angle}*p[1]), sin(${angle}*p[1])]`;

  test("puts the vertices of every level on the image, and keeps the sides", async () => {
    const lines = `${polar("pi/2")}\noutput area = assemble(1*dx)\noutput arc = assemble(1*ds(boundary("right")))`;
    const { outputs, warnings } = await measure(`mapped(${square}, f)`, lines, { levels: 3 });
    expectRelative(outputs.area, 8 * 1.5 * Math.sin(Math.PI / 16), 1e-13);
    expectRelative(outputs.arc, 8 * 4 * Math.sin(Math.PI / 32), 1e-13);
    expect(warnings).toEqual([]);
  });

  test("removes cells before the map, chooses parts after it, and composes", async () => {
    const mesh = "mapped(mapped(rectangle([0, 0], [1, 1], cells=2, remove=x[0] > 0.5), f), g)";
    const lines = "f(p) = 2*p\ng(p) = p + [1, 0]\noutput a = assemble(x[0]*dx(region(x[0] > 0.5)))";
    expectRelative((await measure(mesh, lines, { levels: 2 })).outputs.a, 3, 1e-14);
  });

  test("applies to a file", async () => {
    const lines = 'f(p) = 2*p\noutput a = assemble(1*ds(boundary("inlet")))';
    const { outputs } = await measure('mapped(file("channel-4.1.msh"), f)', lines, {
      path: `${root}test/samples/a.form`,
    });
    expectRelative(outputs.a, 2, 1e-13);
  });

  test.each([
    ["[abs(p[0] - 0.5), p[1]]", /folds the mesh over near/],
    ["[p[0] + 0.3*sin(2*pi*p[0]), p[1]]", /folds the mesh over near/],
    ["[p[0], p[0]*p[1]]", /flattens a cell near \(0, 0\)/],
    ["[log(p[0]), p[1]]", /takes the point \(0, 0\) to \(-Infinity, 0\)/],
  ])("refuses %s at its line", async (image, message) => {
    const error = await measure(`mapped(${square}, f)`, `f(p) = ${image}`, { levels: 2 }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.location.line).toBe(1);
  });

  test.each([
    ["2*pi", /sides of a slit/],
    ["7", /not one-to-one/],
  ])("warns of a ring of angle %s", async (angle, message) => {
    const { warnings } = await measure("mapped(rectangle([0, 0], [1, 1], cells=[1, 12]), f)", polar(angle));
    expect(warnings).toEqual([expect.stringMatching(message)]);
  });
});

describe("barycentric", () => {
  test.each([
    [square, 8 * 4 * 3],
    ["box([0, 0, 0], [1, 1, 1], cells=2)", 48 * 8 * 4],
  ])("cuts each level of %s, and keeps its parts", async (mesh, cells) => {
    const lines = `output flux = assemble(dot(x, n)*ds(boundary("top")))\noutput half = assemble(1*dx(region(x[0] < 0.5)))
output size = L2(u/cell_volume)`;
    const { outputs, unknowns } = await measure(`barycentric(${mesh})`, lines, { levels: 2 });
    expect(unknowns).toBe(cells);
    for (const [name, value] of Object.entries({ flux: 1, half: 0.5, size: cells }))
      expectRelative(outputs[name], value, 1e-12, name);
  });

  test("stays stable for Scott-Vogelius when it is mapped and adapted", async () => {
    const levels = await runSource(`mesh barycentric(mapped(${square}, f))
f(p) = [p[0]*(1 + p[0])/2, p[1]]
unknown u in vector(P(2)) test v
unknown p in DG(1) test q
equation (inner(grad(u), grad(v)) + dot(grad(u)*u, v) - p*div(v) + q*div(u))*dx == exp(5*x[0])*v[1]*dx
dirichlet u = 0 on boundary()
constraint p*dx == 0
estimator eta = hT^2*exp(10*x[0])*dx
output divergence = L2(div(u))
study adapt=eta, levels=3`);
    expect(levels[2].unknowns).toBeGreaterThan(2 * levels[0].unknowns);
    for (const { outputs } of levels) expect(outputs.divergence).toBeLessThan(1e-12);
  });

  test("refuses a reference solution", async () => {
    await expect(measure(`barycentric(${square})`, "error e = L2(u - reference(u))")).rejects.toThrow(/nested meshes/);
  });
});
