// Dirichlet data set the moments of the trace that a space has, however the condition is spelt.
import { describe, expect, it } from "vitest";
import { expectNumbers, linkOn, solveOn, unitMesh, untidyMesh } from "../../compiler/support.js";

const PARTS = `A = region(x[0] < 0.5)
B = region() - A
Sigma = interface(A, B)
Wall = boundary(x[1] == 0 or x[0] == 1)
`;

/** Data of any shape and degree, with no two entries alike. */
function polynomial(dimension: number, rank: number, degree: number, offset = 0): string {
  if (rank === 0) return `(${0.3 + offset / 10} + x[0]/${offset + 2} - x[1]/3 + x[dim - 1]/${offset + 5})^${degree}`;
  const entries = [0, 1, 2]
    .slice(0, dimension)
    .map((at) => polynomial(dimension, rank - 1, degree, 3 * offset + at + 1));
  return `[${entries.join(", ")}]`;
}

type Case = [space: string, rank: number, trace: string, where?: string];

/** The unknowns are as near to zero as the conditions let them be, so nothing but those can give them the trace. */
function program(dimension: number, cases: Case[], degree: (space: string) => number, measure: (at: number) => string) {
  const blocks = cases.map(([space, rank, trace, where = "Wall"], at) => {
    const [home, part] = where.includes(":") ? where.split(":") : ["region()", where];
    return `unknown u${at} in ${space} on ${home} test v${at}
g${at} = ${polynomial(dimension, rank, degree(space))}
trace${at}(u) = ${trace}
Part${at} = ${part}
equation inner(u${at}, v${at})*dx == 0
dirichlet trace${at}(u${at}) = trace${at}(g${at}) on Part${at}
output defect${at} = ${measure(at)}
`;
  });
  return PARTS + blocks.join("");
}

const indexOf = (space: string) => Number(/\d/.exec(space)[0]);
const zeros = (cases: Case[]) => Object.fromEntries(cases.map((_, at) => [`defect${at}`, 0]));

describe.each([2, 3])("in %iD", (dimension) => {
  const mesh = untidyMesh(dimension, dimension === 2 ? 4 : [2, 1, 2]);

  it("every spelling reproduces a trace that the space has", async () => {
    const cases: Case[] = [
      ["P(3)", 0, "u"],
      ["P(2)", 0, "u", "B:Sigma"],
      ["vector(P(2))", 1, "u[1]"],
      ["tensor(P(1))", 2, "u[1]"],
      ["tensor(P(1))", 2, "u[1, 0]", "Sigma"],
      ["RT(0)", 1, "dot(u, n)"],
      ["RT(2)", 1, "dot(n, u)", "B:Sigma"],
      ["BDM(1)", 1, "dot(u, n)", "A:interface(B, A)"],
      ["BDM(2)", 1, "dot(u, n)", "Sigma + Wall"],
      ["tensor(RT(1))", 2, "u*n"],
      ["tensor(BDM(1))", 2, "dot(u[1], n)", "B:Sigma"],
      ["Nedelec(0)", 1, "cross(u, n)"],
      ["Nedelec(2)", 1, "cross(n, u)", "B:Sigma"],
      ["tensor(Nedelec(1))", 2, "cross(u, n)"],
      ["tensor(Nedelec(0))", 2, "cross(u[0], n)"],
      ...(dimension === 2
        ? [
            ["Nedelec(1)", 1, "dot(u, tangent)", "B:Sigma"],
            ["tensor(Nedelec(1))", 2, "u*tangent"],
          ]
        : []),
    ];
    const defect = (at: number) => `L2(trace${at}(u${at}) - trace${at}(g${at}), ds(Part${at}, side=B))`;
    await expectNumbers(await solveOn(mesh, program(dimension, cases, indexOf, defect)), zeros(cases));
  });

  it("data of a higher degree leave a defect that is orthogonal to the traces", async () => {
    const cases: Case[] = [0, 1, 2].flatMap((k) => [
      [`RT(${k})`, 1, "u"],
      [`BDM(${k + 1})`, 1, "u", "B:Sigma"],
    ]);
    const tangential = [0, 1, 2].map((k): Case => [`Nedelec(${k})`, 1, "u"]);
    cases.push(...tangential.slice(dimension - 2));
    // On a face, the moments of Nedelec(k) go up to degree k - 1; on an edge, up to k.
    const defect = (at: number) => {
      const [space] = cases[at];
      const isTangential = space.startsWith("N");
      const degree = indexOf(space) - Number(isTangential && dimension === 3);
      const gap = `${isTangential ? "cross" : "dot"}(u${at} - g${at}, n)`;
      const target = isTangential && dimension === 3 ? `vector(DG(${degree}))` : `DG(${degree})`;
      return `L2(project(${gap}*one${at}, ${target}))\ncoefficient one${at} in DG(0) on Part${at}\noutput whole${at} = L2(${gap}*one${at})`;
    };
    const coefficients = Object.fromEntries(cases.map((_, at) => [`one${at}`, 1]));
    const source = program(dimension, cases, (space) => indexOf(space) + 2, defect);
    const problem = await solveOn(mesh, source, { coefficients });
    await expectNumbers(problem, zeros(cases));
    for (const at of cases.keys()) expect(await problem.assemble(`whole${at}`)).toBeGreaterThan(1e-8);
  });

  it("symmetric, skew and traceless fields take their whole value", async () => {
    const layouts = { symmetric: "sym", skew: "skew", traceless: "dev" };
    const statements = Object.entries(layouts).map(
      ([layout, part], at) => `unknown u${at} in ${layout}(P(2)) test v${at}
equation inner(u${at}, v${at})*dx == 0
dirichlet u${at} = ${part}(g) on Wall
output ${layout}Defect = L2(u${at} - ${part}(g), ds(Wall))\n`,
    );
    const problem = await solveOn(mesh, `${PARTS}g = ${polynomial(dimension, 2, 2)}\n${statements.join("")}`);
    await expectNumbers(problem, { symmetricDefect: 0, skewDefect: 0, tracelessDefect: 0 });
  });

  it("sets nothing else, lets the later condition hold, and takes n from the interface", async () => {
    const source = `${PARTS}unknown u in vector(P(1)) test v
equation dot(u - x, v)*dx == 0
dirichlet u[0] = 7 on Wall
dirichlet u[0] = 5 on boundary(x[0] == 1)
output free = L2(u[1] - x[1])
output later = assemble(u[0]*ds(boundary(x[0] == 1)))
unknown w in RT(0) on B test z
equation dot(w, z)*dx == 0
dirichlet dot(w, n) = 3 on Sigma
output flux = assemble(w[0]*ds(Sigma))
unknown c in DG(1) test d
equation (c - 1)*d*dx == 0
dirichlet c = 4 on A
output mean = assemble(c*dx)`;
    await expectNumbers(await solveOn(mesh, source), { free: 0, later: 5, flux: 3, mean: 2.5 });
  });

  it.each(["Sigma", "coarsened(Sigma)", "coarsened(boundary(x[1] == 0))"])(
    "a rim bounds a field on %s",
    async (home) => {
      // The Laplace-Beltrami problem for a cubic: the rim must fix all of its nodes, and no other.
      const statements = [1, 2, 3].map(
        (k) => `unknown l${k} in P(${k}) on ${home} test m${k}
exact l${k} = ${polynomial(dimension, 0, k)}
equation dot(grad(l${k}), grad(m${k}))*ds == -div(grad(exact(l${k})))*m${k}*ds
dirichlet l${k} = exact(l${k}) + inner on rim(Part)
output defect${k} = H1(l${k} - exact(l${k}))\n`,
      );
      const along = home.includes("Sigma") ? 1 : 0;
      const bump = `inner = x[${along}]*(1 - x[${along}])${dimension === 3 ? "*x[2]*(1 - x[2])" : ""}\n`;
      const source = `${PARTS}Part = ${home.replace(/^coarsened/, "")}\n${bump}${statements.join("")}`;
      const problem = await solveOn(dimension === 2 ? untidyMesh(2, 6) : unitMesh(3, 4), source);
      await expectNumbers(problem, { defect1: 0, defect2: 0, defect3: 0 });
    },
  );

  it("a rim fixes a field on cells at its own nodes alone", async () => {
    const source = `${PARTS}unknown u in P(3) test v
equation u*v*dx == 0
dirichlet u = 1 on rim(boundary(x[1] == 0))`;
    const { values } = (await solveOn(unitMesh(dimension, 2), source)).field("u");
    expect(values.filter((value: number) => value === 1)).toHaveLength(dimension === 2 ? 2 : 4 * 2 * 3);
  });
});

it("refuses a rim that misses the nodes of a coarsened space", async () => {
  const source = `unknown l in P(1) on coarsened(boundary(x[1] == 0)) test m
equation l*m*ds == m*ds
dirichlet l = 0 on rim(boundary(x[1] == 0 and x[0] < 0.25))`;
  await expect((await linkOn(unitMesh(2, 4), source)).solve()).rejects.toThrow("cuts a coarse facet of 'l'");
});

it("sets a rim that touches a field's region from outside", async () => {
  const source = `${PARTS}unknown u in P(1) on B test v
equation dot(grad(u), grad(v))*dx == 0
dirichlet u = x[1] on rim(boundary(x[1] == 0 and x[0] < 0.5)) + rim(boundary(x[1] == 1 and x[0] > 0.5))`;
  const problem = await solveOn(untidyMesh(2, 4), source);
  const ends = [0, 1].map((y) => [0.5, y]);
  expect([...problem.field("u").evaluate(ends)]).toEqual([0, 1].map((value) => expect.closeTo(value, 13)));
});
