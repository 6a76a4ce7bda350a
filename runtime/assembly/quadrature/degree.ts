// The degree at which an integrand that is no polynomial is integrated on a given mesh.
import type { Quadrature } from "../../contract.js";
import type { ReferenceCell } from "../../element/cell.js";

const HIGHEST_RAISED_DEGREE = 20;
// Points per integral. Nonlinear terms are integrated at every iteration, and hold no data to resolve.
const BUDGET = { data: [0, 50_000, 300_000, 700_000], nonlinear: [0, 10_000, 40_000, 60_000] };

/** A coarse mesh resolves the data worst and costs least, so the compiler's estimate is raised as far as a budget goes. */
export function quadratureDegree(
  { kind, degree }: Quadrature,
  cell: ReferenceCell,
  entityCount: number,
  override?: number,
): number {
  if (kind === "fixed") return degree;
  if (override !== undefined) return override;
  if (entityCount === 0) return degree;
  let raised = degree;
  const limit = kind === "bent" ? degree + 2 : Math.max(HIGHEST_RAISED_DEGREE, degree + 6);
  for (let next = degree + 1; next <= limit; next += 2 - (next % 2)) {
    if (
      cell.quadrature(next).weights.length * entityCount >
      BUDGET[kind === "data" ? kind : "nonlinear"][cell.dimension]
    )
      break;
    raised = next;
  }
  return raised;
}
