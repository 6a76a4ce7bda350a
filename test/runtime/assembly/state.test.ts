// Whatever a problem keeps between calls is renewed when something that it was made from changes.
import { beforeAll, describe, expect, it } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { expectNumbers, linkOn, solveOn, untidyMesh } from "../../compiler/support.js";
import { seededRandom } from "../../support/meshes.js";

const mesh = untidyMesh(2, 2);

describe.each([
  ["affine", "0"],
  ["iterated", "(2 + sin(c*x[0] + z))*(u^2 + lagged(project(u, DG(0))^2 + assemble(u*dx))/20)*u*v*dx"],
])("after any change, the %s problem is like a new one", (_, extra) => {
  const source = `cell triangle
param a = 1
param b = 2*a
param c = 1
param g = 1
coefficient k in DG(0)
coefficient f in P(1)
coefficient z in P(1)
coefficient r in Real
coefficient top in P(2) on boundary(x[1] == 1)
unknown u in P(2) test v
unknown l in Real test m
smooth = project(project(f*g, DG(1))*r, P(1))
equation (a + k)*dot(grad(u), grad(v))*dx + l*v*dx + ${extra} == (smooth + assemble(f*dx)*b)*v*dx
equation (l - u)*m*dx == 0
constraint u*ds(boundary(x[1] == 0)) == r*g/10
dirichlet u = top*g/5 on boundary(x[1] == 1)
estimator theta = avg(k)*hE*jump(grad(u), n)^2*dS + (u - smooth)^2*dx
output moment = assemble(project(u*k, P(1))*x[0]*dx) + l*r + theta*b
export load = smooth*u^2*v*dx`;

  it("for each param and coefficient", async () => {
    const module = await compile(source);
    const random = seededRandom(2);
    const parameters = {};
    const coefficients = { k: 1, f: 1, z: 0, r: 1, top: 1 };
    const problem = link(module, { mesh, coefficients, quadrature: 4 });
    const names = ["a", "b", "c", "g", ...Object.keys(coefficients)];
    await problem.solve();
    await problem.assemble("moment");
    for (const name of names) {
      const value = 0.5 + random();
      if (name in coefficients)
        problem.setCoefficient(name, (coefficients[name] = name === "r" ? value : ([x, y]) => value + x * y));
      else problem.setParameters({ [name]: (parameters[name] = value) });
      const fresh = link(module, { mesh, coefficients, parameters, quadrature: 4 });
      await problem.solve();
      await fresh.solve();
      await expectNumbers(
        problem,
        { moment: await fresh.assemble("moment"), theta: await fresh.assemble("theta") },
        1e-8,
      );
      const load = await fresh.assemble("load");
      expect([...(await problem.assemble("load"))], name).toEqual([...load].map((entry) => expect.closeTo(entry, 8)));
    }
  });
});

it("renews numbers without a solve, and leaves the solution and earlier copies alone", async () => {
  const source = `param c = 1
coefficient w in P(1)
unknown u in P(1) test v
equation u*v*dx == c*w*v*dx
output sum = assemble((u + project(c*w, DG(0)))*dx)`;
  const problem = await solveOn(mesh, source, { coefficients: { w: 2 } });
  const copy = problem.field("u");
  await expectNumbers(problem, { sum: 4 });
  problem.setParameters({ c: 3 });
  await expectNumbers(problem, { sum: 8 });
  problem.setCoefficient("w", 5);
  await expectNumbers(problem, { sum: 17 });
  await problem.solve();
  await expectNumbers(problem, { sum: 30 });
  expect(copy.evaluate([[0.3, 0.3]])[0]).toBeCloseTo(2, 12);
});

it("keeps the last solution after a failed solve, and solves again", async () => {
  const source = `param c = 1
unknown u in P(1) test v
equation c*u*v*dx == sqrt(c + 1)*v*dx
output mean = assemble(u*dx)`;
  const problem = await solveOn(mesh, source);
  for (const c of [0, -2]) {
    problem.setParameters({ c });
    await expect(problem.solve()).rejects.toThrow(c === 0 ? "singular" : "NaN");
    await expectNumbers(problem, { mean: Math.SQRT2 });
  }
  problem.setParameters({ c: 3 });
  await problem.solve();
  await expectNumbers(problem, { mean: 2 / 3 });
});

describe("calls that overlap", () => {
  let module;
  beforeAll(async () => {
    module = await compile(`cell triangle
param c = 1
unknown u in P(1) test v
equation u*v*dx == c*x[0]*v*dx
output smooth = project(x[0], P(1))
export first = smooth*dx
export second = smooth^2*dx
export mean = u*dx`);
  });

  it("share a projection that is not ready yet", async () => {
    const problem = link(module, { mesh });
    const calls = [problem.assemble("first"), problem.assemble("second"), problem.evaluate("smooth", [[0.25, 0.5]])];
    const [first, second, [value]] = await Promise.all(calls);
    expect([first, second, value]).toEqual([1 / 2, 1 / 3, 1 / 4].map((exact) => expect.closeTo(exact, 12)));
  });

  it("take effect in the order of calling", async () => {
    const problem = link(module, { mesh });
    const calls = [problem.assemble("mean"), problem.solve(), problem.assemble("mean"), problem.close()];
    expect(await Promise.all(calls)).toEqual([0, { iterations: 1 }, expect.closeTo(0.5, 12), undefined]);
  });

  it("refuse what cannot wait its turn", async () => {
    const problem = link(module, { mesh });
    const reading = problem.assemble("mean");
    expect(() => problem.setParameters({ c: 2 })).toThrow("still running; await it first");
    await reading;
    const solving = problem.solve();
    expect(() => problem.field("u")).toThrow("a solve is still running");
    await expect(problem.solve()).rejects.toThrow("a solve is still running");
    await solving;
    await expect(problem.assemble("nothing")).rejects.toThrow("no export 'nothing'");
    problem.setParameters({ c: 2 });
    await problem.solve();
    await expectNumbers(problem, { mean: 1 });
  });
});

it("carries data over several batches of cells", async () => {
  const source = `unknown u in DG(0) test v
equation exp(x[0])*u^2*v*dx == exp(x[0])*project(x[1] + 1, DG(0))^2*v*dx
initial u = 1
output mean = assemble(u*x[0]*dx)
estimator theta = (u - project(x[1] + 1, DG(0)))^2*dx`;
  const problem = await linkOn(untidyMesh(2, 36), source, { quadrature: 2 });
  await problem.solve();
  await expectNumbers(problem, { theta: 0 }, 1e-9);
  await expectNumbers(problem, { mean: 0.75 }, 1e-4);
});
