// Extrema, Lebesgue norms, interpolants and the sizes of cells.
import { expect, it } from "vitest";
import { runSource } from "../../support/forms.js";
import { expectRefusal, expectValues } from "../../support/outputs.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=2)\n";
const cube = "mesh box([0, 0, 0], [1, 1, 1], cells=1)\n";

it("extrema are found between nodes, on parts, and at kinks", () =>
  expectValues(
    `${square}A = region(x[0] < 0.5)\nw = project(1 - norm(x - [0.3137, 0.77])^2, P(2))`,
    {
      "largest(w)": 1,
      "smallest(w)": 1 - 0.6863 ** 2 - 0.77 ** 2,
      "largest(w, ds)": 1 - 0.23 ** 2,
      "largest(w, dx(region() - A))": 1 - 0.1863 ** 2,
      "largest(conditional(x[0] < 0.5, x[0], -1))": 0.5,
      "smallest(conditional(x[0] < 0.5, 7, 1), A)": 7,
      "smallest(sin(7*x[0])*cos(x[1] - 0.4))": -1,
      "largest(-abs(x[0] - 0.123) - abs(x[1] - 0.4))": 0,
      "Linf([3, 4]*x[0])": 5,
      "Linf((3 + 4j)*w)": 5,
      "Linf(jump(conditional(A, 3, 1)), dS)": 2,
      "Lp(x[0], 3)": 0.25 ** (1 / 3),
      "Lp([3, 4]*1j, 4/3, ds)": 5 * 4 ** 0.75,
    },
    8,
  ));

it("the largest value of a wave in a cube is its amplitude", () =>
  expectValues(cube, { "largest(2*sin(5*x[0])*sin(4*x[1])*sin(3*x[2]))": 2 }, 9));

it("cells and facets know their sizes", async () => {
  await expectValues(square, {
    "assemble(1/cell_volume*dx)": 8,
    "assemble(1/facet_area*ds)": 8,
    "assemble(avg(cell_volume)/facet_area*dS)": 1,
    "largest(circumradius)": Math.SQRT2 / 4,
  });
  await expectValues(cube, {
    "assemble(1/facet_area*dK)/assemble(1/cell_volume*dx)": 4,
    "smallest(circumradius)": Math.sqrt(3) / 2,
  });
  await expectValues(`${square}cell_volume = 3\nat(a, b) = a*b\npoint = 2`, { "at(cell_volume, point)": 6 });
});

it("an interpolant has the degrees of freedom of its function", () => {
  const gap = (value, space) => `(interpolate(${value}, ${space}) - ${value})`;
  return expectValues(
    `${square}g = exp(x[0]*x[1])\nG = [g, sin(x[0] + x[1])]\nM = outer(G, G)\nTop = boundary(x[1] == 1)`,
    {
      [`at(${gap("g", "P(2)")}, [0.25, 0.5])`]: 0,
      [`abs(at(${gap("exp(1j*x[0])", "complex(P(1))")}, [0.5, 0.5]))`]: 0,
      [`assemble(${gap("g", "CR(1)")}*ds(Top))`]: 0,
      [`L2(project(div${gap("G", "RT(1)")}, DG(1)))`]: 0,
      [`L2(project(div${gap("G", "BernardiRaugel")}, DG(0)))`]: 0,
      [`L2(project(curl${gap("G", "Nedelec2(1)")}, DG(0)))`]: 0,
      [`assemble(dot(${gap("M", "HHJ(1)")}*n, n)*x[0]*ds(Top))`]: 0,
      [`assemble(dot(${gap("M", "Regge(0)")}*tangent, tangent)*ds(Top))`]: 0,
      [`norm(at(grad${gap("g", "Hermite")}, [0.5, 1]))`]: 0,
      [`norm(at(grad(grad${gap("g", "Argyris")}), [0.5, 0.5]))`]: 0,
      [`at(grad${gap("g", "Morley")}[1], [0.25, 1])`]: 0,
      "at(interpolate(conditional(region(x[0] < 0.5), 3, 1), P(1)), [0.5, 0.5])": 2,
    },
    9,
  );
});

it("an earlier group may be interpolated and searched, and follows a study", async () => {
  const rows = await runSource(`${square}param s = 1
unknown u in P(2) test v
unknown w in P(1) test z
equation (u - s*x[0]^2)*v*dx == 0
equation (w - interpolate(u, P(1))/largest(u))*z*dx == 0
output o = assemble(w*dx)
output e = Linf(u - reference(u)) + abs(at(u - reference(u), [0.3, 0.2]))
study s=[2, 5]`);
  for (const { outputs } of rows) {
    expect(outputs.o).toBeCloseTo(3 / 8, 10);
    expect(outputs.e).toBeLessThan(1e-10);
  }
});

it.each([
  ["output o = largest(x)", /must be a scalar/],
  ["output o = largest(1j*x[0])", /must be real/],
  ["output o = largest(1/x[0])", /Infinity|not finite|infinite/],
  ["output o = Lp(x[0], 0)", /positive and finite/],
  ["output o = L2(interpolate(x[0], Real))", /no interpolant/],
])("%s is refused at its place", (line, message) => expectRefusal(square + line, message));
