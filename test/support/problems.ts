// One model problem for each kind of space, with an exact solution that is periodic on the unit cube.
import * as forms from "./forms.js";

/** These take sources that are indented as the tests are. */
const flush = (source) => source.replace(/^ +(?=[a-zA-Z])/gm, "");
export const runSource = (source, options = {}) => forms.runSource(flush(source), options);
export const runWarned = (source, options = {}) => forms.runWarned(flush(source), options);

const waves = ["sin(2*pi*x[0] + 0.3)", "cos(2*pi*x[1] + 0.4)", "sin(2*pi*x[2] + 1)"];

export const scalar = (dimension) => waves.slice(0, dimension).join("*");
export const vector = (dimension) =>
  `[${waves.slice(0, dimension).map((_, axis) => `${axis + 1}*${waves[(axis + 1) % dimension]}*${waves[axis]}`)}]`;

/** Each has the errors `low`, of the value, and `high`, of its derivative. With `closed`, there is no boundary. */
export const problems = {
  primal: (space, solution, closed) => `
    unknown u in ${space} test v
    exact u = ${solution}
    equation (inner(grad(u), grad(v)) + inner(u, v))*dx == inner(exact(u) - div(grad(exact(u))), v)*dx
    ${closed ? "" : "dirichlet u = exact(u) on boundary()"}
    error low = L2(u - exact(u))
    error high = L2(grad(u - exact(u)))`,
  penalty: (space, solution, closed) => `
    unknown u in ${space} test v
    exact u = ${solution}
    w = u - exact(u)
    equation (dot(grad(u), grad(v)) + u*v)*dx
      + (60/hE*jump(u)*jump(v) - dot(avg(grad(u)), n)*jump(v) - dot(avg(grad(v)), n)*jump(u))*dS
      ${closed ? "" : "+ (60/hE*w*v - dot(grad(u), n)*v - dot(grad(v), n)*w)*ds"}
      == (exact(u) - div(grad(exact(u))))*v*dx
    error low = L2(w)
    error high = L2(grad(w))`,
  hybrid: (space, solution, closed) => `
    unknown u in ${space.replace("P(", "DG(")} test v
    unknown w in ${space} on facets() test z
    exact u = ${solution}
    equation (dot(grad(u), grad(v)) + u*v)*dx
      + (60/hT*(u - w)*(v - z) - dot(grad(u), n)*(v - z) - dot(grad(v), n)*(u - w))*dK
      == (exact(u) - div(grad(exact(u))))*v*dx
    ${closed ? "" : "dirichlet w = exact(u) on boundary()"}
    error low = L2(u - exact(u))
    error high = L2(grad(u - exact(u)))`,
  flux: (space, solution, closed) => `
    unknown u in ${space} test v
    exact u = ${solution}
    equation (div(u)*div(v) + dot(u, v))*dx == dot(exact(u) - grad(div(exact(u))), v)*dx
    ${closed ? "" : "dirichlet u = exact(u) on boundary()"}
    error low = L2(u - exact(u))
    error high = L2(div(u - exact(u)))
    output leak = assemble((dot(plus(u), n) - dot(minus(u), n))^2*dS)`,
  circulation: (space, solution, closed) => `
    unknown u in ${space} test v
    exact u = ${solution}
    equation (inner(curl(u), curl(v)) + dot(u, v))*dx == dot(exact(u) + curl(curl(exact(u))), v)*dx
    ${closed ? "" : "dirichlet u = exact(u) on boundary()"}
    error low = L2(u - exact(u))
    error high = L2(curl(u - exact(u)))
    gap = cross(plus(u) - minus(u), n)
    output leak = assemble(inner(gap, gap)*dS)`,
};

export const solutionFor = (kind, dimension) =>
  (kind === "flux" || kind === "circulation" ? vector : scalar)(dimension);

/** The orders of both errors between the last two levels, whose cells halve. */
export const ordersOf = (levels) =>
  ["low", "high"].map((name) => Math.log2(levels.at(-2).errors[name] / levels.at(-1).errors[name]));
