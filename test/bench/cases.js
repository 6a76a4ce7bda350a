// The rows of the benchmark, each with the value that its output `size` must have.
import { fileURLToPath } from "node:url";

const range = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** The L2 norm of u = x + (cosh(1 - x) - cosh x)/sinh 1, which solves u - u'' = x with u' = 0 at both ends. */
function helmholtzNorm() {
  const u = (x) => x + (Math.cosh(1 - x) - Math.cosh(x)) / Math.sinh(1);
  return Math.sqrt(range(1e5).reduce((sum, point) => sum + u((point - 0.5) / 1e5) ** 2, 0) / 1e5);
}

/** The L2 norm of the solution of div(grad p) = x with p = 0 on the boundary of the unit cube, by its sine series. */
function poissonNorm(dimension) {
  const odd = range(50).map((index) => 2 * index - 1);
  const factor = (amplitude, mode) => (amplitude / (Math.PI * mode)) ** 2 / 2;
  const series = (axis, squares, weight) =>
    axis === dimension
      ? weight / (Math.PI ** 2 * squares) ** 2
      : odd.reduce((sum, mode) => sum + series(axis + 1, squares + mode ** 2, weight * factor(4, mode)), 0);
  return Math.sqrt(range(100).reduce((sum, mode) => sum + series(1, mode ** 2, factor(2, mode)), 0));
}

// `problem` names a file in cases/ and a case of dolfinx_timing.py or of its own `script`, and is by default the row's name. `cells` replaces
// the size that both have, and `solvers` spares the peer those that would take minutes to lose.
// A row that is `apart` counts in no mean.
// The tolerances of the closed forms allow for the discretisation error. The plain numbers are DOLFINx 0.5.2's.
export const cases = [
  { name: "p1-2d", size: helmholtzNorm(), tolerance: 1e-7 },
  { name: "p2-3d", size: helmholtzNorm(), tolerance: 1e-7 },
  { name: "rt0-2d", size: poissonNorm(2), tolerance: 2e-5 },
  { name: "rt0-3d", size: poissonNorm(3), tolerance: 5e-3 },
  { name: "brinkman-k1", size: 3.93634471642, tolerance: 1e-7 },
  { name: "navier-stokes-k1", size: 0.03844293305522, tolerance: 1e-7 },
  { name: "heat", apart: true, script: "dolfinx_heat.py", size: 0.07074513219025541, tolerance: 1e-7 },
  { name: "p2-3d-40", problem: "p2-3d", cells: 40, solvers: "amg", size: helmholtzNorm(), tolerance: 1e-7 },
  { name: "rt0-3d-48", problem: "rt0-3d", cells: 48, solvers: "schur", size: poissonNorm(3), tolerance: 1.5e-3 },
  { name: "q2-hex", apart: true, size: helmholtzNorm(), tolerance: 1e-7 },
  { name: "q2-skewed", apart: true, size: helmholtzNorm(), tolerance: 1e-6 },
].map(({ name, problem = name, ...rest }) => ({
  ...{ name, problem, ...rest },
  file: fileURLToPath(new URL(`cases/${problem}.form`, import.meta.url)),
}));
