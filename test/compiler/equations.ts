// The residual and the Jacobian that a solve works with, for equations without Dirichlet conditions.
import { expect } from "vitest";
import { Stopwatch } from "../../dist/runtime/systems/stopwatch.js";
import { System } from "../../dist/runtime/systems/system.js";

export function equationsOf({ state }) {
  // A solver that factorises nothing, so that the Jacobian may be singular.
  const idle = { analyse: async () => ({ factorise: async () => {}, solve: async (right) => right }) };
  const { systems } = state.discretisation.module;
  expect(systems).toHaveLength(1);
  const system = new System(state, systems[0], idle, new Stopwatch());
  return {
    residual: () => system.residual(),
    async jacobian() {
      await system.step(await system.residual());
      return { ...system.pattern, values: system.matrix.slice() };
    },
  };
}
