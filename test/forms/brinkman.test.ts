import { describe, expect, test } from "vitest";
import { estimatorTerms } from "../../dist/runtime/study/snapshot.js";
import { quickMisses } from "../published/tables.js";
import tables from "../published/tables/brinkman.js";
import { expectRelative, runForm } from "../support/forms.js";

const rateInUnknowns = (from, to) =>
  (2 * Math.log(from.errors.total / to.errors.total)) / Math.log(to.unknowns / from.unknowns);

describe("reference tables", () => {
  for (const table of tables.filter(({ quick }) => quick > 0))
    test(table.name, async () => expect(await quickMisses(table)).toEqual([]));

  test("a wrong figure and a missing column are both reported", async () => {
    const [[m, unknowns, e_omega]] = tables[0].rows;
    const columns = ["m", "unknowns", "e_omega", "e_nothing"];
    const misses = await quickMisses({ ...tables[0], columns, rows: [[m, unknowns + 1, e_omega * 1.0002, 1]] });
    expect(misses.map((miss) => miss.split(" ")[0])).toEqual(columns.slice(1));
  });
});

// On the shifted square, a term with a wrong sign or without its boundary data decays as h^(1/2) at best.
test.each([0, 1])("every estimator term decays as fast as the error, for k = %i", async (k) => {
  const terms = [];
  const onLevel = async (level, solution) => terms.push(await estimatorTerms(solution.state));
  await runForm("brinkman/square.form", { set: { k, shift: 0.25, m: 8 }, levels: 2, onLevel });
  expect(terms[0]).toHaveLength(8 + 11);
  terms[0].forEach(({ text, value }, term) =>
    expect(Math.log2(value / terms[1][term].value), text).toBeGreaterThan(k + 0.85),
  );
});

describe.each(["theta", "vartheta"])("adapting by %s", (adapt) => {
  test("Example 3 has the optimal rate, and the reference's error and effectivities", async () => {
    const levels = await runForm("brinkman/steep-pressure.form", { adapt });
    const resolved = levels.filter(({ unknowns }) => unknowns > 2500);
    const last = resolved.at(-1);
    expect(resolved.length).toBeGreaterThanOrEqual(3);
    expect(rateInUnknowns(resolved[0], last)).toBeGreaterThan(0.95);
    expectRelative(last.errors.total * Math.sqrt(last.unknowns), 3000, 0.1, "e sqrt(N)");
    for (const { effectivity, errors } of resolved) {
      expectRelative(effectivity.theta, 1, 0.01, "eff(theta)");
      expect(effectivity.vartheta).toBeGreaterThan(0.17);
      expect(effectivity.vartheta).toBeLessThan(0.19);
      // The pressure's error would hide a vorticity that stalls.
      expectRelative(errors.e_omega, 0.235, 0.05, "e_omega");
    }
  });

  test("Example 2 regains the rate that the corner takes from uniform meshes", async () => {
    const levels = await runForm("brinkman/l-shape.form", { adapt, maxUnknowns: 2100 });
    const start = levels.find(({ unknowns }) => unknowns > 400);
    expect(rateInUnknowns(start, levels.at(-1))).toBeGreaterThan(0.95);
  });
});

test("Example 2 converges more slowly than h on uniform meshes", async () => {
  const { rates } = (await runForm("brinkman/l-shape.form")).at(-1);
  expect(rates.e_p).toBeGreaterThan(0.6);
  expect(rates.e_p).toBeLessThan(0.85);
});
