import { describe, expect, test } from "vitest";
import { quickMisses } from "../published/tables.js";
import tables from "../published/tables/navier-stokes.js";
import { expectRelative, runForm } from "../support/forms.js";
import { slow } from "../support/slow.js";

/** Against unknowns^(-1/dimension), so that 1 is optimal for k = 0. */
const rateBetween = (coarse, fine, dimension) =>
  (dimension * Math.log(coarse.errors.total / fine.errors.total)) / Math.log(fine.unknowns / coarse.unknowns);

describe("reference tables", () => {
  for (const table of tables.filter(({ quick }) => quick > 0))
    test(table.name, async () => expect(await quickMisses(table)).toEqual([]));
});

test.each(["adaptive", "equidistributed"])("the %s L-shape reaches the optimal rate", async (name) => {
  const levels = await runForm(`navier-stokes/l-shape-${name}.form`, { maxUnknowns: 15_000 });
  // Single steps scatter about the rate.
  const [coarse, , fine] = levels.slice(-3);
  expect(rateBetween(coarse, fine, 2)).toBeGreaterThan(0.95);
  // FEniCS reaches 61.7004 with 4538 unknowns; uniform meshes have nine times that constant.
  expectRelative(fine.errors.e_sigma * Math.sqrt(fine.unknowns), 61.7004 * Math.sqrt(4538), 0.1);
  for (const { effectivity } of levels) {
    expectRelative(effectivity.theta1, 1, 0.02, "theta1");
    expectRelative(effectivity.theta2, 0.7, 0.02, "theta2");
  }
});

test.each([["adaptive", 30_000], ...(slow ? [["equidistributed", 45_000]] : [])])(
  "the %s notched cube reaches the optimal rate",
  async (name, maxUnknowns) => {
    const levels = await runForm(`navier-stokes/notched-cube-${name}.form`, { maxUnknowns });
    const [coarse, fine] = levels.slice(-2);
    expect(rateBetween(coarse, fine, 3)).toBeGreaterThan(0.95);
    // The uniform mesh with 40779 unknowns has 8.90083.
    expect(fine.errors.e_sigma).toBeLessThan(0.85 * 8.90083);
    // Within 5% of the effectivities on uniform meshes.
    for (const { effectivity } of levels) {
      expect(effectivity.theta1).toBeGreaterThan(0.95 * 1.02643);
      expect(effectivity.theta1).toBeLessThan(1.05 * 1.10551);
      expect(effectivity.theta2).toBeGreaterThan(0.95 * 0.719384);
      expect(effectivity.theta2).toBeLessThan(1.05 * 0.763165);
    }
  },
);

test("k = 1 in 3D has order 2 in the error and in both estimators", async () => {
  const [coarse, fine] = await runForm("navier-stokes/cube.form", { set: { k: 1, m: 1 }, quadrature: 8 });
  expect(fine.rates.total).toBeGreaterThan(1.7);
  for (const name of ["theta1", "theta2"])
    expect(Math.log2(coarse.estimators[name] / fine.estimators[name]), name).toBeGreaterThan(1.7);
});
