// The measure dK, fields on all facets, and the rule of vertices.
import { describe, expect, it } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { runSource } from "../../support/forms.js";
import { expectValues } from "../../support/outputs.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=2)\nA = region(x[0] < 0.5)\n";
const cube = "mesh box([0, 0, 0], [1, 1, 1], cells=2)\nA = region(x[0] < 0.5)\n";

describe.each([
  [2, square],
  [3, cube],
])("in %iD", (dimension, mesh) => {
  it("dK obeys the divergence theorem on each cell, also for data that jump", () =>
    expectValues(mesh, {
      "assemble(dot(x, n)*dK)": dimension,
      "assemble(dot(x, n)*dK(A))": dimension / 2,
      "assemble(hT*dot(x, n)*dK) - assemble(dim*hT*dx)": 0,
      "assemble(conditional(x[0] < 0.5, 3, 1)*dot(x, n)*dK)": 2 * dimension,
      "assemble(conditional(A, 3, 1)*dot(x, n)*dK)": 2 * dimension,
      "assemble(sign(x[1] - 0.5)*x[1]*n[1]*dK)": 0,
    }));

  it("a hybridised method is exact for a polynomial of its degree", async () => {
    const [{ errors }] = await runSource(`${mesh}
unknown u in DG(2) test v
unknown w in DG(2) on facets() test z
exact u = x[0]^2 - 3*x[0]*x[1] + x[dim - 1]
Top = boundary(x[1] == 1)
equation dot(grad(u), grad(v))*dx + (60/hT*(u - w)*(v - z) - dot(grad(u), n)*(v - z) - dot(grad(v), n)*(u - w))*dK
    == -2*v*dx + dot(grad(exact(u)), n)*z*ds
dirichlet w = exact(u) on boundary() - Top
error e = L2(u - exact(u)) + L2(w - exact(u))`);
    expect(errors.e).toBeLessThan(1e-10);
  });
});

it("a field on facets keeps ds outer and dS inner, and its norm covers both", () => {
  const inner = 2 + 2 * Math.SQRT2;
  return expectValues(
    `${square}
unknown w in DG(0) on facets() test z
unknown a in DG(0) on facets(A) test b
unknown c in DG(0) on facets() - boundary(x[0] == 0) test d
equation (w - 1)*z*dK + (a - 1)*b*dK + (c - 1)*d*dK == 0`,
    {
      "assemble(w*ds)": 4,
      "assemble(w*dS)": inner,
      "assemble(w*dK)": 4 + 2 * inner,
      "L2(w)^2": 4 + inner,
      "assemble(a*ds)": 2,
      "assemble(a*dS)": 0.5 + Math.SQRT2,
      "assemble(a*dK)": 2 + inner,
      "L2(a)^2": 3.5 + Math.SQRT2,
      "assemble(c*ds)": 3,
      "assemble(c*dS)": inner,
    },
  );
});

it("dirichlet gives DG on facets the L2 projection", () =>
  expectValues(
    `${square}
unknown w in vector(DG(1)) on facets() test z
g = [exp(x[0] + x[1]), x[0]^4]
equation dot(w, z)*dK == 0
dirichlet w = g on boundary()`,
    { "assemble((w - g)[0]*(1 + x[0])*ds)": 0, "assemble((w - g)[1]*x[0]*ds)": 0 },
  ));

it("the rule of vertices is the trapezoidal rule, and lumps a mass matrix", async () => {
  await expectValues(square, {
    "assemble(x[0]^2*dx(rule=vertices))": 3 / 8,
    "assemble(x[0]^2*ds(boundary(x[1] == 0), rule=vertices))": 3 / 8,
    "assemble(conditional(x[0] < 0.5, 3, 1)*dx(rule=vertices))": 2,
  });
  const source = `${cube}unknown u in P(1) test v\nexport M = u*v*dx(rule=vertices)\nexport b = v*dx`;
  const problem = link(await compile(source));
  const [{ rowStarts, columns, values }, load] = [await problem.assemble("M"), await problem.assemble("b")];
  load.forEach((sum, row) => {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
      expect(values[entry]).toBeCloseTo(columns[entry] === row ? sum : 0, 14);
  });
});

it("a file keeps its own dK, and a jump has no meaning on the built-in one", async () => {
  await expectValues(`${square}dK = 3`, { "2*dK": 6 });
  await expect(compile(`${square}output o = assemble(jump(x[0])*dK)`)).rejects.toThrow(/needs two cells, but dK/);
});
