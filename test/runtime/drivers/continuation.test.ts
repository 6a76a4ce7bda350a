import { expect, test } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { expectRelative, runSource, runWarned } from "../../support/forms.js";

// The root is a, and the equation has no value further than 1 below it.
const narrow = `
param a = 0
param shift = a - 1
mesh rectangle([0, 0], [1, 1], cells=1)
unknown y in Real test z
equation log(y - shift)*z*dx == 0
output root = y
`;

const bratu = `
param lambda = 3.5
mesh rectangle([0, 0], [1, 1], cells=4)
unknown u in P(3) test v
equation dot(grad(u), grad(v))*dx == lambda*exp(u)*v*dx
dirichlet u = 0 on boundary(x[0] == 0 or x[0] == 1)
output middle = at(u, [0.5, 0.5])
`;

test("a continuation walks a param, and those that follow it, to its value", async () => {
  await expect(runSource(narrow, { set: { a: 20 } })).rejects.toThrow("at the first iterate");
  const walked = `${narrow}solver continuation=a, from=0`;
  const { outputs, warnings } = await runWarned(walked, { set: { a: 20 } });
  expect([outputs.root, warnings]).toEqual([expect.closeTo(20, 9), []]);
  const problem = link(await compile(walked), { parameters: { a: 5 } });
  await problem.solve();
  expect([await problem.assemble("root"), problem.parameters]).toEqual([expect.closeTo(5, 9), { a: 5, shift: 4 }]);
});

test("a row that fails is tried again from the one before, in smaller steps, and says so", async () => {
  const { outputs, warnings } = await runWarned(`${narrow}study a=[0, 6]`);
  expect(outputs.root).toBeCloseTo(6, 9);
  expect(warnings).toEqual([
    expect.stringMatching(/for a = 6 failed .* from the solution of the row before, in \d+ steps of a/),
  ]);
});

test("start=previous goes there at once, on the same mesh and on a finer one", async () => {
  expect((await runWarned(`${narrow}study a=[0, 6]\nsolver start=previous`)).warnings).toEqual([]);
  const [cold, warm] = await Promise.all(
    ["", "solver start=previous"].map((solver) => runWarned(`${bratu}study levels=2\n${solver}`)),
  );
  expect(warm.iterations).toBeLessThan(cold.iterations - 2);
  expectRelative(warm.outputs.middle, cold.outputs.middle, 1e-9);
});

test("a continuation says where the solutions turn back", async () => {
  // Bratu's problem has its fold at 3.5138.
  await expect(runSource(`${bratu}solver continuation=lambda, from=1`, { set: { lambda: 4 } })).rejects.toThrow(
    /the continuation in lambda from 1 to 4 gets no further than 3\.51[34]/,
  );
});

test.each([
  ["solver continuation=a", "a continuation needs its first value"],
  ["solver from=1", "from= belongs to a continuation"],
  ["const c = 1\nsolver continuation=c, from=0", "a continuation walks a real param"],
  ["solver start=before", "expected previous or initial"],
  ["solver continuation=a, from=3", "at a = 3, where the continuation starts, at the first iterate"],
])("%s is refused", async (statement, message) => {
  await expect(runSource(narrow + statement)).rejects.toThrow(message);
});
