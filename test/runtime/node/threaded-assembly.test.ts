import { expect, test } from "vitest";
import { threadedSolver } from "../../../dist/cli/index.js";
import { SharedView, withViews } from "../../../runtime/node/workers/assembly-jobs.js";
import { expectRelative } from "../../support/forms.js";
import { problems, runWarned, solutionFor } from "../../support/problems.js";

const quadrature = 10;

test.each([
  ["primal", "P(2)", "box([0, 0, 0], [1, 1, 1], cells=8)", 3],
  ["penalty", "DG(3)", "rectangle([0, 0], [1, 1], cells=40, periodic=[true, false])", 2],
])("two threads assemble and integrate a %s problem as one does", async (kind, space, mesh, dimension) => {
  const source = `mesh ${mesh}\n${problems[kind](space, solutionFor(kind, dimension)).replace("equation (", "equation (exp(x[0])*u*v + ")}
    estimator eta = hT^2*(u - exact(u))^2*dx + hE*jump(grad(u), n)^2*dS`;
  const [one, two] = [1, 2].map((threads) => threadedSolver({ threads }));
  const hired = [];
  const hire = (task) => (hired.push(task.kernel), two.executor.hire(task));
  const serial = await runWarned(source, { quadrature, solver: one });
  const shared = await runWarned(source, {
    quadrature,
    solver: { ...two, executor: { ...two.executor, leastWork: 0, hire } },
  });
  await Promise.all([one.close(), two.close()]);
  // Only a matrix on facets needs a team: the others are assembled in batches.
  const kinds = new Set(
    hired.map((kernel) => ("blocks" in kernel ? "matrix" : "outputs" in kernel ? "integral" : "load")),
  );
  expect([...kinds].sort()).toEqual(["integral", "load", ...(kind === "penalty" ? ["matrix"] : [])]);
  for (const name of ["low", "high"]) expectRelative(shared.errors[name], serial.errors[name], 1e-7, name);
  expectRelative(shared.estimators.eta, serial.estimators.eta, 1e-7);
});

test("an array of over 4 GiB reaches a worker whole", () => {
  // The pages are never touched, but for one.
  const array = new Float64Array(new SharedArrayBuffer(8 * 6e8));
  const { target } = withViews(structuredClone({ target: new SharedView(array) }));
  target[array.length - 1] = 1;
  expect([target.length, array.at(-1)]).toEqual([array.length, 1]);
});

test("data that read a basis made cell by cell stay on the calling thread", async () => {
  const two = threadedSolver({ threads: 2 });
  const teams = [];
  const hire = (task) => {
    const team = two.executor.hire(task);
    if (task.data) teams.push(team);
    return team;
  };
  const source = `mesh rectangle([0, 0], [1, 1], cells=8)
    unknown u in DG(0) test v
    equation u*v*dx == exp(x[0]*interpolate(x[1], Hermite))*v*dx
    output total = assemble(u*dx)`;
  const { outputs } = await runWarned(source, {
    solver: { ...two, executor: { ...two.executor, leastWork: 0, hire } },
  });
  await two.close();
  expect(teams).toEqual([undefined]);
  // The sum of 1/(k k!).
  expectRelative(outputs.total, 1.3179021514544038, 1e-9);
});
