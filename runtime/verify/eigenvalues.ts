// The eigenvalue that goes with an exact eigenfunction: the file's, or else the one that leaves the least residual.
import { Assembler } from "../assembly/assembler.js";
import type { State } from "../assembly/state.js";
import type { Eigenproblem, Verification } from "../contract.js";
import type { Complex } from "../linalg/eigen/dense.js";
import { addMultiple, dot } from "../linalg/vectors.js";

/** Rows that are `fixed` do not count. */
export async function exactEigenvalue(
  state: State,
  { name, exact, complex }: Eigenproblem,
  unknowns: readonly number[],
  equations: Verification["equations"],
  fixed: Uint8Array,
): Promise<Complex> {
  if (exact) return state.formula(exact).then(([real, imag]) => [real, imag]);
  const { discretisation } = state;
  const { starts } = discretisation.offsets();
  const own = equations.filter(({ tests }) => tests.some((field) => unknowns.includes(field)));
  const assembler = new Assembler(
    state,
    own.flatMap(({ residual }) => residual),
    starts,
  );
  const counted = new Uint8Array(fixed.length);
  for (const field of unknowns)
    counted.fill(1, starts.get(field), starts.get(field)! + discretisation.space(field).size);
  const residualAt = async (value: Complex): Promise<Float64Array> => {
    state.setEigenvalue(name, "selected", value);
    const residual = await assembler.addTo(new Float64Array(fixed.length));
    return residual.map((entry, row) => (counted[row] && !fixed[row] ? entry : 0));
  };
  const rest = await residualAt([0, 0]);
  // The step is so long that the other terms are lost in the slope, whatever their size.
  const step = 2 ** 150;
  const fit = async (direction: Complex): Promise<number> => {
    const change = await residualAt(direction);
    addMultiple(change, -1, rest);
    return (-step * dot(rest, change)) / dot(change, change) || 0;
  };
  return [await fit([step, 0]), complex ? await fit([0, step]) : 0];
}
