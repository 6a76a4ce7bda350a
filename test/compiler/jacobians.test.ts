// The Jacobian that a solve factorises, against central differences of its residual.
import { describe, expect, it } from "vitest";
import { seededRandom } from "../support/meshes.js";
import { equationsOf } from "./equations.js";
import { linkOn, multiply, setUnknowns, untidyMesh } from "./support.js";

const largest = (values: Float64Array) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

async function expectJacobian(dimension: number, source: string, { size = 1, step = 1e-5, tolerance = 1e-7 } = {}) {
  const problem = await linkOn(untidyMesh(dimension, dimension === 2 ? 2 : [2, 1, 1]), source, { quadrature: 4 });
  const { residual, jacobian } = equationsOf(problem);
  const random = seededRandom(5);
  const draw = (scale = 1) => new Float64Array(problem.unknowns).map(() => scale * (random() - 0.5));
  // Twice, so that whatever the first round has stored is used in the second.
  for (const [at, previous, direction] of [0, 1].map(() => [draw(size), draw(), draw()])) {
    const moved = (by: number) => {
      setUnknowns(
        problem,
        at.map((value, index) => value + by * direction[index]),
        previous,
      );
      return residual();
    };
    const [before, after] = [await moved(-step), await moved(step)];
    await moved(0);
    const product = multiply(await jacobian(), direction);
    const gap = product.map((value, row) => value - (after[row] - before[row]) / (2 * step));
    expect(largest(product)).toBeGreaterThan(0.01);
    expect(largest(gap)).toBeLessThan(tolerance * largest(product));
  }
}

const sources = {
  "cell, boundary and interior terms": `unknown u in DG(2) test v
equation exp(u)*dot(grad(u), grad(v))*dx + u^4*v*ds + sin(jump(u))*avg(u*v)*dS
    + dot(avg(cos(u)*grad(v)), n)*plus(u)*minus(u)/hE*dS == 0`,
  "Piola-mapped fields": `unknown s in tensor(RT(0)) test t
unknown w in Nedelec(1) test z
equation inner(dev(s)*transpose(s), t)*dx + dot(w, w)*dot(div(s), div(t))*dx + dot(s*w, t*n)*ds == 0
equation tanh(tr(s))*inner(curl(w), curl(z))*dx + dot(jump(w), n)^2*dot(avg(z), s*n)*dS == 0`,
  "an energy with a Real and a constraint": `unknown u in vector(P(1)) test v
unknown c in Real test d
F = I + 0.1*grad(u)
equation derivative((inner(F, F) - 2*log(det(F)) + c^2*tr(inv(F)))*dx + cosh(c*dot(u, n))*ds) == 0
constraint dot(u, u)*dx == 1`,
  "lagged terms beside Newton's": `unknown u in P(2) test v
equation (1 + lagged(u)^2 + u^2)*dot(grad(u), grad(v))*dx + lagged(exp(u))*u*v*ds
    + lagged(assemble(u^2*dx) + project(u, DG(0)))*u^3*v*dx == 0`,
  "stored data": `param a = 0.7
unknown u in P(1) test v
k = 2 + sin(a*x[0])*exp(x[1])
equation k*u^2*v*dx + exp(k*u)*v*ds + conditional(k > 2.4, log(k), k)*u*jump(grad(u), n)*v*dS == 0`,
  "fields on regions and facets": `A = region(x[0] < 0.5)
S = interface(A, region() - A)
unknown p in P(2) on A test q
unknown w in BDM(1) on region() - A test z
unknown l in P(2) on S test m
equation p^3*q*dx + dot(w, w)*dot(w, z)*dx + derivative((sqrt(1 + norm(grad(l))^2) + l^2*p*dot(w, n))*ds(S)) == 0`,
};

describe.each([2, 3])("in %iD", (dimension) => {
  it.each(Object.entries(sources))("%s", (_, source) => expectJacobian(dimension, source));

  it("norm at zero", () => {
    const source = `param r = 3
unknown u in vector(P(1)) test v
mu(t) = 2 + 1/(1 + t)
equation mu(norm(sym(grad(u))))*inner(grad(u), grad(v))*dx + norm(u)^(r - 2)*dot(u, v)*ds
    + derivative(norm(grad(u))^r*dx + norm(u)^2*dx + abs(u[0])^2.5*dx) == 0`;
    return expectJacobian(dimension, source, { size: 0, step: 1e-16, tolerance: 1e-7 });
  });
});

it("differentiates through a coarsened space", () =>
  expectJacobian(
    2,
    `unknown l in P(2) on coarsened(boundary()) test m
unknown u in P(1) test v
equation u*v*dx + exp(u*l)*(dot(grad(l), grad(m)) + m + l*v)*ds == 0`,
  ));
