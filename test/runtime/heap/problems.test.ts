// Problems that are large enough for a heap, each with a solution that its space holds.
import { afterEach, expect, test, vi } from "vitest";
import { threadedSolver } from "../../../dist/cli/index.js";
import { Heap, offerHeaps } from "../../../dist/runtime/heap/heap.js";
import { nodeHeaps } from "../../../dist/runtime/node/heaps.js";
import { runWarned } from "../../support/problems.js";

afterEach(() => {
  offerHeaps(nodeHeaps);
  vi.restoreAllMocks();
});

const cube = (cells) => `mesh box([0, 0, 0], [1, 1, 1], cells=${cells})`;
const square = (cells) => `mesh rectangle([0, 0], [1, 1], cells=${cells})`;

const sources = {
  "a varying coefficient": `${cube(16)}
    unknown u in P(2) test v
    exact u = x[0]*x[1] - x[2]^2
    k = 1 + x[0]^2
    equation (k*dot(grad(u), grad(v)) + u*v)*dx == (exact(u) - div(k*grad(exact(u))))*v*dx
    dirichlet u = exact(u) on boundary()`,
  elasticity: `${cube(7)}
    unknown u in vector(P(2)) test v
    exact u = [x[1]^2, x[0]*x[2], x[0] - x[1]*x[2]]
    stress(w) = 2*sym(grad(w)) + 3*div(w)*I
    equation inner(stress(u), grad(v))*dx == -dot(div(stress(exact(u))), v)*dx
    dirichlet u = exact(u) on boundary()`,
  "a nonlinear term with data, and a constraint": `${square(64)}
    unknown u in P(2) test v
    exact u = x[0]*(1 - x[0]) + x[1] - 2/3
    flux(w) = (1 + w^2)*grad(w)
    equation (dot(flux(u), grad(v)) + exp(x[0])*(u - exact(u))*v)*dx
      == -div(flux(exact(u)))*v*dx + dot(flux(exact(u)), n)*v*ds
    constraint u*dx == 0`,
  "a mixed method": `${square(64)}
    unknown u in RT(1) test v
    unknown p in DG(1) test q
    exact p = x[0] - 2*x[1]
    exact u = grad(exact(p))
    equation (dot(u, v) + p*div(v) + q*div(u))*dx == exact(p)*dot(v, n)*ds`,
  "a field on scattered cells": `${square(96)}
    stripes = region(sin(24*pi*x[0]) > -1e-9)
    unknown u in P(3) on stripes test v
    exact u = x[0]^3 + x[1]
    equation u*v*dx(stripes) == exact(u)*v*dx(stripes)`,
};

test.each(Object.keys(sources))("%s is solved with no heap, in one, and on two threads", async (name) => {
  const source = `${sources[name]}\nerror e = L2(u - exact(u))`;
  const run = vi.spyOn(Heap.prototype, "run");
  for (const threads of [0, 1, 2]) {
    offerHeaps(threads > 0 ? nodeHeaps : undefined);
    const solver = threadedSolver({ threads: threads || 1 });
    const { errors } = await runWarned(source, { solver });
    await solver.close();
    expect(errors.e).toBeLessThan(1e-10);
    const batches = run.mock.calls.filter(([loop]) => loop === "addProducts");
    expect(batches.length > 0).toBe(threads > 0);
    if (name === "a varying coefficient") expect(batches.some(([, calls]) => calls.length > 1)).toBe(threads > 1);
    run.mockClear();
  }
});
