// derivative(FORM, u, w) and diff(W, a).
import { expect, it } from "vitest";
import { runSource } from "../support/forms.js";
import { expectRefusal, expectValues } from "../support/outputs.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=2)\n";
const solved = `${square}unknown u in P(2) test v\nequation (u - x[0]^2)*v*dx == 0\n`;

it("diff differentiates in a scalar, a vector and a tensor, and again", () =>
  expectValues(
    `${square}W(a) = a^4/4
Slope(a) = diff(W, a)
V(a) = norm(a)^3
Map(a) = [a[0]*a[1], a[1]]
J(F) = log(det(F))
F = [[2 + x[0], 1], [x[1], 3]]`,
    {
      "diff(W, 2)": 8,
      "diff(Slope, 2)": 12,
      "L2(grad(diff(W, x[0]))[0] - 3*x[0]^2)": 0,
      "diff(V, [3, 4])[1]": 60,
      "diff(Map, [3, 4])[0, 1]": 3,
      "L2(diff(J, F) - transpose(inv(F)))": 0,
    },
  ));

it("derivative varies a form in any direction", () =>
  expectValues(solved, {
    "assemble(derivative(u^3*dx, u, x[0]))": 1 / 2,
    "assemble(derivative(norm(grad(u))^2*dx, u, u))": 8 / 3,
    "assemble(derivative(derivative(u^3*dx, u, 1), u, x[1]))": 1,
    "assemble(derivative(at(u^2, [0.5, 0.2]), u, x[1]))": 0.1,
    "assemble(derivative(jump(u, n)[0]*dS, u, conditional(region(x[0] < 0.5), 1, 0)))": 1,
  }));

it("a dual problem from derivative gives the sensitivity of a nonlinear problem", async () => {
  const [low, middle, high] = await runSource(`${square}param s = 1
unknown u in P(2) test v
unknown z in P(2) test w
F(t) = ((1 + u^2)*dot(grad(u), grad(t)) + grad(u)[0]*t - s*t)*dx
J = u^2*dx
equation F(v) == 0
equation derivative(F(z), u, w) == derivative(J, u, w)
dirichlet u = 0 on boundary()
dirichlet z = 0 on boundary()
output value = assemble(J)
output slope = assemble(z*dx)
study s=[9.999, 10, 10.001]`);
  expect(middle.outputs.slope).toBeCloseTo((high.outputs.value - low.outputs.value) / 0.002, 8);
});

it("a stress from diff gives the equations of its energy, with their Jacobian", async () => {
  const rows = await Promise.all(
    ["derivative(W(I + grad(u))*dx)", "inner(diff(W, I + grad(u)), grad(v))*dx"].map(async (form) => {
      const [row] = await runSource(`${square}unknown u in vector(P(1)) test v
W(F) = (inner(F, F) - 2)/2 - log(det(F)) + log(det(F))^2
equation ${form} == 0.3*v[1]*dx
dirichlet u = 0 on boundary(x[0] == 0)
output tip = at(u[1], [1, 1])`);
      return row;
    }),
  );
  expect(rows[0].outputs.tip).toBeGreaterThan(0.1);
  expect(rows[1].outputs.tip).toBeCloseTo(rows[0].outputs.tip, 10);
  expect(rows[1].iterations).toBe(rows[0].iterations);
});

it("a complex field is varied along a complex direction", () =>
  expectValues(`${square}unknown u in complex(P(1)) test v\nequation (u - 1 - 2j)*v*dx == 0\nW(a) = 1j*a^2`, {
    "imag(assemble(derivative(u^2*dx, u, 1j)))": 2,
    "assemble(derivative(abs(u)^2*dx, u, 1j))": 4,
    "imag(diff(W, 3))": 6,
  }));

it.each([
  ["output o = diff(u^2, 1)", /takes the name of a function/],
  ["W(a) = a^2\noutput o = diff(W, 1j)", /must be real/],
  ["output o = assemble(derivative(u*dx, u, x))", /a direction of 'u' must be a scalar/],
  ["output o = assemble(derivative(L2(u)*u*dx, u, 1))", /'u' stands inside/],
])("%s is refused at its place", (line, message) => expectRefusal(solved + line, message));
