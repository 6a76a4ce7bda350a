import { expect, test } from "vitest";
import { multipliesCorrectly, openBlas } from "../../../runtime/node/openblas.js";
import { threadedSolver } from "../../../runtime/node/threaded-solver.js";
import { embeddedSolver } from "../../../runtime/linalg/embedded.js";
import { box } from "../../../runtime/mesh/generate/generators.js";
import { darcy, product, random, relativeError, solve } from "../linalg/systems.js";

/** The product by its definition, but for one entry of the large matrices of one precision. */
const wrongIn = (wrongBytes) => (memory) => (bytes, rows, columns, depth, a, b, c, step) => {
  const numbers = new (bytes === 4 ? Float32Array : Float64Array)(memory.buffer);
  for (let k = 0; k < depth; k++) {
    for (let column = 0; column < columns; column++) {
      for (let row = 0; row < rows; row++) {
        numbers[c / bytes + column * step + row] -=
          numbers[a / bytes + k * step + row] * numbers[b / bytes + k * step + column];
      }
    }
  }
  if (bytes === wrongBytes && rows > 100) numbers[c / bytes + rows - 1]++;
};

test("the test on loading passes a right product, and fails one with a single wrong entry", () => {
  expect([0, 4, 8].map((bytes) => multipliesCorrectly(wrongIn(bytes)))).toEqual([true, false, false]);
});

test.skipIf(!openBlas()).each([0, 0.01])(
  "OpenBLAS gives WebAssembly's solution, with an asymmetry of %d",
  async (noise) => {
    const next = random(1);
    const system = darcy(box([0, 0, 0], [1, 1, 1], 17), { boundary: () => 0 });
    system.values.forEach((value, k) => (system.values[k] = value * (1 + noise * next())));
    const expected = Float64Array.from(system.rightHandSide, next);
    const solvers = [threadedSolver({ threads: 1, method: "direct" }), embeddedSolver({ method: "direct" })];
    const solutions = [];
    for (const solver of solvers) solutions.push(await solve(solver, system, product(system, expected)));
    expect(relativeError(solutions[0], expected)).toBeLessThan(1e-9);
    // The roundings differ, which shows that the library was used.
    expect(relativeError(solutions[0], solutions[1])).toBeGreaterThan(0);
  },
);
