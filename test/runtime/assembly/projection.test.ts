import { describe, it } from "vitest";
import { expectNumbers, linkOn, solveOn, untidyMesh } from "../../compiler/support.js";

describe.each([2, 3])("project in %iD", (dimension) => {
  const mesh = untidyMesh(dimension, dimension === 2 ? 4 : [2, 1, 2]);
  const data = `a = ${dimension === 2 ? "[1 + x[1], 2*x[0] - x[1]]" : "[1 + x[1], 2*x[0] - x[2], x[0] + x[1]]"}
c = grad(x[0] + 2*x[1] - 3*x[dim - 1]/2)
M = outer(a, c) + x[0]*I
`;

  it("keeps what is in the space, and leaves a remainder orthogonal to it", async () => {
    // A space, a member of it, and a function of that shape outside it.
    const cases = [
      ["P(1)", "a[1]", "a[0]^3"],
      ["DG(2)", "dot(a, a)", "a[0]^4"],
      ["Real", "3", "a[0]^2"],
      ["vector(Real)", "c", "a"],
      ["vector(P(1))", "a", "a[0]^2*x"],
      ["tensor(DG(1))", "M", "M*M"],
      ["symmetric(P(1))", "sym(M)", "M*M"],
      ["skew(DG(1))", "skew(M)", "M*M"],
      ["traceless(P(1))", "dev(M)", "M*M"],
      ["RT(0)", "c + 2*x", "M*a"],
      ["BDM(1)", "a", "M*a"],
      ["Nedelec(1)", "a", "a[0]^3*x"],
      ["tensor(RT(1))", "M", "a[0]^2*M"],
    ];
    const outputs = cases.map(
      ([space, member, other], at) => `output kept${at} = L2(project(${member}, ${space}) - (${member}))
p${at} = project(${other}, ${space})
output orthogonal${at} = assemble(inner(p${at} - ${other}, p${at} + ${member})*dx)\n`,
    );
    const names = cases.flatMap((_, at) => [`kept${at}`, `orthogonal${at}`]);
    await expectNumbers(
      await linkOn(mesh, data + outputs.join("")),
      Object.fromEntries(names.map((name) => [name, 0])),
    );
  });

  it("lives where its operand does, and nests", async () => {
    const source = `${data}A = region(x[0] < 0.5)
Sigma = interface(A, region() - A)
coefficient w in DG(1) on A
coefficient l in DG(1) on Sigma
coefficient s in DG(0)
output mean = project(w, Real)
output onRegion = assemble(project(w^2, P(1))*dx)
output onFacets = assemble(project(l^2, P(1))*x[1]*ds)
output facetMean = project(l*w, Real)
output facetVector = L2(project(l*n, vector(P(1))) - l*n)
output slope = assemble(grad(project(l + jump(s), P(2)))[1]*ds) + assemble(project(l*jump(s), DG(0))*ds)
output nested = assemble(project(project(x[0]^3, DG(2))*project(x[0], Real), P(1))*x[0]*dx)
output across = assemble(jump(project(s*x[0], DG(1)))*ds(Sigma))`;
    const coefficients = { w: ([x]) => x, l: ([, y]) => y, s: ([x]) => (x < 0.5 ? 5 : 1) };
    await expectNumbers(await linkOn(mesh, source, { coefficients }), {
      mean: 1 / 4,
      onRegion: 1 / 24,
      onFacets: 1 / 4,
      facetMean: 1 / 4,
      facetVector: 0,
      slope: 1 + 2,
      nested: 1 / 10,
      across: 2,
    });
  });

  it("follows the iterate when lagged, inside or outside", async () => {
    const source = `unknown u in DG(1) test v
unknown w in DG(1) test z
equation u*v*dx == (x[0] + lagged(project(u, DG(0)))/4)*v*dx
equation w*z*dx == (x[0] + project(lagged(w), Real)/4)*z*dx
solver tolerance=1e-13
output first = L2(u - x[0] - project(x[0], DG(0))/3)
output second = L2(w - x[0] - 1/6)`;
    await expectNumbers(await solveOn(mesh, source), { first: 0, second: 0 });
  });
});
