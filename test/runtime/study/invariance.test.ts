// Whether an iteration has converged depends neither on a constant added to a field nor on its units.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { expectRelative, runSource } from "../../support/forms.js";
import { seededRandom } from "../../support/meshes.js";

const strip = `param level = 0
param unit = 1
param weight = 1
mesh rectangle([0, 0], [1, 1], cells=[8, 1])
unknown p in P(2) test q
Right = boundary(x[0] == 1)
dirichlet p = unit*level on boundary(x[0] == 0)
output drop = assemble((p/unit - level)*ds(Right))
`;
const law = (p, floor = "1e-16") => `(${floor} + inner(grad(${p}), grad(${p}))/unit^2)^(-1/3)`;
const flow = (coefficient) => `equation weight*${coefficient}*dot(grad(p), grad(q))/unit*dx == weight*2*q*ds(Right)\n`;
// The slope s is constant, with s^(1/3) = 2. The linear field c is exact after one step.
const second = "unknown c in P(1) test d\nequation c*d*dx == (1 + x[0])*d*dx\n";

describe("the drop of 8 along a shear-thinning flow", () => {
  it.each([
    ["Newton", flow(law("p")), 1e-7],
    ["Newton from a sharper cusp", flow(law("p", "1e-40")), 1e-7],
    ["Newton from the level", `${flow(law("p"))}initial p = unit*level`, 1e-7],
    ["Newton with a tolerance", `${flow(law("p"))}solver tolerance=1e-4`, 1e-4],
    ["Newton with a monitor", `${flow(law("p"))}solver monitor=p`, 1e-7],
    ["Newton with a monitor and a tolerance", `${flow(law("p"))}solver monitor=p, tolerance=1e-3*unit`, 1e-4],
    ["Newton while another field is monitored", `${second}${flow(law("p"))}solver monitor=c, tolerance=1e-8`, 1e-6],
    ["Picard", flow(law("lagged(p)")), 1e-6],
    ["Picard with a tolerance", `${flow(law("lagged(p)"))}solver tolerance=1e-4`, 1e-3],
    ["Picard with a monitor", `${flow(law("lagged(p)"))}solver monitor=p, tolerance=1e-3*unit`, 1e-3],
    ["Picard beside another field", `${second}${flow(law("lagged(p)"))}`, 1e-6],
  ])("is found at any level and in any units by %s", async (_, equations, accuracy) => {
    const module = await compile(strip + equations);
    const random = seededRandom(7);
    const power = (low, high) => 10 ** (low + (high - low) * random());
    for (let trial = 0; trial < 6; trial++) {
      const level = trial === 0 ? 0 : (-1) ** trial * power(2, 6);
      const parameters = { level, unit: power(-9, 9), weight: power(-9, 9) };
      const [{ outputs }] = (await study(module, { parameters })).levels;
      expectRelative(outputs.drop, 8, accuracy, JSON.stringify(parameters));
    }
  });

  it("is not called 0 when the steps are lost in the rounding of the level", async () => {
    const source = `${strip.replace("P(2)", "P(1)")}${flow(law("p", "1e-60"))}initial p = level`;
    await expect(runSource(source, { parameters: { level: 2 ** 20 } })).rejects.toThrow(/Newton iteration/);
  });
});

it.each(["tolerance=1e-2", "monitor=u, tolerance=1e-2"])("does not take a creep for convergence: %s", async (rule) => {
  const [{ outputs }] = await runSource(`mesh rectangle([0, 0], [1, 1], cells=1)
unknown u in P(1) test v
initial u = x[0]
equation u*v*dx == (0.995*lagged(u) + 0.01*x[0])*v*dx
solver ${rule}, max_iterations=2000
output slope = assemble(grad(u)[0]*dx)`);
  expectRelative(outputs.slope, 2, 0.11);
});

describe("a problem that cannot start from zero", () => {
  const mean = async (equation, data) =>
    (
      await runSource(`mesh rectangle([0, 0], [1, 1], cells=[16, 2])
unknown u in P(2) test v
equation ${equation}
dirichlet u = ${data} on boundary(x[0] == 0 or x[0] == 1)
output mean = assemble(u*dx)`)
    )[0].outputs.mean;
  const power = (p, floor) => `derivative((${floor} + inner(grad(u), grad(u)))^(${p}/2)/${p}*dx - u*dx) == 0`;
  const powerMean = (p) => 0.5 ** (p / (p - 1)) / (p / (p - 1) + 1);

  it.each([
    ["a constant", "dot(grad(u^2), grad(v))*dx == 0", "1", 1],
    ["a porous medium", "dot(grad(u^2), grad(v))*dx == 0", "1 + x[0]", 14 / 9],
    ["its negative branch", "dot(grad(u^2), grad(v))*dx == 0", "-1 - x[0]", -14 / 9],
    ["a logarithm", "dot(grad(log(u)), grad(v))*dx == 0", "exp(x[0])", Math.E - 1],
    ["a law of the excess", "exp(u - 1000)*dot(grad(u), grad(v))*dx == 0", "1000", 1000],
    ["a first step that overflows", power(11, 1e-12), "0", powerMean(11)],
    ["a steeper law", power(21, 1e-12), "0", powerMean(21)],
    ["a p-Laplacian with no floor", "inner(grad(u), grad(u))*dot(grad(u), grad(v))*dx == v*dx", "0", powerMean(4)],
  ])("starts from its Dirichlet data: %s", async (_, equation, data, expected) =>
    expectRelative(await mean(equation, data), expected, 2e-3),
  );

  it("stays singular if every start is", async () => {
    const equation = "conditional(x[0] < 0.5, 1 + u^2, 0)*dot(grad(u), grad(v))*dx == 0";
    await expect(mean(equation, "1")).rejects.toThrow(/singular/);
  });

  it("keeps to the file's own first iterate", async () => {
    await expect(mean("dot(grad(u^2), grad(v))*dx == 0\ninitial u = 0", "1")).rejects.toThrow(/'initial'/);
  });
});
