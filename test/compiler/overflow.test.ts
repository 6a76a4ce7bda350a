import { expect, test } from "vitest";
import { runSource } from "../support/forms.js";
import { linkOn, unitMesh } from "./support.js";

const sech = (a) => (2 * Math.exp(-Math.abs(a))) / (1 + Math.exp(-2 * Math.abs(a)));

// Each with its first two derivatives, written so that nothing overflows.
test.each([
  ["1/(1 + exp(-a))", (a) => sech(a / 2) ** 2 / 4, (a) => (-Math.tanh(a / 2) * sech(a / 2) ** 2) / 4],
  ["1/cosh(a)^2", (a) => -2 * Math.tanh(a) * sech(a) ** 2, (a) => (4 - 6 * sech(a) ** 2) * sech(a) ** 2],
  ["atan(exp(a))", (a) => sech(a) / 2, (a) => (-Math.tanh(a) * sech(a)) / 2],
  ["exp(-exp(a))", (a) => -Math.exp(a - Math.exp(a)), (a) => Math.exp(2 * a - Math.exp(a)) - Math.exp(a - Math.exp(a))],
  ["cosh(a)^(-0.5)", (a) => (-Math.tanh(a) * sech(a) ** 0.5) / 2, (a) => (0.25 - 0.75 * sech(a) ** 2) * sech(a) ** 0.5],
])("the derivatives of %s are finite where its exponential is not", async (g, first, second) => {
  const problem = await linkOn(
    unitMesh(2, 1),
    `param k = 2000
a = k*(x[0] - 0.5)
output slopes = [grad(${g})[0]/k, div(grad(${g}))/k^2]`,
  );
  const sizes = [0, 0.7, 30, 200, 353, 354.7, 356, 700, 705, 709.5, 711, 999];
  for (const a of [...sizes, ...sizes.map((size) => -size)]) {
    const [slope, bend] = await problem.evaluate("slopes", [[0.5 + a / 2000, 0.5]]);
    expect(slope, `at ${a}`).toBeCloseTo(first(a), 10);
    expect(bend, `at ${a}`).toBeCloseTo(second(a), 10);
  }
});

test("a derivative that is undefined is blamed on its root, and not on the term around it", async () => {
  const failure = await runSource(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in vector(P(1)) test v
C = transpose(I + grad(u))*(I + grad(u))
gap = sqrt(tr(C)^2 - 4*det(C))
J = sqrt((tr(C) + gap)*(tr(C) - gap))/2
equation derivative((tr(C)/2 - ln(J) + 5*ln(J)^2)*dx) == 0
dirichlet u = [0, -0.1*x[1]] on boundary()
initial u = 0`).catch((error) => error);
  expect(failure.message).toContain("the derivative of the root in 'gap' is undefined");
  expect(failure.location.line).toBe(4);
});
