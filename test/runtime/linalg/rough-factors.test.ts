// Factors in single precision, or of an earlier matrix, must give what exact ones give, or make way for them.
import { describe, expect, test } from "vitest";
import { plain } from "../../../runtime/linalg/direct/binaries.generated.js";
import { MultifrontalBackend } from "../../../runtime/linalg/direct/multifrontal.js";
import { decodeBinary, Workspace } from "../../../runtime/linalg/direct/workspace.js";
import { checkedSolver } from "../../../runtime/linalg/policy.js";
import { SingularMatrixError } from "../../../runtime/linalg/solver.js";
import { box } from "../../../runtime/mesh/generate/generators.js";
import { darcy, diffusion, elasticity, product, random, relativeError, stokes } from "./systems.js";

const module = new WebAssembly.Module(decodeBinary(plain));
const cube = box([0, 0, 0], [1, 1, 1], 6);
const inclusion = (contrast) => (x) => (x.every((value) => Math.abs(value - 0.5) < 1 / 6) ? contrast : 1);

/** `made` lists the precision of each factorisation. `adapt` may change what the policy is told of it. */
async function prepare(system, adapt = (inverse) => inverse, memory = Infinity) {
  const createWorkspace = () => new Workspace(module, false);
  const direct = new MultifrontalBackend({ createWorkspace, shared: false, availableMemory: () => memory });
  const made = [];
  const analyse = async (structure) => {
    const analysis = await direct.analyse(structure);
    async function invert(matrix, attempt) {
      const inverse = await analysis.invert(matrix, attempt);
      made.push(inverse?.exact ? "double" : "single");
      return inverse && adapt(inverse, attempt);
    }
    return { invert, dispose: () => analysis.dispose() };
  };
  const factorisation = await checkedSolver([{ remedy: "", analyse, close: async () => {} }]).analyse(system);
  async function recover(next = system, step = undefined) {
    if (next) await factorisation.factorise(next.values, step);
    system = next ?? system;
    const expected = Float64Array.from(system.rightHandSide, random(made.length));
    return relativeError(await factorisation.solve(product(system, expected)), expected);
  }
  return { made, recover };
}

/** Small factors are cheap, so they pass for those of a large system. */
const costly = (inverse) => Object.assign(inverse, { worth: 20 });

describe("the factors of an earlier matrix", () => {
  const windy = (wind, reaction = 1) => diffusion(cube, { reaction, wind });

  test("serve while the matrix changes little, and are renewed when it changes much", async () => {
    const { made, recover } = await prepare(windy(1), costly);
    for (const wind of [1, 1.01, 1.02, 1.03]) expect(await recover(windy(wind))).toBeLessThan(1e-10);
    expect(made).toHaveLength(1);
    expect(await recover(windy(-300))).toBeLessThan(1e-10);
    expect(made).toHaveLength(2);
  });

  test("do not hide that the new matrix is singular", async () => {
    const { recover } = await prepare(windy(0), costly);
    await recover(windy(0, 1e-2));
    await expect(recover(windy(0, 0))).rejects.toThrow(SingularMatrixError);
  });

  test("serve when unknowns that were fixed are free", async () => {
    const fixed = diffusion(cube, { reaction: 1, boundary: (x) => (x.every((value) => value === 0) ? 0 : undefined) });
    const { recover } = await prepare(fixed, costly);
    await recover();
    const { rowStarts } = fixed.pattern;
    const values = fixed.values.map((value, entry) => (entry < rowStarts[1] ? value + 1e-3 : value));
    expect(await recover({ ...fixed, values })).toBeLessThan(1e-10);
  });

  test("make way for exact ones when one matrix meets many loads", async () => {
    const { made, recover } = await prepare(windy(1), costly);
    await recover();
    await recover(windy(1.1));
    expect(made).toHaveLength(1);
    for (let load = 0; load < 40; load++) expect(await recover(null)).toBeLessThan(1e-10);
    expect(made).toEqual(["double", "double"]);
  });
});

describe("factors in single precision", () => {
  const large = box([0, 0, 0], [1, 1, 1], 12);

  /** With just enough memory for single precision, as the refusal of less tells. */
  async function cramped(system) {
    for (let memory = 2 ** 20; ; memory *= 1.05) {
      const prepared = await prepare(system, undefined, memory).catch(() => undefined);
      const outcome = await prepared?.recover().catch((error) => error);
      if (prepared?.made.length) return { made: prepared.made, outcome };
    }
  }

  test.each([
    ["convection", () => diffusion(box([0, 0, 0], [1, 1, 1], 20), { boundary: () => 0, wind: 100 })],
    ["Darcy flow", () => darcy(large, { mean: true })],
    ["Stokes flow", () => stokes(box([0, 0, 0], [1, 1, 1], 8), "CR", { mean: true, factor: -1 })],
    ["elasticity", () => elasticity(large, (x) => x[0] === 0)],
  ])("solve %s where those in double precision do not fit", async (_, make) => {
    const { made, outcome } = await cramped(make());
    expect(made).toEqual(["single"]);
    expect(outcome).toBeLessThan(1e-9);
  });

  test.each([
    ["is singular", () => elasticity(large, (x) => x.every((value) => value === 0))],
    ["has a contrast beyond them", () => elasticity(large, (x) => x[0] === 0, inclusion(1e12))],
  ])("give no answer for a system that %s", async (_, make) => {
    const { made, outcome } = await cramped(make());
    expect(made[0]).toBe("single");
    // Memory that the first attempt has touched may let the second fit.
    expect(made[1] ?? outcome.message).toMatch(/^double$|single precision .* needs about/);
  });
});
