import { describe, expect, it } from "vitest";
import { expectNumbers, shuffled, solveOn, unitMesh, untidyMesh } from "../../compiler/support.js";

const SPACES = ["DG(0)", "DG(1)", "DG(2)", "DG(3)", "P(1)", "P(2)", "P(3)", "vector(P(2))"];

/** `sides` are the coarse facets along each axis of an open part. */
function dimensionOf(space: string, sides: number[], closed: boolean): number {
  const k = Number(/\d/.exec(space)[0]);
  const copies = space.startsWith("vector") ? sides.length + 1 : 1;
  if (sides.length === 1)
    return copies * (space.startsWith("DG") ? sides[0] * (k + 1) : sides[0] * k + Number(!closed));
  const triangles = 2 * sides[0] * sides[1];
  if (space.startsWith("DG")) return (triangles * (k + 1) * (k + 2)) / 2;
  return copies * (closed ? (triangles * k * k) / 2 + 2 : (sides[0] * k + 1) * (sides[1] * k + 1));
}

const SIGMA = "interface(region(x[0] < 0.5), region(x[0] > 0.5))";

describe.each([
  ["an uneven interface of 7 edges", () => untidyMesh(2, [2, 7]), SIGMA, [3]],
  ["a boundary of 4 + 5 + 4 + 5 edges", () => untidyMesh(2, [4, 5]), "boundary()", [8]],
  ["an interface in 3D", () => shuffled(unitMesh(3, [4, 4, 2]), 1), SIGMA, [2, 1]],
  ["the surface of a cube", () => shuffled(unitMesh(3, 2), 1), "boundary()", [6, 1]],
])("coarsened spaces on %s", (_, mesh, part, sides) => {
  it("have the right dimension, and hold their polynomials with their gradients", async () => {
    const statements = SPACES.map((space, at) => {
      const power = `(0.3 + x[0] - 2*x[1] + x[dim - 1]/2)^${/\d/.exec(space)[0]}`;
      return `unknown l${at} in ${space} on coarsened(Part) test m${at}
g${at} = ${space.startsWith("vector") ? `${power}*grad(x[0] + 3*x[1]) + x` : power}
equation inner(l${at} - g${at}, m${at})*ds == 0
output defect${at} = H1(l${at} - g${at})\n`;
    });
    const problem = await solveOn(mesh(), `Part = ${part}\n${statements.join("")}`);
    const sizes = SPACES.map((_, at) => problem.range(`l${at}`)).map(({ start, end }) => end - start);
    expect(sizes).toEqual(SPACES.map((space) => dimensionOf(space, sides, part === "boundary()")));
    await expectNumbers(problem, Object.fromEntries(SPACES.map((_, at) => [`defect${at}`, 0])), 1e-10);
  });
});

it.each([2, 3])("a coarsened space is that of the mesh twice as coarse, in %iD", async (dimension) => {
  const source = (home: string) =>
    SPACES.slice(0, 7)
      .map(
        (space, at) => `unknown l${at} in ${space} on ${home} test m${at}
equation (l${at}*m${at} + dot(grad(l${at}), grad(m${at})))*ds == (x[0] + x[1]*x[dim - 1] + n[1])^3*m${at}*ds
output size${at} = H1(l${at})\n`,
      )
      .join("");
  const coarse = await solveOn(unitMesh(dimension, 4 - dimension), source("boundary()"));
  const fine = await solveOn(shuffled(unitMesh(dimension, 8 - 2 * dimension), 4), source("coarsened(boundary())"));
  for (let at = 0; at < 7; at++) await expectNumbers(fine, { [`size${at}`]: await coarse.assemble(`size${at}`) });
});
