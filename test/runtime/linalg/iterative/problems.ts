// Problems for the iterative solver, as .form sources in the consts m (cells across), k (degree) and c.
import { threadedSolver } from "../../../../dist/cli/index.js";
import { runSource } from "../../../support/forms.js";

export const square = "mesh rectangle([0, 0], [1, 1], cells=m)\nzero = [0, 0]\ndown = [0, -1]";
export const cube = "mesh box([0, 0, 0], [1, 1, 1], cells=m)\nzero = [0, 0, 0]\ndown = [0, 0, -1]";
export const gridWith = (mesh, option) => mesh.replace("cells=m", `cells=m, ${option}`);
export const mapped = (mesh, image, options = "") =>
  `bend(y) = ${image}\n${mesh.replace(/mesh (.*)/, `mesh mapped($1, bend${options})`)}`;
const inclusion = "a = conditional(max(abs(x[0] - 0.5), max(abs(x[1] - 0.5), abs(x[dim - 1] - 0.5))) < 0.25, c, 1)";

export const poisson = `
  unknown u in P(k) test v
  exact u = sin(3*x[0])*exp(x[1])*cos(x[dim - 1])
  equation dot(grad(u), grad(v))*dx == -div(grad(exact(u)))*v*dx
  dirichlet u = exact(u) on boundary()
  error e = L2(u - exact(u))
  estimator eta = hE*jump(dot(grad(u), n))^2*dS`;

export const diffusion = `
  unknown u in P(k) test v
  ${inclusion}
  equation a*dot(grad(u), grad(v))*dx == v*dx
  dirichlet u = 0 on boundary(x[0] == 0)
  output size = L2(u)`;

export const floating = `
  unknown u in P(k) test v
  equation dot(grad(u), grad(v))*dx == cos(pi*x[0])*v*dx
  output size = L2(u)`;

export const transport = (term: string) => `
  unknown u in P(k) test v
  equation (dot(grad(u), grad(v)) + (${term})*v)*dx == v*dx
  dirichlet u = 0 on boundary()
  output size = L2(u)`;

export const interiorPenalty = `
  unknown u in DG(k) test v
  flux(w) = dot(avg(grad(w)), n)
  equation dot(grad(u), grad(v))*dx + (20*k^2/hE*jump(u)*jump(v) - flux(u)*jump(v) - flux(v)*jump(u))*dS
    + (20*k^2/hE*u*v - dot(grad(u), n)*v - dot(grad(v), n)*u)*ds == v*dx
  output size = L2(u)`;

export const elasticity = (ratio: number, support = "dirichlet u = zero on boundary(x[0] == 0)") => `
  unknown u in vector(P(k)) test v
  equation (inner(sym(grad(u)), sym(grad(v))) + ${ratio}/(1 - 2*${ratio})*div(u)*div(v))*dx == dot(down, v)*dx
  ${support}
  output size = L2(u)`;

export const mixed = (flux: string, wall = "dirichlet dot(u, n) = 0 on boundary(x[0] == 0)") => `
  unknown u in ${flux} test v
  unknown p in DG(k - 1) test q
  ${inclusion}
  equation (a*dot(u, v) - p*div(v) + q*div(u))*dx == (x[0] - 0.5)*q*dx
  ${wall}
  output potential = L2(p)
  output flow = L2(u)`;

export const stokes = (pressure = "constraint p*dx == 0") => `
  unknown p in P(1) test q
  unknown u in vector(P(2)) test v
  equation (inner(grad(u), grad(v)) - p*div(v) + q*div(u))*dx == x[0]*dot(down, v)*dx
  dirichlet u = zero on boundary()
  ${pressure}
  output speed = L2(u)
  output pressure = L2(p)`;

export const mini = stokes().replace("vector(P(2))", "vector(P(1) + Bubble(dim + 1))");

const onFacets = `
  unknown u in DG(k) test v
  unknown w in DG(k) on facets() test z
  dirichlet w = 0 on boundary()
  output size = L2(u)`;

export const hybridPenalty = `${onFacets}
  equation dot(grad(u), grad(v))*dx
    + (20*k^2/hT*(u - w)*(v - z) - dot(grad(u), n)*(v - z) - dot(grad(v), n)*(u - w))*dK == v*dx`;

export const hybridMixed = (flux: string, penalty: number) => `${onFacets}
  unknown q in ${flux} test r
  equation (dot(q, r) - u*div(r) + div(q)*v)*dx + (w*dot(r, n) + dot(q, n)*z + ${penalty}*(u - w)*(v + z))*dK == v*dx
  output flow = L2(q)`;

export const withGradient = `
  unknown t in vector(DG(k - 1)) test s
  unknown u in P(k) test v
  equation (dot(t - grad(u), s) + dot(t, grad(v)))*dx == v*dx
  dirichlet u = 0 on boundary()
  output size = L2(t)`;

export const cellWise = (mean = "+ l*v + u*z") => `
  unknown u in DG(k) test v
  ${mean && "unknown l in DG(0) test z"}
  equation (dot(grad(u) - sin(x[0])*down, grad(v)) ${mean})*dx == 0
  output size = L2(u)`;

export const curlCurl = `
  unknown u in Nedelec(0) test v
  equation (dot(curl(u), curl(v)) + dot(u, v))*dx == x[0]*dot(down, v)*dx
  output size = L2(u)`;

/** The first level, with its errors, estimators and outputs as `figures`. */
export async function solve(method, source, set, { threads = 1, ...options } = {}) {
  const solver = typeof method === "string" ? threadedSolver({ threads, method }) : method;
  try {
    const header = "const m = 2\nconst k = 1\nconst c = 1\n";
    const level = (await runSource(header + source.replace(/^ {2}/gm, ""), { set, solver, ...options })).at(-1);
    return { ...level.linear, figures: { ...level.errors, ...level.estimators, ...level.outputs } };
  } finally {
    await solver.close();
  }
}
