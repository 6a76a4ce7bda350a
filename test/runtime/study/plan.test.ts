// Which meshes a study solves on, by the file's statement and by the options that win over it.
import { describe, expect, it } from "vitest";
import { compile, study } from "../../../dist/cli/index.js";
import { planStudy } from "../../../dist/runtime/study/plan.js";

// One unknown for each cell, and an estimator that equals h.
const problem = `param m = 1
mesh rectangle([0, 0], [1, 1], cells=m)
unknown u in DG(0) test v
equation u*v*dx == v*dx
estimator size = hT^2*dx
estimator corner = hT^2*exp(-40*norm(x))*dx
`;
const modules = new Map();

function moduleWith(statement) {
  if (!modules.has(statement)) modules.set(statement, compile(problem + statement));
  return modules.get(statement);
}

const cellsOf = async (statement, options = {}) =>
  (await study(await moduleWith(statement), options)).levels.map(({ cells }) => cells);

const adaptive = "study adapt=corner, levels=4";

describe("a study's meshes", () => {
  it.each([
    ["", {}, [2]],
    ["", { levels: 2 }, [2, 8]],
    ["", { maxUnknowns: 128 }, [2, 8, 32, 128]],
    ["", { maxUnknowns: 1 }, [2]],
    ["study levels=3", {}, [2, 8, 32]],
    ["study levels=3", { levels: 4 }, [2, 8, 32, 128]],
    ["study levels=3", { maxUnknowns: 31 }, [2, 8]],
    ["study levels=3", { maxUnknowns: 1000 }, [2, 8, 32]],
    ["study m=[2, 7, 3]", {}, [8, 98, 18]],
    ["study m=[2, 7, 3]", { parameters: { m: 5 } }, [50]],
    ["study m=[2, 7, 3]", { maxUnknowns: 50 }, [8]],
    ["study m=[2, 7, 3]", { levels: 2 }, [2, 8]],
    ["study adapt=size, tolerance=0.4", {}, [2, 8, 32]],
    [adaptive, { adapt: false }, [2, 8, 32, 128]],
    [adaptive, { adapt: "size", levels: 3 }, [2, 8, 32]],
  ])("under '%s' with %j", async (statement, options, cells) => {
    expect(await cellsOf(statement, options)).toEqual(cells);
  });

  it("grow slowly when they adapt, and past the file's levels up to a given size", async () => {
    const own = await cellsOf(adaptive);
    const longer = await cellsOf(adaptive, { maxUnknowns: 100 });
    expect(own).toHaveLength(4);
    expect(longer.slice(0, 4)).toEqual(own);
    expect(longer.length).toBeGreaterThan(4);
    expect(longer.at(-1)).toBeLessThanOrEqual(100);
    expect(await cellsOf("", { adapt: "corner" })).toHaveLength(10);
  });

  it("are bounded when an adaptive file is refined uniformly", async () => {
    const module = await moduleWith(adaptive);
    expect(planStudy(module, Float64Array.of(1), new Map(), { adapt: false }).maximumUnknowns).toBe(300_000);
  });
});

describe("a study that cannot be done", () => {
  const gibibyte = () => 2 ** 30;

  it.each([
    [{ adapt: "eta" }, "no estimator 'eta'; it has size, corner"],
    [{ parameters: { n: 1 } }, "no param 'n'; it has m"],
    [{ parameters: { m: 2.5 } }, "whole number"],
    [{ parameters: { m: 1e5 } }, "20,000,000,000 cells, and the limit is 50,000,000"],
    [{ parameters: { m: 4000 }, availableMemory: gibibyte }, "the mesh needs 3.0 GiB of memory"],
    [{ levels: 14 }, "level 14 would have 134,217,728 cells"],
    [{ levels: 1e9, adapt: "corner" }, "at most 1000 levels"],
  ])("is refused before its first row: %j", async (options, message) => {
    const onLevel = () => expect.unreachable();
    await expect(cellsOf("", { ...options, onLevel })).rejects.toThrow(message);
  });

  it("is refused for its reference mesh", async () => {
    await expect(cellsOf("error e = L2(u - reference(u))\nstudy reference=30")).rejects.toThrow(/reference.*limit/);
  });

  it("is refused before a numbering that the memory cannot hold", async () => {
    const module = await compile(
      "mesh rectangle([0, 0], [1, 1], cells=400)\ncoefficient w in RT(10)\noutput o = L2(w)",
    );
    const options = { coefficients: { w: () => [0, 0] }, availableMemory: () => 2 ** 28 };
    await expect(study(module, options)).rejects.toThrow("numbering 'w' needs 0.3 GiB of memory");
  });

  it("stops when cells become too small for their coordinates", async () => {
    const statement =
      "estimator spike = exp(-norm(x - [1, 1])/hT)/hT^2*dx\nstudy adapt=spike, mark=maximum(0.9), levels=200";
    await expect(cellsOf(statement)).rejects.toThrow(
      /cells near \(1, 1\) are as small as their coordinates can resolve/,
    );
  });
});
