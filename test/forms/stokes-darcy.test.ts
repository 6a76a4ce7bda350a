import { describe, expect, test } from "vitest";
import { quickMisses } from "../published/tables.js";
import tables from "../published/tables/stokes-darcy.js";
import { runForm } from "../support/forms.js";

const rateOfTheta = ([coarse, fine]) =>
  Math.log(coarse.estimators.Theta / fine.estimators.Theta) / Math.log(coarse.h / fine.h);

describe("reference tables", () => {
  for (const table of tables.filter(({ quick }) => quick > 0))
    test(table.name, async () => expect(await quickMisses(table)).toEqual([]));
});

test("Newton takes five steps although the multiplier holds only quadrature error", async () => {
  const levels = await runForm("stokes-darcy/l-shape.form");
  expect(levels.map(({ iterations }) => iterations)).toEqual([5, 5, 5]);
});

test("k = 1 has order 2, with a viscosity and a friction other than 1", async () => {
  const set = { k: 1, m: 16, nu: 0.25, kappa_f: 3 };
  const levels = await runForm("stokes-darcy/smooth.form", { set, levels: 2 });
  // f_D is not smooth where grad p_D vanishes, which delays the order of div u_D, and so of the estimator.
  const { e_u_D, total, ...others } = levels[1].rates;
  for (const [name, rate] of Object.entries(others)) expect(rate, name).toBeGreaterThan(1.95);
  for (const rate of [e_u_D, total, rateOfTheta(levels)]) expect(rate).toBeGreaterThan(1.7);
});

test("in 3D every error and the estimator have order 1", async () => {
  const levels = await runForm("stokes-darcy/cube.form");
  for (const [name, rate] of Object.entries(levels[1].rates)) expect(rate, name).toBeGreaterThan(0.9);
  expect(rateOfTheta(levels)).toBeCloseTo(1, 1);
});
