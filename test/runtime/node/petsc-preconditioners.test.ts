import { describe, expect, test } from "vitest";
import { petscSolver } from "../../../dist/cli/index.js";
import { expectRelative } from "../../support/forms.js";
import { elasticity, poisson, solve, square, stokes } from "../linalg/iterative/problems.js";
import { petscMissing, titled } from "./petsc-systems.js";

async function iterations(source, set, options, ranks = 1) {
  const { figures, iterations } = await solve(petscSolver({ ranks, options }), source, set);
  for (const [name, value] of Object.entries((await solve("direct", source, set)).figures))
    expectRelative(figures[name], value, 1e-8, name);
  return iterations;
}

describe.skipIf(petscMissing)(titled("PETSc's preconditioners"), () => {
  test("are built from a given form", async () => {
    const given = `${square}${poisson}\nsolver preconditioner=(dot(grad(u), grad(v)) + 20*u*v)*dx`;
    const steps = await iterations(given, { m: 12 }, "");
    expect(steps).toBeGreaterThan(5);
    expect(steps).toBeLessThan(50);
  });

  test("may be blocks of a form that has no saddle point", async () => {
    const source = stokes("").replace("on boundary()", "on boundary(x[1] < 1)");
    const given = `${square}${source}\nsolver preconditioner=(inner(grad(u), grad(v)) + p*q)*dx`;
    const options = "-pc_type fieldsplit -fieldsplit_u_pc_type gamg -fieldsplit_p_pc_type jacobi";
    expect(await iterations(given, { m: 8 }, options, 2)).toBeLessThan(500);
  });

  test("know the rigid motions, which a slender beam needs", async () => {
    const beam = square.replace("[1, 1], cells=m", "[16, 1], cells=[16*m, m]") + elasticity(0.3);
    expect(await iterations(beam, { m: 4, k: 2 }, "-ksp_type cg -pc_type gamg")).toBeLessThan(150);
  });
});
