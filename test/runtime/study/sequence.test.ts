// Unknowns that are solved one after another.
import { expect, test } from "vitest";
import { compile, link } from "../../../dist/cli/index.js";
import { runSource } from "../../support/forms.js";

const MESH = "mesh rectangle([0, 0], [1, 1], cells=3)\n";
const groupsOf = async (source) => {
  const { systems, fields } = await compile(MESH + source);
  return systems.map(({ unknowns }) => unknowns.map((field) => fields[field].name).join());
};
const THREE = "unknown a in P(1) test p\nunknown b in P(1) test q\nunknown c in P(1) test r\n";

test.each([
  ["equation (a*p + b*q + c*r)*dx == 0", ["a", "b", "c"]],
  ["equation 2*((a - c)*p + (b - lagged(a))*q + c*r)*dx == 0", ["c", "a", "b"]],
  ["equation ((a + c)*p + b*q + (c - a)*r)*dx == 0", ["a,c", "b"]],
  ["equation (a*p + b*q + c*r)*dx == 0\ndirichlet a = b on boundary()", ["b", "a", "c"]],
  ["equation (conditional(c > 0, a*p, 0) + b*q + c*r)*dx == assemble(a*dx)*q*dx", ["c", "a", "b"]],
  ["equation (a*p + b*q + c*r)*dx == 0\nconstraint b*dx == 1", ["a", "b,constraint 1", "c"]],
])("%s is solved as %j", async (equations, groups) => expect(await groupsOf(THREE + equations)).toEqual(groups));

test("an earlier group is plain data, so a later one that is linear in itself takes one solve", async () => {
  const [{ errors, iterations }] = await runSource(`${MESH}unknown w in P(2) test z
unknown u in P(1) test v
unknown m in Real test l
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = 1 + x[0] on boundary()
equation (m - u)*l*dx == 0
equation u*w*z*dx + div(project(grad(u), RT(0)))*z*dx == u^3*m/assemble(u*dx)*z*dx
dirichlet w = u^2 on boundary()
error e = L2(w - (1 + x[0])^2)`);
  expect(errors.e).toBeLessThan(1e-13);
  expect(iterations).toBe(1);
});

test("an iteration may start from an earlier group", async () => {
  const [{ errors }] = await runSource(`${MESH}unknown w in DG(0) test z
unknown u in DG(0) test v
equation (u + 1)*v*dx + (w^2 - 4)*z*dx == 0
initial w = u
error e = L2(w + 2)`);
  expect(errors.e).toBeLessThan(1e-12);
});

test.each([
  ["equation (a*p + b*q + (c - a)*r)*dx == assemble(c*dx)*p*dx", "stands inside assemble()"],
  ["equation (a*p + (b - a)*q + c*r)*dx == 0\ndirichlet a = b on boundary()", "solved together with 'a'"],
])("%s is refused", (equations, words) => expect(groupsOf(THREE + equations)).rejects.toThrow(words));

test("exports keep the order of the file", async () => {
  const problem = link(
    await compile(`${MESH}unknown w in DG(0) test z
unknown u in P(1) test v
equation ((w - u)*z + (u - 2)*v)*dx == 0
export load = lagged(w)*z*dx`),
  );
  await problem.solve();
  expect(problem.range("w")).toEqual({ start: 0, end: 18 });
  (await problem.assemble("load")).forEach((value, row) => expect(value).toBeCloseTo(row < 18 ? 2 / 18 : 0, 13));
});
