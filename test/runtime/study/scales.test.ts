// No tolerance, stopping test or singularity test may depend on the units of a problem.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { expectRelative } from "../../support/forms.js";

const domain = `param L = 1
param o = 0
mesh rectangle([o, o], [o + L, o + L], cells=5)
X = (x - [o, o])/L
`;
const places = [{ L: 1e-6 }, { L: 1e6 }, { o: 1e6 }, { L: 1e-3, o: -1e3 }];
const levelsOf = async (module, parameters = {}) => (await study(module, { parameters })).levels;

describe("a domain that is tiny, huge or far away", () => {
  // In 2D the energy norm and its estimator do not change with the domain's size.
  it.each([
    ["linear", "1"],
    ["Newton", "1 + u^2"],
    ["Picard", "1 + lagged(u)^2"],
  ])("gives the unit square's adaptive table: %s", async (_, law) => {
    const module = await compile(`${domain}unknown u in P(2) test v
exact u = sin(X[0])*exp(X[1]^2)
k = ${law}
flux = (${law.replace(/lagged\(u\)|u/, "exact(u)")})*grad(exact(u))
Right = boundary(x[0] == o + L)
equation k*dot(grad(u), grad(v))*dx == -div(flux)*v*dx + dot(flux, n)*v*ds(Right)
dirichlet u = exact(u) on boundary() - Right
error e = L2(grad(u - exact(u)))
estimator theta = hE*jump(grad(u), n)^2*dS
output lengths = assemble(ds(Right) + ds(boundary(X[1] == 0 or X[0]^2 == 0)))/L
study adapt=theta, levels=3`);
    const unit = await levelsOf(module);
    expect(unit[2].errors.e).toBeLessThan(0.7 * unit[0].errors.e);
    for (const place of places) {
      const levels = await levelsOf(module, place);
      expect(levels.map(({ cells }) => cells)).toEqual(unit.map(({ cells }) => cells));
      levels.forEach(({ errors, estimators, outputs, iterations }, row) => {
        expectRelative(errors.e, unit[row].errors.e, 1e-6);
        expectRelative(estimators.theta, unit[row].estimators.theta, 1e-6);
        expectRelative(outputs.lengths, 3, 1e-9);
        expect(Math.abs(iterations - unit[row].iterations)).toBeLessThanOrEqual(1);
      });
    }
  });

  it("tells a singular saddle-point system from a regular one", async () => {
    const neumann = `${domain}unknown u in RT(0) test v
unknown p in DG(0) test q
equation (dot(u, v) - p*div(v) + div(u)*q)*dx == 0
dirichlet u = [1/L, 0] on boundary()
output moment = assemble(p*X[0]*dx)/L^2
`;
    const [singular, regular] = [await compile(neumann), await compile(`${neumann}constraint p*dx == 0`)];
    for (const place of places) {
      await expect(levelsOf(singular, place)).rejects.toThrow(/singular.*'p'/);
      // p is the cell mean of 1/2 - X[0], whose variance over a cell is h^2/18.
      expectRelative((await levelsOf(regular, place))[0].outputs.moment, -1 / 12 + 1 / (18 * 25), 1e-8);
    }
  });
});

describe("a contrast of 1e12", () => {
  const layers = `param K = 1
param size = 1
mesh rectangle([0, 0], [1, 1], cells=8)
k = size*conditional(region(abs(x[0] - 0.5) < 0.25), K, 1)
`;
  const contrasts = [{ K: 1e12 }, { K: 1e-12 }, { K: 1e12, size: 1e-20 }, { K: 1e-12, size: 1e20 }];

  // The source makes u linear in each layer, with the slope flow/k.
  it.each([
    ["1", "0"],
    ["1 + 2*u", "2"],
    ["1 + 2*lagged(u)", "2"],
  ])("keeps the potential in a layer, with the law %s", async (law, slope) => {
    const module = await compile(`${layers}unknown u in P(1) test v
flow = 2*size/(1 + 1/K)
equation k*(${law})*dot(grad(u), grad(v))*dx == -${slope}*flow^2/k*v*dx
dirichlet u = x[0] on boundary(x[0] == 0 or x[0] == 1)
output middle = assemble(u*ds(interface(region(x[0] < 0.5), region(x[0] > 0.5))))`);
    for (const contrast of contrasts) expectRelative((await levelsOf(module, contrast))[0].outputs.middle, 0.5, 1e-7);
  });

  it.each(["u", "lagged(u)"])("keeps the flux of a mixed method, with a drag in %s", async (u) => {
    const module = await compile(`${layers}unknown u in RT(0) test v
unknown p in DG(0) test q
flow = 2*size/(1 + 1/K)
equation ((1 + (${u}[0]/flow)^2/8)*dot(u, v)/k - p*div(v) + div(u)*q)*dx == -9/8*dot(v, n)*ds(boundary(x[0] == 0))
dirichlet u = 0 on boundary(x[1] == 0 or x[1] == 1)
output share = assemble(u[0]*dx)/flow`);
    for (const contrast of contrasts) expectRelative((await levelsOf(module, contrast))[0].outputs.share, 1, 1e-8);
  });
});
