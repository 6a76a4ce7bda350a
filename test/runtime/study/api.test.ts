import { describe, expect, test } from "vitest";
import * as api from "../../../dist/cli/index.js";
import * as runtime from "../../../dist/runtime/index.js";
import { embeddedSolver } from "../../../dist/runtime/linalg/embedded.js";
import { expectRelative, root } from "../../support/forms.js";

const { box, compile, compileFile, createMesh, link, rectangle, refineUniformly, study } = api;

/** The embedded solver, with a count of its factorisations. */
function countingSolver() {
  const solver = embeddedSolver();
  const counts = { analyse: 0, factorise: 0 };
  async function analyse(structure) {
    counts.analyse++;
    const inner = await solver.analyse(structure);
    return {
      factorise: (values) => (counts.factorise++, inner.factorise(values)),
      solve: (right) => inner.solve(right),
      dispose: () => inner.dispose(),
    };
  }
  return { counts, analyse, close: () => solver.close() };
}

const mode = (x) => Math.sin(Math.PI * x[0]) * Math.sin(Math.PI * x[1]);

test("the package exports what the manual lists, and no more", () => {
  const shared = [
    "WeakformError",
    "box",
    "createMesh",
    "interval",
    "link",
    "readGmsh",
    "rectangle",
    "refineUniformly",
    "sector",
    "study",
  ];
  expect(Object.keys(runtime).sort()).toEqual(shared);
  const own = ["CompileError", "compile", "compileFile", "generate", "petscSolver", "readMeshFile", "threadedSolver"];
  expect(Object.keys(api).sort()).toEqual([...shared, ...own].sort());
});

describe("time stepping", () => {
  test("damps the first mode as backward Euler must, with one factorisation", async () => {
    const solver = countingSolver();
    const problem = link(await compileFile(`${root}forms/heat/step.form`), {
      solver,
      coefficients: { previous: mode },
    });
    for (let step = 0; step < 20; step++) {
      await problem.solve();
      problem.setCoefficient("previous", problem.field("u"));
    }
    const decay = (1 + 0.001 * 2 * Math.PI ** 2) ** -20;
    expectRelative(problem.field("u").evaluate([[0.5, 0.5]])[0], decay, 1e-4);
    expectRelative(await problem.assemble("heat"), (4 / Math.PI ** 2) * decay, 1e-4);
    expect(solver.counts).toEqual({ analyse: 1, factorise: 1 });

    problem.setParameters({ dt: 0.01 });
    await problem.solve();
    expectRelative(problem.field("u").evaluate([[0.5, 0.5]])[0], decay / (1 + 0.01 * 2 * Math.PI ** 2), 1e-4);
    expect(solver.counts).toEqual({ analyse: 1, factorise: 2 });
  });

  test("keeps the factors when only Dirichlet data and loads move", async () => {
    const solver = countingSolver();
    const form = await compile(`cell triangle
param t = 0
unknown u in P(2) test v
equation dot(grad(u), grad(v))*dx == -2*t*v*dx
dirichlet u = t*x[0]^2 on boundary()`);
    const problem = link(form, { mesh: rectangle([0, 0], [1, 1], 3), solver });
    for (const t of [1, 0, -3]) {
      problem.setParameters({ t });
      await problem.solve();
      expect(problem.field("u").evaluate([[0.4, 0.7]])[0]).toBeCloseTo(t * 0.16, 12);
    }
    expect(solver.counts.factorise).toBe(1);
  });

  test("Picard factorises a fixed matrix once", async () => {
    const solver = countingSolver();
    const form = await compile(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in P(1) test v
equation u*v*dx == cos(lagged(u))*v*dx`);
    const problem = link(form, { solver });
    expect((await problem.solve()).iterations).toBeGreaterThan(20);
    const [fixedPoint] = problem.field("u").values;
    expect(Math.cos(fixedPoint)).toBeCloseTo(fixedPoint, 9);
    expect(solver.counts.factorise).toBe(1);
  });
});

describe("a linked problem", () => {
  const source = `cell triangle
param edge = 0.5
Left = region(x[0] < edge)
Bottom = boundary(x[1] == 0)
unknown u in P(1) test v
coefficient w in RT(1)
equation u*v*dx == div(w)*v*dx
output speed = norm(w)
export area = 1*dx(Left)
export load = v*dx
export mass = u*v*dx`;
  const linked = async (options = {}) =>
    link(await compile(source), { mesh: rectangle([0, 0], [1, 1], 2), ...options });

  test("assembles numbers, vectors and CSR matrices", async () => {
    const mesh = createMesh(2, [0, 0, 1, 0, 0, 1], [2, 0, 1]);
    const problem = await linked({ mesh });
    expect(await problem.assemble("area")).toBeCloseTo(0.5, 14);
    (await problem.assemble("load")).forEach((entry) => expect(entry).toBeCloseTo(1 / 6, 14));
    const { size, rowStarts, columns, values } = await problem.assemble("mass");
    expect([size, [...rowStarts], [...columns]]).toEqual([3, [0, 3, 6, 9], [0, 1, 2, 0, 1, 2, 0, 1, 2]]);
    values.forEach((entry, place) => expect(entry).toBeCloseTo(place % 4 === 0 ? 1 / 12 : 1 / 24, 14));
    expect(problem.range("u")).toEqual({ start: 0, end: 3 });
  });

  test("takes a coefficient as a function, a constant or a field on another mesh", async () => {
    const problem = await linked({ coefficients: { w: (x) => [x[0] ** 2, x[0] * x[1]] } });
    await problem.solve();
    expect((await problem.evaluate("u", [[0.3, 0.9]]))[0]).toBeCloseTo(0.9, 12);
    expect((await problem.evaluate("speed", [[0.3, 0.4]]))[0]).toBeCloseTo(0.15, 12);

    const finer = await linked({ mesh: refineUniformly(problem.mesh), coefficients: { w: problem.field("w") } });
    await finer.solve();
    expect(finer.field("u").evaluate([[0.2, 0.1]])[0]).toBeCloseTo(0.6, 12);
    finer.setCoefficient("w", [3, 4]);
    expect((await finer.evaluate("speed", [[1, 1]]))[0]).toBeCloseTo(5, 12);
  });

  test("lists the cells and facets of its parts", async () => {
    const problem = await linked();
    expect(problem.part("Left")).toHaveLength(4);
    expect([...problem.part("Bottom")].map((vertex) => problem.mesh.coordinates[2 * vertex + 1])).toEqual([0, 0, 0, 0]);
  });

  test("says what is wrong with its use", async () => {
    const problem = await linked();
    await expect(problem.solve()).rejects.toThrow("the coefficient 'w' has no value");
    expect(() => problem.setParameters({ egde: 1 })).toThrow("no param 'egde'; it has edge");
    expect(() => problem.setParameters({ edge: 0.7 })).toThrow("'edge' shapes the mesh or its parts");
    expect(() => problem.setCoefficient("w", () => 1)).toThrow("needs 2 finite numbers");
    expect(() => problem.setCoefficient("w", new Float64Array(3))).toThrow("needs 48 finite degrees of freedom");
    expect(() => problem.field("u").evaluate([[2, 0]])).toThrow("the point (2, 0) is not where 'u' lives");
    expect(() => problem.field("u").evaluate([0.5, 0.5])).toThrow("point 0 must be 2 finite coordinates");
    await expect(problem.assemble("masss")).rejects.toThrow("no export 'masss'; it has area, load, mass");
    await expect(linked({ mesh: undefined })).rejects.toThrow("has no mesh of its own");
    await expect(linked({ mesh: box([0, 0, 0], [1, 1, 1], 1) })).rejects.toThrow("compiled for 2D, but the mesh is 3D");
  });
});

test("a study waits for its callback, and gives each level its coefficients", async () => {
  const form = await compile(`mesh rectangle([0, 0], [1, 1], cells=2)
unknown u in DG(0) test v
coefficient w in P(1)
equation u*v*dx == w*v*dx
error e = L2(u - w)
study levels=3`);
  const seen = [];
  const onLevel = async (level, solution) =>
    seen.push([level.cells, solution.mesh.cellCount, await solution.assemble("e")]);
  const { levels } = await study(form, { coefficients: { w: (x) => x[0] }, onLevel });
  // The mean of x over a right triangle with legs h misses it by h / sqrt(18).
  expect(seen).toEqual([2, 4, 8].map((m) => [2 * m * m, 2 * m * m, expect.closeTo(1 / m / Math.sqrt(18), 12)]));
  expect(levels[2].rates.e).toBeCloseTo(1, 10);
});

test("an export that is linear in the unknowns is a matrix, also with a lagged coefficient", async () => {
  const form = await compile(`mesh rectangle([0, 0], [1, 1], cells=1)
unknown u in DG(0) test v
equation u*v*dx == 3*v*dx
export picard = lagged(u)*u*v*dx`);
  const problem = link(form);
  await problem.solve();
  expect([...(await problem.assemble("picard")).values]).toEqual([expect.closeTo(1.5, 12), expect.closeTo(1.5, 12)]);
});

test("Newton starts from zero on a drag law with a weighted norm", async () => {
  const form = await compile(`mesh rectangle([0, 0], [1, 1], cells=1)
unknown u in vector(DG(0)) test v
equation (1 + sqrt(dot([[4, 1], [1, 2]]*u, u)))*dot(u, v)*dx == 3*v[0]*dx`);
  const problem = link(form);
  await problem.solve();
  expect([...problem.field("u").evaluate([[0.2, 0.7]])]).toEqual([expect.closeTo(1, 10), expect.closeTo(0, 10)]);
});
