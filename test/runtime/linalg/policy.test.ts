import { expect, test } from "vitest";
import { plain } from "../../../runtime/linalg/direct/binaries.generated.js";
import { MultifrontalBackend } from "../../../runtime/linalg/direct/multifrontal.js";
import { decodeBinary, Workspace } from "../../../runtime/linalg/direct/workspace.js";
import { embeddedSolver } from "../../../runtime/linalg/embedded.js";
import { arraySpace, conjugateGradients } from "../../../runtime/linalg/iterative/krylov.js";
import { checkedSolver } from "../../../runtime/linalg/policy.js";
import { SingularMatrixError } from "../../../runtime/linalg/solver.js";
import { rectangle } from "../../../runtime/mesh/generate/generators.js";
import { diffusion, elasticity, product, random, relativeError } from "./systems.js";

const module = new WebAssembly.Module(decodeBinary(plain));
const direct = (memory = Infinity) =>
  new MultifrontalBackend({
    createWorkspace: () => new Workspace(module, false),
    shared: false,
    availableMemory: () => memory,
  });

/** Conjugate gradients on the scaled matrix, which stop at `limit` steps and then say so, unless they `lie`. */
const iteration = ({ limit = 2000, lie = false, accuracy = 1e-12, takes = "all" } = {}) => ({
  remedy: "iterate otherwise",
  close: async () => {},
  analyse: async () =>
    takes === "no pattern"
      ? undefined
      : {
          dispose: async () => {},
          async invert(matrix, { failures }) {
            if (failures > 0 || takes === "no matrix") return undefined;
            const operator = (x, y) => y.set(product({ pattern: matrix, values: matrix.values }, x));
            const preconditioner = (x, y) => y.set(x.map((value, k) => value * matrix.columnScales[k] ** 2));
            async function solve(vector, { tolerance = accuracy } = {}) {
              let first = 0;
              const proceed = (norm, count) => norm > Math.max(tolerance, accuracy) * (first ||= norm) && count < limit;
              const { iterations } = conjugateGradients(
                { operator, preconditioner, space: arraySpace(vector.length) },
                vector.slice(),
                vector.fill(0),
                proceed,
              );
              return { iterations, stalled: iterations === limit && !lie ? "the iteration stalls" : undefined };
            }
            return { method: "iterative", exact: false, solve };
          },
        },
});

const square = rectangle([0, 0], [1, 1], 12);
const poisson = diffusion(square, { boundary: () => 0 });

async function recover(backends, system = poisson) {
  const expected = Float64Array.from(system.rightHandSide, random(1));
  const factorisation = await checkedSolver(backends).analyse(system);
  await factorisation.factorise(system.values);
  const error = relativeError(await factorisation.solve(product(system, expected)), expected);
  return { error, ...factorisation.effort };
}

test.each([1e-12, 1e-3])(
  "an iteration that stops at %d is repeated until it is as good as factors",
  async (accuracy) => {
    const { error, method, iterations } = await recover([iteration({ accuracy }), direct()]);
    expect(error).toBeLessThan(1e-12);
    expect(method).toBe("iterative");
    expect(iterations).toBeGreaterThan(12);
  },
);

test.each([{ takes: "no pattern" }, { takes: "no matrix" }, { limit: 3 }, { limit: 1, lie: true }])(
  "the direct solver takes over from an iteration with %o",
  async (options) => {
    const { error, method } = await recover([iteration(options), direct()]);
    expect(error).toBeLessThan(1e-12);
    expect(method).toBe("direct");
  },
);

test("a stalled solve is refused with both reasons if the factors do not fit", async () => {
  const system = diffusion(rectangle([0, 0], [1, 1], 60), { reaction: 1 });
  await expect(recover([iteration({ limit: 3 }), direct(1e5)], system)).rejects.toThrow(
    /the iteration stalls, and the direct solver cannot take over: .* needs at least/,
  );
  await expect(recover([iteration({ limit: 3 })])).rejects.toThrow("the iteration stalls; iterate otherwise");
});

test.each([
  ["a constant", diffusion(square)],
  ["a rotation", elasticity(square, (x) => x[0] === 0 && x[1] === 0)],
])("an iteration that converges although %s is free is caught", async (_, system) => {
  await expect(recover([iteration()], system)).rejects.toThrow(SingularMatrixError);
});

test("an unknown method is refused", () => {
  expect(() => embeddedSolver({ method: "magic" })).toThrow(/must be "embedded", "direct" or "iterative", not magic/);
});
