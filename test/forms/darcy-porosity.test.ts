import { describe, expect, test } from "vitest";
import { embeddedSolver } from "../../dist/runtime/linalg/embedded.js";
import { quickMisses } from "../published/tables.js";
import tables from "../published/tables/darcy-porosity.js";
import { expectRelative, root, runForm, runSource } from "../support/forms.js";

describe("reference tables", () => {
  for (const table of tables.filter(({ quick }) => quick > 0))
    test(table.name, async () => expect(await quickMisses(table)).toEqual([]));
});

test("Picard's iteration factorises once", async () => {
  const inner = embeddedSolver();
  let factorisations = 0;
  const solver = {
    close: () => inner.close(),
    async analyse(structure) {
      const factors = await inner.analyse(structure);
      return {
        factorise: (values) => (factorisations++, factors.factorise(values)),
        solve: (rightHandSide) => factors.solve(rightHandSide),
        dispose: () => factors.dispose(),
      };
    },
  };
  const [{ iterations }] = await runForm("darcy-porosity/square.form", { set: { picard: true }, levels: 1, solver });
  await solver.close();
  expect(iterations).toBeGreaterThan(10);
  expect(factorisations).toBe(1);
});

test("the adaptive disc has the optimal rate, and the reference's effectivity", async () => {
  const levels = await runForm("darcy-porosity/disc-adaptive.form", { maxUnknowns: 20_000 });
  const resolved = levels.filter(({ unknowns }) => unknowns >= 700);
  const [first, last] = [resolved.find(({ unknowns }) => unknowns > 2000), resolved.at(-1)];
  expect(last.unknowns).toBeGreaterThan(10_000);
  const rate = (size) => (2 * Math.log(size(first) / size(last))) / Math.log(last.unknowns / first.unknowns);
  expectRelative(
    rate(({ estimators }) => estimators.theta),
    1,
    0.1,
    "the rate of theta",
  );
  expect(rate(({ errors }) => errors.e_u)).toBeGreaterThan(0.9);
  for (const { effectivity, outputs } of resolved) {
    expect(effectivity.theta).toBeGreaterThan(0.21);
    expect(effectivity.theta).toBeLessThan(0.58);
    expect(outputs.area_without_P).toBe(0);
  }
});

test("a coarse disc says that it has cells without a physical pressure", async () => {
  const [{ outputs }] = await runForm("darcy-porosity/disc.form", { levels: 1 });
  expect(outputs.area_without_P).toBeGreaterThan(0);
});

// No reference has the estimator in 3D, or k = 1 there. Each term must vanish on a solution that the spaces hold.
test("k = 1 reproduces a linear solution in 3D, and the estimator is zero", async () => {
  const source = `
include "formulation.form"
include "parts/manufactured.form"
mesh box([0, 0, 0], [1, 2, 1], cells=2)
GammaD = boundary(x[2] == 0)
GammaN = boundary() - GammaD
pD = exact(p)
exact u = [x[1] + x[0], 1 - x[2], 2*x[0] - x[2]]
exact p = x[0] + 2*x[1] + 3*x[2]
`;
  const [{ errors, estimators }] = await runSource(source, {
    path: `${root}forms/darcy-porosity/linear.form`,
    set: { k: 1 },
  });
  for (const [name, value] of Object.entries({ ...errors, ...estimators })) expect(value, name).toBeLessThan(1e-10);
});

test("an unknown on a part that is empty by accident is refused", async () => {
  const source = `
include "formulation.form"
include "parts/manufactured.form"
include "parts/square.form"
GammaD = boundary()
GammaN = boundary() - GammaD
pD = exact(p)
`;
  await expect(runSource(source, { path: `${root}forms/darcy-porosity/empty.form` })).rejects.toThrow(
    "'lambda' has no unknowns",
  );
});
