import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command.js";
import { root } from "../support/forms.js";
import { slow } from "../support/slow.js";

const { folder, weakform } = workspace();
const quick = ["--levels", "1"];

/** Verifies a copy of forms/ with one slip put into it. `line` is where `anchor` stands in the file `blamed`. */
async function withSlip(example, [file, right, wrong], [blamed, anchor], options = quick) {
  const cwd = folder();
  cpSync(`${root}forms`, cwd, { recursive: true });
  const text = readFileSync(join(cwd, file), "utf8");
  expect(text).toContain(right);
  writeFileSync(join(cwd, file), text.replace(right, wrong));
  const line =
    readFileSync(join(cwd, blamed), "utf8")
      .split("\n")
      .findIndex((each) => each.includes(anchor)) + 1;
  const { status, stderr } = await weakform(["verify", example, ...options], { cwd });
  expect(status).toBe(1);
  return {
    errors: stderr.split("\n").filter((each) => each.includes("error:")),
    place: `^${blamed}:${line}:\\d+: error: `,
  };
}

describe.concurrent("the slips of the published papers", () => {
  test("the sign of the convective term in the Navier-Stokes augmentation", async () => {
    const file = "navier-stokes/formulation.form";
    const slip = [file, "kappa1*inner(r1, dev(tau))", "kappa1*inner(r1 - 2*dev(outer(u, u)), dev(tau))"];
    const { errors, place } = await withSlip("navier-stokes/square.form", slip, [file, "kappa1*inner"]);
    expect(errors).toEqual([expect.stringMatching(`${place}.*this equation in the cells`)]);
  });

  test("the sign of the Stokes load", async () => {
    const file = "stokes-darcy/formulation.form";
    const { errors, place } = await withSlip(
      "stokes-darcy/smooth.form",
      [file, "== -dot(f_S", "== dot(f_S"],
      [file, "dot(f_S, v)"],
    );
    expect(errors).toEqual([expect.stringMatching(`${place}.*this equation in the cells`)]);
  });

  test.each(slow ? ["l-shape", "peak"] : ["peak"])(
    "the Stokes-Darcy term on the porous boundary, in %s",
    async (example) => {
      const file = "stokes-darcy/formulation.form";
      const term = "hE*dot(t_D, tangent)^2*ds(Gamma_D)";
      const slip = [file, "    + (f_D - div(u_D))^2", `    + ${term}\n    + (f_D - div(u_D))^2`];
      const { errors, place } = await withSlip(`stokes-darcy/${example}.form`, slip, [file, term], []);
      expect(errors).toEqual([expect.stringMatching(`${place}this term of 'Theta' decays at the rate 0\\.[45]`)]);
    },
  );

  test("p = 0 on the bottom of Darcy's square", async () => {
    const file = "darcy-porosity/square-bottom.form";
    const { errors, place } = await withSlip(
      file,
      [file, "pD = x[0]^2", "pD = 0"],
      ["darcy-porosity/formulation.form", "equation (alpha0"],
    );
    expect(errors).toEqual([
      expect.stringMatching(`${place}.*this equation on 'GammaD'`),
      expect.stringMatching(/Dirichlet condition on 'rim\(GammaN\)'/),
    ]);
  });

  test("p = 0 on Sigma in Brinkman's L-shape", async () => {
    const slip = ["brinkman/parts/manufactured.form", "p0 = exact(p)", "p0 = 0"];
    const { errors, place } = await withSlip("brinkman/steep-pressure.form", slip, [
      "brinkman/formulation.form",
      "dirichlet p =",
    ]);
    expect(errors).toEqual([
      expect.stringMatching(/this equation on 'Sigma'/),
      expect.stringMatching(`${place}.*Dirichlet condition on 'Sigma'`),
    ]);
  });
});

describe.concurrent("other slips", () => {
  test("a missing consistency term in DG", async () => {
    const file = "poisson/interior-penalty.form";
    const { errors, place } = await withSlip(file, [file, " - dot(avg(grad(u)), n)*jump(v)", ""], [file, "equation"]);
    expect(errors).toEqual([expect.stringMatching(`${place}.*in the cells or on the facets between them`)]);
  });

  test("an exact pressure whose mean is not zero", async () => {
    const file = "stokes/taylor-hood.form";
    const { errors, place } = await withSlip(file, [file, "exact p = ", "exact p = 0.25 + "], [file, "constraint p"]);
    expect(errors).toEqual([expect.stringMatching(`${place}.*this constraint by 0.250`)]);
  });

  test("an energy with the wrong power", async () => {
    const file = "minimal-surface/scherk.form";
    const { errors } = await withSlip(file, [file, "norm(grad(u))^2", "norm(grad(u))^4"], [file, "equation"]);
    expect(errors).toEqual([expect.stringMatching(/in the cells/)]);
  });

  test("a wrong datum on a curved boundary is not put down to the polygon", async () => {
    const source = (datum) =>
      `mesh sector(1, 0, 2*pi, cells=2)
unknown u in P(1) test v
exact u = 1 - norm(x)^2
equation dot(grad(u), grad(v))*dx == 4*v*dx
dirichlet u = ${datum} on boundary()`.replace("P(1)", "P(2)");
    const cwd = folder({ "right.form": source("0"), "wrong.form": source("0.01") });
    expect((await weakform(["verify", "right.form"], { cwd })).stdout).toContain(
      "up to the gap between the arc and its polygon",
    );
    expect((await weakform(["verify", "wrong.form"], { cwd })).status).toBe(1);
  });

  test.each([
    [1e-6, 0],
    [1e6, 0],
    [1, 1e5],
  ])("one part in a thousand shows on a domain of size %d at %d, and nothing else does", async (size, origin) => {
    const cwd = folder({
      "scaled.form": `param slip = 1
mesh rectangle([${origin}, 0], [${origin + size}, ${size}], cells=2)
unknown u in P(1) test v
exact u = sin(pi*(x[0] - ${origin})/${size}) * exp(x[1]/${size})
equation dot(grad(u), grad(v))*dx == 0
equation dot(grad(exact(u)), n)*v*ds == slip*div(grad(exact(u)))*v*dx + 2*dot(grad(exact(u)), n)*v*ds - 2*div(grad(exact(u)))*v*dx
dirichlet u = 0 on boundary(x[0] == ${origin + size})`,
    });
    const right = JSON.parse((await weakform(["verify", "scaled.form", "--json"], { cwd })).stdout);
    expect(right.statements.map(({ line, verdict }) => [line, verdict])).toEqual(
      [5, 6, 7].map((line) => [line, "holds"]),
    );
    expect((await weakform(["verify", "scaled.form", "--set", "slip=1.001"], { cwd })).status).toBe(1);
  });

  test("a statement without an exact solution is said to be unchecked", async () => {
    const { status, stdout } = await weakform([
      "verify",
      `${root}forms/brinkman/channel.form`,
      "--set",
      "m=1",
      ...quick,
    ]);
    expect([status, stdout]).toEqual([0, expect.stringContaining("No statement could be checked.")]);
  });
});

// The statements alone, of a tensor field, H(curl), DG, a curved domain, and the consistent methods of papers.
// `npm run verify-all` takes every example, with its estimator's rates.
test.concurrent.each([
  "elasticity/weak-symmetry",
  "maxwell/curl-curl",
  "poisson/interior-penalty",
  "darcy-porosity/disc",
  ...["stokes/mini", "stokes/bernardi-raugel", "elasticity/peers", "hybrid/hdg", "plate/argyris", "plate/hhj"],
  ...["poisson/point-load", "poisson/goal-oriented", "advection/banach"],
])("%s passes", async (name) => {
  const { status, stderr } = await weakform(["verify", `${root}forms/${name}.form`, ...quick]);
  expect([status, stderr]).toEqual([0, ""]);
});

test("a term in a Banach norm, whose rate is a third below the error's", async () => {
  const cwd = folder();
  // The sum of the cells' h^2 h^(4/3) is of order h^(4/3), and its root of order h^(2/3).
  writeFileSync(
    join(cwd, "banach.form"),
    `mesh rectangle([0, 0], [1, 1], cells=4)
unknown u in RT(0) test v
unknown p in DG(0) test q
exact p = sin(pi*x[0])*sin(pi*x[1])
exact u = grad(exact(p))
f = div(exact(u))
equation (dot(u, v) + p*div(v) + (div(u) - f)*q)*dx == 0
error e = L2(u - exact(u))
estimator theta = hE*jump(dot(u, tangent))^2*dS + B
B = abs(div(u) - f)^(4/3)*dx
estimator right = sqrt(hE*jump(dot(u, tangent))^2*dS) + B^(3/4)`,
  );
  const { status, stdout } = await weakform(["verify", "banach.form", "--levels", "4", "--json"], { cwd });
  expect(status).toBe(1);
  expect(JSON.parse(stdout).terms).toMatchObject([
    { verdict: "fine" },
    { verdict: "slow", rate: expect.closeTo(2 / 3, 1) },
    { verdict: "fine" },
    { verdict: "fine", rate: expect.closeTo(1, 1) },
  ]);
});

test.each([
  ["exact u = sin(pi*x[0])*sin(pi*x[1])", 0],
  ["exact u = sin(pi*x[0])*sin(pi*x[1])\nexact lambda = 3*pi^2", 1],
  ["exact u = sin(pi*x[0])*x[1]*(1 - x[1])", 1],
])("an eigenpair with %j gets the status %d", async (exact, status) => {
  const cwd = folder({
    "a.form": `mesh rectangle([0, 0], [1, 1], cells=4)
eigenvalue lambda
unknown u in P(1) test v
equation dot(grad(u), grad(v))*dx == lambda*u*v*dx
dirichlet u = 0 on boundary()
${exact}`,
  });
  const result = await weakform(["verify", "a.form", "--json"], { cwd });
  expect([result.status, JSON.parse(result.stdout).statements[0].verdict]).toEqual([
    status,
    status ? "fails" : "holds",
  ]);
});

test.each([
  ["exact w = 1 + x[0]", "holds"],
  ["exact w = 2 + x[0]", "fails"],
  ["", "unchecked"],
])("Dirichlet data that read an earlier group, with %j: %s", async (exact, verdict) => {
  const cwd = folder({
    "a.form": `mesh interval(0, 1, cells=2)
unknown w in P(1) test z
unknown u in P(1) test v
equation w*z*dx == (1 + x[0])*z*dx
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = 1/w on boundary()
exact u = 1 - x[0]/2
${exact}`,
  });
  const { stdout } = await weakform(["verify", "a.form", "--json"], { cwd });
  expect(JSON.parse(stdout).statements.slice(1)).toMatchObject([{ verdict: "holds" }, { verdict }]);
});
