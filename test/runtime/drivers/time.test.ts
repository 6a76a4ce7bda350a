import { describe, expect, test } from "vitest";
import { compile, link, study } from "../../../dist/cli/index.js";
import { expectRelative, runSource, runWarned } from "../../support/forms.js";

const square = "mesh rectangle([0, 0], [1, 1], cells=2)\n";
const clock = `${square}time t, start=1, end=2, steps=4\n`;
const growing = `${clock}unknown y in Real test z\nequation Dt(y)*z*dx == 2*z*dx\ninitial y = 3\n`;

async function historyOf(source, options = {}) {
  const { history, warnings } = await runWarned(source, options);
  expect(warnings).toEqual([]);
  return history.outputs;
}

const near = (values) => values.map((value) => expect.closeTo(value, 10));

describe("what a step knows", () => {
  test("the history has the end of each step, and a level has its step", async () => {
    const [level] = await runSource(`${growing}output a = y\noutput both = [t, dt]\noutput ratio = 1/(t - 1.5)`);
    expect(level.dt).toBe(0.25);
    expect(level.history).toEqual({
      t: [1.25, 1.5, 1.75, 2],
      outputs: {
        a: near([3.5, 4, 4.5, 5]),
        "both[0]": [1.25, 1.5, 1.75, 2],
        "both[1]": [0.25, 0.25, 0.25, 0.25],
        ratio: [-4, null, 4, 2],
      },
    });
  });

  test.each([
    ["previous(y)", [3, 3.5, 4, 4.5]],
    ["previous(y, 2)", [3, 3, 3.5, 4]],
    ["previous(previous(t*y))", [3, 3, 1.25 * 3.5, 6]],
    ["previous(assemble(y*x[0]*dx))", [1.5, 1.75, 2, 2.25]],
    ["at(previous(project(y*x[0], P(1))), [1, 0])", [3, 3.5, 4, 4.5]],
    ["previous(Dt(y))", [0, 2, 2, 2]],
    ["Dt(t*y)", [6, 7, 8, 9]],
    ["Dt(Dt(t^3))", [7.5, 9, 10.5, 12]],
    ["Dt(assemble(y^2*x[0]*dx))", [7, 8, 9, 10]],
    ["Dt(at(project(y*x[0], P(1)), [1, 0]))", [2, 2, 2, 2]],
    ["Dt(previous(t^2))", [2, 2.5, 3, 3.5]],
    ["time_max(-abs(y - 4))", [-0.5, 0, 0, 0]],
    ["time_integral(y)", [0.875, 1.875, 3, 4.25]],
    ["time_max(time_integral(1))", [0.25, 0.5, 0.75, 1]],
    ["imag(time_integral(1j*y))", [0.875, 1.875, 3, 4.25]],
  ])("%s", async (expression, expected) => {
    expect((await historyOf(`${growing}output a = ${expression}`)).a).toEqual(near(expected));
  });

  test("the first values are `initial`, or else `exact`, or else 0", async () => {
    const unknowns = ["a", "b", "c"].map(
      (name) => `unknown ${name} in Real test v${name}\nequation Dt(${name})*v${name}*dx == 0\n`,
    );
    const source = `${clock}${unknowns.join("")}initial a = 7*t\nexact a = 1\nexact b = 5*t\noutput all = [a, b, c]`;
    expect(Object.values((await runSource(source))[0].outputs)).toEqual(near([7, 5, 0]));
  });

  test("a group without time is solved before the first values are taken", async () => {
    const source = `${clock}
unknown s in Real test r
equation s^3*r*dx == 8*dt^3*r*dx
initial s = 1
unknown y in Real test z
initial y = s
equation Dt(y)*z*dx == s*z*dx
output a = y`;
    expect((await historyOf(source)).a).toEqual(near([0.625, 0.75, 0.875, 1]));
  });

  test.each(["previous(Dt(y))", "Dt(previous(y))"])("%s of an unknown whose equation has no Dt", async (rate) => {
    const source = `${clock}unknown y in Real test z\nequation y*z*dx == (previous(y) + t)*z*dx\noutput a = ${rate}`;
    expect((await historyOf(source)).a).toEqual(near([0, 5, 6, 7]));
  });

  test("leapfrog, written with previous, follows its recurrence", async () => {
    const source = `${clock}
unknown y in Real test z
initial y = 1
equation (y - 2*previous(y) + previous(y, 2))/dt^2*z*dx == -previous(y)*z*dx
output a = y`;
    const values = [1, 1];
    while (values.length < 6) values.push((2 - 1 / 16) * values.at(-1) - values.at(-2));
    expect((await historyOf(source)).a).toEqual(near(values.slice(2)));
  });

  test("a file without the statement keeps its own t, dt, time and previous", async () => {
    const source = `${square}t = 2\ndt = 3\ntime = 5\nprevious(a) = a + 1\nunknown y in Real test z
equation y*z*dx == (t*dt*
  time - previous(0))*z*dx\noutput a = y`;
    expect((await runSource(source))[0].outputs.a).toBeCloseTo(29, 12);
  });
});

describe.each(["crank_nicolson", "bdf(2)", "radau(2)"])(
  "%s is exact for a solution that is quadratic in time",
  (scheme) => {
    const head = `${square}time t, end=1, steps=3, scheme=${scheme}\ng = 1 + t + t^2\n`;
    const source = "f = Dt(exact(u)) - div(grad(exact(u)))\nerror e = time_max(L2(u - exact(u)))\n";
    const heat = `equation (Dt(u)*v + dot(grad(u), grad(v)))*dx == f*v*dx\ndirichlet u = exact(u) on boundary()`;
    test.each([
      ["complex", `unknown u in complex(P(2)) test v\nexact u = (g + 1j*t)*x[0]^2\n${heat}`],
      ["Hermite", `unknown u in Hermite test v\nexact u = g*x[0]^2*x[1]\n${heat}`],
      [
        "mixed",
        `unknown s in RT(1) test r\nunknown u in DG(1) test v\nexact u = g*x[0]
equation (dot(s, r) + u*div(r) + (Dt(u) - div(s))*v)*dx == f*v*dx + exact(u)*dot(r, n)*ds`,
      ],
      [
        "hybrid",
        `unknown u in DG(2) test v\nunknown w in DG(2) on facets() test z\nexact u = g*x[0]^2
equation (Dt(u)*v + dot(grad(u), grad(v)))*dx
  + (40/hT*(u - w)*(v - z) - dot(grad(u), n)*(v - z) - dot(grad(v), n)*(u - w))*dK == f*v*dx
dirichlet w = exact(u) on boundary()`,
      ],
      [
        "a coefficient that changes, by Picard's iteration",
        `unknown u in P(1) test v\nexact u = g + x[0]
equation (Dt((1 + t)*u)*v + lagged(u)*dot(grad(u), grad(v)))*dx == (Dt((1 + t)*exact(u)) - 1)*v*dx
dirichlet u = exact(u) on boundary()`,
      ],
      [
        "groups in sequence",
        `unknown u in P(1) test v\nunknown w in P(1) test z\nunknown y in Real test r\nexact u = g*x[0]
equation y*r*dx == g*r*dx\ninitial y = 1
equation Dt(w)*z*dx == Dt(y)*x[0]*z*dx\ninitial w = x[0]
equation u*v*dx == w*v*dx`,
      ],
      [
        "a rate on the boundary",
        `unknown u in P(1) test v\nunknown w in P(1) on boundary() test z\nexact u = g*x[0]\nexact w = exact(u)
equation Dt(w)*z*ds == Dt(exact(u))*z*ds
equation dot(grad(u), grad(v))*dx + (u - w)*v*ds == dot(grad(exact(u)), n)*v*ds`,
      ],
    ])("%s", async (_, problem) => {
      const { errors, warnings } = await runWarned(head + source + problem);
      expect(warnings).toEqual([]);
      expect(errors.e).toBeLessThan(1e-9);
    });
  },
);

describe("with other features", () => {
  const decay = `
unknown u in P(2) test v
equation (Dt(u)*v + dot(grad(u), grad(v)))*dx == 0
dirichlet u = 0 on boundary()`;

  test("a point source moves, and adds its heat", async () => {
    const source = `${square}time t, end=1, steps=4\nunknown u in P(1) test v
equation Dt(u)*v*dx == at(v, [t, 0.3])
output heat = assemble(u*dx)\noutput moment = assemble(u*x[0]*dx)`;
    expect(await historyOf(source)).toEqual({
      heat: near([0.25, 0.5, 0.75, 1]),
      moment: near([1, 3, 6, 10].map((sum) => sum / 16)),
    });
  });

  test("a mode decays by its eigenvalue", async () => {
    const source = `${square}time t, end=0.1, steps=5\n${decay}
eigenvalue lambda\nunknown m in P(2) test w
equation dot(grad(m), grad(w))*dx == lambda*m*w*dx\ndirichlet m = 0 on boundary()
initial u = m
error e = time_max(L2(u - m*(1 + lambda*dt)^(-t/dt)))`;
    expect((await runSource(source))[0].errors.e).toBeLessThan(1e-9);
  });

  test("reference() refines the step with the mesh, and is no part of the history", async () => {
    const source = `${square}time t, end=0.1, steps=4*2^level, scheme=bdf(2)\n${decay}
initial u = sin(pi*x[0])*sin(pi*x[1])
error e = L2(u - reference(u))
output gap = L2(u - reference(u))\noutput true_error = L2(u - exp(-2*pi^2*t)*sin(pi*x[0])*sin(pi*x[1]))
study levels=2`;
    const { errors, outputs, history } = (await runSource(source))[1];
    expectRelative(errors.e, outputs.true_error, 0.1);
    expect(Object.keys(history.outputs)).toEqual(["true_error"]);
  });

  test("an adaptive study runs through all the time on each mesh", async () => {
    const source = `${square}time t, end=1, steps=2\nunknown u in P(1) test v
exact u = t*exp(-40*dot(x, x))\nf = Dt(exact(u)) - div(grad(exact(u)))
equation (Dt(u)*v + dot(grad(u), grad(v)))*dx == f*v*dx\ndirichlet u = exact(u) on boundary()
estimator eta = hT^2*(f - Dt(u))^2*dx + hE*jump(grad(u), n)^2*dS
error e = H1(u - exact(u))\nstudy adapt=eta, levels=9`;
    const levels = await runSource(source);
    expect(levels[8].errors.e).toBeLessThan(levels[0].errors.e / 5);
    expectRelative(levels[8].effectivity.eta, levels[6].effectivity.eta, 0.2);
  });
});

describe("what is refused", () => {
  const ode = (terms) => `${clock}unknown y in Real test z\nequation ${terms}\n`;
  test.each([
    [`${square}unknown y in Real test z\nequation Dt(y)*z*dx == 0`, "Dt needs a statement such as"],
    [`${growing}dt = 1`, "'dt' is the step of the time statement on line 2"],
    [`${growing}t = 1`, "'t' is defined twice"],
    [`${growing}time s, end=1, steps=1`, "a file has one time statement"],
    [growing.replace(", steps=4", ""), "time needs steps="],
    [growing.replace("steps=4", "steps=2.5"), "steps must be a whole number of at least 1, not 2.5"],
    [growing.replace("end=2", "end=1"), "the end, 1, must be a finite time after the start, 1"],
    [growing.replace("steps=4", "steps=1/dt"), "steps may use only numbers, consts and params"],
    [growing.replace("steps=4", "steps=4, scheme=bdf(4)"), "the order of bdf must be a whole number from 1 to 3"],
    [growing.replace("steps=4", "steps=4, scheme=crank_nicholson"), "did you mean 'crank_nicolson'?"],
    [ode("Dt(Dt(y))*z*dx == 0"), "an unknown has only a first time derivative"],
    [ode("derivative(Dt(y)^2*dx) == 0"), "derivative cannot vary a time derivative"],
    [ode("Dt(y)*z*dx == time_integral(y)*z*dx"), "an equation cannot use 'time_integral(y)'"],
    [
      ode("Dt(y)*z*dx == previous(y)*z*dx").replace("steps=4", "steps=4, scheme=radau(2)"),
      "radau solves for times inside a step",
    ],
    [ode("Dt(y)*z*dx == z*dx(region(x[0] < t))"), "is decided by geometry alone"],
    [`${ode("Dt(y)*z*dx == 0")}initial y = previous(y)`, "an initial value comes before the first step"],
    [`${growing}output a = time_max(x[0]*y)`, "time_max takes a number"],
    [
      `${growing}param a = 1\nsolver continuation=a, from=0`,
      "continuation is for equations that do not depend on time",
    ],
    [ode("Dt(y)*z*dx == log(1.6 - t)*z*dx"), "at t = 1.75 (step 3 of 4), 'log(1.6 - t)*z*dx' is NaN"],
    [ode("Dt(y)*z*dx == (1 + y^2)*9*z*dx"), /at t = 1.25 \(step 1 of 4\), the Newton iteration .*take more steps/],
    [
      `${ode("y*z*dx == 1e60*previous(y)*z*dx")}initial y = 1`,
      "at t = 1.75 (step 3 of 4), the solution has grown without bound",
    ],
  ])("case %#", async (source, message) => {
    await expect(runSource(source)).rejects.toThrow(message);
  });
});

describe("a program", () => {
  const source = `param a = 2\nparam N = 4\n${square}time t, end=1, steps=N, scheme=bdf(2)
coefficient g in Real\nunknown y in Real test z\nequation Dt(y)*z*dx == (sqrt(a) + g)*z*dx\noutput size = y`;
  const linked = async () => link(await compile(source), { parameters: { a: 4 }, coefficients: { g: 1 } });

  test("takes one step at a time, and is told when there are no more", async () => {
    const problem = await linked();
    expect(await problem.step()).toEqual({
      step: 1,
      steps: 4,
      t: 0.25,
      dt: 0.25,
      iterations: 1,
      outputs: { size: expect.closeTo(0.75, 12) },
    });
    const seen = [];
    await problem.solve({ onStep: () => seen.push(problem.field("y").values[0]) });
    expect(seen).toEqual(near([1.5, 2.25, 3]));
    expect(problem.time).toEqual({ t: 1, dt: 0.25, step: 4, steps: 4, done: true });
    await expect(problem.step()).rejects.toThrow("all 4 steps have been taken");
    problem.setParameters({ N: 2, a: 1 });
    await problem.solve();
    expect(problem.history).toEqual({ t: [0.5, 1], outputs: { size: near([1, 2]) } });
  });

  test("goes on after a step that failed, as if it had not been tried", async () => {
    const problem = await linked();
    await problem.step();
    problem.setParameters({ a: -1 });
    await expect(problem.step()).rejects.toThrow("at t = 0.5");
    expect(await problem.assemble("size")).toBeCloseTo(0.75, 12);
    expect(() => problem.setParameters({ N: 8 })).toThrow("these params change the time steps");
    problem.setParameters({ a: 1 });
    problem.setCoefficient("g", 2);
    await problem.solve();
    expect(problem.history.outputs.size).toEqual(near([0.75, 1.5, 2.25, 3]));
  });

  test("sees the coefficient of the step before in previous", async () => {
    const problem = link(await compile(`${source}\noutput change = g - previous(g)`), { coefficients: { g: 1 } });
    await problem.solve({ onStep: ({ step }) => problem.setCoefficient("g", 10 ** step) });
    expect(problem.history.outputs.change).toEqual(near([0, 9, 90, 900]));
  });

  test("sees each step of a study", async () => {
    const seen = [];
    const onStep = async ({ t }, solution, level) => seen.push([level, t, await solution.assemble("size")]);
    await study(await compile(`${source}\nstudy N=[1, 2]`), { parameters: { a: 1 }, coefficients: { g: 0 }, onStep });
    expect(seen).toEqual(
      [
        [0, 1, 1],
        [1, 0.5, 0.5],
        [1, 1, 1],
      ].map(near),
    );
  });
});
