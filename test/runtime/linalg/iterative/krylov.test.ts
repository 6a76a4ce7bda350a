import { describe, expect, test } from "vitest";
import { arraySpace, conjugateGradients, flexibleGmres } from "../../../../runtime/linalg/iterative/krylov.js";

const SIZE = 40;
const exact = Float64Array.from({ length: SIZE }, (_, k) => Math.sin(k * k));
const identity = (input, output) => output.set(input);
const tridiagonal = (below, diagonal, above) => (input, output) =>
  input.forEach(
    (value, k) => (output[k] = below * (input[k - 1] ?? 0) + diagonal * value + above * (input[k + 1] ?? 0)),
  );

function solve(method, operator, preconditioner = identity, ...rest) {
  const [right, x] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  operator(exact, right);
  const result = method(
    { operator, preconditioner, space: arraySpace(SIZE) },
    right,
    x,
    (norm, count) => norm > 1e-12 && count < 999,
    ...rest,
  );
  return { ...result, error: Math.max(...x.map((value, k) => Math.abs(value - exact[k]))) };
}

describe("conjugate gradients", () => {
  test("end within as many steps as there are unknowns", () => {
    const { iterations, error } = solve(conjugateGradients, tridiagonal(-1, 2, -1));
    expect(iterations).toBeLessThanOrEqual(SIZE + 1);
    expect(error).toBeLessThan(1e-10);
  });

  test("break down on an indefinite matrix", () => {
    expect(solve(conjugateGradients, tridiagonal(-1, 0.5, -1)).brokeDown).toBe(true);
  });
});

describe("flexible GMRES", () => {
  test("solves an unsymmetric system across restarts, with a preconditioner that changes", () => {
    let calls = 0;
    const changing = (input, output) => tridiagonal(0.1 * (calls++ % 3), 1, 0)(input, output);
    const { iterations, error } = solve(flexibleGmres, tridiagonal(-2, 4, -1), changing, 5);
    expect(iterations).toBeGreaterThan(5);
    expect(error).toBeLessThan(1e-10);
  });

  test("takes one step with the inverse as preconditioner", () => {
    expect(solve(flexibleGmres, tridiagonal(0, 4, 0), tridiagonal(0, 0.25, 0)).iterations).toBe(1);
  });

  test("breaks down when the preconditioner gives nothing", () => {
    expect(solve(flexibleGmres, tridiagonal(-1, 2, -1), tridiagonal(0, 0, 0)).brokeDown).toBe(true);
  });
});
