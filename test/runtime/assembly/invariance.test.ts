// A table depends on the mesh's geometry, and not on how its vertices and cells are numbered.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { cellStatement, expectNumbers, linkOn, shuffled, solveOn, untidyMesh } from "../../compiler/support.js";

const COUPLED = `A = region(x[0] < 0.5)
B = region() - A
Sigma = interface(A, B)
unknown u in RT(1) on A test v
unknown p in DG(1) on A test q
unknown w in DG(2) on B test z
unknown l in P(1) on coarsened(Sigma) test m
unknown E in Nedelec(1) test F
f = exp(x[0] - x[1]*x[dim - 1])
equation (dot(u, v) - p*div(v) + div(u)*q + p^3*q)*dx + l*dot(v, n)*ds(Sigma) == f*q*dx
equation dot(grad(w), grad(z))*dx - dot(avg(grad(w)), n)*jump(z)*dS + 20/hE*jump(w)*jump(z)*dS + w*z*ds
    + (w - l)*(z - m)*ds(Sigma) == dot(u, n)*m*ds(Sigma) + f*z*dx
equation (inner(curl(E), curl(F)) + dot(E, F))*dx == dot(u, F)*dx
dirichlet u = grad(f) on boundary(x[1] == 0 and x[0] < 0.5)
dirichlet E = f*x on boundary(x[1] == 1)
estimator theta = hT^2*(f - div(u))^2*dx + hE*norm(jump(E))^2*dS + hE*norm(grad(l))^2*ds(Sigma, side=B)
error eu = Hdiv(u)
error ew = H1(w - project(w, P(1)))
error eE = Hcurl(E)
output flux = assemble(dot(u, n)*l*ds(Sigma))`;

describe.each([2, 3])("in %iD", (dimension) => {
  it("renumbering and flipping cells changes no number", async () => {
    const module = await compile(
      cellStatement(dimension) + (dimension === 2 ? COUPLED : COUPLED.replace("coarsened", "")),
    );
    const mesh = dimension === 2 ? untidyMesh(2, [2, 5]) : untidyMesh(3, [2, 1, 1]);
    const numbersOn = async (each) => {
      const { levels } = await study(module, { mesh: each, levels: 4 - dimension, quadrature: 8 });
      return levels.flatMap(({ unknowns, h, errors, estimators, outputs }) =>
        Object.entries({ unknowns, h, ...errors, ...estimators, ...outputs }),
      );
    };
    const expected = (await numbersOn(mesh)).map(([name, value]) => [name, expect.closeTo(value, 9)]);
    for (const seed of [2, 3]) expect(await numbersOn(shuffled(mesh, seed))).toEqual(expected);
  });

  it("Real unknowns of any shape couple with cells and facets", async () => {
    const source = `A = region(x[0] < 0.5)
unknown u in P(2) test v
unknown c in Real test d
unknown a in vector(Real) on A test b
unknown r in Real on boundary(x[0] == 1) test s
unknown S in symmetric(Real) test T
equation dot(grad(u), grad(v))*dx + c*v*dx + u*d*dx == v*ds(boundary(x[0] == 1))
equation dot(a - grad(u), b)*dx + (r^3 + r - 6*u)*s*ds + inner(S - outer(grad(u), x), T)*dx == 0
output defect = L2(u - x[0]^2/2 + 1/6)
output multiplier = c
output slope = a[0] + 10*a[1]
output root = r
output entries = S[0, 0] + 10*S[1, 0] + assemble(S[0, 1]*c*ds(boundary(x[1] == 0)))`;
    const problem = await solveOn(untidyMesh(dimension, 2), source);
    await expectNumbers(problem, { defect: 0, multiplier: 1, slope: 1 / 4, root: 1, entries: 1 / 3 + 11 / 8 }, 1e-10);
    expect(problem.unknowns).toBe(5 ** dimension + 2 + dimension + (dimension * (dimension + 1)) / 2);
  });
});

it("does not let the order of factors choose between opposite normals", async () => {
  const source = `A = region(x[0] < 0.5)
B = region() - A
Forth = interface(A, B)
coefficient l in P(1) on Forth
coefficient k in P(1) on interface(B, A)
coefficient j in P(1) on Forth + boundary()
export plain = k*l*ds
export chosen = k*l*n[0]*ds(Forth)
export agreeing = j*l*n[0]*ds
export open = l*k*n[0]*ds`;
  const problem = await linkOn(untidyMesh(2, 2), source, { coefficients: { l: 1, k: 1, j: 1 } });
  await expectNumbers(problem, { plain: 1, chosen: 1, agreeing: 1 });
  await expect(problem.assemble("open")).rejects.toThrow("point opposite ways; choose one, as in ds(Forth)");
});
