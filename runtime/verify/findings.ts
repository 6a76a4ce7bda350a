import type { Quotation } from "../contract.js";

/** What putting the exact solution into one statement shows. */
export interface Finding {
  readonly kind: "equation" | "constraint" | "dirichlet" | "initial";
  readonly source: Quotation;
  readonly verdict: "holds" | "fails" | "unchecked";
  /** Where it fails, why it was not checked, or a reservation. */
  readonly detail?: string;
}

/** A defect that refinement divides by this much comes from the polygon that stands in for a curved boundary. */
const GEOMETRIC_DECAY = 2.5;

/** The size of a statement's defect on one mesh, relative to its terms. */
export interface Defect {
  readonly size: number;
  readonly where: string;
  /** Whether it is confined to the cells along a curved boundary. */
  readonly onArc: boolean;
}

/** From the defects on a mesh and on its refinement; the second is absent for a mesh that is large already. */
export function judge(defects: readonly (Defect | undefined)[], reservation = ""): Pick<Finding, "verdict" | "detail"> {
  const found = defects.filter((defect) => defect !== undefined);
  if (found.length === 0) return { verdict: "holds" };
  const [coarse, fine] = defects;
  if (
    coarse &&
    defects.length > 1 &&
    found.every(({ onArc }) => onArc) &&
    (fine?.size ?? 0) * GEOMETRIC_DECAY <= coarse.size
  ) {
    return { verdict: "holds", detail: "up to the gap between the arc and its polygon, which refinement closes" };
  }
  return { verdict: "fails", detail: (found.at(-1) as Defect).where + reservation };
}
