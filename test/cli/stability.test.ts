import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CholeskyDecomposition, inverse, SingularValueDecomposition } from "ml-matrix";
import { expect, test } from "vitest";
import { compile, link } from "../../dist/cli/index.js";
import { workspace } from "../support/command.js";
import { expectRelative, root, denseExport } from "../support/forms.js";
import { slow } from "../support/slow.js";

const { folder, weakform } = workspace();

const stokes = `const V = vector(P(2))
const Q = P(1)
param c = 0
mesh rectangle([0, 0], [1, 1], cells=3)
unknown u in V test v
unknown p in Q test q
equation (inner(grad(u), grad(v)) - p*div(v) + q*div(u))*dx == v[0]*x[1]*dx
dirichlet u = 0 on boundary()
constraint p*dx == 0
study levels=3
`;

async function examine(source, ...words) {
  const cwd = folder({ "a.form": source });
  const { stdout, ...rest } = await weakform(["stability", "a.form", "--json", ...words], { cwd });
  return { ...(stdout && JSON.parse(stdout)), ...rest, cwd };
}

test("stable pairs pass and unstable ones fail, side by side", async () => {
  const cwd = folder({ "a.form": stokes });
  const compare = async (...vary) => {
    const { status, stdout } = await weakform(
      ["compare", "a.form", "--stability", "--json", ...vary.flatMap((each) => ["--vary", each])],
      { cwd },
    );
    const { runs } = JSON.parse(stdout);
    return [status, ...runs.map(({ passed, levels }) => [passed, levels.at(-1).kernel])];
  };
  expect(await compare("V=vector(P(2)),vector(P(1) + Bubble(3)),vector(P(1))")).toEqual([
    1,
    [true, 0],
    [true, 0],
    [false, 7],
  ]);
  expect(await compare("Q=DG(0)", "V=BernardiRaugel,vector(P(1))")).toEqual([1, [true, 0], [false, 20]]);
});

test("a failure is put into words, with a picture of the worst mode", async () => {
  const cwd = folder({ "a.form": stokes });
  const { status, stdout } = await weakform(
    ["stability", "a.form", "--set", "Q=DG(1)", "--levels", "2", "--out", "out"],
    { cwd },
  );
  expect(status).toBe(1);
  expect(stdout).toMatch(/constant +rate +kernel[^]*FAILED: .* kernel of dimension \d.*u in H1, p in L2/);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toMatch(
    /stability test has failed[^]*The worst mode on level 1[^]*<image/,
  );
});

test.each([
  ["a regular operator", "P(1)", "(dot(grad(u), grad(v)) + 9*grad(u)[0]*v + u*v)*dx", 0],
  ["one with a kernel", "P(1)", "(dot(grad(u), grad(v)) + 9*grad(u)[0]*v)*dx", 1],
  ["a complex one", "complex(P(1))", "(dot(grad(u), grad(v)) + (2 + 3j)*grad(u)[1]*v)*dx", 1],
  ["an indefinite one", "P(2)", "(dot(grad(u), grad(v)) - 45*u*v)*dx", 0],
])("the constant of %s is that of a dense decomposition", async (_, space, form, kernel) => {
  const source = `mesh rectangle([0, 0], [1, 1], cells=3)\nunknown u in ${space} test v\nequation ${form} == 0\n`;
  const problem = link(await compile(`${source}export A = ${form}\nexport M = (dot(grad(u), grad(v)) + u*v)*dx`));
  const [A, M] = [await denseExport(problem, "A"), await denseExport(problem, "M")];
  const factor = inverse(new CholeskyDecomposition(M.add(M.transpose()).mul(0.5)).lowerTriangularMatrix);
  const { diagonal } = new SingularValueDecomposition(factor.mmul(A).mmul(factor.transpose()));
  const [level] = (await examine(source, "--levels", "1")).levels;
  expect(level.kernel).toBe(kernel);
  expectRelative(
    level.constant,
    diagonal.findLast((value) => value > 1e-10),
    1e-7,
  );
});

test("RT-DG has the constant of the continuous problem, and fails in a norm that is too strong", async () => {
  const source = `mesh rectangle([0, 0], [1, 1], cells=4)
unknown s in RT(0) test t
unknown u in DG(0) test v
equation (dot(s, t) + u*div(t) + div(s)*v)*dx == 0
study levels=3
`;
  const { passed, status, levels } = await examine(source);
  expect([passed, status, Object.keys(levels[0])]).toEqual([true, 0, ["unknowns", "h", "constant", "kernel"]]);
  expectRelative(levels[2].constant, 1 / (1 + 1 / (2 * Math.PI ** 2)), 1e-3);
  const strong = await examine(`${source}stability norm=(dot(s, s) + div(s)^2 + u^2/hT)*dx`);
  expect([strong.passed, strong.status, strong.levels[2].kernel]).toEqual([false, 1, 0]);
});

test("a nonlinear operator is taken at its solution, which may read an earlier group", async () => {
  const { levels } = await examine(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown w in DG(0) test z
unknown u in DG(0) test v
initial u = 1
equation w*z*dx == z/8*dx
equation u^3*v*dx == w*v*dx`);
  expect(levels.map(({ constant }) => constant.toFixed(8))).toEqual(Array(4).fill("0.75000000"));
});

test("an operator that is all kernel has the constant 0", async () => {
  const { levels } = await examine(stokes.replace("cells=3", "cells=1"), "--set", "V=vector(P(1))", "--levels", "1");
  expect(levels).toMatchObject([{ constant: 0, kernel: 3 }]);
});

test("a nonlinear method that is singular shows its kernel", async () => {
  const { status, levels } = await examine(`${stokes}equation dot(grad(u)*u, v)*dx == 0`, "--set", "V=vector(P(1))");
  expect([status, levels.at(-1).kernel]).toEqual([1, 7]);
});

test.each(["hybrid/hdg", "poisson/interior-penalty"])("%s passes in the norm that it states", async (name) => {
  const { status, stderr } = await weakform(["stability", `${root}forms/${name}.form`, "--levels", "3"]);
  expect([status, stderr]).toEqual([0, ""]);
});

test.each([
  ["", /'u' is discontinuous.*stability norm=FORM/],
  ["stability norm=u^3*dx", /not quadratic/],
  ["stability norm=-u^2*dx", /not positive/],
  ["stability norm=(u + grad(u)[0])*v*dx", /not symmetric|not positive/],
])("a DG method with '%s' is refused", async (norm, message) => {
  const { status, stderr } = await examine(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in DG(1) test v
equation (dot(grad(u), grad(v)) + u*v)*dx + jump(u)*jump(v)/hE^3*dS == 0
${norm}`);
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
});

test.runIf(slow).each(["brinkman/square", "darcy-porosity/square", "navier-stokes/square", "stokes-darcy/smooth"])(
  "the published method of %s passes",
  async (name) => {
    const { status, stderr } = await weakform(["stability", `${root}forms/${name}.form`, "--levels", "4"]);
    expect([status, stderr]).toEqual([0, ""]);
  },
);
