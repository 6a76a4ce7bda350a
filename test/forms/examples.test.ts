import { describe, expect, test } from "vitest";
import { expectRelative, runForm } from "../support/forms.js";

function expectRates(levels, expected, margin = 0.08) {
  for (const [name, rate] of Object.entries<number>(expected)) {
    expect(Math.abs(levels.at(-1).rates[name] - rate), `rate of ${name}`).toBeLessThan(margin);
  }
}

const slope = (first, last) =>
  (-2 * Math.log(last.errors.total / first.errors.total)) / Math.log(last.unknowns / first.unknowns);

describe.each([1, 2, 3])("Poisson at degree %i", (k) => {
  test.each(["primal", "interior-penalty"])("%s has the optimal rates and a steady effectivity", async (name) => {
    const levels = await runForm(`poisson/${name}.form`, { set: { k }, levels: 4 });
    expectRates(levels, { e_grad: k, e_u: k + 1, total: k });
    expectRelative(levels[3].effectivity.eta, levels[2].effectivity.eta, 0.04);
  });

  test("the mixed method has the rate k, and its flux gains an order in BDM", async () => {
    expectRates(await runForm("poisson/mixed.form", { set: { k }, levels: 3 }), { e_grad: k, e_u: k });
    expectRates(await runForm("poisson/mixed.form", { set: { k, Flux: "BDM(k)" }, levels: 4 }), {
      e_grad: k + 1,
      e_u: k,
    });
  });
});

describe("the re-entrant corner", () => {
  test("limits uniform refinement to the rate 2/3", async () => {
    expectRates(
      await runForm("poisson/corner.form", { set: { k: 2 }, adapt: false, levels: 4 }),
      { total: 2 / 3 },
      0.02,
    );
  });

  test.each([1, 2])("is resolved by adaptive P%i at the optimal rate", async (k) => {
    const levels = (await runForm("poisson/corner.form", { set: { k }, maxUnknowns: 10_000 })).filter(
      ({ unknowns }) => unknowns > 700,
    );
    expect(Math.abs(slope(levels[0], levels.at(-1)) - k)).toBeLessThan(0.1 * k);
    const effectivities = levels.map(({ effectivity }) => effectivity.eta);
    expect(Math.max(...effectivities) / Math.min(...effectivities)).toBeLessThan(1.25);
  });
});

test.each([1, 2])("Taylor-Hood of degree %i has the optimal rate", async (k) => {
  const levels = await runForm("stokes/taylor-hood.form", { set: { k }, levels: 4 });
  expectRates(levels, { e_u: k + 1 });
  expect(levels.at(-1).rates.e_p).toBeGreaterThan(k + 1 - 0.08);
});

test("Taylor-Hood counts its multiplier among the unknowns", async () => {
  const [{ unknowns }] = await runForm("stokes/taylor-hood.form", { levels: 1 });
  expect(unknowns).toBe(2 * 9 * 9 + 5 * 5 + 1);
});

test.each([0, 1])("elasticity with weak symmetry of degree %i has the optimal rate and does not lock", async (k) => {
  const [stiff, stiffer] = await Promise.all(
    [1e3, 1e7].map((lambda) => runForm("elasticity/weak-symmetry.form", { set: { k, lambda }, levels: 3 })),
  );
  expectRates(stiff, { e_sigma: k + 1, e_u: k + 1, e_gamma: k + 1 });
  expectRelative(stiffer[2].errors.total, stiff[2].errors.total, 0.01);
});

test.each([0, 1])("curl-curl of degree %i has the optimal rate", async (k) => {
  expectRates(await runForm("maxwell/curl-curl.form", { set: { k }, levels: 3 }), { e_E: k + 1 });
});

test.each([1, 2])("the minimal surface of degree %i has the optimal rate, in a few Newton steps", async (k) => {
  const levels = await runForm("minimal-surface/scherk.form", { set: { k }, levels: 4 });
  expectRates(levels, { e_u: k });
  expect(Math.max(...levels.map(({ iterations }) => iterations))).toBeLessThan(9);
});

test.each([1, 2])("HDG of degree %i has the optimal rates, and gains an order by post-processing", async (k) => {
  expectRates(await runForm("hybrid/hdg.form", { set: { k }, levels: 3 }), { e_q: k + 1, e_u: k + 1, e_star: k + 2 });
});

test.each(["mini", "crouzeix-raviart", "bernardi-raugel"])("Stokes by %s has the rate 1", async (name) => {
  const levels = await runForm(`stokes/${name}.form`, { levels: 4 });
  expectRates(levels, { e_u: 1 });
  expect(levels.at(-1).rates.e_p).toBeGreaterThan(0.92);
});

test("Scott-Vogelius is divergence-free to rounding, and its velocity does not feel the pressure", async () => {
  const levels = await runForm("stokes/scott-vogelius.form", { levels: 3, set: { k: 3 } });
  expectRates(levels, { e_u: 3 }, 0.15);
  for (const { outputs } of levels) expect(outputs.divergence).toBeLessThan(1e-12);
  const [inviscid] = await runForm("stokes/scott-vogelius.form", { levels: 1, set: { k: 3, nu: 1e-5 } });
  expectRelative(inviscid.errors.e_u, levels[0].errors.e_u, 1e-5);
});

test("PEERS has the rate 1 and does not lock", async () => {
  const [stiff, stiffer] = await Promise.all(
    [1e3, 1e7].map((lambda) => runForm("elasticity/peers.form", { set: { lambda }, levels: 3 })),
  );
  expectRates(stiff, { e_sigma: 1, e_u: 1 });
  expect(stiff[2].rates.e_gamma).toBeGreaterThan(0.92);
  expectRelative(stiffer[2].errors.total, stiff[2].errors.total, 0.01);
});

test.each([
  ["morley", { e: 1 }, 5, 0.006],
  ["argyris", { e: 4 }, 4, 4e-6],
  ["hhj", { e_sigma: 2, e_u: 2 }, 4, 1e-4],
])("the plate by %s has its rates, and the classical deflection", async (name, rates, levels, tolerance) => {
  expectRates(await runForm(`plate/${name}.form`, { levels }), rates, 0.15);
  let centre;
  const onLevel = (_, solution) => ([centre] = solution.field("u").evaluate([[0.5, 0.5]]));
  await runForm(`plate/${name}.form`, { levels, set: { uniform: true }, onLevel });
  expectRelative(centre, 0.00126532, tolerance);
});

test.each([1, 2])("a point load converges in P%i at the rate 1, and faster away from it", async (k) => {
  const levels = await runForm("poisson/point-load.form", { set: { k }, levels: 4 });
  expectRates(levels, { e_u: 1 });
  expect(Math.abs(levels[3].outputs.far / levels[1].outputs.far)).toBeLessThan(0.1);
});

test("the dual-weighted residual doubles the rate of the goal, and tends to its error", async () => {
  const levels = (await runForm("poisson/goal-oriented.form", { maxUnknowns: 12_000 })).slice(2);
  expect(Math.abs(slope(levels[0], levels.at(-1)) - 2)).toBeLessThan(0.2);
  expectRelative(levels.at(-1).effectivity.eta, 1, 0.1);
});

test.each([0, 1])("the method in Banach spaces of degree %i has its rate, and a steady effectivity", async (k) => {
  const levels = await runForm("advection/banach.form", { set: { k }, levels: 4 });
  expectRates(levels, { e_sigma: k + 1, e_u: k + 1 });
  expectRelative(levels[3].effectivity.theta, levels[2].effectivity.theta, 0.04);
  const adapted = await runForm("advection/banach.form", { set: { k, adaptive: true }, levels: 8 });
  expect(slope(adapted[5], adapted[7])).toBeGreaterThan(0.9 * (k + 1));
});

test("curved cells keep the order that a polygon loses", async () => {
  expectRates(await runForm("poisson/disc.form"), { e_u: 3 }, 0.2);
  expectRates(await runForm("poisson/disc.form", { set: { geometry: 1 } }), { e_u: 2 }, 0.2);
  expectRates(await runForm("poisson/ring.form", { set: { k: 2 } }), { e_u: 3, e_grad: 2 }, 0.15);
});
