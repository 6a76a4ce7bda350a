import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { slow } from "../../support/slow.js";
import { WeakformError } from "../../../dist/runtime/errors.js";
import { SingularMatrixError } from "../../../dist/runtime/linalg/solver.js";
import { partition } from "../../../dist/runtime/node/petsc/partition.js";
import { petscSolver } from "../../../dist/runtime/node/petsc/solver.js";
import {
  darcy,
  dense,
  diffusion,
  multiply,
  petscMissing,
  random,
  recoveryError,
  rescaled,
  solveError,
  system,
  titled,
} from "./petsc-systems.js";

afterEach(() => vi.restoreAllMocks());

/** Runs `use` with a solver, and returns what reached standard error. */
async function withSolver(options, use) {
  let printed = "";
  vi.spyOn(process.stderr, "write").mockImplementation((text) => Boolean((printed += text)));
  const solver = petscSolver(options);
  try {
    await use(solver);
  } finally {
    await solver.close();
  }
  return printed;
}

const calls = (log, event) => Number(new RegExp(`^${event} +(\\d+)`, "m").exec(log)?.[1] ?? 0);

/** A Laplacian with no fixed node, scaled by random weights of either sign so that its null vector is no constant. */
function hiddenNullVector(side, options = {}) {
  const next = random(3);
  const weights = Array.from({ length: side * side }, () => (next() < 0.5 ? -1 : 1) * (0.5 + next()));
  return rescaled(diffusion(side, { ...options, fixed: false }), (row, column) => weights[row] * weights[column]);
}

describe("the partition", () => {
  test.each([1, 2, 3, 7])("gives %i ranks equal and compact shares of whole nodes", (ranks) => {
    const problem = diffusion(30, { components: 3 });
    const { order, starts } = partition(problem, ranks);
    expect(order.slice().sort()).toEqual(order.map((_, index) => index));
    const owners = new Int32Array(order.length);
    for (let rank = 0; rank < ranks; rank++) {
      const share = order.slice(starts[rank], starts[rank + 1]);
      expect(Math.abs(share.length - order.length / ranks)).toBeLessThan(6);
      expect(share).toEqual(share.slice().sort());
      for (const unknown of share) owners[unknown] = rank;
    }
    expect(owners.every((owner, unknown) => owner === owners[unknown - (unknown % 3)])).toBe(true);
    const { rowStarts, columns } = problem.pattern;
    const onCut = (row) => columns.subarray(rowStarts[row], rowStarts[row + 1]).some((j) => owners[j] !== owners[row]);
    // A straight cut has at most 30 nodes of 3 unknowns on each of its two sides.
    expect(order.filter(onCut).length).toBeLessThanOrEqual((ranks - 1) * 180);
  });

  test("cuts by place and not by field", () => {
    const problem = darcy(20, { mean: false });
    const { order, starts } = partition(problem, 2);
    const pressures = order.subarray(0, starts[1]).filter((unknown) => unknown >= problem.fields[1].start);
    expect(Math.abs(pressures.length - 200)).toBeLessThanOrEqual(20);
  });
});

// Three ranks on two cores wait for each other.
describe.skipIf(petscMissing).each(slow ? [1, 2, 3] : [2])(titled("MUMPS on %i ranks"), (ranks) => {
  const solver = petscSolver({ ranks });
  afterAll(() => solver.close());

  test.each([
    ["a definite system with Dirichlet rows", diffusion(20, { components: 2 })],
    ["an unsymmetric system", diffusion(20, { drift: 3 })],
    ["a saddle point with a dense row", darcy(20)],
    ["a system whose messages exceed the window many times", diffusion(110)],
    ["fewer unknowns than ranks", dense([[2]])],
    [
      "a zero diagonal",
      dense([
        [0, 2],
        [3, 0],
      ]),
    ],
    [
      "an unsymmetric pattern",
      dense([
        [0, 1, 0],
        [0, 0, 2],
        [3, 0, 1],
      ]),
    ],
    ["no unknowns", dense([])],
  ])("solves %s", async (_, problem) => {
    expect(await solveError(solver, problem)).toBeLessThan(1e-11);
  });

  test("keeps several factorisations, and follows new values", async () => {
    const problems = [diffusion(9), darcy(7)];
    const factorisations = [await solver.analyse(problems[0]), await solver.analyse(problems[1])];
    await factorisations[1].factorise(problems[1].values);
    for (const problem of [problems[0], diffusion(9, { drift: 2 }), diffusion(9, { conductivity: () => 5 })]) {
      await factorisations[0].factorise(problem.values);
      expect(await recoveryError(factorisations[0], problem)).toBeLessThan(1e-12);
      expect(await recoveryError(factorisations[1], problems[1])).toBeLessThan(1e-12);
    }
    expect(await factorisations[0].solve(new Float64Array(81))).toEqual(new Float64Array(81));
  });

  test.each([1e-12, 1e12])("solves in any units: %d", async (scale) => {
    expect(await solveError(solver, diffusion(15, { conductivity: () => scale }))).toBeLessThan(1e-11);
    const mixed = darcy(12, { resistance: () => scale, length: 1e-6 });
    const [flux, pressure] = mixed.fields;
    const sizeOf = (unknown) => (unknown < flux.end ? 1e-6 / scale : unknown < pressure.end ? 1 : 1 / scale);
    expect(await solveError(solver, mixed, sizeOf)).toBeLessThan(1e-10);
  });

  test("solves with every row and column in other units", async () => {
    const next = random(5);
    const [rows, columns] = [0, 1].map(() => Array.from({ length: 144 }, () => 10 ** (16 * next() - 8)));
    const problem = rescaled(diffusion(12, { drift: 1 }), (row, column) => rows[row] * columns[column]);
    expect(await solveError(solver, problem, (unknown) => 1 / columns[unknown])).toBeLessThan(1e-10);
  });

  test("solves around a floating inclusion with a contrast of 1e12", async () => {
    const conductivity = (x, y) => (Math.abs(x - 0.5) < 0.2 && Math.abs(y - 0.5) < 0.2 ? 1e12 : 1);
    const problem = diffusion(16, { conductivity });
    // Entries and right-hand side are integers, so this is exactly the solution.
    const expected = new Float64Array(256).map((_, node) => 1 + (node % 3));
    const factorisation = await solver.analyse(problem);
    await factorisation.factorise(problem.values);
    const solution = await factorisation.solve(multiply(problem, expected));
    expect(Math.max(...solution.map((value, node) => Math.abs(value - expected[node])))).toBeLessThan(1e-9);
  });

  test.each([
    [
      "an exact zero pivot",
      dense([
        [1, 2],
        [2, 4],
      ]),
    ],
    [
      "a zero row",
      dense([
        [1, 1],
        [0, 0],
      ]),
    ],
    ["a free constant", diffusion(20, { fixed: false, conductivity: (x, y) => 1e-9 * (0.1 + x + y) })],
    ["a null vector that is no constant", hiddenNullVector(30)],
    ["different left and right null vectors", hiddenNullVector(30, { drift: 0.1 })],
  ])("calls singular %s, though the right-hand side is consistent", async (_, problem) => {
    await expect(solveError(solver, problem)).rejects.toThrow(SingularMatrixError);
  });

  test("names an undetermined unknown, and recovers with new values", async () => {
    const mixed = darcy(10, { mean: false });
    expect((await solveError(solver, mixed).catch((error) => error)).unknown).toBeGreaterThanOrEqual(
      mixed.fields[1].start,
    );
    const [singular, regular] = [4, 5].map((corner) =>
      dense([
        [3, 0, 0],
        [0, 1, 2],
        [0, 2, corner],
      ]),
    );
    const factorisation = await solver.analyse(singular);
    expect([1, 2]).toContain((await factorisation.factorise(singular.values).catch((error) => error)).unknown);
    await factorisation.factorise(regular.values);
    expect(await recoveryError(factorisation, regular)).toBeLessThan(1e-13);
  });
});

describe.skipIf(petscMissing)(titled("PETSc's options"), () => {
  test("show that the analysis is reused and symmetry exploited; unused ones are reported", async () => {
    const log = await withSolver({ ranks: 2, options: "-log_view -ksp_tpye cg -ksp_view" }, async (solver) => {
      expect(await solveError(solver, darcy(25))).toBeLessThan(1e-11);
      const factorisation = await solver.analyse(diffusion(8));
      for (const options of [{}, { conductivity: () => 3 }, { drift: 1 }, { drift: 2 }, {}]) {
        const problem = diffusion(8, options);
        await factorisation.factorise(problem.values);
        expect(await recoveryError(factorisation, problem)).toBeLessThan(1e-12);
        expect(await recoveryError(factorisation, problem)).toBeLessThan(1e-12);
      }
    });
    const events = ["MatCholFctrSym", "MatCholFctrNum", "MatLUFactorSym", "MatLUFactorNum"];
    expect(events.map((event) => calls(log, event))).toEqual([2, 3, 1, 3]);
    // Only the first system has a dense row, and is ordered by QAMD.
    const orderings = log.match(/(?<=INFOG\(7\).*: *)\d/g);
    expect([orderings[0] === "6", orderings.at(-1) === "6"]).toEqual([true, false]);
    expect(log).toContain("warning: PETSc never used -ksp_tpye:");
  });

  test("MUMPS gets more workspace when it runs out", async () => {
    const log = await withSolver({ ranks: 2, options: "-log_view -mat_mumps_icntl_14 0" }, async (solver) => {
      // The analysis counts on diagonal pivots, and all of them are too small.
      const next = random(2);
      const problem = rescaled(diffusion(40, { fixed: false }), (row, column) => (row === column ? 1e-6 : 1 + next()));
      expect(await solveError(solver, problem)).toBeLessThan(1e-10);
    });
    expect(calls(log, "MatLUFactorNum")).toBeGreaterThan(1);
    expect(log).not.toContain("warning");
  });

  test("a loose tolerance still gives an accurate solution, and monitors reach standard error", async () => {
    const options = "-ksp_type cg -pc_type hypre -ksp_rtol 1e-2 -ksp_monitor";
    const log = await withSolver({ ranks: 2, options }, async (solver) => {
      expect(await solveError(solver, diffusion(30, { conductivity: () => 1e-12 }))).toBeLessThan(1e-10);
      const layered = diffusion(30, { conductivity: (_, y) => (y < 0.5 ? 1e12 : 1) });
      expect(await solveError(solver, layered)).toBeLessThan(1e-10);
      await expect(solveError(solver, diffusion(20, { fixed: false }))).rejects.toThrow(SingularMatrixError);
      // The preconditioner hides this residual from CG, which reports convergence.
      const fooled = await solveError(
        solver,
        dense([
          [0, 2],
          [2, 0],
        ]),
      ).catch((error) => error);
      expect(fooled).toBeInstanceOf(WeakformError);
      expect(fooled).not.toBeInstanceOf(SingularMatrixError);
    });
    expect(log).toContain("KSP Residual norm");
    expect(log).not.toContain("warning");
  });

  test("an iteration that converges on a singular system, or runs out of steps, is an error", async () => {
    await withSolver({ options: "-ksp_type cg -pc_type jacobi -ksp_max_it 150" }, async (solver) => {
      await expect(solveError(solver, hiddenNullVector(12))).rejects.toThrow(SingularMatrixError);
      await expect(solveError(solver, diffusion(80))).rejects.toThrow(/did not converge \(DIVERGED_\w+ after 150 /);
    });
  });

  test("a method that does not solve is an error, though PETSc reports convergence", async () => {
    await withSolver({ options: "-ksp_type preonly -pc_type jacobi" }, async (solver) => {
      await expect(solveError(solver, diffusion(10))).rejects.toThrow(/does not converge \(backward error/);
    });
  });

  test("fields are named splits with their block sizes", async () => {
    const { pattern, values, patches } = diffusion(8, { components: 2 });
    const fields = [
      { name: "σ", start: 0, end: 80, blockSize: 2 },
      { name: "p", start: 80, end: 128, blockSize: 1 },
    ];
    const options = "-pc_type fieldsplit -fieldsplit_σ_pc_type pbjacobi -fieldsplit_p_pc_type sor -ksp_view";
    const log = await withSolver({ ranks: 2, options }, async (solver) => {
      expect(await solveError(solver, { pattern, values, patches, fields })).toBeLessThan(1e-10);
    });
    expect(log).toMatch(/PC Object: \(fieldsplit_σ_\).*\s+type: pbjacobi\s+point-block size 2/);
    expect(log).toMatch(/PC Object: \(fieldsplit_p_\).*\s+type: sor/);
    expect(log).not.toContain("warning");
  });

  test("fields can be grouped into two splits", async () => {
    const options =
      "-pc_type fieldsplit -pc_fieldsplit_type schur -pc_fieldsplit_0_fields σ -pc_fieldsplit_1_fields p,2 " +
      "-fieldsplit_0_pc_type jacobi -fieldsplit_1_pc_type none -fieldsplit_1_ksp_gmres_restart 100";
    const log = await withSolver({ ranks: 2, options }, async (solver) => {
      expect(await solveError(solver, darcy(6))).toBeLessThan(1e-10);
      const other = system(
        [
          ["σ", 1],
          ["q", 1],
        ],
        () => [0, 0],
        (add) => [add(0, 0, 1), add(1, 1, 1)],
      );
      await expect(solveError(solver, other)).rejects.toThrow("names 'p', but the fields are σ, q");
    });
    expect(log).toBe("");
  });
});
